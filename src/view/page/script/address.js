// Keeps the cycle and the selected signal in the address, so that a link can point at one moment.

import { selectionOf } from "hclsim/state.js";

/** @import { Page } from "hclsim/page.js" */

/** Browsers refuse a page that rewrites its address at every key repeat. */
const DELAY_MILLISECONDS = 120;

export class Address {
  #timer = 0;

  /** @param {Page} page */
  constructor({ run, state, whileMounted }) {
    this.run = run;
    this.state = state;
    addEventListener("hashchange", () => this.follow(), whileMounted);
    whileMounted.signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  follow() {
    const asked = new URLSearchParams(location.hash.slice(1));
    this.state.change({ cycle: Number(asked.get("cycle")), ...selectionOf(this.run, asked.get("signal")) });
  }

  paint() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#write(), DELAY_MILLISECONDS);
  }

  #write() {
    const { cycle, signal } = this.state;
    const selection = signal === null ? "" : `&signal=${this.run.signals[signal].name}`;
    history.replaceState(null, "", `#cycle=${cycle}${selection}`);
  }
}
