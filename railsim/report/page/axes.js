// The chart's frame: the grid of times and stations, and their names.

import { fitted, svg, widthOf } from "./dom.js";
import { timeOfDay } from "./notation.js";
import { outline } from "./view.js";

/** @import { Notation } from "./notation.js" */
/** @import { Diagram, Point, Station } from "./types.js" */
/** @import { View } from "./view.js" */

const NAME_FONT = "600 12px";
const ARROW = 16; // pixels for the mark that opens a station's tracks
/** Seconds between named times, each with those between the finer lines. */
const STEPS = [[60, 30], [300, 60], [600, 120], [1800, 600], [3600, 600], [7200, 1800], [21600, 3600], [43200, 21600]];

/** @param {View} view @param {Notation} notation */
function steps(view, notation) {
  const least = (view.length / view.width) * 70, power = 10 ** Math.ceil(Math.log10(Math.max(1, least)));
  if (!notation.hasClock) return Array(2).fill([power / 5, power / 2].find((s) => s >= Math.max(1, least)) ?? power);
  return STEPS.find(([step]) => step >= least) ?? Array(2).fill(86400 * Math.ceil(least / 86400));
}

/** The multiples of a step that are in view, and outside the lulls. @param {View} view @param {number} step */
function ticks(view, step) {
  const times = [], end = view.time(view.width);
  for (let time = Math.max(0, Math.ceil(view.time(0) / step)) * step; time <= end; time += step) {
    if (view.lulls.true.filter((corner) => corner < time).length % 2 === 0 || view.lulls.true.includes(time)) {
      times.push(time);
    }
  }
  return times;
}

/** What lies behind the trains. @param {View} view @param {Diagram} diagram @param {Notation} notation */
export function grid(view, diagram, notation) {
  const { stations, sections } = diagram, [named, fine] = steps(view, notation);
  /** @type {(name: string, lines: Point[][]) => SVGElement} */
  const path = (name, lines) => svg("path", { class: name, d: outline(lines) });
  /** @type {(y: number) => Point[]} */
  const across = (y) => [[0, view.y(y)], [view.width, view.y(y)]];
  /** @type {(time: number) => Point[]} */
  const down = (time) => [[view.x(time), 0], [view.x(time), view.height]];
  const double = sections.flatMap((section, n) => {
    const top = view.y(stations[n].y, true), height = view.y(stations[n + 1].y) - top;
    return section.double ? [svg("rect", { class: "double", y: top, height, width: view.width })] : [];
  });
  return [
    ...double,
    path("fine", ticks(view, fine).map(down)),
    path("hour", ticks(view, named).map(down)),
    path("signal", sections.flatMap((section) => section.signals.map(across))),
    path("loop", stations.filter((station) => station.loop).map((station) => across(station.y))),
    path("halt", stations.filter((station) => !station.loop).map((station) => across(station.y))),
    ...view.lulls.true.flatMap((from, n) => (n % 2 ? [] : lull(view, from, view.lulls.true[n + 1]))),
  ];
}

/** @param {View} view @param {number} from @param {number} to */
function lull(view, from, to) {
  const x = view.x(from), width = view.x(to) - x;
  const transform = `translate(${x + width / 2 + 4} ${view.height / 2}) rotate(-90)`;
  return [
    svg("rect", { class: "lull", x, width, height: view.height }),
    svg("text", { class: "note middle", transform }, `no trains ${timeOfDay(from)} – ${timeOfDay(to)}`),
  ];
}

/** The times along the top. Each day is named once. @param {View} view @param {Notation} notation */
export function timeLabels(view, notation) {
  const labels = [], withDays = notation.namesTheDay(view.time(view.width));
  let reached = -Infinity, lastDay = "";
  for (const time of ticks(view, steps(view, notation)[0])) {
    const x = view.x(time), day = withDays ? notation.dayName(time) : "";
    const text = notation.hasClock ? `${day === lastDay ? "" : day} ${timeOfDay(time)}`.trim() : String(time);
    const half = widthOf(text, "11px") / 2;
    if (x - half < Math.max(0, reached + 6) || x + half > view.width) continue;
    labels.push(svg("text", { class: "middle", x, y: 15 }, text));
    [reached, lastDay] = [x + half, day];
  }
  return labels;
}

/** How wide the stations' names need to be. @param {Station[]} stations @param {number} room The chart's width. */
export function gutterWidth(stations, room) {
  const widths = stations.map(({ name, note }) => Math.max(widthOf(name, NAME_FONT), widthOf(note, "10px")));
  return Math.round(Math.min(Math.max(...widths) + ARROW + 12, Math.max(76, room / 5), 190));
}

/**
 * The stations down the side. Where names would cover each other, those of loops are kept.
 * @param {View} view
 * @param {Station[]} stations
 * @param {number} width
 * @param {Set<string> | null} opened The stations whose tracks are shown; null where there are no tracks.
 */
export function stationLabels(view, stations, width, opened) {
  /** @type {Station[]} */
  const shown = [];
  /** @type {(station: Station, other: Station) => number} */
  const below = (station, other) => view.y(other.y) - view.y(station.y);
  for (const station of stations.toSorted((a, b) => Number(b.loop) - Number(a.loop))) {
    const y = view.y(station.y);
    if (y > 0 && y < view.height && shown.every((other) => Math.abs(below(station, other)) >= 12)) shown.push(station);
  }
  return shown.sort((a, b) => a.y - b.y).map((station, n) => {
    const { name, note, loop } = station, x = width - ARROW - 2, room = x - 4, isOpen = opened?.has(name);
    const roomy = !isOpen && (n + 1 === shown.length || below(station, shown[n + 1]) >= 25);
    const label = { class: `end ${loop ? "loop-name" : "halt-name"}`, x, y: 4, "data-station": name };
    const arrow = {
      class: "opener",
      "data-tracks": name,
      role: "button",
      tabindex: 0,
      "aria-expanded": String(isOpen),
    };
    return svg(
      "g",
      { transform: `translate(0 ${view.y(station.y)})` },
      svg("text", label, fitted(name, NAME_FONT, room)),
      roomy && svg("text", { class: "note end", x, y: 15 }, fitted(note, "10px", room)),
      opened && svg(
        "g",
        { ...arrow, "aria-label": `Tracks of ${name}`, transform: `translate(${width - ARROW / 2})` },
        svg("rect", { x: -7, y: -6, width: 14, height: 12 }),
        svg("path", { d: isOpen ? "M-4 -2H4L0 3Z" : "M-2 -4V4L3 0Z" }),
      ),
    );
  });
}
