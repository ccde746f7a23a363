// The shapes of the gates panel. They know sizes and wires, and nothing of the design.

import { svg } from "hclsim/dom.js";

/** The width of a character. */
export const LETTER = 6.7;
/** Half the height of a line of a gate's label. */
export const HALF_LINE = 6.5;
/** Room in front of a gate for its wires to bend, and for their values. */
const APPROACH = 24;
const PIN_SPACING = 7;
const MULTIPLEXER_WIDTH = 38;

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

/**
 * @typedef {object} Arm
 * @property {Figure | null} select The default has none.
 * @property {Figure} input
 * @property {boolean} isFired
 * @property {number} number Counted from 1.
 */

/** @param {string} path @param {number} bits @param {boolean} isLit */
export function wire(path, bits, isLit) {
  let weight = "narrow";
  if (bits === 1) weight = "bit";
  else if (bits > 8) weight = "word";
  const group = svg("g", { class: `wire ${weight}` }, svg("path", { class: "line", d: path }));
  group.classList.toggle("lit", isLit);
  return group;
}

/** @param {number} x @param {number} y @param {string} text */
function smallText(x, y, text) {
  return svg("text", { class: "level", x, y }, text);
}

/**
 * Lines up figures so that their outputs are all at `edge`. What they feed can start at `left`.
 * @param {Figure[]} inputs
 */
function aligned(inputs) {
  const edge = Math.max(...inputs.map((input) => input.width));
  const group = svg("g", {});
  let longestValue = 1;
  for (const { element, width, y, value, isLeaf } of inputs) {
    group.append(svg("g", { transform: `translate(${edge - width})` }, element));
    if (!isLeaf && value !== null) {
      group.append(smallText(edge + 3, y - 3, value));
      longestValue = Math.max(longestValue, value.length);
    }
  }
  return { group, edge, left: edge + APPROACH + (longestValue - 1) * 6 };
}

/**
 * The outline and width of a gate whose left is at 0 and whose output is at `y`.
 * @param {string} label
 * @param {number} y
 * @param {number} halfHeight
 */
function gateShape(label, y, halfHeight) {
  const top = y - halfHeight;
  const bottom = y + halfHeight;
  switch (label) {
    case "&&":
      return { width: 26, path: `M0 ${top}h11a15 ${halfHeight} 0 0 1 0 ${2 * halfHeight}h-11z` };
    case "||":
      return { width: 28, path: `M-3 ${top}Q18 ${top} 28 ${y}Q18 ${bottom} -3 ${bottom}Q7 ${y} -3 ${top}z` };
    case "!":
      return { width: 18, path: `M0 ${y - 6}l13 6l-13 6zM13 ${y}a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0` };
    default: {
      const width = Math.max(...label.split("\n").map((line) => line.length)) * LETTER + 8;
      return { width, path: `M0 ${top}h${width}V${bottom}H0z`, isLabelled: true };
    }
  }
}

/**
 * @param {string} label
 * @param {Figure[]} inputs
 * @param {string | null} value
 * @param {boolean} isBit
 * @returns {Figure}
 */
export function gate(label, inputs, value, isBit) {
  const { group, edge, left } = aligned(inputs);
  const lines = label.split("\n");
  const y = (inputs[0].y + inputs[inputs.length - 1].y) / 2;
  const roomForPins = inputs.length > 1 ? (PIN_SPACING / 2) * inputs.length + 4 : 0;
  const halfHeight = Math.max(roomForPins, HALF_LINE * lines.length + 1);
  const takesStraightWires = inputs.length < 3 && label !== "&&" && label !== "||";
  for (const [index, input] of inputs.entries()) {
    const fromMiddle = index - (inputs.length - 1) / 2;
    const isStraight = takesStraightWires && Math.abs(input.y - y) < halfHeight - 1;
    const pinY = isStraight ? input.y : y + PIN_SPACING * fromMiddle;
    const bendX = left - 11 + Math.min(8, 2 * Math.abs(fromMiddle));
    const isLit = input.bits === 1 && input.value === "1";
    group.append(wire(`M${edge} ${input.y}H${bendX}V${pinY}H${left + 3}`, input.bits, isLit));
  }

  const { width, path, isLabelled } = gateShape(label, y, halfHeight);
  const outline = svg("path", { class: "gate", d: path });
  outline.classList.toggle("true", isBit && value === "1");
  const body = svg("g", { transform: `translate(${left})` }, outline);
  if (isLabelled) {
    for (const [index, line] of lines.entries()) {
      const fromMiddle = index - (lines.length - 1) / 2;
      body.append(svg("text", { x: 4, y: y + 4 + 2 * HALF_LINE * fromMiddle }, line));
    }
  }
  group.append(body);
  return { element: group, width: left + width, y, value, bits: isBit ? 1 : 64, isLeaf: false };
}

/**
 * @param {Arm[]} arms
 * @param {Figure[]} inputs Everything at its left: the arms' figures, and notes on arms left out.
 * @param {{top: number, bottom: number}} extent
 * @param {string | null} value
 * @returns {Figure}
 */
export function multiplexer(arms, inputs, { top, bottom }, value) {
  const width = MULTIPLEXER_WIDTH;
  const { group, edge, left } = aligned(inputs);
  const y = arms.find((arm) => arm.isFired)?.input.y ?? (top + bottom) / 2;
  for (const { select, input, isFired } of arms) {
    if (select) group.append(wire(`M${edge} ${select.y}H${left}`, 1, isFired));
    group.append(wire(`M${edge} ${input.y}H${left}`, input.bits, isFired));
  }
  group.append(svg("path", { class: "gate", d: `M${left} ${top}l${width} 6V${bottom - 6}l${-width} 6z` }));
  for (const { select, input, isFired, number } of arms) {
    if (select) group.append(smallText(left + 3, select.y + 3, `if ${number}`));
    else group.append(smallText(left + 3, input.y + (isFired ? -4 : 3), "else"));
    if (isFired) group.append(svg("path", { class: "through", d: `M${left} ${y}h${width}` }));
  }
  return { element: group, width: left + width, y, value, bits: 64, isLeaf: false };
}
