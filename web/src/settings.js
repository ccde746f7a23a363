// The dialog that stands for the command's flags.

import { byId, html } from "hclsim/dom.js";

/** @import { Course } from "hclsim/types.js" */
/** @import { Workspace } from "./workspace.js" */

/** @param {Course} course */
export function settingCount({ instructionSets, require, classicOrder, files }) {
  return instructionSets.length + require.length + Number(classicOrder) + files.length;
}

export class Settings {
  #dialog = /** @type {HTMLDialogElement} */ (document.getElementById("settings"));
  #sets = [...byId("instruction-sets").querySelectorAll("input")];

  /** @param {Workspace} workspace */
  constructor(workspace) {
    this.workspace = workspace;
    byId("show-settings").addEventListener("click", () => this.#dialog.showModal());
    const limit = byId("limit");
    limit.addEventListener("change", () => limit.reportValidity() && workspace.setLimit(limit.valueAsNumber));
    byId("instruction-sets").addEventListener("change", () => {
      this.#change({ instructionSets: this.#sets.filter((box) => box.checked).map((box) => box.value) });
    });
    byId("require").addEventListener("change", () => this.#change({ require: byId("require").value.match(/[^\s,]+/g) ?? [] }));
    byId("classic-order").addEventListener("change", () => this.#change({ classicOrder: byId("classic-order").checked }));
  }

  get #course() {
    return this.workspace.files.design.course;
  }

  /** @param {Partial<Course>} changes */
  #change(changes) {
    this.workspace.edit("design", { course: { ...this.#course, ...changes } });
  }

  /** @param {string} name */
  #fileItem(name) {
    const button = html("button", { type: "button" }, "Remove");
    button.addEventListener("click", () => this.#change({ files: this.#course.files.filter((file) => file.name !== name) }));
    return html("li", {}, html("code", {}, name), " ", button);
  }

  paint() {
    const { instructionSets, require, classicOrder, files } = this.#course;
    byId("limit").value = String(this.workspace.limit);
    for (const box of this.#sets) box.checked = instructionSets.includes(box.value);
    byId("require").value = require.join(", ");
    byId("classic-order").checked = classicOrder;
    byId("course-files").replaceChildren(...files.map(({ name }) => this.#fileItem(name)));
    // Settings that came with a link or an earlier design must not act unseen.
    const count = settingCount(this.#course);
    byId("show-settings").textContent = count > 0 ? `Settings (${count})…` : "Settings…";
  }
}
