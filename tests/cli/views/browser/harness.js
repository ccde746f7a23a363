// What the test files share. page.rs runs each in a folder that has the example programs, with
// hclsim's path as the argument.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { LAPTOP, hclsim, launch } from "./support.js";

const browser = await launch();
after(() => browser.close());

/** A test of one page, which also fails on any console message, error or request. */
export function testPage(name, makeArguments, check) {
  test(name, async () => {
    hclsim("view", ...makeArguments());
    const page = await browser.newPage(LAPTOP);
    const address = pathToFileURL("run.html").href;
    const trouble = [];
    page.on("console", (message) => trouble.push(message.text()));
    page.on("pageerror", (error) => trouble.push(error.stack));
    page.on("request", (request) => {
      if (!request.url().startsWith(address)) trouble.push(request.url());
    });
    await page.goto(address);
    await check(page);
    assert.deepEqual(trouble, []);
    await page.close();
  });
}

export function bundled(name) {
  return readFileSync(new URL(`../../../../hcl/${name}.hcl`, import.meta.url), "utf8");
}

export const cell = (page, name) => page.locator(`.cell[aria-label="${name}"]`);
export const cycleOf = async (page) => Number(await page.inputValue("#cycle"));
export const textsOf = (page, selector) => page.locator(selector).allTextContents();

export async function goTo(page, cycle) {
  await page.keyboard.press("g");
  await page.keyboard.type(`${cycle}\n`);
}

/** Writes a program, and gives the arguments for its page. */
export function withProgram(design, text, ...flags) {
  return () => {
    writeFileSync("program.ys", text);
    return [design, "program.ys", ...flags];
  };
}

/** Waits until the page has answered a scroll or a change of size. */
export function nextFrames(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

/** Loads the page again with nothing mounted. */
export async function reloadUnmounted(page) {
  writeFileSync("run.html", readFileSync("run.html", "utf8").replace(/^mountPage\(.*$/m, ""));
  await page.reload();
}
