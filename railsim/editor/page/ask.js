// The panel of studies: what can be asked, how far the work is, and the answer.

import { byId, html } from "../../report/page/dom.js";
import { hitAt } from "../../report/page/hits.js";
import { openTab, refill } from "./lists.js";

/** @import { App } from "./app.js" */
/** @import { Question, Table } from "./protocol.js" */

/** Each study's question, and its options with what they are if left empty. @type {Record<string, [string, Record<string, string>]>} */
const STUDIES = {
  design: ["At which minutes should it run?", {
    services: "the picked one",
    vehicles: "the fewest",
    buffer: "none",
  }],
  stress: ["How does it stand up to delays?", { delay: "the file's, or exp:3m", runs: "1000", dispatch: "keep-order" }],
  capacity: ["How full is the line?", { window: "all day" }],
  fit: ["Where does one more train fit?", {
    like: "the picked train",
    window: "the times in view",
    from: "its origin",
    to: "its destination",
  }],
  recover: ["A train is stuck. What now?", {
    train: "the picked train",
    now: "09:22",
    hold: "40m",
    "cancel cost": "none is cancelled",
  }],
  invest: ["What should be built?", { kind: "all", delay: "none" }],
};

/** What the page knows of the options that are left empty. @param {App} app @param {string} study */
function understood({ train, picture, chart: { view }, notation }, study) {
  const [from, to] = [0, view.width].map((x) => notation.clock(Math.max(0, Math.round(view.time(x) / 60) * 60)));
  if (study === "design") return train ? { services: train.id } : {};
  if (study === "recover") return train ? { train: train.id } : {};
  return study === "fit" ? { like: (train ?? picture.trains[0]).id, window: `${from}-${to}` } : {};
}

/** @param {App} app @param {string} study */
function asking(app, study) {
  const [question, options] = STUDIES[study];
  const inputs = Object.entries(options).map(([name, placeholder]) =>
    html("input", { name, placeholder, autocomplete: "off" })
  );
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    const given = Object.fromEntries(
      inputs.filter(({ value }) => value.trim()).map(({ name, value }) => [name, value]),
    );
    app.do({ do: "ask", question: study, options: { ...understood(app, study), ...given } });
  };
  return html(
    "form",
    { submit, "aria-label": question },
    html("div", { class: "bar" }, html("h2", {}, question), html("button", {}, study)),
    html("div", { class: "fields" }, ...inputs.map((input) => html("label", {}, input.name, input))),
  );
}

/** @param {Table} table */
function tableOf({ title, columns, rows }) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, text)));
  const table = html("table", {}, row("th", columns), ...rows.map((cells) => row("td", cells)));
  return html(
    "div",
    {},
    title && html("p", {}, html("b", {}, title)),
    html("div", { style: "overflow-x: auto" }, table),
  );
}

/** @param {App} app @param {Question} question */
function answering(app, { name, answer, stale }) {
  const [text, word] = answer ? ["Back", "forget"] : ["Stop", "stop"];
  const head = html(
    "div",
    { class: "bar" },
    html("h2", {}, STUDIES[name][0]),
    html("button", { name: "end", click: () => app.do({ do: word }) }, text),
  );
  if (!answer) return [head, html("div", { class: "bar" }, html("progress", { "aria-label": "Progress" }))];
  const offers = answer.offers.map((text, offer) => {
    const take = html("button", { name: `take ${offer}`, click: () => app.do({ do: "take", offer }) }, "Take");
    return html("div", { class: "bar offer-row" }, html("span", {}, text), take);
  });
  return [
    head,
    ...(stale ? [html("p", { class: "worse" }, "This was asked before the last edit.")] : []),
    ...answer.lines.map((line) => html("p", {}, line)),
    ...offers,
    ...answer.tables.map(tableOf),
  ];
}

/** @param {App} app */
export function askPanel(app) {
  const questions = html("div", {}, ...Object.keys(STUDIES).map((study) => asking(app, study))),
    result = html("div", { id: "answer" });
  let shown = "";
  byId("ask").append(questions, result);
  app.on(["state"], () => {
    const { question } = app.state, content = JSON.stringify(question && { ...question, share: 0 });
    const hadFocus = byId("ask").contains(document.activeElement);
    if (content !== shown) {
      questions.hidden = Boolean(question);
      refill(result, question ? answering(app, question) : []);
      if (hadFocus && !(question ? result : questions).contains(document.activeElement)) {
        (question ? result : questions).querySelector("button")?.focus();
      }
    }
    shown = content;
    if (question?.share) result.querySelector("progress")?.setAttribute("value", String(question.share));
  });
}

/** A right click on a train fills in the question of what to do if it is stuck from then on. @param {App} app */
export function askOnRightClick(app) {
  app.chart.plot.addEventListener("contextmenu", async (event) => {
    const { trace, time } = hitAt(app.chart, app.chart.pixelOf(event));
    if (!trace) return;
    event.preventDefault();
    app.chart.tell([]);
    app.pick(null);
    const form = /** @type {HTMLFormElement} */ (byId("ask").querySelector(`form[aria-label="${STUDIES.recover[0]}"]`));
    const [train, now, hold] = form.querySelectorAll("input");
    const last = trace.calls[trace.calls.length - 1][1] ?? time;
    [train.value, now.value] = [
      trace.id,
      app.notation.clock(Math.min(Math.round(time / 60), Math.floor(last / 60)) * 60),
    ];
    hold.value ||= "40m";
    openTab("ask");
    if (app.state.question) await app.do({ do: "forget" });
    form.parentElement?.removeAttribute("hidden");
    hold.focus();
    hold.select();
    app.say(`${trace.id} stands from ${now.value}. For how long? Enter asks what to do.`);
  });
}
