// What the page adds to the generated types of the library's requests and replies.
// This file is only for the type checker.

/** @import { Answer, ProblemReply, Request, Work } from "hclsim/types.js" */

/** @typedef {Request["ask"]} Ask */
/** @typedef {"test" | "prove" | "cpe"} Job */
/** @typedef {Work["inputs"][number]} Inputs */

/**
 * What goes with a request.
 * @template {Ask} Name
 * @typedef {Omit<Extract<Request, {ask: Name}>, "ask">} Details
 */

/**
 * What comes back.
 * @template {Ask} Name
 * @typedef {Extract<Answer, {ask: Name}>["value"]} ValueOf
 */

/** The page has problems of its own, which are in no file. @typedef {Partial<ProblemReply> & {message: string, isCancelled?: boolean}} Problem */

/**
 * @template Value
 * @typedef {{value: Value, problem?: undefined} | {value?: undefined, problem: Problem}} Reply
 */

export {};
