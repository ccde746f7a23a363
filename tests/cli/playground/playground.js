// Works the playground as a user does. The tests and the benchmark share it.

import { readFileSync } from "node:fs";

export const ADDRESS = new URL("../../../target/playground/index.html", import.meta.url).href;

export function projectText(path) {
  return readFileSync(new URL(`../../../${path}`, import.meta.url), "utf8");
}

export class Playground {
  constructor(page) {
    this.page = page;
    this.view = page.frameLocator("iframe");
  }

  static async open(context, fragment = "") {
    const playground = new Playground(await context.newPage());
    await playground.page.goto(ADDRESS + fragment);
    await playground.settled();
    return playground;
  }

  /** Waits until the last change has been run and drawn. */
  async settled() {
    await this.page.waitForSelector('#output[aria-busy="false"]');
  }

  async reload() {
    await this.page.reload();
    await this.settled();
  }

  async choose(kind, name) {
    await this.page.selectOption(`#${kind} select`, name);
    await this.settled();
  }

  /** `files` has a text or bytes for each name. */
  async openFiles(files) {
    const chosen = Object.entries(files).map(([name, contents]) => ({ name, mimeType: "", buffer: Buffer.from(contents) }));
    await this.page.evaluate(() => (document.getElementById("output").ariaBusy = "true"));
    await this.page.setInputFiles("#chooser", chosen);
    await this.settled();
  }

  /** Types at the end of a file. */
  async append(kind, text) {
    await this.page.focus(`#${kind} .cm-content`);
    await this.page.keyboard.press("Control+End");
    await this.page.keyboard.insertText(text);
    await this.settled();
  }

  /** The bytes that Save gives, as text. */
  async saved(kind) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.click(`#${kind} .save`)]);
    return readFileSync(await download.path(), "utf8");
  }

  /** Gives the heading of its results. */
  async run(job) {
    await this.page.click(`[data-job="${job}"]`);
    await this.page.waitForSelector("#findings h2", { timeout: 600_000 });
    await this.page.waitForSelector("#progress", { state: "hidden", timeout: 600_000 });
    return this.page.textContent("#findings h2");
  }

  async link() {
    await this.page.click("#show-link");
    await this.page.waitForSelector("#link[open]");
    const link = await this.page.inputValue("#link-text");
    await this.page.keyboard.press("Escape");
    return new URL(link).hash;
  }

  text(selector) {
    return this.page.textContent(selector);
  }

  nameOf(kind) {
    return this.page.inputValue(`#${kind} select`);
  }

  async cycle() {
    return Number(await this.view.locator("#cycle").inputValue());
  }

  async step(count) {
    for (let step = 0; step < count; step++) await this.view.locator("#step").click();
  }

  block(name) {
    return this.view.locator(`.cell[aria-label="${name}"]`);
  }

  stored() {
    return this.page.evaluate(() => ({ ...localStorage }));
  }
}
