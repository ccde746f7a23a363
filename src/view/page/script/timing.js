// The critical path as a list.

import { html } from "./dom.js";
import { data, signals } from "./run.js";
import { lineNumber } from "./source.js";

/** @param {number} time @param {Node | string} what @param {string} where */
function timingRow(time, what, where) {
  return html("tr", {}, html("td", {}, `${time} ps`), html("td", {}, what), html("td", { class: "faint" }, where));
}

export function criticalPathTable() {
  if (data.timing === null) return html("p", {}, "This design is too large to be timed.");
  const { steps, end, arrival, period } = data.timing;
  const signalRows = steps.map(([signal, time]) => {
    const { name, statement, block } = signals[signal];
    return timingRow(time, html("button", { class: "link", "data-signal": signal }, name), statement ? `line ${lineNumber(statement[0])}` : `from ${block}`);
  });
  return html(
    "div",
    { class: "timing" },
    html("p", {}, html("b", {}, `The clock period is ${period} ps.`), " This is the slowest way through the gates, whatever the program. The delays are a teaching model, as in ", html("code", {}, "hclsim timing"), "."),
    html("table", {}, ...signalRows, timingRow(arrival, `reaches ${end}`, ""), timingRow(period, "loaded", "")),
  );
}
