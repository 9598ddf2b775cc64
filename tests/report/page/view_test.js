import assert from "node:assert/strict";

import { outline, View } from "../../../railsim/report/page/view.js";

/** A second is a pixel, from 1000 s on. The corridor is 200 pixels long, and begins 22 below the top. */
function plainView() {
  const view = new View();
  view.width = 1000;
  view.height = 244;
  view.show(1000, 2000);
  return view;
}

Deno.test("times and positions become pixels, and come back", () => {
  const view = plainView();
  assert.deepEqual([view.x(1250), view.y(0.25)], [250, 72]);
  assert.deepEqual([view.time(250), view.position(72)], [1250, 0.25]);
});

Deno.test("a lull is drawn short, and what follows it moves up", () => {
  const view = plainView();
  view.lulls = { true: [1200, 2200], drawn: [1200, 1300] };
  assert.deepEqual([1100, 1700, 2400].map((time) => view.x(time)), [100, 250, 500]);
  assert.deepEqual([250, 500].map((x) => view.time(x)), [1700, 2400]);
});

Deno.test("zooming keeps the time under the pointer, and ends at the shortest span", () => {
  const view = plainView();
  view.zoom(2, 200);
  assert.deepEqual([view.time(200), view.length], [1200, 500]);
  view.zoom(100, 200);
  assert.deepEqual([view.time(200), view.length], [1200, 300]);
});

Deno.test("spreading keeps the position under the pointer, and panning stops at the corridor's ends", () => {
  const view = plainView();
  view.spread(2, 122);
  assert.deepEqual([view.y(0.5), view.y(0.75)], [122, 222]);
  view.pan(100, -1000);
  assert.deepEqual([view.time(0), view.y(1)], [900, 222]);
  view.pan(0, 1000);
  assert.equal(view.y(0), 22);
});

Deno.test("a line crosses an opened station straight down", () => {
  const view = plainView();
  view.gaps = [{ y: 0.5, height: 40 }];
  const pixels = view.pixels([[1000, 0], [1100, 0.5], [1200, 1]]);
  assert.equal(outline([pixels]), "M0.0 22.0L100.0 102.0L100.0 142.0L200.0 222.0");
  assert.equal(view.position(120), 0.5);
});
