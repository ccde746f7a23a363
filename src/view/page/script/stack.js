// The words from the stack's base down to the stack pointer, with the base on top as in the book.

import { byId, html, onResize } from "hclsim/dom.js";
import { placeButton } from "hclsim/places.js";
import { MEMORY, REGISTER_FILE, lastStartedBy } from "hclsim/run.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Place } from "hclsim/types.js" */

const MOST_WORDS = 64;

/** As the program's lines have it. @param {number} address */
function inHex(address) {
  return `0x${address.toString(16).padStart(3, "0")}`;
}

export class Stack {
  #pane = byId("stack-words");
  /** The register. */
  #pointer;
  /** The words of memory that the run uses, by address. Here they go without their labels. @type {Map<number, Place>} */
  #words;

  /** @param {Page} page */
  constructor({ run, state, whileMounted }) {
    this.run = run;
    this.state = state;
    const { stores, stack } = run.data.history;
    this.#pointer = stores[REGISTER_FILE].places[stack.pointer];
    this.#words = new Map(stores[MEMORY].places.map((place) => [place.address, { ...place, label: undefined }]));
    onResize(this.#pane, () => this.#revealTop(), whileMounted);
  }

  /** Null until the stack pointer is set. */
  #base() {
    const { bases } = this.run.data.history.stack;
    const now = this.state.cycle - this.run.firstCycle;
    const latest = bases[lastStartedBy(bases, ([since]) => since, now)];
    return latest && latest[0] <= now ? latest[1] : null;
  }

  paint() {
    this.#pane.replaceChildren(...this.#contents());
    const places = [...this.#pane.querySelectorAll(".place")];
    const longest = Math.max(0, ...places.map((place) => place.textContent.replace("*", "").length));
    this.#pane.style.setProperty("--room", `${longest + 3}ch`);
    this.#revealTop();
  }

  #revealTop() {
    this.#pane.scrollTop = this.#pane.scrollHeight;
  }

  #contents() {
    const { run } = this;
    const { wordBytes, memorySize } = run.data.design;
    const base = this.#base();
    if (base === null) return [html("p", {}, `${this.#pointer.name} has not been set.`)];
    const pointer = Number(run.holding(this.#pointer, this.state.cycle).value);
    const isInMemory = pointer >= 0 && pointer <= memorySize;
    if (!isInMemory) return [html("p", {}, `${this.#pointer.name} points outside memory.`)];

    const top = pointer - (pointer % wordBytes);
    const end = Math.min(base, memorySize);
    const count = Math.ceil((end - top) / wordBytes);
    const lines = [];
    if (count === 0) lines.push(html("p", {}, `Empty: ${this.#pointer.name} is at the base, ${run.inRadix(inHex(base))}.`));
    if (count > MOST_WORDS) lines.push(html("p", {}, `… ${count - MOST_WORDS} more, up to the base`));
    for (let index = Math.min(count, MOST_WORDS) - 1; index >= 0; index--) {
      lines.push(this.#slot(top + index * wordBytes, index === 0 ? this.#pointerMark(pointer - top) : ""));
    }
    // A pipeline stores a pushed word a cycle before it moves the stack pointer.
    const beyond = top - wordBytes;
    if (this.#isJustWritten(beyond)) {
      const slot = this.#slot(beyond, "");
      slot.classList.add("beyond");
      lines.push(slot);
    }
    return lines;
  }

  /** @param {number} offset How far into its word the stack pointer points. */
  #pointerMark(offset) {
    return offset === 0 ? `${this.#pointer.name} ▸` : `${this.#pointer.name}-${offset}▸`;
  }

  /** @param {number} address */
  #isJustWritten(address) {
    const place = this.#words.get(address);
    return place !== undefined && this.run.holding(place, this.state.cycle).write?.cycle === this.state.cycle - 1;
  }

  /** @param {number} address @param {string} mark */
  #slot(address, mark) {
    const slot = html("div", { class: "slot" }, html("span", { class: "pointer" }, mark));
    const place = this.#words.get(address);
    if (!place) {
      const name = html("span", { class: "place faint" }, this.run.inRadix(inHex(address)));
      slot.append(name, html("span", { class: "meaning" }, "unused"));
      return slot;
    }
    const { write, returnsTo } = this.run.holding(place, this.state.cycle);
    let meaning = "";
    if (returnsTo !== undefined) meaning = returnsTo ? `return to ${returnsTo}` : "return address";
    else if (write) meaning = this.run.writingInstruction(MEMORY, write.cycle);
    slot.append(placeButton(this, place), html("span", { class: "meaning", title: meaning }, meaning));
    slot.classList.toggle("return", returnsTo !== undefined);
    return slot;
  }
}
