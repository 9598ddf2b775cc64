// Small line plots, for a study's results.

import { html, svg } from "./dom.js";
import { outline } from "./view.js";

/** @import { Point } from "./types.js" */

const COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#222222"];
const HEIGHT = 280, LEFT = 52, BOTTOM = 40, TOP = 22, RIGHT = 16;

/** Round values that cover some. @param {number[]} values */
function ticksOver(values) {
  const least = Math.min(...values),
    range = Math.max(...values) - least || 1,
    power = 10 ** Math.floor(Math.log10(range / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((step) => range / step <= 6) ?? range;
  const first = Math.floor(least / step), count = Math.ceil((least + range) / step) - first + 1;
  return Array.from({ length: count }, (_, n) => Number(((first + n) * step).toPrecision(12)));
}

/**
 * Draws lines into an element, to its width.
 * @param {HTMLElement} root
 * @param {Record<string, Point[]>} lines By their names in the legend.
 * @param {string} across The title of the x axis.
 * @param {string} up That of the y axis, which starts at 0.
 */
export function plot(root, lines, across, up) {
  const points = Object.values(lines).flat(), width = root.clientWidth, floor = HEIGHT - BOTTOM;
  const xs = ticksOver(points.map(([x]) => x)), ys = ticksOver([0, ...points.map(([, y]) => y)]);
  /** @type {(point: Point) => Point} */
  const pixel = ([x, y]) => [
    LEFT + ((x - xs[0]) / (xs[xs.length - 1] - xs[0])) * (width - LEFT - RIGHT),
    floor - (y / ys[ys.length - 1]) * (floor - TOP),
  ];
  const picture = svg(
    "svg",
    { width: "100%", viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": `${up} by ${across}` },
    svg("path", { class: "hour", d: outline(ys.map((y) => [pixel([xs[0], y]), pixel([xs[xs.length - 1], y])])) }),
    ...xs.map((x) => svg("text", { class: "middle", x: pixel([x, 0])[0], y: floor + 15 }, String(x))),
    ...ys.map((y) => svg("text", { class: "end", x: LEFT - 6, y: pixel([0, y])[1] + 4 }, String(y))),
    svg("text", { class: "middle", x: (width + LEFT) / 2, y: HEIGHT - 6 }, across),
    svg("text", { x: 0, y: 11 }, up),
    ...Object.values(lines).map((line, n) => {
      return svg("path", { class: "train", color: COLORS[n % COLORS.length], d: outline([line.map(pixel)]) });
    }),
  );
  const keys = Object.keys(lines).map((name, n) => {
    const sample = svg("path", { class: "train", color: COLORS[n % COLORS.length], d: "M0 6H22" });
    return html("span", {}, svg("svg", { width: 22, height: 12 }, sample), name);
  });
  root.classList.add("figure");
  root.replaceChildren(picture, html("div", { class: "keys" }, ...keys));
}
