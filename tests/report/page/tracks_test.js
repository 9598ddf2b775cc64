import assert from "node:assert/strict";

import { staysAt, Tracks, trainOf } from "../../../railsim/report/page/tracks.js";
import { View } from "../../../railsim/report/page/view.js";
import { call, diagram, station, trace } from "./diagrams.js";

const A = station("A", 0);
const B = station("B", 1);

/** Out is at B from 100 on, and its vehicle leaves as Back at 400. @param {boolean} siding */
function turning(siding) {
  const link = { arrive: 100, depart: 400, position: 1, side: 1, lane: 0, next: "Back", siding };
  const out = trace("Out", [call(0, 0, 0), call(1, 100, 130, 2)], { link });
  const back = trace("Back", [call(1, 370, 400, 2), call(0, 500, 500)], { color: "red" });
  return diagram([A, B], [out, back]);
}

/** @param {ReturnType<typeof staysAt>} stays */
const brief = (stays) => stays.map(({ trace, from, to, track }) => [trace.id, from, to, track]);

Deno.test("a stay whose track is not known gets the first that is free", () => {
  const times = { X: [0, 100], Y: [50, 300], Z: [200, 250] };
  const trains = Object.entries(times).map(([id, [from, to]]) => trace(id, [call(0, from, to), call(1, 900, 900)]));
  assert.deepEqual(brief(staysAt(diagram([A, B], trains), A)), [["X", 0, 100, 1], ["Y", 50, 300, 2], [
    "Z",
    200,
    250,
    1,
  ]]);
});

Deno.test("a vehicle holds its track between two trains, unless it goes to a siding", () => {
  assert.deepEqual(brief(staysAt(turning(false), B)), [["Out", 100, 400, 2]]);
  assert.deepEqual(brief(staysAt(turning(true), B)), [["Out", 100, 130, 2], ["Back", 370, 400, 2]]);
});

Deno.test("a vehicle that has arrived is named after its next train", () => {
  const day = turning(false);
  const [stay] = staysAt(day, B);
  assert.deepEqual([100, 101, 400].map((time) => trainOf(day, stay, time).id), ["Out", "Back", "Back"]);
  assert.equal(trainOf(day, stay, 200).color, "red");
  assert.equal(trainOf(day, { ...stay, from: 0, to: 30 }, 10).id, "Out"); // at an earlier stop
});

Deno.test("so is one whose next train runs in another corridor", () => {
  const day = diagram([A, B], turning(false).trains.slice(0, 1));
  assert.equal(trainOf(day, staysAt(day, B)[0], 200).id, "Back");
});

Deno.test("a pixel finds the stay on its track's row", () => {
  const view = new View();
  view.width = 3600;
  const tracks = new Tracks(turning(false), B);
  assert.equal(tracks.at(view, 200, view.y(1) + 25)?.trace.id, "Out");
  assert.equal(tracks.at(view, 200, view.y(1) + 10), undefined);
  assert.equal(tracks.at(view, 410, view.y(1) + 25), undefined);
});
