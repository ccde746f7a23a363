// The profile beside the program.

import assert from "node:assert/strict";

import { cycleOf, testPage, textsOf, withProgram } from "./harness.js";
import { hclsim } from "./support.js";

const figuresOf = (page, text) => page.locator("#listing .line-of-code", { hasText: text }).locator(".figures");

for (const design of ["pipe-std", "pipe-nobypass", "seq-std"]) {
  const shortPage = () => [design, "sum.ys", "--to", 5];
  testPage(`a short page of ${design} has the whole run's profile`, shortPage, async (page) => {
    const { lines } = JSON.parse(hclsim("profile", design, "sum.ys", "--json"));
    for (const { text, executions, lost_cycles: causes } of lines) {
      const lost = ["load_use", "mispredict", "ret", "other"].reduce((sum, cause) => sum + causes[cause], 0);
      const figures = await figuresOf(page, text).locator("span").allTextContents();
      assert.deepEqual(figures, [String(executions), lost > 0 ? String(lost) : ""], text);
    }
    assert.equal(await page.locator("button.figures").count(), lines.length);
    assert.equal(await page.isVisible(".titles .lost"), design !== "seq-std");
    assert.equal(await page.textContent("#profiled"), "counts for the whole run");
  });
}

testPage("a line's figures open its details", () => ["pipe-std", "sum.ys"], async (page) => {
  const jump = "Line 19 ran 5 times.\nTaken 4, not taken 1.\nLost 2 cycles: 2 mispredict.";
  assert.equal(await figuresOf(page, "jne next").getAttribute("title"), jump);
  await figuresOf(page, "addq %rcx").click();
  assert.match(await page.textContent(".details"), /5 load\/use\.\nWaits for the load on line 15/);
  assert.equal(await cycleOf(page), 0);
  await figuresOf(page, "addq %rcx").click();
  assert.deepEqual(await textsOf(page, ".details"), []);
});

const endless = withProgram("seq-std", "l: jmp l\n", "-l", 1000500, "--to", 9);
testPage("the profile of a very long run says what it covers", endless, async (page) => {
  assert.equal(await page.textContent("#profiled"), "first 1,000,000 cycles");
  assert.equal(await page.textContent("button .runs"), "1,000,000");
});

testPage("code outside the program has one line", withProgram("seq-std", "jmp 0x100\n"), async (page) => {
  assert.equal(await figuresOf(page, "(elsewhere)").textContent(), "1");
});
