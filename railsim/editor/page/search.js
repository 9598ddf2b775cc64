// Which trains a search and a filter leave.

/** @import { Train } from "./protocol.js" */

/** Without capitals, accents and wide letters. @param {string} text */
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * Each word must be in the train's name, class, origin, destination or time of departure.
 * @param {Train[]} trains
 * @param {string} words
 * @param {string} filter Empty, `late`, or a key and a value such as `class:local`.
 * @param {(seconds: number) => string} clock
 */
export function matching(trains, words, filter, clock) {
  const wanted = plain(words).split(/\s+/).filter(Boolean);
  return trains.filter((train) => {
    if (filter && !filtersOf(train).includes(filter)) return false;
    if (!wanted.length) return true;
    const text = plain([train.id, train.class, train.from, train.to, clock(train.depart)].join("\n"));
    return wanted.every((word) => text.includes(word));
  });
}

/** @param {Train} train */
const filtersOf = (train) => [train.late ? "late" : "", `class:${train.class}`, `from:${train.from}`, `to:${train.to}`];

/** Each filter that there is, with its words. @param {Train[]} trains */
export function filtersFor(trains) {
  /** @type {(key: "class" | "from" | "to") => string[][]} */
  const by = (key) =>
    [...new Set(trains.map((train) => train[key]))].filter(Boolean).sort().map((
      value,
    ) => [`${key}:${value}`, `${key} ${value}`]);
  return [["", "all trains"], ["late", "late ones"], ...by("class"), ...by("from"), ...by("to")];
}
