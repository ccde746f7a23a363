// Draws one definition as a multiplexer and gates, with its inputs at the left.

import { abridged, html, svg } from "./dom.js";
import { excerpt, exprValue, exprs, firedArm, signals, valueOf } from "./run.js";

/** @import { Expr } from "./types.js" */

const GATE_ROW = 17;
const LETTER = 6.7;
/** Room in front of a gate for its wires to bend, and for their values. */
const APPROACH = 24;
const MOST_INPUTS = 24;

/**
 * A drawn expression, which starts at x = 0.
 * @typedef {object} Figure
 * @property {SVGElement} element
 * @property {number} width Where its output is.
 * @property {number} y Of its output.
 * @property {string | null} value
 * @property {number} bits
 * @property {boolean} isLeaf
 */

/** @typedef {{cycle: number, top: number}} Sheet The top is that of the next free row. */

/** @param {Sheet} sheet @param {string} label @param {number | undefined} signal @returns {Figure} */
function leaf(sheet, label, signal) {
  const y = sheet.top + GATE_ROW / 2;
  sheet.top += GATE_ROW;
  const value = signal === undefined ? null : valueOf(signal, sheet.cycle);
  const text = value === null ? label : `${label}=${abridged(value, 12)}`;
  const width = text.length * LETTER + 4;
  const element = svg("text", { x: width - 4, y: y + 4, "text-anchor": "end", "data-signal": signal }, text);
  return { element, width, y, value, bits: signal === undefined ? 8 : signals[signal].bits, isLeaf: true };
}

/** @param {string} path @param {Figure} from @param {boolean} isLit */
function wire(path, from, isLit) {
  return svg("g", { class: `wire ${from.bits === 1 ? "bit" : from.bits > 8 ? "word" : "narrow"} ${isLit ? "lit" : ""}` }, svg("path", { class: "line", d: path }));
}

/**
 * Lines up figures so that their outputs are at one x, which it returns with the group.
 * @param {Figure[]} inputs
 */
function aligned(inputs) {
  const edge = Math.max(...inputs.map((input) => input.width));
  const group = svg("g", {});
  for (const { element, width, y, value, isLeaf } of inputs) {
    group.append(svg("g", { transform: `translate(${edge - width})` }, element));
    if (!isLeaf && value !== null) group.append(svg("text", { class: "level", x: edge + 3, y: y - 3 }, value));
  }
  const longest = Math.max(...inputs.map(({ value, isLeaf }) => (isLeaf ? 0 : (value?.length ?? 0))));
  return { group, edge, left: edge + APPROACH + Math.max(0, longest - 1) * 6 };
}

/** The outline and width of a gate whose left is at 0 and whose output is at `y`. @param {string} label @param {number} y @param {number} half */
function gateShape(label, y, half) {
  const [top, bottom] = [y - half, y + half];
  if (label === "&&") return { width: 26, path: `M0 ${top}h11a15 ${half} 0 0 1 0 ${2 * half}h-11z` };
  if (label === "||") return { width: 28, path: `M-3 ${top}Q18 ${top} 28 ${y}Q18 ${bottom} -3 ${bottom}Q7 ${y} -3 ${top}z` };
  if (label === "!") return { width: 18, path: `M0 ${y - 6}l13 6l-13 6zM13 ${y}a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0` };
  const width = Math.max(...label.split("\n").map((line) => line.length)) * LETTER + 8;
  return { width, path: `M0 ${top}h${width}V${bottom}H0z`, isLabelled: true };
}

/** @param {string} label @param {Figure[]} inputs @param {string | null} value @param {boolean} isBit @returns {Figure} */
function gate(label, inputs, value, isBit) {
  const { group, edge, left } = aligned(inputs);
  const lines = label.split("\n");
  const y = (inputs[0].y + inputs[inputs.length - 1].y) / 2;
  const half = Math.max(inputs.length > 1 ? 3.5 * inputs.length + 4 : 0, 6.5 * lines.length + 1);
  inputs.forEach((input, at) => {
    const offset = at - (inputs.length - 1) / 2;
    const pin = Math.abs(input.y - y) < half - 1 && inputs.length < 3 && !/^[&|]{2}$/.test(label) ? input.y : y + 7 * offset;
    const bend = left - 11 + Math.min(8, 2 * Math.abs(offset));
    group.append(wire(`M${edge} ${input.y}H${bend}V${pin}H${left + 3}`, input, input.bits === 1 && input.value === "1"));
  });
  const { width, path, isLabelled } = gateShape(label, y, half);
  const body = svg("g", { transform: `translate(${left})` }, svg("path", { class: `gate ${isBit && value === "1" ? "true" : ""}`, d: path }));
  if (isLabelled) body.append(...lines.map((line, at) => svg("text", { x: 4, y: y + 4 + 13 * (at - (lines.length - 1) / 2) }, line)));
  group.append(body);
  return { element: group, width: left + width, y, value, bits: isBit ? 1 : 64, isLeaf: false };
}

/** @param {Sheet} sheet @param {Expr[]} parts @param {string | null} value @param {number} fired @returns {Figure} */
function multiplexer(sheet, parts, value, fired) {
  const WIDTH = 38;
  const count = parts.length / 2;
  const from = Math.max(0, Math.min(fired - MOST_INPUTS / 4, count - MOST_INPUTS / 2));
  const to = Math.min(count, from + MOST_INPUTS / 2);
  const top = sheet.top;
  const skipped = (/** @type {number} */ arms) => (arms > 0 ? [leaf(sheet, `… ${arms} more`, undefined)] : []);
  const above = skipped(from);
  const arms = Array.from({ length: to - from }, (_, at) => {
    const [condition, result] = parts.slice(2 * (from + at));
    sheet.top += 3;
    const select = excerpt(condition.span) === "1" ? null : { ...figure(sheet, condition), bits: 1 };
    return { select, input: figure(sheet, result), isFired: from + at === fired, number: from + at + 1 };
  });
  const { group, edge, left } = aligned([...above, ...arms.flatMap(({ select, input }) => (select ? [select, input] : [input])), ...skipped(count - to)]);
  const bottom = (sheet.top += 6);
  const y = arms.find((arm) => arm.isFired)?.input.y ?? (top + bottom) / 2;
  for (const { select, input, isFired } of arms) {
    if (select) group.append(wire(`M${edge} ${select.y}H${left}`, select, isFired));
    group.append(wire(`M${edge} ${input.y}H${left}`, input, isFired));
  }
  group.append(svg("path", { class: "gate", d: `M${left} ${top}l${WIDTH} 6V${bottom - 6}l${-WIDTH} 6z` }));
  for (const { select, input, isFired, number } of arms) {
    if (select) group.append(svg("text", { class: "level", x: left + 3, y: select.y + 3 }, `if ${number}`));
    else group.append(svg("text", { class: "level", x: left + 3, y: input.y + (isFired ? -4 : 3) }, "else"));
    if (isFired) group.append(svg("path", { class: "through", d: `M${left} ${y}h${WIDTH}` }));
  }
  return { element: group, width: left + WIDTH, y, value, bits: 64, isLeaf: false };
}

/** A set's members, a few to a line. @param {Expr[]} members */
function setLabel(members) {
  const names = members.slice(0, MOST_INPUTS).map((member) => excerpt(member.span));
  const text = `in {${names.join(", ")}${members.length > MOST_INPUTS ? ", …" : ""}}`;
  return text.replace(/(.{12,}?,) /g, "$1\n    ");
}

/** @param {Sheet} sheet @param {Expr} expr @param {string | null} value @returns {Figure} */
function figure(sheet, expr, value = exprValue(expr, sheet.cycle)) {
  const { op } = expr;
  if (op === "name" || op === "constant") return leaf(sheet, excerpt(expr.span), expr.signal);
  const parts = (expr.parts ?? []).map((part) => exprs[part]);
  if (op === "case") {
    const holds = (/** @type {Expr} */ part) => (exprValue(part, sheet.cycle) ?? excerpt(part.span)) !== "0";
    return multiplexer(sheet, parts, value, parts.findIndex((part, at) => at % 2 === 0 && holds(part)) >> 1);
  }
  // Constants are written in the box that uses them.
  const hasOneInput = parts.length > 1 && op !== "&&" && op !== "||" && parts.slice(1).every((part) => part.op === "constant");
  let [label, inputs] = [op, parts];
  if (op === "read") [label, inputs] = [`${excerpt(parts[0].span)}[ ]`, [parts[1]]];
  else if (op === "bits") [label, inputs] = [`[${parts.slice(1).map((part) => excerpt(part.span)).join("..")}]`, [parts[0]]];
  else if (hasOneInput) [label, inputs] = [op === "in" ? setLabel(parts.slice(1)) : `${op} ${excerpt(parts[1].span)}`, [parts[0]]];
  const padding = 6.5 * (label.split("\n").length - 1);
  sheet.top += padding;
  const figures = inputs.slice(0, MOST_INPUTS).map((input) => figure(sheet, input));
  if (inputs.length > MOST_INPUTS) figures.push(leaf(sheet, `… ${inputs.length - MOST_INPUTS} more`, undefined));
  sheet.top += padding;
  return gate(label, figures, value, /^(&&|\|\||in|!|[=!<>]=|[<>])$/.test(op));
}

/** @param {number} signal @param {number} cycle */
export function gatesOf(signal, cycle) {
  const { name, body, block, bits } = signals[signal];
  if (body === null) return html("p", {}, `${name} has no HCL definition: it comes from ${block}. Why explains its value.`);
  const [sheet, value, root] = [{ cycle, top: 4 }, valueOf(signal, cycle), exprs[body]];
  const parts = (root.parts ?? []).map((part) => exprs[part]);
  const drawn = root.op === "case" ? multiplexer(sheet, parts, value, firedArm(signal, cycle)) : figure(sheet, root, value);
  const shown = abridged(value, 12);
  const [x, { y }] = [drawn.width + 14, drawn];
  const [width, height] = [x + Math.max(name.length, shown.length) * LETTER + 8, Math.max(sheet.top + 4, y + 20)];
  return svg(
    "svg",
    { class: "gates", viewBox: `0 -6 ${width} ${height + 6}`, width: height < 200 ? 1.25 * width : width, style: `max-width: max(98%, ${0.8 * width}px)` },
    drawn.element,
    wire(`M${drawn.width} ${y}H${x}`, { ...drawn, bits }, bits > 1 || value === "1"),
    svg("text", { x: x + 3, y: y - 2, "data-signal": signal, class: "output" }, name),
    svg("text", { x: x + 3, y: y + 11, "font-weight": "bold" }, shown),
  );
}
