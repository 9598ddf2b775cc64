// The list of trains, with its search and its filter.

import { byId, fill, html } from "../../report/page/dom.js";
import { isComposing } from "./field.js";
import { arrange, Kept, redraw, setText } from "./keeping.js";
import { filtersFor, matching } from "./search.js";

/** @import { App } from "./app.js" */
/** @import { Thing } from "./things.js" */

const search = () => /** @type {HTMLInputElement} */ (byId("search"));
const filter = () => /** @type {HTMLSelectElement} */ (byId("filter"));

/** The trains that the list shows, in order of departure. @param {App} app */
export function listedTrains(app) {
  return matching(app.picture.trains, search().value, filter().value, (time) => app.notation.clock(time));
}

/** @param {App} app @param {Thing} thing */
function newRow(app, thing) {
  const cells = ["name-of-train", "way faint", "faint", "lateness worse"].map((look) => html("span", { class: look }));
  return html("button", { class: "row", tabindex: -1, click: () => app.findTrain(String(thing.name)) }, ...cells);
}

/** Rows live on from one plan to the next, so that the list keeps its place and its focus. @param {App} app */
export function trainList(app) {
  const root = byId("train-rows");
  /** @type {Kept<Thing, HTMLElement>} */
  const rows = new Kept();

  const showFilters = () => {
    const chosen = filter().value;
    const filters = filtersFor(app.picture.trains);
    redraw(
      filter(),
      filters,
      () => filters.map(([value, words]) => html("option", { value, selected: value === chosen }, words)),
    );
  };

  const markPick = () => {
    const picked = app.picked && rows.get(app.picked);
    const stop = picked ?? root.firstElementChild; // Tab stops at one row, and arrows do the rest
    for (const row of root.querySelectorAll(".picked, [tabindex='0']")) fill(row, { class: "row", tabindex: -1 });
    if (stop) fill(stop, { tabindex: 0, class: picked ? "row picked" : "row" });
  };

  const showRows = () => {
    const { notation, picture } = app;
    const trains = listedTrains(app);
    const made = rows.round(trains.map(({ id }) => app.things.of("trains", id)), (thing) => newRow(app, thing));
    trains.forEach(({ id, from, to, depart, late }, n) => {
      const texts = [id, `${from} → ${to}`, notation.clock(depart), late ? notation.signed(late) : ""];
      texts.forEach((text, cell) => setText(made[n].children[cell], text));
      if (made[n].dataset.train !== id) made[n].dataset.train = id;
    });
    arrange(root, made);
    const count = trains.length === picture.trains.length ? "" : `${trains.length} of ${picture.trains.length}`;
    setText(byId("found"), picture.trains.length ? count : "There are no trains yet. “Add train” makes the first.");
    markPick();
  };

  const revealPick = () => root.querySelector(".picked")?.scrollIntoView({ block: "nearest" });
  app.on(["picture"], showFilters);
  app.on(["picture"], showRows);
  app.on(["pick"], () => {
    markPick();
    revealPick();
  });
  new ResizeObserver(revealPick).observe(root); // a form that opens makes the list shorter
  fill(filter(), { change: showRows });
  fill(search(), {
    input: showRows,
    keydown(event) {
      const first = root.firstElementChild;
      if (!["Enter", "ArrowDown"].includes(event.key) || isComposing(event) || !(first instanceof HTMLElement)) return;
      event.preventDefault();
      first.focus();
      first.click();
    },
  });
}
