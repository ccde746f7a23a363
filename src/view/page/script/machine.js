// The program, and the registers, flags, memory and tables.

import { byId, html, reveal, setText } from "./dom.js";
import { data, firstCycle, rows, rowsIn, valueOf } from "./run.js";
import { change, view } from "./state.js";

/** @import { Holding, Place } from "./types.js" */

const MOST_PLACES = 64;
const listingPane = byId("listing");
const storesPane = byId("stores");

/** @type {Map<string, HTMLElement>} */
const listingLines = new Map();
/** @type {HTMLElement[]} */
let activeLines = [];

/** Goes to the next time that the instruction at an address is fetched. @param {string} address */
function goToFetch(address) {
  const visits = rows.filter((row) => row.address === address);
  const visit = visits.find((row) => row.start > view.cycle) ?? visits[0];
  if (visit) change({ cycle: visit.start });
}

export function buildMachine() {
  for (const [address, text] of data.listing) {
    const code = html("span", { class: address ? null : "faint" }, text.replace(/^\s+/, " "));
    const line = html("div", { class: "line-of-code", "data-address": address || null }, html("span", { class: "mark" }), html("span", { class: "gutter" }, address), code);
    if (address) {
      listingLines.set(address, line);
      line.addEventListener("click", () => goToFetch(address));
    }
    listingPane.append(line);
  }
  byId("flags").addEventListener("click", () => change({ signal: data.design.flags, tab: "why" }));
}

function paintListing() {
  for (const line of activeLines) {
    line.classList.remove("active");
    setText(line.children[0], "");
  }
  activeLines = [];
  rowsIn(view.cycle).forEach((row, stage) => {
    const line = listingLines.get(rows[row]?.address);
    if (!line) return;
    line.classList.add("active");
    line.children[0].textContent += data.design.isPipeline ? "FDEMW"[stage] : "▸";
    activeLines.push(line);
  });
  if (activeLines.length === 0) return;
  const inOrder = [...activeLines].sort((a, b) => a.offsetTop - b.offsetTop);
  const [top, bottom] = [inOrder[0], inOrder[inOrder.length - 1]];
  if (bottom.offsetTop + bottom.offsetHeight - top.offsetTop <= listingPane.clientHeight) reveal(listingPane, top, bottom);
  else reveal(listingPane, activeLines[0]);
}

/** The index of what a place holds in the current cycle. @param {Holding[]} holdings */
function currentHolding(holdings) {
  let [low, high] = [0, holdings.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (holdings[middle][0] <= view.cycle - firstCycle) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** @param {Place} place */
function placeButton([name, holdings]) {
  const { texts } = data.history;
  const at = currentHolding(holdings);
  const [since, text, writer] = holdings[at];
  const [written, isNew] = [firstCycle + since - 1, at > 0 && firstCycle + since === view.cycle];
  const title = at > 0 ? `Was ${texts[holdings[at - 1][1]]}; written at the end of cycle ${written}` : "Not written yet in this page";
  const classes = `link place ${isNew ? "changed" : ""} ${name.length + texts[text].length > 13 ? "long" : ""}`;
  const button = html("button", { class: classes, title }, html("span", {}, isNew ? `${name}*` : name), html("span", {}, texts[text]));
  if (writer !== null) button.addEventListener("click", () => change({ signal: writer, tab: "why", asked: written }));
  return button;
}

/** Of very many places, those round the latest write. @param {Place[]} places */
function placesToShow(places) {
  if (places.length <= MOST_PLACES) return places;
  const times = places.map(([, holdings]) => holdings[currentHolding(holdings)][0]);
  const latest = times.reduce((best, time, at) => (time > times[best] ? at : best), 0);
  const from = Math.max(0, Math.min(latest - MOST_PLACES / 2, places.length - MOST_PLACES));
  return places.slice(from, from + MOST_PLACES);
}

function paintStores() {
  const groups = data.history.stores.flatMap(({ name, places }, nth) => {
    const shown = placesToShow(places);
    const heading = html("h3", {}, shown.length < places.length ? `${name} (${shown.length} of ${places.length} used)` : name);
    return [...(nth === 0 ? [] : [heading]), ...shown.map(placeButton)];
  });
  storesPane.replaceChildren(...groups);
  const changed = [...storesPane.querySelectorAll(".changed")].at(-1);
  if (changed) reveal(storesPane, changed);

  const flags = valueOf(data.design.flags, view.cycle);
  const areNew = view.cycle > firstCycle && flags !== valueOf(data.design.flags, view.cycle - 1);
  setText(byId("flags"), areNew ? `${flags}*` : flags);
  byId("flags").classList.toggle("changed", areNew);
}

export function paintMachine() {
  paintListing();
  paintStores();
}
