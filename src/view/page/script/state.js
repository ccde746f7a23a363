// What the user is looking at. Every part of the page is drawn from this.

import { firstCycle, lastCycle } from "./run.js";

/**
 * @typedef {object} View
 * @property {number} cycle
 * @property {number | null} signal The selected one.
 * @property {string} tab
 * @property {number | null} asked The cycle that Why explains, if it is not the current one.
 */

/** @type {View} */
export const view = { cycle: firstCycle, signal: null, tab: "pipeline", asked: null };

/** @type {(() => void)[]} */
const painters = [];

/** @param {() => void} paint */
export function onChange(paint) {
  painters.push(paint);
}

/** @param {Partial<View>} changes */
export function change(changes) {
  Object.assign(view, { asked: null }, changes);
  view.cycle = Math.min(lastCycle, Math.max(firstCycle, Math.trunc(view.cycle) || 0));
  for (const paint of painters) paint();
}

/** Opens a tab, or goes back to the diagram if it is open. @param {string} tab */
export function toggleTab(tab) {
  change({ tab: view.tab === tab ? "pipeline" : tab });
}
