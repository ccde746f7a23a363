// The program, with a mark at the instruction in each stage, and its profile.

import { byId, html, onResize, reveal, setText } from "hclsim/dom.js";
import { addProfile } from "hclsim/profile.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Radix } from "hclsim/run.js" */

export class Listing {
  #pane = byId("listing");
  /** By address. @type {Map<string, HTMLElement>} */
  #lines = new Map();
  /** First stage first. @type {HTMLElement[]} */
  #activeLines = [];
  /** That of the addresses as they are shown. @type {Radix} */
  #radix = "hex";

  /** @param {Page} page */
  constructor(page) {
    const { run, state, whileMounted } = page;
    this.run = run;
    this.state = state;
    const sheet = html("div", { class: "sheet" });
    for (const [address, text] of run.data.listing) {
      const line = html(
        "div",
        { class: "line-of-code", "data-address": address || null },
        html("span", { class: "mark" }),
        html("span", { class: "gutter" }, address),
        html("span", { class: address ? null : "faint" }, text.replace(/^\s*/, " ")),
      );
      if (address) {
        this.#lines.set(address, line);
        line.addEventListener("click", () => this.#goToFetch(address), whileMounted);
      }
      sheet.append(line);
    }
    addProfile(page, sheet);
    this.#pane.replaceChildren(sheet);
    onResize(this.#pane, () => this.#revealActiveLines(), whileMounted);
  }

  /** Goes to the next time that the instruction at an address is fetched. @param {string} address */
  #goToFetch(address) {
    const visits = this.run.rows.filter((row) => row.address === address);
    const visit = visits.find((row) => row.start > this.state.cycle) ?? visits[0];
    if (visit) this.state.change({ cycle: visit.start });
  }

  #paintAddresses() {
    this.#radix = this.run.radix;
    for (const line of this.#pane.querySelectorAll("[data-address]")) {
      setText(line.querySelector(".gutter"), this.run.inRadix(line.getAttribute("data-address") ?? ""));
    }
  }

  paint() {
    if (this.#radix !== this.run.radix) this.#paintAddresses();
    for (const line of this.#activeLines) {
      line.classList.remove("active");
      setText(line.children[0], "");
    }
    this.#activeLines = [];
    const { stages } = this.run.data.design;
    for (const [stage, row] of this.run.rowsIn(this.state.cycle).entries()) {
      const line = this.#lines.get(this.run.rows[row]?.address);
      if (!line) continue;
      line.classList.add("active");
      line.children[0].textContent += stages.length > 0 ? stages[stage] : "▸";
      this.#activeLines.push(line);
    }
    this.#revealActiveLines();
  }

  /** Shows them all if they fit, and else the one in the first stage. */
  #revealActiveLines() {
    if (this.#activeLines.length === 0) return;
    const inOrder = [...this.#activeLines].sort((a, b) => a.offsetTop - b.offsetTop);
    const top = inOrder[0];
    const bottom = inOrder[inOrder.length - 1];
    const height = bottom.offsetTop + bottom.offsetHeight - top.offsetTop;
    if (height <= this.#pane.clientHeight) reveal(this.#pane, top, bottom);
    else reveal(this.#pane, this.#activeLines[0]);
  }
}
