"""`recover` on any file and any disruption: it answers, and following its advice gives its times."""

from itertools import pairwise

import pytest
from hypothesis import assume, given, note, settings
from hypothesis import strategies as st

import railsim
from tests.random_files import drafts
from tests.studies.following import followed, times_of
from tests.support import assert_rules_kept, seconds


def disruption(chance, base):
    """Return random arguments for `recover`: holds, a late departure, closures and a cost of cancelling."""
    scenario = base.subject
    clock = scenario.notation.clock
    lengths = (45, 300, 1200, 2400, 9000)
    calls = chance.choice(list(base.calls.values()))
    now = chance.randint(max(calls[0].goes - 600, 0), calls[-1].comes)
    now = chance.choice([now, now - now % 60, calls[0].goes])
    running = [train for train, calls in base.calls.items() if calls[-1].comes >= now]
    to_come = [train for train, calls in base.calls.items() if calls[0].goes >= now]
    hold = {chance.choice(running[:4]): f"{chance.choice(lengths)}s" for _ in range(chance.choice([0, 1, 1, 2]))}
    delays = {chance.choice(to_come): "15m"} if to_come and chance.random() < 0.2 else {}
    close = []
    for _ in range(chance.choice([0, 0, 1, 2] if hold else [1, 1, 2])):
        start = now + chance.choice([0, 0, -600, 30, 300, 1800])
        end = max(start, now) + chance.choice(lengths)
        close.append((",".join(chance.choice(scenario.sections).ends), f"{clock(start)}..{clock(end)}"))
    cancel_cost = chance.choice([None, "5m", "30m"])
    return {"now": now, "hold": hold, "delays": delays, "close": close, "cancel_cost": cancel_cost}


def advised_times(recovery):
    return sorted(map(times_of, recovery.run.calls.values()), key=str)


def assert_long_waits_are_told(base, found):
    """Each stay at a station of over a minute more than it must be is told, unless it ends as in the old plan."""
    actions = found.as_json()["actions"]
    told = {(each["train"], each["station"], each["until"]) for each in actions if each["kind"] in ("wait", "hold")}
    told |= {(each["next"], each["station"], each.get("until")) for each in actions if each["kind"] == "vehicle"}
    as_planned = {(call.station, call.depart) for calls in base.calls.values() for call in calls}
    for train in found.scenario.trains:
        for number, (stop, call) in enumerate(zip(train.stops[:-1], found.run.calls[train.id], strict=False)):
            ready = max(stop.not_before, call.comes + stop.dwell if number else 0)
            if call.goes > max(ready + 60, found.now) and (call.station, call.goes) not in as_planned:
                assert (train.id, call.station, call.goes) in told


def assert_passengers_can_change(base, found):
    """A passenger train ends early only where they can get off, and starts on its way only where they can get on."""
    for action in found.as_json()["actions"]:
        if action["kind"] == "cancel" and (train := base.subject.train[action["train"]]).public:
            first, last = action["call"], action["to_call"]
            assert not first or (first in train.public_calls and train.stops[first].alights)
            assert last == len(train.run) or (last in train.public_calls and train.stops[last].boards)


def assert_well_advised(base, arguments):
    found = railsim.recover(base.subject, base, **arguments, workers=1)
    assert_rules_kept(found.run)
    assert all(found.objective_value <= cost for cost in (found.keep_order, found.first_come) if cost is not None)
    assert followed(base, found.now, found.as_json()["actions"]) == advised_times(found)
    assert_long_waits_are_told(base, found)
    assert_passengers_can_change(base, found)
    assert all(one.time <= other.time for one, other in pairwise(found.actions))
    assert not any("None" in action.text for action in found.actions)
    return found


@given(drafts(), st.randoms(use_true_random=True))
@settings(max_examples=settings().max_examples // 2)
def test_following_the_advice_gives_the_times_of_its_plan(draft, chance):
    try:
        base = railsim.run(draft.scenario, iterations=100, workers=1)
    except railsim.NoPlanError:
        assume(False)
    arguments = disruption(chance, base)
    note(arguments)
    assert_well_advised(base, arguments)


LINE = """
defaults: {speed: 60, tracks: 2, %s}
stations: [{name: A, km: 0}, {name: B, km: 10}, {name: C, km: 20}, {name: D, km: 30}]
"""
CROSSING = """
trains:
- {id: T, from: A, to: D, depart: 08:00}
- {id: U, from: D, to: A, depart: 08:08}
"""
SHUTTLE = """
trains:
- {id: T, from: A, to: D, depart: 08:00, stops: all, next: U}
- {id: U, from: D, to: A, depart: 08:40, stops: all}
"""
TO_ONE_TRACK = """
trains:
- {id: T, from: A, to: B, depart: 08:00, stops: [{at: B, track: 1}]}
- {id: U, from: C, to: B, depart: 08:05, stops: [{at: B, track: 1}]}
"""
FEEDING = """
trains:
- {id: T, from: A, to: B, depart: 08:00}
- {id: U, from: B, to: C, depart: 08:12}
connections: [{from: T, to: U, at: B}]
"""
FOLLOWING = """
sections: [{between: [A, B], tracks: 2, reversible: true}, {between: [B, C]}, {between: [C, D]}]
trains:
- {id: T, from: A, to: B, depart: 08:00}
- {id: U, from: A, to: B, depart: 08:12}
"""
HELD = {"now": "08:05", "hold": {"T": "20m"}}
BLOCKED = {"now": "08:05", "close": {"C,D": "08:05..12:00"}}
NEEDING = {  # by kind of advice: a line, and a disruption that calls for it
    "hold": (LINE % "" + CROSSING, HELD),
    "wait": (LINE % "" + SHUTTLE, BLOCKED),
    "order": (LINE % "" + CROSSING, HELD),
    "arrival-order": (LINE % "" + TO_ONE_TRACK, HELD),
    "stop": (LINE % "accelerate: 30s, brake: 30s" + CROSSING, HELD),
    "track": (LINE % "" + CROSSING + "closures: [{at: D, track: 1, from: 08:45, to: 10:00}]", HELD),
    "line": (LINE % "" + FOLLOWING, HELD),
    "cancel": (LINE % "" + SHUTTLE, BLOCKED | {"cancel_cost": "30m"}),
    "vehicle": (LINE % "" + SHUTTLE, BLOCKED | {"cancel_cost": "30m"}),
    "connection": (LINE % "" + FEEDING, HELD),
    "closure": (LINE % "" + FEEDING + "closures: [{between: [A, B], from: 08:20, to: 10:00}]", HELD),
}


@pytest.mark.parametrize("kind", NEEDING)
def test_no_kind_of_advice_can_be_left_out(read, kind):
    text, arguments = NEEDING[kind]
    base = railsim.run(read(text), iterations=100, workers=1)
    found = assert_well_advised(base, arguments | {"time_limit": 0})
    others = [action for action in found.as_json()["actions"] if action["kind"] != kind]
    assert followed(base, found.now, others) != advised_times(found)


def advised(read, text, **arguments):
    base = railsim.run(read(text), iterations=100, workers=1)
    return assert_well_advised(base, arguments | {"time_limit": 0})


def test_passengers_wait_at_their_last_stop_and_not_at_a_loop(read):
    trains = "trains: [{id: T, from: A, to: D, depart: 08:00, stops: [{at: B, dwell: 1m}]}]"
    found = advised(read, LINE % "" + trains, **BLOCKED)
    text = "T waits at B until 11:50, for C–D to open. That spares its passengers a wait at C."
    assert found.actions == [(seconds("8:11"), text)]
    assert found.run.calls["T"][-1].comes == seconds("12:10")
    assert railsim.simulate(found.scenario, found.run.plan).calls == found.run.calls


def test_a_wait_stays_at_a_loop_as_far_as_moving_it_would_delay_another_train(read):
    trains = """trains:
    - {id: T, from: A, to: D, depart: 08:00, stops: [{at: B, dwell: 1m, track: 1}]}
    - {id: U, from: A, to: B, depart: 09:00, stops: [{at: B, track: 1}]}
    """
    found = advised(read, LINE % "" + trains, **BLOCKED)
    assert [action.text for action in found.actions] == [
        "T waits at B until 09:09, for C–D to open. That spares its passengers a wait at C.",
        "T waits at C until 12:00, for C–D to open. It has no stop for passengers there.",
    ]
    assert found.run.calls["U"][-1].comes == seconds("9:10")


@pytest.mark.parametrize(
    ("times", "said"),
    [
        ("from: 08:25, to: 09:00", "meets the slow order from B to C, and needs 10m more"),
        ("from: 08:00, to: 08:25", "misses the slow order from B to C, and needs 10m less"),
        ("from: 08:00, to: 09:00", None),
    ],
)
def test_a_train_that_is_delayed_into_a_slow_order_or_out_of_one_gets_a_caution(read, times, said):
    text = f"trains: [{{id: T, from: A, to: D, depart: 08:00}}]\nclosures: [{{between: [B, C], speed: 30, {times}}}]"
    found = advised(read, LINE % "" + text, **HELD)
    assert found.actions[1:] == ([(seconds("8:30"), f"T now {said} than these times allow.")] if said else [])


def test_a_train_past_the_last_signal_runs_through_a_closure_unless_it_is_held(read):
    text = LINE.replace("km: 10", "km: 10, halt: true") % "" + "trains: [{id: T, from: A, to: C, depart: 08:00}]"
    closed = {"now": "08:05", "close": {"B,C": "08:05..09:00"}}
    assert [action.text for action in advised(read, text, **closed).actions] == [
        "The closure of B–C from 08:05 waits for T, and begins at 08:20. "
        "T is past the last signal, and is taken to run through. If it cannot, hold it too, until 09:00."
    ]
    held = advised(read, text, **closed, hold={"T": "55m"})
    assert [action.text for action in held.actions] == ["T is held between A and B until 09:00."]
    assert held.run.calls["T"][1].goes == seconds("9:05")
