// The forms in which work is kept and sent, which every later release must read.
// docs/playground.md describes them, and tests/formats has one of each.

import { pack, unpack } from "./packing.js";

/** @import { Course, Language, Text } from "hclsim/types.js" */

/**
 * A design or a program. Only a design's course is used.
 * @typedef {Text & {kind: Language, course: Course, isEdited: boolean}} File
 */

/** @typedef {{cycle: number, signal: string | null}} Moment */

/**
 * What is on the page. A file that is kept by itself may be given by its name.
 * @typedef {{design: File | string, program: File | string, limit: number} & Moment} Scene
 */

export const FORMAT = 1;
export const MOST_CYCLES = 1e9;

/** @type {Course} */
export const PLAIN_COURSE = { files: [], instructionSets: [], require: [], classicOrder: false };

export class NewerFormat extends Error {}

/** @param {unknown} format */
function checkFormat(format) {
  if (Number(format) > FORMAT) throw new NewerFormat();
  if (Number(format) !== FORMAT) throw new TypeError("no format");
}

/** @param {unknown} value */
function asString(value) {
  if (typeof value !== "string") throw new TypeError("not a string");
  return value;
}

/** @param {any} value @returns {Text} */
function asText(value) {
  return { name: asString(value.name), text: asString(value.text) };
}

/** @param {any} value @param {Language} kind @returns {File} */
function asFile(value, kind) {
  const course = {
    files: value.course.files.map(asText),
    instructionSets: value.course.instructionSets.map(asString),
    require: value.course.require.map(asString),
    classicOrder: value.course.classicOrder === true,
  };
  return { ...asText(value), kind, course, isEdited: value.isEdited === true };
}

/** @param {unknown} value @param {number} least */
function asCycles(value, least) {
  return Math.min(MOST_CYCLES, Math.max(least, Math.trunc(Number(value)) || 0));
}

/** @param {any} value @returns {Moment} */
function asMoment({ cycle, signal }) {
  return { cycle: asCycles(cycle, 0), signal: typeof signal === "string" ? signal : null };
}

/** @param {File | Scene} value */
export function toStored(value) {
  return JSON.stringify({ format: FORMAT, ...value });
}

/** Each reader throws if it is given something else. @param {string} stored */
export function readFile(stored) {
  const value = JSON.parse(stored);
  checkFormat(value.format);
  return asFile(value, value.kind === "design" ? "design" : "program");
}

/** @param {string} stored @returns {Scene} */
export function readScene(stored) {
  const value = JSON.parse(stored);
  checkFormat(value.format);
  const fileOf = (/** @type {Language} */ kind) => (typeof value[kind] === "string" ? value[kind] : asFile(value[kind], kind));
  return { design: fileOf("design"), program: fileOf("program"), limit: asCycles(value.limit, 1), ...asMoment(value) };
}

/** The cycle and the signal stay legible, so that a teacher can change them. @param {Scene} scene */
export async function toFragment({ design, program, limit, cycle, signal }) {
  const fields = new URLSearchParams({ format: String(FORMAT), cycle: String(cycle) });
  if (signal !== null) fields.set("signal", signal);
  fields.set("work", await pack(JSON.stringify({ design, program, limit })));
  return `#${fields}`;
}

/** A link never names a file of the reader's. @param {string} fragment @returns {Promise<Scene>} */
export async function readFragment(fragment) {
  const fields = Object.fromEntries(new URLSearchParams(fragment.slice(1)));
  checkFormat(fields.format);
  const { design, program, limit } = JSON.parse(await unpack(fields.work));
  return { design: asFile(design, "design"), program: asFile(program, "program"), limit: asCycles(limit, 1), ...asMoment(fields) };
}
