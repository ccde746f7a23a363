// The registers, flags, memory and tables.

import { byId, clamp, html, onResize, reveal, setText } from "hclsim/dom.js";
import { columnWidths, placeButton } from "hclsim/places.js";
import { MEMORY, REGISTER_FILE } from "hclsim/run.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Radix } from "hclsim/run.js" */
/** @import { Place } from "hclsim/types.js" */

const MOST_PLACES = 64;

export class Stores {
  #registerPane = byId("register-file");
  #memoryPane = byId("stores");
  /** Of each store's columns. @type {Partial<Record<Radix, string[]>>} */
  #widths = {};

  /** @param {Page} page */
  constructor({ run, state, whileMounted }) {
    this.run = run;
    this.state = state;
    const explainFlags = () => state.change({ signal: run.data.design.flags, tab: "why" });
    byId("flags").addEventListener("click", explainFlags, whileMounted);
    onResize(this.#memoryPane, () => this.#revealLatestWrite(), whileMounted);
  }

  /** Of very many places, those round the latest write. @param {Place[]} places */
  #placesToShow(places) {
    if (places.length <= MOST_PLACES) return places;
    let latestPlace = 0;
    let latestTime = -1;
    for (const [index, place] of places.entries()) {
      const [since] = place.holdings[this.run.holdingIndex(place, this.state.cycle)];
      if (since > latestTime) {
        latestPlace = index;
        latestTime = since;
      }
    }
    const first = clamp(latestPlace - MOST_PLACES / 2, 0, places.length - MOST_PLACES);
    return places.slice(first, first + MOST_PLACES);
  }

  /** @param {number} store */
  #grid(store) {
    const { run } = this;
    const { stores } = run.data.history;
    const widths = (this.#widths[run.radix] ??= stores.map(({ places }) => columnWidths(run, places)));
    const buttons = this.#placesToShow(stores[store].places).map((place) => placeButton(this, place));
    return html("div", { class: "places", style: widths[store] }, ...buttons);
  }

  paint() {
    this.#registerPane.replaceChildren(this.#grid(REGISTER_FILE));
    this.#paintFlags();
    this.#paintMemories();
    this.#revealLatestWrite();
  }

  #paintMemories() {
    const elements = [];
    for (const [store, { name, places }] of this.run.data.history.stores.entries()) {
      if (store === REGISTER_FILE || places.length === 0) continue;
      if (places.length > MOST_PLACES) elements.push(html("h3", {}, `${name} (${MOST_PLACES} of ${places.length} used)`));
      else if (store !== MEMORY) elements.push(html("h3", {}, name));
      elements.push(this.#grid(store));
    }
    this.#memoryPane.replaceChildren(...elements);
  }

  #revealLatestWrite() {
    const changed = [...this.#memoryPane.querySelectorAll(".changed")].at(-1);
    if (changed) reveal(this.#memoryPane, changed);
  }

  #paintFlags() {
    const { run } = this;
    const { cycle } = this.state;
    if (run.data.design.flags === null) return setText(byId("flags"), "");
    const flags = run.value(run.data.design.flags, cycle);
    const areNew = cycle > run.firstCycle && flags !== run.value(run.data.design.flags, cycle - 1);
    setText(byId("flags"), areNew ? `${flags}*` : flags);
    byId("flags").classList.toggle("changed", areNew);
  }
}
