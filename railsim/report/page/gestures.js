// The pointer, fingers and keys on a chart: panning, zooming, hovering, clicking, and drags that someone else takes.

import { hitAt } from "./hits.js";

/** @import { Chart } from "./chart.js" */
/** @import { Hit } from "./hits.js" */
/** @import { Point } from "./types.js" */
/** @typedef {{move(pixel: Point, event: PointerEvent): void, drop(): void, cancel(): void}} Drag */

/**
 * What a page does with its chart.
 * @typedef {object} Hands
 * @property {(hit: Hit) => void} click
 * @property {(hit: Hit, event: PointerEvent) => Drag | null} [grab] A drag begins. With null, it pans.
 * @property {(hit: Hit) => string} [cursor] The pointer's shape there.
 */

const SLACK = 4; // pixels that the pointer may stray in a click

/** Listens to one chart for as long as that lives. */
export class Gestures {
  /** Where each pointer that is down was last. @type {Map<number, Point>} */
  #down = new Map();
  /** @type {{hit: Hit, pixel: Point, moved: boolean, drag: Drag | null} | null} */
  #press = null;

  /** @param {Chart} chart @param {Hands} hands */
  constructor(chart, hands) {
    this.chart = chart;
    this.hands = hands;
    const { plot, root } = chart;
    plot.addEventListener("pointerdown", (event) => this.#pressed(event));
    plot.addEventListener("pointermove", (event) => this.#moved(event));
    plot.addEventListener("pointerup", (event) => this.#released(event));
    plot.addEventListener("pointercancel", () => this.#cancel());
    plot.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && chart.tell([]));
    plot.addEventListener("dblclick", (event) => hitAt(chart, chart.pixelOf(event)).words.length || chart.showAll());
    plot.addEventListener("keydown", (event) => this.#key(event));
    root.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || !this.#press?.moved) return;
      event.stopPropagation();
      this.#cancel();
    }, true);
  }

  /** @param {PointerEvent} event */
  #pressed(event) {
    if (event.button > 1) return;
    const pixel = this.chart.pixelOf(event);
    this.#press?.drag?.cancel();
    this.#down.set(event.pointerId, pixel);
    this.#press = {
      hit: hitAt(this.chart, pixel),
      pixel,
      moved: this.#down.size > 1 || event.button === 1,
      drag: null,
    };
    this.chart.plot.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  #moved(event) {
    const { chart } = this, pixel = chart.pixelOf(event), last = this.#down.get(event.pointerId), press = this.#press;
    if (!press || !last) return this.#hover(pixel);
    if (!press.moved) {
      if (Math.hypot(pixel[0] - press.pixel[0], pixel[1] - press.pixel[1]) < SLACK) return;
      press.moved = true;
      chart.tell([]);
      press.drag = this.hands.grab?.(press.hit, event) ?? null;
    }
    this.#down.set(event.pointerId, pixel);
    const other = [...this.#down.values()].find((each) => each !== pixel);
    if (press.drag) press.drag.move(pixel, event);
    else if (other) {
      chart.zoom(Math.max(30, Math.abs(pixel[0] - other[0])) / Math.max(30, Math.abs(last[0] - other[0])), other[0]);
    } else chart.pan(pixel[0] - last[0], pixel[1] - last[1]);
  }

  /** @param {Point} pixel */
  #hover(pixel) {
    const hit = hitAt(this.chart, pixel);
    this.chart.plot.style.cursor = this.hands.cursor?.(hit) ?? (hit.trace ? "pointer" : "");
    this.chart.tell(hit.words, pixel);
  }

  /** @param {PointerEvent} event */
  #released(event) {
    const press = this.#press;
    if (!this.#down.delete(event.pointerId) || this.#down.size || !press) return;
    this.#press = null;
    if (press.drag) press.drag.drop();
    else if (press.moved) this.chart.draw();
    else {
      if (event.pointerType !== "mouse") this.#hover(press.pixel); // a finger cannot hover
      this.hands.click(press.hit);
    }
  }

  #cancel() {
    this.#press?.drag?.cancel();
    this.#press = null;
    this.#down.clear();
  }

  /** Over the stations' names, the wheel spreads the corridor. @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    if (this.#press?.drag) return;
    const { chart } = this, [x, y] = chart.pixelOf(event), unit = event.deltaMode ? 30 : 1;
    const dx = event.deltaX * unit, dy = event.deltaY * unit, factor = Math.exp(-dy / (event.ctrlKey ? 150 : 500));
    chart.tell([]);
    if (event.shiftKey || Math.abs(dx) > Math.abs(dy)) chart.pan(-(dx || dy), 0);
    else if (x < 0) chart.spread(factor, y);
    else chart.zoom(factor, x);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (!event.ctrlKey && !event.metaKey && !event.altKey && steer(this.chart, event.key)) event.preventDefault();
  }
}

/** Moves the view if the key is one for that, and tells whether it was. @param {Chart} chart @param {string} key */
export function steer(chart, key) {
  const { width, height } = chart.view;
  /** @type {Record<string, () => void>} */
  const moves = {
    "+": () => chart.zoom(1.5, width / 2),
    "=": () => chart.zoom(1.5, width / 2),
    "-": () => chart.zoom(1 / 1.5, width / 2),
    "0": () => chart.showAll(),
    ",": () => chart.pan(width / 5, 0),
    ".": () => chart.pan(-width / 5, 0),
    "]": () => chart.spread(1.5, height / 2),
    "[": () => chart.spread(1 / 1.5, height / 2),
    PageUp: () => chart.pan(0, height / 2),
    PageDown: () => chart.pan(0, -height / 2),
  };
  moves[key]?.();
  return key in moves;
}
