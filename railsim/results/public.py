"""A run as passengers are told of it."""

from collections.abc import Iterator
from typing import NamedTuple

from railsim.railway.trains import Train
from railsim.results.run import LineRun


class PublicCall(NamedTuple):
    """In whole minutes, as seconds. At the origin both times are the departure, and at the end the arrival."""

    station: str
    arrive: int
    depart: int


class PublicTrain(NamedTuple):
    """With at least two calls."""

    train: Train
    calls: list[PublicCall]


def public_trains(run: LineRun) -> list[PublicTrain]:
    """In order of departure. Departures are rounded down; arrivals up, but never beyond the departure that follows."""
    found = (PublicTrain(train, list(_calls(run, train))) for train in run.subject.trains if train.public)
    return sorted((each for each in found if len(each.calls) > 1), key=lambda each: each.calls[0].depart)


def _calls(run: LineRun, train: Train) -> Iterator[PublicCall]:
    stops = train.public_calls
    for n in stops:
        call = run.calls[train.id][n]
        arrive, depart = call.comes + -call.comes % 60, _minute(call.goes)
        if n == stops[-1]:
            depart = min(arrive, _minute(run.calls[train.next][0].goes)) if train.next else arrive
        yield PublicCall(call.station, depart if n == stops[0] else min(arrive, depart), depart)


def _minute(seconds: int) -> int:
    return seconds - seconds % 60
