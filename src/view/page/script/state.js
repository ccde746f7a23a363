// What the user is looking at. Every part of the page is drawn from this.

/** @import { Radix, Run } from "hclsim/run.js" */

/**
 * How the page looks. None of it depends on the run, so it can be handed to the next mount.
 * @typedef {object} View
 * @property {Radix} radix
 * @property {number} zoom At 1, the whole drawing fits.
 * @property {{x: number, y: number}} centre The point in the middle, as fractions of the drawing's size.
 * @property {string[]} hidden The ids of panels.
 * @property {Record<string, number>} sizes The `flex-grow` of what has been resized, by id.
 */

/** @type {View} */
export const FIRST_VIEW = { radix: "hex", zoom: 1, centre: { x: 0.5, y: 0.5 }, hidden: [], sizes: {} };

/** The selection that shows a signal best, or nothing if the run has none of that name. @param {Run} run @param {string | null} name */
export function selectionOf(run, name) {
  const signal = run.signals.findIndex((candidate) => candidate.name === name);
  if (signal < 0) return { signal: null, tab: "pipeline" };
  return { signal, tab: run.signals[signal].body === null ? "why" : "gates" };
}

export class State {
  cycle;
  /** The selected one. @type {number | null} */
  signal = null;
  tab = "pipeline";
  /** The cycle that Why explains, if it is not the current one. @type {number | null} */
  asked = null;
  view;

  #run;
  /** @type {(() => void)[]} */
  #listeners = [];
  /** @type {(() => void)[]} */
  #viewListeners = [];

  /** @param {Run} run @param {View} view */
  constructor(run, view) {
    this.#run = run;
    this.view = view;
    run.radix = view.radix;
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

  /** @param {() => void} listener */
  onAdjust(listener) {
    this.#viewListeners.push(listener);
  }

  /** Unlike `change`, this redraws no panel, so a drag is quick and closes no explanation. @param {Partial<Omit<View, "radix">>} changes */
  adjust(changes) {
    this.view = { ...this.view, ...changes };
    for (const listener of this.#viewListeners) listener();
  }

  switchRadix() {
    /** @type {Radix} */
    const radix = this.view.radix === "hex" ? "decimal" : "hex";
    this.view = { ...this.view, radix };
    this.#run.radix = radix;
    this.change({ asked: this.asked });
  }

  /** Opens a tab, or goes back to the diagram if it is open. @param {string} tab */
  toggleTab(tab) {
    this.change({ tab: this.tab === tab ? "pipeline" : tab });
  }
}
