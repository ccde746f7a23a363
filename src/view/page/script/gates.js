// Draws one definition as a multiplexer and gates, with its inputs at the left.

import { abridged, html, svg } from "hclsim/dom.js";
import { HALF_LINE, LETTER, gate, multiplexer, wire } from "hclsim/figures.js";

/** @import { Figure } from "hclsim/figures.js" */
/** @import { Logic } from "hclsim/logic.js" */
/** @import { Expr } from "hclsim/types.js" */

const ROW_HEIGHT = 17;
const MOST_INPUTS = 24;
const MOST_ARMS = 12;
const VALUE_ROOM = 12;
const CONDITIONS = ["&&", "||", "!", "in", "==", "!=", "<", "<=", ">", ">="];

/** Gives each input the next free row, from the top down. */
class Layout {
  /** Of the next free row. */
  top = 4;

  /** @param {Logic} run @param {number} cycle */
  constructor(run, cycle) {
    this.run = run;
    this.cycle = cycle;
  }

  /** @param {Expr} expr @param {string | null} value @returns {Figure} */
  expression(expr, value = this.run.exprValue(expr, this.cycle)) {
    if (expr.op === "name" || expr.op === "constant") return this.#leaf(this.run.excerpt(expr.span), expr.signal);
    const parts = this.run.partsOf(expr);
    if (expr.op === "case") return this.case(parts, value, this.#firstTrueArm(parts));

    const { label, inputs } = this.#labelAndInputs(expr.op, parts);
    const padding = HALF_LINE * (label.split("\n").length - 1);
    this.top += padding;
    const figures = inputs.slice(0, MOST_INPUTS).map((input) => this.expression(input));
    if (inputs.length > MOST_INPUTS) figures.push(this.#omission(inputs.length - MOST_INPUTS));
    this.top += padding;
    return gate(label, figures, value, CONDITIONS.includes(expr.op));
  }

  /**
   * Draws the arms round the one that fires.
   * @param {Expr[]} parts Each arm's condition and then its value.
   * @param {string | null} value
   * @param {number} fired
   */
  case(parts, value, fired) {
    const count = parts.length / 2;
    const first = Math.max(0, Math.min(fired - MOST_ARMS / 2, count - MOST_ARMS));
    const end = Math.min(count, first + MOST_ARMS);
    const top = this.top;
    const arms = [];
    const inputs = [];
    if (first > 0) inputs.push(this.#omission(first));
    for (let index = first; index < end; index++) {
      const condition = parts[2 * index];
      this.top += 3;
      const isDefault = this.run.excerpt(condition.span) === "1";
      const select = isDefault ? null : this.expression(condition);
      const input = this.expression(parts[2 * index + 1]);
      if (select) inputs.push(select);
      inputs.push(input);
      arms.push({ select, input, isFired: index === fired, number: index + 1 });
    }
    if (end < count) inputs.push(this.#omission(count - end));
    this.top += 6;
    return multiplexer(arms, inputs, { top, bottom: this.top }, value);
  }

  /** Its index, or -1. @param {Expr[]} parts */
  #firstTrueArm(parts) {
    for (let index = 0; 2 * index < parts.length; index++) {
      const condition = parts[2 * index];
      const value = this.run.exprValue(condition, this.cycle) ?? this.run.excerpt(condition.span);
      if (Number(value) !== 0) return index;
    }
    return -1;
  }

  /** Constants are written in the box that uses them, and get no wire. @param {string} op @param {Expr[]} parts */
  #labelAndInputs(op, parts) {
    const [first, ...others] = parts;
    const textOf = (/** @type {Expr} */ part) => this.run.excerpt(part.span);
    if (op === "read") return { label: `${textOf(first)}[ ]`, inputs: others };
    if (op === "bits") return { label: `[${others.map(textOf).join("..")}]`, inputs: [first] };
    const areOthersConstant = others.length > 0 && others.every((part) => part.op === "constant");
    if (!areOthersConstant || op === "&&" || op === "||") return { label: op, inputs: parts };
    if (op === "in") return { label: this.#setLabel(others), inputs: [first] };
    return { label: `${op} ${textOf(others[0])}`, inputs: [first] };
  }

  /** A set's members, a few to a line. @param {Expr[]} members */
  #setLabel(members) {
    const names = members.slice(0, MOST_INPUTS).map((member) => this.run.excerpt(member.span));
    if (members.length > MOST_INPUTS) names.push("…");
    return `in {${names.join(", ")}}`.replace(/(.{12,}?,) /g, "$1\n    ");
  }

  /** @param {number} count */
  #omission(count) {
    return this.#leaf(`… ${count} more`, undefined);
  }

  /** @param {string} label @param {number | undefined} signal @returns {Figure} */
  #leaf(label, signal) {
    const y = this.top + ROW_HEIGHT / 2;
    this.top += ROW_HEIGHT;
    const value = signal === undefined ? null : this.run.value(signal, this.cycle);
    const bits = signal === undefined ? 8 : this.run.signals[signal].bits;
    const text = value === null ? label : `${label}=${abridged(value, VALUE_ROOM)}`;
    const width = text.length * LETTER + 4;
    const element = svg("text", { x: width - 4, y: y + 4, "text-anchor": "end", "data-signal": signal }, text);
    return { element, width, y, value, bits, isLeaf: true };
  }
}

/**
 * @param {Logic} run
 * @param {number} signal
 * @param {number} cycle
 * @param {number} [firedArm] That of the outermost case, which a run records even if it leaves out the conditions' values.
 */
export function gatesOf(run, signal, cycle, firedArm) {
  const { name, body, block, bits } = run.signals[signal];
  if (body === null) {
    return html("p", {}, `${name} has no HCL definition: it comes from ${block}. Why explains its value.`);
  }
  const layout = new Layout(run, cycle);
  const root = run.exprs[body];
  const value = run.value(signal, cycle);
  const isDecided = root.op === "case" && firedArm !== undefined;
  const figure = isDecided ? layout.case(run.partsOf(root), value, firedArm) : layout.expression(root, value);

  const shownValue = abridged(value, VALUE_ROOM);
  const x = figure.width + 14;
  const y = figure.y;
  const width = x + Math.max(name.length, shownValue.length) * LETTER + 8;
  const height = Math.max(layout.top + 4, y + 20);
  const attributes = {
    class: "gates",
    viewBox: `0 -6 ${width} ${height + 6}`,
    width: height < 200 ? 1.25 * width : width,
    style: `max-width: max(98%, ${0.8 * width}px)`,
  };
  return svg(
    "svg",
    attributes,
    figure.element,
    wire(`M${figure.width} ${y}H${x}`, bits, bits > 1 || value === "1"),
    svg("text", { x: x + 3, y: y - 2, "data-signal": signal, class: "output" }, name),
    svg("text", { x: x + 3, y: y + 11, "font-weight": "bold" }, shownValue),
  );
}
