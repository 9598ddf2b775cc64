// The part of a diagram that is in view, and where its times and positions are on the screen.

/** @import { Lulls, Point } from "./types.js" */

const EDGE = 22; // pixels above the first station and below the last
const LONGEST = 500 * 86400;

/** @param {number} value @param {number} least @param {number} most */
export const clamped = (value, least, most) => Math.min(Math.max(value, least), most);

/** From one scale of `Lulls` to the other. @param {number} time @param {number[]} from @param {number[]} to */
function rescaled(time, from, to) {
  const n = from.findLastIndex((corner) => corner <= time);
  if (n < 0) return time;
  return to[n] + (time - from[n]) * (n % 2 ? 1 : (to[n + 1] - to[n]) / (from[n + 1] - from[n]));
}

/** Pixels count from the plot's top left corner. */
export class View {
  width = 1;
  height = 1;
  /** The time at the left edge, and the length of time in view, on the scale that has the lulls short. */
  start = 0;
  length = 3600;
  shortest = 300;
  /** How many times the corridor is taller than the plot, and how many pixels of it are above that. */
  stretch = 1;
  scroll = 0;
  /** @type {Lulls} */
  lulls = { true: [], drawn: [] };
  /** Room that has been opened under stations, from the top down. @type {{y: number, height: number}[]} */
  gaps = [];

  /** @param {number} time */
  x(time) {
    return ((rescaled(time, this.lulls.true, this.lulls.drawn) - this.start) / this.length) * this.width;
  }

  /** @param {number} x */
  time(x) {
    return rescaled(this.start + (x / this.width) * this.length, this.lulls.drawn, this.lulls.true);
  }

  get #opened() {
    return this.gaps.reduce((sum, gap) => sum + gap.height, 0);
  }

  /** The corridor's length in pixels, without the gaps. */
  get #tall() {
    return Math.max(this.height / 2, this.height - 2 * EDGE - this.#opened) * this.stretch;
  }

  /** @param {number} position @param {boolean} under At a station with a gap: its lower edge. */
  y(position, under = false) {
    let y = EDGE + position * this.#tall - this.scroll;
    for (const gap of this.gaps) if (gap.y < position || (under && gap.y === position)) y += gap.height;
    return y;
  }

  /** All of a gap is at its station's position. @param {number} y */
  position(y) {
    const above = this.gaps.findLast((gap) => this.y(gap.y) <= y)?.y;
    if (above === undefined) return (y - this.y(0)) / this.#tall;
    return above + Math.max(0, y - this.y(above, true)) / this.#tall;
  }

  /** A line's corners in pixels. It crosses a gap straight down. @param {Point[]} line @param {number} by Seconds later. */
  pixels(line, by = 0) {
    /** @type {Point[]} */
    const corners = [];
    line.forEach(([time, position], n) => {
      const x = this.x(time + by), [top, bottom] = [this.y(position), this.y(position, true)];
      if (bottom !== top && line[n - 1]?.[1] > position) corners.push([x, bottom]);
      corners.push([x, top]);
      if (bottom !== top && line[n + 1]?.[1] > position) corners.push([x, bottom]);
    });
    return corners;
  }

  /** @param {number} from @param {number} to */
  show(from, to) {
    [this.start, this.length] = [0, this.width];
    [this.start, this.length] = [this.x(from), Math.max(this.x(to) - this.x(from), this.shortest)];
  }

  /** @param {number} dx @param {number} dy */
  pan(dx, dy) {
    this.start -= (dx / this.width) * this.length;
    this.scroll = clamped(this.scroll - dy, 0, Math.max(0, this.#tall + this.#opened + 2 * EDGE - this.height));
  }

  /** In time. What is at `x` stays there. @param {number} factor @param {number} x */
  zoom(factor, x) {
    const length = clamped(this.length / factor, this.shortest, LONGEST);
    this.start += ((this.length - length) * x) / this.width;
    this.length = length;
  }

  /** Along the corridor. What is at `y` stays there. @param {number} factor @param {number} y */
  spread(factor, y) {
    const position = this.position(y);
    this.stretch = clamped(this.stretch * factor, 1, 200);
    this.pan(0, y - this.y(position));
  }
}

/** SVG's form of some lines in pixels. @param {Point[][]} lines */
export function outline(lines) {
  return lines.map((line) => line.map(([x, y], n) => `${n ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("")).join(
    "",
  );
}
