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
/** @import { Data } from "hclsim/types.js" */

/**
 * What every part of the page is given.
 * @typedef {object} Page
 * @property {Run} run
 * @property {State} state
 * @property {{signal: AbortSignal}} whileMounted Options for a listener that goes when the page does.
 */

/**
 * Shows a run in the elements of `page.html`, whose `#datapath` must be the drawing for `data`.
 * @param {Data} data
 * @param {View} view
 * @returns {() => View} Stops the page and restores the drawing, so that another run can be mounted
 * with the view that this gives.
 */
export function mountPage(data, view = FIRST_VIEW) {
  const drawing = byId("datapath");
  const blankDrawing = drawing.cloneNode(true);
  const mounting = new AbortController();
  const run = new Run(data);
  const state = new State(run, view);
  const page = { run, state, whileMounted: { signal: mounting.signal } };

  const panels = new Panels(page);
  const zoom = new Zoom(page);
  for (const part of [panels, zoom]) state.onAdjust(() => part.paint());
  state.adjust(view);

  const address = new Address(page);
  const parts = [
    address,
    new Controls(page, panels, zoom),
    new Drawing(page),
    new Source(page),
    new Listing(page),
    new Stores(page),
    new Stack(page),
    new Inspector(page),
    new Diagram(page),
  ];
  for (const part of parts) state.onChange(() => part.paint());
  address.follow();

  return () => {
    mounting.abort();
    drawing.replaceWith(blankDrawing);
    return state.view;
  };
}
