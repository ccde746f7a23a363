// The entry point. Importing it, or any other of these modules, does nothing to the document.

import { Address } from "hclsim/address.js";
import { Controls } from "hclsim/controls.js";
import { Drawing } from "hclsim/datapath.js";
import { Diagram } from "hclsim/diagram.js";
import { byId } from "hclsim/dom.js";
import { Inspector } from "hclsim/inspector.js";
import { Listing } from "hclsim/listing.js";
import { Panels } from "hclsim/panels.js";
import { Run } from "hclsim/run.js";
import { Source } from "hclsim/source.js";
import { Stack } from "hclsim/stack.js";
import { FIRST_VIEW, State } from "hclsim/state.js";
import { Stores } from "hclsim/stores.js";
import { Zoom } from "hclsim/zoom.js";

/** @import { View } from "hclsim/state.js" */
/** @import { PageData } from "hclsim/types.js" */

/**
 * What every part of the page is given.
 * @typedef {object} Page
 * @property {Run} run
 * @property {State} state
 * @property {{signal: AbortSignal}} whileMounted Options for a listener that goes when the page does.
 */

/**
 * Shows a run at the moment that the address names, and keeps the address up to date.
 * @param {PageData} data
 * @param {View} view
 * @returns {() => View} It unmounts the page and restores the drawing, for another run to be mounted.
 */
export function mountPage(data, view = FIRST_VIEW) {
  const drawing = byId("datapath");
  const blankDrawing = drawing.cloneNode(true);
  const { page, unmount } = mountRun(data, view);
  const address = new Address(page);
  page.state.onChange(() => address.paint());
  address.follow();
  return () => {
    drawing.replaceWith(blankDrawing);
    return unmount();
  };
}

/**
 * Puts a run in the elements of `page.html`, whose `#datapath` must be a fresh drawing for `data`.
 * It is painted at the state's first change.
 * @param {PageData} data
 * @param {View} view
 * @returns {{page: Page, unmount: () => View}} `unmount` stops the page, and gives the view for the
 * next run to take over.
 */
export function mountRun(data, view) {
  const mounting = new AbortController();
  const run = new Run(data);
  const state = new State(run, view);
  const page = { run, state, whileMounted: { signal: mounting.signal } };

  const panels = new Panels(page);
  const zoom = new Zoom(page);
  for (const part of [panels, zoom]) state.onAdjust(() => part.paint());
  state.adjust(view);

  const parts = [
    new Controls(page, panels, zoom),
    new Drawing(page),
    sourceOnceShown(page),
    new Listing(page),
    new Stores(page),
    new Stack(page),
    new Inspector(page),
    new Diagram(page),
  ];
  for (const part of parts) state.onChange(() => part.paint());

  function unmount() {
    mounting.abort();
    return state.view;
  }
  return { page, unmount };
}

/** The HCL panel is slow to build, and the playground hides it. @param {Page} page */
function sourceOnceShown(page) {
  /** @type {Source | null} */
  let source = null;
  function paint() {
    if (!page.state.view.hidden.includes("hcl")) source ??= new Source(page);
    source?.paint();
  }
  page.state.onAdjust(() => {
    if (source === null) paint();
  });
  return { paint };
}
