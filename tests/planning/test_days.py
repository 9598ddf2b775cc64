"""Whole days, with vehicles that turn round."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import railsim
from railsim.core.plan import Plan
from railsim.planning.budget import Budget
from railsim.planning.exact import solver
from railsim.planning.first_plan import first_plan
from railsim.planning.search.build import plan_of
from railsim.planning.search.driver import Search
from railsim.planning.search.roll import Roll, outlook_of
from railsim.report.summary import notes
from railsim.studies import rivals
from railsim.studies.running import complete
from tests.random_files import drafts
from tests.support import FAULTS, as_it_ran, assert_rules_kept, first_incumbent, from_text, networks, shuttles

FEWER = settings(max_examples=settings.default.max_examples // 2)
TIGHT = """
defaults: {headway: 30s, tracks: 2, turnround: 8m, accelerate: 20s, brake: 15s}
stations: [{name: A}, {name: B}, {name: C}, {name: D}, {name: E}]
trains:
- {id: Down, route: [A, B, C, D, E], run: [9, 12, 7, 13], depart: 06:11, repeat: {every: 30m, count: 24}, next: Up}
- {id: Up, route: [E, D, C, B, A], run: [13, 7, 12, 9], depart: 06:02, repeat: {every: 30m, count: 24}, next: Down}
"""


def fault(name):
    return railsim.read(FAULTS / f"{name}.yaml")


@FEWER
@given(shuttles(), st.sampled_from(["search", "exact"]), st.sampled_from([None, "max-tardiness", "stop-tardiness"]))
def test_no_plain_way_beats_the_search_or_the_exact_method(scenario, method, objective):
    problem = scenario.problem.minimising(objective)
    budget = {"iterations": 10} if method == "search" else {"iterations": 10, "time_limit": 600}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("railsim.planning.exact.lazy.Lazy.run", lambda _: None)  # a proof that gets nowhere
        patch.setattr(solver, "optimise", lambda _, __, start: start)
        run = railsim.run(scenario, method, objective=objective, workers=1, **budget)
    written = complete(problem, rivals.written_orders(scenario.layout))
    plain = [railsim.simulate(problem).objective_value, *([written.cost] if written.feasible else [])]
    plain += [railsim.run(scenario, rule, objective=objective).objective_value for rule in rivals.RULES]
    assert_rules_kept(run)
    assert run.objective_value <= min(plain)


@FEWER
@given(shuttles())
def test_a_planted_timetable_runs_on_time_without_a_search(draft):
    scenario = as_it_ran(railsim.run(draft, "sdd"))
    assume(not railsim.check(scenario).conflicts)
    run = railsim.run(scenario)
    assert (run.stop_tardiness, run.source.optimal) == (0, True)
    assert run.source.steps <= 100 * len(scenario.trains)  # those that look for less waiting


@FEWER
@given(shuttles())
def test_a_planted_timetable_with_times_only_at_its_ends_runs_on_time(draft):
    planted = as_it_ran(railsim.simulate(draft))
    ends = zip(planted.trains, draft.trains, strict=True)
    trains = tuple(replace(train, stops=(train.stops[0], *plain.stops[1:])) for train, plain in ends)
    assert railsim.run(replace(planted, trains=trains), iterations=30_000, workers=1).total_tardiness == 0


@pytest.mark.parametrize(("name", "cost"), [("on-time-shuttle", 0), ("half-hourly", 18720), ("moor", 1736)])
def test_a_shuttle_is_planned_well_with_few_steps(name, cost):
    assert railsim.run(fault(name), iterations=100).total_tardiness <= cost


def test_invest_starts_from_a_good_plan_of_the_line_as_it_is():
    stop = threading.Event()
    stop.set()  # so that no more than the first trial can improve on it
    assert railsim.invest(fault("moor"), kinds="loop", workers=1, stop=stop).as_json()["base"] <= 1736


def test_the_timetable_as_written_has_each_section_in_the_order_of_its_times(read):
    scenario = read("""
    stations: [{name: A}, {name: B}]
    trains:
    - {id: Third, route: [A, B], run: [5], depart: 8:04}
    - {id: First, route: [A, B], run: [30], depart: 8:00}
    - {id: Second, route: [B, A], run: [20], depart: 8:02}
    """)
    run = railsim.simulate(scenario, rivals.written_orders(scenario.layout))
    assert run.tardiness == {"First": 0, "Second": 28 * 60, "Third": 46 * 60}


def test_the_rivals_get_a_fifth_of_a_time_limit():
    now, problem = [0.0], fault("half-hourly").problem
    plans = iter(rivals.Rivals(problem, Budget(10, clock=lambda: now[0])))
    assert isinstance(next(plans), Plan)
    assert isinstance(next(plans), Plan)
    now[0] = 2.0
    assert not list(plans)


def test_rolling_undoes_lateness_that_builds_up_all_day():
    scenario = from_text(TIGHT)
    first_come = railsim.simulate(scenario)
    found = Search(scenario.problem, Budget(iterations=40_000, workers=2), first_come.plan).run()
    assert railsim.simulate(scenario, found).total_tardiness < 0.8 * first_come.total_tardiness


def test_the_same_steps_roll_the_same_day():
    first, second = (railsim.plan(from_text(TIGHT), iterations=5000, workers=2) for _ in range(2))
    assert first == second


@given(networks(trains=8, starts=True) | shuttles(), st.integers(0, 30))
def test_a_roll_keeps_the_rules_and_knows_its_cost(scenario, steps):
    try:
        incumbent = first_incumbent(scenario.problem, Budget(iterations=1))
    except railsim.NoPlanError:
        assume(False)
    outlook = outlook_of(scenario.problem, incumbent.state)
    roll = Roll(outlook, 1)
    roll.begin(incumbent.best.times, outlook.constrained, np.ones(incumbent.trips, np.bool_))
    while roll.left:
        assume(roll.add())
        roll.anneal(range(len(roll.added) - 3, len(roll.added)), steps, 0.1)
    run = railsim.simulate(scenario, plan_of(scenario.problem, roll.times))
    assert_rules_kept(run)
    assert not roll.unfinished.any()
    if not outlook.constrained.any():
        assert run.objective_value == roll.excess + scenario.problem.lower_bound


def test_a_horizon_costs_what_lateness_will_come_to(read):
    scenario = read("""
    defaults: {turnround: 5m}
    stations: [{name: A}, {name: B}]
    trains:
    - {id: Ahead, route: [A, B], run: [10], depart: 7:59}
    - {id: Out, route: [A, B], run: [10], depart: 8:00, next: Back}
    - {id: Back, route: [B, A], run: [10], depart: 8:16, next: Again}
    - {id: Again, route: [A, B], run: [10], depart: 8:33}
    """)
    incumbent = first_incumbent(scenario.problem, Budget())
    roll = Roll(outlook_of(scenario.problem, incumbent.state), 1)
    roll.begin(incumbent.best.times, np.zeros(4, np.bool_), np.ones(4, np.bool_))
    assert (roll.add(), roll.add(), roll.excess) == (True, True, (9 + 8 + 6) * 60)


def test_cp_sat_gets_only_the_trains_that_cannot_wait(monkeypatch):
    scenario, sizes, any_plan = fault("starts-no-plan"), [], solver.any_plan
    monkeypatch.setattr(
        solver, "any_plan", lambda p, budget: sizes.append(len(p.network.trains)) or any_plan(p, budget)
    )
    assert_rules_kept(railsim.simulate(scenario, first_plan(scenario.problem, Budget(workers=1))))
    assert sizes == [3]
    assert railsim.run(scenario, iterations=100).feasible


def test_first_come_is_a_rival_when_the_time_is_up():
    problem = railsim.generate_line(40, 6, per_hour=30).problem
    ticks = itertools.count()  # each look at the clock takes a second
    plans = rivals.Rivals(problem, Budget(0.1, clock=lambda: next(ticks)))
    assert [plan.events for plan in plans] == [tuple(railsim.simulate(problem).timetable.events)]
    assert plans.not_compared == ["as-written", "srt", "sct", "sdd"]


@FEWER
@given(drafts())
def test_with_no_time_the_search_is_not_above_first_come(draft):
    first_come = railsim.simulate(draft.scenario)
    assume(first_come.feasible)
    assert railsim.run(draft.scenario, time_limit=0, workers=1).objective_value <= first_come.objective_value


def test_a_run_says_what_it_was_not_compared_with(monkeypatch):
    scenario = railsim.generate_line(20, 4, per_hour=30)
    ordinary = railsim.run(scenario, iterations=10, workers=1)
    assert ordinary.as_json()["not_compared"] == []
    assert not any("compare" in note for note in notes(ordinary))
    assert railsim.run(scenario, start=ordinary, time_limit=0).as_json()["not_compared"] == []
    said = notes(railsim.run(scenario, time_limit=0))
    assert said[-1] == "There was no time to compare the plan with the timetable as written, SRT, SCT and SDD."
    monkeypatch.setattr(rivals, "_MOST_REFUSALS", 5)
    assert railsim.run(scenario, iterations=10, workers=1).as_json()["not_compared"] == ["first-come"]


@pytest.mark.parametrize(("seconds", "is_compared"), [(0.001, False), (1, True)])
def test_on_a_displib_network_first_come_runs_only_if_the_time_limit_pays_for_it(write, seconds, is_compared):
    train = '[{"successors": [1], "min_duration": 5, "resources": [{"resource": "a"}]}, {"successors": []}]'
    problem = railsim.read(write(f'{{"trains": [{train}, {train}], "objective": []}}', "two.json")).problem
    own = rivals.Rivals(problem, Budget(seconds))
    list(own)
    assert ("first-come" not in own.not_compared) == is_compared
