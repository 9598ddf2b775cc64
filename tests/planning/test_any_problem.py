"""The planners on the whole of DISPLIB's model, which a scenario does not use all of."""

import pytest
from hypothesis import given, settings

import railsim
from railsim.core.longest_paths import longest_paths
from railsim.planning.budget import Budget
from railsim.planning.exact.solver import optimise
from tests.support import FAULTS, brute_force, problems


@settings(max_examples=3 * settings.default.max_examples)
@given(problems())
def test_search_and_exact_give_a_plan_that_runs_wherever_there_is_one(problem):
    least = brute_force(problem)
    if least is None:
        for method in ("search", "exact"):
            with pytest.raises(railsim.NoPlanError, match="proven"):
                railsim.plan(problem, method, iterations=0, workers=1)
        return
    alone = optimise(problem, Budget(workers=1))
    assert railsim.simulate(problem, alone).objective_value == alone.source.lower_bound == least
    exact, search = (railsim.run(problem, method, iterations=60, workers=1) for method in ("exact", "search"))
    assert search.source.lower_bound <= exact.source.lower_bound == exact.objective_value == least
    assert least <= search.objective_value
    assert search.timetable.starts == longest_paths(problem, search.plan).tolist()


@given(problems())
def test_a_repaired_rule_runs_wherever_a_plan_does(problem):
    if (least := brute_force(problem)) is not None:
        assert railsim.run(problem, "sct").objective_value >= least


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_train_whose_exit_holds_a_resource_goes_last(method):
    assert railsim.run(railsim.read(FAULTS / "exit-holds-resource.json"), method).objective_value == 0


@pytest.mark.parametrize("method", ["search", "exact", "tabu"])
def test_a_train_that_starts_in_a_section_goes_first_though_the_makespan_suffers(method):
    assert railsim.run(railsim.read(FAULTS / "start-makespan.yaml"), method, objective="makespan").makespan == 45 * 60
