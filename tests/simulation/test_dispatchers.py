"""Who is let go, and when, in situations with one right answer."""

import pytest
from hypothesis import assume, given

import railsim
from railsim.simulation.open_stations import OpenStations
from railsim.studies.running import complete
from tests.support import CASES, as_it_ran, case, seconds, shuttles


def test_the_train_that_has_waited_longest_goes_first(read):
    scenario = read("""
    stations: [{name: A}, {name: B}]
    trains:
    - {id: X, route: [A, B], run: [10], depart: 8:00}
    - {id: Y, route: [A, B], run: [10], depart: 8:05}
    - {id: Z, route: [A, B], run: [10], depart: 8:02}
    """)
    assert railsim.simulate(scenario).tardiness == {"X": 0, "Y": 900, "Z": 480}


def test_a_train_stops_for_a_wait_that_is_longer_than_a_stop_costs(read):
    line = """
    stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
    sections: [{between: [A, B]}, {between: [B, C], headway: %s}]
    trains:
    - {id: X, route: [B, C], run: [5], depart: 8:00}
    - {id: Y, route: [A, B, C], run: [10, 5], depart: 8:00, accelerate: 30s, brake: 30s}
    """
    assert [railsim.simulate(read(line % headway)).calls["Y"][1].stopped for headway in ("6m", "20m")] == [False, True]


def test_a_train_appears_at_its_origin_only_when_it_can_leave(read, write):
    scenario = read("""
    stations: [{name: A, tracks: 2}, {name: B}]
    trains:
    - {id: X, route: [A, B], run: [10], depart: 8:00}
    - {id: Y, route: [A, B], run: [10], depart: 8:02}
    """)
    orders = railsim.read_plan(write("sections: [{between: [A, B], order: [X, Y]}]", "plan.yaml"), scenario)
    completed = complete(scenario.problem, orders)
    first_stand = max(completed.starts[op] for op in scenario.layout.visits[1][0].stands.values())
    assert first_stand == seconds("8:10")


def test_a_meet_without_a_loop_is_seen_to_be_hopeless_before_it_is_tried():
    def hopeless(name):
        scenario = case(name)
        return OpenStations(scenario.problem, railsim.read_plan(CASES / f"{name}.plan.yaml", scenario)).hopeless()

    assert (hopeless("no-loop"), hopeless("three-way")) == (True, False)


def test_first_come_keeps_a_track_free_for_a_train_that_starts_there(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 1}, {name: C}]
    trains:
    - {id: X, route: [A, B], run: [2], depart: 8:00, stops: [{at: B, dwell: 10}]}
    - {id: Y, route: [B, C], run: [5], start: {time: 8:05, at: B}}
    """)
    assert railsim.simulate(scenario).tardiness == {"X": 180, "Y": 0}


@given(shuttles())
def test_first_come_runs_a_timetable_without_conflicts_as_written(draft):
    scenario = as_it_ran(railsim.run(draft, "srt"))
    assume(not railsim.check(scenario).conflicts)
    assert railsim.simulate(scenario).total_tardiness == 0


@pytest.mark.parametrize("name", ["tsukiusagi", "obama"])
def test_first_come_runs_a_full_line_on_time(data, name):
    assert railsim.simulate(railsim.read(data / "days" / f"{name}.yaml")).total_tardiness == 0


def test_first_come_does_not_wait_for_a_vehicle_that_leaves_hours_later(data):
    scenario = railsim.read(data / "days" / "sagano.yaml")
    assert railsim.simulate(scenario, delays={"3": "20m"}).max_tardiness < 2 * 3600


def test_replan_answers_a_delay_on_the_way(read):
    scenario = read("""
    stations: [{name: A}, {name: B}, {name: C}]
    trains:
    - {id: Slow, route: [A, B, C], run: [10, 10], depart: 8:00}
    - {id: Other, route: [C, B], run: [10], depart: 8:20}
    delays: [{train: Slow, run: 1h}]
    """)
    late = [
        railsim.stress(scenario, runs=1, dispatch=name).trains[1]["mean_tardiness"] for name in ("keep-order", "replan")
    ]
    assert late == [7200, 0]
