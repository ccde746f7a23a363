// A page that a teacher made for an assignment: its statement, its starters and the points so far.

import { byId, html } from "hclsim/dom.js";

import { find, showTab } from "./chrome.js";
import { PLAIN_COURSE } from "./formats.js";
import { markdown } from "./markdown.js";
import { STARTERS } from "./menus.js";
import { withCode } from "./prose.js";
import { newFile } from "./workspace.js";

/** @import { File } from "./formats.js" */
/** @import { Library } from "./library.js" */
/** @import { Kit, Language, Points, PointsRow, Text } from "hclsim/types.js" */
/** @import { Shelf } from "./shelf.js" */

/** Of the bundled files, these are the answer to no usual assignment. */
const HARMLESS = { design: ["seq-std.hcl", "pipe-std.hcl"], program: ["fib.ys", "sum32.ys"] };

export class Assignment {
  /** The files as they were when the points were last asked for. @type {string | null} */
  #graded = null;
  #outdated = html("p", { class: "outdated", hidden: "" }, "Your files have changed since these points.");
  /** @type {Shelf | null} */
  #shelf = null;

  /** @param {Text} settings @param {Kit} kit */
  constructor(settings, kit) {
    this.settings = settings;
    this.kit = kit;
    this.course = { ...PLAIN_COURSE, files: [settings] };
    this.starters = kit.starters.map((starter) => newFile(starter.kind, starter, this.course));
  }

  /** Null on the plain playground. @param {Library} library */
  static async inPage(library) {
    const text = JSON.parse(byId("assignment").textContent);
    if (text === null) return null;
    const settings = { name: "hclsim.toml", text };
    const { value, problem } = await library.ask("assignment", { assignment: settings });
    if (problem) throw new Error(problem.message);
    return new Assignment(settings, value);
  }

  /** What a menu offers, by heading. @param {Language} kind @param {File[]} bundled */
  menu(kind, bundled) {
    const starters = this.starters.filter((file) => file.kind === kind);
    // Any processor could be the answer to a part that asks for one.
    const offered = kind === "design" && starters.length > 0 ? [] : HARMLESS[kind];
    const others = bundled.filter(({ name }) => offered.includes(name));
    return { [STARTERS]: starters, "To try things with": others.map((file) => ({ ...file, course: this.course })) };
  }

  /** @param {Shelf} shelf @param {Library} library One of its own, since grading can take long. */
  show(shelf, library) {
    this.#shelf = shelf;
    document.title = this.kit.title;
    byId("statement").replaceChildren(html("h1", {}, this.kit.title), ...markdown(this.kit.statement));
    find('[data-tab="task"]').hidden = false;
    byId("points").hidden = false;
    byId("points").addEventListener("click", () => this.#grade(library));
    showTab("task");
  }

  /** What the student would hand in now. */
  #files() {
    const files = this.starters.map((starter) => this.#shelf?.file(starter.name) ?? starter);
    return files.map(({ name, text }) => ({ name, text }));
  }

  /** @param {Library} library */
  async #grade(library) {
    const files = this.#files();
    const marks = byId("marks");
    this.#graded = JSON.stringify(files);
    library.cancel();
    marks.replaceChildren(html("p", {}, html("progress", {}), " Grading…"));
    showTab("task");
    byId("task").scrollTop = 0;
    const { value, problem } = await library.ask("grade", { assignment: this.settings, files });
    if (problem?.isCancelled) return;
    marks.replaceChildren(...(problem ? [html("pre", {}, problem.details ?? problem.message)] : this.#points(value)));
    this.paint();
  }

  /** @param {Points} points */
  #points({ total, maximum, parts, next, notes }) {
    /** @param {string} kind @param {PointsRow} row */
    const rowOf = (kind, { name, points, result, isDone }) => {
      const cells = [[name], [points], withCode(result)].map((contents) => html("td", {}, ...contents));
      return html("tr", { class: isDone ? `${kind} done` : kind }, ...cells);
    };
    const rows = parts.flatMap(({ row, checks }) => [rowOf("part", row), ...checks.map((check) => rowOf("check", check))]);
    return [
      this.#outdated,
      html("h2", {}, `${total} of ${maximum} points`),
      html("table", {}, ...rows),
      ...notes.map((note) => html("p", {}, ...withCode(note))),
      ...(next ? [html("h3", {}, `Next: ${next[0]}`), html("pre", {}, next[1])] : []),
      html("p", {}, `Only files with the names above count. To hand one in, use Save over its editor.`),
    ];
  }

  paint() {
    this.#outdated.hidden = this.#graded === JSON.stringify(this.#files());
  }
}
