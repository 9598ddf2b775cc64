import assert from "node:assert/strict";

import { itinerary } from "../../../railsim/report/page/itinerary.js";
import { Notation } from "../../../railsim/report/page/notation.js";
import { call, diagram, station, trace } from "./diagrams.js";

const notation = new Notation({ clock: true, firstDay: null });
const AB = [station("A", 0), station("B", 1)];
const BC = [station("B", 0), station("C", 1)];
const WAIT = { from: 100, to: 160, y: 0, signal: false, place: "B–C", cause: "Up", connection: false, call: 1 };

/** @param {ReturnType<typeof itinerary>} visits */
const sentences = (visits) => visits.flatMap(({ onTheWay, there }) => [...onTheWay, ...there]).map(({ text }) => text);

Deno.test("a call and a wait that two corridors share are listed once, in the order of the route", () => {
  const atSignal = { ...WAIT, from: 70, to: 100, signal: true, place: "B", cause: null };
  const first = trace("T", [call(0, 0, 0), call(1, 100, 160)], { ends: false, waits: [atSignal, WAIT] });
  const second = trace("T", [call(0, 100, 160), call(1, 300, 300)], { first: 1, waits: [WAIT] });
  const visits = itinerary([diagram(BC, [second]), diagram(AB, [first])], "T", notation);
  assert.deepEqual(
    visits.map(({ station, events }) => [station, ...events.map(({ kind, planned }) => `${kind} ${planned}`)]),
    [["A", "dep 0"], ["B", "arr 100", "dep 160"], ["C", "arr 300"]],
  );
  assert.deepEqual(sentences(visits), [
    "Waits 30s at a signal before B for the end of a closure, to enter B.",
    "Waits 1m at B for Up, to enter B–C.",
  ]);
});

Deno.test("each kind of lost time has its sentence", () => {
  const train = trace("T", [call(0, 0, 0), call(1, 900, 900)], {
    vehicleWait: { cause: "In", seconds: 120 },
    waits: [{ ...WAIT, call: 0, connection: true }, { ...WAIT, call: 0, place: "A" }],
    standstills: [{ from: 200, to: 500, y: 0.5, call: 1 }],
    slow: [{ line: [], lost: 45, place: null, cause: null, call: 1 }],
  });
  assert.deepEqual(sentences(itinerary([diagram(AB, [train])], "T", notation)), [
    "Waits 2m at A for its vehicle, from In.",
    "Waits 1m at A for its connection from Up.",
    "Waits 1m at A for Up, to get a track.",
    "Is held for 5m on the way to B.",
    "Runs 45s slower before B to keep its time.",
  ]);
});

Deno.test("the route goes on beyond a deadlock, without planned times", () => {
  const first = trace("T", [call(0, 0, 0), call(1, null, null)], { ends: false });
  const second = trace("T", [call(0, null, null), [1, null, null, null, 300, null]], { first: 1 });
  const visits = itinerary([diagram(AB, [first]), diagram(BC, [], [second])], "T", notation);
  assert.deepEqual(visits[2].events, [{ kind: "arr", written: 300, planned: null }]);
});
