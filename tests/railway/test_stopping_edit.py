"""Letting a train stop or pass at one call."""

import pytest

import railsim
from railsim.railway.edits.stops import SetStopping
from tests.support import seconds

LINE = """
defaults: {speed: 60, dwell: 1m, reverse: 2m}
stations: [{name: A, km: 0}, {name: B, km: 5}, {name: C, km: 10}, {name: D, km: 15}]
classes: {local: {stops: all}, semi: {stops: [{at: B, dwell: 3m}, {at: C, pass: true}]}}
trains: [{id: T, depart: 06:00, %s}]
"""
THROUGH = "from: A, to: D"


def draft_of(keys):
    return railsim.Draft(text=LINE % keys, quiet=True)


def stays(draft):
    """The minutes at each call on the way, or None where the train passes."""
    (train,) = draft.scenario.trains
    calls = zip(train.stops[1:-1], train.stands[1:-1], strict=True)
    return [stop.dwell // 60 if stands else None for stop, stands in calls]


@pytest.mark.parametrize("at", ["B", "C"])
@pytest.mark.parametrize("category", ["", ", class: local", ", class: semi"])
@pytest.mark.parametrize("stops", ["", "all", "none", "[B]", "[C]", "[{at: C, dwell: 2m}]", "[{at: B, pass: true}]"])
def test_only_the_named_call_changes_either_way(at, category, stops):
    draft = draft_of(THROUGH + category + (stops and f", stops: {stops}"))
    before = stays(draft)
    call = "BC".index(at)
    for stops_there in (before[call] is None, before[call] is not None):
        draft.apply([SetStopping("T", at, stops_there)])
        after = stays(draft)
        assert (bool(after[call]), after[1 - call]) == (stops_there, before[1 - call]), draft.text


@pytest.mark.parametrize("keys", [THROUGH, f"{THROUGH}, class: local", f"{THROUGH}, class: semi"])
def test_there_and_back_leaves_the_text_as_it_was(keys):
    draft = draft_of(keys)
    stands = stays(draft)[0] is not None
    draft.apply([SetStopping("T", "B", stands)])
    assert draft.history == (0, 0)
    draft.apply([SetStopping("T", "B", not stands)])
    draft.apply([SetStopping("T", "B", stands)])
    assert draft.text == LINE % keys


def test_a_written_departure_stays_as_a_passing_time():
    draft = draft_of(THROUGH + ", stops: [{at: B, arrive: 06:05, depart: 06:08, dwell: 2m}]")
    draft.apply([SetStopping("T", "B", False)])
    assert draft.entry("trains", "T")["stops"] == [{"at": "B", "depart": "06:08", "pass": "true"}]
    assert draft.scenario.train["T"].due == seconds("6:18")


def test_a_call_is_named_by_its_place_where_a_station_comes_twice():
    draft = draft_of("route: [A, B, C, B, A]")
    draft.apply([SetStopping("T", 3, True)])
    assert stays(draft) == [None, 2, 1]


@pytest.mark.parametrize(("at", "reason"), [("C", "reverses"), ("A", "ends")])
def test_no_train_passes_where_it_must_stop(at, reason):
    with pytest.raises(railsim.InputError, match=f"T cannot pass {at}, since it {reason} there"):
        draft_of("route: [A, B, C, B, A]").apply([SetStopping("T", at, False)])
