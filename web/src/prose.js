// The library's sentences, for the page.

import { html } from "hclsim/dom.js";

/** What stands between backticks becomes code. All of it stays text. @param {string} text */
export function withCode(text) {
  return text.split("`").map((piece, index) => (index % 2 === 0 ? piece : html("code", {}, piece)));
}
