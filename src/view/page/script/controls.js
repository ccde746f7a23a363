// The toolbar and the keys.

import { byId, html, setText } from "hclsim/dom.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Panels } from "hclsim/panels.js" */
/** @import { Zoom } from "hclsim/zoom.js" */

const PLAY_MILLISECONDS = 600;
const ZOOM_STEP = 1.25;

function showGuide() {
  document.querySelector("dialog")?.showModal();
}

export class Controls {
  /** The timer that steps, while the run is playing. @type {number | null} */
  #player = null;

  /** @param {Page} page @param {Panels} panels @param {Zoom} zoom */
  constructor({ run, state, whileMounted }, panels, zoom) {
    this.run = run;
    this.state = state;
    this.panels = panels;
    this.zoom = zoom;
    this.#listenToButtons(whileMounted);
    this.#listenToCycleInputs(whileMounted);
    addEventListener("keydown", (event) => this.#pressKey(event), whileMounted);
    whileMounted.signal.addEventListener("abort", () => this.#pause());
    this.#describeRun();
  }

  /** @param {AddEventListenerOptions} options */
  #listenToButtons(options) {
    const actions = {
      start: () => this.#goTo(this.run.firstCycle),
      back: () => this.#step(-1),
      step: () => this.#step(1),
      end: () => this.#goTo(this.run.lastCycle),
      play: () => this.#togglePlay(),
      stall: () => this.#goToStall(1),
      wrong: () => this.#goToWrongStep(),
      radix: () => this.state.switchRadix(),
      help: showGuide,
      "zoom-in": () => this.zoom.by(ZOOM_STEP),
      "zoom-out": () => this.zoom.by(1 / ZOOM_STEP),
      fit: () => this.zoom.fit(),
    };
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", action, options);
    }
  }

  /** @param {AddEventListenerOptions} options */
  #listenToCycleInputs(options) {
    const box = byId("cycle");
    const slider = byId("slider");
    for (const input of [box, slider]) {
      input.min = String(this.run.firstCycle);
      input.max = String(this.run.lastCycle);
    }
    /** @param {KeyboardEvent} event */
    const leaveBox = ({ key }) => {
      if (key === "Enter" || key === "Escape") box.blur();
    };
    slider.addEventListener("input", () => this.#goTo(Number(slider.value)), options);
    box.addEventListener("change", () => this.#goTo(Number(box.value)), options);
    box.addEventListener("keydown", leaveBox, options);
  }

  /** @param {KeyboardEvent} event */
  #pressKey(event) {
    const stride = event.shiftKey ? 10 : 1;
    /** @type {Record<string, () => void>} */
    const actions = {
      arrowright: () => this.#step(stride),
      arrowleft: () => this.#step(-stride),
      // A presenter's remote control sends these.
      pagedown: () => this.#step(stride),
      pageup: () => this.#step(-stride),
      home: () => this.#goTo(this.run.firstCycle),
      end: () => this.#goTo(this.run.lastCycle),
      " ": () => this.#togglePlay(),
      g: () => byId("cycle").select(),
      s: () => this.#goToStall(event.shiftKey ? -1 : 1),
      w: () => this.#goToWrongStep(),
      c: () => this.state.toggleTab("timing"),
      r: () => this.state.switchRadix(),
      "+": () => this.zoom.by(ZOOM_STEP),
      "=": () => this.zoom.by(ZOOM_STEP),
      "-": () => this.zoom.by(1 / ZOOM_STEP),
      0: () => this.zoom.fit(),
      "?": showGuide,
      escape: () => this.state.change({ signal: null, tab: "pipeline" }),
    };
    for (const [index, panel] of this.panels.ids.entries()) {
      actions[index + 1] = () => this.panels.toggle(panel);
    }
    const action = actions[event.key.toLowerCase()];
    const isMenuKey = event.key === "Escape" || event.key === " ";
    const isTaken =
      event.defaultPrevented ||
      event.target === byId("cycle") ||
      document.querySelector("dialog[open]") !== null ||
      (isMenuKey && document.querySelector(":popover-open") !== null);
    if (!action || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  /** @param {number} cycle */
  #goTo(cycle) {
    this.state.change({ cycle });
  }

  /** @param {number} cycles */
  #step(cycles) {
    this.#goTo(this.state.cycle + cycles);
  }

  #togglePlay() {
    if (this.#player === null) this.#play();
    else this.#pause();
  }

  #play() {
    if (this.state.cycle === this.run.lastCycle) this.#goTo(this.run.firstCycle);
    this.#player = setInterval(() => this.#step(1), PLAY_MILLISECONDS);
    setText(byId("play"), "Pause");
  }

  #pause() {
    if (this.#player !== null) clearInterval(this.#player);
    this.#player = null;
    setText(byId("play"), "Play");
  }

  /** The nearest cycle that way in which a register stalls or takes a bubble. @param {1 | -1} direction */
  #nearestStall(direction) {
    const { run } = this;
    for (let cycle = this.state.cycle + direction; run.isRecorded(cycle); cycle += direction) {
      for (const { stall, bubble } of run.data.design.banks) {
        if (run.isSet(stall, cycle) || run.isSet(bubble, cycle)) return cycle;
      }
    }
    return null;
  }

  /** @param {1 | -1} direction */
  #goToStall(direction) {
    this.#goTo(this.#nearestStall(direction) ?? this.state.cycle);
  }

  #goToWrongStep() {
    const { wrong } = this.run.data;
    if (wrong && this.run.isRecorded(wrong.cycle)) this.#goTo(wrong.cycle);
  }

  /** Fills in what is the same in every cycle. */
  #describeRun() {
    const { firstCycle, lastCycle } = this.run;
    const { cycles, wrong, verdict, design } = this.run.data;
    const extent = `${firstCycle} to ${lastCycle}`;
    const isWhole = firstCycle === 0 && lastCycle === cycles - 1;
    setText(byId("extent"), isWhole ? extent : `${extent} of ${cycles}`);
    const isWrongElsewhere = wrong !== null && !this.run.isRecorded(wrong.cycle);
    setText(byId("verdict"), isWrongElsewhere ? `${verdict} in cycle ${wrong.cycle}` : verdict);
    // A narrow window cuts it short.
    byId("verdict").title = byId("verdict").textContent;
    byId("wrong").hidden = wrong === null || isWrongElsewhere;
    byId("stall").hidden = design.banks.every(({ stall, bubble }) => stall === null && bubble === null);
  }

  /** @returns {(string | Node)[]} */
  #notice() {
    const { wrong, cycles, ending } = this.run.data;
    if (wrong?.cycle !== this.state.cycle) return this.state.cycle === cycles - 1 ? [ending] : [];
    const notice = [html("b", {}, "First wrong step: "), wrong.text];
    if (wrong.lead === null) return notice;
    const [cycle, signal] = wrong.lead;
    if (!this.run.isRecorded(cycle)) return notice;
    const button = html("button", {}, `Why ${this.run.signals[signal].name} in cycle ${cycle}?`);
    button.addEventListener("click", () => this.state.change({ cycle, signal, tab: "why" }));
    return [...notice, button];
  }

  paint() {
    const { cycle } = this.state;
    const isFirst = cycle === this.run.firstCycle;
    const isLast = cycle === this.run.lastCycle;
    byId("cycle").value = String(cycle);
    byId("slider").value = String(cycle);
    byId("start").disabled = isFirst;
    byId("back").disabled = isFirst;
    byId("step").disabled = isLast;
    byId("end").disabled = isLast;
    byId("stall").disabled = this.#nearestStall(1) === null;
    setText(byId("radix"), this.state.view.radix === "hex" ? "Hex" : "Decimal");
    if (isLast) this.#pause();
    byId("notice").replaceChildren(...this.#notice());
  }
}
