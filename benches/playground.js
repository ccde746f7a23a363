// The playground's size, and how long it takes to start and to redraw.
// Usage: npm run playground && node benches/playground.js

import { statSync } from "node:fs";

import { ADDRESS, Playground } from "../tests/cli/playground/playground.js";
import { LAPTOP, launch, median } from "../tests/cli/views/browser/support.js";

const STARTS = 7;
const EDITS = 25;
const BROWSER_START_MILLISECONDS = 3000;

/** Runs in the page: notes when each key goes down, and when each drawing's frame has ended. */
function watch() {
  window.drawn = [];
  addEventListener("keydown", ({ timeStamp }) => (window.pressed = timeStamp), true);
  const note = ([{ target }]) => {
    if (target.ariaBusy === "false") requestAnimationFrame(() => setTimeout(() => window.drawn.push(performance.now())));
  };
  new MutationObserver(note).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
}

async function start() {
  const browser = await launch();
  const context = await browser.newContext({ ...LAPTOP, offline: true });
  // A new window loads pages of the browser's own for a second or two, which is not our time.
  await (await context.newPage()).waitForTimeout(BROWSER_START_MILLISECONDS);
  await context.addInitScript(watch);
  return { browser, playground: await Playground.open(context) };
}

async function nextDrawing(page) {
  await page.waitForFunction(() => window.drawn.length > 0, null, { polling: 100 });
  return page.evaluate(() => window.drawn.pop() - (window.pressed ?? 0));
}

function printRow(name, times) {
  console.log(`| ${name} | ${median(times)} ms | ${Math.round(Math.max(...times))} ms |`);
}

console.log(`${(statSync(new URL(ADDRESS)).size / 1e6).toFixed(1)} MB\n\n| | median | most |\n|---|--:|--:|`);
const starts = [];
for (let count = 0; count < STARTS; count++) {
  const { browser, playground } = await start();
  starts.push(await nextDrawing(playground.page));
  await browser.close();
}
printRow("from opening to the first circuit", starts);

for (const design of ["pipe-full", "seq-full"]) {
  const { browser, playground } = await start();
  const { page } = playground;
  await playground.choose("design", `${design}.hcl`);
  await playground.append("design", "bool mine = imem_error;");
  await page.keyboard.press("Home");
  await page.keyboard.press("Control+ArrowRight");
  await page.keyboard.press("Control+ArrowRight");
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  const edits = [];
  // Each key adds a gate or takes it away, so the circuit changes.
  for (let count = 0; count < EDITS; count++) {
    await page.waitForTimeout(200);
    await page.evaluate(() => (window.drawn = []));
    await page.keyboard.press(count % 2 === 0 ? "!" : "Backspace");
    edits.push(await nextDrawing(page));
    if (await page.isVisible("#old")) throw new Error(await playground.text("#old"));
  }
  printRow(`from a key to the new circuit, \`${design}\``, edits);
  await browser.close();
}
