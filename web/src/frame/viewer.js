// Shows one run after another, and carries what the user was looking at from each to the next.

import { byId } from "hclsim/dom.js";
import { mountRun } from "hclsim/page.js";
import { FIRST_VIEW, selectionOf } from "hclsim/state.js";

import { CircuitView } from "./circuit.js";

/** @import { View } from "hclsim/state.js" */
/** @import { CircuitData, Ran, Span } from "hclsim/types.js" */
/** @import { Moment } from "../formats.js" */

/** In a narrower frame, the program needs all of the side's width. */
const ROOMY_PIXELS = 1150;

/** The editor stands for the HCL panel. @returns {View} */
function arrangePanels() {
  if (innerWidth >= ROOMY_PIXELS) return { ...FIRST_VIEW, hidden: ["hcl"] };
  byId("machine").classList.replace("across", "down");
  return { ...FIRST_VIEW, hidden: ["hcl", "stack", "memory"], sizes: { machine: 55, program: 64, registers: 36 } };
}

export class Viewer {
  /** Where the user last went. A run that is too short for it, or lacks the signal, does not change it. @type {Moment} */
  moment = { cycle: 0, signal: null };
  /** It hears of a signal that the user selects here. @type {(name: string) => void} */
  onSelect = () => {};
  onPaint = () => {};
  onInputs = () => {};

  #view = arrangePanels();
  /** Null for the one that suits the selection. @type {string | null} */
  #tab = null;
  /** @type {ReturnType<typeof mountRun> | null} */
  #mounted = null;
  #isSteering = false;
  #circuit = new CircuitView(() => this.onInputs(), (name) => this.onSelect(name));

  get inputs() {
    return this.#circuit.inputs;
  }

  resetCircuit() {
    this.#circuit.reset();
  }

  /** Says where the next run opens. @param {Moment} moment */
  aimAt({ cycle, signal }) {
    this.moment = { cycle, signal };
    this.#tab = null;
  }

  #unmount() {
    this.#view = this.#mounted?.unmount() ?? this.#view;
    this.#mounted = null;
  }

  /** @param {Ran} ran @param {boolean} seeksWrongStep */
  showRun({ drawing, data }, seeksWrongStep) {
    this.#unmount();
    document.body.className = "run";
    byId("drawing").replaceChildren(...new DOMParser().parseFromString(drawing, "text/html").body.children);
    if (seeksWrongStep) this.aimAt({ cycle: data.wrong?.cycle ?? data.cycles - 1, signal: null });
    this.#mounted = mountRun(data, this.#view);
    this.#mounted.page.state.onChange(() => this.#follow());
    this.#steer();
  }

  /** @param {CircuitData} circuit */
  showCircuit(circuit) {
    this.#unmount();
    document.body.className = "circuit";
    this.#circuit.show(circuit);
    this.onPaint();
  }

  /** @param {string} name */
  select(name) {
    this.#circuit.select(name);
    if (name === this.moment.signal) return;
    this.moment = { ...this.moment, signal: name };
    this.#steer();
  }

  /** Takes the page to the moment. */
  #steer() {
    if (this.#mounted === null) return;
    const { run, state } = this.#mounted.page;
    const { signal, tab } = selectionOf(run, this.moment.signal);
    this.#isSteering = true;
    state.change({ cycle: this.moment.cycle, signal, tab: (this.#tab ??= tab) });
    this.#isSteering = false;
  }

  #follow() {
    if (this.#mounted !== null && !this.#isSteering) {
      const { run, state } = this.#mounted.page;
      const signal = state.signal === null ? null : run.signals[state.signal].name;
      // A click on the block that is already selected should find its lines too.
      if (signal !== null && state.cycle === this.moment.cycle) this.onSelect(signal);
      this.moment = { cycle: state.cycle, signal };
      this.#tab = state.tab;
    }
    this.onPaint();
  }

  /** None unless `text` is that of the design on show. @param {string} text @returns {Span[]} */
  firedArms(text) {
    if (this.#mounted?.page.run.data.design.text !== text) return [];
    const { run, state } = this.#mounted.page;
    const decisions = run.signals.map((_, signal) => run.decision(signal, state.cycle));
    return decisions.flatMap(({ basis, span }) => (basis === "arm" && span ? [span] : []));
  }
}
