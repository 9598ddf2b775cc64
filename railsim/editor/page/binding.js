// The rules by which a control and the file agree on a value, without the control ever fighting the user.

/** @import { Typed } from "./protocol.js" */

/**
 * What a binding needs of a control.
 * @typedef {object} Held
 * @property {() => Typed} read
 * @property {(value: Typed) => void} write
 * @property {() => boolean} isInUse Would writing it now disturb the user's typing?
 * @property {(note: Note) => void} tell
 */

/** @typedef {{refusal: string, isDirty: boolean, now: Typed | null}} Note `now` is the file's value, if another edit has changed that under the user's hands. */
/** @typedef {(value: Typed, answered: (refusal: string) => void) => void} Send It answers before the new value is shown. */

/** @param {Typed} a @param {Typed} b */
export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** The control is written only while it is not in use, has nothing unsent, and awaits no answer. */
export class Binding {
  /** Why the server has refused what the control holds. */
  refusal = "";
  /** Has the user changed it since it was last sent? */
  isDirty = false;
  /** The file's value. @type {Typed} */
  #written = "";
  /** The file's value when the control last agreed with it. Null until the answer to its own edit is shown. @type {Typed | null} */
  #agreed = null;
  #pending = 0;

  /**
   * @param {Held} control
   * @param {Send} send
   * @param {boolean} reverts Once refused, it shows the file's value again, and not what the user chose.
   */
  constructor(control, send, reverts = false) {
    this.control = control;
    this.send = send;
    this.reverts = reverts;
  }

  /** The server has sent the file's value. @param {Typed} value */
  show(value) {
    this.#written = value;
    if (!this.#pending) this.#agreed ??= value;
    this.refresh();
  }

  /** Writes the control if it may be. @param {boolean} evenInUse */
  refresh(evenInUse = false) {
    const isFree = !this.isDirty && !this.#pending && (!this.refusal || this.reverts);
    if (isFree && (evenInUse || !this.control.isInUse())) {
      if (!same(this.control.read(), this.#written)) this.control.write(this.#written);
      this.#agreed = this.#written;
    }
    const isBehind = isFree && this.#agreed !== null && !same(this.#agreed, this.#written);
    this.control.tell({ refusal: this.refusal, isDirty: this.isDirty, now: isBehind ? this.#written : null });
  }

  /** The user has changed the control. */
  changed() {
    this.isDirty = true;
    this.refresh();
  }

  /** Sends what the user has changed. */
  commit() {
    if (!this.isDirty) return;
    this.isDirty = false;
    this.#pending++;
    this.#agreed = null;
    this.refresh();
    this.send(this.control.read(), (refusal) => {
      this.#pending--;
      this.refusal = refusal;
      queueMicrotask(() => this.refresh()); // by then the new value is known
    });
  }

  /** Gives up what is unsent or refused. Tells whether there was any such thing. */
  revert() {
    const hadAny = this.isDirty || Boolean(this.refusal);
    this.isDirty = false;
    this.refusal = "";
    this.refresh(true);
    return hadAny;
  }

  /** The user has gone back or forth in the history, and is to see that even in the control that is in use. */
  followHistory() {
    if (!this.isDirty) this.revert();
  }
}
