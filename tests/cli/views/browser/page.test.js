// The drawing's values, the HCL and the explanations.

import assert from "node:assert/strict";
import { statSync, writeFileSync } from "node:fs";

import { bundled, cell, cycleOf, goTo, reloadUnmounted, testPage, textsOf } from "./harness.js";
import { NOISY_PROGRAM, hclsim } from "./support.js";

/** Steps through some cycles, and compares each value on the drawing with what --watch prints. */
async function compareValues(page, design, program, from, to, radix = "hex") {
  const names = await page.$$eval("#datapath .cell", (cells) => cells.map((found) => found.getAttribute("aria-label")));
  assert.ok(names.length > 30);
  const [, ...table] = hclsim(design, program, "--watch", names, "--from", from, "--to", to, "--radix", radix).split("\n\n")[0].split("\n");
  assert.equal(table.length, to - from + 1);
  await goTo(page, from);
  for (const row of table) {
    const [cycle, ...values] = row.trim().split(/ {2,}/);
    assert.equal(await cycleOf(page), Number(cycle));
    const shownValues = await textsOf(page, ".cell .value");
    for (const [at, shown] of shownValues.entries()) {
      const [start, end] = shown.split("…");
      const agrees = end === undefined ? shown === values[at] : values[at].startsWith(start) && values[at].endsWith(end);
      assert.ok(agrees, `${names[at]} in cycle ${cycle} is ${values[at]}, not ${shown}`);
    }
    await page.keyboard.press("ArrowRight");
  }
}

function spillingTexts(page) {
  return page.$$eval("#datapath .cell", (cells) =>
    cells.flatMap((found) => {
      const [box, name, value] = [...found.querySelectorAll("rect, text")].map((part) => part.getBBox());
      const spills = [name, value].some((text) => text.x < box.x - 0.5 || text.x + text.width > box.x + box.width + 0.5);
      const collides = found.querySelector(".inline") && name.x + name.width > value.x;
      return spills || collides ? [found.textContent] : [];
    }),
  );
}

for (const design of ["seq-std", "seq+-std", "pipe-std", "pipe-2bit", "pipe-retstack", "y86-32/pipe-std"]) {
  const program = design.includes("32") ? "sum32.ys" : "sum.ys";
  testPage(`${design} shows the simulator's values`, () => [design, program], async (page) => {
    const { cycles } = JSON.parse(hclsim(design, program, "--json"));
    await compareValues(page, design, program, 0, cycles - 1);
    assert.match(await page.textContent("#notice"), /^Halted by `halt`/);
    assert.match((await textsOf(page, "#registers .place"))[0], /^%[re]ax0xbd$/);
    await goTo(page, 10);
    assert.deepEqual(await spillingTexts(page), []);
    const logic = page.locator(".logic .name");
    for (let at = 0; at < (await logic.count()); at++) {
      await logic.nth(at).dispatchEvent("click");
      assert.equal(await page.locator("#panel .gates").count(), 1);
    }
  });
}

testPage("a load/use hazard is marked, and then forwarded", () => ["pipe-std", "sum.ys"], async (page) => {
  await page.keyboard.press("s");
  assert.equal(await cycleOf(page), 9);
  assert.deepEqual(await textsOf(page, ".forwards"), []);
  await page.click("#step");
  assert.deepEqual(await textsOf(page, ".forwards .name"), ["d_valA ← m_valM", "d_valB ← W_valE"]);
  assert.equal(await page.locator("#bypass-wires .word").count(), 2);
  assert.deepEqual(await textsOf(page, "#listing .active .mark"), ["W", "M", "D", "F"]);
  assert.deepEqual(await textsOf(page, "#register-file .changed"), ["%r9*1"]);
  assert.deepEqual(await textsOf(page, "#diagram .stage.current"), ["W", "M", "e", "D*", "F*"]);
  await page.click('#diagram .heading [data-cycle="12"]');
  assert.equal(await cycleOf(page), 12);
  const isConditionUsed = async () => (await cell(page, "e_Cnd").getAttribute("class")).includes("used");
  assert.equal(await isConditionUsed(), false);
  await goTo(page, 14);
  assert.equal(await page.textContent('[data-stage="2"]'), "jne next");
  assert.equal(await isConditionUsed(), true);
});

testPage("a block shows its lines, its gates and its reasons", () => ["pipe-std", "sum.ys"], async (page) => {
  await goTo(page, 10);
  await cell(page, "d_valA").locator(".name").click();
  assert.equal((await textsOf(page, "#source .selected .fired")).join(""), "d_srcA == M_dstM : m_valM");
  assert.equal(await page.locator("#source .selected .fired").first().isVisible(), true);
  assert.ok((await textsOf(page, ".gates text")).includes("m_valM=3"));
  assert.equal(await page.locator(".gates .through").count(), 1);

  for (const name of ["d_valA", "d_rvalB", "E_icode", "D_icode", "m_valM", "load_use"]) {
    await cell(page, name).locator(".value").click();
    const printed = hclsim("why", "pipe-std", "sum.ys", name, "--cycle", 10, "--depth", 1, "--radix", "hex").split("\n\n")[0].trimEnd();
    // The page does not cite the program's lines.
    const lines = printed.replace(/ at sum\.ys:\d+|, never written.*/g, "").split("\n").map((line) => line.replace(/^[│├└─ ]+| \[\.\.\.\]$/g, ""));
    assert.deepEqual((await textsOf(page, ".why summary, .why .passed")).sort(), lines.sort());
  }
  await page.locator("#source span[data-signal]", { hasText: /^e_valE$/ }).first().click();
  assert.equal(await page.locator("#selected-wires .wire").count(), 3);
});

testPage("the address holds the cycle and the signal", () => ["seq-std", "sum.ys"], async (page) => {
  await page.keyboard.press("Shift+ArrowRight");
  await page.keyboard.press("ArrowLeft");
  await cell(page, "aluA").click();
  await page.waitForURL(/#cycle=9&signal=aluA$/);
  await page.reload();
  assert.equal(await cycleOf(page), 9);
  assert.equal(await page.textContent("#subject"), "aluA = 8");
  await page.keyboard.press(" ");
  await page.waitForFunction(() => Number(document.getElementById("cycle").value) > 10);
});

for (const design of ["seq-std", "pipe-std"]) {
  testPage(`the critical path of ${design} is the one that timing reports`, () => [design, "sum.ys"], async (page) => {
    await page.keyboard.press("c");
    const report = hclsim("timing", design);
    const names = await textsOf(page, ".timing button");
    assert.ok(report.includes((await page.textContent(".timing b")).match(/\d+ ps/)[0]));
    assert.match(report, new RegExp(names.join("\\b[^]*\\b")));
    const marked = await page.locator(".cell.critical").count();
    assert.ok(marked > 3);
    assert.ok((await page.locator(".wire.critical").count()) >= marked - 1);
    await page.keyboard.press("c");
    assert.equal(await page.locator(".critical").count(), 0);
  });
}

const broken = () => {
  writeFileSync("broken.hcl", bundled("pipe-std").replace("d_srcA == M_dstM : m_valM;", ""));
  return ["broken.hcl", "sum.ys"];
};
testPage("the first wrong step leads to its cause", broken, async (page) => {
  await page.keyboard.press("w");
  assert.equal(await cycleOf(page), 13);
  assert.match(await page.textContent("#notice"), /`addq %rcx, %rax`.* leaves %rax = 0; expected 3/);
  await page.click("#notice button");
  assert.match(await page.textContent(".why summary"), /^d_valA = 0 in cycle 10, .*1 : d_rvalA/);
});

const MARKUP = '</script><img src=x onerror="document.title=1"><!-- @data@ 𝄞 <b id="injected">';
const withMarkup = () => {
  writeFileSync("<i>.hcl", `# ${MARKUP}\n${bundled("pipe-std")}`);
  writeFileSync("<i>.ys", `nop # ${MARKUP}\nhalt\n`);
  return ["<i>.hcl", "<i>.ys"];
};
testPage("markup in comments and file names stays text", withMarkup, async (page) => {
  assert.equal(await page.locator("img, i, #injected").count(), 0);
  assert.equal(await page.title(), "<i>.ys on <i>.hcl");
  assert.equal((await textsOf(page, "#source .comment"))[0], `# ${MARKUP}`);
  assert.ok((await page.textContent("#listing")).includes(MARKUP));
  assert.equal((await textsOf(page, "#source span[data-signal]"))[0], "f_pc");
});

/** Runs in the page: mounts it and unmounts it, and mounts it again with other stages. */
async function remountWithSixStages() {
  const { mountPage } = await import("hclsim/page.js");
  const data = JSON.parse(document.getElementById("data").textContent);
  const unmount = mountPage(data);
  unmount();
  data.design.stages = ["1", "2", "3", "4", "5", "6"];
  mountPage(data);
}
testPage("the page can be mounted again, and takes its stages from its data", () => ["pipe-std", "sum.ys"], async (page) => {
  await reloadUnmounted(page);
  assert.equal(await page.locator(".line-of-code").count(), 0);
  await page.evaluate(remountWithSixStages);
  await page.keyboard.press("Shift+ArrowRight");
  assert.equal(await cycleOf(page), 10);
  assert.deepEqual(await textsOf(page, "#listing .active .mark"), ["5", "4", "2", "1"]);
  assert.equal(await page.locator("#source .chunk").count(), Math.ceil(bundled("pipe-std").trimEnd().split("\n").length / 200));
});

const long = () => {
  writeFileSync("noisy.ys", NOISY_PROGRAM);
  return ["pipe-std", "noisy.ys", "-l", 20000, "--from", 500];
};
testPage("ten thousand cycles fit in 5 MB", long, async (page) => {
  assert.ok(statSync("run.html").size < 5e6);
  assert.equal(await page.textContent("#extent"), "500 to 10499 of 20000");
  await compareValues(page, "pipe-std", "noisy.ys", 10490, 10499);
  await page.keyboard.press("r");
  await compareValues(page, "pipe-std", "noisy.ys", 10490, 10499, "dec");
  await page.keyboard.press("r");
  const [, written] = hclsim("pipe-std", "noisy.ys", "-l", 10499).match(/%rbx +0x0*(\w+)/);
  assert.match((await textsOf(page, "#registers .place"))[3], new RegExp(`0x${written}$`));
});
