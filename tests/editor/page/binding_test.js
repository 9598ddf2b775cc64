import { deepStrictEqual as equal } from "node:assert";
import { Binding } from "../../../railsim/editor/page/binding.js";

/** A control that holds "12", and the requests that its binding has sent. */
function bound(reverts = false) {
  const control = { value: "", focused: false, note: null };
  const sent = [];
  const held = {
    read: () => control.value,
    write: (value) => (control.value = value),
    isInUse: () => control.focused,
    tell: (note) => (control.note = note),
  };
  const binding = new Binding(held, (value, answer) => sent.push({ value, answer }), reverts);
  const type = (text) => {
    control.value = text;
    binding.changed();
  };
  binding.show("12");
  return { control, sent, binding, type };
}

Deno.test("a control in use is not refilled, but tells of the file's new value", () => {
  const { control, binding } = bound();
  control.focused = true;
  binding.show("13");
  equal([control.value, control.note.now], ["12", "13"]);
  control.focused = false;
  binding.refresh();
  equal([control.value, control.note.now], ["13", null]);
});

Deno.test("an older state does not undo what is typed or sent", () => {
  const { control, binding, sent, type } = bound();
  type("6");
  binding.show("12");
  binding.commit();
  binding.show("12");
  equal([control.value, sent.map(({ value }) => value)], ["6", ["6"]]);
});

Deno.test("only a change is sent, and only once", () => {
  const { binding, sent, type } = bound();
  binding.commit();
  type("6");
  binding.commit();
  binding.commit();
  equal(sent.length, 1);
});

Deno.test("the file's spelling of the user's own edit is no news", async () => {
  const { control, binding, sent, type } = bound();
  control.focused = true;
  type("5,5");
  binding.commit();
  sent[0].answer("");
  binding.show("5.5");
  await null;
  equal([control.value, control.note.now], ["5,5", null]);
});

Deno.test("a refused text stays with its message until it is given up", async () => {
  const { control, binding, sent, type } = bound();
  type("far");
  binding.commit();
  sent[0].answer("No number.");
  await null;
  binding.show("12");
  equal([control.value, control.note.refusal], ["far", "No number."]);
  equal([binding.revert(), control.value, control.note.refusal, binding.revert()], [true, "12", "", false]);
});

Deno.test("a refused choice goes back", async () => {
  const { control, binding, sent, type } = bound(true);
  type("Ferry");
  binding.commit();
  sent[0].answer("No loop.");
  await null;
  equal([control.value, control.note.refusal], ["12", "No loop."]);
});

Deno.test("an undo shows in the control that is in use, unless that has unsent text", () => {
  const { control, binding, type } = bound();
  control.focused = true;
  binding.show("11");
  binding.followHistory();
  equal(control.value, "11");
  type("7");
  binding.followHistory();
  equal(control.value, "7");
});
