import assert from "node:assert/strict";

import { testPlayground } from "./harness.js";
import { Playground, projectText } from "./playground.js";

testPlayground("work survives a reload, and a visit to the menu", async (playground) => {
  await playground.append("design", "# mine");
  await playground.choose("program", "fib.ys");
  await playground.step(2);
  await playground.reload();
  assert.deepEqual([await playground.nameOf("program"), await playground.cycle()], ["fib.ys", 2]);

  await playground.page.selectOption("#design select", { index: 4 });
  await playground.append("design", "# again");
  assert.equal(await playground.nameOf("design"), "pipe-std-2.hcl");
  await playground.choose("design", "pipe-std.hcl");
  assert.equal(await playground.saved("design"), `${projectText("hcl/pipe-std.hcl")}# mine`);
});

testPlayground("a link brings its files and its moment, and overwrites nothing", async (playground, context) => {
  await playground.choose("design", "pipe-jm.hcl");
  await playground.append("program", "# as sent é");
  await playground.step(5);
  await playground.block("aluA").click();
  const link = await playground.link();
  await playground.append("program", ", and later");
  const before = await playground.stored();

  const visitor = await Playground.open(context, link);
  assert.equal(await visitor.cycle(), 5);
  assert.match(await visitor.view.locator("#subject").textContent(), /^aluA/);
  assert.match(await visitor.saved("program"), /# as sent é$/);
  await visitor.step(1);
  await visitor.reload();
  assert.deepEqual(await visitor.stored(), before);

  await visitor.append("program", "!");
  await visitor.reload();
  assert.equal(await visitor.nameOf("program"), "sum-2.ys");
  assert.equal((await visitor.stored())["hclsim/file/sum.ys"], before["hclsim/file/sum.ys"]);
});

testPlayground("two tabs on one file follow each other", async (playground, context) => {
  await playground.append("program", "# one");
  const other = await Playground.open(context);
  await playground.page.evaluate(() => {
    window.heard = new Promise((resolve) => addEventListener("storage", ({ key }) => key.endsWith(".ys") && resolve()));
  });
  await other.append("program", " two");
  await playground.page.evaluate(() => window.heard);
  await playground.append("program", " three");
  assert.match(await playground.saved("program"), /# one two three$/);
});

testPlayground("text in a link stays text", async (playground, context) => {
  const markup = "</script><img src=x onerror=alert(1)>";
  await playground.openFiles({
    "<img src=y>.hcl": `${projectText("hcl/pipe-broken.hcl")}# ${markup}`,
    "<img src=z>.ys": `irmovq $1, %rax # ${markup}\naddq %rax, %rax # ${markup}`,
  });
  const visitor = await Playground.open(context, await playground.link());
  assert.ok((await visitor.view.locator("#listing").textContent()).includes(markup));
  await visitor.run("test");
  await visitor.append("program", `\n${markup}`);
  assert.equal((await visitor.page.locator("img[src]").count()) + (await visitor.view.locator("img").count()), 0);
});

testPlayground("a link that cannot be read says so", async (playground, context) => {
  const link = await playground.link();
  for (const [fragment, complaint] of [[link.slice(0, -20), /cut short/], [link.replace("format=1", "format=2"), /newer/]]) {
    assert.match(await (await Playground.open(context, fragment)).text("#notice"), complaint);
  }
});

testPlayground("the first formats of a link and of kept work open whole", async (playground, context) => {
  async function check(opened) {
    assert.equal(await opened.cycle(), 3);
    assert.match(await opened.view.locator("#subject").textContent(), /^aluA/);
    assert.equal(await opened.saved("design"), projectText("tests/formats/design-1.hcl"));
    assert.equal(await opened.saved("program"), projectText("tests/formats/program-1.ys"));
    assert.equal(await opened.text("#show-settings"), "Settings (4)…");
    assert.equal(await opened.page.inputValue("#limit"), "500");
  }
  await check(await Playground.open(context, projectText("tests/formats/link-1.txt").trim()));
  await playground.page.evaluate((items) => Object.assign(localStorage, items), JSON.parse(projectText("tests/formats/storage-1.json")));
  await playground.reload();
  await check(playground);
});

testPlayground("a file of a newer format is left alone", async (playground) => {
  const newer = '{"format":2}';
  await playground.page.evaluate((text) => localStorage.setItem("hclsim/file/sum.ys", text), newer);
  await playground.reload();
  assert.match(await playground.text("#notice"), /newer playground: sum.ys/);
  await playground.append("program", "# mine");
  assert.equal((await playground.stored())["hclsim/file/sum.ys"], newer);
});

testPlayground("a browser that stores nothing is reported, and the work stays on the page", async (playground) => {
  await playground.page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("", "QuotaExceededError");
    };
  });
  await playground.append("program", "# mine");
  assert.match(await playground.text("#notice"), /will not keep your work/);
  await playground.choose("program", "fib.ys");
  await playground.choose("program", "sum.ys");
  assert.match(await playground.saved("program"), /# mine$/);
});

testPlayground("files open in old encodings, and replace no edits", async (playground) => {
  const gbk = Buffer.from("d5e2cac7d2bbb8f6b2e2cad4b3ccd0f2a3accbfccab2c3b4d2b2b2bbd7f6", "hex");
  await playground.openFiles({ "a.ys": Buffer.concat([Buffer.from("halt # "), gbk, Buffer.from("\r\n")]) });
  assert.equal(await playground.saved("program"), "halt # 这是一个测试程序，它什么也不做\n");
  await playground.openFiles({ "a.ys": Buffer.from("\ufeffnop # é", "utf16le") });
  assert.deepEqual([await playground.nameOf("program"), await playground.saved("program")], ["a.ys", "nop # é"]);
  await playground.append("program", "!");
  await playground.openFiles({ "a.ys": "halt" });
  assert.equal(await playground.nameOf("program"), "a-2.ys");

  await playground.page.setInputFiles("#chooser", { name: "a.zip", mimeType: "", buffer: Buffer.from("PK\x03\x04\0\0\0\x01") });
  await playground.page.getByText("cannot use a.zip").waitFor();
});

testPlayground("files dropped on an editor or on the circuit are opened, a course's too", async (playground) => {
  function drop(element, [name, text]) {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    element.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }
  await playground.page.locator("#program .cm-content").evaluate(drop, ["jm.hcl", projectText("hcl/pipe-jm.hcl")]);
  await playground.page.getByText("Error in jm.hcl").waitFor();
  await playground.block("aluA").evaluate(drop, ["hclsim.toml", 'format = 1\nisa = "jm"']);
  await playground.page.locator("#status", { hasText: "ISA Check Succeeds" }).waitFor();
  assert.equal(await playground.saved("program"), projectText("examples/sum.ys"));
});

testPlayground("an edit can be undone after a look at another file", async (playground) => {
  const { page } = playground;
  await playground.append("program", "oops");
  await playground.choose("program", "ncopy.ys");
  await playground.choose("program", "sum.ys");
  assert.match(await playground.saved("program"), /oops$/);
  await page.focus("#program .cm-content");
  await page.keyboard.press("Control+z");
  assert.equal(await playground.saved("program"), projectText("examples/sum.ys"));
});

testPlayground("a design that takes over earlier settings says so, and a stray file is refused", async (playground) => {
  await playground.choose("design", "pipe-jm.hcl");
  await playground.openFiles({ "mine.hcl": projectText("hcl/pipe-jm.hcl"), Makefile: "all: psim" });
  assert.equal(await playground.nameOf("design"), "mine.hcl");
  assert.match(await playground.text("#notice"), /cannot use Makefile.*settings that you had before apply to mine\.hcl/);
});
