"""A seeded random walk of edits through the page's own controls."""

import random

import pytest
from playwright.sync_api import expect

import railsim
from railsim.railway.clock import span
from tests.editor.page.working import answered, button, call_field, cell, field, pick, show, type_over

SCREEN = """() => ({
  trains: [...document.querySelectorAll("#train-rows .row")]
    .map((row) => [...row.children].slice(0, 3).map((cell) => cell.textContent)),
  stations: [...document.querySelectorAll("#line .of-stations")]
    .map((row) => [row.dataset.place, row.querySelector("[name=km]:not(:focus)")?.value]),
  calls: [...document.querySelectorAll("#form [data-call]")]
    .map((row) => [row.querySelector("th").textContent, row.querySelector("[name=stops]").checked]),
  picked: document.querySelector("#train-rows .picked")?.dataset.train,
  view: document.body.dataset.view,
})"""


class Walk:
    """Each step makes one edit, and checks that its control then shows what was typed."""

    def __init__(self, page, editor, seed):
        self.page = page
        self.draft = editor.sessions[""].document.draft
        self.random = random.Random(seed)
        self.names = 0
        self.accepted = 0

    @property
    def scenario(self):
        return self.draft.scenario

    def step(self):
        steps = [self.depart, self.weight, self.stay, self.stop, self.cell, self.rename, self.station, self.nudge]
        steps += [self.add if len(self.scenario.trains) < 14 else self.remove, self.copy_or_remove, self.nonsense]
        before = self.draft.text
        self.random.choice([*steps, self.history])()
        answered(self.page)
        self.accepted += self.draft.text != before
        self.check_screen()

    def check_screen(self):
        """It is held against the text, read afresh."""
        scenario = railsim.Draft(text=self.draft.text, beside=self.draft.path).scenario
        screen = self.page.evaluate(SCREEN)
        clock = scenario.notation.clock
        trains = [[each.id, f"{each.route[0]} → {each.route[-1]}", clock(each.depart)] for each in scenario.trains]
        assert sorted(screen["trains"]) == sorted(trains)
        if train := scenario.train.get(screen["picked"]):
            assert screen["calls"] == [[*call] for call in zip(train.route, train.stands, strict=True)]
        if screen["view"] == "line":
            assert [name for name, _ in screen["stations"]] == [*scenario.station]
            assert all(km is None or float(km) == scenario.station[name].km for name, km in screen["stations"])

    def train(self):
        train = self.random.choice(self.scenario.trains)
        pick(self.page, train.id)
        alone = self.page.locator("#form [name=alone]")
        if alone.count():
            alone.set_checked(self.random.random() < 0.3)
        return train

    def typed(self, control, text):
        """Tells whether it was taken. If not, it still shows, and nothing has changed."""
        before = self.draft.text, self.draft.history
        type_over(control, text + "\t")
        answered(self.page)
        expect(control).to_have_value(text)
        if not control.get_attribute("aria-invalid"):
            return True
        assert (self.draft.text, self.draft.history) == before
        control.press("Escape")
        return False

    def depart(self):
        train = self.train()
        time = max(0, train.depart // 60 + self.random.randint(-20, 20)) * 60
        if self.typed(field(self.page, "depart"), self.scenario.notation.clock(time)):
            assert self.scenario.train[train.id].depart == time

    def weight(self):
        train = self.train()
        field(self.page, "weight").evaluate("(input) => (input.closest('details').open = true)")
        weight = self.random.randint(1, 9)
        assert self.typed(field(self.page, "weight"), str(weight)) and self.scenario.train[train.id].weight == weight

    def call(self, train):
        return self.random.randrange(1, len(train.run)) if len(train.run) > 1 else None

    def stay(self):
        if call := self.call(self.train()):
            self.typed(call_field(self.page, call, "stay"), span(30 * self.random.randint(1, 8)))

    def stop(self):
        if call := self.call(train := self.train()):
            call_field(self.page, call, "stops").click()
            answered(self.page)
            is_refused = self.page.locator("#form .refused").count()
            assert is_refused or self.scenario.train[train.id].stands[call] != train.stands[call]

    def cell(self):
        show(self.page, "timetable")
        train = self.train()
        place = self.page.locator("#timetable .column.picked [role=gridcell]:not(.none)").last
        text = self.scenario.notation.clock((train.alone[-1][0] // 60 + self.random.randint(1, 9)) * 60)
        place.click()
        self.page.keyboard.type(text + "\n")
        answered(self.page)
        if self.page.locator(".cell-message").is_hidden():
            expect(place.locator("span").first).to_have_text(text)
            assert self.scenario.notation.clock(self.scenario.train[train.id].due) == text
        assert cell(self.page, train.id, 0).count()

    def name(self):
        self.names += 1
        return self.random.choice(["No. {}, slow", "#{}", "駅　{}", "X{}"]).format(self.names)

    def rename(self):
        self.train()
        assert self.typed(field(self.page, "id"), self.name())

    def station(self):
        show(self.page, "line")
        number = self.random.randrange(len(self.scenario.stations))
        station = self.scenario.stations[number]
        row = self.page.locator("#line .of-stations").nth(number)
        if self.random.random() < 0.5:
            assert self.typed(row.locator("[name=name]"), self.name())
        elif self.typed(row.locator("[name=km]"), km := f"{station.km + self.random.choice([-0.5, 0.25, 0.5]):g}"):
            assert self.scenario.stations[number].km == float(km)

    def nudge(self):
        train = self.train()
        self.page.locator("#train-rows .picked").press("Shift+ArrowRight")
        answered(self.page)
        assert self.scenario.train[train.id].depart == train.depart + 300

    def add(self):
        button(self.page, "Add train").click()
        expect(self.page.locator("#form h2")).to_have_text("New train")
        origin, destination = self.random.sample([*self.scenario.station], 2)
        field(self.page, "from").select_option(origin)
        field(self.page, "to").select_option(destination)
        type_over(field(self.page, "depart"), f"{self.random.randint(5, 22)}\n")
        expect(self.page.locator("#form h2")).to_contain_text("Train ")
        assert (self.scenario.trains[-1].route[0], self.scenario.trains[-1].route[-1]) == (origin, destination)

    def remove(self):
        train = self.train()
        button(self.page, "Remove").click()
        answered(self.page)
        assert train.id not in self.scenario.train

    def copy_or_remove(self):
        if len(self.scenario.trains) > 4 and self.random.random() < 0.5:
            self.remove()
        else:
            self.train()
            button(self.page, "Copy").click()

    def nonsense(self):
        self.train()
        path = self.random.choice(["depart", "arrive", "repeat.every"])
        assert not self.typed(field(self.page, path), self.random.choice(["x", "8:99", "[1]", "a: b"]))

    def history(self):
        for name in self.random.choice([["Undo"], ["Undo", "Redo"]]):
            if button(self.page, name).is_enabled():
                button(self.page, name).click()
                answered(self.page)


@pytest.mark.parametrize(
    ("example", "seed", "steps"),
    [
        (None, 1, 24),
        pytest.param(None, 2, 300, marks=pytest.mark.thorough),
        pytest.param("coast", 3, 300, marks=pytest.mark.thorough),
    ],
)
def test_the_screen_is_the_file_after_each_edit_and_undoing_all_gives_the_first_bytes(
    serve, visit, write, line, tmp_path, no_search, example, seed, steps
):
    path = railsim.example(example, tmp_path) if example else write(line)
    first = path.read_bytes()
    editor = serve(path)
    walk = Walk(page := visit(editor, ready="#train-rows .row"), editor, seed)
    for _ in range(steps):
        walk.step()
    assert walk.accepted > steps / 2
    button(page, "Save").click()
    answered(page)
    assert path.read_text("utf-8") == walk.draft.text
    for _ in range(walk.draft.history[0]):
        page.keyboard.press("Control+z")
    page.keyboard.press("Control+s")
    answered(page)
    assert path.read_bytes() == first
