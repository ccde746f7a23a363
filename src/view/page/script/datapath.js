// Puts a cycle's values on the drawing.

import { abridged, byId, numberAt, setText, svg } from "./dom.js";
import { banks, data, decisionOf, equation, exprs, firedArm, isInUse, isSet, links, rows, rowsIn, signals, valueOf } from "./run.js";
import { change, view } from "./state.js";

const drawing = byId("datapath");

/** @param {string} name */
function drawn(name) {
  return [...drawing.querySelectorAll(`[data-${name}]`)].map((element) => ({ element, id: numberAt(element, name) ?? 0 }));
}

const cells = drawn("signal").map(({ element, id }) => ({
  element,
  signal: id,
  part: numberAt(element, "part"),
  value: element.querySelector(".value"),
  chooser: element.querySelector(".chooses"),
  isControl: element.querySelector(".inline") !== null,
}));
const wires = drawn("link").map(({ element, id }) => ({ element, id, ...links[id], layer: element.parentElement }));
const bankMarks = drawn("bank").map((mark) => ({ ...mark, title: mark.element.textContent }));
const captions = drawn("stage");

/** While it is shown, it takes the place of the paths in use. */
function shownTiming() {
  return view.tab === "timing" ? data.timing : null;
}

/** @param {number} link */
function isLit(link) {
  return shownTiming() === null && isInUse(link, view.cycle);
}

/** The selected signal as it is drawn, the links into it, and the signals that decide it now. */
function selection() {
  if (view.signal === null) return { home: null, inputs: [], deciders: /** @type {number[]} */ ([]) };
  const { home } = signals[view.signal];
  const part = cells.find((cell) => cell.signal === home)?.part;
  const inputs = wires.filter(({ to, field }) => to === part && (field === null || field === home));
  return { home, inputs, deciders: decisionOf(home, view.cycle).causes.map(([, cause]) => signals[cause].home) };
}

function paintWires() {
  const { home, inputs, deciders } = selection();
  for (const { element, id, signal, isBypass, layer } of wires) {
    const steers = layer?.id === "hidden-wires" && inputs.some((input) => input.id === id) && deciders.includes(signal ?? -1);
    const isCritical = shownTiming()?.links.includes(id) ?? false;
    const isSelected = home !== null && (signal === home || steers);
    element.classList.toggle("lit", isLit(id));
    element.classList.toggle("critical", isCritical);
    element.classList.toggle("bypass", isBypass);
    element.classList.toggle("selected", isSelected);
    // Links from one source overlap, and the one that matters must be on top.
    if (layer?.id === "wires") {
      const wanted = isSelected || isCritical ? byId("selected-wires") : isLit(id) ? byId(isBypass ? "bypass-wires" : "lit-wires") : layer;
      if (element.parentElement !== wanted) wanted.append(element);
    }
  }
}

/** The name of the signal that a multiplexer passes on. @param {number} signal */
function chosenName(signal) {
  const part = exprs[signals[signal].body ?? 0].parts?.[2 * firedArm(signal, view.cycle) + 1];
  const source = part === undefined ? undefined : exprs[part].signal;
  return source === undefined ? null : signals[source].name;
}

function paintCells() {
  const lit = wires.filter(({ id }) => isLit(id));
  const used = new Set(lit.map(({ signal }) => signal));
  const bypassed = new Set(lit.filter(({ isBypass, layer }) => isBypass && layer?.id === "wires").map(({ to }) => to));
  const { home, inputs } = selection();
  for (const { element, signal, part, value, chooser, isControl } of cells) {
    const { name } = signals[signal];
    const arrival = shownTiming()?.steps.find(([step]) => step === signal)?.[1];
    const text = arrival === undefined || isControl ? valueOf(signal, view.cycle) : `${arrival}ps`;
    setText(value, abridged(text, numberAt(value, "room") ?? 0));
    element.classList.toggle("critical", arrival !== undefined);
    element.classList.toggle("used", used.has(signal) || name === "Stat");
    element.classList.toggle("selected", signal === home);
    element.classList.toggle("feeds", inputs.some((input) => input.signal === signal));
    element.classList.toggle("asserted", isControl && isSet(signal, view.cycle));
    element.classList.toggle("forwards", part !== null && bypassed.has(part));
    if (chooser) {
      const source = used.has(signal) ? chosenName(signal) : null;
      setText(chooser, source === null ? name : abridged(`${name} ← ${source}`, 19));
    }
  }
}

function paintRegisters() {
  for (const { element, id, title } of bankMarks) {
    const [stalls, bubbles] = [isSet(banks[id].stall, view.cycle), isSet(banks[id].bubble, view.cycle)];
    const mark = bubbles ? (stalls ? "both!" : "bubble") : stalls ? "stall" : "";
    setText(element, `${title} ${mark}`.trim());
    element.parentElement?.classList.toggle("stalls", stalls);
    element.parentElement?.classList.toggle("bubbles", bubbles);
  }
}

function paintCaptions() {
  const occupied = rowsIn(view.cycle);
  for (const { element, id } of captions) {
    const row = rows[occupied[id]];
    const text = row?.address ? row.text : row ? `bubble: ${row.notes.replace(/ at .*/, "")}` : "empty";
    const room = numberAt(element, "room") ?? 0;
    setText(element, text.length > room ? `${text.slice(0, room - 1)}…` : text);
    element.classList.toggle("empty", !row?.address);
  }
}

export function paintDatapath() {
  paintWires();
  paintCells();
  paintRegisters();
  paintCaptions();
}

/** @param {EventTarget | null} target */
function signalAt(target) {
  const link = numberAt(target, "link");
  return link === null ? numberAt(target, "signal") : links[link].signal;
}

/** A block opens its gates, and anything else its explanation. @param {Event} event */
function inspect({ target }) {
  const signal = signalAt(target);
  if (signal === null) return change({ signal, tab: "pipeline" });
  const isOnBlock = target instanceof Element && target.matches(".logic :not(.value)");
  change({ signal, tab: isOnBlock && signals[signal].body !== null ? "gates" : "why" });
}

export function wireDatapath() {
  drawing.addEventListener("click", inspect);
  drawing.addEventListener("keydown", (event) => event.key === "Enter" && inspect(event));
  const tip = svg("title", {});
  drawing.addEventListener("mousemove", ({ target }) => {
    const signal = signalAt(target);
    const owner = target instanceof Element ? target.closest(".cell, .wire") : null;
    if (signal === null || owner === null) return;
    setText(tip, equation(signal, view.cycle));
    if (tip.parentElement !== owner) owner.append(tip);
  });
}
