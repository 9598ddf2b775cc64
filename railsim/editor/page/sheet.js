// One direction of the timetable as a sheet of cells: which there are, how to step among them, and copy and paste.

/** @import { Direction, Planned } from "./protocol.js" */
/** @typedef {{column: number, row: number}} Place */
/** @typedef {{station: number, key: "arrive" | "depart"}} Row */

/**
 * @typedef {object} Cell
 * @property {string} train
 * @property {number} call
 * @property {string} station
 * @property {"arrive" | "depart"} key
 * @property {string} written Empty if the file gives no time there.
 * @property {boolean} stops
 * @property {boolean} isOnTheWay
 * @property {Planned} planned
 */

/** What a cell says: its written time, or in the row of departures whether the train stops. @param {Cell} cell */
export function textOf({ written, key, stops, isOnTheWay }) {
  return written || (key === "depart" && isOnTheWay ? (stops ? "stop" : "pass") : "");
}

/** Each station has a row of arrivals and one of departures, but for the first and the last. */
export class Sheet {
  /** @param {Direction} direction */
  constructor({ title, stations, columns }) {
    this.title = title;
    this.stations = stations;
    this.columns = columns;
    /** @type {Row[]} */
    this.rows = stations.flatMap((
      _,
      station,
    ) => /** @type {Row[]} */ ([{ station, key: "arrive" }, { station, key: "depart" }]))
      .slice(1, -1);
  }

  /** @param {Place} place @returns {Cell | null} Null where the train does not run. */
  cell({ column, row }) {
    if (!this.columns[column] || !this.rows[row]) return null;
    const { train, top, first, last, calls } = this.columns[column];
    const { station, key } = this.rows[row];
    const n = station - top;
    if (!calls[n] || n === (key === "arrive" ? 0 : calls.length - 1)) return null;
    const [arrive, depart, stops, planned] = calls[n];
    const call = first + n;
    const written = key === "arrive" ? arrive : depart;
    return {
      train,
      call,
      station: this.stations[station],
      key,
      written,
      stops,
      isOnTheWay: call > 0 && call < last,
      planned,
    };
  }

  /** The row of a column's first cell. @param {number} column */
  topOf(column) {
    return 2 * this.columns[column].top;
  }

  /** The place so many columns and rows away, or the nearest that the sheet has. @param {Place} place @param {number} columns @param {number} rows */
  step({ column, row }, columns, rows) {
    /** @type {(n: number, count: number) => number} */
    const within = (n, count) => Math.max(0, Math.min(n, count - 1));
    return { column: within(column + columns, this.columns.length), row: within(row + rows, this.rows.length) };
  }

  /** The places of the rectangle between two, row by row. @param {Place} one @param {Place} other */
  between(one, other) {
    /** @type {(a: number, b: number) => number[]} */
    const range = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, n) => Math.min(a, b) + n);
    return range(one.row, other.row).map((row) => range(one.column, other.column).map((column) => ({ column, row })));
  }

  /** As a spreadsheet copies them: with tabs between the columns. @param {Place[][]} places */
  copied(places) {
    /** @param {Place} place */
    const text = (place) => {
      const cell = this.cell(place);
      return cell ? textOf(cell) : "";
    };
    return places.map((row) => row.map(text).join("\t")).join("\n");
  }

  /**
   * Returns the text for each cell, from the corner of the chosen places on. One value fills them all.
   * Those that fall where there is no cell are `astray`.
   * @param {Place[][]} places
   * @param {string} text
   */
  pasted(places, text) {
    const rows = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t").map((value) => value.trim()));
    const [[corner]] = places;
    const values = rows.flat().length === 1
      ? places.flat().filter((place) => this.cell(place)).map((place) => ({ place, text: rows[0][0] }))
      : rows.flatMap((row, down) =>
        row.map((text, across) => ({ place: { column: corner.column + across, row: corner.row + down }, text }))
      );
    const cells = values.flatMap(({ place, text }) => {
      const cell = this.cell(place);
      return cell ? [{ cell, text }] : [];
    });
    return { cells, astray: values.filter(({ place, text }) => text && !this.cell(place)).map(({ text }) => text) };
  }
}
