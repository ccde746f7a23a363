// The tabs at the bottom right, and what they choose. The diagram draws itself.

import { byId, html, numberAt, reveal, setText } from "hclsim/dom.js";
import { gatesOf } from "hclsim/gates.js";
import { criticalPathTable } from "hclsim/timing.js";
import { whyOf } from "hclsim/why.js";

/** @import { Page } from "hclsim/page.js" */

export class Inspector {
  #panel = byId("panel");
  #tabs = document.querySelectorAll("[data-tab]");

  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    for (const tab of this.#tabs) {
      const name = tab.getAttribute("data-tab") ?? "";
      tab.addEventListener("click", () => page.state.toggleTab(name), page.whileMounted);
    }
    this.#panel.addEventListener("click", ({ target }) => this.#follow(target), page.whileMounted);
  }

  /** @param {EventTarget | null} target */
  #follow(target) {
    const { state } = this.page;
    const signal = numberAt(target, "signal");
    if (signal !== null) state.change({ signal, tab: state.tab === "timing" ? "timing" : "why" });
  }

  #contents() {
    const { run, state } = this.page;
    if (state.tab === "timing") return criticalPathTable(run);
    if (state.signal === null) {
      return html("p", {}, "Click a block, a wire or a value in the datapath, or a name in the HCL.");
    }
    if (state.tab === "gates") return gatesOf(run, state.signal, state.cycle, run.firedArm(state.signal, state.cycle));
    return whyOf(this.page, state.signal, state.asked ?? state.cycle, this.#panel.querySelector(".why > details"));
  }

  paint() {
    const { run, state } = this.page;
    for (const tab of this.#tabs) {
      tab.setAttribute("aria-selected", String(tab.getAttribute("data-tab") === state.tab));
    }
    const subject = state.signal === null ? "" : run.equation(state.signal, state.asked ?? state.cycle);
    setText(byId("subject"), subject);
    this.#panel.hidden = state.tab === "pipeline";
    this.#panel.replaceChildren(this.#panel.hidden ? "" : this.#contents());
    const focus = this.#panel.querySelectorAll(".output, .why > details > summary");
    if (focus.length > 0) reveal(this.#panel, focus[0], focus[focus.length - 1]);
  }
}
