"""Limits on planning, by a clock that the test winds."""

import pytest

import railsim
from railsim.planning import methods
from railsim.planning.budget import Budget
from railsim.planning.exact import model
from railsim.planning.exact.solver import any_plan, optimise
from tests.clock import ticking
from tests.support import case, example


def test_a_budget_counts_time_and_steps():
    now = [100.0]
    budget = Budget(seconds=8, iterations=1000, clock=lambda: now[0])
    now[0] += 2
    assert (budget.used(), budget.used(500), budget.seconds_left) == (0.25, 0.5, 6)
    assert (budget.part(0.5).used(), budget.part(0.5).iterations) == (0.5, 500)
    assert (Budget(clock=lambda: 0).seconds_left, Budget(iterations=5).time_limit) == (10, None)
    budget.stop.set()
    assert (budget.used(), budget.seconds_left) == (1, 0)


@pytest.mark.parametrize("method", ["search", "tabu"])
def test_a_search_uses_its_time_and_no_more(method):
    budget = Budget(seconds=2, workers=1, clock=ticking(0.002))
    methods.METHODS[method](example("valley").problem, budget)
    assert 1.9 < budget.elapsed < 2.1


def test_exact_gives_up_on_its_model_in_time_and_keeps_the_searchs_plan(caplog):
    problem = example("valley").problem
    start, budget = methods.search(problem, Budget(iterations=50, workers=1)), Budget(seconds=1, clock=ticking(0.05))
    found = optimise(problem, budget, start)
    assert (found.events, found.source.optimal, budget.elapsed <= 1) == (start.events, False, True)
    assert "no time to build the exact model" in caplog.text


def test_a_model_that_is_too_large_proves_nothing(monkeypatch, caplog):
    monkeypatch.setattr(model, "MOST_PAIRS", 0)
    monkeypatch.setattr(methods, "_MOST_FOR_LAZY", 0)
    run = railsim.run(case("three-way"), "exact", iterations=2000)
    assert (run.objective_value, run.source.optimal, "too large" in caplog.text) == (1620, False, True)
    with pytest.raises(railsim.NoPlanError, match="may still exist"):
        any_plan(case("three-way").problem, Budget())
