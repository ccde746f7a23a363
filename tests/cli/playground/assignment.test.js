import assert from "node:assert/strict";
import { resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { launch } from "../views/browser/support.js";
import { Playground, projectText } from "./playground.js";

const browser = await launch();
after(() => browser.close());

async function points({ page }) {
  await page.click("#points");
  await page.waitForSelector("#marks h2", { timeout: 600_000 });
  return page.textContent("#marks h2");
}

test("a kit's page opens on the assignment, offers no solution, and counts the points", async () => {
  const context = await browser.newContext({ offline: true });
  const playground = new Playground(await context.newPage());
  const { page } = playground;
  await page.goto(pathToFileURL(resolve("kit/playground.html")).href);
  await playground.settled();
  assert.equal(await page.textContent("#statement strong"), "iaddq");
  assert.match(await page.innerText("#statement"), /<b>Not bold.<\/b>/);
  assert.deepEqual(await page.locator("#design option").allTextContents(), ["cpu.hcl"]);
  assert.match(await points(playground), /^0 of/);

  await playground.openFiles({ "cpu.hcl": projectText("hcl/pipe-full.hcl") });
  assert.ok(await page.isVisible("#marks .outdated"));
  await playground.reload();
  assert.deepEqual(await page.locator("#design option").allTextContents(), ["cpu.hcl"]);
  assert.match(await points(playground), /^5 of/);

  await playground.openFiles({ "cpu.hcl": projectText("hcl/pipe-full.hcl").replace("d_srcB == M_dstE : M_valE;", "") });
  assert.equal(await playground.run("test"), "Test: failed");
  assert.doesNotMatch(await playground.text("#findings"), /Make this edit|It points at/);
});
