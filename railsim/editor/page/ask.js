// The panel of studies: what can be asked, how far the work is, and the answer.

import { byId, html } from "../../report/page/dom.js";
import { hitAt } from "../../report/page/hits.js";
import { openTab, refill } from "./lists.js";

/** @import { App } from "./app.js" */
/** @import { Question, Study, Table } from "./protocol.js" */

/** What the page knows for the fields that are left empty, by their `filledWith`. @param {App} app */
function known({ train, picture, chart: { view }, notation }) {
  const [from, to] = [0, view.width].map((x) => notation.clock(Math.max(0, Math.round(view.time(x) / 60) * 60)));
  /** @type {Record<string, string | undefined>} */
  const values = {
    "picked train": train?.id,
    "any train": (train ?? picture.trains[0]).id,
    "times in view": `${from}-${to}`,
  };
  return values;
}

/**
 * Starts a study.
 * @param {App} app
 * @param {Study} study
 * @param {string[]} typed What its fields hold.
 */
export function ask(app, study, typed = []) {
  const values = known(app);
  const options = study.fields.map(({ label, filledWith }, n) => [label, typed[n]?.trim() || values[filledWith] || ""]);
  app.do({ do: "ask", question: study.name, options: Object.fromEntries(options) });
}

/** @param {App} app @param {Study} study */
function asking(app, study) {
  const { name, question, fields } = study;
  const inputs = fields.map(({ label, ifEmpty }) =>
    html("input", { name: label, placeholder: ifEmpty, autocomplete: "off" })
  );
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    ask(app, study, inputs.map(({ value }) => value));
  };
  return html(
    "form",
    { submit, "aria-label": question },
    html("div", { class: "bar" }, html("h2", {}, question), html("button", {}, name)),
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
    html("h2", {}, app.state.studies.find((study) => study.name === name)?.question ?? name),
    html("button", { name: "end", click: () => app.do({ do: word }) }, text),
  );
  if (!answer) return [head, html("div", { class: "bar" }, html("progress", { "aria-label": "Progress" }))];
  const offers = answer.offers.map((text, offer) => {
    const click = () => app.do({ do: "take", offer });
    const take = html("button", { name: `take ${offer}`, disabled: stale, click }, "Take");
    return html("div", { class: "bar offer-row" }, html("span", {}, text), take);
  });
  return [
    head,
    ...(stale ? [html("p", { class: "worse" }, "This was asked before the last edit. Go back and ask again.")] : []),
    ...answer.lines.map((line) => html("p", {}, line)),
    ...offers,
    ...answer.tables.map(tableOf),
  ];
}

/** @param {App} app */
export function askPanel(app) {
  const questions = html("div", {}, ...app.state.studies.map((study) => asking(app, study))),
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

/** A right click on a train puts it, and that moment, into the study that takes a clicked time. @param {App} app */
export function askOnRightClick(app) {
  const place = app.state.studies.findIndex((study) => study.afterClick);
  if (place < 0) return;
  const { fields, afterClick } = app.state.studies[place];
  app.chart.plot.addEventListener("contextmenu", async (event) => {
    const { trace, time } = hitAt(app.chart, app.chart.pixelOf(event));
    if (!trace) return;
    event.preventDefault();
    app.chart.tell([]);
    app.pick(null);
    const last = trace.calls[trace.calls.length - 1][1] ?? time;
    const clock = app.notation.clock(Math.min(Math.round(time / 60), Math.floor(last / 60)) * 60);
    const form = byId("ask").querySelectorAll("form")[place];
    const inputs = [...form.querySelectorAll("input")];
    fields.forEach(({ filledWith }, n) => {
      if (filledWith === "picked train") inputs[n].value = trace.id;
      if (filledWith === "clicked time") inputs[n].value = clock;
    });
    openTab("ask");
    if (app.state.question) await app.do({ do: "forget" });
    form.parentElement?.removeAttribute("hidden");
    const next = inputs[fields.findIndex(({ filledWith }) => !filledWith)] ?? inputs[0];
    next.value ||= next.placeholder;
    next.focus();
    next.select();
    app.say(afterClick.replace("{time}", clock).replace("{train}", () => trace.id));
  });
}
