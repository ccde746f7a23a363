// The pipeline diagram, round the current cycle.

import { html } from "hclsim/dom.js";

/** @import { Row, Run } from "hclsim/run.js" */

const CYCLES_BEFORE = 4;
const CYCLES_SHOWN = 8;

/** @param {string} cell */
function cellClass(cell) {
  if (cell === "") return "";
  if (cell === "x") return "cancelled";
  return cell.endsWith("*") ? "stage stalled" : "stage";
}

/** @param {Row} row @param {number[]} cycles @param {number} now */
function diagramRow({ address, text, cells, notes, start }, cycles, now) {
  const row = html("tr", { class: address ? null : "bubble", title: `${address} ${text} ${notes}` });
  row.append(html("td", { class: "instruction", "data-cycle": start }, text));
  for (const cycle of cycles) {
    const cell = cells[cycle - start] ?? "";
    const box = html("td", { class: cellClass(cell), "data-cycle": cycle }, cell);
    box.classList.toggle("current", cycle === now);
    row.append(box);
  }
  row.append(html("td", { class: "notes" }, notes));
  return row;
}

/** @param {number[]} cycles @param {number} now */
function headingRow(cycles, now) {
  const row = html("tr", {}, html("th", { class: "instruction" }, "cycle"));
  for (const cycle of cycles) {
    // The other columns have room for two digits.
    const label = cycle === now ? String(cycle) : String(cycle).slice(-2);
    row.append(html("th", { class: cycle === now ? "current" : null, "data-cycle": cycle }, label));
  }
  row.append(html("th", {}));
  return row;
}

/** @param {Run} run @param {number} now */
export function diagramAround(run, now) {
  const first = Math.max(run.firstCycle, Math.min(now - CYCLES_BEFORE, run.lastCycle - CYCLES_SHOWN + 1));
  const last = Math.min(run.lastCycle, first + CYCLES_SHOWN - 1);
  /** @type {number[]} */
  const cycles = [];
  for (let cycle = first; cycle <= last; cycle++) cycles.push(cycle);

  const occupants = new Set(cycles.flatMap((cycle) => run.rowsIn(cycle)));
  const shown = [...occupants].filter((row) => row >= 0).sort((a, b) => a - b);
  const rows = shown.map((row) => diagramRow(run.rows[row], cycles, now));
  return html("table", { class: "diagram" }, headingRow(cycles, now), ...rows);
}
