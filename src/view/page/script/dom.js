// Users' text only ever becomes text nodes and attribute values.

/** @typedef {Record<string, string | number | null | undefined>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/** @param {Element | null} element @param {string} text */
export function setText(element, text) {
  if (element && element.textContent !== text) element.textContent = text;
}

/**
 * The number in the `data-` attribute of an element or of the nearest round it that has one.
 * @param {EventTarget | null} target
 * @param {string} name
 */
export function numberAt(target, name) {
  const owner = target instanceof Element ? target.closest(`[data-${name}]`) : null;
  return owner ? Number(owner.getAttribute(`data-${name}`)) : null;
}

/**
 * Scrolls `pane`, and nothing round it, if these elements are not all in sight.
 * @param {HTMLElement} pane
 * @param {Element} first
 * @param {Element} last
 */
export function reveal(pane, first, last = first) {
  const origin = pane.getBoundingClientRect().top;
  const top = first.getBoundingClientRect().top - origin;
  const bottom = last.getBoundingClientRect().bottom - origin;
  if (top < 0 || bottom > pane.clientHeight) {
    const spareRoom = pane.clientHeight - (bottom - top);
    pane.scrollTop += top - Math.max(0, spareRoom / 2);
  }
}

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

/** @param {Element} element @param {() => void} listener @param {{signal: AbortSignal}} whileMounted */
export function onResize(element, listener, { signal }) {
  const observer = new ResizeObserver(listener);
  // A scroll bar that comes or goes is no change of size.
  observer.observe(element, { box: "border-box" });
  signal.addEventListener("abort", () => observer.disconnect());
}

/** Both ends of a text that has no room. @param {string} text @param {number} room */
export function abridged(text, room) {
  return text.length <= room ? text : `${text.slice(0, room - 4)}…${text.slice(-3)}`;
}
