import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

import railsim
from railsim.planning.budget import Budget
from railsim.planning.search import driver, scouts
from railsim.planning.search.build import plan_of
from railsim.planning.search.incumbent import Stint
from railsim.planning.search.priorities import USUAL_WEIGHT, Priorities
from railsim.planning.search.roll import outlook_of
from railsim.planning.search.rolling import Rolling
from railsim.planning.search.scouts import Scouts
from tests.support import assert_rules_kept, first_incumbent, from_text, networks

BUSY = railsim.generate_line(20, 4, per_hour=8)
# Up can leave after any of the three others. Each place later costs it 10 minutes, and saves another train 5.
ONE_AGAINST_THREE = from_text("""
stations: [{name: A}, {name: B}]
trains:
- {id: Up, route: [B, A], run: [5], depart: 06:01}
- {id: One, route: [A, B], run: [10], depart: 06:00, weight: 9}
- {id: Two, route: [A, B], run: [10], depart: 06:10, weight: 9}
- {id: Three, route: [A, B], run: [10], depart: 06:20, weight: 9}
""")


def rolling_of(scenario, steps=10**6):
    incumbent = first_incumbent(scenario.problem, Budget(iterations=steps, workers=1))
    return Rolling(incumbent, outlook_of(scenario.problem, incumbent.state)), incumbent


@pytest.mark.parametrize(("free", "loses"), [(10, 9), (20, 19), (30, 29)])
def test_a_roll_gives_a_train_the_latest_place_that_its_allowance_covers(free, loses):
    rolling, incumbent = rolling_of(ONE_AGAINST_THREE)
    priorities = Priorities(np.array([30 * USUAL_WEIGHT, *[USUAL_WEIGHT] * 3]), np.array([60 * free, 0, 0, 0]))
    times = rolling.rest_of_the_day(0, Stint(2000, math.inf), priorities)
    assert incumbent.excess(times)[0] == 60 * loses
    assert incumbent.excess(rolling.rest_of_the_day(0, Stint(2000, math.inf), None))[0] == 60 * 29


def test_scouts_mostly_try_an_earlier_place_for_the_train_that_loses_most(monkeypatch):
    rolling, incumbent = rolling_of(ONE_AGAINST_THREE)
    tried = []
    roll = rolling.rest_of_the_day
    monkeypatch.setattr(rolling, "rest_of_the_day", lambda *given: tried.append(given[2]) or roll(*given))
    plans = Scouts(incumbent, rolling).explore(Stint(25_000, math.inf))
    plain, *others = tried
    allowed = [each.free[0] / 60 for each in others]
    assert plain is None and min(allowed) < 19 < max(allowed) <= 29
    assert plans[0].cost == incumbent.best.cost == 60 * 29
    assert incumbent.steps <= 25_000


def test_scouts_improve_a_busy_line_and_give_different_plans_in_order_of_cost():
    rolling, incumbent = rolling_of(BUSY)
    before = incumbent.best.cost
    costs = [plan.cost for plan in Scouts(incumbent, rolling).explore(Stint(30_000, math.inf))]
    assert len(costs) > 1 and costs == sorted(set(costs))
    assert incumbent.best.cost <= costs[0] < before


@settings(max_examples=settings.default.max_examples * 5 // 8)
@given(networks(trains=7))
def test_scouts_keep_all_the_rules_of_the_line_and_know_their_cost(scenario):
    assume(len(scenario.problem.network.trips) == len(scenario.problem.network.trains))
    rolling, incumbent = rolling_of(scenario)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scouts, "_STEPS_PER_TRIP", 60)
        plans = Scouts(incumbent, rolling).explore(Stint(2000, math.inf))
    for plan in (*plans, incumbent.best):
        run = railsim.simulate(scenario, plan_of(scenario.problem, plan.times))
        assert_rules_kept(run)
        assert run.objective_value == plan.cost


@pytest.mark.parametrize(("trains", "phase"), [(20, "scouts"), (60, "rolls")])
def test_a_busy_line_gets_scouts_and_a_long_one_is_rolled(monkeypatch, trains, phase):
    used = set()
    monkeypatch.setattr(Scouts, "explore", lambda *_: used.add("scouts") or [])
    monkeypatch.setattr(Rolling, "late_hours", lambda *_: used.add("rolls"))
    driver.Search(railsim.generate_line(trains, 4, per_hour=6).problem, Budget(iterations=2000, workers=1)).run()
    assert used == {phase}


def test_a_run_of_a_fraction_of_a_step_ends():
    incumbent = first_incumbent(BUSY.problem, Budget(iterations=10, workers=1))
    assert incumbent.model.run(1.0, 2.5, math.inf, incumbent.budget, -1) == 2
