// Looks things up in the recorded run. A cycle here is the number that the user sees.

import { byId } from "./dom.js";
import { hasBit, unpack } from "./packing.js";

/** @import { Data, Expr, Line, Span } from "./types.js" */

/** @type {Data} */
export const data = JSON.parse(byId("data").textContent ?? "");
export const { signals, exprs, links, banks } = data.design;
export const firstCycle = data.history.first;
export const lastCycle = firstCycle + data.history.length - 1;

const { columnCount } = data.history;
const columns = unpack(data.history.columns, columnCount * data.history.length);

/** @param {number} column @param {number} cycle */
function entry(column, cycle) {
  return columns[column * data.history.length + cycle - firstCycle];
}

/** @param {number} cycle */
export function isRecorded(cycle) {
  return cycle >= firstCycle && cycle <= lastCycle;
}

/** @param {number} signal @param {number} cycle */
export function valueOf(signal, cycle) {
  return data.history.texts[entry(signal, cycle)];
}

/** @param {number} signal @param {number} cycle */
export function equation(signal, cycle) {
  return `${signals[signal].name} = ${valueOf(signal, cycle)}`;
}

/** @param {number | null} signal @param {number} cycle */
export function isSet(signal, cycle) {
  return signal !== null && valueOf(signal, cycle) !== "0";
}

/** Null for a constant, and for a value that was not recorded. @param {Expr} expr @param {number} cycle */
export function exprValue(expr, cycle) {
  if (expr.signal !== undefined) return valueOf(expr.signal, cycle);
  return expr.inner === undefined ? null : valueOf(signals.length + expr.inner, cycle);
}

/** @param {number} signal @param {number} cycle */
export function decisionOf(signal, cycle) {
  const [basis, span, ago, causes, passedOver] = data.history.decisions[entry(columnCount - 1 - signals.length + signal, cycle)];
  return { basis, span, ago, causes, passedOver };
}

/** The index of the arm that gives a signal its value, or -1. @param {number} signal @param {number} cycle */
export function firedArm(signal, cycle) {
  const { basis, span } = decisionOf(signal, cycle);
  const { body } = signals[signal];
  if (basis !== "arm" || span === null || body === null) return -1;
  return (exprs[body].parts ?? []).findIndex((part) => exprs[part].span[0] >= span[0]) >> 1;
}

/** @param {number} link @param {number} cycle */
export function isInUse(link, cycle) {
  return hasBit(data.history.patterns[entry(columnCount - 1, cycle)], link);
}

/** The HCL at a span, on one line and without comments. @param {Span} span */
export function excerpt([start, end], most = 100) {
  const text = data.design.text.slice(start, end).replace(/#.*/g, "").replace(/\s+/g, " ");
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

/** @typedef {Line & {start: number}} Row */

/** @type {Row[]} */
export const rows = [];
const STAGE_COUNT = 5;
const occupants = new Int32Array(STAGE_COUNT * data.history.length).fill(-1);
for (const [start, index] of data.history.rows) {
  const [line, stages] = data.history.lines[index];
  stages.forEach((stage, after) => {
    occupants[STAGE_COUNT * (start + after) + stage] = rows.length;
  });
  rows.push({ ...line, start: firstCycle + start });
}

/** The index of the row in each stage, or -1. @param {number} cycle */
export function rowsIn(cycle) {
  const at = STAGE_COUNT * (cycle - firstCycle);
  return [...occupants.subarray(at, at + STAGE_COUNT)];
}
