// How a register, a word of memory or an entry of a table is shown.

import { html } from "hclsim/dom.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Run } from "hclsim/run.js" */
/** @import { Place } from "hclsim/types.js" */

/**
 * A style with room for the most that these places ever show, so that none moves from cycle to cycle.
 * @param {Run} run
 * @param {Place[]} places
 */
export function columnWidths(run, places) {
  let name = 0;
  let label = 0;
  let value = 0;
  for (const place of places) {
    name = Math.max(name, `${run.inRadix(place.name)}*`.length);
    label = Math.max(label, place.label?.length ?? 0);
    for (const [, text] of place.holdings) value = Math.max(value, run.text(text).length);
  }
  // The gap before the value, and the padding.
  const spare = 2;
  return `--name: ${name}ch; --room: ${name + label + value + spare}ch`;
}

/** A place's name and value. A click asks why it has that value. @param {Pick<Page, "run" | "state">} page @param {Place} place */
export function placeButton({ run, state }, place) {
  const { value, write } = run.holding(place, state.cycle);
  const isNew = write?.cycle === state.cycle - 1;
  const name = run.inRadix(place.name);
  const title = write ? `Was ${write.replaced}; written at the end of cycle ${write.cycle}` : "Not written yet in this page";
  const button = html("button", { class: "link place", title }, html("span", { class: "name" }, isNew ? `${name}*` : name));
  if (place.label) button.append(html("span", { class: "label", title: place.label }, place.label));
  button.append(html("span", { class: "word" }, value));
  button.classList.toggle("changed", isNew);
  if (write && write.signal !== null) {
    button.addEventListener("click", () => state.change({ signal: write.signal, tab: "why", asked: write.cycle }));
  }
  return button;
}
