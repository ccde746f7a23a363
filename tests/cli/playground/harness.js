import assert from "node:assert/strict";
import { after, test } from "node:test";

import { launch } from "../views/browser/support.js";
import { ADDRESS, Playground } from "./playground.js";

const browser = await launch();
after(() => browser.close());

/** A test with storage of its own, which also fails on any console message, error or request. */
export function testPlayground(name, check) {
  test(name, async () => {
    const context = await browser.newContext({ offline: true, viewport: { width: 1366, height: 768 } });
    const trouble = [];
    context.on("console", (message) => trouble.push(message.text()));
    context.on("weberror", (error) => trouble.push(error.error().stack));
    context.on("request", (request) => {
      if (!request.url().startsWith(ADDRESS) && !request.url().startsWith("blob:")) trouble.push(request.url());
    });
    try {
      await check(await Playground.open(context), context);
      assert.deepEqual(trouble, []);
    } finally {
      await context.close();
    }
  });
}
