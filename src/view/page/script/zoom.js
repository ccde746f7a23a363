// Zooms and pans the drawing, by its `viewBox`.

import { byId, clamp, onResize } from "hclsim/dom.js";
import { FIRST_VIEW } from "hclsim/state.js";

/** @import { Page } from "hclsim/page.js" */
/** @typedef {{x: number, y: number}} Point */

const MOST_ZOOM = 5;
/** A press that moves fewer pixels than this is a click. */
const LEAST_DRAG = 4;
/** How far the wheel turns to double the size, in pixels. */
const WHEEL_DOUBLING = 300;

/** The nearest centre that leaves no gap at an edge. @param {number} centre @param {number} shareInSight */
function keptInside(centre, shareInSight) {
  const half = Math.min(1, shareInSight) / 2;
  return clamp(centre, half, 1 - half);
}

/** @param {Element} element */
function middleOf(element) {
  const { x, y, width, height } = element.getBoundingClientRect();
  return { x: x + width / 2, y: y + height / 2 };
}

export class Zoom {
  #pane = byId("drawing");
  #drawing = byId("datapath");
  /** The `viewBox` that shows everything. */
  #whole;
  /** Where the pointer was when it last moved the drawing, or was pressed. @type {Point | null} */
  #grip = null;

  /** @param {Page} page */
  constructor({ state, whileMounted }) {
    this.state = state;
    const [x, y, width, height] = (this.#drawing.getAttribute("viewBox") ?? "").split(" ").map(Number);
    this.#whole = { x, y, width, height };
    this.#pane.addEventListener("pointerdown", ({ x, y }) => (this.#grip = { x, y }), whileMounted);
    this.#pane.addEventListener("pointermove", (event) => this.#drag(event), whileMounted);
    this.#pane.addEventListener("pointerup", () => (this.#grip = null), whileMounted);
    this.#pane.addEventListener("wheel", (event) => this.#turnWheel(event), { ...whileMounted, passive: false });
    this.#pane.addEventListener("keyup", (event) => this.#followFocus(event), whileMounted);
    onResize(this.#pane, () => this.paint(), whileMounted);
  }

  fit() {
    this.state.adjust({ zoom: FIRST_VIEW.zoom, centre: FIRST_VIEW.centre });
  }

  /** @param {number} factor @param {Point} fixed The point of the window that does not move. */
  by(factor, fixed = middleOf(this.#pane)) {
    const before = this.state.view.zoom;
    const zoom = clamp(before * factor, 1, MOST_ZOOM);
    const middle = middleOf(this.#pane);
    const pull = 1 - before / zoom;
    this.state.adjust({ zoom, centre: this.#centreMovedBy((fixed.x - middle.x) * pull, (fixed.y - middle.y) * pull) });
  }

  /** The size of the whole drawing on the screen. */
  #sizeInPixels() {
    const { width, height } = this.#whole;
    const fitting = Math.min(this.#pane.clientWidth / width, this.#pane.clientHeight / height);
    // A hidden pane has no size.
    const scale = (fitting || 1) * this.state.view.zoom;
    return { width: width * scale, height: height * scale };
  }

  /** The centre as it is shown. */
  #centre() {
    // Measuring makes the browser lay the page out, which is slow while it is being built.
    if (this.state.view.zoom === 1) return FIRST_VIEW.centre;
    const { x, y } = this.state.view.centre;
    const { width, height } = this.#sizeInPixels();
    return { x: keptInside(x, this.#pane.clientWidth / width), y: keptInside(y, this.#pane.clientHeight / height) };
  }

  /** @param {number} right @param {number} down In pixels. */
  #centreMovedBy(right, down) {
    const { x, y } = this.#centre();
    const { width, height } = this.#sizeInPixels();
    return { x: x + right / width, y: y + down / height };
  }

  /** @param {number} right @param {number} down */
  #pan(right, down) {
    this.state.adjust({ centre: this.#centreMovedBy(right, down) });
  }

  /** @param {PointerEvent} event */
  #drag({ x, y, buttons, pointerId }) {
    if (this.#grip === null || buttons !== 1 || this.state.view.zoom === 1) return;
    const right = this.#grip.x - x;
    const down = this.#grip.y - y;
    if (!this.#pane.hasPointerCapture(pointerId) && Math.hypot(right, down) < LEAST_DRAG) return;
    // The click that ends the drag then goes to the pane, and selects nothing in the drawing.
    this.#pane.setPointerCapture(pointerId);
    this.#grip = { x, y };
    this.#pan(right, down);
  }

  /** A pinch on a touchpad comes as the wheel with Ctrl. @param {WheelEvent} event */
  #turnWheel(event) {
    const zooms = event.ctrlKey || event.metaKey;
    if (!zooms && this.state.view.zoom === 1) return;
    event.preventDefault();
    if (zooms) this.by(2 ** (-event.deltaY / WHEEL_DOUBLING), event);
    else this.#pan(event.deltaX, event.deltaY);
  }

  /** Brings the block that Tab has reached to the middle. @param {KeyboardEvent} event */
  #followFocus({ key, target }) {
    if (key !== "Tab" || !(target instanceof Element)) return;
    const block = middleOf(target);
    const middle = middleOf(this.#pane);
    this.#pan(block.x - middle.x, block.y - middle.y);
  }

  paint() {
    const { zoom } = this.state.view;
    const centre = this.#centre();
    const width = this.#whole.width / zoom;
    const height = this.#whole.height / zoom;
    const left = this.#whole.x + centre.x * this.#whole.width - width / 2;
    const top = this.#whole.y + centre.y * this.#whole.height - height / 2;
    this.#drawing.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
    this.#drawing.classList.toggle("zoomed", zoom > 1);
    byId("zoom-in").disabled = zoom === MOST_ZOOM;
    byId("zoom-out").disabled = zoom === 1;
    byId("fit").disabled = zoom === 1;
  }
}
