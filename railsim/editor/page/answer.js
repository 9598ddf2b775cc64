// A study's answer: what it found, what it offers at which price, what it assumed, and what its words mean.

import { html } from "../../report/page/dom.js";
import { openTab } from "./panels.js";

/** @import { App } from "./app.js" */
/** @import { Answer, Question, Table } from "./protocol.js" */

const MOST_COLUMNS = 6; // a table with more, and with few rows, is turned on its side to fit

/** Returns the rows to draw, with the heads first, and for each cell whether it is a number. @param {Table} table */
export function laidOut({ columns, numbers, rows }) {
  const cells = [columns, ...rows].map((row) => row.map((text, n) => ({ text, isNumber: numbers[n] && n > 0 })));
  const turns = columns.length > MOST_COLUMNS && cells.length <= MOST_COLUMNS;
  if (!turns) return cells;
  return columns.map((_, n) => cells.map((row, place) => ({ text: row[n].text, isNumber: place > 0 })));
}

/** @param {Table} table @param {Record<string, string>} terms */
function tableOf(table, terms) {
  const rows = laidOut(table).map((cells, row) =>
    html(
      "tr",
      {},
      ...cells.map(({ text, isNumber }) => {
        const title = Object.hasOwn(terms, text) && terms[text];
        return html(row ? "td" : "th", { class: isNumber && "number", title }, text);
      }),
    )
  );
  const rest = `These are the first ${table.rows.length} of ${table.all} rows. The downloads have them all.`;
  return html(
    "div",
    {},
    table.title && html("h3", {}, table.title),
    html("div", { class: "scrolls" }, html("table", {}, ...rows)),
    table.all > table.rows.length && html("p", { class: "faint" }, rest),
  );
}

/** An offer can be taken once: a second click finds its button disabled. @param {App} app @param {Answer} answer @param {boolean} stale */
function offersOf(app, { offers }, stale) {
  const buttons = offers.map((_, offer) => {
    const click = async () => {
      for (const button of buttons) button.disabled = true;
      const isTaken = await app.do({ do: "take", offer });
      for (const button of buttons) button.disabled = false;
      if (!isTaken) return;
      openTab("trains");
      app.do({ do: "forget" });
    };
    return html("button", { name: `take ${offer}`, class: "first", disabled: stale, click }, "Take");
  });
  return offers.map(({ text, price }, n) =>
    html("div", { class: "offer-row" }, html("span", {}, text, html("span", { class: "price" }, price)), buttons[n])
  );
}

/** @param {App} app @param {Question} question @param {Answer} answer */
export function answerOf(app, { stale }, answer) {
  const { lines: [headline, ...notes], found, hasReport, assumed, tables, terms } = answer;
  /** @type {(text: string, name: string) => HTMLElement} */
  const download = (text, name) => html("button", { name, click: () => app.download(name) }, text);
  const meanings = Object.entries(terms).flatMap(([term, meaning]) => [html("dt", {}, term), html("dd", {}, meaning)]);
  return [
    stale && html("p", { class: "worse" }, "This was asked before the last edit. Go back and ask again."),
    html("p", { class: "upshot" }, headline),
    ...notes.map((line) => html("p", {}, line)),
    ...offersOf(app, answer, stale),
    found &&
    html(
      "div",
      { class: "actions" },
      hasReport && download("Download the report as PDF", "answer.pdf"),
      download(hasReport ? "as a page" : "Download as a page", "answer.html"),
      download("as a workbook", "answer.xlsx"),
    ),
    assumed.length > 0 && html("p", { class: "assumed" }, html("b", {}, "Assumed. "), assumed.join(" ")),
    ...tables.map((table) => tableOf(table, terms)),
    meanings.length > 0 && html("div", {}, html("h3", {}, "What the words mean"), html("dl", {}, ...meanings)),
  ];
}
