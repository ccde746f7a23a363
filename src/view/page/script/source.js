// The HCL, with the arms that fire.

import { byId, html, numberAt, onResize, reveal, setText } from "hclsim/dom.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Run } from "hclsim/run.js" */
/** @import { Span } from "hclsim/types.js" */

/** @typedef {number | "comment" | null} PieceKind A signal's name, a comment, or other text. */
/** @typedef {{start: number, element: HTMLElement}} Piece */
/** @typedef {{element: HTMLElement, mark: HTMLElement, pieces: Piece[]}} SourceLine */

const LINES_PER_CHUNK = 200;
const LINE_HEIGHT = 16;

/** Where the text is cut into pieces, and what the piece that starts there is. @param {Run} run */
function findCuts(run) {
  const { text } = run.data.design;
  /** @type {Map<number, PieceKind>} */
  const cuts = new Map();
  /** @param {Span} span @param {PieceKind} kind */
  function cutOut([start, end], kind) {
    if (kind !== null || !cuts.has(start)) cuts.set(start, kind);
    if (!cuts.has(end)) cuts.set(end, null);
  }

  // Quotations are matched so that a `#` in one starts no comment.
  for (const match of text.matchAll(/'[^']*'|#.*/g)) {
    if (match[0].startsWith("#")) cutOut([match.index, match.index + match[0].length], "comment");
  }
  for (const { span, signal } of run.exprs) {
    if (signal !== undefined) cutOut(span, signal);
  }
  for (const [basis, span] of run.data.history.decisions) {
    if (basis === "arm" && span) cutOut(span, null);
  }
  for (const [signal, { name, statement }] of run.signals.entries()) {
    if (statement === null) continue;
    const offset = text.slice(...statement).search(new RegExp(`\\b${name}\\b`));
    const start = statement[0] + offset;
    if (offset >= 0) cutOut([start, start + name.length], signal);
  }
  return cuts;
}

/**
 * @param {{start: number, text: string}} line
 * @param {number} number
 * @param {Map<number, PieceKind>} cuts
 * @returns {SourceLine}
 */
function buildLine({ start, text }, number, cuts) {
  const pieces = [];
  const code = html("span", {});
  let from = 0;
  for (let to = 1; to <= text.length; to++) {
    if (to < text.length && !cuts.has(start + to)) continue;
    const kind = cuts.get(start + from);
    const attributes = kind === "comment" ? { class: kind } : { "data-signal": kind };
    const element = html("span", attributes, text.slice(from, to));
    pieces.push({ start: start + from, element });
    code.append(element);
    from = to;
  }
  const gutter = html("span", { class: "gutter" }, String(number));
  const mark = html("span", { class: "mark" });
  return { element: html("div", { class: "line-of-code" }, gutter, mark, code), mark, pieces };
}

export class Source {
  #pane = byId("source");
  #lines;
  /** The value beside each definition. @type {{signal: number, element: HTMLElement}[]} */
  #values = [];
  /** @type {HTMLElement[]} */
  #firedMarks = [];
  /** @type {HTMLElement[]} */
  #firedPieces = [];
  /** @type {number | null} */
  #highlightedSignal = null;
  /** @type {number | null} */
  #revealedSignal = null;

  /** @param {Page} page */
  constructor({ run, state, whileMounted }) {
    this.run = run;
    this.state = state;
    const cuts = findCuts(run);
    this.#lines = run.sourceLines.map((line, index) => buildLine(line, index + 1, cuts));
    let firstDefinitionLine = Infinity;
    for (const [signal, { statement, body }] of run.signals.entries()) {
      if (statement === null || body === null) continue;
      const element = html("button", { class: "link now", "data-signal": signal, title: "Why?" });
      const line = run.lineNumber(statement[0]);
      this.#lines[line - 1].element.append(element);
      this.#values.push({ signal, element });
      firstDefinitionLine = Math.min(firstDefinitionLine, line);
    }
    this.#fillPane();
    // A classic file starts with a hundred lines of declarations.
    this.#pane.scrollTop = (firstDefinitionLine - 2) * LINE_HEIGHT;
    this.#pane.addEventListener("click", ({ target }) => this.#select(target), whileMounted);
    onResize(this.#pane, () => this.#reveal(state.signal), whileMounted);
  }

  /** The browser lays out only the chunks in sight, which keeps a file of thousands of arms quick. */
  #fillPane() {
    this.#pane.replaceChildren();
    for (let first = 0; first < this.#lines.length; first += LINES_PER_CHUNK) {
      const lines = this.#lines.slice(first, first + LINES_PER_CHUNK).map((line) => line.element);
      const style = `height: ${lines.length * LINE_HEIGHT}px`;
      this.#pane.append(html("div", { class: "chunk", style }, ...lines));
    }
  }

  /** @param {EventTarget | null} target */
  #select(target) {
    const signal = numberAt(target, "signal");
    if (signal === null) return;
    // The text must not scroll away from under the pointer.
    this.#revealedSignal = signal;
    this.state.change(target instanceof HTMLButtonElement ? { signal, tab: "why" } : { signal });
  }

  /** @param {Span | null} span */
  #linesAt(span) {
    if (span === null) return [];
    const [start, end] = span;
    return this.#lines.slice(this.run.lineNumber(start) - 1, this.run.lineNumber(end - 1));
  }

  paint() {
    const { signal } = this.state;
    this.#paintValuesAndArms();
    if (signal !== this.#highlightedSignal) this.#highlight(signal);
    if (signal !== this.#revealedSignal) this.#reveal(signal);
    this.#highlightedSignal = signal;
    this.#revealedSignal = signal;
  }

  #paintValuesAndArms() {
    for (const mark of this.#firedMarks) setText(mark, "");
    for (const piece of this.#firedPieces) piece.classList.remove("fired");
    this.#firedMarks = [];
    this.#firedPieces = [];
    for (const { signal, element } of this.#values) {
      setText(element, this.run.value(signal, this.state.cycle));
      const { basis, span } = this.run.decision(signal, this.state.cycle);
      if (basis === "arm" && span !== null) this.#markFired(span);
    }
  }

  /** @param {Span} arm */
  #markFired(arm) {
    const [start, end] = arm;
    const lines = this.#linesAt(arm);
    setText(lines[0].mark, "▸");
    this.#firedMarks.push(lines[0].mark);
    for (const piece of lines.flatMap((line) => line.pieces)) {
      if (piece.start < start || piece.start >= end) continue;
      piece.element.classList.add("fired");
      this.#firedPieces.push(piece.element);
    }
  }

  /** Marks a signal's statement, and every use of its name. @param {number | null} signal */
  #highlight(signal) {
    for (const element of this.#pane.querySelectorAll(".selected, .named")) {
      element.classList.remove("selected", "named");
    }
    if (signal === null) return;
    for (const name of this.#pane.querySelectorAll(`span[data-signal="${signal}"]`)) {
      name.classList.add("named");
    }
    for (const line of this.#linesAt(this.run.signals[signal].statement)) {
      line.element.classList.add("selected");
    }
  }

  /** Shows a signal's statement, or only the arm that fires if the whole is too long. @param {number | null} signal */
  #reveal(signal) {
    if (signal === null) return;
    let lines = this.#linesAt(this.run.signals[signal].statement);
    const arm = this.run.decision(signal, this.state.cycle).span;
    if (arm && lines.length * LINE_HEIGHT > this.#pane.clientHeight) lines = this.#linesAt(arm);
    const first = lines[0]?.element ?? this.#pane.querySelector(".named");
    if (first) reveal(this.#pane, first, lines.at(-1)?.element);
  }
}
