// Draws a sheet of the timetable. Only the columns in view are in the page, so a week's trains cost no more than a day's.

import { html } from "../../report/page/dom.js";
import { plannedTexts } from "./journey.js";
import { redraw, setText } from "./keeping.js";
import { textOf } from "./sheet.js";

/** @import { Cell, Place, Sheet } from "./sheet.js" */

// All in pixels.
const ROW = 20;
const HEAD = 50;
const NAMES = 150; // the width of the stations' names
const PLANNED = 66; // the width of a column's planned times
const FOR_EACH_LETTER = 7; // of its written times
const FOR_EACH_OF_A_NAME = 8; // the train's, in bold
const WIDEST_NAME = 200;

/**
 * What the view adds to the sheet.
 * @typedef {object} Marks
 * @property {string | null} picked The train.
 * @property {(cell: Cell) => string | undefined} unanswered What has been typed there and not yet answered.
 * @property {(train: string) => string} lateness
 */

export class Grid {
  #names = html("div", { class: "names" });
  #columns = html("div", { class: "columns" });
  /** It has the size of the whole sheet. What the view puts into it scrolls with the cells. */
  paper = html("div", { class: "paper", role: "grid", "aria-label": "Timetable" }, this.#names, this.#columns);
  element = html("div", { class: "grid" }, this.paper);
  #width = 0; // of a column

  /** @param {Sheet} sheet */
  layOut(sheet) {
    let letters = 8;
    let longestName = 0;
    for (const { train, calls } of sheet.columns) {
      longestName = Math.max(longestName, train.length);
      for (const [arrive, depart] of calls) letters = Math.max(letters, arrive.length, depart.length);
    }
    const nameWidth = Math.min(FOR_EACH_OF_A_NAME * longestName, WIDEST_NAME);
    this.#width = Math.max(FOR_EACH_LETTER * letters + PLANNED, nameWidth) + 8;
    const sizes = { row: ROW, head: HEAD, names: NAMES, planned: PLANNED, column: this.#width };
    for (const [name, pixels] of Object.entries(sizes)) this.paper.style.setProperty(`--${name}`, `${pixels}px`);
    this.paper.style.width = `${NAMES + this.#width * sheet.columns.length}px`;
    redraw(this.#names, sheet.stations, () => [
      html("div", { class: "corner" }),
      ...sheet.rows.map(({ station, key }, n) => {
        const name = n && key === "depart" ? "" : sheet.stations[station];
        const words = [
          html("span", { title: name }, name),
          html("span", { class: "faint" }, key === "arrive" ? "arr" : "dep"),
        ];
        return html("div", { class: key, role: "rowheader" }, ...words);
      }),
    ]);
  }

  /** Draws the columns that are in view. Their elements are reused. @param {Sheet} sheet @param {Marks} marks */
  draw(sheet, marks) {
    const first = Math.max(0, Math.floor(this.element.scrollLeft / this.#width) - 1);
    const count = Math.min(sheet.columns.length - first, Math.ceil(this.element.clientWidth / this.#width) + 2);
    this.#columns.style.marginLeft = `${first * this.#width}px`;
    resize(this.#columns, count, newColumn);
    [...this.#columns.children].forEach((element, n) => {
      const column = first + n;
      const { train, beyond } = sheet.columns[column];
      const [head, cells] = element.children;
      element.classList.toggle("picked", train === marks.picked);
      element.setAttribute("data-train", train);
      head.setAttribute("title", `${train} ${beyond}`.trim());
      const [name, remarks] = head.children;
      setText(name, train);
      setText(remarks.children[0], beyond);
      setText(remarks.children[1], marks.lateness(train));
      resize(cells, sheet.rows.length, () => html("div", { role: "gridcell" }, html("span"), html("span")));
      sheet.rows.forEach(({ key }, row) => drawCell(cells.children[row], key, sheet.cell({ column, row }), marks));
    });
  }

  /** Where a rectangle of cells is on the paper, as a style. @param {Place} from @param {Place} to @param {boolean} onlyWritten */
  frame(from, to = from, onlyWritten = false) {
    return {
      left: `${NAMES + this.#width * from.column}px`,
      top: `${HEAD + ROW * from.row}px`,
      width: `${this.#width * (to.column - from.column + 1) - (onlyWritten ? PLANNED : 0)}px`,
      height: `${ROW * (to.row - from.row + 1)}px`,
    };
  }

  /** The place under the pointer. Over a column's head its row is -1, and over the names its column is. @param {MouseEvent} event @returns {Place} */
  placeOf({ clientX, clientY }) {
    const box = this.element.getBoundingClientRect();
    const x = clientX - box.left - NAMES;
    const y = clientY - box.top - HEAD;
    return {
      column: x < 0 ? -1 : Math.floor((x + this.element.scrollLeft) / this.#width),
      row: y < 0 ? -1 : Math.floor((y + this.element.scrollTop) / ROW),
    };
  }

  /** Scrolls as little as brings a place into view. @param {Place} place */
  reveal({ column, row }) {
    const { element } = this;
    const left = this.#width * column;
    const top = ROW * row;
    element.scrollLeft = Math.min(left, Math.max(element.scrollLeft, left + this.#width + NAMES - element.clientWidth));
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW + HEAD - element.clientHeight));
  }

  /** How many rows are in view. */
  get page() {
    return Math.max(1, Math.floor((this.element.clientHeight - HEAD) / ROW));
  }
}

function newColumn() {
  const remarks = html("small", {}, html("i"), html("span", { class: "worse" }));
  const kinds = html("div", { class: "faint" }, html("span", {}, "written"), html("span", {}, "planned"));
  return html(
    "div",
    { class: "column" },
    html("div", { class: "head", role: "columnheader" }, html("b"), remarks, kinds),
    html("div"),
  );
}

/** @param {Element} parent @param {number} count @param {() => Element} make */
function resize(parent, count, make) {
  while (parent.childElementCount > Math.max(0, count)) parent.lastElementChild?.remove();
  while (parent.childElementCount < count) parent.append(make());
}

/** @param {Element} element @param {"arrive" | "depart"} key @param {Cell | null} cell @param {Marks} marks */
function drawCell(element, key, cell, marks) {
  const typed = cell ? marks.unanswered(cell) : undefined;
  const looks = [
    key,
    !cell && "none",
    cell && !cell.stops && "passes",
    typed !== undefined ? "unanswered" : !cell?.written && "untimed",
  ];
  const look = looks.filter(Boolean).join(" ");
  if (element.className !== look) element.className = look;
  setText(element.children[0], typed ?? (cell ? textOf(cell) : ""));
  setText(element.children[1], plannedTexts(cell?.planned ?? null)[key === "arrive" ? 0 : 1]);
}
