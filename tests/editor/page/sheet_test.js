import { deepStrictEqual as equal } from "node:assert";
import { Sheet } from "../../../railsim/editor/page/sheet.js";

// The rows are: A dep, B arr, B dep, C arr. Short runs from B to C, as its calls 1 and 2.
const sheet = new Sheet({
  title: "A to C",
  stations: ["A", "B", "C"],
  columns: [
    {
      train: "Long",
      top: 0,
      first: 0,
      last: 2,
      calls: [["", "08:00", true, null], ["", "", false, null], ["08:20", "", true, null]],
    },
    { train: "Short", top: 1, first: 1, last: 2, calls: [["09:08", "", true, null], ["", "", true, null]] },
  ],
});
const at = (column, row) => ({ column, row });
const changes = ({ cells }) => cells.map(({ cell, text }) => [cell.train, cell.call, cell.key, text]);

Deno.test("a train has cells only where it runs in this direction", () => {
  equal([0, 1, 2, 3].map((row) => sheet.cell(at(1, row))?.call), [undefined, undefined, 1, 2]);
  equal([sheet.topOf(0), sheet.topOf(1)], [0, 2]);
});

Deno.test("a step ends at the edge", () => {
  equal([sheet.step(at(0, 1), -1, 9), sheet.step(at(0, 1), 1, -1)], [at(0, 3), at(1, 0)]);
});

Deno.test("a copy has tabs between the trains, and says stop or pass where there is no time", () => {
  equal(sheet.copied(sheet.between(at(1, 3), at(0, 0))), "08:00\t\n\t\npass\tstop\n08:20\t");
});

Deno.test("a block is pasted from the corner on", () => {
  const pasted = sheet.pasted([[at(0, 1)]], "8:09\t\r\n8:10\t9:10\r\n");
  equal(changes(pasted), [["Long", 1, "arrive", "8:09"], ["Long", 1, "depart", "8:10"], [
    "Short",
    1,
    "depart",
    "9:10",
  ]]);
  equal(pasted.astray, []);
});

Deno.test("one value fills all chosen cells, and a time that has no cell is astray", () => {
  equal(changes(sheet.pasted(sheet.between(at(0, 2), at(1, 2)), "pass\n")).map(([train]) => train), ["Long", "Short"]);
  equal(sheet.pasted([[at(0, 0)]], "8:00\t9:00\t10:00").astray, ["9:00", "10:00"]);
});
