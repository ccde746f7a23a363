// Runs the program after each change, and has the frame draw it.

import { byId, html } from "hclsim/dom.js";

import { coalesced } from "./library.js";
import { withCode } from "./prose.js";

/** @import { Viewer } from "./frame/viewer.js" */
/** @import { Library } from "./library.js" */
/** @import { Ran, Work } from "hclsim/types.js" */
/** @import { Problem } from "./messages.js" */

/** A run that takes longer than this is announced, and a change cuts it off. */
const PATIENCE_MILLISECONDS = 400;

/** @param {string} text */
function setStatus(text, hasFailed = false) {
  const status = byId("status");
  status.textContent = text;
  status.title = text;
  status.classList.toggle("fail", hasFailed);
}

/** @param {Ran} ran */
function summaryOf({ data, hasEnded, warnings, fault, call }) {
  const parts = [];
  if (call) parts.push(`ncopy, called on ${call.length} words`);
  if (fault) parts.push(`Stopped with status ${fault} (see Report)`);
  else if (call && hasEnded && !call.isRight) parts.push("Wrong result (CPE says why)");
  parts.push(hasEnded ? `${data.cycles} cycles` : `Stopped at the limit of ${data.cycles} cycles (see Settings)`);
  parts.push(data.verdict);
  if (warnings) parts.push("The report has a warning");
  return parts.join(" · ");
}

export class Runner {
  /** Whether the next run is to open at its first wrong step. */
  seeksWrongStep = false;
  /** @type {(problem: Problem) => void} */
  onShowProblem = () => {};

  #changes = 0;
  #isSlow = false;
  #hasDrawn = false;
  /** @type {Problem | null} */
  #problem = null;

  /** @param {Library} library @param {Viewer} viewer @param {() => Work} work */
  constructor(library, viewer, work) {
    this.library = library;
    this.viewer = viewer;
    this.work = work;
    byId("old").addEventListener("click", () => this.#problem && this.onShowProblem(this.#problem));
  }

  rerun() {
    this.#changes += 1;
    byId("output").ariaBusy = "true";
    if (this.#isSlow) this.library.cancel();
    this.#run();
  }

  #run = coalesced(async () => {
    const changes = this.#changes;
    const timer = setTimeout(() => this.#loseHope(changes), PATIENCE_MILLISECONDS);
    const { value, problem } = await this.library.ask("run", this.work());
    clearTimeout(timer);
    this.#isSlow = false;
    if (changes !== this.#changes) return;
    this.#problem = problem ?? null;
    if (problem) this.#showProblem(problem);
    else this.#show(value);
    this.seeksWrongStep = false;
    byId("output").ariaBusy = "false";
  });

  /** @param {number} changes How many there had been when the run began. */
  #loseHope(changes) {
    this.#isSlow = true;
    if (changes !== this.#changes) this.library.cancel();
    setStatus("Running…");
    this.#markOld(["The run is still going. Any change ends it."]);
  }

  /** @param {(Node | string)[]} reason With none, the circuit is not old. */
  #markOld(reason) {
    const isOld = reason.length > 0;
    byId("circuit").classList.toggle("old", isOld);
    byId("old").hidden = !isOld;
    byId("old").replaceChildren(html("b", {}, this.#hasDrawn ? "This circuit is old. " : ""), ...reason);
  }

  /** @param {Problem} problem */
  #showProblem({ file, line, message, details }) {
    const place = line ? `${file}, line ${line}` : file;
    this.#markOld([place ? `${place}: ` : "", ...withCode(message)]);
    setStatus(place ? `Error in ${place}` : "Error", true);
    byId("report").textContent = details ?? message;
  }

  /** @param {import("./messages.js").ValueOf<"run">} value */
  #show(value) {
    this.#hasDrawn = true;
    this.#markOld([]);
    if ("circuit" in value) {
      this.viewer.showCircuit(value.circuit);
      setStatus("A stand-alone circuit");
      byId("report").textContent = "A stand-alone circuit runs no program, so it has no report.";
      return;
    }
    this.viewer.showRun(value, this.seeksWrongStep);
    setStatus(summaryOf(value), !value.passed || value.fault !== null || value.call?.isRight === false);
    byId("report").textContent = value.warnings + value.report;
  }
}
