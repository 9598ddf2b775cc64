// A train's meets and calls in its form. The written times can be changed, and the planned ones stand beside them.

import { html } from "../../report/page/dom.js";
import { timeOfDay } from "../../report/page/notation.js";
import { FieldBox, isGone, newMessage } from "./field.js";
import { Fields } from "./fields.js";
import { arrange, Kept, setText } from "./keeping.js";
import { Refusal } from "./link.js";

/** @import { App } from "./app.js" */
/** @import { Send } from "./binding.js" */
/** @import { Call, Field, Form, Planned } from "./protocol.js" */
/** @import { Thing } from "./things.js" */

/** The planned arrival and departure. A passing time is a departure in brackets. @param {Planned} planned */
export function plannedTexts(planned) {
  if (!planned) return ["", ""];
  const [arrive, depart, stopped] = planned;
  if (!stopped && depart !== null) return ["", `(${timeOfDay(depart)})`];
  return [arrive, depart].map((time) => (time === null ? "" : timeOfDay(time)));
}

/** @param {string} name @param {string} control @param {string} label @param {string} value @returns {Field} */
const fieldOf = (name, control, label, value) => ({ path: name, name, control, label, value });

/** One call: a row of cells, and under it one for a refusal and the further keys. */
class CallRows {
  #message = newMessage();
  #station = html("th", { scope: "row" });
  #planned = [html("td", { class: "planned-time" }), html("td", { class: "planned-time" })];
  #opener = html("button", { class: "link", tabindex: -1, "aria-expanded": "false", click: () => this.#toggle() }, "⋯");
  #further = new Fields(({ path }) => this.#sender(path));
  /** @type {Field[]} */
  #furtherFields = [];

  /** @param {App} app @param {Thing} train @param {number} call @param {Thing} station */
  constructor(app, train, call, station) {
    this.app = app;
    this.target = { train, call, station };
    this.boxes = ["stops", "arrive", "depart", "stay"].map((key) => {
      const field = fieldOf(key, key === "stops" ? "tick" : "text", "", "");
      return new FieldBox(field, this.#sender(key), { message: this.#message });
    });
    const [stops, ...times] = this.boxes.map((box) => html("td", {}, box.element));
    this.#further.main.hidden = true;
    this.element = html(
      "tbody",
      { "data-call": call },
      html("tr", {}, stops, this.#station, ...times, ...this.#planned, html("td", {}, this.#opener)),
      html("tr", { class: "under" }, html("td", { colspan: 8 }, this.#message, this.#further.main)),
    );
  }

  /** @param {string} key @returns {Send} */
  #sender(key) {
    return (text, answered) => {
      const { app, target: { train, call, station } } = this;
      const cell = { train: train.reference, call, station: station.reference, key, text };
      app.send({ do: "cells", cells: [cell], alone: app.alone && train === app.picked }, (answer) => {
        answered(answer instanceof Refusal ? answer.message : "");
        if (answer instanceof Refusal && isGone(this.element)) {
          app.tellOfRefusal(train, String(station.name), answer.message);
        }
      });
    };
  }

  #toggle() {
    const { main } = this.#further;
    main.hidden = !main.hidden;
    this.#opener.ariaExpanded = String(!main.hidden);
    this.#further.show(this.#furtherFields, this.app.names);
  }

  /** @param {Call} call @param {boolean} isLast @param {Field[] | undefined} callFields Without them it is only to be read. */
  show(call, isLast, callFields) {
    const { station, stops, mustStop, keys } = call;
    const isFirst = !this.target.call;
    const fields = [
      { ...fieldOf("stops", "tick", `Stops at ${station}`, String(stops)), locked: mustStop || !callFields },
      { ...fieldOf("arrive", "text", `Written arrival at ${station}`, call.arrive), locked: !callFields },
      { ...fieldOf("depart", "text", `Written departure from ${station}`, call.depart), locked: !callFields },
      {
        ...fieldOf("stay", "text", `Stay at ${station}`, call.stay),
        locked: !callFields,
        placeholder: stops ? "" : "pass",
      },
    ];
    const isUsed = [true, !isFirst, !isLast, !isFirst && !isLast];
    this.boxes.forEach((box, n) => {
      box.show(fields[n], this.app.names);
      box.element.hidden = !isUsed[n];
    });
    setText(this.#station, station);
    this.#station.title = station;
    this.element.classList.toggle("passes", !stops);
    plannedTexts(call.planned).forEach((text, n) => setText(this.#planned[n], text));
    this.#furtherFields = keys && callFields ? callFields.map((field) => ({ ...field, value: keys[field.path] })) : [];
    this.#opener.hidden = !this.#furtherFields.length;
    this.#opener.title = this.#opener.ariaLabel = `More for ${station}: its track, its least stop…`;
    if (!this.#further.main.hidden) this.#further.show(this.#furtherFields, this.app.names);
  }
}

/** Where the train meets one other. A move that is refused leaves no trace. */
class MeetRow {
  #words = html("span", { class: "label" });
  /** @type {NonNullable<Form["meets"]>[number] | null} */
  #meet = null;

  /** @param {App} app @param {Thing} train */
  constructor(app, train) {
    this.app = app;
    this.train = train;
    const message = newMessage();
    /** @type {Send} */
    const send = (to, answered) => {
      const trains = [this.#meet?.first, this.#meet?.second].map((id) => app.things.of("trains", String(id)).reference);
      const at = this.#meet?.station;
      if (to === at) return answered("");
      app.send({ do: "meet", trains, at, to, alone: app.alone }, (answer) => {
        answered(answer instanceof Refusal ? answer.message : "");
      });
    };
    this.box = new FieldBox(fieldOf("meet", "choice", "", ""), send, { reverts: true, message });
    this.element = html("div", { class: "meet-row" }, this.#words, this.box.element, message);
  }

  /** @param {NonNullable<Form["meets"]>[number]} meet @param {boolean} mayMove */
  show(meet, mayMove) {
    const { first, second, station, overtake } = meet;
    const isFirst = first === this.train.name;
    const verb = overtake ? (isFirst ? "Is overtaken by" : "Overtakes") : "Meets";
    const label = `${verb} ${isFirst ? second : first} at`;
    const choices = (mayMove ? meet.choices : [station]).map((name) => [name, name]);
    this.#meet = meet;
    setText(this.#words, label);
    this.box.show({ ...fieldOf("meet", "choice", label, station), choices, required: true }, this.app.names);
  }
}

/** @param {string} text @param {number} colspan */
const head = (text, colspan = 1) => html("th", { colspan }, text);

export class Journey {
  #meets = html("div", { class: "meets" });
  #head = html(
    "thead",
    {},
    html("tr", {}, head("", 2), head("Written", 3), head("Planned", 3)),
    html(
      "tr",
      {},
      head("Stops at", 2),
      ...["arrives", "departs", "stays", "arrives", "departs", ""].map((text) => head(text)),
    ),
  );
  #calls = html("table", { class: "calls" });
  element = html("div", {}, this.#meets, this.#calls);
  /** @type {Kept<string, MeetRow>} */
  #meetRows = new Kept();
  /** @type {Kept<string, CallRows>} */
  #callRows = new Kept();

  /** @param {App} app @param {Thing} train */
  constructor(app, train) {
    this.app = app;
    this.train = train;
  }

  /** @param {Form} form */
  show({ calls = [], meets = [], callFields }) {
    const { app, train } = this;
    const others = meets.map(({ first, second }) => (first === train.name ? second : first));
    const meetKeys = others.map((other, n) => `${others.slice(0, n).filter((each) => each === other).length} ${other}`);
    const meetRows = this.#meetRows.round(meetKeys, () => new MeetRow(app, train));
    meetRows.forEach((row, n) => row.show(meets[n], Boolean(callFields)));
    arrange(this.#meets, meetRows.map((row) => row.element));
    const callRows = this.#callRows.round(calls.map(({ station }, n) => `${n} ${station}`), (_, n) => {
      return new CallRows(app, train, n, app.things.of("stations", calls[n].station));
    });
    callRows.forEach((rows, n) => rows.show(calls[n], n + 1 === calls.length, callFields));
    arrange(this.#calls, calls.length ? [this.#head, ...callRows.map((rows) => rows.element)] : []);
  }
}
