// The start page: a new line, an example, a scenario of the folder, or an import.

import { byId, fill, html } from "../../report/page/dom.js";
import { NO_NAMES } from "./controls.js";
import { Blank } from "./fields.js";
import { setText } from "./keeping.js";
import { asRefusal, post, Refusal, upload } from "./link.js";

/** @import { Field, Typed } from "./protocol.js" */
/** @typedef {{name: string, label: string, options: string[][], value: string | string[], if_empty: string}} Choice As in `importing/sources.py`. */
/** @typedef {{upload: number, kind: string, name: string, choices: Choice[], lines: string[]}} Upload */

const MB = 1e6;

/** @param {string} value @returns {Field} */
const nameField = (value) => ({ path: "name", name: "name", label: "Name of the new file", control: "text", value });

/** Asks the server to open something, and goes there. Returns its refusal if it does not. @param {string} path @param {object} body */
async function open(path, body) {
  const answer = await post(path, body).catch(asRefusal);
  if (answer instanceof Refusal) return answer;
  const query = new URLSearchParams(location.search);
  query.set("file", answer.file);
  location.search = String(query);
}

/** @param {string} id Of the list. @param {string} what @param {string[][]} entries Each name, and what to say of it. */
function showList(id, what, entries) {
  const message = html("p", { class: "message", role: "alert" });
  const buttons = entries.map(([name, about]) => {
    const click = async () => {
      message.textContent = "";
      message.textContent = (await open("open", { what, name }))?.message ?? "";
    };
    return html(
      "button",
      { class: "entry", click },
      html("b", {}, name),
      about && html("span", { class: "faint" }, about),
    );
  });
  byId(id).replaceChildren(
    ...(buttons.length ? buttons : [html("p", { class: "faint" }, "There is none yet.")]),
    message,
  );
}

/** @type {Record<string, Typed>} */
const typedForNew = {};
const newLine = new Blank(typedForNew, "Create", () => open("open", { what: "new", name: "", ...typedForNew }));

/** @param {string[]} files Those of the folder, which may be copied. */
function showNewLine(files) {
  const like = {
    path: "like",
    name: "like",
    label: "Start from",
    control: "choice",
    choices: [["miles", "three stations, in miles"], ...files.map((file) => [file, `a copy of ${file}`])],
    value: "",
    placeholder: "three stations, in km",
  };
  newLine.show([{ ...nameField(""), placeholder: "my line" }, like], NO_NAMES);
}

/** @param {Upload} upload @returns {Field[]} */
function fieldsOf({ choices, lines, name }) {
  const fields = choices.map(({ name, label, options, value, if_empty: placeholder }) => {
    const control = Array.isArray(value) ? "ticks" : "choice";
    return { path: name, name, label, control, choices: options, value, placeholder, required: !placeholder };
  });
  const line = {
    path: "line",
    name: "line",
    label: "On the line of",
    control: "choice",
    choices: lines.map((file) => [file, file]),
    value: "",
    placeholder: "a line guessed from the times",
  };
  return [...fields, ...(lines.length ? [line] : []), nameField(name)];
}

/** Each choice may change those after it, so the server is asked again. @param {Upload} first */
function showChoices(first) {
  /** @type {Record<string, Typed>} */
  const chosen = {};
  let turn = 0;
  const askAgain = async () => {
    const own = ++turn;
    const answer = await post("import", { upload: first.upload, chosen }).catch(asRefusal);
    if (own !== turn) return;
    if (answer instanceof Refusal) return form.refuse(answer);
    for (const { name, value } of /** @type {Choice[]} */ (answer.choices)) if (name in chosen) chosen[name] = value;
    form.show(fieldsOf(answer), NO_NAMES);
  };
  const submit = () => {
    turn++;
    return open("import", { upload: first.upload, chosen, name: chosen.name ?? first.name });
  };
  const form = new Blank(chosen, "Import", submit, askAgain);
  form.show(fieldsOf(first), NO_NAMES);
  byId("choices").replaceChildren(form.element);
}

/** @param {File | undefined} file */
async function take(file) {
  if (!file) return;
  /** @type {(text: string, look?: string) => void} */
  const tell = (text, look = "") => setText(fill(byId("uploaded"), { class: look }), text);
  const most = Number(byId("file").dataset.most);
  byId("choices").replaceChildren();
  if (file.size > most) return tell(`${file.name} is larger than the limit of ${most / MB} MB.`, "worse");
  tell(`Reading ${file.name}…`);
  const answer = await upload(file).catch(asRefusal);
  if (answer instanceof Refusal) return tell(answer.message, "worse");
  tell(`${file.name} is ${answer.kind}.`);
  showChoices(answer);
}

showNewLine([]);
byId("new").append(newLine.element);
fill(byId("file"), {
  change: ({ target }) => {
    take(target.files[0]);
    target.value = ""; // or the same file, once it is corrected, would be no change
  },
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  take(event.dataTransfer?.files[0]);
});
addEventListener("pageshow", async () => { // also on coming back from a file
  const listing = await post("folder", {}).catch(asRefusal);
  byId("folder").textContent = listing instanceof Refusal ? listing.message : listing.folder;
  if (listing instanceof Refusal) return;
  showNewLine(listing.files);
  showList("files", "file", listing.files.map((/** @type {string} */ name) => [name, ""]));
  showList("examples", "example", Object.entries(listing.examples));
  fill(byId("file"), { accept: listing.suffixes.join(",") });
});
