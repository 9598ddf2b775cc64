import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railsim
from railsim.planning.budget import Budget
from railsim.planning.search import driver
from railsim.planning.search.build import plan_of
from railsim.planning.search.knots import Knots
from tests.support import assert_rules_kept, first_incumbent, networks

QUIET = railsim.generate_line(60, 4, per_hour=1.2)


def knots_of(problem, workers, steps=10**6):
    incumbent = first_incumbent(problem, Budget(iterations=steps, workers=workers))
    return Knots(incumbent), incumbent


def test_knots_improve_a_plan_and_never_spoil_it():
    knots, incumbent = knots_of(railsim.generate_line(120, 8, per_hour=2).problem, 2, 200_000)
    costs = [incumbent.best.cost, *(knots.untie() and incumbent.best.cost for _ in range(25))]
    assert costs == sorted(costs, reverse=True)
    assert len(set(costs)) > 3


def test_a_knot_holds_trains_that_meet():
    (knots, _), departs = knots_of(QUIET.problem, 1), [train.depart for train in QUIET.trains]
    spans = [max(own) - min(own) for _ in range(20) for own in [[departs[trip] for trip in knots._knot(3, 0).trips]]]
    assert 0 < max(spans) < (max(departs) - min(departs)) / 10


@settings(max_examples=settings.default.max_examples * 5 // 8)
@given(networks(trains=7), st.sampled_from([3000, 10**6]), st.none() | st.integers(0, 600))
def test_knots_keep_all_the_rules_of_the_line_and_know_their_cost(scenario, steps, hoped):
    incumbent = first_incumbent(scenario.problem, Budget(iterations=steps, workers=2))
    knots = Knots(incumbent, hoped and np.full(incumbent.trips, hoped))
    for _ in range(2):
        knots.untie()
    run = railsim.simulate(scenario, plan_of(scenario.problem, incumbent.best.times))
    assert_rules_kept(run)
    assert run.objective_value == incumbent.best.cost


def test_knots_go_where_a_hint_hopes_for_less_and_let_the_others_be_as_late_as_it_has_them():
    incumbent = first_incumbent(QUIET.problem, Budget(iterations=10**6, workers=1))
    hoped = incumbent.excess()
    dear, other = np.argsort(-hoped)[:2]
    hoped[other], hoped[dear] = hoped[other] + hoped[dear], 0
    knots = Knots(incumbent, hoped)
    own = [knot for knot in (knots._knot(3, 0) for _ in range(40)) if knot.trips[0] == dear]
    assert len(own) > 25
    assert np.median([knot.priorities.weights[dear] for knot in own]) > 2 * np.median(
        [knot.priorities.weights for knot in own]
    )
    assert max(knot.priorities.free[other] for knot in own) == hoped[other]


@pytest.mark.parametrize(("trains", "per_hour", "before"), [(60, 1.2, 0.25), (14, 8, 0.75)])
def test_knots_get_most_of_the_steps_only_where_many_trains_run_freely(monkeypatch, trains, per_hour, before):
    began, untie = [], Knots.untie
    monkeypatch.setattr(Knots, "untie", lambda knots: began.append(knots._incumbent.steps) or untie(knots))
    problem = railsim.generate_line(trains, 4, per_hour=per_hour).problem
    plan = driver.Search(problem, Budget(iterations=20_000, workers=1)).run()
    assert began[0] / 20_000 == pytest.approx(before, abs=0.06)
    assert plan.source.steps <= 20_000


def test_the_same_steps_untie_the_same_knots():
    first, second = (railsim.plan(QUIET, iterations=40_000, workers=2) for _ in range(2))
    assert first == second


def test_a_search_without_limits_stops_untying_when_nothing_comes_of_it():
    budget = Budget(workers=1, patience=10**6)
    assert not driver.Search(QUIET.problem, budget).run().source.improving
