// How long a page of 10,000 cycles takes to write, open and step.
// Usage: node benches/page.js target/release/hclsim

import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { LAPTOP, NOISY_PROGRAM, hclsim, launch, median } from "../tests/cli/views/browser/support.js";

const REPEATS = 5;

/** Runs in the page: the milliseconds from each of 100 key presses to the end of its frame. */
async function timeSteps() {
  const times = [];
  for (let step = 0; step < 100; step++) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
    await new Promise((done) => setTimeout(done));
    times.push(performance.now() - start);
  }
  return times;
}

/** Runs in the page: the milliseconds from its request to the end of its first frame. */
async function timeOpening() {
  await new Promise(requestAnimationFrame);
  await new Promise((done) => setTimeout(done));
  return performance.now();
}

const folder = mkdtempSync(join(tmpdir(), "hclsim-"));
const noisy = join(folder, "noisy.ys");
const file = join(folder, "run.html");
writeFileSync(noisy, NOISY_PROGRAM);
const browser = await launch();
console.log("| program | size | written in | opens in | a step takes |\n|---|---|---|---|---|");
for (const [name, program] of [["`sort.ys`", join(import.meta.dirname, "workloads/sort.ys")], ["64-bit values that never repeat", noisy]]) {
  const writing = [];
  const opening = [];
  const stepping = [];
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const start = performance.now();
    hclsim("view", "pipe-std", program, "-l", 10000, "-o", file);
    writing.push(performance.now() - start);
    const page = await browser.newPage(LAPTOP);
    await page.goto(`${pathToFileURL(file)}#cycle=5000`);
    opening.push(await page.evaluate(timeOpening));
    stepping.push(...(await page.evaluate(timeSteps)));
    await page.close();
  }
  console.log(`| ${name} | ${(statSync(file).size / 1e6).toFixed(1)} MB | ${median(writing)} ms | ${median(opening)} ms | ${median(stepping)} ms |`);
}
await browser.close();
rmSync(folder, { recursive: true });
