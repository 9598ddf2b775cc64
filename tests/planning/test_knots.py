import pytest
from hypothesis import given, settings

import railsim
from railsim.planning.budget import Budget
from railsim.planning.search import driver
from railsim.planning.search.build import plan_of
from railsim.planning.search.knots import Knots
from tests.support import assert_rules_kept, first_incumbent, networks

QUIET = railsim.generate_line(60, 4, per_hour=1.2)


def knots_of(problem, workers):
    incumbent = first_incumbent(problem, Budget(iterations=10**6, workers=workers))
    return Knots(incumbent), incumbent


def test_knots_improve_a_plan_and_never_spoil_it():
    knots, incumbent = knots_of(railsim.generate_line(120, 8, per_hour=2).problem, 2)
    costs = [incumbent.best.cost, *(knots.untie() or incumbent.best.cost for _ in range(25))]
    assert costs == sorted(costs, reverse=True)
    assert len(set(costs)) > 3


def test_a_knot_holds_trains_that_meet():
    (knots, _), departs = knots_of(QUIET.problem, 1), [train.depart for train in QUIET.trains]
    spans = [max(own) - min(own) for _ in range(20) for own in [[departs[trip] for trip in knots._knot(3).trips]]]
    assert 0 < max(spans) < (max(departs) - min(departs)) / 10


@settings(max_examples=25)
@given(networks(trains=7))
def test_knots_keep_all_the_rules_of_the_line_and_know_their_cost(scenario):
    knots, incumbent = knots_of(scenario.problem, 2)
    for _ in range(2):
        knots.untie()
    run = railsim.simulate(scenario, plan_of(scenario.problem, incumbent.best.times))
    assert_rules_kept(run)
    assert run.objective_value == incumbent.best.cost


@pytest.mark.parametrize(("per_hour", "untied"), [(1.2, True), (8, False)])
def test_only_a_timetable_in_which_many_trains_run_freely_is_untied(monkeypatch, per_hour, untied):
    rounds, untie = [], Knots.untie
    monkeypatch.setattr(Knots, "untie", lambda knots: rounds.append(knots) or untie(knots))
    plan = railsim.plan(railsim.generate_line(60, 4, per_hour=per_hour), iterations=20_000, workers=1)
    assert (bool(rounds), plan.source.steps <= 20_000) == (untied, True)


def test_the_same_steps_untie_the_same_knots():
    first, second = (railsim.plan(QUIET, iterations=40_000, workers=2) for _ in range(2))
    assert first == second


def test_a_search_without_limits_stops_untying_when_nothing_comes_of_it():
    budget = Budget(workers=1, patience=10**6)
    assert not driver.Search(QUIET.problem, budget).run().source.improving
