// The tree of `hclsim why`, opened a level at a time.

import { html } from "hclsim/dom.js";
import { REASONS, SENTENCES } from "hclsim/sentences.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Run } from "hclsim/run.js" */
/** @import { Span } from "hclsim/types.js" */

/** @param {string} sentence @param {Record<string, string | number>} values One for each `{name}` in it. */
function fill(sentence, values) {
  return sentence.replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

/** @param {Run} run @param {Span | null} span */
function quoted(run, span) {
  return span ? fill(SENTENCES.quotation, { line: run.lineNumber(span[0]), text: run.excerpt(span) }) : "";
}

/** @param {Run} run @param {number} signal */
function readOf(run, signal) {
  const read = run.data.design.reads.find((read) => read.signal === signal);
  return read && read.store !== null ? { ...read, store: read.store } : null;
}

/** Names the instruction that wrote what a signal reads. @param {Run} run @param {number} signal @param {number} cycle Of the write. */
function byWhom(run, signal, cycle) {
  const read = readOf(run, signal);
  const instruction = read && run.writingInstruction(read.store, cycle);
  return instruction ? fill(SENTENCES.by, { instruction: `\`${instruction}\`` }) : "";
}

/** The last write in the page to what a signal reads from a store. @param {Run} run @param {number} signal @param {number} cycle */
function lastWrite(run, signal, cycle) {
  const read = readOf(run, signal);
  if (!read || (read.enable !== null && !run.isSet(read.enable, cycle))) return null;
  // A register is shown by its name, and any other address as a number.
  const shown = run.value(read.address, cycle);
  const { places } = run.data.history.stores[read.store];
  const place = places.find(({ name, address }) => name === shown || address === Number(shown));
  return place ? run.holding(place, cycle).write : null;
}

/**
 * The recorded decision looks back only so far for a write, but the stores know of all in the page.
 * @param {Run} run
 * @param {number} signal
 * @param {number} cycle
 * @returns {ReturnType<Run["decision"]>}
 */
function fullDecision(run, signal, cycle) {
  const decision = run.decision(signal, cycle);
  const write = decision.basis === "unit" ? lastWrite(run, signal, cycle) : null;
  if (write === null || write.signal === null) return decision;
  const ago = cycle - write.cycle;
  return { ...decision, basis: "written", ago, causes: [[ago, write.signal], ...decision.causes] };
}

/** @param {Run} run @param {number} signal @param {number} cycle @returns {string} */
function reasonText(run, signal, cycle) {
  const { basis, span, ago } = fullDecision(run, signal, cycle);
  const { block } = run.signals[signal];
  const sentence = fill(REASONS[basis], { quotation: quoted(run, span), block, cycle: cycle - ago });
  return basis === "written" ? sentence + byWhom(run, signal, cycle - ago) : sentence;
}

/**
 * Adds a value's causes under it, and the arms that did not fire, unless they are there already.
 * @param {Page} page
 * @param {HTMLDetailsElement} details
 * @param {number} signal
 * @param {number} cycle
 */
function addCauses(page, details, signal, cycle) {
  const { run } = page;
  if (details.children.length > 1) return;
  const { causes, passedOver } = fullDecision(run, signal, cycle);
  for (const [ago, cause] of causes) {
    details.append(explanation(page, cause, cycle - ago, ago > 0));
  }
  for (const [span, signals] of passedOver) {
    const values = signals.map((input) => run.equation(input, cycle)).join(", ");
    details.append(html("div", { class: "passed" }, fill(SENTENCES.passedOver, { condition: quoted(run, span), values })));
  }
  const unlisted = run.firedArm(signal, cycle) - passedOver.length;
  if (unlisted > 0) details.append(html("div", { class: "passed" }, fill(SENTENCES.moreArms, { count: unlisted })));
}

/**
 * @param {Page} page
 * @param {number} signal
 * @param {number} cycle
 * @param {boolean} namesCycle
 * @returns {HTMLDetailsElement}
 */
function explanation(page, signal, cycle, namesCycle) {
  const { run, state } = page;
  if (!run.isRecorded(cycle)) {
    const text = `${run.signals[signal].name} in cycle ${cycle}, which is not in this page`;
    return html("details", { class: "leaf" }, html("summary", {}, text));
  }
  const equation = run.equation(signal, cycle);
  const link = html("button", { class: "link equation", title: "Show this in the datapath" }, equation);
  link.addEventListener("click", () => state.change({ signal, cycle }));
  const when = namesCycle ? fill(SENTENCES.inCycle, { cycle }) : "";
  const summary = html("summary", {}, link, `${when}, ${reasonText(run, signal, cycle)}`);
  const isLeaf = run.decision(signal, cycle).causes.length === 0;
  const details = html("details", { class: isLeaf ? "leaf" : null }, summary);
  details.addEventListener("toggle", () => addCauses(page, details, signal, cycle));
  return details;
}

/** @param {HTMLDetailsElement} details */
function open(details) {
  details.open = true;
  // The browser's own event comes too late for the causes to be opened in turn.
  details.dispatchEvent(new Event("toggle"));
}

/** Opens the branches that are open in another drawing of the same tree. @param {HTMLDetailsElement} details @param {Element} model */
function openLike(details, model) {
  open(details);
  for (const [index, branch] of [...model.children].entries()) {
    const twin = details.children[index];
    if (branch.matches("details[open]") && twin instanceof HTMLDetailsElement) openLike(twin, branch);
  }
}

/**
 * @param {Page} page
 * @param {number} signal
 * @param {number} cycle
 * @param {Element | null} shown The tree that this replaces. If it has the same root, it stays as far open.
 */
export function whyOf(page, signal, cycle, shown) {
  const root = explanation(page, signal, cycle, true);
  root.dataset.root = `${signal} ${cycle}`;
  if (shown?.getAttribute("data-root") === root.dataset.root) openLike(root, shown);
  else open(root);
  return html("div", { class: "why" }, root);
}
