"""A service takes a new repeat after one of its trains has been moved alone."""

import pytest

import railsim
from railsim.railway.clock import clock
from railsim.railway.edits.repeats import PutBack

LINE = """\
defaults: {speed: 60}
stations: [{name: A, km: 0}, {name: B, km: 10}]
trains:
  - {id: Down, from: A, to: B, depart: 06:00, repeat: {every: 1h, until: 08:00}}
"""


def moved(train):
    draft = railsim.Draft(text=LINE)
    draft.shift(train, "5m")
    return draft


def departures(draft):
    return {train.id: clock(train.depart) for train in draft.scenario.trains}


def test_the_moved_train_keeps_its_times_until_it_is_put_back():
    draft = moved("Down-2")
    draft.set("trains", "Down", repeat={"every": "30m", "count": 3})
    assert departures(draft) == {"Down-1": "06:00", "Down-2": "07:05", "Down-3": "07:00"}
    assert draft.side_effects == [
        "Down-2 keeps its own times. Put it back into its service, to have only the new interval."
    ]
    draft.apply([PutBack("Down-2")])
    assert departures(draft) == {"Down-1": "06:00", "Down-2": "06:30", "Down-3": "07:00"}


@pytest.mark.parametrize("more", [{}, {"except": [3]}])
def test_the_repeat_may_end_before_the_moved_train_and_reach_it_again(more):
    draft = moved("Down-3")
    draft.set("trains", "Down", repeat={"every": "2h", "until": "08:00", **more})
    assert departures(draft) == {"Down-1": "06:00", "Down-2": "08:00", "Down-3": "08:05"}
    assert "Down-3 keeps its own times. Remove it" in draft.side_effects[0]
    draft.set("trains", "Down", repeat={"every": "1h", "until": "08:00"})
    assert departures(draft) == {"Down-1": "06:00", "Down-2": "07:00", "Down-3": "08:05"}


def test_a_number_that_never_was_is_still_a_mistake():
    with pytest.raises(railsim.InputError, match="there is no number 9"):
        moved("Down-2").set("trains", "Down", repeat={"every": "1h", "count": 3, "except": [9]})


def test_a_bare_number_shifts_by_seconds():
    draft = railsim.Draft(text=LINE)
    draft.shift("Down", 5)
    assert departures(draft)["Down-1"] == "06:00:05"
