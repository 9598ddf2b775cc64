// Changing what an element holds without disturbing the user, who may be typing or clicking in it.

/** Makes these the children, in this order. The one that has the focus is never moved. @param {Element} parent @param {Element[]} children */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next || (child.parentElement === parent && child.contains(document.activeElement))) {
      while (next && next !== child) {
        const passed = next;
        next = next.nextElementSibling;
        passed.remove(); // it is put back in its turn
      }
      next = child.nextElementSibling;
    } else parent.insertBefore(child, next);
  }
}

/**
 * Keeps one value for each key, for as long as that key is asked for in each round.
 * @template K, V
 */
export class Kept {
  /** @type {Map<K, V>} */
  #values = new Map();

  /** Returns the value for each key, and forgets all others. @param {K[]} keys @param {(key: K, n: number) => V} make */
  round(keys, make) {
    const values = keys.map((key, n) => this.#values.get(key) ?? make(key, n));
    this.#values = new Map(keys.map((key, n) => [key, values[n]]));
    return values;
  }

  /** @param {K} key */
  get(key) {
    return this.#values.get(key);
  }

  get all() {
    return [...this.#values.values()];
  }
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Draws an element's children anew, but only if what they are made from has changed.
 * The focus goes to the new child of the same name.
 * @param {Element} root
 * @param {unknown} content
 * @param {() => (Node | false | null | undefined | "")[]} make
 */
export function redraw(root, content, make) {
  const text = JSON.stringify(content);
  if (drawnFrom.get(root) === text) return;
  drawnFrom.set(root, text);
  const name = root.contains(document.activeElement) && document.activeElement?.getAttribute("name");
  root.replaceChildren(...make().filter((child) => child instanceof Node));
  const heir = name && [...root.querySelectorAll("[name]")].find((each) => each.getAttribute("name") === name);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/** Sets a text only if it is another, which spares the browser a layout. @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
