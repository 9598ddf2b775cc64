// The line view: a table of the stations and the sections between them, and one of the speed limits and gradients.

import { byId, html, svg } from "../../report/page/dom.js";
import { FieldBox, newMessage } from "./field.js";
import { filling } from "./fields.js";
import { startNew } from "./form.js";
import { arrange, Kept, setText } from "./keeping.js";
import { drawLine } from "./profile.js";

/** @import { App } from "./app.js" */
/** @import { LineRow } from "./protocol.js" */
/** @import { Thing } from "./things.js" */

/** The head of each column, and the keys that may stand in it. @type {Record<string, string[]>} */
const COLUMNS = {
  "Station or section": ["name"],
  "Position or length": ["km", "miles"],
  "Tracks": ["tracks"],
  "Halt": ["halt"],
  "Speed": ["speed"],
  "Blocks": ["blocks"],
};

/** The row of a station or a section, and under it one for a refusal. To work in it picks it. */
class PlaceRows {
  #cells = Object.keys(COLUMNS).map(() => html("td"));
  #remark = html("td", { class: "faint remark" });
  #message = newMessage();
  /** @type {Kept<string, FieldBox>} */
  #boxes = new Kept();

  /** @param {App} app @param {Thing} thing */
  constructor(app, thing) {
    this.app = app;
    this.thing = thing;
    const pick = () => app.pick(thing);
    this.element = html(
      "tbody",
      { class: `of-${thing.kind}`, focusin: pick, click: pick },
      html("tr", {}, ...this.#cells, this.#remark),
      html("tr", { class: "under" }, html("td", { colspan: this.#cells.length + 1 }, this.#message)),
    );
  }

  /** @param {LineRow} row */
  show({ kind, name, fields, remark }) {
    const { app, thing } = this;
    const title = [name].flat().join("–");
    const sender = filling(app, thing, () => this.#boxes.all);
    const boxes = this.#boxes.round(fields.map(({ path }) => path), (_, n) => {
      return new FieldBox(fields[n], sender(fields[n]), { message: this.#message });
    });
    boxes.forEach((box, n) => {
      const field = fields[n];
      const unit = ["km", "miles"].includes(field.path) ? field.path : field.unit;
      box.show({ ...field, unit, label: `${field.label} of ${title}` }, app.names);
    });
    Object.values(COLUMNS).forEach((paths, n) => {
      if (kind === "sections" && !n) setText(this.#cells[0], title);
      else {arrange(
          this.#cells[n],
          boxes.filter(({ field }) => paths.includes(field.path)).map(({ element }) => element),
        );}
    });
    setText(this.#remark, remark ?? "");
    this.element.dataset.place = title;
  }
}

/** @param {App} app */
export function lineView(app) {
  const picture = svg("svg", {
    class: "figure line-picture",
    role: "img",
    "aria-label": "The line, its limits and its gradients",
  });
  const head = html(
    "thead",
    {},
    html("tr", {}, ...[...Object.keys(COLUMNS), "Limit in force, km/h"].map((title) => html("th", {}, title))),
  );
  const table = html("table", { class: "places" });
  const limits = html("div", { class: "limits" });
  /** @type {Kept<Thing, PlaceRows>} */
  const rows = new Kept();
  /** @type {Kept<boolean, FieldBox>} */
  const profile = new Kept();
  /** @type {(text: string, kind: string) => HTMLElement} */
  const add = (text, kind) => html("button", { click: () => startNew(app, kind) }, text);
  const buttons = [add("Add station", "stations"), add("Add section", "sections")];
  const about = "Each row holds from its km to the next row's, so begin at the line's lowest km. " +
    "An empty cell goes on as before. A gradient rises with the km, and slows only trains that have rolling stock.";
  byId("line").append(
    picture,
    html(
      "div",
      { class: "tables" },
      html(
        "div",
        {},
        html("div", { class: "bar" }, html("h2", { class: "spring" }, "Stations and sections"), ...buttons),
        table,
      ),
      html(
        "div",
        {},
        html("div", { class: "bar" }, html("h2", {}, "Speed limits and gradients")),
        html("p", { class: "faint" }, about),
        limits,
      ),
    ),
  );

  const showPick = () => {
    const { line } = app.picture;
    if (!line) return;
    drawLine(app, picture, line.pieces);
    for (const { element, thing } of rows.all) element.classList.toggle("picked", thing === app.picked);
  };
  app.on(["picture"], () => {
    const { line } = app.picture;
    if (!line) return;
    const made = rows.round(
      line.rows.map(({ kind, name }) => app.things.of(kind, name)),
      (thing) => new PlaceRows(app, thing),
    );
    made.forEach((place, n) => place.show(line.rows[n]));
    arrange(table, [head, ...made.map(({ element }) => element)]);
    const sender = filling(app, app.things.of("file", ""), () => profile.all);
    const [box] = profile.round([Boolean(line.profile.locked)], () => new FieldBox(line.profile, sender(line.profile)));
    box.show(line.profile, app.names);
    arrange(limits, [box.element, box.message]);
    showPick();
  });
  app.on(["pick"], () => {
    showPick();
    if (!table.contains(document.activeElement)) table.querySelector(".picked")?.scrollIntoView({ block: "nearest" });
  });
  new ResizeObserver(showPick).observe(byId("line"));
}
