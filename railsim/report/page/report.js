"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const plot = document.getElementById("diagram");
// The buttons are listed, because plotly's own set has one that uploads the chart.
const modeBarButtons = [["toImage"], ["zoom2d", "pan2d"], ["zoomIn2d", "zoomOut2d", "autoScale2d"]];
const config = { scrollZoom: true, displaylogo: false, responsive: true, modeBarButtons };
const MOST_IN_VIEW = 150; // trains; with more, names, meets and waits are left out until the reader zooms in
const CLOSED = "rgba(0,0,0,0.16)";
let diagram = data.diagrams[0];
let picked = null;

// Plotly reads a subset of HTML in every text, so users' names are escaped for it.
const safe = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const two = (number) => String(Math.floor(number)).padStart(2, "0");

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const namesTheDay = (seconds) => data.first_day !== null || seconds >= 86400;
const timeOfDay = (seconds) => `${two((seconds / 3600) % 24)}:${two((seconds / 60) % 60)}${seconds % 60 ? ":" + two(seconds % 60) : ""}`;

function dayName(seconds) {
  const day = Math.floor(seconds / 86400);
  return data.first_day === null || day >= 7 ? `day ${day + 1}` : WEEKDAYS[(data.first_day + day) % 7];
}

function clock(seconds) {
  if (seconds === null) return "–";
  if (!data.clock) return String(seconds);
  return namesTheDay(seconds) ? `${dayName(seconds)} ${timeOfDay(seconds)}` : timeOfDay(seconds);
}

const span = (seconds) => (data.clock ? `${Math.round(seconds / 6) / 10} min` : String(seconds));

// Hours without trains are drawn short. The scale's corners are the two ends of each such lull.
function rescaled(time, from, to) {
  const n = from.findLastIndex((corner) => corner <= time);
  if (time === null || n < 0) return time;
  return to[n] + (time - from[n]) * (n % 2 ? 1 : (to[n + 1] - to[n]) / (from[n + 1] - from[n]));
}
const squeezed = (time) => rescaled(time, diagram.scale.true, diagram.scale.drawn);
const stretched = (place) => rescaled(place, diagram.scale.drawn, diagram.scale.true);
const lulls = () => diagram.scale.true.flatMap((time, n, times) => (n % 2 ? [] : [[time, times[n + 1]]]));

function joined(lines, look) {
  const points = lines.flatMap((line) => [...line, [null, null]]);
  return { x: points.map((p) => p[0]), y: points.map((p) => p[1]), mode: "lines", hoverinfo: "skip", showlegend: false, ...look };
}

function trainLines(trains) {
  const groups = new Map();
  for (const train of trains) {
    const key = train.group + train.color;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(train);
  }
  return [...groups.values()].map((group) => {
    const { color, dashes } = group[0];
    const dash = dashes.length ? dashes.map((length) => `${1.5 * length}px`).join(",") : "solid";
    const line = { color, dash, width: data.clock ? 1.5 : 16 };
    return joined(group.map((train) => train.line), { line, name: safe(group[0].group), showlegend: data.clock, opacity: picked === null ? 1 : 0.3 });
  });
}

const steps = (line) => line.slice(1).map((end, n) => [line[n], end]);
const causeText = (train, own) => (train === null ? "the end of a closure" : train === own ? "the dispatcher" : safe(train));

function slowText({ lost, cause }) {
  const why = cause ? `for ${causeText(cause[1])}, to enter ${safe(cause[0])}` : "to keep its time";
  return `<br>runs ${span(lost)} slower ${why}`;
}

// A vehicle's arrival is joined to its next departure beyond the station's line.
function bracket({ arrive, depart, position, side, lane }) {
  const beyond = position + side * (0.014 + 0.009 * lane);
  return [[arrive, position], [arrive, beyond], [depart, beyond], [depart, position]];
}

// Invisible points carry the hover texts and take the clicks: at each call, along each run, and on each wait.
function hoverPoints(trains, closely) {
  const names = new Map(diagram.stations.map((station) => [station.y, safe(station.name)]));
  const points = [];
  for (const train of trains) {
    const head = `<b>${safe(train.id)}</b>${!train.late ? "" : train.untimed ? ", waited " + span(train.late) : ", arrives " + span(train.late) + " late"}<br>`;
    const add = (time, y, text) => points.push([time, y, head + text, train.id]);
    train.calls.forEach(([y, arrive, depart, track, plannedArrive, plannedDepart], n) => {
      if (arrive === null) return;
      const planned = plannedArrive === null && plannedDepart === null ? "" : `<br>planned ${clock(plannedArrive)} – ${clock(plannedDepart)}`;
      const text = `${names.get(y)}${track ? ", track " + track : ""}: ${clock(arrive)} – ${clock(depart)}${planned}`;
      add(data.clock ? arrive : (arrive + depart) / 2, y, text);
      const next = train.calls[n + 1];
      if (!closely || !data.clock || !next || next[1] === null) return;
      const way = train.line.filter(([time]) => depart <= time && time <= next[1]);
      for (const [from, to] of steps(way).filter(([a, b]) => a[1] !== b[1])) {
        const slow = train.slow.find(({ line }) => line[0][0] === from[0]);
        const text = `${names.get(y)} ${clock(depart)} → ${names.get(next[0])} ${clock(next[1])}${slow ? slowText(slow) : ""}`;
        const parts = Math.ceil(Math.abs(to[1] - from[1]) * 30) + 1;
        for (let part = 1; part < parts; part++) add(...from.map((start, k) => start + ((to[k] - start) * part) / parts), text);
      }
    });
    for (const [since, until, y, place, cause] of train.waits) {
      const text = `waits ${span(until - since)} for ${causeText(cause, train.id)}<br>to enter ${safe(place)}, ${clock(since)} – ${clock(until)}`;
      for (const share of closely ? [0.2, 0.5, 0.8] : [0.5]) add(since + share * (until - since), y, text);
    }
    if (train.link) {
      const { arrive, depart, next, siding } = train.link;
      const text = `its vehicle waits ${span(depart - arrive)}${siding ? " in a siding" : ""}, and works ${safe(next)} at ${clock(depart)}`;
      for (const share of [0.25, 0.5, 0.75]) add(arrive + share * (depart - arrive), bracket(train.link)[1][1], text);
    }
  }
  const column = (n) => points.map((point) => point[n]);
  return { x: column(0), y: column(1), hovertext: column(2), customdata: column(3), hoverinfo: "text", mode: "lines", line: { width: 0 }, showlegend: false, meta: "hover" };
}

const plannedLine = (train) => train.calls.flatMap(([y, , , , arrive, depart]) => [[arrive, y], [depart, y]]).filter(([time]) => time !== null);

// Each name goes beside the middle of one of its train's runs in view, the first where it covers no other name.
function placeNames(trains, [from, to], rows) {
  const perSecond = (plot._fullLayout?.xaxis._length ?? plot.clientWidth - 130) / (squeezed(to) - squeezed(from));
  const perRow = (plotHeight() - 75) / Math.abs(rows[0] - rows[1]);
  const taken = [], pen = document.createElement("canvas").getContext("2d");
  pen.font = '10px "Open Sans", verdana, arial, sans-serif';
  return trains.flatMap((train, turn) => {
    const runs = steps(train.line).filter(([[start, a], [end, b]]) => from <= start && end <= to && a !== b);
    const spots = runs.map(([a, b]) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]);
    const width = pen.measureText(train.id).width + 10;
    for (const spot of [...spots.slice(turn % 3), ...spots.slice(0, turn % 3)]) {
      const x = (squeezed(spot[0]) - squeezed(from)) * perSecond, y = spot[1] * perRow;
      if (taken.every((other) => Math.abs(other.y - y) > 13 || other.x > x + width || x > other.x + other.width)) {
        taken.push({ x, y, width });
        return [[train, spot]];
      }
    }
    return [];
  });
}

const plotHeight = () => Math.min(1600, Math.max(460, 120 + 16 * diagram.stations.length));

function details(trains, [from, to], rows) {
  const meets = diagram.meets.filter(([time]) => from <= time && time <= to);
  const named = placeNames(trains, [from, to], rows);
  const keyed = (name, lines, look) => (lines.length ? [joined(lines, { name, showlegend: true, ...look })] : []);
  const links = (siding) => trains.filter(({ link }) => link?.siding === siding).map(({ link }) => bracket(link));
  return [
    joined(trains.map(plannedLine), { line: { color: "#aaa", width: 1, dash: "dot" }, name: "planned", showlegend: true }),
    joined(trains.flatMap((train) => train.waits.map(([since, until, y]) => [[since, y], [until, y]])), { line: { color: "#f0c000", width: 6 }, opacity: 0.7, name: "waiting", showlegend: true }),
    ...keyed("runs slower", trains.flatMap((train) => train.slow.map(({ line }) => line)), { line: { color: "#b9a0e8", width: 6 }, opacity: 0.7 }),
    ...keyed("vehicle turns", links(false), { line: { color: "#555", width: 1 } }),
    ...keyed("in a siding", links(true), { line: { color: "#555", width: 1, dash: "3px,2px" } }),
    ...keyed("block signal", diagram.signals.map((y) => [[2 * from - to, y], [2 * to - from, y]]), { line: { color: "#b0b0b0", width: 0.7, dash: "10px,4px" } }),
    ...keyed("unplanned stop", trains.flatMap((train) => train.stops.map((stop) => [stop])), { mode: "markers", marker: { color: "#222", size: 8, symbol: "triangle-down" } }),
    joined([meets], { mode: "markers", marker: { color: "white", size: 6, line: { color: "#222", width: 1 } }, name: "meet", showlegend: true }),
    joined([named.map(([, spot]) => spot)], { mode: "markers+text", marker: { size: 6, opacity: 0 }, text: named.map(([train]) => safe(train.id)), textposition: "middle right", textfont: { size: 10, color: named.map(([train]) => train.color) } }),
  ];
}

// The closures' entry in the legend, and a point in each that tells what is closed.
function closureKey() {
  const middles = diagram.closures.map(([from, to, a, b]) => [(from + to) / 2, (a + b) / 2]);
  const hovertext = diagram.closures.map(([from, to, , , text]) => `${text}, ${clock(from)} – ${clock(to)}`);
  return joined([middles], { mode: "markers", marker: { color: CLOSED, symbol: "square", size: 7 }, name: "closed", showlegend: true, hovertext, hoverinfo: "text" });
}

function timeAxis([from, to]) {
  const axis = { range: [from, to].map(squeezed), zeroline: false, gridcolor: "#d8d8d8" };
  if (!data.clock) return axis;
  const rounds = [60, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400], length = squeezed(to) - squeezed(from);
  const step = rounds.find((step) => length / step <= plot.clientWidth / 80) ?? 86400 * Math.ceil(length / 864000);
  const ticks = [];
  for (let time = Math.max(0, Math.ceil(from / step)) * step; time <= to; time += step) {
    const clear = !ticks.length || squeezed(time) - squeezed(ticks.at(-1)) > 0.6 * step;
    if (clear && lulls().every(([a, b]) => time <= a || b <= time)) ticks.push(time);
  }
  const day = (time, n) => (namesTheDay(to) && (n === 0 || dayName(time) !== dayName(ticks[n - 1])) ? `<br>${dayName(time)}` : "");
  return { ...axis, tickvals: ticks.map(squeezed), ticktext: ticks.map((time, n) => timeOfDay(time) + day(time, n)) };
}

const ends = (train) => [train.line[0][0], train.link?.depart ?? train.line.findLast(([time]) => time !== null)[0]];

function wholeSpan(trains) {
  const times = trains.filter((train) => train.line.length).flatMap(ends);
  const from = times.reduce((a, b) => Math.min(a, b), times[0] ?? 0), to = times.reduce((a, b) => Math.max(a, b), from + 1);
  const margin = Math.max(data.clock ? 120 : 1, 0.02 * (to - from));
  return [from - margin, to + margin];
}

function draw(range = wholeSpan(diagram.trains), rows = [1.04, -0.04]) {
  const margin = (range[1] - range[0]) / 2;
  const within = (from, to) => diagram.trains.filter((train) => train.line.length && ends(train)[0] <= to && ends(train)[1] >= from);
  const inView = within(...range), closely = inView.length <= MOST_IN_VIEW;
  const chosen = diagram.trains.filter((train) => train.id === picked);
  const traces = [
    ...(closely && data.clock ? details(inView, range, rows) : []),
    ...(diagram.before?.length ? [joined(diagram.before, { line: { color: "rgba(0,0,0,0.2)", width: 2 }, name: "before", showlegend: true })] : []),
    ...trainLines(within(range[0] - margin, range[1] + margin)),
    joined(chosen.map((train) => train.line), { line: { color: chosen[0]?.color, width: data.clock ? 4 : 20 }, meta: "picked" }),
    ...(diagram.closures.length ? [closureKey()] : []),
    hoverPoints(inView, closely),
  ];
  const box = (y0, y1, look) => ({ type: "rect", y0, y1, line: { width: 0 }, layer: "below", ...look });
  const during = (from, to, y0, y1, look) => box(y0, y1, { x0: squeezed(from), x1: squeezed(to), ...look });
  const shapes = [
    ...diagram.double.map(([a, b]) => box(a, b, { xref: "paper", x0: 0, x1: 1, fillcolor: "rgba(127,157,185,0.14)" })),
    ...lulls().map(([a, b]) => during(a, b, -0.04, 1.04, { fillcolor: "#e4e4e4", label: { text: `no trains ${timeOfDay(a)} – ${timeOfDay(b)}`, textangle: -90, font: { size: 10 } } })),
    ...diagram.closures.map(([from, to, a, b]) => during(from, to, a, b, { fillcolor: CLOSED })),
  ];
  if (diagram.deadlock !== null) {
    shapes.push({ type: "line", x0: squeezed(diagram.deadlock), x1: squeezed(diagram.deadlock), y0: -0.04, y1: 1.04, line: { color: "#c00020" }, label: { text: "deadlock" } });
  }
  const { stations } = diagram;
  const ticktext = stations.map(({ name, halt }) => (halt ? `<i>${safe(name)}</i>` : `<b>${safe(name)}</b>`));
  return Plotly.react(plot, traces.map((trace) => ({ ...trace, x: trace.x.map(squeezed) })), {
    height: plotHeight(),
    margin: { t: 30, r: 10, b: 45, l: 10 },
    xaxis: timeAxis(range),
    yaxis: { range: rows, tickvals: stations.map((station) => station.y), ticktext, automargin: true, zeroline: false, gridcolor: "#c4c4c4", fixedrange: stations.length < 40 },
    shapes,
    dragmode: "pan",
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: "#888", font: { color: "#222" }, align: "left" },
    showlegend: plot.clientWidth >= 700, // on a phone it would be as tall as the diagram
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
  }, { ...config, doubleClick: false });
}

const redraw = () => draw(plot.layout.xaxis.range.map(stretched), [...plot.layout.yaxis.range]);

function pick(id) {
  picked = id === picked ? null : id;
  document.getElementById("picked").textContent = picked === null ? "" : `Picked: ${picked}`;
  for (const row of document.querySelectorAll("#trains tbody tr")) row.classList.toggle("picked", row.dataset.train === picked);
  const has = (each) => each.trains.some((train) => train.id === picked);
  const other = has(diagram) ? -1 : data.diagrams.findIndex(has);
  if (other < 0) return redraw();
  document.getElementById("corridor").selectedIndex = other;
  diagram = data.diagrams[other];
  return draw();
}

function sortBy(head) {
  const body = head.closest("table").tBodies[0];
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const cell = (row) => row.cells[head.cellIndex];
  const value = (row) => Number(cell(row).dataset.value ?? NaN);
  const rows = [...body.rows].sort((a, b) => sign * (value(a) - value(b) || collator.compare(cell(a).textContent, cell(b).textContent)));
  for (const other of head.parentElement.children) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  body.append(...rows);
}

function drawStress({ edges, shares, beyond, sweep }) {
  const unit = data.clock ? 60 : 1, suffix = data.clock ? " (minutes)" : "";
  const chart = (id, traces, x, y) => {
    const axes = { xaxis: { title: { text: x } }, yaxis: { title: { text: y }, rangemode: "tozero" } };
    const colorway = ["#0072b2", "#d55e00", "#009e73"];
    Plotly.newPlot(id, traces, { height: 320, margin: { t: 20, r: 10 }, showlegend: true, colorway, ...axes }, { ...config, scrollZoom: false });
  };
  const steps = Object.entries(shares).map(([name, share]) => ({ name, x: edges.map((edge) => edge / unit), y: [...share, 0].map((s) => 100 * s), mode: "lines", line: { shape: "hv" }, fill: "tozeroy" }));
  chart("distribution", steps, "total tardiness" + suffix + beyond, "share of runs (%)");
  if (!sweep) return;
  const lines = Object.entries(sweep.total_tardiness).map(([name, totals]) => ({ name, x: sweep.delays.map((delay) => delay / unit), y: totals.map((total) => total && total / unit) }));
  chart("sweep", lines, `departure delay of ${safe(sweep.train)}${suffix}`, "total tardiness" + suffix);
}

for (const head of document.querySelectorAll("th")) head.addEventListener("click", () => sortBy(head));
for (const row of document.querySelectorAll("#trains tbody tr")) {
  const choose = () => pick(row.dataset.train).then(() => plot.scrollIntoView({ block: "nearest" }));
  row.addEventListener("click", choose);
  row.addEventListener("keydown", (event) => event.key === "Enter" && choose());
}
document.getElementById("corridor")?.addEventListener("change", (event) => {
  diagram = data.diagrams[event.target.selectedIndex];
  draw();
});
if (data.stress) drawStress(data.stress);
if (diagram) {
  draw().then(() => draw()).then(() => { // the first tells how wide the plot is
    plot.on("plotly_relayout", (change) => (change["xaxis.autorange"] ? draw() : redraw()));
    plot.on("plotly_doubleclick", () => draw());
    plot.on("plotly_click", (event) => pick(event.points[0].customdata ?? null));
  });
}
