// What the page can pick and edit. A thing stays the same object when an edit gives it another name.

/** @import { Named } from "./protocol.js" */

/** A request may hold one while earlier requests are still unanswered. It is sent under the name that it then has. */
export class Thing {
  /** @param {string} kind @param {string | string[]} name */
  constructor(kind, name) {
    this.kind = kind;
    this.name = name;
  }

  /** Is it yet to be added? */
  get isNew() {
    return !this.name && this.kind !== "file";
  }

  /** Stands for its name in a request. */
  get reference() {
    return { toJSON: () => this.name };
  }
}

/** @param {Named} named */
const keyOf = ({ kind, name }) => JSON.stringify([kind, name]);

/** Gives one object for each name. */
export class Things {
  /** @type {Map<string, Thing>} */
  #known = new Map();

  /** @param {string} kind @param {string | string[]} name */
  of(kind, name) {
    const key = keyOf({ kind, name });
    const thing = this.#known.get(key) ?? new Thing(kind, name);
    this.#known.set(key, thing);
    return thing;
  }

  /** @param {Named[][]} pairs Each as it was called, and as it is called now. */
  rename(pairs) {
    const things = pairs.map(([old]) => this.of(old.kind, old.name));
    for (const thing of things) this.#known.delete(keyOf(thing));
    things.forEach((thing, n) => {
      thing.name = pairs[n][1].name;
      this.#known.set(keyOf(thing), thing);
    });
  }
}
