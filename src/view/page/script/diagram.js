// The pipeline diagram. It scrolls through the whole page's run, but only the rows in sight are drawn.

import { byId, html, numberAt, onResize, svg } from "hclsim/dom.js";

/** @import { Page } from "hclsim/page.js" */
/** @import { Row } from "hclsim/run.js" */

/** Sizes in pixels. */
const ROW = 17;
const COLUMN = 21;
const LABEL = 140;
/** The room that is kept for the notes on the current instructions. */
const NOTE_COLUMNS = 5;

/** @param {string} cell */
function cellClass(cell) {
  if (cell === "x") return "box cancelled";
  return cell.endsWith("*") ? "box stage stalled" : "box stage";
}

/** @param {number} x @param {number} from @param {number} to */
function downwardArrow(x, from, to) {
  // One from a row that is out of sight comes from under the heading.
  const line = svg("path", { d: `M${x} ${Math.max(ROW, from)}V${to - 4}h-2l2 4l2 -4h-2` });
  const origin = from > ROW ? [svg("circle", { cx: x, cy: from, r: 1.5 })] : [];
  return svg("g", { class: "forwarding" }, line, ...origin);
}

export class Diagram {
  #pane = byId("diagram");
  /** What is in sight. It stays in place while the track scrolls behind it. */
  #sheet = html("div", { class: "sheet" });
  #track = html("div", { style: `--row: ${ROW}px; --column: ${COLUMN}px; --label: ${LABEL}px` }, this.#sheet);
  #rows;
  /** The index of the row at the top. */
  #topRow = 0;
  /** The cycle at the left. */
  #leftCycle = 0;

  /** @param {Page} page */
  constructor({ run, state, whileMounted }) {
    this.run = run;
    this.state = state;
    this.#rows = run.rows.slice(0, run.data.history.rowsUpToHalt);
    const { unfollowed } = run.data;
    this.#pane.replaceChildren(unfollowed ? html("p", {}, `Instructions cannot be followed through this design: ${unfollowed}.`) : this.#track);
    this.#pane.addEventListener("click", ({ target }) => this.#goToCycleAt(target), whileMounted);
    this.#pane.addEventListener("scroll", () => this.#followScroll(), whileMounted);
    onResize(this.#pane, () => this.paint(), whileMounted);
  }

  /** @param {EventTarget | null} target */
  #goToCycleAt(target) {
    const cycle = numberAt(target, "cycle");
    if (cycle !== null) this.state.change({ cycle });
  }

  #followScroll() {
    const topRow = Math.round(this.#pane.scrollTop / ROW);
    if (topRow === this.#topRow || this.#pane.hidden) return;
    this.#topRow = topRow;
    this.#draw();
  }

  paint() {
    this.#pane.hidden = this.state.tab !== "pipeline";
    if (this.#pane.hidden) return;
    this.#topRow = this.#topRowForNow();
    this.#draw();
    this.#pane.scrollTop = this.#topRow * ROW;
  }

  /** Shows the current instructions, and shares the room that is left between past and future. */
  #topRowForNow() {
    const now = this.state.cycle;
    const occupants = this.run.rowsIn(now);
    const oldest = Math.min(this.#rows.length - 1, ...occupants.filter((row) => row >= 0));
    const rowsInSight = Math.floor(this.#pane.clientHeight / ROW) - 1;
    const rowsAhead = Math.min(this.#rows.length - oldest, (rowsInSight + occupants.length) / 2);
    const highest = Math.max(0, oldest + rowsAhead - rowsInSight);
    const columnsInSight = Math.floor((this.#pane.clientWidth - LABEL) / COLUMN);
    const columnsAhead = Math.min(occupants.length, this.run.lastCycle - now + 1) + NOTE_COLUMNS;
    const earliestCycle = now + columnsAhead - columnsInSight;

    let top = oldest;
    while (top - 1 >= highest && this.#rows[top - 1].start >= earliestCycle) top -= 1;
    return Math.max(0, top);
  }

  #draw() {
    const { clientWidth, clientHeight } = this.#pane;
    const rows = this.#rows.slice(this.#topRow, this.#topRow + Math.ceil(clientHeight / ROW));
    this.#leftCycle = Math.min(this.run.lastCycle, ...rows.map((row) => row.start));
    const lastInSight = this.#leftCycle + Math.floor((clientWidth - LABEL) / COLUMN) - 1;
    const lastFilled = Math.max(...rows.map((row) => row.start + row.cells.length - 1));
    const lastCycle = Math.min(this.run.lastCycle, Math.max(lastInSight, lastFilled));

    const arrows = rows.flatMap((row, index) => this.#arrowsTo(row, this.#topRow + index));
    const overlay = svg("svg", {}, ...this.#currentColumn(lastCycle), ...arrows);
    this.#sheet.replaceChildren(this.#heading(lastCycle), ...rows.map((row) => this.#row(row)), overlay);
    this.#sheet.style.height = `${clientHeight}px`;
    // Any row can come to the top.
    this.#track.style.height = `${(this.#rows.length - 1) * ROW + clientHeight}px`;
  }

  /** @param {number} lastCycle */
  #heading(lastCycle) {
    const now = this.state.cycle;
    const heading = html("div", { class: "row heading" }, html("span", { class: "instruction" }, `cycle ${now}`));
    for (let cycle = this.#leftCycle; cycle <= lastCycle; cycle++) {
      // A column has room for two digits.
      const box = html("span", { class: "box", "data-cycle": cycle, title: `Cycle ${cycle}` }, String(cycle).slice(-2));
      box.classList.toggle("current", cycle === now);
      heading.append(box);
    }
    return heading;
  }

  /** @param {Row} row */
  #row(row) {
    const { address, text, cells, start } = row;
    const notes = row.notes.replace(/\b0x\w+/g, (hex) => this.run.inRadix(hex));
    const style = `margin-right: ${(start - this.#leftCycle) * COLUMN}px`;
    return html(
      "div",
      { class: address ? "row" : "row bubble", title: `${this.run.inRadix(address)} ${text}\n${notes}`.trim() },
      html("span", { class: "instruction", "data-cycle": start, style }, text),
      ...cells.map((_, index) => this.#cell(row, index)),
      html("span", { class: "notes" }, notes),
    );
  }

  /** @param {Row} row @param {number} index */
  #cell(row, index) {
    const now = this.state.cycle;
    const cycle = row.start + index;
    const control = this.#controlBehind(row, index);
    const title = control === null ? null : `${this.run.signals[control].name} was set in cycle ${cycle - 1}`;
    const box = html("span", { class: cellClass(row.cells[index]), "data-cycle": cycle, title }, row.cells[index]);
    box.classList.toggle("current", cycle === now);
    box.classList.toggle("decided", cycle === now + 1 && control !== null);
    return box;
  }

  /** The stall or bubble signal that made a cell what it is, one cycle earlier. @param {Row} row @param {number} index */
  #controlBehind(row, index) {
    const cycleBefore = row.start + index - 1;
    const isNewBubble = !row.address && index === 0;
    const stays = index > 0 && row.stages[index] === row.stages[index - 1];
    if (!this.run.isRecorded(cycleBefore) || !(isNewBubble || stays)) return null;
    // The pipeline's registers are the first banks.
    const { stall, bubble } = this.run.data.design.banks[row.stages[index]];
    return isNewBubble ? bubble : stall;
  }

  /** @param {number} cycle */
  #left(cycle) {
    return LABEL + (cycle - this.#leftCycle) * COLUMN;
  }

  /** @param {number} rowIndex */
  #middle(rowIndex) {
    return (rowIndex - this.#topRow + 1.5) * ROW;
  }

  /** @param {number} lastCycle */
  #currentColumn(lastCycle) {
    const now = this.state.cycle;
    if (now < this.#leftCycle || now > lastCycle) return [];
    return [svg("rect", { class: "column", x: this.#left(now), y: ROW, width: COLUMN, height: "100%" })];
  }

  /** An arrow for each value that is forwarded to a row. @param {Row} row @param {number} rowIndex */
  #arrowsTo(row, rowIndex) {
    return row.forwardings.map(([cyclesLater, stage], index) => {
      const cycle = row.start + cyclesLater;
      const giver = this.run.rowsIn(cycle)[stage];
      // Two arrows into one cell take a side each.
      const x = this.#left(cycle) + (index % 2 === 0 ? 3 : COLUMN - 3);
      return downwardArrow(x, this.#middle(giver), this.#middle(rowIndex) - 4);
    });
  }
}
