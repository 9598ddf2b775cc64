// A random delay as the file writes it, and as a shape with amounts.

/** @type {Record<string, {words: string, amounts: string[], between?: string}>} */
export const DELAY_SHAPES = {
  exp: { words: "random", amounts: ["on average"] },
  fixed: { words: "always", amounts: ["how long"] },
  uniform: { words: "evenly spread", amounts: ["from", "to"], between: ".." },
  lognormal: { words: "log-normal", amounts: ["on average", "deviation"], between: "," },
};

/** @param {string} shape @param {string[]} amounts */
export function delayText(shape, amounts) {
  const known = DELAY_SHAPES[shape];
  if (!known) return "";
  const text = amounts.slice(0, known.amounts.length).map((amount) => amount.trim().replace(",", ".")).join(
    known.between,
  );
  return shape === "fixed" ? text : `${shape}:${text}`;
}

/** @param {string} text */
export function partsOfDelay(text) {
  const shape = Object.keys(DELAY_SHAPES).find((each) => text.startsWith(`${each}:`));
  if (!shape) return { shape: text && "fixed", amounts: [text] };
  const rest = text.slice(shape.length + 1);
  const { between } = DELAY_SHAPES[shape];
  return { shape, amounts: between ? rest.split(between) : [rest] };
}
