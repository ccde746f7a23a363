import { followAddress, paintControls, wireControls } from "./controls.js";
import { paintDatapath, wireDatapath } from "./datapath.js";
import { byId, html, numberAt, reveal, setText } from "./dom.js";
import { gatesOf } from "./gates.js";
import { buildMachine, paintMachine } from "./machine.js";
import { diagramAround } from "./pipeline.js";
import { equation } from "./run.js";
import { buildSource, paintSource } from "./source.js";
import { change, onChange, toggleTab, view } from "./state.js";
import { criticalPathTable } from "./timing.js";
import { whyOf } from "./why.js";

const panel = byId("panel");
const tabs = [...document.querySelectorAll("[data-tab]")];

function panelContents() {
  if (view.tab === "pipeline") return diagramAround(view.cycle);
  if (view.tab === "timing") return criticalPathTable();
  if (view.signal === null) return html("p", {}, "Click a block, a wire or a value in the datapath, or a name in the HCL.");
  return view.tab === "gates" ? gatesOf(view.signal, view.cycle) : whyOf(view.signal, view.asked ?? view.cycle);
}

function paintInspector() {
  for (const tab of tabs) tab.setAttribute("aria-selected", String(tab.getAttribute("data-tab") === view.tab));
  setText(byId("subject"), view.signal === null ? "" : equation(view.signal, view.asked ?? view.cycle));
  panel.replaceChildren(panelContents());
  const focus = panel.querySelectorAll(".stage.current, .output, .why > details > summary");
  if (focus.length > 0) reveal(panel, focus[0], focus[focus.length - 1]);
}

function wireInspector() {
  for (const tab of tabs) tab.addEventListener("click", () => toggleTab(tab.getAttribute("data-tab") ?? ""));
  panel.addEventListener("click", ({ target }) => {
    const [cycle, signal] = [numberAt(target, "cycle"), numberAt(target, "signal")];
    if (cycle !== null) change({ cycle });
    else if (signal !== null) change({ signal, tab: view.tab === "timing" ? view.tab : "why" });
  });
}

buildSource();
buildMachine();
wireDatapath();
wireInspector();
wireControls();
[paintControls, paintDatapath, paintSource, paintMachine, paintInspector].forEach(onChange);
followAddress();
