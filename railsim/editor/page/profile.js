// The picture above the line view: the schematic, and under it the speed limits and the gradients to the same scale.

import { svg } from "../../report/page/dom.js";
import { Schematic } from "../../report/page/schematic.js";

/** @import { App } from "./app.js" */
/** @import { Piece } from "./protocol.js" */

// Heights in the picture, in pixels.
const ZONES = [24, 108]; // where a click picks a station or a section
const SPEEDS = [128, 168];
const GRADIENTS = [186, 218];
const NEAR_A_STATION = 12;
const ROOM_FOR_A_FIGURE = 20;

/** Returns the stretches over which a value stays the same. @param {Piece[]} pieces @param {"speed" | "gradient"} key */
export function stretches(pieces, key) {
  /** @type {{from: number, to: number, value: number | null}[]} */
  const found = [];
  for (const { from, to, [key]: value } of pieces) {
    const last = found.at(-1);
    if (last && last.value === value && Math.abs(last.to - from) < 1e-9) last.to = to;
    else found.push({ from, to, value });
  }
  return found;
}

/**
 * Bars from a base line, each with its figure where there is room.
 * @param {Schematic} schematic
 * @param {ReturnType<typeof stretches>} parts
 * @param {number[]} heights Of the top and the bottom.
 * @param {string} look
 * @param {string} unit
 */
function bars(schematic, parts, [top, bottom], look, unit) {
  const values = [0, ...parts.map(({ value }) => value ?? 0)];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  /** @type {(value: number) => number} */
  const y = (value) => bottom - ((bottom - top) * (value - least)) / (most - least);
  const title = svg("text", { class: "note", x: 6, y: (top + bottom) / 2 + 4 }, unit);
  if (least === most) return [];
  return [
    title,
    ...parts.flatMap(({ from, to, value }) => {
      if (!value) return [];
      const x = schematic.x(from);
      const width = schematic.x(to) - x;
      const figure = String(+value.toFixed(1)).replace("-", "−");
      const upper = Math.min(y(value), y(0));
      const bar = svg(
        "rect",
        { class: look, x, width, y: upper, height: Math.abs(y(value) - y(0)) },
        svg("title", {}, `${figure} ${unit}`),
      );
      return width < ROOM_FOR_A_FIGURE
        ? [bar]
        : [bar, svg("text", { class: "note middle", x: x + width / 2, y: upper - 3 }, figure)];
    }),
  ];
}

/** @param {App} app @param {Schematic} schematic */
function zones(app, schematic) {
  const { stations } = app.picture.diagram;
  const xs = stations.map(({ y }) => schematic.x(y));
  const places = [
    ...stations.slice(1).map(({ name }, n) => ({
      thing: app.section([stations[n].name, name]),
      from: xs[n],
      to: xs[n + 1],
    })),
    ...stations.map(({ name }, n) => {
      return { thing: app.things.of("stations", name), from: xs[n] - NEAR_A_STATION, to: xs[n] + NEAR_A_STATION };
    }),
  ];
  return places.map(({ thing, from, to }) => {
    const box = { x: from, width: to - from, y: ZONES[0], height: ZONES[1] - ZONES[0], rx: 4 };
    const look = { class: thing === app.picked ? "zone picked" : "zone", click: () => app.pick(thing) };
    return svg("rect", { ...box, ...look }, svg("title", {}, [thing.name].flat().join("–")));
  });
}

/** @param {App} app @param {SVGElement} root @param {Piece[]} pieces */
export function drawLine(app, root, pieces) {
  if (!root.clientWidth) return;
  const schematic = new Schematic(root, { ...app.picture.diagram, trains: [], closures: [] }, root.clientWidth);
  const speeds = bars(schematic, stretches(pieces, "speed"), SPEEDS, "speed-bar", "km/h");
  const gradients = bars(schematic, stretches(pieces, "gradient"), GRADIENTS, "gradient-bar", "‰");
  schematic.draw(0, null);
  root.append(...speeds, ...gradients, ...zones(app, schematic));
  const lowest = gradients.length ? GRADIENTS : speeds.length ? SPEEDS : ZONES;
  root.style.height = `${lowest[1] + 10}px`;
}
