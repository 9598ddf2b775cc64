"""Linking vehicles by planned times: which departure each arriving vehicle works next."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple


class Arrival(NamedTuple):
    """A vehicle that has ended a train. It can work a departure of its `pool` from `ready` until `latest`."""

    train: str
    pool: Hashable  # such as the station, or the service that it is to go on to
    ready: int
    latest: float = math.inf


class Departure(NamedTuple):
    """A train that needs a vehicle of its `pool`."""

    train: str
    pool: Hashable
    time: int


def link_vehicles(arrivals: Iterable[Arrival], departures: Iterable[Departure]) -> Iterator[tuple[str, str]]:
    """Yield pairs of an arriving train and its next one. Each arrival in turn takes the first free departure it can.

    So with the arrivals in order of time, the vehicle that has waited longest leaves first. With the arrivals in
    reverse order, each train takes the vehicle that came last.
    """
    free: dict[Hashable, list[Departure]] = defaultdict(list)
    for departure in sorted(departures, key=_time):
        free[departure.pool].append(departure)
    taken: set[str] = set()  # a train may be in several pools
    for arrival in arrivals:
        pool = free[arrival.pool]
        place = bisect_left(pool, arrival.ready, key=_time)
        while place < len(pool) and (pool[place].train == arrival.train or pool[place].train in taken):
            place += 1
        if place < len(pool) and pool[place].time <= arrival.latest:
            following = pool.pop(place).train
            taken.add(following)
            yield arrival.train, following


def _time(departure: Departure) -> int:
    return departure.time
