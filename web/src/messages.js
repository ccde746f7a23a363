// What the library is asked, and what it replies. This file is only for the type checker;
// src/playground has the same shapes.

/** @import { Data, Expr, Signal, Span } from "hclsim/types.js" */

/** @typedef {"design" | "program"} Kind */
/** @typedef {{name: string, text: string}} Text */

/**
 * @typedef {object} Course
 * @property {Text[]} files Any of hclsim.toml, isa.h and instruction-set files.
 * @property {string[]} instructionSets The names of bundled ones.
 * @property {string[]} require
 * @property {boolean} classicOrder
 */

/** The values of a stand-alone circuit's inputs in one cycle, in decimal. @typedef {Record<string, string>} Inputs */
/** @typedef {{design: Text, program: Text, course: Course, limit: number, inputs: Inputs[]}} Work */
/** @typedef {{language: Kind, file: Text, course: Course, at?: number}} Question */

/**
 * @typedef {object} Problem
 * @property {string} message
 * @property {string} [file]
 * @property {number | null} [line]
 * @property {string} [details] Every message, as the command prints them.
 * @property {boolean} [isCancelled]
 */

/**
 * @template Value
 * @typedef {{value: Value, problem?: undefined} | {value?: undefined, problem: Problem}} Reply
 */

/**
 * @typedef {object} Diagnostic
 * @property {Span} range
 * @property {"error" | "warning"} severity
 * @property {string} message
 * @property {{title: string, range: Span, text: string} | null} fix
 */

/**
 * @typedef {object} Analysis
 * @property {Diagnostic[]} diagnostics
 * @property {[Span, className: string][]} tokens
 * @property {{name: string, range: Span}[]} outline
 */

/**
 * @typedef {object} Ran
 * @property {string} drawing SVG, in which the library has escaped all users' text.
 * @property {Data} data
 * @property {string} report
 * @property {string} warnings
 * @property {boolean} passed
 * @property {boolean} hasEnded
 * @property {string | null} fault The status that it stopped with, if not by `halt`.
 * @property {{length: number, isRight: boolean} | null} call How the lab's function did, if it is that.
 */

/**
 * @typedef {object} Circuit
 * @property {string} text
 * @property {(Signal & {isInput: boolean})[]} signals
 * @property {Expr[]} exprs
 * @property {string[]} values Each signal's, and then those inside definitions.
 * @property {boolean} hasClock
 */

/** @typedef {{signal: string, line: number, reason: string}} Suspect */
/** @typedef {{message: string, program: string, diagnosis: string | null, suspects: Suspect[]}} Failure */

/**
 * @typedef {object} Findings
 * @property {"pass" | "proved" | "fail" | "unknown"} verdict
 * @property {string} report
 * @property {Failure[]} [failures]
 * @property {string | null} [driver] One in which the lab's function fails.
 */

/** @typedef {"test" | "prove" | "cpe"} Job */

/**
 * For each thing to ask, what goes with it and what comes back.
 * @typedef {object} Exchanges
 * @property {[{}, (Text & {instructionSets: string[]})[]]} menu
 * @property {[{name: string, bytes: number[], languages: readonly string[]}, {kind: Kind | "course", text: string}]} decode
 * @property {[Question, Analysis]} analyze
 * @property {[Question, {from: number, options: {label: string, detail: string}[]}]} complete
 * @property {[Question, {range: Span, paragraphs: string[]} | null]} hover
 * @property {[Work, Ran | {circuit: Circuit}]} run
 * @property {[Work, Findings]} test
 * @property {[Work, Findings]} prove
 * @property {[Work, Findings]} cpe
 */

export {};
