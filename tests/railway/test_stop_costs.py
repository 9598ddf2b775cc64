import pytest

import railsim
from tests.support import assert_rules_kept, case, every_run, seconds

LINE = """
stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
defaults: {accelerate: 2m, brake: 1m}
classes: {light: {accelerate: 30s}}
trains:
- {id: X, run: [10, 10], depart: 8:00, %s}
"""


@pytest.mark.parametrize(
    ("train", "arrival", "stopped"),
    [
        ("route: [A, B, C]", "8:23", False),
        ("route: [A, B, C], stops: [{at: B}]", "8:26", True),
        ("route: [A, B, C], stops: [{at: B, pass: true}]", "8:23", False),
        ("route: [A, B, C], stops: [{at: B, depart: 8:20, pass: true}]", "8:31", False),
        ("route: [A, B, A]", "8:26", True),
        ("route: [A, B, C], class: light", "8:21:30", False),
        ("route: [A, B, C], stops: [{at: B}], accelerate: [1, 4], brake: [0, 2]", "8:27", True),
    ],
)
def test_a_train_pays_for_each_stop_that_it_must_make(read, train, arrival, stopped):
    scenario = read(LINE % train)
    assert scenario.trains[0].due == seconds(arrival)
    for run in every_run(scenario):
        assert (run.calls["X"][2].arrive, run.calls["X"][1].stopped) == (seconds(arrival), stopped), run


def test_the_light_train_stops_and_the_heavy_one_eases_off():
    calls = railsim.run(case("stop-costs")).calls
    assert calls["Railcar"][1].stopped
    assert (calls["Ore"][1][1:3], calls["Ore"][1].stopped) == ((seconds("8:15"),) * 2, False)


def test_first_come_stops_only_the_train_whose_way_is_not_clear():
    calls = railsim.simulate(case("stop-costs")).calls
    assert (calls["Ore"][1].stopped, calls["Ore"][1].arrive, calls["Railcar"][1].stopped) == (
        True,
        seconds("8:16"),
        True,
    )


def test_a_plan_says_who_stops(write):
    scenario = case("stop-costs")
    orders = "sections: [{between: [Alder, Birch], order: [Ore, Railcar]},"
    orders += " {between: [Birch, Cedar], order: [Railcar, Ore]}]\n"
    for stops, late in (("Railcar", 120), ("Ore", 450), ("Ore, [Railcar, 1]", 480)):
        plan = railsim.read_plan(write(orders + f"stations: [{{at: Birch, stops: [{stops}]}}]"), scenario)
        assert railsim.simulate(scenario, plan).total_tardiness == late
    neither = railsim.read_plan(write(orders + "stations: [{at: Birch, stops: []}]"), scenario)
    assert not railsim.simulate(scenario, neither).feasible


def test_a_call_still_unpacks_to_four_values():
    station, arrive, depart, track = railsim.run(case("meet")).calls["Local"][0]
    assert (station, arrive, depart) == ("Alder", seconds("8:00"), seconds("8:00"))
    assert track in (None, 1, 2)


def test_no_method_or_dispatcher_stops_a_train_where_it_must_pass(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 2}, {name: C}]
    trains:
    - {id: Ore, route: [A, B, C], run: [10, 10], depart: 8:00, stops: [{at: B, must_pass: true}]}
    - {id: Local, route: [C, B, A], run: [10, 10], depart: 8:05, weight: 9}
    """)
    for run in every_run(scenario):
        assert_rules_kept(run)
        assert not run.calls["Ore"][1].stopped
