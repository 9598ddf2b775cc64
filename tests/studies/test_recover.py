"""In `blockage`, two units run A–B–C each hour, 20 minutes a section, and meet at B at 20 past."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railsim
from railsim.report.chart import line_chart
from railsim.report.corridors import corridors
from tests.support import CASES, assert_rules_kept, case, networks, seconds, shuttles

BLOCKED = {"now": "08:50", "close": {"B,C": "08:50..12:00"}}


def texts(recovery):
    return [action.text for action in recovery.actions]


def test_the_unit_turns_short_while_the_line_is_blocked(cli, tmp_path):
    flags = ("--now", "08:50", "--close", "B,C=08:50..12:00", "--cancel-cost", "30m")
    found = cli("recover", CASES / "works" / "blockage.yaml", *flags, "--json", "--out", "day").json
    assert (found["objective_value"], found["keep_order"], found["first_come"]) == (6120, 29 * 3600, 29 * 3600)
    assert found["cancelled"] == [
        *({"train": f"Down-{n}", "from": "B", "to": "C"} for n in (4, 5, 6)),
        *({"train": f"Up-{n}", "from": "C", "to": "B"} for n in (4, 5, 6)),
    ]
    turn = "Down-4 turns short at B, and its vehicle works Up-4 from there at 09:25."
    assert {"time": seconds("9:20"), "text": turn} in found["actions"]
    again = cli("simulate", "day/scenario.yaml", "--plan", "day/plan.yaml", "--json").json
    assert again["trains"] == found["trains"]
    assert not railsim.judge(railsim.read(tmp_path / "day/scenario.yaml"), tmp_path / "day/result.json").problems


def test_nothing_is_cancelled_unless_that_is_allowed_and_cheaper():
    for cost in (None, "20h"):
        found = railsim.recover(case("works/blockage"), **BLOCKED, cancel_cost=cost, time_limit=0.2)
        assert (found.cancelled, found.objective_value) == ([], 29 * 3600)
        assert "Up-4 waits at C until 12:00, for B–C to open." in texts(found)


def test_a_meet_moves_for_a_held_train(read):
    scenario = read("""
    stations: [{name: A}, {name: B, tracks: 2}, {name: C, tracks: 2}, {name: D}]
    trains:
    - {id: East, route: [A, B, C, D], run: [10, 10, 10], depart: 08:00}
    - {id: West, route: [D, C, B, A], run: [10, 10, 10], depart: 08:10}
    """)
    found = railsim.recover(scenario, now="08:05", hold={"East": "20m"})
    assert (found.objective_value, found.keep_order) == (1200, 2400)
    assert texts(found) == ["East and West meet at B, not at C."]


def test_a_late_vehicle_leaves_out_a_round_trip(read):
    scenario = read("""
    stations: [{name: A, tracks: 1}, {name: B, tracks: 1}]
    trains:
    - {id: Out, route: [A, B], run: [10], depart: 08:00, repeat: {every: 20m, count: 9}, next: In}
    - {id: In, route: [B, A], run: [10], depart: 08:10, repeat: {every: 20m, count: 9}, next: Out}
    """)
    found = railsim.recover(scenario, now="08:05", hold={"Out-1": "20m"}, cancel_cost="15m")
    assert len(found.cancelled) == 2
    assert found.objective_value == 1200 + 2 * 900 < found.keep_order == 18 * 1200


def test_a_train_in_a_section_that_closes_runs_out_of_it():
    found = railsim.recover(case("works/blockage"), now="08:30", close={"B,C": "08:30..09:10"}, time_limit=0.1)
    assert found.run.calls["Down-3"][-1].comes == seconds("8:41")
    assert found.run.calls["Up-4"][0].goes == seconds("9:10")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--now", "23:00"), "now, 23:00, is outside the day"),
        (("--now", "08:50", "--hold", "Down-1=5m"), "Down-1 cannot be held: it has ended at C, at 06:41"),
        (("--now", "08:50", "--hold", "Dawn-4=5m"), 'Did you mean "Down-4"'),
        (("--now", "08:30", "--delay", "Down-3=5m"), "Down-3 has left before now"),
        (("--now", "08:50", "--close", "B,C"), "two stations and two times"),
        (("--now", "08:50", "--close", "B,X=09:00..10:00"), 'no station "X"'),
        (("--now", "08:50", "--close", "B,C=07:00..08:00"), "not after now"),
    ],
)
def test_bad_input_is_refused(cli, flags, message):
    done = cli("recover", CASES / "works" / "blockage.yaml", *flags)
    assert done.status == 2 and message in done.err


def assert_sound(base, found, now):
    """The past stays, the plain ways cost no less, and vehicles start only where and as they did."""
    old, new = base.subject, found.scenario
    assert all(found.objective_value <= cost for cost in (found.keep_order, found.first_come) if cost is not None)

    def past(run):
        legs = ((train, *leg) for train, calls in run.calls.items() for leg in pairwise(calls))
        moves = (((t, a.station, a.track, a.goes), (t, b.station, b.track, b.comes)) for t, a, b in legs)
        return sorted((move for pair in moves for move in pair if move[3] < now), key=str)

    assert past(found.run) == past(base)
    origins = [old.trains[day[0]].route[0] for day in old.vehicles]
    for day in new.vehicles:
        origins.remove(new.trains[day[0]].route[0])
        for one, other in pairwise(new.trains[n] for n in day):
            assert one.route[-1] == other.route[0]
            assert found.run.calls[one.id][-1].comes + one.turnround <= found.run.calls[other.id][0].goes
    assert_rules_kept(found.run)


def disrupted(data, scenario, lengths):
    base = railsim.run(scenario, iterations=100, workers=1)
    now = data.draw(st.integers(min(train.depart for train in scenario.trains), max(base.timetable.arrivals)))
    running = [train for train, calls in base.calls.items() if calls[-1].comes >= now]
    hold = data.draw(st.dictionaries(st.sampled_from(running), lengths, max_size=1)) if running else {}
    close, clock = {}, scenario.notation.clock
    if not hold or data.draw(st.booleans()):
        start = now + data.draw(st.just(0) | lengths)
        ends = data.draw(st.sampled_from(scenario.sections)).ends
        close[",".join(ends)] = f"{clock(start)}..{clock(start + data.draw(lengths))}"
    cost = data.draw(st.none() | lengths)
    return (
        base,
        railsim.recover(scenario, base, now=now, hold=hold, close=close, cancel_cost=cost, time_limit=0.03),
        now,
    )


@given(shuttles(), st.data())
@settings(max_examples=settings().max_examples // 2)
def test_any_shuttle_recovers_soundly(scenario, data):
    assert_sound(*disrupted(data, scenario, st.sampled_from([300, 1200, 2400, 7200])))


@given(networks(trains=4), st.data())
def test_any_network_recovers_soundly(scenario, data):
    assert_sound(*disrupted(data, scenario, st.integers(1, 20)))


def test_cancelling_costs_a_trains_weight(read):
    text = """
    stations: [{name: A}, {name: B}]
    trains:
    - {id: Early, route: [A, B], run: [10], depart: 07:00}
    - {id: Express, route: [A, B], run: [10], depart: 08:00, weight: 3}
    """
    found = railsim.recover(read(text), now="07:30", close={"A,B": "07:30..12:00"}, cancel_cost="30m", time_limit=0.1)
    assert ([part.train for part in found.cancelled], found.objective_value) == (["Express"], 3 * 1800)


def test_times_beside_a_file_are_read_as_its_own(read, caplog):
    text = "stations: [{name: A}, {name: B}]\ntrains: [{id: T, route: [A, B], run: [10], depart: 18:45}]"
    found = railsim.recover(read("clock: hhmm\n" + text), now="1800", close={"A,B": "1830..1900"}, time_limit=0)
    assert (found.now, found.objective_value, caplog.text) == (seconds("18:00"), 900, "")
    assert railsim.recover(read(text), now="1130", time_limit=0).now == seconds("18:50")
    assert "1130 is taken as minutes, so 18:50" in caplog.text


@pytest.mark.parametrize(
    ("section", "now", "corners"),
    [
        ("", "08:04", [("8:00", 0), ("8:04", 0.4), ("8:24", 0.4), ("8:30", 1)]),
        (", blocks: 2", "08:08", [("8:00", 0), ("8:05", 0.5), ("8:08", 0.8), ("8:28", 0.8), ("8:30", 1)]),
    ],
)
def test_a_train_that_is_held_inside_a_section_is_drawn_standing_there(read, section, now, corners):
    scenario = read(f"""
    stations: [{{name: A}}, {{name: B}}]
    sections: [{{between: [A, B]{section}}}]
    trains: [{{id: T, route: [A, B], run: [10], depart: 08:00}}]
    """)
    found = railsim.recover(scenario, now=now, hold={"T": "20m"}, time_limit=0.05, workers=1)
    (trace,) = line_chart(found.scenario, found.run, corridors(found.scenario)[0])["trains"]
    assert trace["line"] == [(seconds(time), y) for time, y in corners]
    (standstill,) = trace["standstills"]
    assert (standstill["from"], standstill["to"]) == (seconds(now), seconds(now) + 1200)
