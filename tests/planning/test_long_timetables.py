import math

import pytest

import railsim
from railsim.planning.budget import Budget, seconds_for
from railsim.planning.search.incumbent import Incumbent, Stint
from railsim.planning.search.parts import Parts
from railsim.planning.search.roll import outlook_of
from railsim.report.summary import notes
from tests.support import assert_rules_kept, first_incumbent

LONG = railsim.generate_line(260, 5, per_hour=3)


@pytest.fixture(scope="module")
def rolled():
    return railsim.run(LONG, iterations=15_000, workers=2)


def suits(scenario):
    incumbent = Incumbent(scenario.problem, Budget())
    return Parts(incumbent, outlook_of(scenario.problem, incumbent.state)).suits


def test_only_a_timetable_much_longer_than_its_journeys_is_planned_in_time_order():
    assert suits(LONG)
    assert not suits(railsim.generate_line(260, 5, per_hour=200))
    assert not suits(railsim.generate_line(40, 5, per_hour=3))


def test_the_workers_parts_join_into_a_plan_that_keeps_the_rules(rolled):
    assert_rules_kept(rolled)
    assert rolled.objective_value < 0.85 * first_incumbent(LONG.problem, Budget()).best.cost
    assert rolled.objective_value < railsim.simulate(LONG).objective_value


def test_the_same_steps_give_the_same_plan(rolled):
    assert railsim.run(LONG, iterations=15_000, workers=2).calls == rolled.calls


def test_a_search_that_was_cut_short_says_so(rolled):
    assert rolled.as_json()["improving"]
    assert any("still improving" in note for note in notes(rolled))


def test_the_time_allowed_grows_with_the_trains():
    assert [seconds_for(trains) for trains in (30, 3000, 20_000)] == [10, 60, 300]


def test_every_part_keeps_out_of_the_closures(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
    closures: [{between: [A, B], from: 3:05, to: 4:35}, {between: [B, C], from: day 3 3:05, to: day 3 4:35}]
    trains:
    - {id: D, route: [A, B, C], run: [10, 10], depart: 0:00, repeat: {every: 30m, count: 130}}
    - {id: U, route: [C, B, A], run: [10, 10], depart: 0:04, repeat: {every: 30m, count: 130}}
    """)
    incumbent = first_incumbent(scenario.problem, Budget(iterations=2_000, workers=2))
    parts = Parts(incumbent, outlook_of(scenario.problem, incumbent.state))
    assert parts.suits
    parts.plan(Stint(2_000, math.inf))
    closed = slice(len(scenario.problem.duration), None)
    assert (incumbent.model.times[closed] >= 0).all()
    assert_rules_kept(railsim.run(scenario, iterations=2_000, workers=2))
