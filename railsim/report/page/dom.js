// Making elements. Text is only ever set as text, so no name can become markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */
/** @typedef {Node | string | null | false | undefined} Child */

/**
 * A function listens to the event of its name. False and null leave an attribute out.
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function fill(element, attributes, ...children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === false || value === null || value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, ...children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, ...children);
}

/** An element that the page must have. @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element;
}

/** It is made when it is first needed, so that importing this module needs no page. @type {CanvasRenderingContext2D} */
let pen;

/** In pixels. @param {string} text @param {string} font Such as "bold 12px". */
export function widthOf(text, font) {
  pen ??= /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  pen.font = `${font} system-ui, sans-serif`;
  return pen.measureText(text).width;
}

/** Cut off with an ellipsis where it is wider than that. @param {string} text @param {string} font @param {number} width */
export function fitted(text, font, width) {
  const letters = [...text];
  if (widthOf(text, font) <= width) return text;
  while (letters.length > 1 && widthOf(letters.join("") + "…", font) > width) letters.pop();
  return letters.join("") + "…";
}
