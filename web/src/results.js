// The Test, Prove and CPE buttons, and what they find.

import { byId, html } from "hclsim/dom.js";

import { find, showTab, tell } from "./chrome.js";
import { withCode } from "./prose.js";

/** @import { Library } from "./library.js" */
/** @import { Failure, Findings, Suspect, Work } from "hclsim/types.js" */
/** @import { Job, Problem } from "./messages.js" */

/**
 * What the results need of the rest of the page.
 * @typedef {object} Surroundings
 * @property {() => Work} work
 * @property {(name: string, text: string) => void} showProgram It opens at its first wrong step.
 * @property {(line: number) => void} showLine
 * @property {() => (line: number) => number | null} followLines As the design's editor does it.
 */

const TITLES = { test: "Test", prove: "Prove", cpe: "CPE" };
/** @type {Record<string, string>} */
const VERDICTS = { pass: "passed", proved: "proved", fail: "failed", unknown: "unknown" };

/** @param {string} label @param {() => void} action */
function button(label, action) {
  const element = html("button", {}, label);
  element.addEventListener("click", action);
  return element;
}

/** All that a job's results depend on. @param {Job} job @param {Work} work */
function subjectOf(job, { design, course, program }) {
  return JSON.stringify([design.text, course, job === "cpe" ? program.text : null]);
}

export class Results {
  /** The latest. @type {{job: Job, subject: string} | null} */
  #started = null;
  /** Goes to a line of the design as it was when the latest job began. @type {(line: number) => void} */
  #showLine = () => {};

  /** @param {Library} library @param {Surroundings} page */
  constructor(library, page) {
    this.library = library;
    this.page = page;
    for (const job of /** @type {Job[]} */ (Object.keys(TITLES))) {
      find(`[data-job="${job}"]`).addEventListener("click", () => this.#run(job));
    }
    byId("cancel").addEventListener("click", () => library.cancel());
  }

  /** @param {Job} job */
  async #run(job) {
    const work = this.page.work();
    const started = { job, subject: subjectOf(job, work) };
    this.#started = started;
    this.#followLines(work.design.name);
    this.library.cancel();
    byId("findings").replaceChildren();
    this.paint();
    showTab("results");

    const start = performance.now();
    let reached = "";
    const showProgress = () => {
      const seconds = Math.floor((performance.now() - start) / 1000);
      find("#progress span").textContent = `${TITLES[job]}: ${seconds} s. ${reached}`;
    };
    this.library.onProgress = (cycles) => (reached = `No program goes wrong before cycle ${cycles}.`);
    const timer = setInterval(showProgress, 200);
    showProgress();
    byId("progress").hidden = false;
    const { value, problem } = await this.library.ask(job, work);
    clearInterval(timer);
    if (this.#started !== started) return;
    byId("progress").hidden = true;
    byId("findings").replaceChildren(...(problem ? this.#problem(job, problem, reached) : this.#findings(job, value, work)));
  }

  /** @param {string} name That of the design. */
  #followLines(name) {
    const lineNow = this.page.followLines();
    this.#showLine = (line) => {
      const now = lineNow(line);
      if (now === null) tell(`These results are for ${name}, and the editor has another design.`);
      else this.page.showLine(now);
    };
  }

  /** @param {Job} job @param {Problem} problem @param {string} reached */
  #problem(job, { isCancelled, message, details }, reached) {
    if (isCancelled) return [html("h2", {}, `${TITLES[job]}: cancelled`), html("p", {}, reached)];
    const hint = job === "cpe" ? "CPE is for the lab's ncopy.ys. Open yours, or choose ours from the program menu." : "";
    return [html("h2", { class: "fail" }, `${TITLES[job]}: not run`), html("pre", {}, details ?? message), html("p", {}, hint)];
  }

  /** @param {Job} job @param {Findings} findings @param {Work} work */
  #findings(job, { verdict, report, failures, driver }, { program }) {
    const openDriver = () => {
      this.page.showProgram("driver.ys", driver ?? "");
      tell(`driver.ys has only a copy of your function. To mend it, go back to ${program.name} in the program menu.`);
    };
    return [
      html("h2", { class: verdict }, `${TITLES[job]}: ${VERDICTS[verdict]}`),
      html("pre", {}, report),
      driver ? button("Open the driver in which it goes wrong", openDriver) : "",
      ...failures.map((failure, index) => this.#failure(failure, index + 1)),
    ];
  }

  /** @param {Failure} failure @param {number} number */
  #failure({ message, program, diagnosis, suspects }, number) {
    return html(
      "article",
      {},
      html("h3", {}, `Failure ${number}: `, ...withCode(message)),
      html("pre", {}, program),
      button("Open at its first wrong step", () => this.page.showProgram(`failure-${number}.ys`, program)),
      html("p", {}, ...withCode(diagnosis ?? "")),
      suspects.length > 0 ? html("p", {}, "Suspects, likeliest first") : "",
      html("ol", {}, ...suspects.map((suspect) => this.#suspect(suspect))),
    );
  }

  /** @param {Suspect} suspect */
  #suspect({ signal, line, reason }) {
    return html("li", {}, button(`${signal}, line ${line}`, () => this.#showLine(line)), " ", ...withCode(reason));
  }

  paint() {
    const started = this.#started;
    byId("outdated").hidden = started === null || started.subject === subjectOf(started.job, this.page.work());
  }
}
