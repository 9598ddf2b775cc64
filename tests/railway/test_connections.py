"""Main arrives at J at 08:23, and Branch is planned to leave at 08:24. The change takes 4 minutes."""

import json

import pytest

import railsim
from railsim.formats.scenario.writer import scenario_text
from railsim.railway.edits.trains import CutTrain
from tests.support import case, seconds, works_text

TEXT = works_text("connection")
DELAYS = "classes: {main: {}}\ndelays: [{class: main, departure: 'uniform:0..10m'}]"
HOURLY = """
stations: [{name: A}, {name: J}, {name: C}]
trains:
- {id: Main, route: [A, J], run: [20], depart: 08:00, repeat: {every: 30m, count: 3}}
- {id: Branch, route: [J, C], run: [15], depart: 08:25, repeat: {every: 1h, count: 2}}
connections: [{from: Main, to: Branch, at: J, change: 3m}]
"""


@pytest.mark.parametrize(
    ("name", "leaves", "kept", "margin"),
    [("connection", "8:27", True, 0), ("connection-ruled-out", "8:24", False, -600)],
)
def test_a_train_waits_for_its_feeder_if_that_can_make_it(name, leaves, kept, margin):
    run = railsim.run(case(f"works/{name}"), "exact")
    assert run.calls["Branch"][0].goes == seconds(leaves)
    assert run.as_json()["connections"] == [{"from": "Main", "to": "Branch", "at": "J", "kept": kept, "margin": margin}]


@pytest.mark.parametrize(("wait", "leaves"), [("5m", "8:29"), ("always", "8:54")])
def test_it_waits_no_longer_than_its_limit_for_a_feeder_that_is_held_on_its_way(read, wait, leaves):
    run = railsim.simulate(read(works_text("connection-missed").replace("wait: 5m", f"wait: {wait}")))
    assert run.calls["Branch"][0].goes == seconds(leaves)


@pytest.mark.parametrize(("late", "leaves"), [("2m", "8:29"), ("2m1s", "8:24")])
def test_a_feeders_late_start_rules_the_connection_out(late, leaves):
    scenario = case("works/connection")
    for plan in (None, railsim.plan(scenario)):
        assert railsim.simulate(scenario, plan, delays={"Main": late}).calls["Branch"][0].goes == seconds(leaves)


@pytest.mark.parametrize(
    ("change", "pairs"),
    [
        ("3m", [("Main-1", "Branch-1"), ("Main-2", "Branch-2"), ("Main-3", "Branch-2")]),
        ("3m..10m", [("Main-1", "Branch-1"), ("Main-3", "Branch-2")]),
        ("6m", [("Main-1", "Branch-2"), ("Main-2", "Branch-2")]),
    ],
)
def test_each_arrival_of_a_repeat_feeds_the_first_departure_within_the_range(read, change, pairs):
    assert [each[:2] for each in read(HOURLY.replace("3m", change)).connections] == pairs


def test_check_names_a_connection_that_is_planned_too_short(cli, write):
    done = cli("check", write(TEXT), "--json")
    assert [(each["kind"], each["trains"]) for each in done.json["conflicts"]] == [("connection", ["Main", "Branch"])]
    assert not cli("check", write(TEXT.replace("08:24", "08:27")), "--json").json["conflicts"]


def test_stress_counts_the_connections_kept_and_blames_the_feeder(read):
    scenario = read(TEXT.replace("08:03", "08:00").replace("Main, route", "Main, class: main, route") + DELAYS)
    for outcome in railsim.stress(scenario, runs=400, dispatch=["keep-order", "first-come"]).outcomes:
        assert outcome.connections_kept == pytest.approx(0.5, abs=0.08)
        caused = {each["id"]: each["caused"] for each in outcome.trains}
        assert caused["Main"] == pytest.approx(75, abs=15) and caused["Branch"] == 0


def test_the_judge_finds_a_train_that_did_not_wait(read, write):
    alone = railsim.run(read(TEXT.partition("connections")[0]), "srt")
    judgement = railsim.judge(read(TEXT), write(json.dumps(alone.as_json()), "times.json"))
    assert len(judgement.problems) == 1 and "Main" in judgement.problems[0] and "Branch" in judgement.problems[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace(", stops: [{at: J, dwell: 1m}]", ""), "8: .*Main does not stop at J"),
        (TEXT.replace("at: J, change", "at: B, change"), "8: .*Branch does not leave from B"),
        (TEXT.replace("to: Branch", "to: Brunch"), '8: .*no train "Brunch". Did you mean "Branch"'),
        (TEXT.replace("4m", "4m..3m"), "8: .*change"),
        (HOURLY.replace("3m", "6m..7m"), "6: .*pairs no trains"),
        (
            """stations: [{name: A}, {name: B}]
trains: [{id: X, route: [A, B], run: [5], depart: 8:00}, {id: Y, route: [B, A], run: [5], depart: 8:00}]
connections: [{from: X, to: Y, at: B, wait: always}, {from: Y, to: X, at: A, wait: always}]""",
            "3: .*circle",
        ),
    ],
)
def test_a_connection_that_cannot_be_is_refused(read, text, message):
    with pytest.raises(railsim.InputError, match=f"line.yaml:{message}"):
        read(text)


TWICE = """
stations: [{name: A}, {name: B}, {name: C}, {name: D}, {name: E}]
sections: [{between: [A, B]}, {between: [B, C]}, {between: [B, D]}, {between: [B, E]}]
trains:
- {id: Main, route: [A, B, C, B, D], run: [10, 7, 7, 10], depart: 08:00, dwell: 1m, stops: [B, {at: B, depart: 08:26}]}
- {id: Branch, route: [E, B], run: [10], depart: 08:12}
- {id: Onward, route: [B, E], run: [10], depart: 08:30}
connections:
- {from: Branch, to: Main, at: B, change: 3m}
- {from: Main, to: Onward, at: B, change: 3m}
"""


def calls_joined(scenario):
    return [scenario.calls_of(connection) for connection in scenario.connections]


def test_a_connection_means_the_call_that_fits_the_times(read):
    scenario = read(TWICE)
    assert calls_joined(scenario) == [(1, 3), (3, 0)] and not railsim.check(scenario).conflicts
    assert railsim.run(scenario, dispatch="first-come", delays={"Branch": "2m"}).calls["Main"][3].goes == seconds(
        "8:27"
    )


def test_a_connection_may_name_its_call_and_keeps_it_when_written_out(read):
    scenario = read(TWICE.replace("to: Onward,", "to: Onward, from_call: 1,"))
    assert calls_joined(scenario) == calls_joined(read(scenario_text(scenario))) == [(1, 3), (1, 0)]
    with pytest.raises(railsim.InputError, match=r":10: .*Main does not arrive at B 3 times"):
        read(TWICE.replace("to: Onward,", "to: Onward, from_call: 3,"))


def test_a_cut_train_keeps_the_connections_of_the_calls_that_are_left(read):
    spec = read(
        TWICE.replace("to: Onward,", "to: Onward, from_call: 1,").replace("to: Main,", "to: Main, to_call: 2,")
    ).spec
    assert calls_joined(railsim.Scenario.from_spec(CutTrain("Main", 2, 4).apply(spec))) == [(1, 1)]
