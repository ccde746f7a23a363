import assert from "node:assert/strict";

import { testPlayground } from "./harness.js";
import { projectText } from "./playground.js";

const PIPE = projectText("hcl/pipe-std.hcl");

testPlayground("an error is shown, the circuit is marked as old, and a fix brings it back as it was", async (playground) => {
  const { page, view } = playground;
  assert.match(await playground.text("#status"), /cycles · ISA Check Succeeds$/);
  await playground.step(3);
  await playground.block("aluA").click();
  // The new signal comes before aluA, and so changes its number.
  await page.focus("#design .cm-content");
  await page.keyboard.press("Control+Home");
  await page.keyboard.insertText("bool mine = D_icod == IRET;\n");
  await playground.settled();
  assert.match(await playground.text("#old"), /^This circuit is old. pipe-std.hcl, line 1: .*D_icod/);
  assert.equal(await playground.text(".cm-lintRange-error"), "D_icod");
  await playground.step(1);

  await page.hover(".cm-lintRange-error");
  await page.getByRole("button", { name: "Change `D_icod` to `D_icode`" }).click();
  await playground.block("mine").waitFor();
  assert.equal(await page.isVisible("#old"), false);
  assert.equal(await playground.cycle(), 4);
  assert.match(await view.locator("#subject").textContent(), /^aluA = /);
});

testPlayground("a cycle outlasts a run that is too short for it", async (playground) => {
  await playground.step(9);
  await playground.openFiles({ "short.ys": "halt" });
  assert.equal(await playground.cycle(), 4);
  await playground.choose("program", "sum.ys");
  assert.equal(await playground.cycle(), 9);
});

testPlayground("the HCL panel, once asked for, has the design and the cycle on show", async (playground) => {
  const { view } = playground;
  const toggle = () => view.locator("body").press("6");
  await toggle();
  await toggle();
  await playground.append("design", "word mine = f_pc;");
  await playground.step(1);
  await toggle();
  const value = view.locator("#source .line-of-code", { hasText: "word mine" }).locator(".now");
  assert.equal(await value.textContent(), "0xa");
});

testPlayground("a text that is pasted over itself keeps its colours", async (playground) => {
  const { page } = playground;
  await playground.openFiles({ "same.hcl": "bool out = 1;" });
  await page.locator("#design .definition", { hasText: "out" }).waitFor();
  await page.focus("#design .cm-content");
  await page.keyboard.press("Control+A");
  await page.keyboard.insertText("bool out = 1;");
  await playground.settled();
  await page.locator("#design .definition").waitFor();
  assert.equal(await playground.text("#design .definition"), "out");
});

testPlayground("a block goes to its line, and a line to its block", async (playground) => {
  const { page, view } = playground;
  await playground.block("aluB").click();
  assert.equal(await playground.text("#design .cm-activeLine"), "word aluB = [");
  await page.locator("#design .definition", { hasText: /^alufun$/ }).click();
  assert.equal(await view.locator(".cell.selected").getAttribute("aria-label"), "alufun");
  assert.ok((await page.locator("#design .fired").allTextContents()).join("").includes("1 : ALUADD"));
});

testPlayground("names are completed and explained, and keys in an editor do not step", async (playground) => {
  const { page } = playground;
  await playground.append("program", "\n");
  await page.keyboard.type("irm");
  await page.getByRole("option", { name: /^irmovq/ }).last().click();
  await page.keyboard.type(" $1, %rax");
  await page.keyboard.press("ArrowRight");
  await playground.settled();
  assert.equal(await playground.cycle(), 0);
  await page.hover("#program .cm-activeLine .mnemonic");
  assert.match(await playground.text(".hover"), /Sets rB to V.*30 f0 01 00/);
});

testPlayground("a planted bug is found, opened at its first wrong step, mended and proved gone", async (playground) => {
  const { page, view } = playground;
  await playground.openFiles({ "mine.hcl": PIPE.replace("d_srcB == e_dstE : e_valE", "d_srcB == e_dstE : M_valE"), "mine.ys": "nop" });
  assert.equal(await playground.run("test"), "Test: failed");
  await page.getByRole("button", { name: "Open at its first wrong step" }).first().click();
  await playground.settled();
  assert.match(await view.locator("#notice").textContent(), /^First wrong step/);
  assert.match(await playground.text("#status"), /ISA Check Fails/);

  await page.click('[data-tab="results"]');
  await page.getByRole("button", { name: /^Show line/ }).click();
  assert.match(await playground.text("#design .cm-activeLine"), /d_srcB == e_dstE : M_valE/);
  await page.keyboard.press("Shift+End");
  await page.keyboard.insertText("d_srcB == e_dstE : e_valE;");
  assert.equal(await page.isVisible("#outdated"), true);
  assert.equal(await playground.run("prove"), "Prove: proved");
  await playground.choose("program", "mine.ys");
  assert.equal(await playground.saved("program"), "nop");
});

testPlayground("a bug that needs one rare value is found only by Prove", async (playground) => {
  const rare = projectText("hcl/seq-std.hcl").replace("word aluB = [", "word aluB = [ icode == IOPQ && valB == 987654321 : 0;");
  await playground.openFiles({ "rare.hcl": rare });
  assert.equal(await playground.run("test"), "Test: passed");
  assert.equal(await playground.run("prove"), "Prove: failed");
  assert.match(await playground.text("#findings article .program"), /987654321|0x3ade68b1/);
});

testPlayground("a proof shows its progress, and can be cancelled", async (playground) => {
  const { page } = playground;
  await playground.choose("design", "pipe-retstack.hcl");
  await page.click('[data-job="prove"]');
  await page.getByText("No program goes wrong before cycle").waitFor();
  await page.click("#cancel");
  assert.equal(await playground.text("#findings h2"), "Prove: cancelled");
  assert.equal(await playground.run("test"), "Test: passed");
});

testPlayground("an endless program stops at the limit, and an edit cuts a long run off", async (playground) => {
  const { page } = playground;
  await playground.openFiles({ "spin.ys": "spin: jmp spin" });
  assert.match(await playground.text("#status"), /^Stopped at the limit of 10000 cycles/);
  await page.click("#show-settings");
  await page.fill("#limit", "1000000000");
  await page.keyboard.press("Enter");
  await page.getByText("The run is still going").waitFor();
  await playground.choose("program", "sum.ys");
  assert.match(await playground.text("#status"), /ISA Check Succeeds$/);
});

testPlayground("a wrong ncopy fails CPE, and its driver opens", async (playground) => {
  await playground.choose("design", "pipe-full.hcl");
  assert.equal(await playground.run("cpe"), "CPE: not run");
  await playground.openFiles({ "ncopy.ys": projectText("examples/ncopy.ys").replace("jle", "jg") });
  assert.match(await playground.text("#status"), /^ncopy, called on 23 words · Wrong result/);
  assert.equal(await playground.run("cpe"), "CPE: failed");
  await playground.page.getByRole("button", { name: "Open the driver" }).click();
  await playground.settled();
  assert.equal(await playground.nameOf("program"), "driver.ys");
  assert.match(await playground.text("#notice"), /only a copy.*ncopy\.ys/);
});

testPlayground("the status tells of a program that faults", async (playground) => {
  await playground.openFiles({ "no-stack.ys": "pushq %rax" });
  assert.match(await playground.text("#status.fail"), /^Stopped with status ADR/);
});

testPlayground("an edit of a repair follows its line through other edits, and into no other design", async (playground) => {
  const { page } = playground;
  const text = PIPE
    .replace("d_srcB == M_dstE : M_valE", "d_srcB == M_dstE : W_valE")
    .replace("{ IRMMOVQ, ICALL, IPUSHQ };", "{ IRMMOVQ, IPUSHQ };");
  await playground.openFiles({ "mine.hcl": text });
  assert.equal(await playground.run("test"), "Test: failed");
  const [first, second] = await page.getByRole("button", { name: "Make this edit" }).all();
  await first.click();
  assert.match(await playground.text("#design .cm-activeLine"), /d_srcB == M_dstE : M_valE/);
  await first.click();
  assert.match(await playground.text("#notice"), /has changed since/);
  await page.focus("#design .cm-content");
  await page.keyboard.press("Control+Home");
  await page.keyboard.insertText("\n".repeat(10));
  await second.click();
  await playground.choose("design", "seq-std.hcl");
  await second.click();
  assert.match(await playground.text("#notice"), /These results are for mine.hcl/);
  await playground.choose("design", "mine.hcl");
  assert.equal(await playground.run("test"), "Test: passed");
});

testPlayground("Tab takes the first completion", async (playground) => {
  const { page } = playground;
  await playground.openFiles({ "new.ys": "nop" });
  await page.focus("#program .cm-content");
  await page.keyboard.press("End");
  await page.keyboard.press("Enter");
  await page.keyboard.type("rrm");
  await page.getByRole("option", { name: /^rrmovq/ }).waitFor();
  // The list ignores keys in its first moment, as they were not meant for it.
  await page.waitForTimeout(200);
  await page.keyboard.press("Tab");
  assert.equal(await playground.saved("program"), "nop\nrrmovq");
});

testPlayground("a stand-alone circuit has inputs to set, and a clock if it has registers", async (playground) => {
  const { view } = playground;
  async function click(selector) {
    await view.locator(selector).click();
    await playground.settled();
  }
  const outputs = () => view.locator("#circuit h2").allTextContents();
  await playground.choose("design", "mux4.hcl");
  await click('[name="b"]');
  assert.deepEqual(await outputs(), ["out = 0"]);
  await click('[name="s0"]');
  assert.deepEqual(await outputs(), ["out = 1"]);

  await playground.choose("design", "counter.hcl");
  for (const selector of ["#tick", '[name="enable"]', "#tick", "#tick"]) await click(selector);
  assert.equal(await view.locator("#clocked").textContent(), "cycle 3, C_count = 2");

  await playground.openFiles({ "least.hcl": "wordsig A 'A'\nwordsig B 'B'\nword least = [ A <= B : A; 1 : B; ];" });
  await view.locator('[name="B"]').fill("-0x10");
  await view.locator('[name="B"]').press("Enter");
  await playground.settled();
  assert.deepEqual(await outputs(), ["least = -16"]);
});

testPlayground("the deepest design that is allowed fits a worker's stack", async (playground) => {
  await playground.append("design", `word deep = ${"[ e_Cnd : ".repeat(256)}E_valA${"; ]".repeat(256)};`);
  assert.match(await playground.text("#status"), /ISA Check Succeeds$/);
  assert.equal(await playground.run("test"), "Test: passed");
});
