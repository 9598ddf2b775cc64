import pytest

import railsim
from railsim.planning.budget import Budget
from railsim.planning.search.driver import Search
from tests.support import CASES, case, every_run, seconds

LINE = "stations: [{name: A}, {name: B}, {name: C}]\ndefaults: {turnround: 5m}\ntrains:\n"
PAIR = LINE + (
    "- {id: Out, route: [A, B], run: [20], depart: 8:00, next: Back}\n"
    "- {id: Back, route: [B, A], run: [20], depart: 8:30}\n"
)
HOURLY = LINE + (
    "- {id: Down, route: [A, B], run: [%s], depart: 6:00, next: Up, repeat: {every: 1h, count: 3}}\n"
    "- {id: Up, route: [B, A], run: [20], depart: 6:30, next: Down, repeat: {every: 1h, count: 3}}\n"
)


def days(scenario):
    return [[scenario.trains[n].id for n in day] for day in scenario.vehicles]


def test_a_vehicle_keeps_its_track_between_two_trains():
    calls = railsim.run(case("turnround")).calls
    assert (calls["Back"][0].depart, calls["Goods"][1].depart) == (seconds("8:28"), seconds("8:38"))
    assert (calls["Out"][-1][1:], calls["Back"][0][1:]) == ((30000, 30000, 1), (30000, 30480, 1))


def test_a_vehicle_in_a_siding_leaves_the_track_to_others():
    run = railsim.run(case("siding"))
    assert (run.tardiness["Goods"], run.calls["Back"][0].depart) == (0, seconds("8:50"))


@pytest.mark.parametrize("siding", ["true", "false"])
def test_lateness_is_passed_on_less_the_slack_and_an_own_delay_does_not_add_to_it(read, siding):
    scenario = read(PAIR.replace("next: Back", f"next: Back, siding: {siding}"))
    plan = railsim.plan(scenario)
    for dispatch in ("keep-order", "first-come", "replan"):
        for delays, late in (({"Out": "1h"}, 55), ({"Out": "1h", "Back": "10m"}, 55), ({"Back": "10m"}, 10)):
            assert railsim.simulate(scenario, plan, delays=delays, dispatch=dispatch).tardiness["Back"] == late * 60


def test_the_search_moves_a_vehicle_to_another_track_for_a_long_turn(read, write):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: [100, 200]}]
    trains:
    - {id: Short, route: [A, B], run: [10], depart: 0, next: Home}
    - {id: Home, route: [B, A], run: [10], depart: 600}
    - {id: Long, route: [A, B], run: [10], depart: 20, length: 150, next: Back}
    - {id: Back, route: [B, A], run: [10], depart: 500, length: 150}
    """)
    orders = "sections: [{between: [A, B], order: [Short, Home, Long, Back]}]\n"
    orders = write(orders + "stations: [{at: B, tracks: [[], [Short, Long]]}]", "plan.yaml")
    start = railsim.simulate(scenario, railsim.read_plan(orders, scenario)).plan
    found = Search(scenario.problem, Budget(iterations=500, workers=1), start).run()
    assert railsim.simulate(scenario, found).total_tardiness == 0


def test_a_vehicles_day_has_the_slack_at_each_turn(read):
    assert railsim.run(read(PAIR), delays={"Out": "7m"}).as_json()["vehicles"] == [
        [{"train": "Out", "planned_slack": 300, "slack": -120}, {"train": "Back", "planned_slack": None, "slack": None}]
    ]


def test_a_vehicle_needs_no_headway_from_itself(read):
    for run in every_run(read(PAIR.replace("turnround: 5m", "turnround: 5m, headway: 30m"))):
        assert run.total_tardiness == 0, run


def test_each_train_of_a_vehicle_keeps_its_own_tardiness(read):
    run = railsim.run(read(PAIR), "exact", objective="max-tardiness", delays={"Out": "1h"})
    assert (run.objective_value, run.source.optimal, run.total_tardiness) == (3600, True, 3600 + 3300)


def test_lateness_that_a_vehicle_brings_is_knock_on_and_is_blamed_on_the_train_before(read):
    scenario = read(PAIR + "delays: [{train: Out, departure: 20m}, {train: Back, departure: 2m}]")
    for outcome in railsim.stress(scenario, runs=2, dispatch=["keep-order", "first-come"]).outcomes:
        assert [(t["own"], t["knock_on"], t["caused"]) for t in outcome.trains] == [(1200, 0, 780), (120, 780, 0)]


def test_a_wait_is_blamed_on_the_train_and_not_on_its_vehicles_first(read):
    scenario = read(PAIR + "- {id: Goods, route: [A, B], run: [9], depart: 8:45}")
    assert [train["caused"] for train in railsim.stress(scenario, runs=1).trains] == [0, 300, 0]


def test_each_arrival_works_the_first_repeated_train_that_it_can_make(read):
    assert days(read(HOURLY % 25)) == [["Down-1", "Up-1", "Down-2", "Up-2", "Down-3", "Up-3"]]
    assert days(read(HOURLY % 26)) == [["Down-1", "Up-2", "Down-3"], ["Up-1", "Down-2", "Up-3"]]


def test_a_train_that_is_named_outright_is_not_free(read):
    text = HOURLY % 25 + "- {id: Extra, route: [C, B], run: [5], depart: 6:22, next: Up-1}"
    assert ["Extra", "Up-1", "Down-2", "Up-3"] in days(read(text))


def test_a_train_on_the_line_goes_on_to_its_next(read):
    for run in every_run(read(PAIR.replace("depart: 8:00", "start: {time: 8:20, between: [A, B], remaining: 9}"))):
        assert run.calls["Back"][0].depart == seconds("8:34"), run


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("next: Back", "next: Bak", ':4: train Out: next: no train "Bak". Did you mean "Back"?'),
        ("route: [B, A]", "route: [C, B]", ":4: train Out: next: Back starts at C, but this train ends at B."),
        ("8:30}", "8:30, next: Out}", ":4: train Out: next: these trains form a circle: Out → Back → Out."),
        (
            "8:30}",
            "8:30}\n- {id: X, route: [C, B], run: [1], depart: 0, next: Back}",
            ":6: train X: next: Back is claimed twice",
        ),
        ("next: Back", "next: Back, repeat: {every: 1, count: 2}", ":4: train Out: next: Back is claimed twice"),
        ("depart: 8:30", "start: {time: 0, at: B}", ":4: train Out: next: Back has a `start`"),
    ],
)
def test_a_next_train_that_cannot_be_is_refused(read, old, new, expected):
    with pytest.raises(railsim.InputError) as error:
        read(PAIR.replace(old, new))
    assert [expected in mistake for mistake in error.value.mistakes] == [True]


def test_keys_that_come_to_nothing_get_a_warning(read, caplog):
    read((HOURLY % 20).replace("6:00", "9:00") + "- {id: X, route: [A, B], run: [1], depart: 0, siding: true}")
    assert "line.yaml:4: train Down: next: no train of Up is free" in caplog.text
    assert "line.yaml:6: train X: `siding` has no effect without `next`." in caplog.text


def test_check_names_a_turnround_that_is_planned_too_short(cli):
    result = cli("check", CASES / "turnround.yaml", "--json")
    turn = {
        "trains": ["Out", "Back"],
        "where": "Cedar",
        "from": seconds("8:25"),
        "to": seconds("8:28"),
        "kind": "turnround",
    }
    assert (result.status, turn in result.json["conflicts"]) == (1, True)


def test_check_counts_a_standing_vehicle(read):
    text = PAIR.replace("{name: B}", "{name: B, tracks: 1}") + "- {id: X, route: [C, B], run: [5], depart: 8:20}"
    assert [(c.trains, c.kind) for c in railsim.check(read(text)).conflicts] == [(("Out", "X"), "tracks")]


def test_a_verdict_names_the_vehicle(write):
    scenario = case("turnround")
    orders = "sections: [{between: [Alder, Birch], order: [Out, Goods, Back]}, {between: [Birch, Cedar], order: [%s]}]"
    blocked, unborn = (
        railsim.simulate(scenario, railsim.read_plan(write(orders % order), scenario)).problems
        for order in ("Out, Goods, Back", "Back, Out, Goods")
    )
    assert blocked[1:] == [
        "Out's vehicle (for Back) is in Cedar and waits for Birch–Cedar, which Goods holds.",
        "Goods is in Birch–Cedar and waits for a track at Cedar (1 track, held by Out's vehicle (for Back)).",
    ]
    assert "where Back is to go first, but its vehicle is still with Out." in unborn[1]
