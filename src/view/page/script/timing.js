// The critical path as a list.

import { html } from "hclsim/dom.js";

/** @import { Run } from "hclsim/run.js" */

/** @param {number} time @param {Node | string} what @param {string} where */
function timingRow(time, what, where) {
  return html("tr", {}, html("td", {}, `${time} ps`), html("td", {}, what), html("td", { class: "faint" }, where));
}

/** @param {Run} run */
export function criticalPathTable(run) {
  if (run.data.timing === null) return html("p", {}, "This design is too large to be timed.");
  const { steps, end, arrival, period } = run.data.timing;
  const table = html("table", {});
  for (const [signal, time] of steps) {
    const { name, statement, block } = run.signals[signal];
    const where = statement ? `line ${run.lineNumber(statement[0])}` : `from ${block}`;
    table.append(timingRow(time, html("button", { class: "link", "data-signal": signal }, name), where));
  }
  table.append(timingRow(arrival, `reaches ${end}`, ""));
  table.append(timingRow(period, "loaded", ""));
  const summary = html(
    "p",
    {},
    html("b", {}, `The clock period is ${period} ps.`),
    " This is the slowest way through the gates, whatever the program. The delays are a teaching model, as in ",
    html("code", {}, "hclsim timing"),
    ".",
  );
  return html("div", { class: "timing" }, summary, table);
}
