from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railsim
from railsim.planning.graph import bottleneck, one_machine


@settings(max_examples=8 * settings.default.max_examples)
@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(0, 8), st.integers(0, 20)), min_size=1, max_size=6), st.data()
)
def test_the_one_machine_solver_equals_brute_force(jobs, data):
    head, hold, beyond = (np.array(column) for column in zip(*jobs, strict=True))
    count, tail = len(jobs), hold + beyond
    delay = np.full((count, count), -1)
    for i, j, length in data.draw(
        st.lists(st.tuples(*[st.integers(0, count - 1)] * 2, st.integers(0, 25)), max_size=4)
    ):
        if i < j:
            delay[i, j] = length

    def cost(sequence):
        starts, free = {}, 0
        for j in sequence:
            if any(delay[j, i] >= 0 for i in starts):
                return np.inf
            starts[j] = max(free, head[j], *(start + delay[i, j] for i, start in starts.items() if delay[i, j] >= 0))
            free = starts[j] + hold[j]
        return max(start + tail[j] for j, start in starts.items())

    value, sequence = one_machine.solve(head, hold, tail, delay)
    assert value == cost(sequence) == min(map(cost, permutations(range(count))))


@pytest.mark.parametrize("objective", ["makespan", "max-tardiness", "tardiness", "completion"])
def test_tabu_and_search_reach_the_optimum_of_a_small_shop(objective):
    shop = railsim.generate_jobshop(5, 4, seed=3)
    proof = railsim.run(shop, "exact", objective=objective)
    assert proof.source.optimal
    for method in ("tabu", "search"):
        assert (
            railsim.run(shop, method, objective=objective, iterations=8000, workers=1).objective_value
            == proof.objective_value
        )


def test_tabu_starts_where_it_is_told():
    shop = railsim.generate_jobshop(8, 8)
    for start in ("bottleneck", "sdd"):
        assert railsim.run(shop, "tabu", start=start, iterations=0).makespan == railsim.run(shop, start).makespan


@pytest.mark.parametrize(
    ("method", "most"), [("srt", 80), ("bottleneck", 59), ("tabu", 55), ("search", 55), ("exact", 55)]
)
def test_the_referee_accepts_each_method_on_ft06(data, referee, method, most):
    path = data / "jobshop" / "ft06.txt"
    assert 55 <= referee.judge(path, railsim.run(railsim.read(path), method).as_json())["makespan"] <= most


def test_tabu_goes_on_until_it_meets_a_true_bound():
    for shop in (railsim.generate_jobshop(6, 5, seed=seed) for seed in range(4)):
        best = railsim.run(shop, "exact", objective="makespan").makespan
        run = railsim.run(shop, "tabu", objective="makespan", start="srt", iterations=8000, workers=1)
        assert run.source.lower_bound <= run.makespan == best


def test_the_shifting_bottleneck_gains_by_solving_machines_again(monkeypatch):
    def total():
        shops = (railsim.generate_jobshop(8, 8, seed=seed) for seed in range(6))
        return sum(railsim.run(shop, "bottleneck", objective="makespan").makespan for shop in shops)

    with_rounds = total()
    monkeypatch.setattr(bottleneck, "_ROUNDS", 0)
    assert with_rounds < total()
