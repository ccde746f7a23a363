// The registers, flags, memory and tables.

import { byId, html, reveal, setText } from "hclsim/dom.js";
import { lastStartedBy } from "hclsim/run.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Holding, Place } from "hclsim/types.js" */

const MOST_PLACES = 64;

export class Stores {
  /** For each store, the most characters that a place ever needs, so that none moves from cycle to cycle. */
  #rooms;

  /** @param {Page} page */
  constructor({ run, state, whileMounted }) {
    this.run = run;
    this.state = state;
    this.#rooms = run.data.history.stores.map(({ places }) => this.#roomFor(places));
    const explainFlags = () => state.change({ signal: run.data.design.flags, tab: "why" });
    byId("flags").addEventListener("click", explainFlags, whileMounted);
  }

  /** @param {Place[]} places */
  #roomFor(places) {
    const { texts } = this.run.data.history;
    let room = 0;
    for (const [name, holdings] of places) {
      for (const [, text] of holdings) room = Math.max(room, name.length + texts[text].length);
    }
    return room + 2;
  }

  /** The index of what a place holds in the current cycle. @param {Holding[]} holdings */
  #currentHolding(holdings) {
    return lastStartedBy(holdings, ([since]) => since, this.state.cycle - this.run.firstCycle);
  }

  /** @param {Place} place */
  #placeButton([name, holdings]) {
    const { texts } = this.run.data.history;
    const index = this.#currentHolding(holdings);
    const [since, textIndex, writer] = holdings[index];
    const value = texts[textIndex];
    const writtenIn = this.run.firstCycle + since - 1;
    const isNew = index > 0 && writtenIn === this.state.cycle - 1;
    let title = "Not written yet in this page";
    if (index > 0) {
      const [, earlierTextIndex] = holdings[index - 1];
      title = `Was ${texts[earlierTextIndex]}; written at the end of cycle ${writtenIn}`;
    }
    const button = html(
      "button",
      { class: "link place", title },
      html("span", { class: "name" }, isNew ? `${name}*` : name),
      html("span", { class: "word" }, value),
    );
    button.classList.toggle("changed", isNew);
    if (writer !== null) {
      button.addEventListener("click", () => this.state.change({ signal: writer, tab: "why", asked: writtenIn }));
    }
    return button;
  }

  /** Of very many places, those round the latest write. @param {Place[]} places */
  #placesToShow(places) {
    if (places.length <= MOST_PLACES) return places;
    let latestPlace = 0;
    let latestTime = -1;
    for (const [index, [, holdings]] of places.entries()) {
      const [since] = holdings[this.#currentHolding(holdings)];
      if (since > latestTime) {
        latestPlace = index;
        latestTime = since;
      }
    }
    const first = Math.max(0, Math.min(latestPlace - MOST_PLACES / 2, places.length - MOST_PLACES));
    return places.slice(first, first + MOST_PLACES);
  }

  paint() {
    const elements = [];
    for (const [index, { name, places }] of this.run.data.history.stores.entries()) {
      const shown = this.#placesToShow(places);
      const style = `--room: ${this.#rooms[index]}ch`;
      const grid = html("div", { class: "places", style }, ...shown.map((place) => this.#placeButton(place)));
      if (index === 0) {
        byId("register-file").replaceChildren(grid);
        continue;
      }
      const isCut = shown.length < places.length;
      elements.push(html("h3", {}, isCut ? `${name} (${shown.length} of ${places.length} used)` : name), grid);
    }
    byId("stores").replaceChildren(...elements);
    const changed = [...byId("stores").querySelectorAll(".changed")].at(-1);
    if (changed) reveal(byId("stores"), changed);
    this.#paintFlags();
  }

  #paintFlags() {
    const { run } = this;
    const { cycle } = this.state;
    const flags = run.value(run.data.design.flags, cycle);
    const areNew = cycle > run.firstCycle && flags !== run.value(run.data.design.flags, cycle - 1);
    setText(byId("flags"), areNew ? `${flags}*` : flags);
    byId("flags").classList.toggle("changed", areNew);
  }
}
