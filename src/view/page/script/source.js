// The HCL, with the arms that fire.

import { byId, html, numberAt, reveal, setText } from "./dom.js";
import { data, decisionOf, exprs, signals, valueOf } from "./run.js";
import { change, view } from "./state.js";

/** @import { Span } from "./types.js" */

const LINES_PER_CHUNK = 200;
const LINE_HEIGHT = 16;
const sourceText = data.design.text;
const sourcePane = byId("source");

/** @type {{start: number, element: HTMLElement, pieces: {start: number, element: HTMLElement}[]}[]} */
const sourceLines = [];
/** @type {{signal: number, element: HTMLElement}[]} */
const definedValues = [];
/** @type {Element[]} */
let firedMarks = [];
/** @type {number | null} */
let revealedSignal = null;

/** The line with this offset in it, counted from 1. @param {number} offset */
export function lineNumber(offset) {
  let [low, high] = [1, sourceLines.length];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (sourceLines[middle - 1].start <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** @param {Span} span */
function linesAt([start, end]) {
  return sourceLines.slice(lineNumber(start) - 1, lineNumber(end - 1));
}

/** Where the text is cut into pieces, and what the piece that starts there is. */
function findCuts() {
  /** @type {Map<number, number | "comment" | null>} */
  const cuts = new Map();
  /** @param {Span} span @param {number | "comment" | null} kind */
  const mark = ([start, end], kind) => {
    cuts.set(start, kind ?? cuts.get(start) ?? null);
    if (!cuts.has(end)) cuts.set(end, null);
  };
  for (const { 0: found, index } of sourceText.matchAll(/'[^']*'|#.*/g)) {
    if (found.startsWith("#")) mark([index, index + found.length], "comment");
  }
  for (const { span, signal } of exprs) if (signal !== undefined) mark(span, signal);
  for (const [basis, span] of data.history.decisions) if (basis === "arm" && span) mark(span, null);
  signals.forEach(({ name, statement }, signal) => {
    if (statement === null) return;
    const at = sourceText.slice(...statement).search(new RegExp(`\\b${name}\\b`));
    if (at >= 0) mark([statement[0] + at, statement[0] + at + name.length], signal);
  });
  return cuts;
}

export function buildSource() {
  const cuts = findCuts();
  let start = 0;
  for (const text of sourceText.replace(/\n$/, "").split("\n")) {
    const pieces = [];
    for (let from = 0, to = 1; to <= text.length; to++) {
      if (to < text.length && !cuts.has(start + to)) continue;
      const kind = cuts.get(start + from);
      const attributes = kind === "comment" ? { class: kind } : { "data-signal": kind };
      pieces.push({ start: start + from, element: html("span", attributes, text.slice(from, to)) });
      from = to;
    }
    const gutter = html("span", { class: "gutter" }, String(sourceLines.length + 1));
    const code = html("span", {}, ...pieces.map((piece) => piece.element));
    sourceLines.push({ start, pieces, element: html("div", { class: "line-of-code" }, gutter, html("span", { class: "mark" }), code) });
    start += text.length + 1;
  }
  signals.forEach(({ statement, body }, signal) => {
    if (statement === null || body === null) return;
    const element = html("button", { class: "link now", "data-signal": signal, title: "Why?" });
    linesAt(statement)[0].element.append(element);
    definedValues.push({ signal, element });
  });
  // The browser lays out only the chunks in sight, which keeps a file of thousands of arms quick.
  for (let at = 0; at < sourceLines.length; at += LINES_PER_CHUNK) {
    const lines = sourceLines.slice(at, at + LINES_PER_CHUNK).map((line) => line.element);
    sourcePane.append(html("div", { class: "chunk", style: `height: ${lines.length * LINE_HEIGHT}px` }, ...lines));
  }
  // A classic file starts with a hundred lines of declarations.
  const firstDefinition = Math.min(...definedValues.map(({ signal }) => lineNumber(signals[signal].statement?.[0] ?? 0)));
  sourcePane.scrollTop = (firstDefinition - 2) * LINE_HEIGHT;
  sourcePane.addEventListener("click", ({ target }) => {
    const signal = numberAt(target, "signal");
    if (signal === null) return;
    revealedSignal = signal;
    change(target instanceof HTMLButtonElement ? { signal, tab: "why" } : { signal });
  });
}

function paintArms() {
  for (const element of firedMarks) {
    if (element.matches(".mark")) setText(element, "");
    else element.classList.remove("fired");
  }
  firedMarks = [];
  for (const { signal, element } of definedValues) {
    setText(element, valueOf(signal, view.cycle));
    const { basis, span } = decisionOf(signal, view.cycle);
    if (basis !== "arm" || span === null) continue;
    const lines = linesAt(span);
    const pieces = lines.flatMap((line) => line.pieces).filter(({ start }) => start >= span[0] && start < span[1]);
    for (const piece of pieces) piece.element.classList.add("fired");
    setText(lines[0].element.children[1], "▸");
    firedMarks.push(lines[0].element.children[1], ...pieces.map((piece) => piece.element));
  }
}

/** @type {number | null} */
let markedSignal = null;

function paintSelection() {
  if (view.signal !== markedSignal) {
    markedSignal = view.signal;
    for (const element of sourcePane.querySelectorAll(".selected, .named")) element.classList.remove("selected", "named");
    for (const name of sourcePane.querySelectorAll(`span[data-signal="${view.signal}"]`)) name.classList.add("named");
    const statement = view.signal === null ? null : signals[view.signal].statement;
    for (const line of statement ? linesAt(statement) : []) line.element.classList.add("selected");
  }
  if (view.signal !== revealedSignal && view.signal !== null) {
    const { statement } = signals[view.signal];
    const whole = statement ? linesAt(statement) : [];
    const arm = decisionOf(view.signal, view.cycle).span;
    const lines = arm && whole.length * LINE_HEIGHT > sourcePane.clientHeight ? linesAt(arm) : whole;
    const first = lines[0]?.element ?? sourcePane.querySelector(".named");
    if (first) reveal(sourcePane, first, lines.at(-1)?.element);
  }
  revealedSignal = view.signal;
}

export function paintSource() {
  paintArms();
  paintSelection();
}
