"""The options of a run under a dispatcher count, or get a warning."""

import pytest

import railsim
from tests.support import case


@pytest.mark.parametrize("dispatch", ["first-come", "keep-order"])
def test_the_run_is_valued_by_the_objective(caplog, dispatch):
    run = railsim.run(case("meet"), dispatch=dispatch, objective="makespan")
    assert (run.source.objective, run.objective_value) == ("makespan", run.criteria["makespan"])
    assert "no effect" not in caplog.text


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ({"time_limit": 0}, "the time limit has"),
        ({"start": "sct", "iterations": 9}, "the start and the number of iterations have"),
        ({"workers": 1, "repair": False}, "the number of workers and turning off the repair have"),
    ],
)
def test_what_only_a_plan_could_use_is_named(caplog, options, unused):
    railsim.run(case("meet"), dispatch="first-come", **options)
    assert caplog.messages[-1] == f"The dispatcher first-come follows no plan, so {unused} no effect."
