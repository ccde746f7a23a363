// The Test, Prove and CPE buttons, and what they find.

import { byId, html } from "hclsim/dom.js";

import { find, showTab, tell } from "./chrome.js";
import { withCode } from "./prose.js";

/** @import { Editor } from "./editor.js" */
/** @import { Library } from "./library.js" */
/** @import { Edit, Failure, Findings, Suspect, Work } from "hclsim/types.js" */
/** @import { Job, Problem } from "./messages.js" */

/**
 * What the results need of the rest of the page.
 * @typedef {object} Surroundings
 * @property {() => Work} work
 * @property {(name: string, text: string) => void} showProgram It opens at its first wrong step.
 * @property {(line: number) => void} showLine
 * @property {Editor["follow"]} follow The design.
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
  /** The design as it was when the latest job began. @type {{name: string, trail: ReturnType<Editor["follow"]>} | null} */
  #design = null;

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
    this.#design = { name: work.design.name, trail: this.page.follow() };
    this.library.cancel();
    const findings = byId("findings");
    findings.replaceChildren();
    this.paint();
    showTab("results");

    const { value, problem, reached } = await this.#ask(job, work, TITLES[job]);
    if (this.#started !== started) return;
    findings.replaceChildren(...(problem ? this.#problem(job, problem, reached) : this.#findings(job, value, work)));

    // A repair takes far longer than the verdict, which can be read meanwhile.
    if (job !== "cpe" && value?.verdict === "fail") {
      const repair = await this.#ask(job, { ...work, repairs: true }, "Looking for a repair");
      if (this.#started !== started) return;
      if (repair.value) findings.replaceChildren(...this.#findings(job, repair.value, work));
      else tell(`The search for a repair did not end: ${repair.problem.message}`);
    }
    byId("progress").hidden = true;
  }

  /** Shows the time and the progress until there is an answer. @param {Job} job @param {Work} work @param {string} title */
  async #ask(job, work, title) {
    const start = performance.now();
    let reached = "";
    const showProgress = () => {
      const seconds = Math.floor((performance.now() - start) / 1000);
      find("#progress span").textContent = `${title}: ${seconds} s. ${reached}`;
    };
    this.library.onProgress = (cycles) => (reached = work.repairs ? "" : `No program goes wrong before cycle ${cycles}.`);
    const timer = setInterval(showProgress, 200);
    showProgress();
    byId("progress").hidden = false;
    const reply = await this.library.ask(job, work);
    clearInterval(timer);
    return { ...reply, reached };
  }

  /** Tells whether the editor still has that design. @param {number} line */
  #showLine(line) {
    const now = this.#design?.trail.lineNow(line);
    if (now) this.page.showLine(now);
    else tell(`These results are for ${this.#design?.name}, and the editor has another design.`);
    return Boolean(now);
  }

  /** @param {Job} job @param {Problem} problem @param {string} reached */
  #problem(job, { isCancelled, message, details }, reached) {
    if (isCancelled) return [html("h2", {}, `${TITLES[job]}: cancelled`), html("p", {}, reached)];
    const hint = job === "cpe" ? "CPE is for the lab's ncopy.ys. Open yours, or choose ours from the program menu." : "";
    return [html("h2", { class: "fail" }, `${TITLES[job]}: not run`), html("pre", {}, details ?? message), html("p", {}, hint)];
  }

  /** @param {Job} job @param {Findings} findings @param {Work} work */
  #findings(job, { verdict, report, failures, edits, driver }, { program }) {
    const openDriver = () => {
      this.page.showProgram("driver.ys", driver ?? "");
      tell(`driver.ys has only a copy of your function. To mend it, go back to ${program.name} in the program menu.`);
    };
    return [
      html("h2", { class: verdict }, `${TITLES[job]}: ${VERDICTS[verdict]}`),
      html("pre", {}, report),
      driver ? button("Open the driver in which it goes wrong", openDriver) : "",
      ...failures.map((failure, index) => this.#failure(failure, index + 1)),
      ...edits.map((edit, index) => this.#edit(edit, index + 1)),
    ];
  }

  /** @param {Edit} edit @param {number} number */
  #edit({ title, line, difference, changes, mends }, number) {
    const apply = button("Make this edit", () => {
      if (!this.#showLine(line)) return;
      if (!this.#design?.trail.apply(changes)) tell("That part of the design has changed since. Test it again.");
    });
    return html(
      "article",
      {},
      html("h3", {}, `Edit ${number}: `, ...withCode(title)),
      html("pre", { class: "difference" }, difference),
      html("p", {}, apply, " ", button(`Show line ${line}`, () => this.#showLine(line))),
      ...(mends ? [html("p", {}, "It mends this program: ", ...withCode(mends.message)), ...this.#program(mends, number)] : []),
    );
  }

  /** @param {Failure} failure @param {number} number */
  #program({ program, diagnosis }, number) {
    return [
      html("pre", { class: "program" }, program),
      button("Open at its first wrong step", () => this.page.showProgram(`failure-${number}.ys`, program)),
      html("p", {}, ...withCode(diagnosis ?? "")),
    ];
  }

  /** @param {Failure} failure @param {number} number */
  #failure(failure, number) {
    const { message, suspects } = failure;
    return html(
      "article",
      {},
      html("h3", {}, `Failure ${number}: `, ...withCode(message)),
      ...this.#program(failure, number),
      suspects.length > 0 ? html("p", {}, "It points at") : "",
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
