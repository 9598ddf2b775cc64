from itertools import groupby

import numpy as np
import pytest

import railsim
from railsim.planning.budget import Budget
from railsim.planning.search import driver, population
from railsim.planning.search.build import hogs
from railsim.planning.search.priorities import Priorities
from railsim.planning.search.replica import Replica
from tests.support import first_incumbent


@pytest.fixture(scope="module")
def diary():
    """What a seeded search does with its replicas: each run's temperature and energies, and each copy."""
    runs, copies = [], []
    run, copy = Replica.run, Replica.copy

    def noted_run(replica, temperature, *limits):
        before = replica.energy
        steps = run(replica, temperature, *limits)
        runs.append((temperature, before, replica.energy))
        return steps

    def noted_copy(replica, other):
        copies.append((len(runs), replica.energy, other.energy))
        copy(replica, other)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver, "_MOST_FOR_KNOTS", 0)
        patch.setattr(Replica, "run", noted_run)
        patch.setattr(Replica, "copy", noted_copy)
        driver.Search(railsim.generate_line(30, 6, per_hour=4).problem, Budget(iterations=75_000, workers=1)).run()
    stages = [list(group) for _, group in groupby(runs, key=lambda each: each[0])]
    return stages, copies


def test_the_long_cooling_starts_hot_enough_to_climb_and_ends_cold(diary):
    cooling = diary[0][-21:-1]
    temperatures = [stage[0][0] for stage in cooling]
    assert temperatures == sorted(temperatures, reverse=True)
    assert temperatures[0] > 100 * temperatures[-1] > 0
    hot, cold = (min(energy for _, _, energy in stage) for stage in (cooling[1], cooling[-1]))
    assert hot > 1.1 * cold


def test_the_worst_replicas_give_way_to_the_best(diary):
    stages, copies = diary
    begun, ended = (sum(map(len, stages[:n])) for n in (-21, -1))
    culls = [(loser, winner) for at, loser, winner in copies if begun < at < ended]
    assert len(culls) > 3
    assert all(loser >= winner for loser, winner in culls)
    assert any(loser > winner for loser, winner in culls)


def test_a_short_search_reaches_the_proven_optimum_of_a_busy_line():
    line = railsim.generate_line(10, 5, per_hour=6)
    proof = railsim.run(line, "exact", iterations=100_000, workers=1)
    assert proof.source.optimal
    assert railsim.run(line, iterations=5000, workers=1).objective_value == proof.objective_value


def test_a_search_without_limits_ends_after_two_coolings_in_a_row_find_nothing(monkeypatch):
    coolings = []
    monkeypatch.setattr(population.Population, "cool", lambda _, stint: coolings.append(stint.steps))
    search = driver.Search(railsim.generate_line(12, 4, per_hour=6).problem, Budget(workers=1))
    search.run()
    assert coolings == [1200, 3600]


def test_a_train_that_stands_far_longer_than_others_is_a_hog(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 1}]
    trains:
    - {id: X, route: [A, B], run: [5], depart: 0}
    - {id: Y, route: [A, B], run: [5], depart: 0, stops: [{at: B, dwell: 2h}]}
    """)
    assert hogs(scenario.problem, 300) == [1]


def test_a_weighed_replica_counts_each_train_so_many_times_until_it_is_weighed_again():
    incumbent = first_incumbent(railsim.generate_line(12, 4, per_hour=8).problem, Budget(workers=1))
    replica = incumbent.model.twin(1)
    replica.load(incumbent.best.times)
    replica.weigh(Priorities(np.full(12, 3), np.zeros(12, int)))
    assert replica.best_cost == 3 * incumbent.best.cost > 0
    costs = incumbent.excess()
    replica.weigh(Priorities(np.full(12, 2), costs // 2))
    assert replica.best_cost == pytest.approx(costs.sum(), abs=50)
    replica.weigh(None)
    assert replica.best_cost == incumbent.best.cost


def test_a_hog_is_tried_last_however_long_the_rivals_took(read):
    problem = read("""
    stations: [{name: A}, {name: B, tracks: 1}]
    trains:
    - {id: Y, route: [A, B], run: [5], depart: 8:00, stops: [{at: B, dwell: 2h}]}
    - {id: X, route: [A, B], run: [5], depart: 8:01, repeat: {every: 10m, count: 5}}
    """).problem
    now = [0.0]
    budget = Budget(10, clock=lambda: now[0])
    now[0] = 2.0
    assert driver.Search(problem, budget)._incumbent.best.cost < 3600
