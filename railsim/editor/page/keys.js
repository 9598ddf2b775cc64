// The keyboard.

import { byId } from "../../report/page/dom.js";
import { steer } from "../../report/page/gestures.js";
import { isComposing } from "./field.js";
import { copy, focusForm, remove } from "./form.js";
import { save } from "./header.js";
import { openTab } from "./panels.js";
import { listedTrains } from "./trains.js";

/** @import { App } from "./app.js" */

/** Keys that press a tool's button. @type {Record<string, string>} */
const TOOLS = { b: "blocks", p: "play", t: "add-train", c: "draw-closure" };

/** The Latin letter of a key. On a layout with other letters, it is the one that the key has on an English keyboard. @param {{key: string, code: string}} event */
export function letterOf({ key, code }) {
  const isOtherLetter = /^\p{L}$/u.test(key) && !/\p{Script=Latin}/u.test(key);
  return isOtherLetter && code.startsWith("Key")
    ? code.slice(3).toLowerCase()
    : key.length === 1
    ? key.toLowerCase()
    : key;
}

/** A key that is held down must not pile up more moves than the server can make. @param {App} app @param {KeyboardEvent} event @param {number} way */
function move(app, event, way) {
  const { picked } = app;
  if (picked?.kind !== "trains" || picked.isNew) return steer(app.chart, way < 0 ? "," : ".");
  if (event.repeat && app.exchange.pending) return;
  const by = way * (event.shiftKey ? 300 : 60);
  app.do({ do: "shift", train: picked.reference, by, alone: event.altKey || app.alone });
}

/** Picks the listed train before or after. With none picked, it is the first in view. @param {App} app @param {number} way */
function step(app, way) {
  const trains = listedTrains(app);
  const place = app.train ? trains.indexOf(app.train) : -1;
  const start = app.chart.view.time(0);
  const next = place < 0 ? trains.find(({ depart }) => depart >= start) ?? trains[0] : trains[place + way];
  if (next) app.findTrain(next.id);
  const row = byId("trains").querySelector(".picked");
  if (row instanceof HTMLElement && byId("trains").contains(document.activeElement)) row.focus();
}

function startSearch() {
  openTab("trains");
  /** @type {HTMLInputElement} */ (byId("search")).select();
  byId("search").focus();
}

/** What a key does with Ctrl. While a field has unsent text, undo is that field's own. @param {App} app @param {KeyboardEvent} event */
function withControl(app, event) {
  const key = letterOf(event);
  if (key === "s") return () => save(app);
  const { picked } = app;
  if (event.target instanceof Element && event.target.closest("[data-dirty], .blank, #search")) return undefined;
  const history = (/** @type {string} */ word) => () => (event.repeat && app.exchange.pending) || app.do({ do: word });
  return {
    z: history(event.shiftKey ? "redo" : "undo"),
    y: history("redo"),
    d: picked && app.train && (() => copy(app, picked)),
  }[key];
}

/** What a key does outside the fields. @param {App} app @param {KeyboardEvent} event */
function plain(app, event) {
  const { picked } = app;
  const key = letterOf(event);
  const onPaper = event.target === app.chart.plot || event.target === document.body;
  const onPicked = event.target instanceof Element && event.target.matches(".row.picked");
  const removePicked = () => picked?.name && !event.repeat && remove(app, picked, true);
  /** @type {Record<string, (() => unknown) | undefined>} */
  const keys = {
    ArrowLeft: () => move(app, event, -1),
    ArrowRight: () => move(app, event, 1),
    ArrowUp: () => step(app, -1),
    ArrowDown: () => step(app, 1),
    Delete: removePicked,
    Backspace: removePicked,
    Enter: onPaper || onPicked ? () => focusForm(app) : undefined,
    " ": onPaper && !byId("player").hidden ? () => app.player.toggle() : undefined,
    w: () => byId(app.wishes.written ? "show-plan" : "show-written").click(),
    "/": startSearch,
    "?": () => byId("help").togglePopover(),
  };
  return key in TOOLS ? () => byId(TOOLS[key]).click() : keys[key];
}

/** Leaves the form; or else ends drawing, or unpicks. @param {App} app @param {EventTarget | null} target */
function escape(app, target) {
  const inForm = target instanceof Node && byId("form").contains(target);
  if (app.drawing) byId("draw-closure").click();
  else if (!(inForm && app.picked?.name)) app.pick(null);
  if (inForm && target instanceof HTMLElement) {
    target.blur();
    app.chart.plot.focus();
  }
}

/** @param {App} app */
export function keyboard(app) {
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || isComposing(event)) return;
    if (event.key === "Escape") return document.querySelector(":popover-open") || escape(app, event.target);
    const types = event.target instanceof Element && event.target.matches("select, input");
    const isControl = (event.ctrlKey || event.metaKey) && !event.altKey; // AltGr, which types letters, has both
    const act = isControl ? withControl(app, event) : types ? undefined : plain(app, event);
    if (act || (!types && !isControl && steer(app.chart, event.key))) event.preventDefault();
    if (act) act();
  });
  app.on(["history"], () => {
    for (const box of document.querySelectorAll(".field-box:not(.blank *)")) box.dispatchEvent(new Event("history"));
  });
}
