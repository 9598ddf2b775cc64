// The banners above the views: what is wrong, and what is on screen if that is not the file's plan.

import { byId, html } from "../../report/page/dom.js";
import { redraw } from "./keeping.js";

/** @import { App } from "./app.js" */

const SERVER_GONE =
  "The server has stopped. Your unsaved work is kept: start railsim edit again, and open its new address.";

/** @param {string} look @param {string} text @param {HTMLElement[]} buttons */
const banner = (look, text, ...buttons) => html("div", { class: `banner ${look}` }, html("span", {}, text), ...buttons);

/** @param {App} app */
export function banners(app) {
  /** The notices that the user has read. */
  const dismissed = new Set();
  /** @type {(text: string, word: string, disabled?: boolean) => HTMLElement} */
  const button = (text, word, disabled) => html("button", { click: () => app.do({ do: word }), disabled }, text);

  app.on(["state"], () => {
    const { state: { mistakes, clash, trial, file }, picture: { problem, banner: otherDay }, lost } = app;
    const notice = dismissed.has(app.state.notice) ? "" : app.state.notice;
    const dismiss = () => dismissed.add(notice) && app.emit("state");
    const both = `${file} has been changed in another editor, and here too. ` +
      "The version that you do not choose is kept beside it.";
    redraw(byId("banners"), [lost, mistakes, clash, problem, otherDay, trial, notice], () => [
      lost && banner("alarm", SERVER_GONE),
      mistakes.length > 0 && banner("alarm", `${mistakes.join("\n")}\nThis is the last plan before those mistakes.`),
      clash &&
      banner(
        "alarm",
        both,
        button("Keep mine", "keep mine"),
        button("Take the file's", "take theirs", mistakes.length > 0),
      ),
      problem && banner("alarm", `${problem} These are the trains as written.`, button("Undo", "undo")),
      otherDay && banner("", `${otherDay} The file is not changed.`, button("Back to the plan", "forget")),
      trial && banner("", `What if ${trial}? The file is not changed.`, button("End the trial", "on time")),
      notice && banner("", notice, html("button", { click: dismiss }, "OK")),
    ]);
  });
}
