// The pipeline diagram, round the current cycle.

import { html } from "./dom.js";
import { firstCycle, lastCycle, rows, rowsIn } from "./run.js";

/** @import { Row } from "./run.js" */

const CYCLES_BEFORE = 4;
const CYCLES_SHOWN = 8;

/** @param {Row} row @param {number[]} cycles @param {number} now */
function diagramRow({ address, text, cells, notes, start }, cycles, now) {
  const boxes = cycles.map((cycle) => {
    const cell = cells[cycle - start] ?? "";
    const kind = cell === "" ? "" : cell === "x" ? "cancelled" : cell.endsWith("*") ? "stage stalled" : "stage";
    return html("td", { class: `${kind} ${cycle === now ? "current" : ""}`, "data-cycle": cycle }, cell);
  });
  const label = html("td", { class: "instruction", "data-cycle": start }, text);
  return html("tr", { class: address ? null : "bubble", title: `${address} ${text} ${notes}` }, label, ...boxes, html("td", { class: "notes" }, notes));
}

/** @param {number} now */
export function diagramAround(now) {
  const from = Math.max(firstCycle, Math.min(now - CYCLES_BEFORE, lastCycle - CYCLES_SHOWN + 1));
  const cycles = Array.from({ length: Math.min(CYCLES_SHOWN, lastCycle - from + 1) }, (_, at) => from + at);
  const shown = [...new Set(cycles.flatMap(rowsIn))].filter((row) => row >= 0).sort((a, b) => a - b);
  const label = (/** @type {number} */ cycle) => (cycle < 100 || cycle === now ? String(cycle) : String(cycle).slice(-2));
  const numbers = cycles.map((cycle) => html("th", { class: cycle === now ? "current" : null, "data-cycle": cycle }, label(cycle)));
  const heading = html("tr", {}, html("th", { class: "instruction" }, "cycle"), ...numbers, html("th", {}));
  return html("table", { class: "diagram" }, heading, ...shown.map((row) => diagramRow(rows[row], cycles, now)));
}
