"""The cells of the timetable, and of a train's calls in its form."""

import pytest

from tests.editor.test_edits import TIMETABLED
from tests.support import seconds

pytestmark = pytest.mark.usefixtures("no_search")


def written(desk, train):
    return [(call["arrive"], call["depart"], call["stops"]) for call in desk.form("trains", train)["calls"]]


def test_a_sheet_has_the_written_and_the_planned_times_of_each_call(desk):
    own = desk()
    down, up = own.state(timetable=True)["picture"]["timetable"]
    passes = own.session.run().calls["Up"][1].depart
    assert (down["title"], [column["train"] for column in down["columns"]]) == ("Alder to Elm", ["Down-1", "Down-2"])
    assert down["columns"][1]["calls"][0] == ("", "09:00", True, (None, seconds("9:00"), True))
    assert up["columns"][0]["calls"][1] == ("", "", False, (passes, passes, False))


def test_a_time_makes_a_stop_and_one_in_brackets_a_passing_time(desk):
    own = desk()
    own.cell("Down-2", 1, "depart", "912")
    own.cell("Down-2", 3, "depart", "(9.32)")
    assert "stops: [{at: Birch, depart: 08:12}, {at: Dale, depart: 08:32, pass: true}]" in own.text
    own.cell("Down-1", 3, "depart", "8:33")
    assert written(own, "Down-1")[1:4] == [("", "08:12", True), ("", "", False), ("", "(08:33)", False)]


def test_a_stop_is_made_and_dropped_without_a_trace(desk, line):
    own = desk()
    assert own.cell("Up", 2, "stops", "true")["said"] == "Up now stops at Cedar. A new stop takes 30s."
    assert own.form("trains", "Up")["calls"][2]["stay"] == "30s"
    own.cell("Up", 2, "depart", "pass")
    assert own.text == line


def test_a_stay_is_measured_on_the_written_times_and_not_on_the_plan(desk):
    own = desk(TIMETABLED.replace("{at: B, depart: 8:10}", "{at: B, arrive: 8:10, depart: 8:13}"))
    assert own.session.run().calls["Down"][1].arrive == seconds("8:09")
    own.cell("Down", 1, "stay", "4m")
    assert written(own, "Down")[:3] == [("", "08:00", True), ("08:10", "08:14", True), ("", "08:26", True)]


def test_a_longer_stay_at_a_meet_never_brings_the_arrival_forward(desk):
    own = desk()
    own.cell("Down-1", 2, "stay", "1m")  # the plan has it wait there for four
    assert own.scenario.train["Down-1"].due == seconds("8:42")


def test_a_time_after_midnight_belongs_to_the_night_of_its_train(desk, line):
    own = desk(line.replace("08:03, arrive: 08:43", "23:45"))
    own.cell("Up", 4, "arrive", "0030")
    assert own.scenario.train["Up"].due == seconds("24:30")


def test_pasted_cells_are_one_edit_and_one_mistake_refuses_them_all(desk, line):
    own = desk()
    times = {"Down-1": "08:11", "Down-2": "09:14", "Up": "8:14"}
    cells = [{"train": train, "call": 1, "key": "depart", "text": text} for train, text in times.items()]
    wrong = [*cells[:2], cells[2] | {"text": "soon"}]
    assert "Up at Dale" in own.refusal(own.do, "cells", cells=wrong, pasted=True)[1]
    assert "apart from the rest of the service: Down-2" in own.do("cells", cells=cells, pasted=True)["said"]
    assert [written(own, train)[1][1] for train in times] == ["08:11", "09:14", "08:14"]
    own.do("undo")
    assert own.text == line


def test_a_cell_of_a_route_that_has_changed_is_refused(desk):
    own = desk()
    own.fill("trains", "Up", **{"from": "Dale"})
    cell = {"train": "Up", "call": 1, "station": "Dale", "key": "depart", "text": "8:30"}
    assert "has changed meanwhile" in own.refusal(own.do, "cells", cells=[cell])[1]


def test_a_cell_says_that_it_moves_a_whole_service_and_that_a_time_cannot_be_kept(desk):
    own = desk()
    assert own.cell("Down-2", 0, "depart", "8:30")["said"] == "All 2 trains of Down move 30m earlier."
    assert own.cell("Up", 4, "arrive", "8:20")["said"].startswith("Up cannot reach Alder before 08:43.")


def test_a_vehicle_that_becomes_too_late_for_its_next_train_is_named(desk):
    own = desk()
    keys = {"id": "Local", "from": "Alder", "to": "Cedar", "depart": "10", "repeat.every": "2h", "repeat.count": "3"}
    own.fill("trains", **keys, **{"return": "true"})
    said = own.cell("Local-1", 1, "depart", "10:20")["said"]
    assert "Local-1 is now too late for Local back-1, and works Local back-2 instead." in said
    assert "That takes 1 vehicle more." in said


def test_a_column_names_the_ends_of_its_train_that_are_not_in_its_sheet(desk):
    own = desk()
    own.fill("stations", name="Quarry", km="14", where='["Birch"]')
    own.fill("trains", id="Stone", depart="12", **{"from": "Alder", "to": "Quarry"})
    sheets = own.state(timetable=True)["picture"]["timetable"]
    remarks = [(column["train"], column["beyond"]) for sheet in sheets for column in sheet["columns"]]
    assert sorted(each for each in remarks if each[1]) == [("Stone", "from Alder"), ("Stone", "to Quarry")]
