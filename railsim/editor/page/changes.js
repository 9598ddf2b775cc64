// What the last edit changed, and the notes on the timetable.

import { byId, html } from "../../report/page/dom.js";
import { redraw, setText } from "./keeping.js";

/** @import { App } from "./app.js" */
/** @import { MovedMeet, TrainChange } from "./protocol.js" */

const MOST = 300; // conflicts, or changes, in one list

/** `worse` above 0, and `better` below. @param {number} loss */
export const verdict = (loss) => (loss > 0 ? "worse" : loss < 0 ? "better" : "");

/** @param {string} text */
const faint = (text) => html("span", { class: "faint" }, text);

/** The trains that gained or lost, and the meets that moved. @param {App} app */
function chips(app) {
  const { picture: { change, conflicts }, notation } = app;
  if (app.wishes.written) {
    return [faint(`As written, each train runs as if it were alone. Conflicts: ${conflicts.length || "none"}.`)];
  }
  if (!change) {
    return [
      faint("Click anything for its form. In the diagram, drag a train, a stop or a meet. Press ? for all the keys."),
    ];
  }
  /** @type {(each: TrainChange) => HTMLElement} */
  const train = ({ train, before, after }) => {
    const loss = (after ?? 0) - (before ?? 0);
    const words = [train, before === null && "is new", after === null && "is gone", loss && notation.signed(loss)];
    const look = { class: verdict(loss), disabled: after === null, click: () => app.findTrain(train) };
    return html("button", look, words.filter(Boolean).join(" "));
  };
  /** @type {(each: MovedMeet) => HTMLElement} */
  const meet = ({ first, second, before, after }) =>
    html("button", { click: () => app.findTrain(first) }, `${first} × ${second}: ${before} → ${after}`);
  const moved = change.meets.filter(({ before, after }) => before && after);
  const all = [...change.trains.slice(0, MOST).map(train), ...moved.slice(0, MOST).map(meet)];
  const more = change.trains.length + moved.length - all.length;
  if (!all.length) return [faint("No train has gained or lost.")];
  return [faint("Changed:"), ...all, ...(more ? [faint(`and ${more} more`)] : [])];
}

/** The strip shows as many whole changes as fit in one line, and a button opens it for the rest. @param {App} app */
export function changes(app) {
  const strip = byId("changes");
  const button = byId("more-changes");
  const showButton = () => {
    const top = strip.getBoundingClientRect().top + strip.clientHeight;
    const hidden = [...strip.children].filter((chip) => chip.getBoundingClientRect().top >= top).length;
    const isOpen = strip.classList.contains("opened");
    button.hidden = !hidden && !isOpen;
    setText(button, isOpen ? "Fewer" : `${hidden} more`);
  };
  button.addEventListener("click", () => {
    strip.classList.toggle("opened");
    showButton();
  });
  new ResizeObserver(() => requestAnimationFrame(showButton)).observe(strip);
  app.on(["picture"], () => {
    redraw(strip, [app.picture.change, app.wishes.written, app.picture.conflicts.length], () => chips(app));
    requestAnimationFrame(showButton);
  });
}

/** @param {App} app */
export function notes(app) {
  app.on(["picture"], () => {
    const { picture: { conflicts, warnings }, wishes: { written } } = app;
    const count = conflicts.length + warnings.length;
    const none = written
      ? "As it is written, the timetable has no conflicts."
      : "For the conflicts, choose “As written”.";
    setText(byId("notes-tab"), count ? `Notes (${count})` : "Notes");
    redraw(byId("notes"), [conflicts, warnings, written], () => [
      ...conflicts.slice(0, MOST).map(({ from, to, text, trains }) => {
        const click = () => {
          app.findTrain(trains[0]);
          app.chart.reveal(from, to);
        };
        return html("button", { class: "row wide", name: text, click }, text);
      }),
      !conflicts.length && html("p", { class: "faint" }, none),
      conflicts.length > MOST && html("p", { class: "faint" }, `And ${conflicts.length - MOST} more.`),
      ...warnings.map((warning) => html("p", {}, warning)),
    ]);
  });
}
