import railsim
from tests.support import case, every_run, seconds


def test_the_second_train_comes_in_a_separation_after_the_first():
    for run in every_run(case("separation")):
        assert (run.calls["Up"][1].arrive, run.calls["Down"][1].arrive) == (seconds("8:10"), seconds("8:13")), run


def test_passing_counts_and_starting_does_not(read):
    scenario = read("""
    defaults: {separation: 3m, accelerate: 1m}
    stations: [{name: A}, {name: B}, {name: C, separation: 0}, {name: D}]
    sections: [{between: [A, B]}, {between: [B, C]}, {between: [B, D], tracks: 2}]
    trains:
    - {id: Passes, route: [A, B, C], run: [9, 9], depart: 0, weight: 9}
    - {id: Ends, route: [D, B], run: [10], depart: 0}
    - {id: Starts, route: [B, D], run: [9], depart: 11}
    """)
    assert railsim.run(scenario).tardiness == {"Passes": 0, "Ends": 120, "Starts": 0}


def test_a_plan_orders_the_arrivals(write):
    scenario = case("separation")
    plan = """
    sections: [{between: [Alder, Birch], order: [Up, Down]}, {between: [Birch, Cedar], order: [Down, Up]}]
    stations: [{at: Birch, arrivals: [Down, Up]}]
    """
    calls = railsim.simulate(scenario, railsim.read_plan(write(plan), scenario)).calls
    assert (calls["Down"][1].arrive, calls["Up"][1].arrive) == (seconds("8:11"), seconds("8:14"))


def test_a_verdict_names_the_entry(read, write):
    scenario = read("""
    stations: [{name: A}, {name: B, separation: 1m}]
    trains: [{id: X, route: [A, B], run: [5], depart: 0, repeat: {every: 1m, count: 2}}]
    """)
    plan = write(
        "sections: [{between: [A, B], order: [X-1, X-2]}]\nstations: [{at: B, arrivals: [X-2, X-1]}]", "p.yaml"
    )
    problems = railsim.simulate(scenario, railsim.read_plan(plan, scenario)).problems
    assert "X-1 is in A–B and waits for the entry of B, where X-2 is to go first." in problems


def test_check_finds_arrivals_that_are_too_close():
    conflicts = [str(conflict) for conflict in railsim.check(case("separation")).conflicts]
    assert conflicts == ["08:11–08:13 Birch: Up and Down (arrivals less than 3m apart)"]
