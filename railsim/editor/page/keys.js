// The keyboard.

import { byId } from "../../report/page/dom.js";
import { steer } from "../../report/page/gestures.js";
import { copy, remove } from "./form.js";

/** @import { App } from "./app.js" */

/** Keys that press a tool's button. @type {Record<string, string>} */
const TOOLS = { b: "blocks", p: "play", t: "add-train", c: "draw-closure" };

/** A key that is held down must not pile up more moves than the server can make. @param {App} app @param {KeyboardEvent} event @param {number} way */
function move(app, event, way) {
  if (app.picked?.kind !== "trains") return steer(app.chart, way < 0 ? "," : ".");
  if (event.repeat && app.pending) return;
  const by = way * (event.shiftKey ? 300 : 60);
  app.do({ do: "shift", train: app.picked.name, by, alone: event.altKey || app.alone });
}

/** Picks the train before or after. With none picked, it is the first in view. @param {App} app @param {number} way */
function step(app, way) {
  const { trains } = app.picture, start = app.chart.view.time(0);
  const next = app.train
    ? trains[trains.indexOf(app.train) + way]
    : trains.find(({ depart }) => depart >= start) ?? trains[0];
  if (next) app.findTrain(next.id);
  const row = byId("trains").querySelector(".picked");
  if (row instanceof HTMLElement && byId("trains").contains(document.activeElement)) row.focus();
}

/** What a key does with Ctrl. While a field has unsent text, undo is that field's own. @param {App} app @param {KeyboardEvent} event */
function withControl(app, event) {
  const field = event.target instanceof HTMLInputElement && event.target.type === "text" ? event.target : null;
  const key = event.key.toLowerCase();
  if (key === "s") {
    return () => {
      field?.blur(); // which sends its text first
      setTimeout(() => app.do({ do: "save" }), 0);
      queueMicrotask(() => field?.focus());
    };
  }
  if (field && field.value !== field.defaultValue) return undefined;
  const history = (/** @type {string} */ word) => () => (event.repeat && app.pending) || app.do({ do: word });
  return { z: history(event.shiftKey ? "redo" : "undo"), y: history("redo"), d: () => copy(app) }[key];
}

/** What a key does outside the fields. @param {App} app @param {KeyboardEvent} event */
function plain(app, event) {
  const onPaper = event.target === app.chart.plot || event.target === document.body;
  const onPicked = event.target instanceof Element && event.target.matches(".row.picked");
  /** @type {Record<string, (() => unknown) | undefined>} */
  const keys = {
    ArrowLeft: () => move(app, event, -1),
    ArrowRight: () => move(app, event, 1),
    ArrowUp: () => step(app, -1),
    ArrowDown: () => step(app, 1),
    Delete: () => remove(app, true),
    Backspace: () => remove(app, true),
    Enter: onPaper || onPicked
      ? () => byId("form").querySelector(/** @type {"input"} */ (".fields input"))?.focus()
      : undefined,
    " ": onPaper && !byId("player").hidden ? () => app.player.toggle() : undefined,
    w: () => byId(app.follower.wanted.written ? "show-plan" : "show-written").click(),
    "?": () => byId("help").togglePopover(),
  };
  return event.key in TOOLS ? () => byId(TOOLS[event.key]).click() : keys[event.key];
}

/** Leaves a field as it was; or else ends drawing, or unpicks. @param {App} app @param {EventTarget | null} target */
function escape(app, target) {
  if (target instanceof HTMLInputElement && target.type === "text") target.value = target.defaultValue;
  const inForm = target instanceof Node && byId("form").contains(target);
  if (app.drawing) byId("draw-closure").click();
  else if (!(inForm && app.picked?.name)) app.pick(null);
  if (inForm) app.chart.plot.focus();
}

/** @param {App} app */
export function keyboard(app) {
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.isComposing) return;
    if (event.key === "Escape") return document.querySelector(":popover-open") || escape(app, event.target);
    const types = event.target instanceof Element && event.target.matches("select, input:not([type=checkbox])");
    const isControl = event.ctrlKey || event.metaKey;
    const act = isControl ? withControl(app, event) : types ? undefined : plain(app, event);
    if (act || (!types && !isControl && steer(app.chart, event.key))) event.preventDefault();
    act?.();
  });
}
