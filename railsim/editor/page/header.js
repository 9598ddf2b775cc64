// The headline and the tools.

import { byId, fill, html } from "../../report/page/dom.js";
import { steer } from "../../report/page/gestures.js";
import { verdict } from "./changes.js";
import { commitTyping } from "./field.js";
import { startNew } from "./form.js";
import { redraw, setText } from "./keeping.js";
import { say } from "./toast.js";

/** @import { App } from "./app.js" */

/** @param {App} app */
function showHeadline({ picture: { title, headline, cost, change }, notation }) {
  const loss = change ? change.after - change.before : 0;
  const weighted = change && change.cost !== loss ? `, weighted ${notation.signed(change.cost)}` : "";
  fill(byId("summary"), { "data-cost": cost, title: headline });
  const [name, figures] = byId("headline").children;
  const split = headline.startsWith(title) ? title.length : 0;
  setText(name, headline.slice(0, split));
  setText(figures, headline.slice(split));
  fill(byId("change"), { hidden: !change, class: verdict(change?.cost || loss) });
  setText(byId("change"), loss || weighted ? notation.signed(loss) + weighted : "same tardiness");
}

/** @param {App} app */
function showTools({ state, picture, wishes, drawing }) {
  document.title = `${state.unsaved ? "• " : ""}${state.file} – railsim`;
  const upshot = picture.optimal ? "no plan is better" : "";
  setText(byId("status"), state.planning ? "looking for a better plan…" : upshot);
  fill(byId("summary"), { "aria-busy": String(state.planning) });
  fill(byId("undo"), { disabled: !state.undo });
  fill(byId("redo"), { disabled: !state.redo });
  setText(fill(byId("save"), { class: state.unsaved && "first" }), state.unsaved ? "Save" : "Saved");
  const pressed = {
    "show-plan": !wishes.written,
    "show-written": wishes.written,
    "blocks": wishes.blocks,
    "play": !byId("player").hidden,
    "draw-closure": drawing,
  };
  for (const [id, isOn] of Object.entries(pressed)) fill(byId(id), { "aria-pressed": String(isOn) });
}

/** @param {App} app */
function showCorridors({ picture: { corridors, diagram } }) {
  const titles = corridors.map(({ title }) => title);
  const list = fill(byId("corridor"), { hidden: titles.length < 2 });
  redraw(list, [titles, diagram.title], () => {
    return titles.map((title) => html("option", { value: title, selected: title === diagram.title }, title));
  });
}

/** Takes what is being typed first. If a field is refused, it says that the file lacks that. @param {App} app */
export async function save(app) {
  commitTyping();
  if (!await app.do({ do: "save" })) return;
  const refused = document.querySelector(".refused:has([aria-invalid]):not(.blank *)");
  if (refused) say(`Saved ${app.state.file}, but without what is refused and marked in red.`, true);
}

/** The times in view, unless the diagram shows all or is put away. @param {App} app */
function windowInView({ chart }) {
  const [from, to] = [0, chart.view.width].map((x) => Math.max(0, Math.round(chart.view.time(x))));
  return chart.showsAll || byId("diagram").hidden || from === to ? null : [from, to];
}

/** @param {App} app */
function listen(app) {
  const { chart, player } = app;
  const tools = {
    "undo": () => app.do({ do: "undo" }),
    "redo": () => app.do({ do: "redo" }),
    "save": () => save(app),
    "show-plan": () => app.want({ written: false }),
    "show-written": () => app.want({ written: true }),
    "blocks": () => app.want({ blocks: !app.wishes.blocks }),
    "zoom-in": () => steer(chart, "+"),
    "zoom-out": () => steer(chart, "-"),
    "zoom-all": () => chart.showAll(),
    "add-train": () => startNew(app, "trains"),
    "draw-closure": () => (app.drawing = !app.drawing),
    "play": () => byId("player").toggleAttribute("hidden") ? player.stop() : (player.refresh(), player.toggle()),
  };
  for (const [id, use] of Object.entries(tools)) fill(byId(id), { click: () => (use(), showTools(app)) });
  fill(byId("corridor"), { change: (event) => app.want({ corridor: event.target.value }) });
  for (const button of document.querySelectorAll("[data-download]")) {
    button.addEventListener("click", () => {
      byId("downloads").hidePopover();
      const more = { window: windowInView(app), earlier: byId("earlier").matches(":checked") };
      app.download(button.getAttribute("data-download") ?? "", more);
    });
  }
  const query = new URLSearchParams(location.search);
  query.delete("file");
  const home = document.getElementById("home");
  const leave = (/** @type {Event} */ event) => {
    event.preventDefault();
    app.exchange.settled().then(() => (location.search = String(query))); // what was being typed goes first
  };
  if (home) fill(home, { href: `?${query}`, click: leave });
}

/** @param {App} app */
export function header(app) {
  listen(app);
  app.on(["picture"], () => showCorridors(app));
  app.on(["picture"], () => showHeadline(app));
  app.on(["state"], () => showTools(app));
}
