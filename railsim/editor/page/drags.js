// Editing with the pointer: what a click picks, and what a drag does.

import { svg } from "../../report/page/dom.js";
import { Gestures } from "../../report/page/gestures.js";
import { SHAPES } from "../../report/page/marks.js";
import { outline } from "../../report/page/view.js";

/** @import { Drag } from "../../report/page/gestures.js" */
/** @import { Hit } from "../../report/page/hits.js" */
/** @import { Box, Meet, Point, Station, Trace } from "../../report/page/types.js" */
/** @import { App } from "./app.js" */
/** @import { Thing } from "./things.js" */
/** @typedef {Parameters<App["do"]>[0]} Request */
/** @typedef {{ghost: string, words: string[], request: Request | null}} Preview What a drop would do. */

// All in pixels.
const ON_A_STATION = 6;
const ON_A_HANDLE = 5;
const WIDE_STOP = 10; // a stop that is drawn so long can be dragged itself
const HANDLES_APART = 24;
const CLEAR_OF_A_RING = 11; // a handle that would lie under a meet's ring stands so far beside it

/** @param {number} seconds @param {number} step */
const rounded = (seconds, step) => Math.round(seconds / step) * step;

/** @param {App} app @param {number} y @param {(station: Station) => boolean} suits */
function nearestStation({ chart }, y, suits = () => true) {
  /** @type {(station: Station) => number} */
  const away = (station) => Math.abs(chart.view.y(station.y) - y);
  return chart.diagram.stations.filter(suits).reduce((best, station) => (away(station) < away(best) ? station : best));
}

/** The station or the section at a height. @param {App} app @param {number} y @returns {Thing | null} */
export function placeAt(app, y, reach = ON_A_STATION) {
  const { view, diagram: { stations } } = app.chart, station = nearestStation(app, y);
  if (Math.abs(view.y(station.y) - y) <= reach) return app.things.of("stations", station.name);
  const n = stations.findLastIndex((each) => view.y(each.y) < y);
  return stations[n] && stations[n + 1] ? app.section([stations[n].name, stations[n + 1].name]) : null;
}

/** @param {App} app @param {Box} box @returns {Thing | null} */
function closureOf(app, box) {
  const entry = app.picture.closures.find(({ stations, spans }) =>
    box.place?.every((name) => stations.includes(name)) && (box.place.length === 1) === (stations.length === 1) &&
    spans.some(([from, to]) => from < box.to && to > box.from)
  );
  return entry ? app.things.of("closures", entry.key) : null;
}

/** The first place from `x` on that is under none of the rings. @param {number[]} rings @param {number} x */
export function clearOf(rings, x) {
  /** @type {(place: number, ring: number) => number} */
  const beside = (place, ring) => (Math.abs(ring - place) < CLEAR_OF_A_RING ? ring + CLEAR_OF_A_RING : place);
  return rings.toSorted((a, b) => a - b).reduce(beside, x);
}

/** Where the picked train's stops can be taken hold of: at each departure that leaves room to grab the train itself. @param {App} app */
function handles({ chart }) {
  const own = chart.detailed ? chart.diagram.trains.filter((trace) => trace.id === chart.picked) : [];
  return own.flatMap((trace) =>
    trace.calls.flatMap(([y, , depart], call) => {
      const onTheWay = depart !== null && isOnTheWay(trace, call);
      /** @type {(other: number) => boolean} */
      const isNear = (other) =>
        trace.calls[other] && Math.abs(chart.view.y(trace.calls[other][0]) - chart.view.y(y)) < HANDLES_APART;
      if (!onTheWay || isNear(call - 1) || isNear(call + 1)) return [];
      const rings = chart.diagram.meets.filter((meet) => meet.y === y).map((meet) => chart.view.x(meet.time));
      return [{ trace, call, x: clearOf(rings, chart.view.x(depart)), y: chart.view.y(y) }];
    })
  );
}

/** @param {Trace} trace @param {number} call */
const isOnTheWay = (trace, call) => call + trace.first > 0 && !(trace.ends && call + 1 === trace.calls.length);

/** A handle, or a stop that is wide enough to aim at. @param {App} app @param {Hit} hit */
function stopAt(app, { pixel: [x, y], trace, call }) {
  const handle = handles(app).find((each) => Math.hypot(each.x - x, each.y - y) <= ON_A_HANDLE);
  if (handle || !trace || call === undefined || !isOnTheWay(trace, call)) return handle;
  const [from, to] = trace.calls[call].slice(1, 3).map((time) => app.chart.view.x(time ?? 0));
  return to - from >= WIDE_STOP && from <= x && x <= to ? { trace, call } : undefined;
}

/** In a crowd, a drag pans unless it begins right on a line, or near the picked one. @param {App} app @param {Hit} hit */
const trainAt = (
  { chart },
  { trace, exact },
) => (chart.detailed || exact || trace?.id === chart.picked ? trace : undefined);

/** @param {App} app @param {Hit} hit @param {Trace} trace @returns {(pixel: Point, event: PointerEvent) => Preview} */
function movingTrain(app, hit, trace) {
  const { chart, notation } = app;
  const thing = app.things.of("trains", trace.id);
  const train = thing.reference;
  app.pick(thing);
  const repeats = app.picture.trains.filter(({ entry }) => entry === app.train?.entry).map(({ id }) => id);
  const depart = app.train?.depart ?? 0;
  return ([x], event) => {
    const by = rounded(chart.view.time(x) - hit.time, 60), copies = event.ctrlKey || event.metaKey;
    const alone = event.altKey || app.alone, ids = new Set(alone || copies ? [trace.id] : repeats);
    const moving = chart.diagram.trains.filter(({ id }) => ids.has(id));
    const who = copies ? `A copy of ${trace.id}` : ids.size > 1 ? `${trace.id} and its repeats` : trace.id;
    return {
      ghost: outline(moving.flatMap((each) => chart.pixelsOf(each, by))),
      words: [`${who}: ${notation.signed(by)}`, `leaves at ${notation.clock(Math.max(0, depart + by))}`],
      request: !by ? null : copies ? { do: "copy", train, by } : { do: "shift", train, by, alone },
    };
  };
}

/**
 * @param {App} app
 * @param {Hit} hit
 * @param {{trace: Trace, call: number}} stop
 * @returns {(pixel: Point, event: PointerEvent) => Preview}
 */
function lengtheningStop(app, hit, { trace, call }) {
  const { chart, notation } = app, [y, arrive, depart] = trace.calls[call].map((value) => value ?? 0);
  const thing = app.things.of("trains", trace.id);
  const train = thing.reference;
  app.pick(thing);
  return ([x], event) => {
    const by = Math.max(arrive - depart, rounded(chart.view.time(x) - hit.time, 30));
    const later = chart.view.pixels([[depart, y], ...trace.line.filter(([time]) => time > depart)], by);
    return {
      ghost: outline([[[chart.view.x(arrive), chart.view.y(y)], ...later]]),
      words: [
        `${trace.id} stands for ${notation.span(depart + by - arrive)}`,
        `leaves at ${notation.clock(depart + by)}`,
      ],
      request: by ? { do: "stay", train, call: trace.first + call, by, alone: event.altKey || app.alone } : null,
    };
  };
}

/** @param {App} app @param {Meet} meet @returns {(pixel: Point, event: PointerEvent) => Preview} */
function movingMeet(app, meet) {
  const { view } = app.chart, trains = [meet.first, meet.second];
  return ([x, y], event) => {
    const station = nearestStation(app, y), row = view.y(station.y), alone = event.altKey || app.alone;
    return {
      ghost: `M${view.x(meet.time)} ${view.y(meet.y)}L${x} ${row}${SHAPES.meet}`,
      words: [`${trains.join(" and ")} at ${station.name}`, ...(station.loop ? [] : ["It has no loop."])],
      request: station.name === meet.station ? null : { do: "meet", trains, at: meet.station, to: station.name, alone },
    };
  };
}

/** Along a station's line it closes a track. Otherwise it closes each section that it touches. @param {App} app @param {Hit} hit */
function drawingClosure(app, hit) {
  const { view, diagram: { stations } } = app.chart;
  return (/** @type {Point} */ [x, y]) => {
    const [start, end] = [hit.time, view.time(x)].map((time) => Math.max(0, rounded(time, 60))).sort((a, b) => a - b);
    const [top, bottom] = [Math.min(y, hit.pixel[1]), Math.max(y, hit.pixel[1])];
    const first = stations.findLast((each) => view.y(each.y) <= top + ON_A_STATION) ?? stations[0];
    const last = stations.find((each) => each.y >= first.y && view.y(each.y) >= bottom - ON_A_STATION) ??
      stations[stations.length - 1];
    const pad = first === last ? 5 : 0,
      place = first === last ? `a track at ${first.name}` : `${first.name}–${last.name}`;
    return {
      ghost: `M${view.x(start)} ${view.y(first.y) - pad}H${view.x(end)}V${view.y(last.y) + pad}H${view.x(start)}Z`,
      words: [`Close ${place}`, `${app.notation.clock(start)} – ${app.notation.clock(end)}`],
      request: start < end ? { do: "close", between: [first.name, last.name], start, end } : null,
    };
  };
}

/** @param {App} app @param {Hit} hit @param {PointerEvent} event */
function previewer(app, hit, event) {
  if (app.drawing || event.shiftKey) return drawingClosure(app, hit);
  if (hit.meet) return movingMeet(app, hit.meet);
  const stop = stopAt(app, hit), trace = trainAt(app, hit);
  return stop ? lengtheningStop(app, hit, stop) : trace && movingTrain(app, hit, trace);
}

/** The handles of the picked train, or a band over the picked place. @param {App} app */
function pickedMarks(app) {
  const { view, diagram } = app.chart, isPlace = ["stations", "sections"].includes(app.picked?.kind ?? "");
  const names = isPlace ? [app.picked?.name].flat() : [];
  const ys = diagram.stations.filter(({ name }) => names.includes(name)).map(({ y }) => view.y(y)), pad = ys[1] ? 0 : 5;
  const band = {
    class: "marked",
    x: -view.width,
    width: 3 * view.width,
    y: ys[0] - pad,
    height: (ys[1] ?? ys[0]) - ys[0] + 2 * pad,
  };
  if (ys.length && ys.length >= names.length) return [svg("rect", band)];
  return handles(app).map(({ x, y }) => svg("rect", { class: "handle", x: x - 2.5, y: y - 2.5, width: 5, height: 5 }));
}

/** @param {App} app */
export function editByHand(app) {
  const { chart } = app, ghost = chart.sketch.appendChild(svg("path", { class: "ghost" }));
  let dragging = false;
  const clear = () => dragging || ghost.removeAttribute("d");
  app.on(["picture"], clear);
  chart.decorate = () => pickedMarks(app);

  /** @type {(hit: Hit, event: PointerEvent) => Drag | null} */
  const grab = (hit, event) => {
    const preview = previewer(app, hit, event);
    /** @type {Request | null} */
    let request = null;
    if (!preview) return null;
    dragging = true;
    app.do({ do: "pause" });
    const end = async (/** @type {Request | null} */ asked) => {
      [dragging, app.drawing] = [false, false];
      chart.tell([]);
      if (asked) await app.do(asked);
      app.do({ do: "resume" });
      clear();
      app.emit("state");
    };
    return {
      move(pixel, event) {
        const shown = preview(pixel, event);
        request = shown.request;
        ghost.setAttribute("d", shown.ghost);
        chart.tell(shown.words, pixel);
      },
      drop: () => end(request),
      cancel: () => end(null),
    };
  };

  new Gestures(chart, {
    grab,
    click(hit) {
      const id = hit.trace?.id ?? hit.meet?.first;
      const thing = id ? app.things.of("trains", id) : hit.closure ? closureOf(app, hit.closure) : null;
      app.pick(thing ?? (app.picked?.kind === "trains" ? null : placeAt(app, hit.pixel[1])));
    },
    cursor(hit) {
      if (app.drawing) return "crosshair";
      return hit.meet ? "ns-resize" : stopAt(app, hit) ? "col-resize" : trainAt(app, hit) ? "grab" : "";
    },
  });
  chart.root.querySelector(".stations")?.addEventListener("click", (event) => {
    if (event.defaultPrevented || !(event instanceof MouseEvent && event.target instanceof Element)) return;
    const name = event.target.closest("g")?.querySelector("[data-station]")?.getAttribute("data-station");
    app.pick(name ? app.things.of("stations", name) : placeAt(app, chart.pixelOf(event)[1]));
  });
}
