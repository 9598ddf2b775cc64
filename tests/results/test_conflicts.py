import pytest

import railsim
from tests.support import case, example, seconds

LINE = "stations: [{name: A}, {name: B, tracks: %s}, {name: C}]\ntrains:\n"


def found(scenario):
    return [(c["trains"], c["where"], c["from"], c["to"]) for c in railsim.check(scenario).as_json()["conflicts"]]


def test_opposing_trains_conflict_until_the_headway_is_over():
    assert found(case("meet")) == [(["Express", "Local"], "Birch–Cedar", seconds("8:11"), seconds("8:14"))]


def test_trains_cannot_swap_places_at_a_halt():
    assert found(case("no-loop")) == [(["Up", "Down"], "Birch", seconds("8:10"), seconds("8:10"))]


def test_a_train_may_follow_another_onto_a_track_in_the_same_second(read):
    trains = "- {id: X, route: [A, B, C], run: [5, 5], depart: 0, stops: [{at: B, dwell: 5}]}\n"
    trains += "- {id: Y, route: [A, B], run: [5], depart: 5}"
    assert found(read(LINE % 1 + trains)) == []


def test_three_trains_are_too_many_for_two_tracks(read):
    train = "- {id: X, route: [A, B], run: [1], depart: 0, stops: [{at: B, dwell: 10}], repeat: {every: 2, count: 3}}"
    assert found(read(LINE % 2 + train)) == [(["X-1", "X-2", "X-3"], "B", 300, 660)]


def test_a_closure_is_a_conflict_of_one_train():
    assert (["East-4"], "Birch–Cedar", seconds("11:08"), seconds("11:15")) in found(example("track-work"))


def test_a_train_that_is_late_even_alone_is_named(read):
    result = railsim.check(read(LINE % 2 + "- {id: X, route: [A, B], run: [10], depart: 8:00, arrive: 8:07}"))
    assert (result.conflicts, result.late_alone) == ([], {"X": 180})


def test_two_trains_cannot_start_on_one_track(read):
    trains = "- {id: X, route: [B, A], run: [9], start: {time: 0, at: B, track: 1}}\n"
    trains += "- {id: Y, route: [B, C], run: [9], start: {time: 0, at: B, track: 1}}"
    assert found(read(LINE % 1 + trains)) == found(read(LINE % 2 + trains)) == [(["X", "Y"], "B", 0, 0)]
    assert found(read(LINE % 2 + trains.replace("track: 1", "track: 2", 1))) == []


@pytest.mark.parametrize(
    ("reversible", "further", "trains"),
    [
        ("true", "", []),
        ("false", "", [["R", "S"]]),
        ("true", "- {id: T, route: [A, B], run: [10], depart: 6}", [["R", "T"]]),
        ("true", "- {id: T, route: [B, A], run: [10], depart: 6}", [["R", "S"]]),
        ("true", "- {id: T, route: [B, A], run: [10], depart: 11}", []),
        ("true", "closures: [{between: [A, B], track: 2, from: 0, to: 60}]", [["R", "S"]]),
    ],
)
def test_a_train_takes_the_other_track_where_it_may_and_that_is_free(read, reversible, further, trains):
    text = f"""stations: [{{name: A}}, {{name: B}}]
sections: [{{between: [A, B], tracks: 2, reversible: {reversible}}}]
trains:
- {{id: R, route: [A, B], run: [10], depart: 0}}
- {{id: S, route: [A, B], run: [10], depart: 3}}
"""
    assert [names for names, *_ in found(read(text + further))] == trains


def test_a_written_period_holds_the_last_night_against_the_first_morning(read):
    text = """
stations: [{name: A}, {name: B}]
trains:
- {id: First, route: [A, B], run: [20], depart: 04:30}
- {id: Last, route: [B, A], run: [20], depart: 28:20}
"""
    assert not railsim.check(read(text)).conflicts
    assert [set(each.trains) for each in railsim.check(read(text + "period: day")).conflicts] == [
        {"Last", "First (next day)"}
    ]
