// The lists beside the chart: the trains, the line, the notes, and what the last edit changed.

import { byId, fill, html } from "../../report/page/dom.js";
import { verdict } from "./header.js";

/** @import { App } from "./app.js" */
/** @import { MovedMeet, Thing, Train, TrainChange } from "./protocol.js" */

const MOST = 300; // conflicts, or changes, in one list

/** Shows one of the panels. @param {string} id */
export function openTab(id) {
  for (const tab of document.querySelectorAll("[role=tab]")) {
    const own = tab.getAttribute("aria-controls") ?? "";
    fill(tab, { "aria-selected": String(own === id) });
    byId(own).hidden = own !== id;
  }
}

/** Rows live on from one plan to the next, so that the list keeps its place and its focus. @param {App} app */
function trainList(app) {
  const root = byId("trains");
  /** @type {Map<string, HTMLElement>} */
  let rows = new Map();
  /** @type {(train: Train) => HTMLElement} */
  const newRow = ({ id }) => {
    const cells = [html("span", {}, id), html("span", { class: "faint" }), html("span", { class: "lateness worse" })];
    return html("button", { class: "row", "data-train": id, tabindex: -1, click: () => app.findTrain(id) }, ...cells);
  };
  app.on(["picture"], () => {
    const { picture: { trains }, notation } = app, focus = document.activeElement;
    rows = new Map(trains.map((train) => [train.id, rows.get(train.id) ?? newRow(train)]));
    for (const { id, from, to, depart, late } of trains) {
      const row = /** @type {HTMLElement} */ (rows.get(id));
      [notation.clock(depart), late ? notation.signed(late) : ""].forEach((text, n) => {
        if (row.children[n + 1].textContent !== text) row.children[n + 1].textContent = text;
      });
      row.title = `${from} → ${to}`;
    }
    const wanted = [...rows.values()];
    if (wanted.length === root.children.length && wanted.every((row, n) => row === root.children[n])) return;
    const { scrollTop } = root;
    root.replaceChildren(...wanted);
    root.scrollTop = scrollTop;
    if (focus instanceof HTMLElement && root.contains(focus)) focus.focus({ preventScroll: true });
  });
  app.on(["picture", "pick"], () => {
    const stop = rows.get(app.chart.picked ?? "") ?? root.firstElementChild; // Tab stops at one row, and arrows do the rest
    for (const row of root.querySelectorAll(".picked, [tabindex='0']")) fill(row, { class: "row", tabindex: -1 });
    if (stop) fill(stop, { tabindex: 0, class: stop === rows.get(app.chart.picked ?? "") ? "row picked" : "row" });
  });
}

/** @param {App} app */
function lineList(app) {
  const { stations, sections, closures, connections } = app.picture;
  /** @type {(thing: Thing, text: string, look?: string) => HTMLElement} */
  const row = (thing, text, look = "") => {
    const picked = app.isPicked(thing.kind, thing.name) ? "picked" : "", name = `${thing.kind} ${thing.name}`;
    return html(
      "button",
      { class: `row ${look} ${picked}`, name, click: () => app.pick(thing) },
      html("span", {}, text),
    );
  };
  /** @type {(title: string, kind: string, text: string) => HTMLElement} */
  const heading = (title, kind, text) => {
    const add = html("button", { name: kind, click: () => app.pick({ kind, name: "" }) }, text);
    return html("div", { class: "bar" }, html("h2", {}, title), add);
  };
  const number = new Map(stations.map((name, n) => [name, n]));
  const before = Map.groupBy(sections, (ends) => Math.max(...ends.map((name) => number.get(name) ?? 0)));
  return [
    heading("Name and defaults", "file", "Change"),
    heading("Closures", "closures", "Add closure"),
    ...closures.map(({ key, text }) => row({ kind: "closures", name: key }, text)),
    heading("Connections", "connections", "Add connection"),
    ...connections.map(({ key, text }) => row({ kind: "connections", name: key }, text)),
    heading("Stations and sections", "stations", "Add station"),
    ...stations.flatMap((name, n) => [
      ...(before.get(n) ?? []).map((ends) => row({ kind: "sections", name: ends }, ends.join("–"), "inner")),
      row({ kind: "stations", name }, name),
    ]),
  ];
}

/** @param {App} app */
function notes(app) {
  const { picture: { conflicts, warnings }, follower: { wanted } } = app;
  const rows = conflicts.slice(0, MOST).map(({ from, to, text, trains }) => {
    const click = () => (app.findTrain(trains[0]), app.chart.reveal(from, to));
    return html("button", { class: "row wide", name: text, click }, text);
  });
  const count = conflicts.length + warnings.length;
  const none = wanted.written
    ? "As it is written, the timetable has no conflicts."
    : "For the conflicts, choose “As written”.";
  byId("notes-tab").textContent = count ? `Notes (${count})` : "Notes";
  return [
    ...(rows.length ? rows : [html("p", { class: "faint" }, none)]),
    ...(conflicts.length > MOST ? [html("p", { class: "faint" }, `And ${conflicts.length - MOST} more.`)] : []),
    ...warnings.map((warning) => html("p", {}, warning)),
  ];
}

/** The trains that gained or lost, and the meets that moved. @param {App} app */
function changes(app) {
  const { picture: { change, conflicts }, notation, follower } = app;
  /** @type {(text: string) => HTMLElement[]} */
  const said = (text) => [html("span", { class: "faint" }, text)];
  if (follower.wanted.written) {
    return said(`As written, each train runs as if it were alone. Conflicts: ${conflicts.length || "none"}.`);
  }
  if (!change) return said("Drag a train, a stop or a meet. Click anything for its form. Press ? for all the keys.");
  /** @type {(each: TrainChange) => HTMLElement} */
  const train = ({ train, before, after }) => {
    const loss = (after ?? 0) - (before ?? 0), amount = loss ? notation.signed(loss) : "";
    const text = `${train} ${before === null ? "is new" : after === null ? "is gone" : ""} ${amount}`;
    return html("button", { class: verdict(loss), disabled: after === null, click: () => app.findTrain(train) }, text);
  };
  /** @type {(each: MovedMeet) => HTMLElement} */
  const meet = ({ first, second, before, after }) => {
    return html("button", { click: () => app.findTrain(first) }, `${first} × ${second}: ${before} → ${after}`);
  };
  const moved = change.meets.filter(({ before, after }) => before && after);
  const chips = [...change.trains.slice(0, MOST).map(train), ...moved.slice(0, MOST).map(meet)];
  return chips.length ? [...said("Changed:"), ...chips] : said("No train has gained or lost.");
}

/** Puts new children into an element, and gives the focus to the one of the same name. @param {HTMLElement} root @param {HTMLElement[]} children */
export function refill(root, children) {
  const name = root.contains(document.activeElement) && document.activeElement?.getAttribute("name"),
    { scrollTop } = root;
  root.replaceChildren(...children);
  root.scrollTop = scrollTop;
  const heir = [...root.querySelectorAll("[name]")].find((each) => each.getAttribute("name") === name);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/** @param {App} app */
export function lists(app) {
  trainList(app);
  app.on(["picture", "pick"], () => refill(byId("line"), lineList(app)));
  app.on(["picture"], () => refill(byId("notes"), notes(app)));
  app.on(["picture"], () => refill(byId("changes"), changes(app)));
  fill(byId("changes"), { wheel: (event) => (event.currentTarget.scrollLeft += event.deltaY) });
  for (const tab of document.querySelectorAll("[role=tab]")) {
    fill(tab, { click: () => openTab(tab.getAttribute("aria-controls") ?? "") });
  }
}
