"""Cutting back the trains that start or end at a station."""

import railsim
from railsim.railway.edits.cutting_back import CutBack
from tests.support import seconds

LINE = """
defaults: {speed: 60, dwell: 1m, turnround: 4m}
stations: [{name: A, km: 0}, {name: B, km: 10}, {name: C, km: 20}]
trains:
  - {id: Down, from: A, to: C, depart: 06:00, stops: all, next: Up, turnround: 6m, repeat: {every: 1h, count: 2}}
  - {id: Up, from: C, to: A, depart: 06:30, stops: all, next: Down, repeat: {every: 1h, count: 2}}
"""
SHORT = """\
  - {id: Feeder, from: A, to: B, depart: 09:00, next: Short}
  - {id: Short, from: B, to: C, depart: 09:20}
  - {id: Late, from: C, to: A, depart: 09:40}
connections: [{from: Down-2, to: Late, at: C}]
"""


def cut_back(text):
    draft = railsim.Draft(text=text, quiet=True)
    draft.apply([CutBack("C")])
    return draft


def test_trains_turn_at_the_next_station_at_their_times_there_and_keep_their_vehicles():
    draft = cut_back(LINE)
    down, up = (draft.scenario.train[name] for name in ("Down-2", "Up-2"))
    assert (down.route, down.depart, down.due) == (("A", "B"), seconds("7:00"), seconds("7:10"))
    assert (up.route, up.depart, up.due) == (("B", "A"), seconds("7:41"), seconds("7:51"))
    assert (down.next, down.turnround, draft.side_effects) == ("Up-2", 360, ["Cut back from C: Down and Up."])
    draft.remove("stations", "C")


def test_a_train_that_was_taken_out_of_its_service_keeps_its_vehicle_too():
    draft = railsim.Draft(text=LINE, quiet=True)
    draft.shift("Up-1", "2m")
    links = {train.id: train.next for train in draft.scenario.trains}
    assert {train.id: train.next for train in cut_back(draft.text).scenario.trains} == links


def test_it_says_what_is_lost():
    assert cut_back(LINE + SHORT).side_effects == [
        "Cut back from C: Down, Up and Late.",
        "Removed with it: Short.",
        "Feeder has no next train now.",
        "The connection from Down-2 to Late at C is dropped.",
    ]


def test_the_delays_of_a_removed_train_are_said_to_go():
    draft = cut_back(LINE + SHORT + "delays: [{train: Short, departure: 1m}]")
    assert draft.side_effects[-1] == "The delays of Short are dropped."


def test_a_round_trip_from_there_is_cut_at_both_ends_or_removed_if_nothing_is_left():
    trips = """\
  - {id: Long, route: [C, B, A, B, C], depart: 10:00, reverse: 2m}
  - {id: Brief, route: [C, B, C], depart: 12:00, reverse: 2m}
"""
    trains = cut_back(LINE + trips).scenario.train
    assert (trains["Long"].route, trains["Long"].depart, "Brief" in trains) == (
        ("B", "A", "B"),
        seconds("10:10"),
        False,
    )
