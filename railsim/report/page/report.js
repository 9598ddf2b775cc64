// report.html: the chart and the player of one run, and tables that sort.

import { Chart } from "./chart.js";
import { byId } from "./dom.js";
import { Gestures } from "./gestures.js";
import { Notation } from "./notation.js";
import { Player } from "./player.js";
import { plot } from "./plots.js";

/** @import { Diagram, Overlay, Point } from "./types.js" */
/** @typedef {{train: string, delays: number[], total_tardiness: Record<string, (number | null)[]>}} Sweep */
/** @typedef {{edges: number[], shares: Record<string, number[]>, beyond: string, sweep: Sweep | null}} Stress */

/** @type {{notation: {clock: boolean, firstDay: number | null}, diagrams: Diagram[], overlays: Overlay[], stress: Stress | null}} */
const data = JSON.parse(byId("data").textContent ?? "");
const notation = new Notation(data.notation);

/** @param {HTMLTableCellElement} head */
function sortBy(head) {
  const body = /** @type {HTMLTableElement} */ (head.closest("table")).tBodies[0];
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[head.cellIndex];
    return { row, value: Number(cell.dataset.value ?? NaN), text: cell.textContent ?? "" };
  });
  rows.sort((a, b) => sign * (a.value - b.value || collator.compare(a.text, b.text)));
  for (const other of head.parentElement?.children ?? []) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  body.append(...rows.map(({ row }) => row));
}

/** @param {Stress} stress */
function drawStress({ edges, shares, beyond, sweep }) {
  const unit = notation.hasClock ? 60 : 1, suffix = notation.hasClock ? " (minutes)" : "";
  /** @type {<T>(series: Record<string, T[]>, points: (value: T, n: number) => Point[]) => Record<string, Point[]>} */
  const lines = (series, points) =>
    Object.fromEntries(Object.entries(series).map(([name, own]) => [name, own.flatMap(points)]));
  const steps = lines(shares, (share, n) => [[edges[n] / unit, 100 * share], [edges[n + 1] / unit, 100 * share]]);
  plot(byId("distribution"), steps, `total tardiness${suffix}${beyond}`, "share of runs (%)");
  if (!sweep) return;
  const totals = lines(
    sweep.total_tardiness,
    (total, n) => (total === null ? [] : [[sweep.delays[n] / unit, total / unit]]),
  );
  plot(byId("sweep"), totals, `departure delay of ${sweep.train}${suffix}`, `total tardiness${suffix}`);
}

/** @param {Diagram[]} diagrams */
function drawDiagrams(diagrams) {
  const root = byId("diagram"), corridor = document.querySelector("select#corridor");
  const rows = [...document.querySelectorAll("#trains tbody tr")];
  root.style.height = `${
    Math.min(1600, Math.max(500, 140 + 16 * Math.max(...diagrams.map((d) => d.stations.length))))
  }px`;
  const chart = new Chart(root, notation, diagrams[0]),
    player = notation.hasClock ? new Player(byId("player"), chart) : null;

  /** @param {number} index */
  function turnTo(index) {
    if (corridor instanceof HTMLSelectElement) corridor.selectedIndex = index;
    chart.show(diagrams[index], data.overlays[index]);
    chart.showAll();
    player?.refresh();
  }

  /** @param {string | null} id */
  function pick(id) {
    /** @type {(diagram: Diagram) => boolean} */
    const hasIt = (diagram) => diagram.trains.some((trace) => trace.id === id);
    if (!hasIt(chart.diagram) && diagrams.some(hasIt)) turnTo(diagrams.findIndex(hasIt));
    chart.pick(id);
    byId("picked").textContent = id === null ? "" : `Picked: ${id}`;
    for (const row of rows) row.classList.toggle("picked", row.getAttribute("data-train") === id);
  }

  turnTo(0);
  new Gestures(chart, { click: (hit) => pick(hit.trace?.id ?? null) });
  corridor?.addEventListener("change", () => turnTo(/** @type {HTMLSelectElement} */ (corridor).selectedIndex));
  for (const row of rows) {
    const choose = () => {
      pick(row.getAttribute("data-train"));
      chart.revealTrain(chart.picked ?? "");
      root.scrollIntoView({ block: "nearest" });
    };
    row.addEventListener("click", choose);
    row.addEventListener("keydown", (event) => /** @type {KeyboardEvent} */ (event).key === "Enter" && choose());
  }
}

for (const head of document.querySelectorAll("th")) head.addEventListener("click", () => sortBy(head));
if (data.stress) drawStress(data.stress);
if (data.diagrams.length) drawDiagrams(data.diagrams);
