// A clock that runs the trains along a schematic of the corridor, with a cursor on the chart.

import { fill, html, svg } from "./dom.js";
import { Schematic } from "./schematic.js";
import { clamped } from "./view.js";

/** @import { Chart } from "./chart.js" */

const SPEEDS = [10, 30, 60, 120, 300, 1200]; // times as fast as life

/** It fills its root element, and plays whatever its chart shows. */
export class Player {
  /** @type {number | null} */
  time = null;
  #frame = 0;
  #button = html("button", { class: "play", click: () => this.toggle() }, "Play");
  #clock = html("output", { class: "clock" });
  #slider = html("input", { type: "range", step: 10, "aria-label": "Time" });
  #speed = html(
    "select",
    { "aria-label": "Speed" },
    ...SPEEDS.map((speed) => html("option", { value: speed, selected: speed === 120 }, `× ${speed}`)),
  );
  #picture = svg("svg", { class: "schematic", role: "img", "aria-label": "The trains on the line" });
  /** @type {Schematic | null} */
  #schematic = null;

  /** @param {HTMLElement} root @param {Chart} chart */
  constructor(root, chart) {
    this.chart = chart;
    root.classList.add("player");
    root.append(
      html("div", { class: "controls" }, this.#button, this.#clock, this.#slider, this.#speed),
      this.#picture,
    );
    this.#slider.addEventListener("input", () => this.seek(+this.#slider.value));
    new ResizeObserver(() => this.refresh()).observe(root);
  }

  /** The chart has another diagram. */
  refresh() {
    const width = this.#picture.clientWidth, [from, to] = this.chart.span;
    if (!width) return; // it is hidden
    this.#schematic = new Schematic(this.#picture, this.chart.diagram, width);
    fill(this.#slider, { min: Math.floor(from / 60) * 60, max: Math.ceil(to / 60) * 60 });
    this.#draw();
  }

  /** Where it starts from unless it has a time: the first train in view. */
  get #beginning() {
    const [from, to] = this.chart.span;
    return clamped(this.chart.view.time(0), from, to);
  }

  #draw() {
    const time = this.time ?? this.#beginning, text = this.chart.notation.clock(Math.floor(time));
    this.#clock.value = Math.floor(time) % 60 ? text : `${text}:00`;
    this.#slider.value = String(time);
    this.#schematic?.draw(time, this.chart.picked);
    this.chart.point(this.time);
  }

  /** The chart follows. @param {number} time */
  seek(time) {
    this.time = time;
    this.chart.reveal(time, time);
    this.#draw();
  }

  /** Plays, or pauses. At the end of the day it starts again. */
  toggle() {
    if (this.#frame) return this.#pause();
    const [from, end] = this.chart.span;
    this.time = this.time === null ? this.#beginning : this.time < end ? this.time : from;
    this.#button.textContent = "Pause";
    let last = performance.now();
    const step = () => {
      const passed = Math.min(performance.now() - last, 200) / 1000;
      last = performance.now();
      this.#frame = requestAnimationFrame(step);
      this.seek(Math.min(end, (this.time ?? from) + passed * +this.#speed.value));
      if (this.time === end) this.#pause();
    };
    step();
  }

  #pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    this.#button.textContent = "Play";
  }

  /** Pauses, and takes the cursor off the chart. */
  stop() {
    this.#pause();
    this.time = null;
    this.chart.point(null);
  }
}
