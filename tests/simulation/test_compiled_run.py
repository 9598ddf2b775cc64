"""The compiled engine does what the SimPy engine does under first-come, event for event."""

import json
import threading
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Closure
from railsim.railway.delays import Distribution, Disturbance
from railsim.railway.places import Kind
from railsim.simulation import compiled_run
from railsim.simulation.compiled_run import CompiledFirstCome
from railsim.simulation.engine import simulate
from railsim.simulation.first_come import FirstCome
from railsim.studies.stress.draws import disturbed, draw, slots_of
from tests.random_files import drafts
from tests.support import from_text, networks, problems, seconds

DELAYS = Disturbance(departure=Distribution("exp", (600,)), run=Distribution("exp", (120,)))


@pytest.fixture(autouse=True, scope="module")
def many_checkpoints():
    """So that a repetition of a small run does not go back to its beginning either."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiled_run, "_FEWEST_EVENTS", 2)
        yield


def assert_same_run(work, problem):
    timetable = simulate(problem, FirstCome)
    assert (work.events.tolist(), work.start.tolist()) == (timetable.events, timetable.starts)
    waits = [(op, work.start[op] - work.waited[op], work.waited_at[op], work.waited_for[op]) for op in work.events]
    assert [wait for wait in waits if work.waited[wait[0]]] == timetable.waits
    return timetable


def assert_the_compiled_run_is_the_engines(problem):
    engine = CompiledFirstCome(problem)
    timetable = assert_same_run(engine.run(), problem)
    assert not engine.has_given_up
    assert engine.plan == (None if timetable.stuck else Plan(tuple(timetable.events)))


@given(networks(trains=7, starts=True).map(lambda scenario: scenario.problem) | problems())
def test_it_equals_the_engine(problem):
    assert_the_compiled_run_is_the_engines(problem)


@given(drafts(), st.integers(0, 99))
def test_it_equals_the_engine_on_files_with_all_keys_day_after_day(draft, seed):
    problem, slots = draft.scenario.problem, slots_of(draft.scenario, DELAYS, {})
    assert_the_compiled_run_is_the_engines(problem)
    engine = CompiledFirstCome(problem, gets_delays=True)
    for day in (1, 2):
        draw(slots, seed, day, engine.work.duration, engine.work.earliest)
        assert_same_run(engine.run(), disturbed(problem, slots, seed, day))


@pytest.mark.parametrize("name", ["origA1-loops", "origA8-rules"])
def test_it_equals_the_engine_on_real_lines(data, name):
    assert_the_compiled_run_is_the_engines(railsim.read(data / "norway" / f"{name}.yaml").problem)


def test_it_equals_the_engine_in_a_jam_of_more_trains_than_a_word_has_bits():
    scenario = railsim.generate_line(60, 4, per_hour=60)
    block = next(n for n, place in enumerate(scenario.layout.place) if place.kind is Kind.BLOCK)
    start = min(train.depart for train in scenario.trains)
    closures = tuple(Closure(block, start + 3600 * hours, start + 3600 * hours + 600) for hours in range(1, 6))
    assert_the_compiled_run_is_the_engines(replace(scenario.problem, closures=closures))


def test_in_a_jam_a_way_out_is_sought_again_only_in_proportion_to_the_moves():
    problem = railsim.generate_line(80, 4, per_hour=60).problem
    engine = CompiledFirstCome(problem)
    events = len(engine.run().events)
    *_, retries = engine._engine.witness.counters
    assert engine.plan
    assert 1000 < retries <= 1001 + events // 4


def arrivals(problem):
    assert_the_compiled_run_is_the_engines(problem)
    starts = CompiledFirstCome(problem).run().start
    return [max(starts[list(goal.arrivals)]) for goal in problem.goals]


@pytest.mark.parametrize(("wait", "arrives"), [("always", "8:32"), ("20m", "8:32"), ("4m", "8:29")])
def test_a_train_waits_for_its_feeder_up_to_its_limit(read, wait, arrives):
    scenario = read(f"""
    stations: [{{name: A}}, {{name: B}}, {{name: C}}]
    trains:
    - {{id: Ahead, route: [A, B], run: [10], depart: 8:00}}
    - {{id: Feeder, route: [A, B], run: [10], depart: 8:01}}
    - {{id: Fed, route: [B, C], run: [10], depart: 8:15}}
    connections: [{{from: Feeder, to: Fed, at: B, change: 2m, wait: {wait}}}]
    """)
    assert arrivals(scenario.problem)[2] == seconds(arrives)


def test_a_train_that_a_closure_would_catch_while_it_waits_is_held_before_the_section(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 1}, {name: C}]
    trains:
    - {id: X, route: [A, B, C], run: [5, 5], depart: 8:00, stops: [{at: B, dwell: 20}]}
    - {id: Y, route: [A, B], run: [5], depart: 8:06}
    closures: [{between: [A, B], from: 8:15, to: 9:00}]
    """)
    assert arrivals(scenario.problem) == [seconds("8:30"), seconds("9:05")]


def test_a_train_goes_round_a_closed_track_only_while_the_closure_lasts(read):
    scenario = read("""
    stations: [{name: A}, {name: B}]
    sections: [{between: [A, B], tracks: 2}]
    trains:
    - {id: Round, route: [A, B], run: [30], depart: 8:40}
    - {id: Ahead, route: [A, B], run: [30], depart: 8:45}
    - {id: Behind, route: [A, B], run: [30], depart: 8:50}
    closures: [{between: [A, B], track: 1, from: 8:00, to: 9:00}]
    """)
    assert arrivals(scenario.problem) == [seconds("9:10"), seconds("9:30"), seconds("10:00")]


def test_a_train_is_held_at_its_stop_so_that_it_can_pass_where_it_must(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
    defaults: {accelerate: 30s, brake: 30s, pathing: 0s}
    trains:
    - {id: X, route: [B, C], run: [20], depart: 8:00}
    - {id: Y, route: [A, B, C], run: [10, 5], depart: 8:00, stops: [{at: B, must_pass: true}]}
    """)
    assert_the_compiled_run_is_the_engines(scenario.problem)
    timetable = simulate(scenario.problem, FirstCome)
    assert [timetable.lost_on(approach) for approach in scenario.problem.approaches] == [0]
    delayed = replace(scenario.problem, is_delayed=True)
    assert_the_compiled_run_is_the_engines(delayed)
    assert simulate(delayed, FirstCome).lost_on(delayed.approaches[0]) > 9 * 60


@given(st.randoms(use_true_random=True))
def test_it_equals_the_engine_where_trains_must_pass_and_some_cannot_be_held(chance):
    trains = []
    for number in range(6):
        route = list(chance.choice(["ABCDE", "EDCBA", "BCDE", "DCBA"]))
        time = f"8:{chance.randint(0, 30):02}"
        begins = f"depart: {time}" if number else f"start: {{time: {time}, between: {route[:2]}}}"
        stops = [{"at": name, "must_pass": True} for name in route[1:-1] if chance.random() < 0.6]
        run = [chance.randint(3, 9) for _ in route[1:]]
        trains.append(f"{{id: T{number}, route: {route}, run: {run}, {begins}, stops: {json.dumps(stops)}}}")
    scenario = from_text(f"""
stations: [{{name: A}}, {{name: B, tracks: 2}}, {{name: C, tracks: 2}}, {{name: D, tracks: 2}}, {{name: E}}]
defaults: {{accelerate: 30s, brake: 30s, pathing: 20s}}
closures: [{{between: [C, D], from: 8:35, to: 8:50}}]
trains: [{", ".join(trains)}]
""")
    assert_the_compiled_run_is_the_engines(scenario.problem)


@given(st.integers(0, 999))
def test_every_train_finishes_though_no_refusal_that_stands_is_ever_retried(seed):
    def without_retries(line):
        dispatcher = FirstCome(line)
        dispatcher.witness.counters[-1] = NEVER
        return dispatcher

    assert simulate(railsim.generate_line(16, 5, per_hour=20, seed=seed).problem, without_retries).feasible


def test_a_jam_is_given_up_after_so_many_refusals_or_when_it_is_told_to_stop(monkeypatch):
    engine = CompiledFirstCome(railsim.generate_line(40, 4, per_hour=30).problem)
    stop = threading.Event()
    stop.set()
    engine.run(stop=stop)
    assert engine.plan  # it was over before the first look
    engine.run(most_refusals=5)
    assert (engine.has_given_up, engine.plan) == (True, None)
    monkeypatch.setattr(compiled_run, "_REFUSALS_AT_ONCE", 5)
    engine.run(stop=stop)
    assert (engine.has_given_up, engine.plan) == (True, None)


@pytest.mark.parametrize(("headway", "stopped"), [("2m", False), ("4m", False), ("4m1s", True)])
def test_a_train_eases_off_for_just_as_long_as_a_stop_would_cost(read, headway, stopped):
    scenario = read(f"""
    stations: [{{name: A}}, {{name: B, tracks: 2}}, {{name: C}}]
    defaults: {{accelerate: 2m, brake: 1m, headway: {headway}}}
    trains:
    - {{id: X, route: [A, B, C], run: [10, 10], depart: 8:00}}
    - {{id: Y, route: [B, C], run: [8], depart: 8:00}}
    """)
    assert railsim.simulate(scenario).calls["X"][1].stopped == stopped
    assert_the_compiled_run_is_the_engines(scenario.problem)
