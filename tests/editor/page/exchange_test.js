import { deepStrictEqual as equal } from "node:assert";
import { Exchange } from "../../../railsim/editor/page/exchange.js";
import { Refusal } from "../../../railsim/editor/page/link.js";
import { Things } from "../../../railsim/editor/page/things.js";

/** Lets all promises run that can. */
const settle = () => new Promise((done) => setTimeout(done));

/** An exchange whose server answers only when the test says so. */
function connected() {
  const calls = [];
  const shown = [];
  const wanted = { picked: null };
  const post = (path, body) =>
    new Promise((answer, refuse) => calls.push({ path, body: JSON.parse(JSON.stringify(body)), answer, refuse }));
  const page = { wanted: () => ({ ...wanted }), show: (state) => shown.push(state.version), isHidden: () => false };
  return { exchange: new Exchange(page, post), calls, shown, wanted };
}

const reply = (version, renamed = []) => ({ renamed, state: { version, key: "k" } });

Deno.test("a state that was asked for before a request is never shown after it", async () => {
  const { exchange, calls, shown } = connected();
  exchange.refresh();
  exchange.send({ do: "undo" }, () => {});
  await settle();
  calls[1].answer(reply(2));
  calls[0].answer({ version: 1 });
  await settle();
  equal(shown, [2]);
  equal(calls[2].body, { picked: null, after: 2, picture: "k" });
});

Deno.test("a request waits for those before it, and names its thing as that is called by then", async () => {
  const { exchange, calls } = connected();
  const things = new Things();
  const train = things.of("trains", "Up");
  exchange.send({ do: "fill" }, (answer) => things.rename(answer.renamed));
  exchange.send({ do: "shift", train: train.reference }, () => {});
  await settle();
  equal(calls.length, 1);
  calls[0].answer(reply(1, [[{ kind: "trains", name: "Up" }, { kind: "trains", name: "Fast" }]]));
  await settle();
  equal(calls[1].body.request, { do: "shift", train: "Fast" });
  equal([things.of("trains", "Fast") === train, things.of("trains", "Up") === train], [true, false]);
});

Deno.test("a refusal does not hold up the next request", async () => {
  const { exchange, calls } = connected();
  const first = exchange.send({ do: "fill" }, () => {});
  exchange.send({ do: "save" }, () => {});
  await settle();
  calls[0].refuse(new Refusal("No."));
  await settle();
  equal([(await first).message, calls[1].body.request, exchange.pending], ["No.", { do: "save" }, 1]);
});

Deno.test("what the page has come to want during a request is asked for at once", async () => {
  const { exchange, calls, wanted } = connected();
  exchange.send({ do: "fill" }, () => {});
  await settle();
  wanted.picked = "Down";
  exchange.refresh();
  calls[0].answer(reply(1));
  await settle();
  equal(calls[1].body, { picked: "Down", after: -1, picture: "k" });
});

Deno.test("two things can swap their names", () => {
  const things = new Things();
  const [a, b] = ["a", "b"].map((name) => ({ kind: "closures", name }));
  const first = things.of("closures", "a");
  things.rename([[a, b], [b, a]]);
  equal(things.of("closures", "b") === first, true);
});
