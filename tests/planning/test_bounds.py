"""A false proof is the worst fault that there is: every bound is held against brute force."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import railsim
from railsim.core.problem import NEVER, Cost, Operation, Problem
from railsim.planning import methods
from railsim.planning.budget import Budget
from railsim.planning.exact.contraction import Legs
from railsim.planning.exact.cp_sat import solved
from railsim.planning.exact.lazy import Lazy
from railsim.planning.exact.model import Model
from railsim.planning.exact.overlaps import Overlaps
from railsim.planning.exact.pair_bound import pair_bound
from railsim.planning.exact.solver import any_plan, optimise
from railsim.planning.exact.timetables import Span, quickest_path
from railsim.report.summary import notes
from tests.support import brute_force, case, example, networks, problems, thorough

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
    paths = [quickest_path(Legs(problem), 0, chosen, usual=()) for chosen in ({0, 1, 2}, {0, 2}, ())]
    assert paths == [[0, 1, 2], [0, 2], [0, 2]]


def test_a_train_takes_a_free_track_unless_its_choice_is_settled():
    tracks = [Operation(5, 0, NEVER, ((track, 0),), (3,)) for track in (0, 1)]
    train = [Operation(0, 0, NEVER, (), (1, 2)), *tracks, Operation(0, 0, NEVER, (), ())]
    legs = Legs(Problem.of([train, train], ["first", "second"], ["main", "loop"]))
    both_on_main, overlaps = {1: Span(0, 5), 5: Span(2, 7)}, Overlaps(legs, touching=False)
    assert overlaps.find(both_on_main, settled=()) == ({1: Span(0, 5), 6: Span(2, 7)}, [])
    assert overlaps.find(both_on_main, settled={legs.leg_of[5]}) == (both_on_main, [(1, 5)])


def test_a_delay_counts_before_the_ways_after_it_are_chosen():
    """Two trains need one track for 100 s, and then each has 2 ** 12 ways through a yard that may also be bypassed."""
    yard = [Operation(1 + op % 2, 0, NEVER, (), (op // 2 * 2 + 4, op // 2 * 2 + 5)) for op in range(22)]
    ends = [Operation(1, 0, NEVER, (), (27,)), Operation(2, 0, NEVER, (), (27,)), Operation(50, 0, NEVER, (), (27,))]
    entry = [Operation(100, 0, NEVER, ((0, 0),), (1,)), Operation(0, 0, NEVER, (), (2, 3, 26))]
    train = [*entry, *yard, *ends, Operation(0, 0, NEVER, (), ())]
    problem = replace(Problem.of([train, train], "ab", ["track"]), costs=(Cost(27, 112, 1), Cost(55, 112, 1)))
    model = Model(problem, 1000, pairs=[(0, 28)], ranked=False)
    model.minimise()
    plainly = "cp_model_presolve: false cp_model_probing_level: 0 linearization_level: 0"
    solver, _ = solved(model.cp, Budget(iterations=1), 1, settings=plainly)
    assert (solver.objective_value, solver.num_conflicts < 100) == (100, True)  # else over 1,000


@pytest.mark.parametrize("seed", [1, *map(thorough, (0, 2, 3))])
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


def test_a_search_with_time_to_spare_ends_with_a_proof():
    problem = case("three-way").problem
    source = methods.bounded_search(problem, Budget(600, workers=2)).source
    assert (source.method, source.optimal, source.lower_bound) == ("search", True, brute_force(problem))


def test_a_search_says_so_if_it_has_no_bound():
    run = railsim.run(example("coast"), iterations=200, workers=1)
    assert (run.source.lower_bound, "is not known" in " ".join(notes(run))) == (0, True)
