// Puts a cycle's values on the drawing.

import { abridged, byId, numberAt, setText, svg } from "hclsim/dom.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Row } from "hclsim/run.js" */
/** @import { LinkData } from "hclsim/types.js" */

/** @typedef {LinkData & {element: Element, id: number, isHidden: boolean}} Wire */

/**
 * @typedef {object} Selection
 * @property {number | null} home The selected signal as it is drawn.
 * @property {Wire[]} inputs The wires into it.
 * @property {(number | null)[]} deciders The signals that decide it now.
 */

/** How many characters fit in a wide multiplexer. */
const CHOOSER_ROOM = 19;

/** The elements of the drawing that have this `data-` attribute, each with its number. @param {string} name */
function drawn(name) {
  const elements = [...byId("datapath").querySelectorAll(`[data-${name}]`)];
  return elements.map((element) => ({ element, id: numberAt(element, name) ?? 0 }));
}

/** What a pipeline register holds now, if not a newly loaded instruction. @param {Row | undefined} row @param {number} cycle */
function holdingMark(row, cycle) {
  if (!row?.address) return "bubble";
  return row.cells[cycle - row.start].endsWith("*") ? "held" : "";
}

/** What a register does at the next clock edge, if it does not load. @param {boolean} stalls @param {boolean} bubbles */
function nextMark(stalls, bubbles) {
  if (stalls && bubbles) return "both!";
  if (stalls) return "stall";
  if (bubbles) return "bubble";
  return "";
}

/** What a stage holds. @param {Row | undefined} row */
function captionText(row) {
  if (!row) return "empty";
  if (row.address) return row.text;
  return `bubble: ${row.notes.replace(/ at .*/, "")}`;
}

export class Drawing {
  #tooltip = svg("title", {});

  /** @param {Page} page */
  constructor({ run, state, whileMounted }) {
    this.run = run;
    this.state = state;
    this.cells = drawn("signal").map(({ element, id }) => ({
      element,
      signal: id,
      part: numberAt(element, "part"),
      value: element.querySelector(".value"),
      chooser: element.querySelector(".chooses"),
      isControl: element.querySelector(".inline") !== null,
    }));
    /** @type {Wire[]} */
    this.wires = drawn("link").map(({ element, id }) => ({
      ...run.data.design.links[id],
      element,
      id,
      isHidden: element.parentElement?.id === "hidden-wires",
    }));
    this.registers = drawn("bank");
    this.nextCycleTags = drawn("next");
    this.captions = drawn("stage");

    /** @param {KeyboardEvent} event */
    const pressKey = ({ key, target }) => {
      if (key === "Enter") this.#inspect(target);
    };
    const drawing = byId("datapath");
    drawing.addEventListener("click", ({ target }) => this.#inspect(target), whileMounted);
    drawing.addEventListener("keydown", pressKey, whileMounted);
    drawing.addEventListener("mousemove", ({ target }) => this.#showTooltip(target), whileMounted);
  }

  /** @param {EventTarget | null} target */
  #signalAt(target) {
    const link = numberAt(target, "link");
    return link === null ? numberAt(target, "signal") : this.run.data.design.links[link].signal;
  }

  /** A block opens its gates, and anything else its explanation. @param {EventTarget | null} target */
  #inspect(target) {
    const signal = this.#signalAt(target);
    if (signal === null) {
      this.state.change({ signal, tab: "pipeline" });
      return;
    }
    const isOnBlock = target instanceof Element && target.matches(".logic :not(.value)");
    const hasGates = this.run.signals[signal].body !== null;
    this.state.change({ signal, tab: isOnBlock && hasGates ? "gates" : "why" });
  }

  /** @param {EventTarget | null} target */
  #showTooltip(target) {
    const signal = this.#signalAt(target);
    const owner = target instanceof Element ? target.closest(".cell, .wire") : null;
    if (signal === null || owner === null) return;
    setText(this.#tooltip, this.run.equation(signal, this.state.cycle));
    if (this.#tooltip.parentElement !== owner) owner.append(this.#tooltip);
  }

  /** While it is shown, it takes the place of the paths in use. */
  #shownTiming() {
    return this.state.tab === "timing" ? this.run.data.timing : null;
  }

  /** @param {Wire} wire */
  #isLit(wire) {
    return this.#shownTiming() === null && this.run.isInUse(wire.id, this.state.cycle);
  }

  /** @returns {Selection} */
  #selection() {
    const { run, state } = this;
    if (state.signal === null) return { home: null, inputs: [], deciders: [] };
    const { home } = run.signals[state.signal];
    const part = this.cells.find((cell) => cell.signal === home)?.part;
    const inputs = this.wires.filter(({ to, field }) => to === part && (field === null || field === home));
    const deciders = run.decision(home, state.cycle).causes.map(([, cause]) => run.signals[cause].home);
    return { home, inputs, deciders };
  }

  paint() {
    const selection = this.#selection();
    for (const wire of this.wires) this.#paintWire(wire, selection);
    this.#paintCells(selection);
    this.#paintRegisters();
    this.#paintNextCycleTags();
    this.#paintCaptions();
  }

  /** @param {Wire} wire @param {Selection} selection */
  #paintWire(wire, { home, inputs, deciders }) {
    const { element } = wire;
    const isLit = this.#isLit(wire);
    const isCritical = this.#shownTiming()?.links.includes(wire.id) ?? false;
    const steers = wire.isHidden && inputs.includes(wire) && deciders.includes(wire.signal);
    const isSelected = home !== null && (wire.signal === home || steers);
    element.classList.toggle("lit", isLit);
    element.classList.toggle("critical", isCritical);
    element.classList.toggle("bypass", wire.isBypass);
    element.classList.toggle("selected", isSelected);
    if (wire.isHidden) return;

    // Links from one source overlap, and the one that matters must be on top.
    let layer = "wires";
    if (isSelected || isCritical) layer = "selected-wires";
    else if (isLit && wire.isBypass) layer = "bypass-wires";
    else if (isLit) layer = "lit-wires";
    if (element.parentElement?.id !== layer) byId(layer).append(element);
  }

  /** @param {Selection} selection */
  #paintCells({ home, inputs }) {
    const { run } = this;
    const { cycle } = this.state;
    const lit = this.wires.filter((wire) => this.#isLit(wire));
    const used = new Set(lit.map((wire) => wire.signal));
    const bypasses = lit.filter((wire) => wire.isBypass && !wire.isHidden);
    const forwardingParts = new Set(bypasses.map((wire) => wire.to));
    const arrivals = new Map(this.#shownTiming()?.steps);
    for (const { element, signal, part, value, chooser, isControl } of this.cells) {
      const showsArrival = arrivals.has(signal) && !isControl;
      const text = showsArrival ? `${arrivals.get(signal)}ps` : run.value(signal, cycle);
      setText(value, abridged(text, numberAt(value, "room") ?? 0));
      element.classList.toggle("critical", arrivals.has(signal));
      element.classList.toggle("used", used.has(signal) || signal === run.data.design.status);
      element.classList.toggle("selected", signal === home);
      element.classList.toggle("feeds", inputs.some((input) => input.signal === signal));
      element.classList.toggle("asserted", isControl && run.isSet(signal, cycle));
      element.classList.toggle("forwards", part !== null && forwardingParts.has(part));
      if (chooser) setText(chooser, used.has(signal) ? this.#nameWithChoice(signal) : run.signals[signal].name);
    }
  }

  /** A multiplexer's name, and that of the signal that it passes on. @param {number} signal */
  #nameWithChoice(signal) {
    const { run } = this;
    const { name, body } = run.signals[signal];
    const arm = run.firedArm(signal, this.state.cycle);
    if (body === null || arm < 0) return name;
    const source = run.partsOf(run.exprs[body])[2 * arm + 1].signal;
    if (source === undefined) return name;
    return abridged(`${name} ← ${run.signals[source].name}`, CHOOSER_ROOM);
  }

  #paintRegisters() {
    const { cycle } = this.state;
    const occupants = this.run.rowsIn(cycle);
    for (const { element, id } of this.registers) {
      const mark = holdingMark(this.run.rows[occupants[id]], cycle);
      setText(element, mark);
      element.parentElement?.classList.toggle("held", mark === "held");
      element.parentElement?.classList.toggle("bubble", mark === "bubble");
    }
  }

  #paintNextCycleTags() {
    const { run } = this;
    const { cycle } = this.state;
    for (const { element, id } of this.nextCycleTags) {
      const { stall, bubble } = run.data.design.banks[id];
      const mark = nextMark(run.isSet(stall, cycle), run.isSet(bubble, cycle));
      setText(element.querySelector("text"), mark && `next: ${mark}`);
      element.classList.toggle("set", mark !== "");
    }
  }

  #paintCaptions() {
    const occupants = this.run.rowsIn(this.state.cycle);
    for (const { element, id } of this.captions) {
      const row = this.run.rows[occupants[id]];
      const text = captionText(row);
      const room = numberAt(element, "room") ?? 0;
      setText(element, text.length > room ? `${text.slice(0, room - 1)}…` : text);
      element.classList.toggle("empty", !row?.address);
    }
  }
}
