"""Lateness on the way."""

import pytest
from hypothesis import given

import railsim
from railsim.planning.budget import Budget
from railsim.planning.search.driver import Search
from railsim.report.summary import headline, leads
from tests.support import FAULTS, networks

TIE = """
stations: [{name: A}, {name: B}, {name: C}]
trains:
- {id: Free, route: [B, A], run: [5], depart: 8:01, arrive: 9:00}
- {id: Timed, route: [A, B, C], run: [10, 10], depart: 8:00, arrive: 9:00, stops: [{at: B, arrive: 8:10, depart: 8:11}]}
"""


def lateness_of_calls(run):
    total = 0
    for train in run.subject.trains:
        for stop, call in zip(train.stops[:-1], run.calls[train.id], strict=False):
            pairs = (stop.arrive, call.arrive), (stop.depart, call.depart)
            total += train.weight * sum(max(0, time - written) for written, time in pairs if written is not None)
    return total + run.weighted_tardiness


@given(networks())
def test_stop_tardiness_is_the_lateness_of_the_calls(scenario):
    run = railsim.run(scenario, objective="stop-tardiness", iterations=20, workers=1)
    assert run.objective_value == run.stop_tardiness == run.as_json()["stop_tardiness"] == lateness_of_calls(run)


def test_the_headline_tells_of_a_missed_stop_that_the_arrival_hides():
    run = railsim.run(railsim.read(FAULTS / "late-on-the-way.yaml"), iterations=500)
    assert (run.total_tardiness, run.stop_tardiness) == (0, 3 * 900)
    assert headline(run).endswith(": every train arrives on time; on the way, one is 15m late")
    assert leads(run)["Late on the way"] == "T, 15m at A"


def test_the_headline_counts_late_trains_apart_from_those_with_no_planned_arrival(read):
    scenario = read("""
    stations: [{name: A}, {name: B}]
    trains:
    - {id: Timed, route: [A, B], run: [10], depart: 08:00, arrive: 08:08, repeat: {every: 1h, count: 2}}
    - {id: Free, route: [A, B], run: [10], depart: 08:07}
    """)
    assert railsim.simulate(scenario).upshot == "2 of 3 trains arrive late, by 4m in all, and 1 is held up, by 3m"


def test_the_headline_names_no_delay_on_the_way_that_is_not_the_worst(read):
    scenario = read("""
    stations: [{name: A}, {name: B}, {name: C}]
    trains:
    - {id: Early, route: [A, B, C], run: [10, 10], depart: 08:00, arrive: 08:30}
    - {id: Late, route: [A, B, C], run: [10, 10], depart: 10:00, arrive: 10:14}
    """)
    assert railsim.simulate(scenario, delays={"Early": "4m"}).upshot == "1 of 2 trains arrives late, by 6m"
    worse = railsim.simulate(scenario, delays={"Early": "7m"})
    assert worse.upshot == "1 of 2 trains arrives late, by 6m; on the way, one is 7m late"


@pytest.mark.parametrize("method", ["search", "exact"])
def test_stop_tardiness_as_the_objective_lets_the_timed_train_go_sooner(method):
    run = railsim.run(railsim.read(FAULTS / "late-on-the-way.yaml"), method, objective="stop-tardiness")
    assert (run.objective_value, run.tardiness) == (3 * 300 + 2 * 600, {"T": 0, "U": 0, "V": 600})


def test_of_two_plans_on_time_the_one_that_keeps_its_stops_wins(read):
    scenario = read(TIE)
    sooner = railsim.plan(scenario, objective="completion")
    plans = sooner, Search(scenario.problem, Budget(iterations=500, workers=1), sooner).run()
    runs = [railsim.simulate(scenario, plan) for plan in plans]
    assert [(run.total_tardiness, run.stop_tardiness) for run in runs] == [(0, 360 + 360 + 300), (0, 540)]
