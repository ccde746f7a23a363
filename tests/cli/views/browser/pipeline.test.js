// The pipeline registers and the diagram.

import assert from "node:assert/strict";

import { goTo, nextFrames, testPage, textsOf, withProgram } from "./harness.js";
import { NOISY_PROGRAM, hclsim } from "./support.js";

const sum = () => ["pipe-std", "sum.ys"];
const instructionsOf = (page) => textsOf(page, "#diagram .row:not(.heading) .instruction");

/** Of F, D, E, M and W. */
async function registersOf(page) {
  return {
    now: await textsOf(page, ".bar [data-bank]"),
    next: await textsOf(page, "#datapath [data-next]"),
    painted: await textsOf(page, ".bar:is(.held, .bubble) > .title"),
  };
}

testPage("a stall is announced in one cycle and painted in the next", sum, async (page) => {
  await goTo(page, 9);
  assert.deepEqual(await registersOf(page), {
    now: ["", "", "", "", ""],
    next: ["next: stall", "next: stall", "next: bubble", "", ""],
    painted: [],
  });
  assert.equal(await page.locator("#datapath .next:visible").count(), 3);
  assert.deepEqual(await textsOf(page, "#diagram .decided"), ["e", "D*", "F*"]);
  assert.equal(await page.locator("#diagram .stalled").first().getAttribute("title"), "D_stall was set in cycle 9");
  await goTo(page, 10);
  assert.deepEqual(await registersOf(page), {
    now: ["held", "held", "bubble", "", ""],
    next: ["", "", "", "", ""],
    painted: ["F", "D", "E"],
  });
  assert.equal(await page.locator("#datapath .next:visible").count(), 0);
  assert.deepEqual(await textsOf(page, "#diagram .decided"), []);
});

testPage("E is no bubble while it holds a mispredicted jump", sum, async (page) => {
  await goTo(page, 38);
  assert.equal(await page.textContent('[data-stage="2"]'), "jne next");
  const { next, painted } = await registersOf(page);
  assert.equal(next[2], "next: bubble");
  assert.ok(!painted.includes("E"));
  await goTo(page, 39);
  assert.deepEqual((await registersOf(page)).now.slice(1, 3), ["bubble", "bubble"]);
});

testPage("a page that starts in a stall shows it", () => [...sum(), "--from", 10], async (page) => {
  assert.deepEqual((await registersOf(page)).now, ["held", "held", "bubble", "", ""]);
});

for (const last of [45, 47]) {
  testPage(`the diagram up to cycle ${last} ends at the halt`, () => [...sum(), "--to", last], async (page) => {
    await page.keyboard.press("End");
    assert.equal((await instructionsOf(page)).at(-1), "halt");
    assert.ok((await instructionsOf(page)).length > 3);
    // The hardware does hold what follows.
    assert.notEqual(await page.textContent('[data-stage="0"]'), "empty");
  });
}

/** Runs in the page: for each arrow in a cycle, the cells at its two ends. */
function arrowEnds(cycle) {
  const cells = [...document.querySelectorAll(`#diagram .stage[data-cycle="${cycle}"]`)];
  function cellAt(x, y) {
    return cells.find((cell) => {
      const { left, right, top, bottom } = cell.getBoundingClientRect();
      return left < x && x < right && top < y && y < bottom;
    })?.textContent;
  }
  const boxes = [...document.querySelectorAll(".forwarding")].map((arrow) => arrow.getBoundingClientRect());
  const ends = boxes.map(({ x, width, top, bottom }) => [top, bottom].map((y) => cellAt(x + width / 2, y)));
  return ends.filter(([, to]) => to !== undefined);
}

testPage("an arrow leads from each forwarded value to its reader", sum, async (page) => {
  await goTo(page, 10);
  assert.deepEqual(await page.evaluate(arrowEnds, 10), [["M", "D*"], ["W", "D*"]]);
  assert.deepEqual(await page.evaluate(arrowEnds, 9), []);
});

testPage("the diagram fills its panel with the rows that `diagram` prints", sum, async (page) => {
  assert.ok((await page.locator("#diagram .heading .box").count()) > 12);
  for (const key of "123456") await page.keyboard.press(key);
  await page.setViewportSize({ width: 1920, height: 1080 });
  await nextFrames(page);
  assert.equal(await page.locator("#diagram .heading .box").count(), 48);
  const printed = hclsim("diagram", ...sum()).split("\n").filter((line) => /^(0x|\s+bubble)/.test(line));
  assert.deepEqual(await instructionsOf(page), printed.map((line) => line.slice(7).split(/ {2,}/)[0]));
});

testPage("the diagram scrolls through a long run", withProgram("pipe-std", NOISY_PROGRAM, "-l", 3000), async (page) => {
  await page.locator("#diagram").evaluate((pane) => (pane.scrollTop = pane.scrollHeight));
  await nextFrames(page);
  assert.equal(await page.locator("#diagram .heading .box").last().getAttribute("data-cycle"), "2999");
  await goTo(page, 1500);
  await nextFrames(page);
  assert.equal(await page.locator("#diagram .stage.current").count(), 5);
  assert.ok((await instructionsOf(page)).length < 40);
});
