// Looks things up in the recorded run. A cycle here is the number that the user sees.

import { Logic } from "hclsim/logic.js";
import { hasBit, unpack } from "hclsim/packing.js";

/** @import { DiagramLine, DrawnSignal, PageData, Place } from "hclsim/types.js" */
/** @typedef {DiagramLine & {start: number}} Row */
/** @typedef {"hex" | "decimal"} Radix */

/** Their places among the stores. */
export const REGISTER_FILE = 0;
export const MEMORY = 1;

/**
 * The index of the last item that starts at or before `position`, or 0. They must be in order.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => number} startOf
 * @param {number} position
 */
export function lastStartedBy(items, startOf, position) {
  let low = 0;
  let high = items.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (startOf(items[middle]) <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** @extends {Logic<DrawnSignal>} */
export class Run extends Logic {
  /** Of every word and address that this gives as text. @type {Radix} */
  radix = "hex";
  #columns;
  /** A design with no pipeline has one, for the whole instruction. */
  #stageCount;
  /** For each cycle and stage, the index of a row, or -1. */
  #occupants;

  /** @param {PageData} data */
  constructor(data) {
    const { design, history } = data;
    super(design);
    this.data = data;
    this.firstCycle = history.first;
    this.lastCycle = history.first + history.length - 1;
    this.#columns = unpack(history.columns, history.columnCount * history.length);

    /** @type {Row[]} */
    this.rows = [];
    this.#stageCount = Math.max(1, design.stages.length);
    this.#occupants = new Int32Array(this.#stageCount * history.length).fill(-1);
    for (const [start, lineIndex] of history.rows) {
      const line = history.lines[lineIndex];
      for (const [cyclesLater, stage] of line.stages.entries()) {
        this.#occupants[this.#stageCount * (start + cyclesLater) + stage] = this.rows.length;
      }
      this.rows.push({ ...line, start: this.firstCycle + start });
    }

    /** The lines of the HCL. @type {{start: number, text: string}[]} */
    this.sourceLines = [];
    let start = 0;
    for (const text of design.text.replace(/\n$/, "").split("\n")) {
      this.sourceLines.push({ start, text });
      start += text.length + 1;
    }
  }

  /** @param {number} column @param {number} cycle */
  #entry(column, cycle) {
    return this.#columns[column * this.data.history.length + cycle - this.firstCycle];
  }

  /** @param {number} cycle */
  isRecorded(cycle) {
    return cycle >= this.firstCycle && cycle <= this.lastCycle;
  }

  /** The data has words in hex only, which keeps the page small. @param {string} text A value or an address. */
  inRadix(text) {
    if (this.radix === "hex") return text;
    if (text.startsWith("-0x")) return `-${BigInt(text.slice(1))}`;
    if (!text.startsWith("0x")) return text;
    return String(BigInt.asIntN(8 * this.data.design.wordBytes, BigInt(text)));
  }

  /** @param {number} index Into the history's texts. */
  text(index) {
    return this.inRadix(this.data.history.texts[index]);
  }

  /** @param {number} signal @param {number} cycle */
  value(signal, cycle) {
    return this.text(this.#entry(signal, cycle));
  }

  /** The index of what a place holds. @param {Place} place @param {number} cycle */
  holdingIndex({ holdings }, cycle) {
    return lastStartedBy(holdings, ([since]) => since, cycle - this.firstCycle);
  }

  /** What a place holds, and the write that put it there if that is in the page. @param {Place} place @param {number} cycle */
  holding(place, cycle) {
    const index = this.holdingIndex(place, cycle);
    const [since, text, writer, returnsTo] = place.holdings[index];
    if (index === 0) return { value: this.text(text), write: null, returnsTo };
    const [, earlierText] = place.holdings[index - 1];
    const write = { cycle: this.firstCycle + since - 1, signal: writer, replaced: this.text(earlierText) };
    return { value: this.text(text), write, returnsTo };
  }

  /** @param {number} signal @param {number} cycle */
  equation(signal, cycle) {
    return `${this.signals[signal].name} = ${this.value(signal, cycle)}`;
  }

  /** @param {number | null} signal @param {number} cycle */
  isSet(signal, cycle) {
    return signal !== null && this.value(signal, cycle) !== "0";
  }

  /** @param {number} signal @param {number} cycle */
  decision(signal, cycle) {
    const { columnCount, decisions } = this.data.history;
    const firstColumn = columnCount - 1 - this.signals.length;
    const [basis, span, ago, causes, passedOver] = decisions[this.#entry(firstColumn + signal, cycle)];
    return { basis, span, ago, causes, passedOver };
  }

  /** The index of the arm that gives a signal its value, or -1. @param {number} signal @param {number} cycle */
  firedArm(signal, cycle) {
    const { basis, span } = this.decision(signal, cycle);
    const { body } = this.signals[signal];
    if (basis !== "arm" || span === null || body === null) return -1;
    const parts = this.exprs[body].parts ?? [];
    const condition = parts.findIndex((part) => this.exprs[part].span[0] >= span[0]);
    return Math.floor(condition / 2);
  }

  /** @param {number} link @param {number} cycle */
  isInUse(link, cycle) {
    const { columnCount, patterns } = this.data.history;
    return hasBit(patterns[this.#entry(columnCount - 1, cycle)], link);
  }

  /** The index of the row in each stage, or -1. @param {number} cycle */
  rowsIn(cycle) {
    const first = this.#stageCount * (cycle - this.firstCycle);
    return [...this.#occupants.subarray(first, first + this.#stageCount)];
  }

  /** The instruction that could write a store in a cycle, or "" if that is not known. @param {number} store @param {number} cycle */
  writingInstruction(store, cycle) {
    if (store > MEMORY || !this.isRecorded(cycle)) return "";
    const stage = store === MEMORY ? this.data.design.memoryStage : this.#stageCount - 1;
    return this.rows[this.rowsIn(cycle)[stage]]?.text ?? "";
  }

  /** The line of the HCL with this offset in it, counted from 1. @param {number} offset */
  lineNumber(offset) {
    return lastStartedBy(this.sourceLines, (line) => line.start, offset) + 1;
  }
}
