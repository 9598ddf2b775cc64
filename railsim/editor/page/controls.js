// A control for each kind of value. None knows the server.

import { fill, html } from "../../report/page/dom.js";
import { DELAY_SHAPES, delayText, partsOfDelay } from "./delays.js";
import { arrange, Kept } from "./keeping.js";

/** @import { Field, Typed } from "./protocol.js" */
/** @typedef {Record<"station" | "train" | "one train" | "class", string[]>} Names What the file has to choose from. */

/**
 * It tells of each change by an `input` event, and of each choice by a `change` event too.
 * @typedef {object} Control
 * @property {HTMLElement} element
 * @property {() => any} read
 * @property {(value: any) => void} write
 * @property {(field: Field, names: Names) => void} describe Sets all but its value. It leaves what the user has in it.
 * @property {() => boolean} [isComplete] If not, it is sent only once the user leaves it.
 */

/** @param {Field} field */
const hintOf = ({ placeholder }) => (typeof placeholder === "string" ? placeholder : "");

/** Tells the control's listeners that a button has changed it. @param {Element} element */
function announce(element) {
  for (const type of ["input", "change"]) element.dispatchEvent(new Event(type, { bubbles: true }));
}

/** Is a text empty, or a bare number? In a list of lengths, a whole number alone is a count. @param {string} text @param {string} control */
export function needsUnit(text, control) {
  return control === "several" ? /^[\d\s]+[,;.][\d\s,;.]*$/.test(text) : /^[-+\d\s,.]*$/.test(text);
}

/** @param {Field} field @returns {Control} */
function text({ name, control }) {
  const input = html("input", { type: "text", name, autocomplete: "off", spellcheck: "false" });
  const unit = html("span", { class: "unit", "aria-hidden": "true" });
  const showUnit = () => (unit.hidden = !needsUnit(input.value || input.placeholder, control));
  input.addEventListener("input", showUnit);
  return {
    element: html("span", { class: `text ${control}` }, input, unit),
    read: () => input.value,
    write(value) {
      input.value = value;
      showUnit();
    },
    describe(field) {
      fill(input, { placeholder: hintOf(field), "aria-label": field.label, readonly: field.locked });
      unit.textContent = field.unit ?? "";
      showUnit();
    },
  };
}

/** A text, which the browser's own picker can fill in. @param {Field} field @returns {Control} */
function colour(field) {
  const words = text(field);
  const picker = html("input", { type: "color", tabindex: -1, "aria-label": "Pick a colour" });
  picker.addEventListener("input", () => words.write(picker.value));
  words.element.append(picker);
  return {
    ...words,
    write(value) {
      words.write(value);
      picker.value = /^#[0-9a-f]{6}$/i.test(value) ? value : "#808080";
    },
  };
}

/** @param {Field} field @returns {Control} */
function tick({ name }) {
  const input = html("input", { type: "checkbox", name });
  return {
    element: input,
    read: () => String(input.checked),
    write: (value) => (input.checked = value === "true"),
    describe: (field) => fill(input, { "aria-label": field.label, disabled: field.locked }),
  };
}

/** A list of the field's choices, or of the file's names of its kind. A value that it lacks is added. @param {Field} field @returns {Control} */
function choice({ name }) {
  const select = html("select", { name });
  /** @type {string[][]} */
  let choices = [];
  /** They live on, since each drag may put a long list of trains in another order. @type {Kept<string, HTMLElement>} */
  const options = new Kept();
  /** @param {string} value */
  const write = (value) => {
    const all = choices.some(([own]) => own === value) ? choices : [[value, value || "choose…"], ...choices];
    const keys = all.map((each) => each.join("\n"));
    arrange(select, options.round(keys, (_, n) => html("option", { value: all[n][0] }, all[n][1])));
    select.value = value;
  };
  select.addEventListener("blur", () => write(select.value));
  return {
    element: select,
    read: () => select.value,
    write,
    describe(field, names) {
      const known = names[/** @type {keyof Names} */ (field.control)];
      const own = known?.map((each) => [each, each]) ?? field.choices ?? [];
      const hint = own.find(([value]) => value === hintOf(field))?.[1] ?? hintOf(field);
      choices = field.required ? own : [["", hint ? `(${hint})` : "–"], ...own];
      fill(select, { "aria-label": field.label });
      if (select !== document.activeElement) write(select.value);
    },
  };
}

/** Any number of the field's choices. @param {Field} field @returns {Control} */
function ticks({ name }) {
  const element = html("span", { class: "ticks" });
  const boxes = () => [...element.querySelectorAll("input")];
  /** @param {boolean} checked */
  const setAll = (checked) => {
    for (const box of boxes()) box.checked = checked;
    announce(element);
  };
  const buttons = Object.entries({ all: true, none: false }).map(([words, checked]) =>
    html("button", { type: "button", class: "link", click: () => setAll(checked) }, words)
  );
  /** @type {Map<string, HTMLElement>} */
  const labels = new Map();
  return {
    element,
    read: () => boxes().filter((box) => box.checked).map((box) => box.value),
    write: (values) => boxes().forEach((box) => (box.checked = values.includes(box.value))),
    describe({ choices = [] }) {
      for (const [value, words] of choices) {
        if (!labels.has(value)) {
          labels.set(value, html("label", {}, html("input", { type: "checkbox", name, value }), words));
        }
      }
      const own = choices.flatMap(([value]) => labels.get(value) ?? []);
      arrange(element, own.length > 1 ? [...own, ...buttons] : own);
    },
  };
}

const MOST_OPTIONS = 5000; // in one field. Beyond that, each of its lists is filled only when the user comes to it

/** A list for each station or train, and an empty one for the next unless their number is fixed. @param {Field} field @returns {Control} */
function severalNames(field) {
  const control = field.control === "trains" ? "train" : "station";
  const element = html("span", { class: "stations-list" });
  /** @type {Control[]} */
  const lists = [];
  /** @type {Names | undefined} */
  let names;
  /** @param {EventTarget | null} inUse */
  const describeAll = (inUse = document.activeElement) =>
    lists.forEach((list, n) => {
      const own = { ...field, control, required: false, placeholder: "", label: `${field.label} ${n + 1}` };
      if (names) list.describe(own, isLong() && list.element !== inUse ? NO_NAMES : names);
    });
  const isLong = () => lists.length * (names?.[control].length ?? 0) > MOST_OPTIONS;
  element.addEventListener("focusin", ({ target }) => {
    const list = lists.find((each) => each.element === target);
    if (!list || !isLong()) return;
    describeAll(target);
    list.write(list.read());
  });
  /** @param {number} count */
  const resize = (count) => {
    while (lists.length < count) lists.push(choice(field));
    lists.length = count;
    describeAll();
    arrange(element, lists.map((list) => list.element));
  };
  const read = () => lists.map((list) => list.read()).filter(Boolean);
  element.addEventListener("input", () => !field.size && lists.at(-1)?.read() && resize(lists.length + 1));
  resize(field.size ?? 1);
  return {
    element,
    read,
    write(values) {
      resize(field.size ?? values.length + 1);
      lists.forEach((list, n) => list.write(values[n] ?? ""));
    },
    describe(_, known) {
      names = known;
      describeAll();
    },
    isComplete: () => [0, field.size ?? read().length].includes(read().length),
  };
}

/** A shape of random delay, and its one or two amounts. @param {Field} field @returns {Control} */
function delay(field) {
  const shape = choice(field);
  const amounts = [0, 1].map(() => text({ ...field, control: "text" }));
  const element = html("span", { class: "delay" }, shape.element, ...amounts.map((amount) => amount.element));
  const showAmounts = () => {
    const labels = DELAY_SHAPES[shape.read()]?.amounts ?? [];
    amounts.forEach((amount, n) => {
      amount.element.hidden = n >= labels.length;
      amount.describe(
        { ...field, label: `${field.label}, ${labels[n]}`, placeholder: labels[n], unit: "min" },
        NO_NAMES,
      );
    });
  };
  shape.element.addEventListener("input", showAmounts);
  return {
    element,
    read: () => delayText(shape.read(), amounts.map((amount) => amount.read())),
    write(value) {
      const parts = partsOfDelay(value);
      shape.write(parts.shape);
      amounts.forEach((amount, n) => amount.write(parts.amounts[n] ?? ""));
      showAmounts();
    },
    describe(own) {
      const choices = Object.entries(DELAY_SHAPES).map(([value, { words }]) => [value, words]);
      shape.describe({ ...own, control: "choice", choices }, NO_NAMES);
      showAmounts();
    },
    isComplete: () => amounts.every((amount) => amount.element.hidden || amount.read()),
  };
}

/** Rows of the field's columns, and an empty one for the next. The field's choices stand for whole tables. @param {Field} field @returns {Control} */
function table(field) {
  const columns = field.columns ?? [];
  const body = html("tbody");
  const heads = columns.map(({ label, unit, help }) => html("th", { title: help }, label, unit && ` (${unit})`));
  const grid = html("table", {}, html("thead", {}, html("tr", {}, ...heads, html("th"))), body);
  const whole = field.choices?.length ? choice(field) : null;
  /** @type {{element: HTMLElement, cells: Control[]}[]} */
  let rows = [];
  let names = NO_NAMES;

  /** @param {Control[]} cells */
  const describeRow = (cells) =>
    cells.forEach((cell, n) => cell.describe({ ...columns[n], required: false, unit: "" }, names));
  /** @param {Control[]} cells */
  const isEmpty = (cells) => cells.every((cell, n) => columns[n].control === "tick" || !cell.read());
  /** @param {Record<string, string>} values */
  const newRow = (values = {}) => {
    const cells = columns.map(makeControl);
    const remove = html("button", { type: "button", class: "link", tabindex: -1, "aria-label": "Remove the row" }, "×");
    const element = html(
      "tr",
      {},
      ...[...cells.map((cell) => cell.element), remove].map((each) => html("td", {}, each)),
    );
    remove.addEventListener("click", () => {
      remove.blur();
      show(rows.filter((row) => row.element !== element));
      announce(body);
    });
    describeRow(cells);
    cells.forEach((cell, n) => cell.write(values[columns[n].path] ?? columns[n].value));
    return { element, cells };
  };
  /** @param {typeof rows} wanted */
  const show = (wanted) => {
    const last = wanted.at(-1);
    rows = last && isEmpty(last.cells) ? wanted : [...wanted, newRow()];
    arrange(body, rows.map((row) => row.element));
    grid.hidden = Boolean(whole?.read());
  };
  const element = html("div", { class: "rows", input: () => show(rows) }, whole?.element, grid);
  show([]);
  return {
    element,
    read: () =>
      whole?.read() ||
      rows.filter(({ cells }) => !isEmpty(cells))
        .map(({ cells }) => Object.fromEntries(cells.map((cell, n) => [columns[n].path, cell.read()]))),
    write(value) {
      whole?.write(Array.isArray(value) ? "" : value);
      const given = Array.isArray(value) ? value : [];
      // Rows are reused, so that a click which has ended the typing in one of them still lands.
      rows.forEach(({ cells }, row) =>
        cells.forEach((cell, n) => cell.write(given[row]?.[columns[n].path] ?? columns[n].value))
      );
      show(given.map((values, n) => rows[n] ?? newRow(values)).concat(rows.slice(given.length, given.length + 1)));
    },
    describe(own, known) {
      names = known;
      whole?.describe({ ...own, control: "choice", placeholder: "those listed" }, names);
      for (const { cells } of rows) describeRow(cells);
    },
    isComplete: () => rows.every(({ cells }) => isEmpty(cells) || (cells[0].read() && needsNoMore(cells))),
  };

  /** A row of amounts needs one beside its first. @param {Control[]} cells */
  function needsNoMore(cells) {
    return cells.slice(1).some((cell) => cell.read());
  }
}

/** @type {Names} */
export const NO_NAMES = { station: [], train: [], "one train": [], class: [] };

/** @type {Record<string, (field: Field) => Control>} */
const MAKERS = {
  colour,
  tick,
  ticks,
  choice,
  "station": choice,
  "train": choice,
  "one train": choice,
  "class": choice,
  stations: severalNames,
  trains: severalNames,
  delay,
  table,
  "by station": table,
  sides: table,
};

/** Any kind that has no control of its own is typed as a text. @param {Field} field @returns {Control} */
export function makeControl(field) {
  return (MAKERS[field.control] && !(field.locked && field.control !== "tick") ? MAKERS[field.control] : text)(field);
}
