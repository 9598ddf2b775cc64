// The form of whatever is picked. A field takes effect when the user leaves it, or presses Enter.

import { byId, html } from "../../report/page/dom.js";
import { post, Refusal } from "./link.js";
import { openTab, refill } from "./lists.js";
import { ask } from "./ask.js";

/** @import { App } from "./app.js" */
/** @import { Form, Thing } from "./protocol.js" */

/** @type {Record<string, string>} */
const BUILDS = {
  "loop": "Give it a loop",
  "track": "One more track",
  "lengthen": "Lengthen a track",
  "double": "Make it double",
  "signal": "Add a signal",
  "new-loop": "Add a loop",
};
const COPY_LATER = 1800; // seconds

/** @param {Thing} thing */
const isNew = (thing) => !thing.name && thing.kind !== "file";

/** The picked thing, as the server is to take it. @param {App} app @returns {Thing | null} */
const asked = ({ picked, alone }) => picked && { kind: picked.kind, name: picked.name, alone };

/** Adds a copy of the picked train. @param {App} app */
export const copy = (app) => app.do(() => (app.train ? { do: "copy", train: app.train.id, by: COPY_LATER } : null));

/** Removes what is picked. @param {App} app @param {boolean} alone A train without its repeats. */
export async function remove(app, alone) {
  const thing = asked(app);
  if (thing?.name && await app.do({ do: "remove", thing: { ...thing, alone } })) app.pick(null);
}

/** @param {App} app @param {Thing} thing */
function titleOf(app, thing) {
  if (isNew(thing)) return `New ${thing.kind.slice(0, -1)}`;
  return { file: "Name and defaults", closures: "Closure", connections: "Connection" }[thing.kind] ?? app.train?.id ??
    [thing.name].flat().join("–");
}

/** What a new thing starts from: the stations and the time in view. @param {App} app @param {string} kind @returns {Record<string, string>} */
function suggestions({ chart: { view, diagram }, notation, picture }, kind) {
  const middle = Math.max(0, Math.round(view.time(view.width / 2) / 600) * 600),
    names = diagram.stations.map(({ name }) => name);
  if (kind === "closures") {
    return { between: names.slice(0, 2).join(", "), from: notation.clock(middle), to: notation.clock(middle + 3600) };
  }
  if (kind === "connections") return { change: "3m" };
  if (kind !== "trains") return { tracks: "2" };
  const { from, to, class: usual } = picture.trains[0];
  return { class: usual, from, to, depart: notation.clock(middle) };
}

/** What a field offers as the user types. @param {App} app @param {string} kind @param {string} key */
function choices({ picture: { trains, stations } }, kind, key) {
  if (key === "at" || (kind === "trains" && ["from", "to"].includes(key))) return stations;
  if (kind === "connections" && ["from", "to"].includes(key)) return [...new Set(trains.map(({ entry }) => entry))];
  if (["halt", "reversible"].includes(key)) return ["true", "false"];
  return [...new Set(trains.map((train) => (key === "class" ? train.class : key === "next" ? train.entry : "")))]
    .filter(Boolean);
}

/** All fields that differ from the file go together, so that two which depend on each other can be changed. */
class Fields {
  #sent = "";

  /** @param {App} app @param {Thing} thing @param {Form} form */
  constructor(app, thing, form) {
    this.app = app;
    this.thing = thing;
    const given = isNew(thing) ? suggestions(app, thing.kind) : {};
    this.inputs = form.fields.map(({ key, value, help }) => {
      const input = html("input", {
        name: key,
        value,
        title: help,
        list: `for ${key}`,
        autocomplete: "off",
        spellcheck: "false",
      });
      input.value = given[key] ?? value;
      return input;
    });
    const labels = this.inputs.map((input) => {
      const offers = choices(app, thing.kind, input.name).map((value) => html("option", { value }));
      const words = input.name.replace("defaults.", "").replace(".", " ");
      return html("label", {}, words, input, html("datalist", { id: `for ${input.name}` }, ...offers));
    });
    this.element = html("div", {
      class: "fields",
      keydown: (event) => event.key === "Enter" && this.commit(),
      focusout: (event) => isNew(thing) || queueMicrotask(() => event.target.isConnected && this.commit()),
    }, ...labels);
  }

  get changed() {
    return this.inputs.filter((input) => input.value !== input.defaultValue);
  }

  async commit() {
    const { changed } = this, keys = Object.fromEntries(changed.map(({ name, value }) => [name, value]));
    if (!changed.length || JSON.stringify(keys) === this.#sent) return;
    this.#sent = JSON.stringify(keys);
    const done = await this.app.do({ do: "fill", thing: this.thing, keys });
    for (const input of this.inputs) {
      input.setAttribute("aria-invalid", String(!done && !isNew(this.thing) && input.name in keys));
    }
    if (done) changed.forEach((input) => (input.defaultValue = keys[input.name]));
    if (!done && isNew(this.thing)) this.#sent = "";
  }

  /** Keeps what the user has typed into an earlier form of the same thing. @param {Fields} earlier */
  inherit(earlier) {
    for (const { name, value } of earlier.changed) {
      this.inputs.filter((input) => input.name === name).forEach((input) => (input.value = value));
    }
  }
}

/** @param {App} app @param {Thing} thing @param {Form} form @param {Fields} fields */
function actions(app, thing, form, fields) {
  /** @type {(text: string, click: () => unknown, look?: string) => HTMLElement} */
  const button = (text, click, look) => html("button", { name: text, click, class: look }, text);
  if (isNew(thing)) return [button("Add", () => fields.commit(), "first")];
  const builds = form.builds.map(({ kind, place }) => button(BUILDS[kind], () => app.do({ do: "build", kind, place })));
  const { train } = app, repeats = app.picture.trains.filter(({ entry }) => entry === train?.entry).length;
  if (!train) {
    return [
      ...builds,
      ...(["file", "sections"].includes(thing.kind) ? [] : [button("Remove", () => remove(app, false))]),
    ];
  }
  const delay = html("input", { name: "delay", value: "10m", size: 4, "aria-label": "Delay" });
  const tryDelay = () => app.do({ do: "delay", train: train.id, by: delay.value });
  delay.addEventListener("keydown", (event) => event.key === "Enter" && tryDelay());
  const change = () => ((app.alone = !app.alone), app.emit("pick"));
  const alone = html(
    "label",
    {},
    html("input", { type: "checkbox", name: "alone", checked: app.alone, change }),
    `Only this one of ${repeats}`,
  );
  return [
    button("Copy", () => copy(app)),
    button("Remove", () => remove(app, true)),
    repeats > 1 && button("Remove all", () => remove(app, false)),
    ...app.state.studies.filter((study) => study.trainButton).map((study) =>
      button(study.trainButton, () => {
        openTab("ask");
        ask(app, study);
      })
    ),
    html("span", {}, button("Try a delay of", tryDelay), " ", delay),
    repeats > 1 && alone,
  ];
}

/** Its stays and its meets, which the keyboard can change here. @param {App} app @param {string} train @param {Form} form */
function journey(app, train, { calls = [], meets = [] }) {
  const { notation, alone } = app;
  /** @type {(cells: (HTMLElement | string)[], tag?: "td" | "th") => HTMLElement} */
  const row = (cells, tag = "td") => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const stays = calls.map(({ station, arrive, depart }, call) => {
    if (!call || call + 1 === calls.length) return row([station, notation.clock(call ? arrive : depart), ""]);
    const change = () => app.do({ do: "stay", train, call, by: 0, length: input.value, alone });
    /** @type {HTMLInputElement} */
    const input = html("input", {
      name: `stay ${call}`,
      value: notation.span(depart - arrive),
      "aria-label": `Stay at ${station}`,
      change,
    });
    return row([station, notation.clock(arrive), input]);
  });
  const places = meets.map(({ first, second, station, choices }, n) => {
    const other = first === train ? second : first,
      options = choices.map((name) => html("option", { value: name, selected: name === station }, name));
    const change = (/** @type {{target: HTMLSelectElement}} */ { target }) =>
      app.do({ do: "meet", trains: [first, second], at: station, to: target.value, alone });
    return row([other, html("select", { name: `meet ${n}`, "aria-label": `Meets ${other} at`, change }, ...options)]);
  });
  return [
    ...(places.length ? [html("table", {}, row(["Meets", "at"], "th"), ...places)] : []),
    html("table", {}, row(["Station", "Time", "Stays"], "th"), ...stays),
  ];
}

/** @param {App} app */
export function pickedForm(app) {
  const root = byId("form");
  /** @type {Fields | null} */
  let fields = null;
  let shown = "", turn = 0;

  /** @param {Thing} thing @param {Form} form */
  function show(thing, form) {
    const earlier = fields, same = JSON.stringify(earlier?.thing) === JSON.stringify(thing);
    fields = new Fields(app, thing, form);
    if (earlier && same) fields.inherit(earlier);
    const close = html("button", { name: "close", "aria-label": "Close the form", click: () => app.pick(null) }, "×");
    refill(root, [
      html("div", { class: "bar" }, html("h2", {}, titleOf(app, thing)), close),
      ...(isNew(thing) ? [fields.element] : []),
      html("div", { class: "actions" }, ...actions(app, thing, form, fields)),
      ...(isNew(thing) ? [] : [fields.element]),
      ...(form.calls ? journey(app, String(thing.name), form) : []),
    ]);
    root.hidden = false;
    if (same) return;
    root.scrollTop = 0;
    document.querySelector("[role=tabpanel]:not([hidden]) .picked")?.scrollIntoView({ block: "nearest" });
    if (!thing.name) fields.inputs[0].focus();
  }

  app.on(["picture", "pick"], async () => {
    const thing = asked(app), own = ++turn;
    /** @type {Form | null} */
    const form = thing &&
      await post("form", thing).catch((error) => (error instanceof Refusal ? null : Promise.reject(error)));
    const content = JSON.stringify([thing, form, app.train?.entry]);
    if (own !== turn || content === shown) return;
    shown = content;
    if (thing && form) return show(thing, form);
    if (root.contains(document.activeElement)) app.chart.plot.focus();
    [root.hidden, fields] = [true, null];
    root.replaceChildren();
  });
}
