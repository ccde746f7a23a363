// One CodeMirror editor. Its colours, errors, hints and completions all come from the library.

import { acceptCompletion, autocompletion, moveCompletionSelection } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab, undoDepth } from "@codemirror/commands";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, drawSelection, highlightActiveLine, hoverTooltip, keymap, lineNumbers } from "@codemirror/view";
import { html } from "hclsim/dom.js";

import { coalesced } from "./library.js";
import { withCode } from "./prose.js";
import { TRAIL, editNow, lineNow, startTrail } from "./trail.js";

/** @import { CompletionContext } from "@codemirror/autocomplete" */
/** @import { StateEffectType } from "@codemirror/state" */
/** @import { DecorationSet, ViewUpdate } from "@codemirror/view" */
/** @import { AnalysisReply, Course, DiagnosticReply, Edit, Language, Span } from "hclsim/types.js" */
/** @import { Library } from "./library.js" */
/** @import { Workspace } from "./workspace.js" */

/** Marks that move with the text until they are set again. */
class Marks {
  /** @type {StateEffectType<DecorationSet>} */
  #effect = StateEffect.define();
  field = StateField.define({
    create: () => Decoration.none,
    update: (marks, { effects, changes }) => effects.find((effect) => effect.is(this.#effect))?.value ?? marks.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });

  /** @param {[Span, string][]} spans Each with its class. */
  set(spans) {
    const filled = spans.filter(([[start, end]]) => start < end);
    const ranges = filled.map(([span, name]) => Decoration.mark({ class: name }).range(...span));
    return this.#effect.of(Decoration.set(ranges, true));
  }
}

const COLOURS = new Marks();
const FIRED = new Marks();

/** @param {DiagnosticReply} diagnostic */
function toLint({ range: [from, to], severity, message, fix }) {
  if (fix === null) return { from, to, severity, message };
  /** @param {EditorView} view @param {number} fromNow Where the diagnostic has moved to. */
  const apply = (view, fromNow) => {
    const [start, end] = fix.range.map((place) => place + fromNow - from);
    view.dispatch({ changes: { from: start, to: end, insert: fix.text } });
  };
  return { from, to, severity, message, actions: [{ name: fix.title, apply }] };
}

/** Takes the chosen completion, or else the first. @param {EditorView} view */
function takeCompletion(view) {
  return acceptCompletion(view) || (moveCompletionSelection(true)(view) && acceptCompletion(view));
}

export class Editor {
  /** It hears which definition the user has put the cursor in. @type {(name: string) => void} */
  onVisit = () => {};

  /** @type {AnalysisReply["outline"]} */
  #outline = [];
  #view;
  /** Whether the text is new to the editor, and has not been analysed. */
  #isFresh = false;
  /** The course that the marks are right for, or null if the text has changed since. @type {Course | null} */
  #analysedFor = null;
  /** That of the file in the editor. */
  #name = "";
  /** The edited files that have been left, with what they can undo, by name and text. @type {Map<string, EditorState>} */
  #leftFiles = new Map();

  /** @param {Language} kind @param {Element} parent @param {Workspace} workspace @param {Library} library */
  constructor(kind, parent, workspace, library) {
    this.kind = kind;
    this.workspace = workspace;
    this.library = library;
    this.#view = new EditorView({ parent });
  }

  /** Takes the workspace's text. */
  load() {
    if (undoDepth(this.#view.state) > 0) this.#leftFiles.set(`${this.#name}/${this.text}`, this.#view.state);
    const { name, text } = this.workspace.files[this.kind];
    const asLeft = this.#leftFiles.get(`${name}/${text}`);
    this.#leftFiles.delete(`${name}/${text}`);
    this.#name = name;
    this.#outline = [];
    this.#isFresh = true;
    this.#analysedFor = null;
    this.#view.setState(asLeft ?? EditorState.create({ doc: text, extensions: this.#extensions() }));
  }

  #extensions() {
    return [
      lineNumbers(),
      lintGutter(),
      history(),
      drawSelection(),
      highlightActiveLine(),
      highlightSelectionMatches(),
      COLOURS.field,
      FIRED.field,
      TRAIL,
      // Enter must end a line such as `ret`, even while a completion is on offer.
      autocompletion({ override: [(context) => this.#complete(context)], icons: false, selectOnOpen: false }),
      hoverTooltip((_, at) => this.#hover(at)),
      keymap.of([{ key: "Tab", run: takeCompletion }, indentWithTab, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorState.languageData.of(() => [{ commentTokens: { line: "#" } }]),
      EditorView.contentAttributes.of({ "aria-label": `The ${this.kind}` }),
      EditorView.updateListener.of((update) => this.#follow(update)),
    ];
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** @param {ViewUpdate} update */
  #follow({ docChanged, transactions, state }) {
    if (docChanged) {
      this.#analysedFor = null;
      this.workspace.edit(this.kind, { text: this.text });
      // The first edit may give the file a new name.
      this.#name = this.workspace.files[this.kind].name;
    } else if (transactions.some((transaction) => transaction.isUserEvent("select"))) {
      const { head } = state.selection.main;
      const visited = this.#outline.find(({ range: [start, end] }) => start <= head && head <= end);
      if (visited) this.onVisit(visited.name);
    }
  }

  #question(at = 0) {
    const { files } = this.workspace;
    return { language: this.kind, file: { name: files[this.kind].name, text: this.text }, course: files.design.course, at };
  }

  analyze = coalesced(async () => {
    const question = this.#question();
    if (question.course === this.#analysedFor) return;
    const { value } = await this.library.ask("analyze", question);
    if (question.file.text !== this.text) return;
    this.#analysedFor = question.course;
    // If there is no analysis, the run reports why.
    const { diagnostics = [], tokens = [], outline = [] } = value ?? {};
    this.#outline = outline;
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics.map(toLint)), { effects: COLOURS.set(tokens) });
    if (this.#isFresh) this.#passOverDeclarations();
    this.#isFresh = false;
  });

  /** A classic design starts with a hundred lines of them. */
  #passOverDeclarations() {
    const { doc, selection } = this.#view.state;
    const first = this.#outline.find(({ range }) => doc.sliceString(...range).includes("="));
    if (this.kind !== "design" || !first || selection.main.head > 0 || doc.lineAt(first.range[0]).number < 30) return;
    this.#view.dispatch({ effects: EditorView.scrollIntoView(first.range[0], { y: "start", yMargin: 60 }) });
  }

  /** @param {CompletionContext} context */
  async #complete(context) {
    if (!context.explicit && !context.matchBefore(/(?<![\w$])[%.a-z_]\w*/i)) return null;
    const { value } = await this.library.ask("complete", this.#question(context.pos));
    return value ? { ...value, validFor: /^[%.]?\w*$/ } : null;
  }

  /** @param {number} at */
  async #hover(at) {
    const { value } = await this.library.ask("hover", this.#question(at));
    if (!value) return null;
    const paragraphs = value.paragraphs.map((text) => html("p", {}, ...withCode(text)));
    const [pos, end] = value.range;
    return { pos, end, create: () => ({ dom: html("div", { class: "hover" }, ...paragraphs) }) };
  }

  /** @param {number} at */
  #goTo(at) {
    const anchor = Math.min(at, this.#view.state.doc.length);
    this.#view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "start", yMargin: 85, xMargin: 200 }) });
  }

  /** @param {number} number */
  goToLine(number) {
    const { doc } = this.#view.state;
    this.#goTo(doc.line(Math.min(number, doc.lines)).from);
    this.#view.focus();
  }

  /** Lets advice about the text as it is now be followed after later edits. */
  follow() {
    const view = this.#view;
    view.dispatch({ effects: startTrail() });
    const origin = view.state.doc;
    return {
      /** Null in another file. @param {number} number */
      lineNow: (number) => lineNow(view.state, origin, number),
      /** Tells whether it could. @param {Edit["changes"]} edit */
      apply(edit) {
        const changes = editNow(view.state, origin, edit);
        if (changes) view.dispatch({ changes });
        return changes !== null;
      },
    };
  }

  /** The keys stay with the circuit, for stepping. @param {string} name */
  goToDefinition(name) {
    const defined = this.#outline.find((entry) => entry.name === name);
    if (defined) this.#goTo(defined.range[0]);
  }

  /** @param {Span[]} arms */
  markFired(arms) {
    this.#view.dispatch({ effects: FIRED.set(arms.map((arm) => [arm, "fired"])) });
  }
}
