// Starts the editor's page, once the server has told it what there is.

import { App } from "./app.js";
import { askOnRightClick, askPanel } from "./ask.js";
import { editByHand } from "./drags.js";
import { pickedForm } from "./form.js";
import { header } from "./header.js";
import { keyboard } from "./keys.js";
import { Follower } from "./link.js";
import { lists } from "./lists.js";

/** @type {App | null} */
let app = null;
/** What was in view before a reload. */
const earlier = JSON.parse(sessionStorage.getItem(location.search) ?? "{}");

/** @param {App} app */
function start(app) {
  for (const part of [header, lists, pickedForm, askPanel, askOnRightClick, editByHand, keyboard]) part(app);
  Object.assign(app.chart.view, earlier.view);
  app.pick(earlier.picked ?? null);
  addEventListener("pagehide", () => {
    const { start, length, stretch, scroll } = app.chart.view;
    const kept = { view: { start, length, stretch, scroll }, picked: app.picked, wanted: follower.wanted };
    sessionStorage.setItem(location.search, JSON.stringify(kept));
  });
}

const follower = new Follower((state) => {
  if (!app && state?.picture) start(app = new App(follower, state, state.picture));
  app?.show(state);
});
follower.want(earlier.wanted ?? {});
