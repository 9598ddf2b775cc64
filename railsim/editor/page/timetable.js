// The timetable view. Its cells are edited as a spreadsheet's are, through one input that lies over the current cell.

import { byId, fill, html } from "../../report/page/dom.js";
import { isComposing } from "./field.js";
import { Grid } from "./grid.js";
import { redraw, setText } from "./keeping.js";
import { Refusal } from "./link.js";
import { Sheet, textOf } from "./sheet.js";

/** @import { App } from "./app.js" */
/** @import { Cell, Place } from "./sheet.js" */
/** @import { Thing } from "./things.js" */
/** @typedef {{train: Thing, first: number, row: number}} Mark A place that stays with its train when the columns change their order. */
/** @typedef {{train: Thing, call: number, station: Thing, key: string, text: string}} Change */

/** The columns and the rows by which each key moves. @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const FAR = 1e6; // columns or rows: to the sheet's edge
const HINT = "Type a time. Space: stop or pass. (08:15) is a passing time.";

class TimetableView {
  #grid = new Grid();
  #input = html("input", { type: "text", class: "cell-input", autocomplete: "off", spellcheck: "false" });
  #chosenBox = html("div", { class: "chosen" });
  #message = html("div", { class: "cell-message", role: "alert", hidden: true });
  #tabs = html("span", { class: "directions" });
  #alone = html("input", { type: "checkbox", name: "alone" });
  #hint = html("span", { class: "faint spring hint" });
  /** @type {Sheet[]} */
  #sheets = [];
  #sheet = new Sheet({ title: "", stations: [], columns: [] });
  /** The current cell, and the other corner of those that are chosen. @type {Mark | null} */
  #cursor = null;
  /** @type {Mark | null} */
  #anchor = null;
  /** What is being typed: over the cell's text, or `within` it. The cell is fixed when the typing begins. @type {{target: Omit<Change, "text">, within: boolean} | null} */
  #editing = null;
  /** @type {Set<Change>} */
  #unanswered = new Set();
  /** The cell whose refusal is shown. @type {Mark | null} */
  #refused = null;

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    const { element, paper } = this.#grid;
    const alone = html(
      "label",
      { title: "Otherwise each change is made to the whole service." },
      this.#alone,
      "Change trains alone",
    );
    paper.append(this.#chosenBox, this.#input, this.#message);
    byId("timetable").append(html("div", { class: "bar" }, this.#tabs, this.#hint, alone), element);
    fill(paper, {
      mousedown: (event) => this.#pressed(event),
      mousemove: (event) => event.buttons === 1 && !this.#editing && this.#dragged(event),
      dblclick: () => this.#beginEditing(true),
    });
    fill(this.#input, {
      keydown: (event) => this.#key(event),
      input: () => this.#beginEditing(false),
      focus: () => this.#cursor || this.#moveTo({ column: 0, row: this.#sheet.topOf(0) }),
      blur: () => document.hasFocus() && this.#commit(),
      commit: () => this.#commit(),
      copy: (event) => this.#copy(event),
      cut: (event) => this.#copy(event) && this.#clear(),
      paste: (event) => this.#paste(event),
    });
    element.addEventListener("scroll", () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(element);
    app.on(["picture"], () => this.#showPicture());
    app.on(["pick"], () => this.#followPick());
    app.on(["history"], () => this.#tell(null, ""));
  }

  // What is shown

  #showPicture() {
    const wasEmpty = !this.#sheets.length;
    this.#sheets = (this.app.picture.timetable ?? []).map((direction) => new Sheet(direction));
    const place = this.#sheets.findIndex(({ title }) => title === this.#sheet.title);
    this.#showSheet(this.#sheets[Math.max(0, place)] ?? new Sheet({ title: "", stations: [], columns: [] }));
    if (wasEmpty || !this.#placeOf(this.#cursor)) this.#followPick();
    setText(this.#hint, this.#isLocked ? "These are the times of the disrupted day." : HINT);
  }

  /** @param {Sheet} sheet */
  #showSheet(sheet) {
    const titles = this.#sheets.map(({ title }) => title);
    this.#sheet = sheet;
    redraw(this.#tabs, [titles, sheet.title], () =>
      titles.map((title, n) => {
        const click = () => {
          this.#cursor = this.#anchor = this.#refused = null;
          this.#showSheet(this.#sheets[n]);
          this.#grid.reveal({ column: 0, row: 0 });
        };
        return html("button", { name: title, title, "aria-pressed": String(title === sheet.title), click }, title);
      }));
    this.#grid.layOut(sheet);
    this.#draw();
  }

  get #isLocked() {
    return Boolean(this.app.picture.banner);
  }

  #draw() {
    const { picture, notation, train } = this.app;
    if (byId("timetable").hidden) return;
    const late = new Map(picture.trains.map(({ id, late }) => [id, late ? notation.signed(late) : ""]));
    const unanswered = [...this.#unanswered];
    this.#grid.draw(this.#sheet, {
      picked: train?.id ?? null,
      lateness: (id) => late.get(id) ?? "",
      unanswered: (cell) =>
        unanswered.findLast(({ train, call, key }) =>
          train.name === cell.train && call === cell.call && key === cell.key
        )?.text,
    });
    this.#showCursor();
  }

  /** Until the user types, the input is unseen, and has the cell's text selected. So the first key replaces that. */
  #showCursor() {
    const input = this.#input;
    const chosen = this.#chosen;
    const place = this.#placeOf(this.#cursor);
    const cell = this.#cell;
    this.#chosenBox.hidden = !chosen.length;
    if (chosen.length) Object.assign(this.#chosenBox.style, this.#grid.frame(chosen[0][0], chosen.at(-1)?.at(-1)));
    Object.assign(input.style, this.#grid.frame(place ?? { column: 0, row: 0 }, undefined, true));
    input.hidden = !this.#sheet.columns.length;
    input.toggleAttribute("data-dirty", Boolean(this.#editing));
    const refused = this.#placeOf(this.#refused);
    this.#message.hidden = !refused;
    if (refused) {
      const { left, top } = this.#grid.frame({ column: refused.column, row: refused.row });
      Object.assign(this.#message.style, { left, top });
    }
    if (this.#editing) return;
    input.readOnly = !cell || this.#isLocked;
    input.name = cell?.key ?? "";
    input.ariaLabel = cell
      ? `${cell.train}, written ${cell.key === "arrive" ? "arrival at" : "departure from"} ${cell.station}`
      : "No call";
    input.value = cell ? textOf(cell) : "";
    if (input === document.activeElement) input.select();
  }

  /** @param {Mark | null} mark @param {string} text */
  #tell(mark, text) {
    this.#refused = mark;
    this.#message.textContent = text;
    this.#showCursor();
  }

  // Where the user is

  /** @param {Place} place @returns {Mark} */
  #markOf({ column, row }) {
    const { train, first } = this.#sheet.columns[column];
    return { train: this.app.things.of("trains", train), first, row };
  }

  /** @param {Mark | null} mark @returns {Place | null} */
  #placeOf(mark) {
    if (!mark) return null;
    const column = this.#sheet.columns.findIndex(({ train, first }) =>
      train === mark.train.name && first === mark.first
    );
    return column < 0 ? null : this.#sheet.step({ column, row: mark.row }, 0, 0);
  }

  get #cell() {
    const place = this.#placeOf(this.#cursor);
    return place && this.#sheet.cell(place);
  }

  get #chosen() {
    const place = this.#placeOf(this.#cursor);
    return place ? this.#sheet.between(place, this.#placeOf(this.#anchor) ?? place) : [];
  }

  /** Its train is then the picked one. @param {Place} place @param {boolean} widens The chosen cells reach to it. */
  #moveTo(place, widens = false) {
    const mark = this.#markOf(place);
    this.#cursor = mark;
    if (!widens) this.#anchor = mark;
    this.#grid.reveal(place);
    this.app.pick(mark.train);
    if (!byId("diagram").hidden) this.app.chart.revealTrain(String(mark.train.name));
    this.#draw();
  }

  /** A train that is picked elsewhere is brought into view, on its own sheet. */
  #followPick() {
    const { picked } = this.app;
    /** @type {(sheet: Sheet) => number} */
    const columnIn = (sheet) =>
      sheet.columns.findIndex(({ train }) => picked?.kind === "trains" && train === picked.name);
    const sheet = [this.#sheet, ...this.#sheets].find((each) => columnIn(each) >= 0);
    if (picked !== this.#cursor?.train || !this.#placeOf(this.#cursor)) {
      this.#commit();
      this.#cursor = this.#anchor = null;
      if (sheet) {
        this.#showSheet(sheet);
        const place = { column: columnIn(sheet), row: sheet.topOf(columnIn(sheet)) };
        this.#cursor = this.#anchor = this.#markOf(place);
        this.#grid.reveal(place);
      }
    }
    this.#draw();
  }

  /** A click on a column's head chooses all its cells. @param {MouseEvent} event */
  #pressed(event) {
    if (event.button || (event.target === this.#input && this.#editing)) return;
    event.preventDefault();
    const { column, row } = this.#grid.placeOf(event);
    if (!this.#sheet.columns[column]) return;
    this.#commit();
    if (row < 0) this.#moveTo({ column, row: this.#sheet.rows.length - 1 }, event.shiftKey);
    this.#moveTo(this.#sheet.step({ column, row }, 0, 0), event.shiftKey || row < 0);
    this.#input.focus({ preventScroll: true });
    this.#input.select();
  }

  /** @param {MouseEvent} event */
  #dragged(event) {
    const place = this.#grid.placeOf(event);
    if (this.#cursor && place.column >= 0 && place.row >= 0) this.#moveTo(this.#sheet.step(place, 0, 0), true);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (isComposing(event) || event.altKey) return;
    const act = this.#moveFor(event) ?? this.#editFor(event);
    if (!act) return;
    event.preventDefault();
    act();
  }

  /** Tab leaves the sheet at its edges. @param {KeyboardEvent} event */
  #moveFor({ key, shiftKey, ctrlKey, metaKey }) {
    const place = this.#placeOf(this.#cursor);
    const way = shiftKey ? -1 : 1;
    const { page } = this.#grid;
    /** @type {Record<string, number[] | undefined>} */
    const moves = { Enter: [0, way], Tab: [way, 0], PageDown: [0, page], PageUp: [0, -page] };
    if (!this.#editing?.within) Object.assign(moves, ARROWS);
    if (!this.#editing) Object.assign(moves, { Home: [-FAR, 0], End: [FAR, 0] });
    const move = moves[key];
    if (!place || !move || (key === "Tab" && !this.#sheet.columns[place.column + way])) return undefined;
    const times = (ctrlKey || metaKey) && key in ARROWS ? FAR : 1;
    return () => {
      this.#commit();
      this.#moveTo(
        this.#sheet.step(place, times * move[0], times * move[1]),
        shiftKey && !["Enter", "Tab"].includes(key),
      );
    };
  }

  /** @param {KeyboardEvent} event */
  #editFor({ key }) {
    if (key === "Escape" && (this.#editing || this.#refused)) {
      return () => {
        this.#editing = null;
        this.app.do({ do: "resume" });
        this.#tell(null, "");
      };
    }
    if (this.#editing) return undefined;
    /** @type {Record<string, (() => unknown) | undefined>} */
    const keys = {
      F2: () => this.#beginEditing(true),
      Delete: () => this.#clear(),
      Backspace: () => this.#clear(),
      " ": () => this.#toggleStops(),
    };
    return keys[key];
  }

  // Edits

  /** @param {Cell} cell */
  #targetOf({ train, call, station, key }) {
    const { things } = this.app;
    return { train: things.of("trains", train), call, station: things.of("stations", station), key };
  }

  /** @param {boolean} within */
  #beginEditing(within) {
    const cell = this.#cell;
    if (this.#editing || !cell || this.#isLocked) return;
    this.#editing = { target: this.#targetOf(cell), within };
    this.app.do({ do: "pause" }); // so that the edit need not wait for a search
    this.#anchor = this.#cursor;
    if (within) this.#input.value = cell.written;
    this.#tell(null, "");
  }

  #commit() {
    const editing = this.#editing;
    if (!editing) return;
    this.#editing = null;
    this.#send([{ ...editing.target, text: this.#input.value }]);
    this.app.do({ do: "resume" }); // in case the file is as it was
  }

  /** The cells that are chosen, where there is one. */
  get #chosenCells() {
    return this.#chosen.flat().flatMap((place) => this.#sheet.cell(place) ?? []);
  }

  /** Takes away the written times. A train keeps the departure from its origin. */
  #clear() {
    const cells = this.#chosenCells.filter(({ written, call }, _, all) => written && (call > 0 || all.length === 1));
    this.#send(cells.map((cell) => ({ ...this.#targetOf(cell), text: "" })));
  }

  /** All the chosen calls on the way become stops, or if they all are, passes. */
  #toggleStops() {
    const calls = this.#chosenCells.filter(({ isOnTheWay }) => isOnTheWay);
    const text = calls.every(({ stops }) => stops) ? "pass" : "stop";
    const once = Map.groupBy(calls, ({ train, call }) => `${call} ${train}`).values();
    this.#send([...once].map(([cell]) => ({ ...this.#targetOf(cell), key: "depart", text })));
  }

  /** Tells whether it was the cells that were copied, and not a part of what is being typed. @param {ClipboardEvent} event */
  #copy(event) {
    if (this.#editing) return false;
    event.preventDefault();
    event.clipboardData?.setData("text/plain", this.#sheet.copied(this.#chosen));
    return true;
  }

  /** @param {ClipboardEvent} event */
  #paste(event) {
    if (this.#editing || !this.#chosen.length) return;
    event.preventDefault();
    const { cells, astray } = this.#sheet.pasted(this.#chosen, event.clipboardData?.getData("text/plain") ?? "");
    if (astray.length) {
      this.#tell(this.#cursor, `Nothing is pasted, since “${astray[0]}” would fall where no train calls.`);
    } else this.#send(cells.map(({ cell, text }) => ({ ...this.#targetOf(cell), text })), true);
  }

  /** Makes the changes as one edit. They show in their cells until it is answered. @param {Change[]} changes */
  #send(changes, pasted = false) {
    if (!changes.length || this.#isLocked) return;
    const mark = this.#cursor;
    const cells = changes.map((each) => ({ ...each, train: each.train.reference, station: each.station.reference }));
    for (const change of changes) this.#unanswered.add(change);
    this.#refused = null;
    this.#draw();
    this.app.send({ do: "cells", cells, pasted, alone: this.#alone.checked }, (answer) => {
      for (const change of changes) this.#unanswered.delete(change);
      queueMicrotask(() => this.#draw());
      if (!(answer instanceof Refusal)) return;
      const [{ train, station }] = changes;
      if (byId("timetable").hidden || !this.#placeOf(mark)) {
        this.app.tellOfRefusal(train, String(station.name), answer.message);
      } else this.#tell(mark, answer.message);
    });
  }
}

/** @param {App} app */
export function timetableView(app) {
  new TimetableView(app);
}
