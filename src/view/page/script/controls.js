// The toolbar, the keys and the address.

import { byId, html, setText } from "./dom.js";
import { banks, data, firstCycle, isRecorded, isSet, lastCycle, signals } from "./run.js";
import { change, toggleTab, view } from "./state.js";

const PLAY_MILLISECONDS = 600;
/** Browsers refuse a page that rewrites its address at every key repeat. */
const ADDRESS_MILLISECONDS = 120;

let player = 0;
let addressWriter = 0;
let zoom = 1;

/** @param {number} cycle */
function goTo(cycle) {
  change({ cycle });
}

function togglePlay() {
  if (player) {
    clearInterval(player);
    player = 0;
  } else {
    if (view.cycle === lastCycle) goTo(firstCycle);
    player = setInterval(() => goTo(view.cycle + 1), PLAY_MILLISECONDS);
  }
  setText(byId("play"), player ? "Pause" : "Play");
}

/** The nearest cycle that way in which a register stalls or takes a bubble. @param {1 | -1} direction */
function nearestStall(direction) {
  for (let cycle = view.cycle + direction; isRecorded(cycle); cycle += direction) {
    if (banks.some(({ stall, bubble }) => isSet(stall, cycle) || isSet(bubble, cycle))) return cycle;
  }
  return null;
}

/** @param {1 | -1} direction */
function goToStall(direction) {
  goTo(nearestStall(direction) ?? view.cycle);
}

function goToWrongStep() {
  if (data.wrong && isRecorded(data.wrong.cycle)) goTo(data.wrong.cycle);
}

/** @param {number} factor */
function zoomBy(factor) {
  zoom = Math.min(4, Math.max(1, zoom * factor));
  byId("datapath").style.setProperty("--zoom", String(zoom));
}

function showGuide() {
  document.querySelector("dialog")?.showModal();
}

/** @type {Record<string, (isShifted: boolean) => void>} */
const KEYS = {
  arrowright: (isShifted) => goTo(view.cycle + (isShifted ? 10 : 1)),
  arrowleft: (isShifted) => goTo(view.cycle - (isShifted ? 10 : 1)),
  home: () => goTo(firstCycle),
  end: () => goTo(lastCycle),
  " ": togglePlay,
  g: () => byId("cycle").select(),
  s: (isShifted) => goToStall(isShifted ? -1 : 1),
  w: goToWrongStep,
  c: () => toggleTab("timing"),
  "+": () => zoomBy(1.25),
  "=": () => zoomBy(1.25),
  "-": () => zoomBy(0.8),
  "?": showGuide,
  escape: () => change({ signal: null, tab: "pipeline" }),
};

/** @param {KeyboardEvent} event */
function pressKey(event) {
  const action = KEYS[event.key.toLowerCase()];
  const isTaken = event.target === byId("cycle") || document.querySelector("dialog[open]") !== null;
  if (!action || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action(event.shiftKey);
}

export function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const signal = signals.findIndex(({ name }) => name === asked.get("signal"));
  const tab = signal < 0 ? "pipeline" : signals[signal].body === null ? "why" : "gates";
  change({ cycle: Number(asked.get("cycle")), signal: signal < 0 ? null : signal, tab });
}

function writeAddress() {
  const signal = view.signal === null ? "" : `&signal=${signals[view.signal].name}`;
  history.replaceState(null, "", `#cycle=${view.cycle}${signal}`);
}

function paintNotice() {
  const { wrong } = data;
  /** @type {(string | Node)[]} */
  let notice = view.cycle === data.cycles - 1 ? [data.ending] : [];
  if (wrong?.cycle === view.cycle) {
    notice = [html("b", {}, "First wrong step: "), wrong.text];
    if (wrong.lead && isRecorded(wrong.lead[0])) {
      const [cycle, signal] = wrong.lead;
      const button = html("button", {}, `Why ${signals[signal].name} in cycle ${cycle}?`);
      button.addEventListener("click", () => change({ cycle, signal, tab: "why" }));
      notice.push(button);
    }
  }
  byId("notice").replaceChildren(...notice);
}

export function paintControls() {
  byId("cycle").value = byId("slider").value = String(view.cycle);
  byId("start").disabled = byId("back").disabled = view.cycle === firstCycle;
  byId("end").disabled = byId("step").disabled = view.cycle === lastCycle;
  byId("stall").disabled = nearestStall(1) === null;
  if (player && view.cycle === lastCycle) togglePlay();
  paintNotice();
  clearTimeout(addressWriter);
  addressWriter = setTimeout(writeAddress, ADDRESS_MILLISECONDS);
}

export function wireControls() {
  const buttons = {
    start: () => goTo(firstCycle),
    back: () => goTo(view.cycle - 1),
    step: () => goTo(view.cycle + 1),
    end: () => goTo(lastCycle),
    play: togglePlay,
    stall: () => goToStall(1),
    wrong: goToWrongStep,
    help: showGuide,
    "zoom-in": () => zoomBy(1.25),
    "zoom-out": () => zoomBy(0.8),
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action);
  for (const input of [byId("cycle"), byId("slider")]) Object.assign(input, { min: firstCycle, max: lastCycle });
  byId("slider").addEventListener("input", () => goTo(Number(byId("slider").value)));
  byId("cycle").addEventListener("change", () => goTo(Number(byId("cycle").value)));
  byId("cycle").addEventListener("keydown", ({ key }) => (key === "Enter" || key === "Escape") && byId("cycle").blur());
  addEventListener("keydown", pressKey);
  addEventListener("hashchange", followAddress);

  const isWhole = firstCycle === 0 && lastCycle === data.cycles - 1;
  setText(byId("extent"), isWhole ? `0 to ${lastCycle}` : `${firstCycle} to ${lastCycle} of ${data.cycles}`);
  const isBeyond = data.wrong !== null && !isRecorded(data.wrong.cycle);
  byId("wrong").hidden = data.wrong === null || isBeyond;
  setText(byId("verdict"), isBeyond ? `${data.verdict} in cycle ${data.wrong?.cycle}` : data.verdict);
  byId("stall").hidden = banks.every(({ stall, bubble }) => stall === null && bubble === null);
}
