// Starts the playground, and wires its parts together.

import { byId } from "hclsim/dom.js";

import { Assignment } from "./assignment.js";
import { setUpChrome, showEditors, showTab, tell } from "./chrome.js";
import { Editor } from "./editor.js";
import { PLAIN_COURSE } from "./formats.js";
import { Library, compileLibrary } from "./library.js";
import { Links } from "./links.js";
import { Menu, listenForFiles } from "./menus.js";
import { Results } from "./results.js";
import { Runner } from "./runner.js";
import { Settings } from "./settings.js";
import { Shelf } from "./shelf.js";
import { KINDS, Workspace, newFile } from "./workspace.js";

/** @import { File } from "./formats.js" */
/** @import { Viewer } from "./frame/viewer.js" */
/** @import { Language, Text } from "hclsim/types.js" */

/** What build.js put in the page. @type {{library: string, worker: string, frame: string, examples: Text[]}} */
const PARTS = JSON.parse(byId("parts").textContent);
const FIRST_FILES = { design: "pipe-std.hcl", program: "sum.ys" };

/** @returns {Promise<Window & {viewer: Viewer}>} */
async function loadFrame() {
  const frame = /** @type {HTMLIFrameElement} */ (document.getElementById("circuit"));
  await new Promise((resolve) => {
    frame.addEventListener("load", resolve);
    frame.srcdoc = PARTS.frame;
  });
  return /** @type {any} */ (frame.contentWindow);
}

/** @param {Library} library @returns {Promise<Record<Language, Record<string, File[]>>>} */
async function bundledFiles(library) {
  const { value, problem } = await library.ask("menu", {});
  if (problem) throw new Error(problem.message);
  const processors = value.map(({ name, text, instructionSets }) => {
    // A file's name has no folder in it.
    const fileName = name.replace(/^y86-32\/(.*)/, "$1-32");
    return newFile("design", { name: `${fileName}.hcl`, text }, { ...PLAIN_COURSE, instructionSets });
  });
  /** @param {Language} kind @param {string} ending */
  const examples = (kind, ending) => PARTS.examples.filter(({ name }) => name.endsWith(ending)).map((text) => newFile(kind, text));
  return {
    design: { Processors: processors, "Small circuits": examples("design", ".hcl") },
    program: { Examples: examples("program", ".ys") },
  };
}

/**
 * @template T
 * @param {(kind: Language) => T} make
 */
function forBothKinds(make) {
  return { design: make("design"), program: make("program") };
}

async function start() {
  setUpChrome();
  const [module, frame] = await Promise.all([compileLibrary(PARTS.library), loadFrame()]);
  const { viewer } = frame;
  // Each has a thread, so that neither a proof nor a long run holds up the editors.
  const [editing, running, judging, grading] = [0, 1, 2, 3].map(() => new Library(module, PARTS.worker));
  const [all, assignment] = await Promise.all([bundledFiles(running), Assignment.inPage(running)]);
  const bundled = assignment ? forBothKinds((kind) => assignment.menu(kind, Object.values(all[kind]).flat())) : all;
  const first = forBothKinds((kind) => {
    const files = Object.values(bundled[kind]).flat();
    return assignment ? files[0] : files.filter(({ name }) => name === FIRST_FILES[kind])[0];
  });

  const workspace = new Workspace(new Shelf(tell, assignment?.kit.title), first);
  assignment?.show(workspace.shelf, grading);
  const work = () => ({ ...workspace.files, course: workspace.files.design.course, limit: workspace.limit, inputs: viewer.inputs });
  const editors = forBothKinds((kind) => new Editor(kind, byId(kind), workspace, editing));
  const runner = new Runner(running, viewer, work);
  const links = new Links(workspace, viewer);
  /** @param {Language} kind @param {number} line */
  function showLine(kind, line) {
    showEditors(true);
    editors[kind].goToLine(line);
  }
  /** @param {string} name @param {string} text */
  function showProgram(name, text) {
    runner.seeksWrongStep = true;
    workspace.show("program", newFile("program", { name, text }));
    showTab("circuit");
    frame.focus();
  }
  const painted = [
    ...KINDS.map((kind) => new Menu(kind, workspace, bundled[kind])),
    ...(assignment ? [assignment] : []),
    new Settings(workspace),
    new Results(judging, {
      work,
      showProgram,
      showLine: (line) => showLine("design", line),
      follow: () => editors.design.follow(),
    }),
  ];

  workspace.onChange = (replaced) => {
    if (replaced.includes("design")) viewer.resetCircuit();
    runner.rerun();
    for (const kind of replaced) editors[kind].load();
    for (const kind of KINDS) editors[kind].analyze();
    for (const part of painted) part.paint();
    links.noteChange();
  };
  runner.onShowProblem = ({ file, line }) => {
    const kind = KINDS.find((candidate) => workspace.files[candidate].name === file);
    if (kind && line) showLine(kind, line);
    else showTab("report");
  };
  editors.design.onVisit = (name) => viewer.select(name);
  viewer.onSelect = (name) => editors.design.goToDefinition(name);
  viewer.onInputs = () => runner.rerun();
  viewer.onPaint = () => {
    editors.design.markFired(viewer.firedArms(editors.design.text));
    links.keepScene();
  };
  listenForFiles([window, frame], workspace, editing);
  await links.enter();
}

start().catch((error) => {
  byId("status").textContent = "";
  tell(`The playground could not start (${error}). It needs a browser of 2024 or later, with WebAssembly.`);
});
