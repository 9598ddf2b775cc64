// The one line in which the page says what it has done, or why it has not.

import { byId } from "../../report/page/dom.js";

const AT_LEAST = 3000; // milliseconds
const FOR_EACH_LETTER = 70;
let timer = 0;

/** Shows a text for long enough to read it. An alarm stays twice as long. @param {string} text */
export function say(text, alarm = false) {
  const toast = byId("toast");
  toast.textContent = text;
  toast.hidden = !text;
  toast.className = alarm ? "alarm" : "";
  clearTimeout(timer);
  timer = setTimeout(() => (toast.hidden = true), (AT_LEAST + FOR_EACH_LETTER * text.length) * (alarm ? 2 : 1));
}
