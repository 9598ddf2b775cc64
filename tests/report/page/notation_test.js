import assert from "node:assert/strict";

import { Notation, timeOfDay } from "../../../railsim/report/page/notation.js";

const HOUR = 3600;
const DAY = 24 * HOUR;
const railway = new Notation({ clock: true, firstDay: null });

Deno.test("a time of day has seconds only where they matter", () => {
  assert.equal(timeOfDay(8 * HOUR + 300), "08:05");
  assert.equal(timeOfDay(8 * HOUR + 307), "08:05:07");
  assert.equal(timeOfDay(DAY + 60), "00:01");
});

Deno.test("the first day needs no number", () => {
  assert.deepEqual([DAY - 60, DAY, null].map((time) => railway.clock(time)), ["23:59", "day 2 00:00", "–"]);
});

Deno.test("weekdays count from the file's first day, for one week", () => {
  const fromFriday = new Notation({ clock: true, firstDay: 4 });
  assert.deepEqual([0, 1, 3, 7].map((day) => fromFriday.dayName(day * DAY)), ["Fri", "Sat", "Mon", "day 8"]);
  assert.equal(fromFriday.clock(6 * HOUR), "Fri 06:00");
});

Deno.test("a span is written as in a scenario", () => {
  assert.deepEqual([0, 45, 240, 5400, 3601].map((span) => railway.span(span)), ["0", "45s", "4m", "1h30m", "1h0m1s"]);
  assert.deepEqual([-90, 60].map((span) => railway.signed(span)), ["−1m30s", "+1m"]);
});

Deno.test("a job shop counts in plain numbers", () => {
  const shop = new Notation({ clock: false, firstDay: null });
  assert.deepEqual([shop.clock(DAY), shop.span(90)], ["86400", "90"]);
});
