// The tree of `hclsim why`, opened a level at a time.

import { html } from "./dom.js";
import { decisionOf, equation, excerpt, firedArm, isRecorded, signals } from "./run.js";
import { lineNumber } from "./source.js";
import { change } from "./state.js";

/** @import { Span } from "./types.js" */

/** @param {Span | null} span */
function quoted(span) {
  return span ? `line ${lineNumber(span[0])}: \`${excerpt(span)}\`` : "";
}

/** @param {number} signal @param {number} cycle */
function reasonText(signal, cycle) {
  const { basis, span, ago } = decisionOf(signal, cycle);
  const { block } = signals[signal];
  return {
    arm: `from the arm on ${quoted(span)}`,
    "no arm": "because no arm is true",
    expression: `from ${quoted(span)}`,
    unit: `from the ${block}`,
    written: `from the ${block}, written at the end of cycle ${cycle - ago}`,
    loaded: `loaded into register ${block} at the end of cycle ${cycle - ago}`,
    bubbled: `a bubble that register ${block} took at the end of cycle ${cycle - ago}`,
    reset: "unchanged since the start",
    held: `held in register ${block} for a long time`,
  }[basis];
}

/** @param {number} signal @param {number} cycle */
function explanationBelow(signal, cycle) {
  const { causes, passedOver } = decisionOf(signal, cycle);
  const passed = passedOver.map(([span, names]) => `not ${quoted(span)} is false: ${names.map((name) => equation(name, cycle)).join(", ")}`);
  const unlisted = firedArm(signal, cycle) - passed.length;
  if (unlisted > 0) passed.push(`nor ${unlisted} more arms`);
  return [...causes.map(([ago, cause]) => explanation(cause, cycle - ago, ago > 0)), ...passed.map((text) => html("div", { class: "passed" }, text))];
}

/** @param {number} signal @param {number} cycle @param {boolean} isDated @returns {HTMLDetailsElement} */
function explanation(signal, cycle, isDated, isOpen = false) {
  if (!isRecorded(cycle)) {
    return html("details", { class: "leaf" }, html("summary", {}, `${signals[signal].name} in cycle ${cycle}, which is not in this page`));
  }
  const link = html("button", { class: "link equation", title: "Show this in the datapath" }, equation(signal, cycle));
  link.addEventListener("click", () => change({ signal, cycle }));
  const summary = html("summary", {}, link, `${isDated ? ` in cycle ${cycle}` : ""}, ${reasonText(signal, cycle)}`);
  const details = html("details", { class: decisionOf(signal, cycle).causes.length === 0 ? "leaf" : null }, summary);
  const fill = () => details.children.length === 1 && details.append(...explanationBelow(signal, cycle));
  details.addEventListener("toggle", fill);
  if (isOpen) fill();
  details.open = isOpen;
  return details;
}

/** @param {number} signal @param {number} cycle */
export function whyOf(signal, cycle) {
  return html("div", { class: "why" }, explanation(signal, cycle, true, true));
}
