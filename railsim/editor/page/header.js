// The headline, the tools, and the banners that lie over the chart.

import { byId, fill, html } from "../../report/page/dom.js";
import { steer } from "../../report/page/gestures.js";
import { download } from "./link.js";

/** @import { App } from "./app.js" */

/** `worse` above 0, and `better` below. @param {number} loss */
export const verdict = (loss) => (loss > 0 ? "worse" : loss < 0 ? "better" : "");

/** @param {App} app */
function showHeadline({ picture: { headline, cost, change }, notation }) {
  const loss = change ? change.after - change.before : 0;
  const weighted = change && change.cost !== loss ? `, weighted ${notation.signed(change.cost)}` : "";
  fill(byId("summary"), { "data-cost": cost, title: headline });
  byId("headline").textContent = headline;
  fill(byId("change"), { hidden: !change, class: verdict(change?.cost || loss) }).textContent = loss || weighted
    ? notation.signed(loss) + weighted
    : "no change";
}

/** @param {App} app */
function showTools(app) {
  const { state, picture, follower: { wanted } } = app;
  document.title = `${state.unsaved ? "• " : ""}${state.file} – railsim`;
  byId("status").textContent = state.planning
    ? "looking for a better plan…"
    : picture.optimal
    ? "no plan is better"
    : "";
  fill(byId("summary"), { "aria-busy": String(state.planning) });
  fill(byId("undo"), { disabled: !state.undo });
  fill(byId("redo"), { disabled: !state.redo });
  fill(byId("save"), { class: state.unsaved && "first" }).textContent = state.unsaved ? "Save" : "Saved";
  const pressed = {
    "show-plan": !wanted.written,
    "show-written": wanted.written,
    "blocks": wanted.blocks,
    "play": !byId("player").hidden,
    "draw-closure": app.drawing,
  };
  for (const [id, isOn] of Object.entries(pressed)) fill(byId(id), { "aria-pressed": String(isOn) });
}

/** @param {App} app */
function showCorridors({ picture: { corridors, diagram } }) {
  const options = corridors.map(({ title }) =>
    html("option", { value: title, selected: title === diagram.title }, title)
  );
  fill(byId("corridor"), { hidden: corridors.length < 2 }).replaceChildren(...options);
}

/** @param {App} app @param {Set<string>} dismissed The notices that the user has read. */
function banners(app, dismissed) {
  const { state: { mistakes, clash, notice, trial, file }, picture: { problem }, lost } = app;
  /** @type {(text: string, word: string, more?: object) => HTMLElement} */
  const button = (text, word, more = {}) => html("button", { click: () => app.do({ do: word }), ...more }, text);
  /** @type {(look: string, text: string, ...buttons: HTMLElement[]) => HTMLElement} */
  const banner = (look, text, ...buttons) =>
    html("div", { class: `banner ${look}` }, html("span", {}, text), ...buttons);
  const dismiss = () => dismissed.add(notice) && app.emit("state");
  const both =
    `${file} has been changed in another editor, and here too. The version that you do not choose is kept beside it.`;
  const theirs = button("Take the file's", "take theirs", { disabled: mistakes.length > 0 });
  return [
    lost &&
    banner(
      "alarm",
      "The server has stopped. Your unsaved work is kept: start railsim edit again, and open its new address.",
    ),
    mistakes.length > 0 && banner("alarm", `${mistakes.join("\n")}\nThis is the last plan before those mistakes.`),
    clash && banner("alarm", both, button("Keep mine", "keep mine"), theirs),
    problem && banner("alarm", `${problem} These are the trains as written.`, button("Undo", "undo")),
    app.picture.banner &&
    banner("", `${app.picture.banner} The file is not changed.`, button("Back to the plan", "forget")),
    trial && banner("", `What if ${trial}? The file is not changed.`, button("End the trial", "on time")),
    notice && !dismissed.has(notice) && banner("", notice, html("button", { click: dismiss }, "OK")),
  ].filter((each) => each instanceof HTMLElement);
}

/** @param {App} app */
function listen(app) {
  const { follower, chart, player } = app;
  /** @type {Record<string, () => unknown>} */
  const tools = {
    "undo": () => app.do({ do: "undo" }),
    "redo": () => app.do({ do: "redo" }),
    "save": () => app.do({ do: "save" }),
    "show-plan": () => follower.want({ written: false }),
    "show-written": () => follower.want({ written: true }),
    "blocks": () => follower.want({ blocks: !follower.wanted.blocks }),
    "zoom-in": () => steer(chart, "+"),
    "zoom-out": () => steer(chart, "-"),
    "zoom-all": () => chart.showAll(),
    "add-train": () => app.pick({ kind: "trains", name: "" }),
    "draw-closure": () => (app.drawing = !app.drawing),
    "play": () => byId("player").toggleAttribute("hidden") ? player.stop() : (player.refresh(), player.toggle()),
  };
  for (const [id, use] of Object.entries(tools)) fill(byId(id), { click: () => (use(), showTools(app)) });
  fill(byId("corridor"), { change: (event) => follower.want({ corridor: event.target.value }) });
  fill(byId("downloads"), {
    click(event) {
      byId("downloads").hidePopover();
      if (!event.target.dataset.download) return;
      app.say("Drawing it…");
      download(event.target.dataset.download).then(() => app.say(""), (error) => app.complain(error));
    },
  });
}

/** @param {App} app */
export function header(app) {
  const dismissed = new Set();
  let corridors = "";
  listen(app);
  app.on(["picture"], () => {
    const titles = JSON.stringify([app.picture.diagram.title, app.picture.corridors]);
    if (titles !== corridors) showCorridors(app);
    corridors = titles;
    showHeadline(app);
  });
  app.on(["state"], () => {
    const root = byId("banners"), fresh = html("div", {}, ...banners(app, dismissed));
    if (fresh.innerHTML !== root.innerHTML) root.replaceChildren(...fresh.children);
    showTools(app);
  });
}
