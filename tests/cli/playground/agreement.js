// Tests that the playground shows what the command prints.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";

import { testPlayground } from "./harness.js";
import { projectText } from "./playground.js";

/** What the command prints, whatever its verdict. */
function printed(...words) {
  return spawnSync(process.argv[2], words, { encoding: "utf8" }).stdout;
}

async function compareFailures(playground, { failures, repair }) {
  const texts = (selector) => playground.page.locator(selector).allTextContents();
  assert.deepEqual(await texts("article .program"), failures.map(({ program }) => program));
  if (repair) return assert.equal((await texts("article .difference")).length, repair.edits.length);
  const suspects = failures.flatMap(({ suspects }) => suspects).map(({ signal, line }) => `${signal}, line ${line}`);
  assert.deepEqual(await texts("article li button"), suspects);
}

/** `path` is that of a bundled design, within `hcl`. */
export function testAgreement(path) {
  const bits = path.startsWith("y86-32") ? "32" : "";
  const name = path.replace(/^y86-32.(.*)\.hcl/, "$1-32.hcl");
  const instructionSet = { "pipe-jm.hcl": "jm", "pipe-mul.hcl": "mulq", "pipe-mul-1cycle.hcl": "mulq" }[name];
  const design = instructionSet ? [name, "--isa", instructionSet] : [name];
  // The search for these proofs ends only when its time does.
  const jobs = /^pipe-(cache|mul)/.test(name) ? ["test"] : ["test", "prove"];
  testPlayground(name, async (playground) => {
    writeFileSync(name, projectText(`hcl/${path}`));
    await playground.choose("design", name);
    // The frame is given what `view` puts in its page.
    await playground.view.locator("body").evaluate(() => {
      const showRun = window.viewer.showRun.bind(window.viewer);
      window.viewer.showRun = (ran, seeks) => showRun((window.ran = ran), seeks);
    });
    await playground.choose("program", `sum${bits}.ys`);
    assert.equal(await playground.text("#report"), printed(...design, `sum${bits}.ys`, "-t", "-l", "10000"));
    printed("view", ...design, `sum${bits}.ys`, "-l", "10000");
    const page = readFileSync("run.html", "utf8");
    const { drawing, data } = await playground.view.locator("body").evaluate(() => window.ran);
    assert.ok(page.includes(drawing));
    assert.deepEqual(data, JSON.parse(/type="application\/json">(.*?)<\/script>/.exec(page)[1]));

    for (const job of jobs) {
      if ((await playground.run(job)).endsWith("failed")) await compareFailures(playground, JSON.parse(printed(job, ...design, "--json")));
      else assert.equal(await playground.text("#findings pre"), printed(job, ...design));
    }
    await playground.choose("program", `ncopy${bits}.ys`);
    await playground.run("cpe");
    // After a failure the command goes on to name other commands.
    assert.equal(await playground.text("#findings pre"), printed("cpe", ...design, `ncopy${bits}.ys`).split(/(?<=\n)\n`/)[0]);
  });
}
