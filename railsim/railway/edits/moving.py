"""Moving an entry in time."""

from dataclasses import replace
from typing import Any

from railsim.railway.spec.model import ClosureSpec, TrainSpec
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.times import earliest
from railsim.railway.trains import Train


def as_written_for(entry: TrainSpec, train: Train, seconds: int) -> Time:
    """Return a time of one train as its entry would have it, whose times are those of the first of its repeats."""
    if entry.start or not entry.depart:
        dating = entry.start.time.dating if entry.start else Time(0).dating
        return Time(0, dating).later(seconds)
    return earliest(entry.depart).later(seconds - train.depart, follows=True)


def with_later_times(entry: Any, seconds: int, *attributes: str, follows: bool = True) -> Any:
    """Return an entry with those of these clock times moved that it has. None stays None."""
    times = {name: time.later(seconds, follows) for name in attributes if (time := getattr(entry, name, None))}
    return replace(entry, **times) if times and seconds else entry


def moved_train(entry: TrainSpec, seconds: int) -> TrainSpec:
    """Return the entry with all its clock times so many seconds later."""
    if not seconds:
        return entry
    moved: TrainSpec = with_later_times(with_later_times(entry, seconds, "depart", follows=False), seconds, "arrive")
    stops = tuple(with_later_times(stop, seconds, "arrive", "depart") for stop in entry.listed_stops)
    return replace(
        moved,
        start=with_later_times(entry.start, seconds, "time", follows=False),
        repeat=with_later_times(entry.repeat, seconds, "until"),
        stops=stops or entry.stops,
    )


def moved_closure(entry: ClosureSpec, seconds: int) -> ClosureSpec:
    """Return the entry with all its clock times so many seconds later."""
    moved: ClosureSpec = with_later_times(with_later_times(entry, seconds, "start", follows=False), seconds, "to")
    return replace(moved, repeat=with_later_times(entry.repeat, seconds, "until"))
