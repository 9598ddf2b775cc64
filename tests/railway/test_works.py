"""Either track of a double section, closures of one track, and slow orders."""

import json

import pytest

import railsim
from tests.support import CASES, assert_rules_kept, case, every_run, replayed, seconds, thorough, works_text

OPTIMA = json.loads((CASES / "works" / "optimal.json").read_text())
NAMES = [thorough(name) if name in ("junction-1", "junction-2") else name for name in OPTIMA]
SLOW = """
defaults: {speed: 60}
stations: [{name: A, km: 0}, {name: B, km: 10}]
sections: [{between: [A, B], tracks: 2}]
trains:
- {id: Before, from: A, to: B, depart: 08:59}
- {id: During, from: A, to: B, depart: 10:00}
- {id: Back, from: B, to: A, depart: 10:00}
closures: [{between: [A, B], speed: 30, from: 09:00, to: 11:00}]
"""


def lines(run):
    return {train: calls[0].line for train, calls in run.calls.items()}


@pytest.mark.parametrize("name", NAMES)
def test_search_and_exact_reach_the_optimum_and_all_keep_the_rules(name, tmp_path):
    scenario = case(f"works/{name}")
    best, proof = railsim.run(scenario, iterations=20_000, workers=1), railsim.run(scenario, "exact", workers=1)
    assert (best.objective_value, proof.objective_value, proof.source.optimal) == (OPTIMA[name], OPTIMA[name], True)
    for run in every_run(scenario):
        assert_rules_kept(run)
    assert replayed(best, tmp_path).calls == best.calls
    delays = {scenario.trains[0].id: 420}
    for dispatch in ("keep-order", "first-come", "replan"):
        assert_rules_kept(railsim.simulate(scenario, best, dispatch=dispatch, delays=delays), delays)


@pytest.mark.parametrize("name", NAMES)
def test_both_exports_have_the_same_optimum(name, tmp_path):
    for file, to in (("line.yaml", "yaml"), ("line.json", "displib")):
        railsim.export(case(f"works/{name}"), tmp_path / file, to=to)
        assert railsim.run(railsim.read(tmp_path / file), "exact", workers=1).objective_value == OPTIMA[name]


def test_trains_share_the_open_track_while_the_other_is_closed():
    run = railsim.run(case("works/one-track-closed"), "exact")
    assert lines(run) == {"E": 2, "W": 2, "E2": 2}
    assert [calls[0].goes for calls in run.calls.values()] == [*map(seconds, ("10:30", "10:41", "10:52"))]
    assert [call["line"] for call in run.as_json()["trains"][0]["calls"]] == [2, None]


@pytest.mark.parametrize(
    ("depart", "leaves", "line"), [("9:48", "9:48", 1), ("9:55", "9:55", 2), ("15:01", "15:01", 1)]
)
def test_the_other_track_is_open_from_just_before_a_closure_until_its_end(read, depart, leaves, line):
    text = works_text("one-track-closed").replace("10:30", depart).replace("10:35", "18:00").replace("10:50", "19:00")
    first = railsim.run(read(text), iterations=200).calls["E"][0]
    assert (first.goes, first.line) == (seconds(leaves), line)


def test_a_planned_move_by_the_other_track_takes_place_after_the_closure_too():
    scenario = case("works/one-track-closed")
    run = railsim.simulate(scenario, railsim.plan(scenario, "exact"), delays={"E2": "5h"})
    assert (run.calls["E2"][0].goes, run.calls["E2"][0].line) == (seconds("15:50"), 2)


def test_a_train_keeps_to_its_own_track_where_that_delays_nobody(read):
    assert lines(railsim.run(case("works/reversible"), "exact")) == {"Slow": 1, "Fast": 2, "W": 2}
    for method in ("search", "exact"):
        run = railsim.run(read(works_text("reversible").replace("08:05", "09:05")), method, iterations=500)
        assert lines(run) == {"Slow": 1, "Fast": 1, "W": 2}


@pytest.mark.parametrize(
    ("keys", "minutes"),
    [("", [10, 20, 20]), ("km: [2, 4], ", [10, 12, 12]), ("track: 2, ", [10, 10, 20])],
)
def test_a_slow_order_slows_the_trains_that_are_planned_to_enter_in_its_time(read, keys, minutes):
    run = railsim.run(read(SLOW.replace("speed: 30", f"{keys}speed: 30")), "srt")
    assert [(calls[1].comes - calls[0].goes) / 60 for calls in run.calls.values()] == minutes


def test_a_slow_order_makes_no_train_faster(read):
    assert read(SLOW.replace("speed: 30", "speed: 100")).train["During"].run == (600,)


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("one-track-closed", "B], tracks: 2", "B]", 9, "single"),
        ("one-track-closed", "track: 1", "track: 3", 9, "track"),
        ("reversible", "B], tracks: 2", "B]", 4, "only double track"),
    ],
)
def test_a_second_track_that_is_not_there_is_refused(read, name, old, new, line, cause):
    with pytest.raises(railsim.InputError, match=f"line.yaml:{line}: .*{cause}"):
        read(works_text(name).replace(old, new))


def test_the_other_track_is_open_to_a_train_whose_headway_would_reach_into_the_closure(read):
    text = """
    stations: [{name: A}, {name: B}]
    sections: [{between: [A, B], tracks: 2, run: 10m, headway: 2m}]
    trains: [{id: T, from: A, to: B, depart: 07:49}]
    closures: [{between: [A, B], track: 1, from: 08:00, to: 09:00}]
    """
    first, _ = railsim.run(read(text), iterations=50, workers=1).calls["T"]
    assert (first.goes, first.line) == (7 * 3600 + 49 * 60, 2)
