import pytest

import railsim
from railsim.planning.search.build import load_plan, load_times
from railsim.planning.search.fusion import fuse
from railsim.planning.search.state import new_state

LINE = """
stations: [{name: A}, {name: B}]
trains:
- {id: X1, route: [A, B], run: [10], depart: 0, %s}
- {id: Y1, route: [B, A], run: [10], depart: 1, weight: 9}
- {id: X2, route: [B, A], run: [10], depart: 100}
- {id: Y2, route: [A, B], run: [10], depart: 101, weight: 9}
"""


@pytest.mark.parametrize("vehicle", ["", "next: X2, siding: true"])
def test_fusion_takes_the_good_morning_of_one_plan_and_the_good_evening_of_the_other(read, write, vehicle):
    scenario, times, costs = read(LINE % vehicle), [], []
    state, scratch = new_state(scenario.problem)
    for order in ("Y1, X1, X2, Y2", "X1, Y1, Y2, X2"):
        orders = railsim.read_plan(write(f"sections: [{{between: [A, B], order: [{order}]}}]", "plan.yaml"), scenario)
        load_plan(state, scratch, scenario.problem, railsim.simulate(scenario, orders).plan)
        times.append(scratch.best.copy())
        costs.append(state.totals["cost"][0])
    load_times(state, scratch, fused := fuse(state, *times))
    assert (costs, state.totals["cost"][0]) == ([(11 + 81) * 60] * 2, 2 * 11 * 60)
    assert fuse(state, fused, times[0]) is None
