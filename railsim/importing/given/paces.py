"""Least running times on a given line, from its limits and from the fastest trains.

A published time holds margins, rounding, and any wait at a loop that has no stop. So it is only an upper limit of the
time that a train needs. Each `PaceLevel` is a bolder guess at that. None is faster than the line allows.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import pairwise

from railsim.importing.trips import Trip
from railsim.railway.line import Hop
from railsim.railway.railway import Railway
from railsim.railway.trains import Train, with_times

_ROUNDING = 30  # seconds by which even the fastest train's time may be rounded up; at most a quarter of it


class PaceLevel(IntEnum):
    """How fast a train is taken to be able to run a section."""

    PUBLISHED = 0  # its own time; but through a loop, where it may wait, that of `ITS_CLASS`
    ITS_CLASS = 1  # as the fastest train of its class that makes the same stops at the two ends
    FASTEST = 2  # as the fastest train of all, less the rounding
    LINE = 3  # as the line's limits allow
    UNHINDERED = 4  # likewise, and stopping costs it nothing. At its end, its vehicle gives up its track


def legs_of(trip: Trip) -> list[range]:
    """Return the sections from each published time to the next."""
    last = len(trip.calls) - 1
    timed = [n for n, call in enumerate(trip.calls) if call.binds or n in (0, last)]
    return [range(first, second) for first, second in pairwise(timed)]


class Paces:
    """The railway's trains have their published running times, and `trips` has the trip of each.

    `limits` has the least time that the line allows on each section, or 0 if it does not tell.
    """

    def __init__(self, railway: Railway, trips: Sequence[Trip], limits: Mapping[Hop, int]) -> None:
        self._railway = railway
        self._limits = limits
        self._legs = {train.id: legs_of(trip) for train, trip in zip(railway.trains, trips, strict=True)}
        self._own = {train.id: self._spread(train) for train in railway.trains}
        self._of_class: dict[tuple[object, ...], int] = {}
        self._of_all: dict[frozenset[str], int] = {}
        for train in railway.trains:
            for section, time in enumerate(self._own[train.id]):
                kind = _kind(train, section)
                ends = frozenset(train.hops[section])
                self._of_class[kind] = min(time, self._of_class.get(kind, time))
                self._of_all[ends] = min(time, self._of_all.get(ends, time))

    def _spread(self, train: Train) -> list[int]:
        """Return its times, with that of each leg shared among the sections as the line's limits would have it."""
        times = list(train.run)
        for leg in self._legs[train.id]:
            limits = [self._limits[train.hops[section]] for section in leg]
            if all(limits):
                whole = sum(train.run[section] for section in leg)
                for section, limit in zip(leg, limits, strict=True):
                    times[section] = whole * limit // sum(limits)
        return times

    def at(self, train: Train, paces: Sequence[PaceLevel]) -> Train:
        """Return the train with a pace for each section."""
        run = [0] * len(paces)
        for leg in self._legs[train.id]:
            may_wait = any(self._railway.station[train.route[call]].has_loop for call in leg[1:])
            slowest = PaceLevel.ITS_CLASS if may_wait else PaceLevel.PUBLISHED
            for section in leg:
                run[section] = self._time(train, section, max(paces[section], slowest))
        self._make_up_for_limits(train, run)
        is_free = [pace is PaceLevel.UNHINDERED for pace in paces]
        accelerate, brake = (
            [0 if free else cost for cost, free in zip(costs, is_free, strict=False)]
            for costs in (train.accelerate, train.brake)
        )
        stops = list(train.stops)
        for call, free in enumerate(is_free):
            if free:
                stops[call] = stops[call]._replace(dwell=0)
        paced = with_times(train, stops, run, accelerate, brake)
        return replace(paced, siding=True) if is_free[-1] and train.next else paced

    def _time(self, train: Train, section: int, pace: PaceLevel) -> int:
        limit = self._limits[train.hops[section]]
        time = self._own[train.id][section]
        if pace is PaceLevel.ITS_CLASS:
            time = self._of_class[_kind(train, section)]
        elif pace >= PaceLevel.FASTEST:
            time = self._of_all[frozenset(train.hops[section])]
            time -= min(_ROUNDING, time // 4)
        return limit if pace >= PaceLevel.LINE and limit else max(time, limit)

    def _make_up_for_limits(self, train: Train, run: list[int]) -> None:
        """Where the line is slower than a published time, take the difference from the sections that follow."""
        behind = 0
        for section, (own, hop) in enumerate(zip(self._own[train.id], train.hops, strict=True)):
            limit = self._limits[hop]
            behind = max(0, behind + run[section] - own)
            gained = min(behind, run[section] - limit) if limit else 0
            run[section] -= gained
            behind -= gained


def _kind(train: Train, section: int) -> tuple[object, ...]:
    """Trains of one class that stop at the same ends of a section are taken to need the same time, either way."""
    ends = ((train.route[call], train.stands[call]) for call in (section, section + 1))
    return train.category, frozenset(ends)
