// A stand-alone circuit: its inputs, to set, and the gates of each definition.

import { html, numberAt, setText } from "hclsim/dom.js";
import { gatesOf } from "hclsim/gates.js";
import { Logic } from "hclsim/logic.js";

/** @import { CircuitData } from "hclsim/types.js" */
/** @import { Inputs } from "../messages.js" */

const MOST_DRAWN = 200;
const WORD_PATTERN = "\\s*-?(0[xX][0-9a-fA-F]{1,16}|[0-9]{1,19})\\s*";

/** The values of the one cycle that the library worked out. */
class Readings extends Logic {
  /** @param {CircuitData} circuit */
  constructor(circuit) {
    super(circuit);
    this.values = circuit.values;
  }

  /** @param {number} column */
  value(column) {
    return this.values[column];
  }
}

/** As a signed number of 64 bits, in decimal. @param {string} typed */
function decimalOf(typed) {
  const size = BigInt(typed.replace("-", ""));
  return String(BigInt.asIntN(64, typed.includes("-") ? -size : size));
}

export class CircuitView {
  /** For each cycle so far. The last is the current one. @type {Inputs[]} */
  inputs = [{}];

  #controls = html("div", { id: "inputs" });
  #definitions = html("div", {});
  /** Says which controls there are. They are replaced only when it changes, so that they keep the focus. */
  #shape = "";
  /** @type {CircuitData["signals"]} */
  #signals = [];
  #selected = "";

  /** @param {() => void} onInputs @param {(name: string) => void} onSelect */
  constructor(onInputs, onSelect) {
    this.onInputs = onInputs;
    document.body.append(html("div", { id: "circuit" }, this.#controls, this.#definitions));
    this.#definitions.addEventListener("click", ({ target }) => {
      const signal = numberAt(target, "signal");
      if (signal === null) return;
      this.select(this.#signals[signal].name);
      onSelect(this.#selected);
    });
  }

  reset() {
    this.inputs = [{}];
  }

  get #now() {
    return this.inputs[this.inputs.length - 1];
  }

  /** @param {string} name @param {string} value */
  #set(name, value) {
    this.inputs[this.inputs.length - 1] = { ...this.#now, [name]: value };
    this.onInputs();
  }

  /** @param {string} name @param {number} bits */
  #control(name, bits) {
    if (bits === 1) {
      const toggle = html("button", { name });
      toggle.addEventListener("click", () => this.#set(name, this.#now[name] === "1" ? "0" : "1"));
      return toggle;
    }
    const box = html("input", { name, pattern: WORD_PATTERN, required: "", title: "A number, such as 12, -3 or 0xff" });
    box.addEventListener("change", () => box.reportValidity() && this.#set(name, decimalOf(box.value)));
    return html("label", {}, `${name} = `, box);
  }

  #clockControls() {
    const tick = html("button", { id: "tick" }, "Clock ▸");
    const reset = html("button", {}, "Reset");
    tick.addEventListener("click", () => {
      this.inputs.push(this.#now);
      this.onInputs();
    });
    reset.addEventListener("click", () => {
      this.inputs = [this.#now];
      this.onInputs();
    });
    return [tick, reset, html("span", { id: "clocked", class: "code" })];
  }

  /** @param {CircuitData} circuit */
  #paintControls({ signals, values, hasClock }) {
    const inputs = signals.filter(({ isInput }) => isInput);
    const shape = JSON.stringify([inputs.map(({ name, bits }) => [name, bits]), hasClock]);
    if (shape !== this.#shape) {
      const controls = inputs.map(({ name, bits }) => this.#control(name, bits));
      this.#controls.replaceChildren(html("b", {}, "Inputs"), ...controls, ...(hasClock ? this.#clockControls() : []));
      this.#shape = shape;
    }
    const valueOf = new Map(signals.map(({ name }, index) => [name, values[index]]));
    for (const box of this.#controls.querySelectorAll("input")) box.value = valueOf.get(box.name) ?? "";
    for (const toggle of this.#controls.querySelectorAll("button")) {
      if (!toggle.name) continue;
      toggle.textContent = `${toggle.name} = ${valueOf.get(toggle.name)}`;
      toggle.ariaPressed = String(valueOf.get(toggle.name) === "1");
    }
    const held = signals.filter(({ isInput, statement }) => !isInput && statement === null);
    const state = held.map(({ name }) => `, ${name} = ${valueOf.get(name)}`).join("");
    setText(this.#controls.querySelector("#clocked"), `cycle ${this.inputs.length - 1}${state}`);
  }

  /** @param {CircuitData} circuit */
  show(circuit) {
    this.#signals = circuit.signals;
    this.#paintControls(circuit);
    const readings = new Readings(circuit);
    const defined = [...circuit.signals.entries()].filter(([, { body }]) => body !== null);
    const sections = defined.slice(0, MOST_DRAWN).map(([signal, { name }]) => {
      const heading = html("h2", {}, `${name} = ${readings.value(signal)}`);
      const attributes = { class: name === this.#selected ? "code selected" : "code", "data-signal": signal, "aria-label": name };
      return html("section", attributes, heading, gatesOf(readings, signal, 0));
    });
    const note = defined.length > MOST_DRAWN ? `Only the first ${MOST_DRAWN} of ${defined.length} definitions are drawn.` : "";
    this.#definitions.replaceChildren(...sections, html("p", {}, defined.length === 0 ? "The file defines nothing yet." : note));
  }

  /** @param {string} name */
  select(name) {
    this.#selected = name;
    for (const section of this.#definitions.querySelectorAll("section")) {
      if (section.classList.toggle("selected", section.ariaLabel === name)) section.scrollIntoView({ block: "nearest" });
    }
  }
}
