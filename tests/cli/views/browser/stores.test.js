// The radix, the registers, memory and the stack.

import assert from "node:assert/strict";

import { cell, goTo, testPage, textsOf, withProgram } from "./harness.js";

const valuesOf = (page, ...names) => Promise.all(names.map((name) => cell(page, name).locator(".value").textContent()));

/** The texts of the spans in each element. */
function partsOf(page, selector) {
  return page.$$eval(selector, (found) =>
    found.map((element) => [...element.querySelectorAll("span")].map((span) => span.textContent).filter(Boolean)),
  );
}

testPage("a value keeps its radix along a wire, and the radix can be switched", () => ["pipe-std", "sum.ys"], async (page) => {
  await goTo(page, 4);
  assert.deepEqual(await valuesOf(page, "D_valP", "d_valA"), ["0x27", "0x27"]);
  await page.keyboard.press("r");
  assert.deepEqual(await valuesOf(page, "D_valP", "d_valA"), ["39", "39"]);
  await goTo(page, 39);
  const shown = await textsOf(page, ".cell .value, .place, .now, #listing .gutter, #diagram");
  assert.deepEqual(shown.filter((text) => text.includes("0x")), []);
  await page.click("#radix");
  assert.equal(await page.textContent("#registers .word"), "0xbd");
});

for (const [design, move, prefix, lowest] of [
  ["seq-std", "irmovq", "%r", 2n ** 63n],
  ["y86-32/seq-std", "irmovl", "%e", 2n ** 31n],
]) {
  const hex = `0x${lowest.toString(16)}`;
  const program = `${move} $-16, ${prefix}ax\n${move} $${hex}, ${prefix}cx\n${move} $-3, ${prefix}dx\nhalt\n`;
  testPage(`decimal words of ${design} are signed and exact`, withProgram(design, program), async (page) => {
    await page.keyboard.press("End");
    assert.deepEqual((await textsOf(page, "#registers .word")).slice(0, 3), ["-0x10", hex, "-3"]);
    await page.keyboard.press("r");
    assert.deepEqual((await textsOf(page, "#registers .word")).slice(0, 3), ["-16", `-${lowest}`, "-3"]);
  });
}

testPage("an explanation stays open when the radix is switched", () => ["pipe-std", "sum.ys"], async (page) => {
  await goTo(page, 5);
  await cell(page, "E_valA").locator(".value").click();
  await page.locator(".why details details > summary").first().click({ position: { x: 3, y: 8 } });
  await page.waitForSelector(".why details details details");
  await page.keyboard.press("r");
  assert.deepEqual((await textsOf(page, ".why .equation")).slice(0, 3), ["E_valA = 39", "d_valA = 39", "D_valP = 39"]);
});

const widens = withProgram("seq-std", "nop\nirmovq $0x123456789abcdef0, %rcx\nhalt\n");
testPage("the registers keep their places when a value gets wide", widens, async (page) => {
  const boxes = () => page.$$eval("#registers .place", (found) => found.map((place) => place.getBoundingClientRect().toJSON()));
  const before = await boxes();
  await goTo(page, 2);
  assert.deepEqual(await textsOf(page, "#register-file .changed .word"), ["0x123456789abcdef0"]);
  assert.deepEqual(await boxes(), before);
});

testPage("memory has the program's labels", () => ["seq-std", "sum.ys"], async (page) => {
  await page.keyboard.press("End");
  const words = await partsOf(page, "#memory .place");
  assert.deepEqual(words.slice(0, 2), [["0x058", "numbers", "3"], ["0x060", "numbers+8", "0xe"]]);
  assert.deepEqual(words.at(-1), ["0x1f8", "stack-8", "0x27"]);
});

/** It pushes a value that equals its return address, and makes room that it does not use. */
const NESTED = `
      irmovq stack, %rsp
      call outer
back: halt
outer:
      irmovq back, %rbx
      pushq %rbx
      irmovq $8, %rcx
      subq %rcx, %rsp
      call inner
      addq %rcx, %rsp
      popq %rbx
      ret
inner:
      nop
      ret
      .pos 0x100
stack:
`;

const IN_INNER = [
  ["0x0f8", "0x13", "return to back"],
  ["0x0f0", "0x13", "pushq %rbx"],
  ["0x0e8", "unused"],
  ["%rsp ▸", "0x0e0", "0x35", "return to outer+33"],
];

for (const [design, cycle] of [["seq-std", 8], ["seq+-std", 8], ["pipe-std", 11]]) {
  testPage(`the stack of ${design} tells return addresses from saved values`, withProgram(design, NESTED), async (page) => {
    assert.equal(await page.textContent("#stack-words"), "%rsp has not been set.");
    await goTo(page, cycle);
    assert.deepEqual(await partsOf(page, ".slot"), IN_INNER);
    await page.keyboard.press("End");
    assert.equal(await page.textContent("#stack-words"), "Empty: %rsp is at the base, 0x100.");
  });
}

testPage("a stack that was built before the page starts is known", withProgram("seq-std", NESTED, "--from", 8), async (page) => {
  assert.deepEqual(await textsOf(page, ".slot.return .meaning"), ["return to back", "return to outer+33"]);
  assert.equal(await page.locator(".slot").count(), 4);
});

testPage("a pushed word shows before the stack pointer follows it", withProgram("pipe-std", NESTED), async (page) => {
  await goTo(page, 5);
  assert.deepEqual(await partsOf(page, ".slot.beyond"), [["0x0f8*", "0x13", "return to back"]]);
});

const MOVED = `
    irmovq $0x1000, %rsp
    irmovq $800, %rax
    subq %rax, %rsp
    irmovq $0x200, %rsp
    pushq %rax
    irmovq $-8, %rsp
    halt
`;
testPage("a stack may be deep, move, or leave memory", withProgram("seq-std", MOVED), async (page) => {
  await goTo(page, 3);
  assert.equal(await page.locator(".slot").count(), 64);
  assert.equal(await page.textContent("#stack-words p"), "… 36 more, up to the base");
  await goTo(page, 5);
  assert.deepEqual(await partsOf(page, ".slot"), [["%rsp ▸", "0x1f8*", "0x320", "pushq %rax"]]);
  await goTo(page, 6);
  assert.equal(await page.textContent("#stack-words"), "%rsp points outside memory.");
});

const LATE_READS = `
    irmovq $77, %rbx
    rmmovq %rbx, 0x100
    irmovq $200, %rcx
    irmovq $1, %rdx
l:  subq %rdx, %rcx
    jne l
    mrmovq 0x100, %rax
    addq %rbx, %rax
    halt
`;
testPage("a read is followed to a write of long ago", withProgram("seq-std", LATE_READS), async (page) => {
  for (const [cycle, signal, written] of [[404, "valM", 1], [405, "valA", 0]]) {
    await goTo(page, cycle);
    await cell(page, signal).locator(".value").click();
    const [root, cause] = await textsOf(page, ".why summary");
    assert.match(root, new RegExp(`^${signal} = 0x4d .* written at the end of cycle ${written} by `));
    assert.match(cause, new RegExp(`= 0x4d in cycle ${written},`));
  }
});

const UNREAD = "irmovq $0x100, %rsp\npushq %rsp\nrmmovq %rax, (%rsp)\nhalt\n";
testPage("a word that is not being loaded explains nothing", withProgram("seq-std", UNREAD), async (page) => {
  await goTo(page, 2);
  await cell(page, "valM").locator(".value").click();
  assert.doesNotMatch(await page.textContent(".why summary"), /written/);
});
