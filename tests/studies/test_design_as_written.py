"""The file that `design` writes says all of the timetable, and its verdicts are about the railway."""

import pytest
from hypothesis import assume, given, note, reject, settings
from hypothesis import strategies as st

import railsim
from railsim.results.calls import Call
from railsim.results.difference import Record
from railsim.studies.carrying import Earlier, carry
from tests.clock import ticking
from tests.random_designs import CrowdedAuthor
from tests.support import CASES, assert_rules_kept, from_text, seconds, thorough


def design(text, **options):
    return railsim.design(railsim.Draft(text=text, quiet=True), workers=1, **options)


def assert_it_runs_as_written(result):
    assert result.feasible, result.problems
    scenario = from_text(result.text)
    assert railsim.check(scenario).conflicts == []
    first_come = railsim.simulate(scenario)
    assert (first_come.total_tardiness, first_come.stop_tardiness) == (0, 0)


OTHER_TRACK = """
defaults: {speed: 60, headway: 1m}
stations: [{name: A, km: 0}, {name: B, km: 10}]
sections: [{between: [A, B], tracks: 2, reversible: true}]
trains:
- {id: R, from: A, to: B, depart: 06:00..06:02}
- {id: S, from: A, to: B, depart: 06:03..06:05}
"""
TRACK_STILL_TAKEN = """
defaults: {speed: 100, headway: 1m, turnround: 5m, dwell: 30s}
stations: [{name: A, km: 0, tracks: 3}, {name: B, km: 4}, {name: C, km: 12}, {name: D, km: 19}, {name: E, km: 22}]
sections: [{between: [A, B], tracks: 2}, {between: [B, C]}, {between: [C, D]}, {between: [D, E]}]
trains:
- {id: Down, from: A, to: E, depart: 06:15..06:20, repeat: {every: 20m, count: 2}}
- {id: Up, from: E, to: A, depart: 06:00..06:10, repeat: {every: 20m, count: 2}, stops: all, next: Down}
"""
BOTH_PASS_AT_THE_LOOP = """
defaults: {accelerate: 20s}
stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
trains:
- {id: Down, route: [A, B, C], run: [580s, 10], depart: 06:00..06:01}
- {id: Up, route: [C, B, A], run: [580s, 10], depart: 06:00..06:01}
"""
ANOTHER_VEHICLE_LEAVES = """
defaults: {headway: 1m}
stations: [{name: A}, {name: B}]
trains:
- {id: Down, route: [A, B], run: [290s], depart: 06:00, arrive: 06:06, repeat: {every: 20m, count: 3}, next: Up}
- {id: Up, route: [B, A], run: [5], depart: 06:25..06:30, repeat: {every: 20m, count: 3}}
- {id: Goods, route: [B, A], run: [5], depart: 06:06}
"""
SLOW_ORDER_FOR_ONE = """
defaults: {speed: 60, headway: 30s}
stations: [{name: A, km: 0}, {name: B, km: 5, tracks: 2}, {name: C, km: 10, tracks: 2}, {name: D, km: 20}]
trains:
- {id: Down, from: A, to: D, depart: 06:00..06:01, repeat: {every: 1h, count: 2}}
- {id: Goods, from: C, to: B, depart: 06:03..06:04}
closures: [{between: [A, B], from: 06:50, to: 08:00, speed: 30}]
"""
ADDED_STOP_CHANGES_THE_TIMES = """
defaults: {speed: 100, headway: 1m, acceleration: 0.1, deceleration: 0.3}
stations: [{name: A, km: 0}, {name: B, km: 8, tracks: 2}, {name: C, km: 9, tracks: 2}, {name: D, km: 15}]
sections: [{between: [A, B], blocks: 2}, {between: [B, C]}, {between: [C, D], blocks: 3}]
trains:
- {id: Down, from: A, to: D, depart: 06:00..06:01, stops: [{at: C, must_pass: true}]}
- {id: Up, from: D, to: A, depart: 06:00..06:01, weight: 9}
- {id: Next, from: C, to: D, depart: 06:10..06:20, arrive: 06:15..06:30, acceleration: 1}
"""
SLOWER_THAN_A_SLOW_ORDER = """
defaults: {speed: 60}
stations: [{name: A, km: 0}, {name: B, km: 10, separation: 3m}, {name: C, km: 20}]
trains:
- {id: East, from: A, to: B, depart: 08:02, arrive: 08:12}
- {id: West, from: C, to: B, depart: 08:00..08:01}
closures: [{between: [B, C], from: 07:00, to: 09:00, speed: 30, km: [12, 14]}]
"""
LONG_WAITS = """
defaults: {speed: 100, headway: 30s, turnround: 5m, accelerate: 30s, brake: 20s}
stations:
- {name: A, km: 0, tracks: 2}
- {name: B, km: 10, tracks: 2}
- {name: C, km: 21, tracks: 2, separation: 2m}
- {name: D, km: 25, halt: true}
- {name: E, km: 32, tracks: 2}
sections: [{between: [A, B]}, {between: [B, C], tracks: 2}, {between: [C, D]}, {between: [D, E]}]
trains:
- {id: Down, from: E, to: A, depart: 06:11..06:16, repeat: {every: 30m, count: 8}, next: Up}
- {id: Up, from: A, to: E, depart: 06:17..06:27, repeat: {every: 30m, count: 8}, next: Down}
- {id: G, from: A, to: E, speed: 50, depart: 07:00..08:00}
"""


@pytest.mark.parametrize(
    ("text", "buffer"),
    [
        pytest.param(OTHER_TRACK, 0, id="the other track"),
        pytest.param(TRACK_STILL_TAKEN, 0, id="a track that is still taken"),
        pytest.param(BOTH_PASS_AT_THE_LOOP, 0, id="no headway"),
        pytest.param(ANOTHER_VEHICLE_LEAVES, 0, id="the headway to another vehicle"),
        pytest.param(SLOW_ORDER_FOR_ONE, 0, id="a slow order"),
        pytest.param(SLOWER_THAN_A_SLOW_ORDER, 0, id="slower than a slow order"),
        pytest.param(ADDED_STOP_CHANGES_THE_TIMES, 0, id="computed times"),
        pytest.param(LONG_WAITS, "1m", id="long waits", marks=pytest.mark.thorough),
    ],
)
def test_check_and_first_come_accept_the_file(text, buffer):
    assert_it_runs_as_written(design(text, buffer=buffer))


def test_a_train_that_must_run_slower_before_a_stop_gets_that_running_time():
    result = design("""
    stations: [{name: A}, {name: B, separation: 3m}, {name: C}]
    trains:
    - {id: East, route: [A, B], run: [10], depart: 08:00, arrive: 08:10}
    - {id: West, route: [C, B], run: [10], depart: 08:00..08:01}
    """)
    assert_it_runs_as_written(result)
    assert result.entries[1] == ("West", seconds("8:01"), seconds("8:13"), 720, 600)
    assert from_text(result.text).train["West"].run == (720,)
    assert "West must run slower before a stop" in " ".join(result.notes)


def test_times_that_go_backwards_at_a_halt_still_give_a_plan_of_this_line():
    scenario = from_text("""
    stations: [{name: A}, {name: H, halt: true}, {name: B}]
    trains: [{id: Goods, route: [A, H, B], run: [5, 5], depart: 0}]
    """)
    calls = [Call("A", 0, 0, None), Call("H", 302, 300, None), Call("B", 290, 290, None)]
    plan = carry(Earlier(record=Record({"Goods": calls}, {}, {}, None)), scenario.problem)
    assert railsim.simulate(scenario, plan).total_tardiness == 0


@given(st.randoms(use_true_random=True), st.sampled_from([0, "1m"]))
@settings(max_examples=settings().max_examples // 4)
def test_whatever_is_designed_has_no_conflict_and_runs_on_time(chance, buffer):
    """Slow orders and closures are left out: beside those, trains may have to be held, and the design says so."""
    try:
        draft = railsim.Draft(CrowdedAuthor(chance).file() | {"closures": None}, quiet=True)
        note(draft.text)
        result = railsim.design(draft, workers=1, buffer=buffer, time_limit=2)
    except railsim.InputError:
        reject()
    assert not any("does not run on time" in problem for problem in result.problems)
    assume(result.feasible and len(result.entries) == len(draft.spec.trains))
    assert railsim.check(from_text(result.text)).conflicts == []
    assert result.run.total_tardiness == 0


def test_a_change_is_no_longer_than_its_range_though_the_arrival_is_rounded():
    result = design("""
    stations: [{name: A}, {name: B}, {name: C}]
    trains:
    - {id: In, route: [A, B], run: [588s], depart: 08:00..08:30}
    - {id: Out, route: [B, C], run: [10], depart: 08:25..08:26}
    - {id: Goods, route: [B, A], run: [50], depart: 08:10:30}
    connections: [{from: In, to: Out, at: B, change: 3m..15m}]
    """)
    assert result.run.calls["Out"][0].goes - result.run.calls["In"][1].comes == 882
    assert next(table for table in result.tables() if table.title == "Connections").rows == [("B", "In", "Out", 870)]


def test_a_connection_is_designed_for_the_call_that_it_names():
    text = """
    stations: [{name: A}, {name: B}, {name: C}, {name: D}]
    sections: [{between: [A, B]}, {between: [B, C]}, {between: [B, D]}]
    trains:
    - {id: Round, route: [A, B, C, B, A], run: [10, 10, 10, 10], depart: 08:00, stops: all, dwell: 1m}
    - {id: Branch, route: [B, D], run: [5], depart: 08:00..09:00}
    connections: [{from: Round, to: Branch, at: B, change: 3m..3m, from_call: CALL}]
    """
    assert [design(text.replace("CALL", call)).entries[1].depart for call in "12"] == [*map(seconds, ("8:13", "8:35"))]


def test_it_says_when_only_the_rounding_is_in_the_way():
    text = """
    stations: [{name: A}, {name: B}]
    trains:
    - {id: Down, route: [A, B], run: [910s], depart: 06:00..06:30, repeat: {every: 30m, count: 12}}
    - {id: Up, route: [B, A], run: [880s], depart: 06:00..06:30, repeat: {every: 30m, count: 12}}
    """
    result = design(text)
    assert (result.feasible, result.as_json()["infeasible"]) == (False, True)
    assert result.notes[-1].endswith("with `--round 15s` there is a timetable.")
    assert design(text, round="15s").feasible


TRACKS_IN_TURN = """
defaults: {headway: 1m, speed: 60, turnround: 12m}
stations: [{name: A, km: 0, tracks: 2}, {name: B, km: 10, tracks: 2}]
trains:
- {id: Down, from: A, to: B, depart: 06:00..06:30, repeat: {every: 30m, count: 12}, next: Up}
- {id: Up, from: B, to: A, depart: 06:00..06:30, repeat: {every: 30m, count: 12}, next: Down}
"""


def test_vehicles_that_stay_longer_than_the_interval_take_the_tracks_in_turn(cli, write, tmp_path):
    """With two vehicles, one would have 8 minutes to turn. Three stand for 70 minutes in all, so one for over 30."""
    done = cli("design", write(TRACKS_IN_TURN), "--build", "--out", "out", "--json", "--workers", "1")
    assert (done.status, done.json["vehicles"], done.json["optimal"]) == (0, 3, True)
    timed = railsim.read(tmp_path / "out" / "scenario.yaml")
    assert not railsim.check(timed).conflicts and not timed.sections[0].double
    assert "in turn" in (tmp_path / "out" / "report.html").read_text()
    built = railsim.read(tmp_path / "out" / "built.yaml")
    assert built.sections[0].double and not built.has_ranges and not railsim.check(built).conflicts
    assert (tmp_path / "out" / "changes.csv").read_text().splitlines()[1] == "double track A–B,2,14400,True"


@pytest.mark.parametrize(("tracks", "is_feasible"), [("2", False), ("3", True), ("[400, 400, 50]", False)])
def test_a_stay_of_over_two_intervals_takes_three_tracks_that_are_long_enough(tracks, is_feasible):
    text = TRACKS_IN_TURN.replace("km: 10, tracks: 2", f"km: 10, tracks: {tracks}")
    result = design(text.replace("next: Up", "next: Up, turnround: 65m").replace("next:", "length: 99, next:"))
    assert (result.feasible, result.proven) == (is_feasible, not is_feasible)
    if is_feasible:
        assert_rules_kept(result.run)
        assert {result.run.calls[train.id][-1].track for train in result.trains_of("Down")} == {1, 2, 3}


def test_tracks_are_named_where_they_need_not_be_taken_in_turn():
    result = design(TRACKS_IN_TURN.replace("turnround: 12m", "turnround: 3m"))
    assert all(stop.track for name in ("Down", "Up") for stop in result.scenario.named_train(name).stops)


def test_it_says_that_tracks_in_turn_on_the_way_might_do():
    result = design("""
    stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
    trains:
    - {id: Down, route: [A, B, C], run: [6, 6], stops: [{at: B, dwell: 40m}], depart: 06:00..06:30,
       repeat: {every: 30m, count: 4}}
    """)
    assert result.proven and "at B in turn, there might be a timetable on the line as it is" in result.restriction


def test_iterations_give_the_same_design_whatever_the_clock(monkeypatch):
    texts = set()
    for step in (1e-6, 1e3):
        monkeypatch.setattr("railsim.planning.budget.time.monotonic", ticking(step))
        texts.add(railsim.design(CASES / "design" / "off-centre.yaml", iterations=1000).text)
    assert len(texts) == 1 and "" not in texts


@pytest.mark.parametrize(("old", "new"), [("tracks: 2", "tracks: 1"), thorough("km: 10", "km: 20")])
def test_where_the_railway_is_in_the_way_there_is_no_timetable(old, new):
    result = design(TRACKS_IN_TURN.replace(old, new))
    assert (result.proven, result.restriction) == (True, "")


def test_two_overlong_trains_do_not_change_places_in_one_second():
    result = design("""
    stations: [{name: A}, {name: B, tracks: [200, 200]}, {name: C}]
    trains:
    - {id: Down, route: [A, B, C], run: [6, 6], length: 250, depart: 06:26..06:31}
    - {id: Up, route: [C, B, A], run: [6, 6], length: 250, depart: 06:21..06:26}
    """)
    assert not result.feasible and "cannot run" in result.problems[0]


def test_a_reversal_that_gets_a_time_does_not_get_the_usual_dwell():
    result = design("""
    defaults: {dwell: 2m, reverse: 30s}
    stations: [{name: A}, {name: B}]
    trains: [{id: T, route: [A, B, A], run: [6, 6], depart: 06:00..06:30}]
    """)
    assert result.entries[0].journey == 750
