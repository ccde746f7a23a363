// The signals and expressions of a file: all that it takes to draw their gates.

/** @import { CircuitSignal, DrawnSignal, Expr, Span } from "hclsim/types.js" */

const LONGEST_EXCERPT = 100;

/** @template {CircuitSignal | DrawnSignal} [Signal=CircuitSignal | DrawnSignal] */
export class Logic {
  #text;

  /** @param {{text: string, signals: Signal[], exprs: Expr[]}} design */
  constructor({ text, signals, exprs }) {
    this.#text = text;
    this.signals = signals;
    this.exprs = exprs;
  }

  /**
   * Each signal has a column, and after them each value inside a definition.
   * @abstract
   * @param {number} column
   * @param {number} cycle
   * @returns {string}
   */
  value(column, cycle) {
    throw new RangeError(`there is no value ${column} in cycle ${cycle}`);
  }

  /** Null for a constant, and for a value that was not recorded. @param {Expr} expr @param {number} cycle */
  exprValue(expr, cycle) {
    if (expr.signal !== undefined) return this.value(expr.signal, cycle);
    if (expr.inner !== undefined) return this.value(this.signals.length + expr.inner, cycle);
    return null;
  }

  /** @param {Expr} expr */
  partsOf(expr) {
    return (expr.parts ?? []).map((part) => this.exprs[part]);
  }

  /** The HCL at a span, on one line and without comments. @param {Span} span */
  excerpt([start, end]) {
    const text = this.#text.slice(start, end).replace(/#.*/g, "").replace(/\s+/g, " ");
    return text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text;
  }
}
