// The menu over each editor, and opening and saving files.

import { byId, html } from "hclsim/dom.js";

import { find, tell } from "./chrome.js";
import { settingCount } from "./settings.js";
import { KINDS } from "./workspace.js";

/** @import { File as WorkFile } from "./formats.js" */
/** @import { Library } from "./library.js" */
/** @import { Language, Text } from "hclsim/types.js" */
/** @import { Workspace } from "./workspace.js" */

export const STARTERS = "To hand in, not yet started";
/** The library refuses a shorter file than this, so it need not be sent the rest. */
const MOST_BYTES_SENT = 9 << 20;

export class Menu {
  /** What each option shows, in their order. @type {(WorkFile | string)[]} */
  #choices = [];
  #select;

  /** @param {Language} kind @param {Workspace} workspace @param {Record<string, WorkFile[]>} bundled By heading. */
  constructor(kind, workspace, bundled) {
    this.kind = kind;
    this.workspace = workspace;
    this.bundled = bundled;
    this.section = byId(kind);
    this.#select = /** @type {HTMLSelectElement} */ (this.section.querySelector("select"));
    this.#select.addEventListener("change", () => workspace.show(kind, this.#choices[this.#select.selectedIndex]));
    workspace.shelf.onChangeElsewhere(() => this.paint());
    find(".save", this.section).addEventListener("click", () => this.#save());
    find(".remove", this.section).addEventListener("click", () => this.#remove());
    this.section.addEventListener("keydown", (event) => {
      if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.#save();
    });
  }

  paint() {
    const { shelf, files, isKept } = this.workspace;
    const file = files[this.kind];
    const bundled = Object.values(this.bundled).flat();
    const isSame = (/** @type {WorkFile} */ other) => other.name === file.name && other.text === file.text;
    const current = isKept[this.kind] ? file.name : (bundled.find(isSame) ?? file);
    /** @type {Record<string, (WorkFile | string)[]>} */
    const groups = {
      "Not kept until you edit it": current === file && !bundled.includes(file) ? [file] : [],
      "Your files, kept in this browser": shelf.names().filter((name) => shelf.file(name)?.kind === this.kind),
      ...this.bundled,
    };
    // A second copy would get another name, and earn no points.
    groups[STARTERS] = (this.bundled[STARTERS] ?? []).filter(({ name }) => !shelf.names().includes(name));
    this.#choices = Object.values(groups).flat();
    this.#select.replaceChildren();
    for (const [label, choices] of Object.entries(groups)) {
      const options = choices.map((choice) => html("option", {}, typeof choice === "string" ? choice : choice.name));
      if (options.length > 0) this.#select.append(html("optgroup", { label }, ...options));
    }
    this.#select.selectedIndex = this.#choices.indexOf(current);
    find(".remove", this.section).hidden = !isKept[this.kind];
  }

  #save() {
    const { name, text } = this.workspace.files[this.kind];
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    html("a", { href, download: name }).click();
    URL.revokeObjectURL(href);
  }

  #remove() {
    const { name } = this.workspace.files[this.kind];
    if (confirm(`Remove ${name} from this browser? Edits that you have not saved to disk are lost.`)) this.workspace.remove(this.kind);
  }
}

/** @param {File} file @param {Library} library */
async function decode(file, library) {
  const { name } = file;
  const buffer = await file.slice(0, MOST_BYTES_SENT).arrayBuffer().catch(() => null);
  if (buffer === null) {
    tell(`The browser could not read ${name}.`);
    return [];
  }
  const { value, problem } = await library.ask("decode", { name, bytes: [...new Uint8Array(buffer)], languages: [...navigator.languages] });
  if (problem) tell(`${problem.message}.`);
  return value ? [{ name, ...value }] : [];
}

/** @param {Text[]} texts @param {Workspace} workspace */
function addToCourse(texts, workspace) {
  const names = texts.map(({ name }) => name);
  const { course } = workspace.files.design;
  const others = course.files.filter(({ name }) => !names.includes(name));
  workspace.edit("design", { course: { ...course, files: [...others, ...texts.map(({ name, text }) => ({ name, text }))] } });
  tell(`${workspace.files.design.name} now goes by ${names.join(", ")}; see Settings.`);
}

/** @param {File[]} files @param {Workspace} workspace @param {Library} library */
async function openAll(files, workspace, library) {
  const opened = (await Promise.all(files.map((file) => decode(file, library)))).flat();
  for (const kind of KINDS) {
    for (const text of opened.filter((file) => file.kind === kind)) {
      const name = workspace.open(kind, text);
      if (name !== text.name) tell(`You have edited a ${text.name} here, so this one is called ${name}.`);
      const hasSettings = kind === "design" && settingCount(workspace.files.design.course) > 0;
      if (hasSettings) tell(`The settings that you had before apply to ${name}; see Settings.`);
    }
  }
  // These come last, to apply to a design that came with them.
  const ofCourse = opened.filter((file) => file.kind === "course");
  if (ofCourse.length > 0) addToCourse(ofCourse, workspace);
}

/** @param {Window[]} windows Where files may be dropped. @param {Workspace} workspace @param {Library} library */
export function listenForFiles(windows, workspace, library) {
  const chooser = byId("chooser");
  byId("open").addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    openAll([...(chooser.files ?? [])], workspace, library);
    // Otherwise the same file could not be chosen again.
    chooser.value = "";
  });
  /** @param {DragEvent} event */
  const take = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    // An editor would paste the file in.
    event.stopPropagation();
    if (event.type === "drop") openAll([...event.dataTransfer.files], workspace, library);
  };
  for (const target of windows) {
    target.addEventListener("dragover", take, { capture: true });
    target.addEventListener("drop", take, { capture: true });
  }
}
