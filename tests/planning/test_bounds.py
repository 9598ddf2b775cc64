"""A false proof is the worst fault that there is: every bound is held against brute force."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import railsim
from railsim.core.problem import NEVER, Operation, Problem
from railsim.planning import methods
from railsim.planning.budget import Budget
from railsim.planning.exact.contraction import Legs
from railsim.planning.exact.lazy import Lazy
from railsim.planning.exact.overlaps import Timetables
from railsim.planning.exact.pair_bound import pair_bound
from railsim.planning.exact.solver import any_plan, optimise
from railsim.report.summary import notes
from tests.support import brute_force, case, example, networks, problems

MORE = settings(max_examples=2 * settings.default.max_examples)


def assert_bounds_hold(problem, least):
    """From any plan, so that the cost of a good one cannot hide a bound that is too high."""
    lazy = Lazy(problem, any_plan(problem, Budget(workers=1)), Budget(iterations=10**5, workers=1))
    lazy.run()
    assert problem.lower_bound <= pair_bound(problem, 10**6) <= least
    assert lazy.bound <= least <= lazy.cost == railsim.simulate(problem, lazy.plan).objective_value
    return lazy


@MORE
@given(problems())
def test_no_bound_is_above_the_optimum_with_step_costs_and_any_routes(problem):
    assume((least := brute_force(problem)) is not None)
    assert_bounds_hold(problem, least)


@MORE
@given(networks(stations=3, trains=3, hops=2, closures=1, starts=True), st.sampled_from(["tardiness", "completion"]))
def test_no_bound_is_above_the_optimum_with_all_the_rules_of_the_line(scenario, objective):
    problem = scenario.problem.minimising(objective)
    assume(len(problem.closures_as_trains().duration) <= 32)  # with more, brute force may take minutes
    assume((least := brute_force(problem)) is not None)
    assert_bounds_hold(problem, least)


def test_a_relaxations_path_keeps_a_detour_that_the_solver_chose():
    entry, detour = Operation(1, 0, NEVER, ((0, 0),), (1, 2)), Operation(5, 0, NEVER, (), (2,))
    problem = Problem.of([[entry, detour, Operation(0, 0, NEVER, (), ())]], ["train"], ["track"])
    timetables = Timetables(problem, Legs(problem))
    assert [timetables.path(0, chosen) for chosen in ({0, 1, 2}, {0, 2}, ())] == [[0, 1, 2], [0, 2], [0, 2]]


@pytest.mark.parametrize("seed", range(4))
def test_the_lazy_model_proves_what_the_whole_one_does_on_lines_too_long_for_brute_force(seed):
    problem = railsim.generate_line(6, 9, per_hour=6, seed=seed).problem
    whole = optimise(problem, Budget(iterations=10**6, workers=1))
    assert whole.source.optimal
    assert assert_bounds_hold(problem, whole.source.lower_bound).bound == whole.source.lower_bound > 0


def test_the_quick_bound_knows_that_one_of_two_trains_must_wait():
    problem = case("meet").problem
    assert problem.lower_bound < pair_bound(problem, 1000) == brute_force(problem)


def test_a_search_says_how_far_from_the_best_it_can_be():
    run = railsim.run(railsim.generate_line(12, 4, per_hour=6), iterations=5000, workers=1)
    assert run.subject.problem.lower_bound < run.source.lower_bound < run.objective_value
    for share, said in ((0.8, "at most 20.0 % of it could be saved"), (0.2, "is not known")):
        source = run.source._replace(lower_bound=round(share * run.objective_value))
        assert said in " ".join(notes(replace(run, source=source)))


def test_a_search_without_limits_proves_a_small_problem(monkeypatch):
    monkeypatch.setattr(methods, "_PROOF_SECONDS", 600)
    assert "The plan is optimal." in notes(railsim.run(example("coast")))


def test_a_search_with_time_to_spare_ends_with_a_proof(monkeypatch):
    monkeypatch.setattr(methods, "_WORTH_A_SOLVER", 0)
    problem = case("three-way").problem
    source = methods.bounded_search(problem, Budget(600, iterations=500, workers=1)).source
    assert (source.method, source.optimal, source.lower_bound) == ("search", True, brute_force(problem))


def test_a_search_says_so_if_it_has_no_bound():
    run = railsim.run(example("coast"), iterations=200, workers=1)
    assert (run.source.lower_bound, "is not known" in " ".join(notes(run))) == (0, True)
