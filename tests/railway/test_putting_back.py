"""Putting a train back into the service that it was taken out of."""

import pytest

import railsim
from railsim.railway.edits.repeats import PutBack

LINE = """\
defaults: {speed: 60}
stations: [{name: A, km: 0}, {name: B, km: 10}]
trains:
  - {id: Down, from: A, to: B, depart: 06:00, %s}
"""
HOURLY = "repeat: {every: 1h, count: 3}"


@pytest.mark.parametrize(
    ("keys", "train"),
    [(HOURLY, "Down-1"), (HOURLY, "Down-2"), ("days: Mon-Wed", "Down-Tue"), ("days: 1-3", "Down-day2")],
)
def test_the_service_is_as_it_was_before_the_train_was_changed(keys, train):
    draft = railsim.Draft(text=LINE % keys)
    before = draft.spec
    draft.shift(train, "5m")
    draft.apply([PutBack(train)])
    assert draft.spec == before


def test_the_other_trains_that_were_taken_out_stay_as_they_are():
    draft = railsim.Draft(text=LINE % HOURLY)
    draft.shift("Down-2", "5m")
    draft.shift("Down-3", "5m")
    draft.apply([PutBack("Down-2")])
    assert sorted(train.depart // 60 for train in draft.scenario.trains) == [360, 420, 485]


def test_a_day_takes_along_the_trains_that_were_taken_out_of_it():
    draft = railsim.Draft(text=LINE % f"days: Mon-Wed, {HOURLY}", quiet=True)
    before = draft.scenario
    draft.shift("Down-Tue-2", "5m")
    draft.apply([PutBack("Down-Tue")])
    assert (draft.scenario, draft.side_effects) == (before, ["Down-Tue-2 is put back with it."])


def test_a_train_of_no_service_is_refused():
    with pytest.raises(railsim.InputError, match="Down was not taken out of any service"):
        railsim.Draft(text=LINE % HOURLY).apply([PutBack("Down")])
