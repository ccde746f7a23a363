// The page's own furniture: its notice, its tabs and its handles.

import { byId, clamp } from "hclsim/dom.js";

/** @param {string} selector @param {ParentNode} parent */
export function find(selector, parent = document) {
  return /** @type {HTMLInputElement} */ (parent.querySelector(selector));
}

/** Adds to the notice, which stays until it is dismissed. @param {string} text */
export function tell(text) {
  const notice = byId("notice");
  const words = find("span", notice);
  if (notice.hidden) words.textContent = "";
  if (!words.textContent.includes(text)) words.append(text, " ");
  notice.hidden = false;
}

export function dismissNotice() {
  byId("notice").hidden = true;
}

/** @param {string | null} name */
export function showTab(name) {
  for (const tab of document.querySelectorAll("[data-tab]")) {
    tab.ariaSelected = String(tab.getAttribute("data-tab") === name);
  }
  // The circuit is only covered, so that it keeps its size and what it has scrolled to.
  byId("circuit").inert = name !== "circuit";
  for (const id of ["report", "results", "task"]) byId(id).hidden = id !== name;
}

/** @param {boolean} areShown */
export function showEditors(areShown) {
  for (const id of ["editors", "beside-editors"]) byId(id).hidden = !areShown;
  byId("hide-editors").ariaPressed = String(!areShown);
}

/** A handle sets the size of the element before it. @param {HTMLElement} handle */
function listenToHandle(handle) {
  const KEY_STEP = 24;
  const sized = /** @type {HTMLElement} */ (handle.previousElementSibling);
  const isUpright = handle.ariaOrientation === "vertical";
  /** @param {number} x @param {number} y */
  function moveTo(x, y) {
    const room = /** @type {Element} */ (handle.parentElement).getBoundingClientRect();
    const share = isUpright ? (x - room.x) / room.width : (y - room.y) / room.height;
    sized.style.flexBasis = `${100 * clamp(share, 0.1, 0.9)}%`;
  }
  handle.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    handle.setPointerCapture(event.pointerId);
  });
  handle.addEventListener("pointermove", ({ pointerId, x, y }) => {
    if (handle.hasPointerCapture(pointerId)) moveTo(x, y);
  });
  handle.addEventListener("keydown", ({ key }) => {
    const step = { ArrowLeft: -KEY_STEP, ArrowUp: -KEY_STEP, ArrowRight: KEY_STEP, ArrowDown: KEY_STEP }[key];
    const { x, y } = handle.getBoundingClientRect();
    if (step) moveTo(x + step, y + step);
  });
}

export function setUpChrome() {
  for (const handle of document.querySelectorAll("hr")) listenToHandle(handle);
  for (const tab of document.querySelectorAll("[data-tab]")) {
    tab.addEventListener("click", () => showTab(tab.getAttribute("data-tab")));
  }
  find("#notice button").addEventListener("click", dismissNotice);
  byId("hide-editors").addEventListener("click", () => showEditors(byId("editors").hidden));
  showTab("circuit");
}
