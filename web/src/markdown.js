// Markdown as elements. All of the author's text stays text, HTML included.

import { html } from "hclsim/dom.js";
import { Lexer } from "marked";

/** @import { MarkedToken, Token, Tokens } from "marked" */

/** @type {(keyof HTMLElementTagNameMap)[]} */
const HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"];

/** @param {Token[]} tokens @returns {(Node | string)[]} */
function render(tokens) {
  return tokens.flatMap((token) => nodesOf(/** @type {MarkedToken} */ (token)));
}

/** @param {"th" | "td"} tag @param {Tokens.TableCell[]} cells */
function row(tag, cells) {
  return html("tr", {}, ...cells.map((cell) => html(tag, {}, ...render(cell.tokens))));
}

/** @param {MarkedToken} token @returns {Node | string | (Node | string)[]} */
function nodesOf(token) {
  switch (token.type) {
    case "heading":
      return html(HEADINGS[token.depth - 1], {}, ...render(token.tokens));
    case "paragraph":
      return html("p", {}, ...render(token.tokens));
    case "blockquote":
    case "strong":
    case "em":
    case "del":
      return html(token.type, {}, ...render(token.tokens));
    case "list": {
      const items = token.items.map((item) => html("li", {}, ...render(item.tokens)));
      return token.ordered ? html("ol", { start: token.start }, ...items) : html("ul", {}, ...items);
    }
    case "table":
      return html("table", {}, row("th", token.header), ...token.rows.map((cells) => row("td", cells)));
    case "code":
      return html("pre", {}, token.text);
    case "codespan":
      return html("code", {}, token.text);
    case "link":
      return /^https?:/i.test(token.href) ? html("a", { href: token.href, target: "_blank" }, ...render(token.tokens)) : token.raw;
    case "br":
      return html("br", {});
    case "text":
      return token.tokens ? render(token.tokens) : token.text;
    case "escape":
      return token.text;
    case "hr":
    case "def":
    case "space":
      return [];
    default:
      return token.raw;
  }
}

/** @param {string} text */
export function markdown(text) {
  return render(Lexer.lex(text));
}
