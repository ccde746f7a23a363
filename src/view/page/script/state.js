// What the user is looking at. Every part of the page is drawn from this.

/** @import { Run } from "hclsim/run.js" */

export class State {
  cycle;
  /** The selected one. @type {number | null} */
  signal = null;
  tab = "pipeline";
  /** The cycle that Why explains, if it is not the current one. @type {number | null} */
  asked = null;

  #run;
  /** @type {(() => void)[]} */
  #listeners = [];

  /** @param {Run} run */
  constructor(run) {
    this.#run = run;
    this.cycle = run.firstCycle;
  }

  /** @param {() => void} listener */
  onChange(listener) {
    this.#listeners.push(listener);
  }

  /** @param {Partial<Pick<State, "cycle" | "signal" | "tab" | "asked">>} changes */
  change(changes) {
    this.asked = null;
    Object.assign(this, changes);
    // The cycle may have been typed, or come from the address.
    const cycle = Math.trunc(this.cycle) || 0;
    this.cycle = Math.min(this.#run.lastCycle, Math.max(this.#run.firstCycle, cycle));
    for (const listener of this.#listeners) listener();
  }

  /** Opens a tab, or goes back to the diagram if it is open. @param {string} tab */
  toggleTab(tab) {
    this.change({ tab: this.tab === tab ? "pipeline" : tab });
  }
}
