// The two files in the editors. One from the menu, a link or a test is kept only once it is
// edited, and then under a name that no kept file has. So nothing here overwrites work.

import { PLAIN_COURSE } from "./formats.js";

/** @import { File, Moment, Scene } from "./formats.js" */
/** @import { Course, Language, Text } from "hclsim/types.js" */
/** @import { Shelf } from "./shelf.js" */

/** @type {Language[]} */
export const KINDS = ["design", "program"];

/** @param {Language} kind @param {Text} text @param {Course} course @returns {File} */
export function newFile(kind, { name, text }, course = PLAIN_COURSE) {
  return { kind, name, text, course, isEdited: false };
}

/** The first of `a.ys`, `a-2.ys` and so on that will do. @param {string} name @param {(name: string) => boolean} willDo */
function firstName(name, willDo) {
  let candidate = name;
  for (let number = 2; !willDo(candidate); number++) {
    candidate = name.replace(/(\.[^.]*)?$/, `-${number}$1`);
  }
  return candidate;
}

export class Workspace {
  /** The most cycles of a run. It is as many as the page can show. */
  limit = 10000;
  isKept = { design: false, program: false };
  /** It is given the kinds whose files are now others, and not just edited. @type {(replaced: Language[]) => void} */
  onChange = () => {};

  #first;

  /** @param {Shelf} shelf @param {Record<Language, File>} first What to show when there is nothing else. */
  constructor(shelf, first) {
    this.shelf = shelf;
    this.#first = first;
    this.files = { ...first };
    shelf.onChangeElsewhere((name) => this.#followOtherTab(name));
  }

  /** @param {Scene} scene */
  enter(scene) {
    for (const kind of KINDS) this.#place(kind, scene[kind]);
    this.limit = scene.limit;
    this.onChange(KINDS);
  }

  /** @param {Moment} moment @returns {Scene} */
  scene({ cycle, signal }) {
    const given = (/** @type {Language} */ kind) => (this.isKept[kind] ? this.files[kind].name : this.files[kind]);
    return { design: given("design"), program: given("program"), limit: this.limit, cycle, signal };
  }

  /** @param {Language} kind @param {File | string} file A string is the name of a kept one. */
  #place(kind, file) {
    const kept = typeof file === "string" ? this.shelf.file(file) : null;
    this.isKept[kind] = kept !== null;
    this.files[kind] = typeof file === "string" ? (kept ?? this.#first[kind]) : file;
  }

  /** @param {Language} kind @param {File | string} file */
  show(kind, file) {
    this.#place(kind, file);
    this.onChange([kind]);
  }

  /** @param {Language} kind @param {{text: string} | {course: Course}} changes */
  edit(kind, changes) {
    const file = { ...this.files[kind], ...changes };
    file.isEdited ||= "text" in changes;
    if (!this.isKept[kind]) {
      const taken = this.shelf.names();
      file.name = firstName(file.name, (name) => !taken.includes(name));
    }
    this.files[kind] = file;
    this.isKept[kind] = true;
    this.shelf.keep(file);
    this.onChange([]);
  }

  /** @param {number} limit */
  setLimit(limit) {
    this.limit = limit;
    this.onChange([]);
  }

  /**
   * Keeps a file from disk, in place of an earlier copy unless that was edited here.
   * @param {Language} kind
   * @param {Text} opened
   * @returns {string} The name that it gets.
   */
  open(kind, { name: wanted, text }) {
    const taken = this.shelf.names();
    const name = firstName(wanted, (candidate) => {
      const earlier = this.shelf.file(candidate);
      return earlier ? earlier.kind === kind && (!earlier.isEdited || earlier.text === text) : !taken.includes(candidate);
    });
    const { course } = this.shelf.file(wanted) ?? this.files[kind];
    this.shelf.keep(newFile(kind, { name, text }, course));
    this.show(kind, name);
    return name;
  }

  /** @param {Language} kind */
  remove(kind) {
    this.shelf.remove(this.files[kind].name);
    this.show(kind, this.#first[kind]);
  }

  /** @param {string} name */
  #followOtherTab(name) {
    for (const kind of KINDS) {
      if (!this.isKept[kind] || this.files[kind].name !== name) continue;
      // If it was removed there, it stays on this page as a file that is not kept.
      this.show(kind, this.shelf.file(name) ? name : this.files[kind]);
    }
  }
}
