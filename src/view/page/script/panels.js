// Hides and resizes the panels. In each `.split`, an `<hr>` between two members is their handle.

import { byId, clamp } from "hclsim/dom.js";

/** @import { Page } from "hclsim/page.js" */

/** A panel cannot be dragged smaller than this, in pixels. */
const LEAST_SIZE = 48;
const KEY_STEP = 24;

/** @param {string} selector */
function all(selector) {
  return /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);
}

/** @param {Element} split */
function membersOf(split) {
  return /** @type {HTMLElement[]} */ ([...split.querySelectorAll(":scope > :not(hr)")]);
}

/** The two members that a handle parts, or null if it has no place. @param {HTMLElement} handle */
function neighboursOf(handle) {
  const members = membersOf(/** @type {Element} */ (handle.parentElement));
  const at = members.findIndex((member) => member === handle.nextElementSibling);
  const after = members[at];
  const before = members.slice(0, at).filter((member) => !member.hidden).at(-1);
  return before && !after.hidden ? { before, after } : null;
}

/** Whether a handle moves left and right. @param {HTMLElement} handle */
function isUpright(handle) {
  return handle.matches(".across > hr");
}

export class Panels {
  #checkboxes = all("[data-shows]");
  #handles = all(".split > hr");
  /** In the order of the menu. */
  ids = this.#checkboxes.map((checkbox) => checkbox.dataset.shows ?? "");

  /** @param {Page} page */
  constructor({ state, whileMounted }) {
    this.state = state;
    for (const [index, checkbox] of this.#checkboxes.entries()) {
      checkbox.addEventListener("change", () => this.toggle(this.ids[index]), whileMounted);
    }
    for (const button of all("[data-hides]")) {
      button.title = "Hide this panel";
      button.ariaLabel = button.title;
      button.addEventListener("click", () => this.toggle(button.dataset.hides ?? ""), whileMounted);
    }
    for (const handle of this.#handles) this.#listenToHandle(handle, whileMounted);
    byId("reset-panels").addEventListener("click", () => state.adjust({ hidden: [], sizes: {} }), whileMounted);
  }

  /** @param {string} id */
  toggle(id) {
    const { hidden } = this.state.view;
    this.state.adjust({ hidden: hidden.includes(id) ? hidden.filter((other) => other !== id) : [...hidden, id] });
  }

  /** @param {HTMLElement} handle @param {AddEventListenerOptions} options */
  #listenToHandle(handle, options) {
    /** @param {PointerEvent} event */
    const grab = (event) => {
      // Otherwise the drag would select text.
      event.preventDefault();
      handle.setPointerCapture(event.pointerId);
    };
    /** @param {PointerEvent} event */
    const drag = ({ pointerId, clientX, clientY }) => {
      if (!handle.hasPointerCapture(pointerId)) return;
      const { left, top } = handle.getBoundingClientRect();
      this.#move(handle, isUpright(handle) ? clientX - left : clientY - top);
    };
    /** @param {KeyboardEvent} event */
    const pressKey = (event) => {
      const [back, forth] = isUpright(handle) ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"];
      if (event.key !== back && event.key !== forth) return;
      event.preventDefault();
      this.#move(handle, event.key === back ? -KEY_STEP : KEY_STEP);
    };
    handle.tabIndex = 0;
    handle.ariaLabel = "Resize the panels";
    handle.ariaOrientation = isUpright(handle) ? "vertical" : "horizontal";
    handle.addEventListener("pointerdown", grab, options);
    handle.addEventListener("pointermove", drag, options);
    handle.addEventListener("keydown", pressKey, options);
  }

  /** What one neighbour gains the other loses, so nothing else moves. @param {HTMLElement} handle @param {number} pixels */
  #move(handle, pixels) {
    const neighbours = neighboursOf(handle);
    if (neighbours === null) return;
    const { before, after } = neighbours;
    const extent = isUpright(handle) ? "offsetWidth" : "offsetHeight";
    const room = before[extent] + after[extent];
    if (room < 2 * LEAST_SIZE) return;
    const share = clamp(before[extent] + pixels, LEAST_SIZE, room - LEAST_SIZE) / room;
    const weight = Number(getComputedStyle(before).flexGrow) + Number(getComputedStyle(after).flexGrow);
    const sizes = { ...this.state.view.sizes, [before.id]: weight * share, [after.id]: weight * (1 - share) };
    this.state.adjust({ sizes });
  }

  paint() {
    const { hidden, sizes } = this.state.view;
    for (const [index, id] of this.ids.entries()) {
      byId(id).hidden = hidden.includes(id);
      this.#checkboxes[index].checked = !hidden.includes(id);
    }
    // The inner ones first, since a split goes when all its members have.
    for (const split of all(".split .split").reverse()) {
      split.hidden = membersOf(split).every((member) => member.hidden);
    }
    for (const member of all(".split").flatMap(membersOf)) member.style.flexGrow = String(sizes[member.id] ?? "");
    for (const handle of this.#handles) handle.hidden = neighboursOf(handle) === null;
  }
}
