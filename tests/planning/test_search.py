import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railsim
from railsim.core.longest_paths import longest_paths
from railsim.core.problem import OBJECTIVES
from railsim.planning.budget import Budget
from railsim.planning.exact.solver import optimise
from railsim.planning.search.driver import Search
from tests.support import OPTIMA, assert_rules_kept, brute_force, case, every_run, example, networks, replayed


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_known_optima_are_reached(name, method):
    run = railsim.run(case(name), method)
    assert_rules_kept(run)
    assert run.weighted_tardiness == OPTIMA[name]
    assert method == "search" or (run.source.optimal, run.source.lower_bound) == (True, OPTIMA[name])


@pytest.mark.parametrize("name", OPTIMA)
def test_every_method_and_dispatcher_keeps_the_rules_of_each_case(name, tmp_path):
    for run in every_run(case(name)):
        assert_rules_kept(run)
        assert replayed(run, tmp_path).as_json()["trains"] == run.as_json()["trains"]


@given(networks(stations=3, trains=3, hops=2, closures=1, starts=True), st.sampled_from(OBJECTIVES))
def test_exact_equals_brute_force_and_the_search_is_never_below_it(scenario, objective):
    problem = scenario.problem.minimising(objective)
    least = brute_force(problem)
    if least is None:
        with pytest.raises(railsim.NoPlanError, match="proven"):
            railsim.run(scenario, objective=objective, workers=1)
        return
    alone = optimise(problem, Budget(workers=1))
    assert railsim.simulate(problem, alone).objective_value == alone.source.lower_bound == least
    exact, search = (
        railsim.run(scenario, method, objective=objective, iterations=50, workers=1) for method in ("exact", "search")
    )
    assert_rules_kept(exact)
    assert_rules_kept(search)
    assert (
        search.source.lower_bound
        <= exact.source.lower_bound
        == exact.objective_value
        == least
        <= search.objective_value
    )


@given(networks(trains=8), st.sampled_from(OBJECTIVES))
def test_the_cost_that_the_search_keeps_is_the_true_one(scenario, objective):
    problem, told = scenario.problem.minimising(objective), []
    plan = Search(problem, Budget(iterations=300, workers=1, progress=lambda _, cost: told.append(cost))).run()
    assert_rules_kept(railsim.simulate(scenario, plan))
    assert told[-1:] in ([], [problem.cost(longest_paths(problem, plan))])


def test_no_train_is_held_for_nothing(read):
    text = """
    stations: [{name: A}, {name: B}, {name: C}]
    trains:
    - {id: X, route: [A, B, C], run: [10, 10], depart: 0, arrive: 500}
    - {id: Y, route: [C, B, A], run: [10, 10], depart: 1, arrive: 500}
    """
    assert railsim.run(read(text)).timetable.arrivals == [21 * 60, 21 * 60]


@pytest.mark.parametrize(("method", "trains"), [("search", 40), ("tabu", 20)])
def test_the_same_seed_iterations_and_workers_give_the_same_plan(method, trains):
    line = railsim.generate_line(trains, 8, per_hour=6)
    first, again, other = (railsim.plan(line, method, iterations=3000, workers=2, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_stop_keeps_the_best_plan_so_far():
    stop, told = threading.Event(), []
    run = railsim.run(
        example("valley"), iterations=10**9, stop=stop, progress=lambda _, cost: (told.append(cost), stop.set())
    )
    assert run.objective_value == told[0]


def test_trains_that_start_nose_to_nose_are_untangled(read):
    text = """
    stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
    trains:
    - {id: X, route: [A, B, C], run: [9, 9], start: {time: 0, between: [A, B], remaining: 2}}
    - {id: Y, route: [C, B, A], run: [9, 9], start: {time: 0, between: [C, B], remaining: 5}}
    """
    for run in (railsim.run(read(text)), railsim.run(read(text), "sct"), railsim.simulate(read(text))):
        assert run.timetable.arrivals == [14 * 60, 14 * 60]
    with pytest.raises(railsim.NoPlanError, match="proven"):
        railsim.run(read(text.replace("tracks: 2", "tracks: 1")))


def test_exact_claims_no_optimum_when_it_is_cut_short():
    source = railsim.plan(railsim.generate_line(30, 8, per_hour=6), "exact", time_limit=0, workers=1).source
    assert not source.optimal
