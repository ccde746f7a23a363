import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { chromium } from "playwright-core";

/** Runs the hclsim that is this script's argument, and gives what it prints. */
export function hclsim(...words) {
  return execFileSync(process.argv[2], words.map(String), { encoding: "utf8", stdio: "pipe" });
}

/** The program that CHROMIUM names, or else the one on the path. */
export function launch() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync), args: ["--disable-gpu", "--disable-quic"] });
}

/** For the benchmarks, in whole milliseconds. */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return Math.round(sorted[Math.floor(sorted.length / 2)]);
}

export const LAPTOP = { viewport: { width: 1440, height: 860 } };

/** A loop whose 64-bit values never repeat, which is the hardest case for the page's size. */
export const NOISY_PROGRAM = `
    irmovq $0x123456789abcdef, %rax
    irmovq $0x7654321, %rbx
    irmovq $0x1000, %rsp
l:  addq %rax, %rbx
    pushq %rbx
    xorq %rbx, %rcx
    addq %rcx, %rax
    jl s
    subq %rax, %rdx
s:  popq %rsi
    addq %rsi, %rax
    jmp l
`;
