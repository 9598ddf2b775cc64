// One field on the page: its control, the user's keys and clicks in that, and the message beside it.

import { fill, html } from "../../report/page/dom.js";
import { Binding } from "./binding.js";
import { makeControl } from "./controls.js";
import { setText } from "./keeping.js";

/** @import { Note, Send } from "./binding.js" */
/** @import { Names } from "./controls.js" */
/** @import { Field } from "./protocol.js" */

/** Is it a key with which an input method ends its composition? @param {KeyboardEvent} event */
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

/** Has it left the page, or is it about to? @param {Element} element */
export const isGone = (element) => !element.isConnected || element.closest("[inert]") !== null;

/** A place for a refusal. */
export const newMessage = () => html("span", { class: "message", role: "alert" });

/** What is typed takes effect on Enter, or when the user leaves it. What is chosen with the mouse does so at once. */
export class FieldBox {
  /** Is a key down that steps through a closed list? Each step would otherwise be an edit. */
  #isStepping = false;

  /**
   * @param {Field} field
   * @param {Send} send
   * @param {{reverts?: boolean, message?: HTMLElement}} how The `message` is where a refusal goes. The caller places it.
   */
  constructor(field, send, { reverts = field.control === "tick", message = newMessage() } = {}) {
    this.field = field;
    this.control = makeControl(field);
    this.message = message;
    this.element = html("div", { class: "field-box", "data-path": field.path }, this.control.element);
    const { read, write } = this.control;
    const held = { read, write, isInUse: () => this.#isInUse, tell: (/** @type {Note} */ note) => this.#tell(note) };
    this.binding = new Binding(held, send, reverts);
    fill(this.element, {
      input: () => this.binding.changed(),
      change: (event) => this.#chosen(event),
      keydown: (event) => this.#key(event),
      keyup: () => (this.#isStepping = false),
      focusout: (event) => this.#left(event),
      commit: () => this.binding.commit(),
      history: () => this.binding.followHistory(),
    });
  }

  /** @param {Field} field @param {Names} names */
  show(field, names) {
    this.field = field;
    this.control.describe(field, names);
    this.binding.show(field.value);
  }

  focus() {
    this.element.closest("details")?.setAttribute("open", "");
    const first = this.element.querySelector("input, select");
    if (first instanceof HTMLElement) first.focus();
    if (first instanceof HTMLInputElement) first.select();
  }

  /** A tick and a single list have no typing to disturb. */
  get #isInUse() {
    const { element } = this.control;
    return element.contains(document.activeElement) && !element.matches("input, select");
  }

  get #isComplete() {
    return this.control.isComplete?.() ?? true;
  }

  /** @param {Event} event */
  #chosen({ target }) {
    const isTyped = target instanceof HTMLInputElement && target.type === "text";
    if (isTyped || this.#isStepping) return;
    this.binding.changed();
    if (this.#isComplete) this.binding.commit();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (isComposing(event)) return;
    const isPlain = !event.altKey && !event.ctrlKey && !event.metaKey;
    this.#isStepping = event.target instanceof HTMLSelectElement && isPlain &&
      !["Enter", " ", "Tab"].includes(event.key);
    if (event.key === "Enter") this.binding.commit();
    if (event.key === "Escape" && this.binding.revert()) event.preventDefault();
  }

  /** Going to another window leaves the focus where it is, and the text unfinished. @param {FocusEvent} event */
  #left({ target, relatedTarget }) {
    this.#isStepping = false;
    if (target === document.activeElement && !document.hasFocus()) return;
    const isInside = relatedTarget instanceof Node && this.element.contains(relatedTarget);
    if (!isInside || this.#isComplete) this.binding.commit();
    if (!isInside) this.binding.refresh(true);
  }

  /** @param {Note} note */
  #tell({ refusal, isDirty, now }) {
    const { element } = this;
    const wasRefused = element.classList.contains("refused");
    element.classList.toggle("refused", Boolean(refusal));
    element.toggleAttribute("data-dirty", isDirty);
    if (wasRefused !== Boolean(refusal)) {
      const invalid = refusal && !this.binding.reverts ? "true" : null;
      for (const each of element.querySelectorAll("input, select")) fill(each, { "aria-invalid": invalid });
    }
    fill(element, { "data-now": typeof now === "string" && (now || "empty") });
    if (refusal || wasRefused) setText(this.message, refusal); // several fields may share the message
  }
}

/** Sends what is being typed in the field that has the focus. */
export function commitTyping() {
  document.activeElement?.dispatchEvent(new Event("commit", { bubbles: true }));
}
