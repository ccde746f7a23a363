// Beside each line of the program, how often it ran and how many cycles it lost.

import { byId, html, reveal, setText } from "hclsim/dom.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { LineProfile } from "hclsim/types.js" */

/** @param {number} count */
function grouped(count) {
  return count.toLocaleString("en-US");
}

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {LineProfile} line */
function detailsOf({ number, executions, lostCycles, losses, directions, advice }) {
  const sentences = [];
  if (number === null) sentences.push(`What no line of the program accounts for: ${counted(executions, "instruction")}.`);
  else sentences.push(`Line ${number} ran ${counted(executions, "time")}.`);
  if (directions && executions > 0) sentences.push(`Taken ${grouped(directions[0])}, not taken ${grouped(directions[1])}.`);
  if (lostCycles > 0) sentences.push(`Lost ${counted(lostCycles, "cycle")}: ${losses}.`);
  if (advice) sentences.push(`${advice[0].toUpperCase()}${advice.slice(1)}.`);
  return sentences.join("\n");
}

/** @param {LineProfile} line @param {number} mostLost By any line. */
function figuresOf(line, mostLost) {
  const runs = html("span", { class: "runs" }, grouped(line.executions));
  const lost = html("span", { class: "lost" }, line.lostCycles > 0 ? grouped(line.lostCycles) : "");
  if (line.lostCycles > 0) lost.style.setProperty("--share", String(line.lostCycles / mostLost));
  lost.classList.toggle("advised", line.advice !== null);
  return html("button", { class: "link figures", title: detailsOf(line), "aria-expanded": "false" }, runs, lost);
}

/** Shows or hides a line's details, under it. @param {Element} element @param {HTMLElement} figures */
function toggleDetails(element, figures) {
  const wasOpen = figures.ariaExpanded === "true";
  figures.ariaExpanded = String(!wasOpen);
  if (wasOpen) {
    element.nextElementSibling?.remove();
    return;
  }
  const details = html("p", { class: "details" }, figures.title);
  element.after(details);
  reveal(byId("listing"), element, details);
}

/** @param {Page} page @param {HTMLElement} sheet It has an element for each line of the program. */
export function addProfile({ run, whileMounted }, sheet) {
  const { cycles, lines } = run.data.profile;
  const mostRuns = lines.reduce((most, line) => Math.max(most, line.executions), 0);
  const mostLost = lines.reduce((most, line) => Math.max(most, line.lostCycles), 0);
  const elements = [...sheet.children];
  for (const line of lines) {
    const element =
      line.number === null
        ? sheet.appendChild(html("div", { class: "line-of-code faint" }, " (elsewhere)"))
        : elements[line.number - 1];
    const figures = figuresOf(line, mostLost);
    /** @param {Event} event */
    const click = (event) => {
      // A click on the rest of the line goes to another cycle.
      event.stopPropagation();
      toggleDetails(element, figures);
    };
    figures.addEventListener("click", click, whileMounted);
    element.append(figures);
  }

  const titles = html("span", { class: "figures" }, html("span", { class: "runs" }, "runs"), html("span", { class: "lost" }, "lost"));
  sheet.prepend(html("div", { class: "line-of-code titles" }, titles));
  sheet.style.setProperty("--runs", `${Math.max(4, grouped(mostRuns).length) + 1}ch`);
  sheet.style.setProperty("--lost", `${Math.max(4, grouped(mostLost).length) + 1}ch`);
  sheet.classList.toggle("lossless", mostLost === 0);
  const isWhole = cycles === run.data.cycles;
  setText(byId("profiled"), cycles === 0 ? "no counts" : isWhole ? "counts for the whole run" : `first ${counted(cycles, "cycle")}`);
}
