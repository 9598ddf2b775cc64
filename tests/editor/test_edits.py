import pytest

import railsim
from railsim.editor.planner import first_run
from railsim.railway.edits.building import KINDS, built, candidates, edits_for
from railsim.studies.carrying import Earlier
from tests.editor.conftest import SHORT_LOOP
from tests.support import ROOT, seconds

TIMETABLED = """
defaults: {headway: 1m}
stations: [{name: A, tracks: 2}, {name: B, tracks: 2}, {name: C, tracks: 2}, {name: D, tracks: 2}, {name: E, tracks: 2}]
trains:
  - {id: Down, route: [A, B, C, D, E], run: [9, 9, 9, 9], depart: 8:00, arrive: 8:44,
     stops: [{at: B, depart: 8:10}, {at: C, depart: 8:25}, {at: D, depart: 8:35}]}
  - {id: Up, route: [E, D, C, B, A], run: [9, 9, 9, 9], depart: 8:05, arrive: 8:44,
     stops: [{at: D, depart: 8:15}, {at: C, depart: 8:25}, {at: B, depart: 8:35}]}
"""


def meeting_places(desk):
    return [meet.station for meet in desk.session.run().meets]


def test_an_edit_tells_who_gained_and_an_undo_brings_back_the_very_plan(desk):
    own = desk()
    assert own.cost == 180  # Down-1 waits at Cedar from 08:20 until 08:24
    before = own.state()["picture"]["diagram"]["trains"]
    own.do("shift", train="Down-2", by=120)
    assert own.cost == 60
    picture = own.state()["picture"]
    assert picture["change"]["trains"] == [{"train": "Down-1", "before": 180, "after": 60}]
    assert picture["diagram"]["before"][0][0] == (seconds("8:00"), 0)
    own.do("undo")
    assert own.state()["picture"]["diagram"]["trains"] == before


def test_a_better_plan_follows_the_first(desk, monkeypatch):
    monkeypatch.setattr("railsim.editor.planner._SMALL", 0)
    own = desk()
    assert own.cost == 180
    monkeypatch.setattr("railsim.editor.planner._STEPS", 0)
    own.do("shift", train="Up", by=2400)  # the first plan keeps the order, so Down-1 waits at Cedar for 44 minutes
    assert own.cost == railsim.run(own.scenario, "exact").objective_value < 2400


def test_a_stop_becomes_as_long_as_it_is_dragged_and_later_times_follow(desk):
    own = desk(TIMETABLED)
    own.do("stay", train="Down", call=2, by=120)
    assert (
        "arrive: 8:46,\n     stops: [{at: B, depart: 8:10}, {at: C, depart: 8:27}, {at: D, depart: 8:37}]" in own.text
    )
    own.do("stay", train="Down", call=2, by=-3600)
    assert own.session.run().calls["Down"][2].comes == own.scenario.train["Down"].stops[2].depart
    with pytest.raises(railsim.InputError, match="only stay longer at a station on its way"):
        own.do("stay", train="Down", call=4, by=60)


def test_a_meet_goes_there_and_back_and_leaves_no_stop_behind(desk, line):
    own = desk()
    own.do("meet", trains=["Down-1", "Up"], at="Cedar", to="Birch", alone=True)
    assert "stops: [{at: Birch, depart: 08:34, public: false}]" in own.text
    assert own.cost and meeting_places(own) == ["Birch"]
    own.do("meet", trains=["Down-1", "Up"], at="Birch", to="Cedar", alone=True)
    assert "Birch, depart" not in own.text and "stops: [{at: Cedar, depart: 08:24, public: false}]" in own.text
    assert own.cost == 180 and meeting_places(own) == ["Cedar"]


def test_a_stop_for_passengers_stays_when_a_meet_leaves_it(desk, line):
    own = desk(line.replace("weight: 2", "weight: 2, stops: [{at: Cedar, depart: 08:26}]"))
    said = own.do("meet", trains=["Down-1", "Up"], at="Cedar", to="Birch")["said"]
    assert "Up still stops at Cedar, but no longer waits there. All 2 trains of Down change." in said
    assert own.scenario.train["Up"].public_calls == [0, 2, 4]
    assert own.scenario.train["Down-2"].public_calls == [0, 4]


@pytest.mark.parametrize("station", ["B", "D"])
def test_a_timetable_with_all_its_times_still_keeps_them_after_a_meet_has_moved(desk, station):
    own = desk(TIMETABLED)
    own.do("meet", trains=["Down", "Up"], at="C", to=station)
    assert (own.cost, own.session.run().stop_tardiness, meeting_places(own)) == (0, 0, [station])
    assert not railsim.check(own.scenario).conflicts


def test_a_meet_that_cannot_be_there_is_refused_and_changes_nothing(desk):
    own = desk(SHORT_LOOP)
    for station, cause in (("Dale", "Dale has no loop"), ("Birch", "too short"), ("Elm", "Down-1 ends at Elm")):
        assert cause in own.refusal(own.do, "meet", trains=["Down-1", "Up"], at="Cedar", to=station)[1]


def test_a_closure_that_has_changed_meanwhile_is_not_hit_by_a_page_that_is_behind(desk):
    own = desk()
    first = own.do("close", between=["Alder", "Cedar"], start=seconds("7:00"), end=seconds("7:30"))["added"]
    own.do("close", between=["Birch", "Birch"], start=seconds("9:00"), end=seconds("9:30"))
    own.do("remove", thing=first)
    with pytest.raises(railsim.InputError, match="changed or removed meanwhile"):
        own.do("remove", thing=first)
    assert [tuple(work) for work in own.scenario.closed_tracks] == [("Birch", 2, seconds("9:00"), seconds("9:30"))]


def test_without_a_plan_the_trains_are_shown_as_written(desk, line):
    stuck = "  - {id: %s, from: %s, to: %s, start: {time: 7:00, between: [Alder, Birch]}}\n"
    own = desk(line + stuck % ("X", "Alder", "Elm") + stuck % ("Y", "Elm", "Alder"))
    picture = own.state(lambda state: not state["planning"])["picture"]
    assert picture["cost"] is None and "infeasible" in picture["problem"] and picture["conflicts"]
    own.do("remove", thing={"kind": "trains", "name": "Y"})
    assert own.cost == 180


def test_every_change_of_invest_is_written_as_it_was_valued():
    draft = railsim.Draft(ROOT / "scenarios" / "coast.yaml")
    changes = [*candidates(draft.scenario, KINDS)]
    assert {change.kind for change in changes} == set(KINDS)
    for change in changes:
        meant = built(draft.scenario, [change])
        draft.apply(edits_for([change]))
        assert draft.scenario == meant
        draft.undo()


def test_the_first_plan_of_a_large_day_is_mended_round_the_moved_train(monkeypatch, line):
    monkeypatch.setattr("railsim.editor.planner._SMALL", 0)
    draft = railsim.Draft(text=line)
    before = railsim.run(draft.scenario)
    draft.shift("Up", "40m")  # in the old order Down-1 would wait at Cedar for 44 minutes
    assert (
        first_run(draft.scenario, Earlier.of(before)).objective_value
        == railsim.run(draft.scenario, "exact").objective_value
    )


def test_the_wait_for_a_moved_meet_lasts_until_the_other_train_may_arrive(desk):
    own = desk("""
    defaults: {headway: 1m}
    stations: [{name: A}, {name: B, tracks: 2, separation: 4m}, {name: C, tracks: 2}, {name: D}]
    trains:
    - {id: East, route: [A, B, C, D], run: [10, 1, 10], depart: 08:00, weight: 3}
    - {id: West, route: [D, C, B, A], run: [10, 1, 10], depart: 08:01}
    """)
    said = own.do("meet", trains=["East", "West"], at="C", to="B")["said"]
    assert said == "East waits at B until 08:15. The journey grows for East from 21m to 26m."
