// Panels, zoom, and what else a projector needs.

import assert from "node:assert/strict";

import { cell, cycleOf, goTo, nextFrames, reloadUnmounted, testPage, textsOf } from "./harness.js";

const sum = () => ["pipe-std", "sum.ys"];
const boxOf = (page, selector) => page.locator(selector).boundingBox();

async function middleOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

async function drag(page, { x, y }, right, down) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + right, y + down, { steps: 4 });
  await page.mouse.up();
}

function assertNear(actual, expected) {
  assert.ok(Math.abs(actual - expected) < 3, `${actual} is not near ${expected}`);
}

testPage("PageDown and PageUp step", sum, async (page) => {
  for (const key of ["PageDown", "PageDown", "PageDown", "PageUp"]) await page.keyboard.press(key);
  assert.equal(await cycleOf(page), 2);
});

testPage("panels hide by key, button and menu, and give up their room", sum, async (page) => {
  const before = await boxOf(page, "#inspector");
  await page.click('[data-hides="hcl"]');
  assert.equal(await page.isVisible("#hcl"), false);
  assert.ok((await boxOf(page, "#inspector")).height > before.height + 30);
  for (const key of "23457") await page.keyboard.press(key);
  assert.equal((await boxOf(page, "#drawing")).width, page.viewportSize().width);
  assert.equal(await page.locator("main hr:visible").count(), 0);
  await page.keyboard.press("End");
  assert.equal(await page.isVisible("#notice"), true);

  await page.click("text=Panels");
  await page.check('[data-shows="program"]');
  assert.equal(await page.isVisible("#program"), true);
  await page.click("#reset-panels");
  await page.keyboard.press("Home");
  assert.deepEqual(await boxOf(page, "#inspector"), before);
});

testPage("a panel that is shown again is at the current cycle", sum, async (page) => {
  await page.keyboard.press("2");
  await goTo(page, 38);
  await page.keyboard.press("2");
  const pane = await boxOf(page, "#listing");
  const { y } = await middleOf(page.locator("#listing .active").last());
  assert.ok(pane.y < y && y < pane.y + pane.height);
});

testPage("a handle resizes its two neighbours, by pointer or by key", sum, async (page) => {
  const { width } = await boxOf(page, "#drawing");
  await drag(page, await middleOf(page.locator("main > hr")), -200, 0);
  assertNear((await boxOf(page, "#drawing")).width, width - 200);
  await page.locator("main > hr").press("ArrowRight");
  assertNear((await boxOf(page, "#drawing")).width, width - 176);
  assert.equal(await cycleOf(page), 0);

  const program = await boxOf(page, "#program");
  await drag(page, await middleOf(page.locator("#hcl + hr")), 0, -400);
  assertNear((await boxOf(page, "#hcl")).height, 48);
  assertNear((await boxOf(page, "#program")).height, program.height);
});

testPage("the drawing zooms at the pointer, and pans without selecting", sum, async (page) => {
  const block = cell(page, "aluA").locator("rect");
  const whole = await block.boundingBox();
  const start = await middleOf(block);
  await page.mouse.move(start.x, start.y);
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -300);
  await page.keyboard.up("Control");
  await page.waitForSelector("#datapath.zoomed");
  assertNear((await block.boundingBox()).width, 2 * whole.width);
  assertNear((await middleOf(block)).x, start.x);

  await drag(page, start, 120, -80);
  assertNear((await middleOf(block)).x, start.x + 120);
  assertNear((await middleOf(block)).y, start.y - 80);
  assert.equal(await page.textContent("#subject"), "");
  await block.click({ position: { x: 8, y: 25 } });
  assert.match(await page.textContent("#subject"), /^aluA/);

  await page.keyboard.press("Escape");
  await page.keyboard.press("0");
  assertNear((await block.boundingBox()).x, whole.x);
});

/** Runs in the page: the size of the drawing's smallest text, in pixels of the screen. */
function smallestText() {
  const texts = [...document.querySelectorAll("#datapath text")];
  return Math.min(...texts.map((text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a));
}

for (const design of ["pipe-std", "seq-std"]) {
  testPage(`the labels of ${design} have ten pixels at 1366x768`, () => [design, "sum.ys"], async (page) => {
    await page.setViewportSize({ width: 1366, height: 768 });
    await nextFrames(page);
    const size = await page.evaluate(smallestText);
    assert.ok(size >= 10, String(size));
  });
}

for (const [width, height] of [[1024, 768], [1366, 768], [1920, 1080]]) {
  testPage(`the page fits ${width}x${height}`, () => [...sum(), "-l", 20], async (page) => {
    await page.setViewportSize({ width, height });
    const size = await page.$eval("html", (root) => [root.scrollWidth, root.scrollHeight]);
    assert.deepEqual(size, [width, height]);
    const isOneLine = (await boxOf(page, "header")).height < 40;
    assert.equal(isOneLine, width > 1024);
  });
}

/** Runs in the page: unmounts it if it is mounted, and mounts it with the view that it had or a new one. */
async function remount(keepsView) {
  const { mountPage } = await import("hclsim/page.js");
  const view = window.unmount?.();
  window.unmount = mountPage(JSON.parse(document.getElementById("data").textContent), keepsView ? view : undefined);
}

testPage("a mount takes over the view of the one before, and nothing else of it", sum, async (page) => {
  await reloadUnmounted(page);
  await page.evaluate(remount, false);
  const first = await cell(page, "aluA").boundingBox();
  for (const key of "6+") await page.keyboard.press(key);
  await page.locator("main > hr").press("ArrowLeft");
  await nextFrames(page);
  const adjusted = await cell(page, "aluA").boundingBox();
  await page.evaluate(remount, true);
  assert.deepEqual(await cell(page, "aluA").boundingBox(), adjusted);
  assert.equal(await page.isVisible("#hcl"), false);
  await page.evaluate(remount, false);
  assert.deepEqual(await cell(page, "aluA").boundingBox(), first);
  await page.click('[data-hides="hcl"]');
  assert.deepEqual(await textsOf(page, "section[hidden] h2 span"), ["▸ marks the arm that fires"]);
});
