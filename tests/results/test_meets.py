import railsim
from railsim.results.meets import holds, meets
from tests.support import CASES, case, seconds


def test_a_meet_names_the_train_that_waits():
    run = railsim.run(case("meet"))
    assert meets(run, run.subject) == [(seconds("8:13"), "Birch", "Local", "Express", False, 180)]


def test_a_wait_at_the_entry_signal_is_told_from_one_in_the_station():
    scenario = case("three-way")
    run = railsim.simulate(scenario, railsim.read_plan(CASES / "three-way.plan.yaml", scenario))
    assert [(h.train, h.since, h.until) for h in holds(run, scenario) if h.at_signal] == [
        ("East2", seconds("8:11"), seconds("8:16"))
    ]


def test_a_margin_is_spread_over_the_planned_line(read):
    scenario = read(
        "stations: [{name: A}, {name: B}, {name: C}]\n"
        "trains: [{id: X, from: A, to: C, run: [10, 20], depart: 0, arrive: 33}]"
    )
    assert scenario.trains[0].planned == [(0, 0), (660, 660), (1980, 1980)]
