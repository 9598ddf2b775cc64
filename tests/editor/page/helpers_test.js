import { deepStrictEqual as equal } from "node:assert";
import { laidOut } from "../../../railsim/editor/page/answer.js";
import { needsUnit } from "../../../railsim/editor/page/controls.js";
import { delayText, partsOfDelay } from "../../../railsim/editor/page/delays.js";
import { clearOf } from "../../../railsim/editor/page/drags.js";
import { plannedTexts } from "../../../railsim/editor/page/journey.js";
import { letterOf } from "../../../railsim/editor/page/keys.js";
import { stretches } from "../../../railsim/editor/page/profile.js";
import { filtersFor, matching } from "../../../railsim/editor/page/search.js";

Deno.test("a search ignores case and accents, and a filter narrows it", () => {
  const trains = [
    { id: "Os 5100", class: "local", from: "Nitra", to: "Lužianky", depart: 1, late: 0 },
    { id: "R 720", class: "fast", from: "Lužianky", to: "Nitra", depart: 2, late: 60 },
  ];
  const found = (words, filter = "") => matching(trains, words, filter, (time) => `0${time}:00`).map(({ id }) => id);
  equal([found("LUZ"), found("luz 02:"), found("luz", "from:Nitra")], [["Os 5100", "R 720"], ["R 720"], ["Os 5100"]]);
  equal([found("", "late"), filtersFor(trains)[2]], [["R 720"], ["class:fast", "class fast"]]);
});

Deno.test("a delay goes into its shape and amounts, and back", () => {
  for (const text of ["", "5m", "exp:5m", "uniform:0..10m", "lognormal:5m,3m"]) {
    const { shape, amounts } = partsOfDelay(text);
    equal(delayText(shape, amounts), text);
  }
  equal(delayText("lognormal", ["2,5", "1"]), "lognormal:2.5,1");
});

Deno.test("a key means the letter on it, or on a layout without Latin letters the one in its place", () => {
  const keys = [["Z", "KeyZ"], ["z", "KeyY"], ["я", "KeyZ"], ["ö", "Semicolon"], ["Delete", "Delete"]];
  equal(keys.map(([key, code]) => letterOf({ key, code })), ["z", "z", "z", "ö", "Delete"]);
});

Deno.test("a unit stands beside a bare number, but not beside a count", () => {
  equal(["", "2", "2m"].map((text) => needsUnit(text, "text")), [true, true, false]);
  equal(["", "2", "300, 250"].map((text) => needsUnit(text, "several")), [false, false, true]);
});

Deno.test("a planned pass is a departure in brackets", () => {
  equal([plannedTexts([60, 90, true]), plannedTexts([60, 60, false])], [["00:01", "00:01:30"], ["", "(00:01)"]]);
});

Deno.test("a handle stands clear of every ring", () => {
  equal([clearOf([50], 100), clearOf([112, 98], 100)], [100, 123]);
});

Deno.test("pieces with one limit are one stretch", () => {
  const pieces = [[0, 1, 50], [1, 2, 50], [2, 3, 80]].map(([from, to, speed]) => ({ from, to, speed }));
  equal(stretches(pieces, "speed"), [{ from: 0, to: 2, value: 50 }, { from: 2, to: 3, value: 80 }]);
});

Deno.test("a wide table with few rows is turned on its side", () => {
  const texts = (columns) => laidOut({ columns, numbers: [], rows: [columns] }).map((row) => row.length);
  equal([texts([..."abc"]), texts([..."abcdefg"])], [[3, 3], [2, 2, 2, 2, 2, 2, 2]]);
});
