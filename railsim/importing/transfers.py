"""A source's timed transfers, as connections between the imported trains."""

from collections.abc import Iterator, Mapping, Sequence

from railsim.importing.trips import Transfer, Trip
from railsim.railway.connections import planned_arrival
from railsim.railway.railway import Connection
from railsim.railway.trains import Train

_LONGEST = 1800  # seconds. A later departure is no timed transfer, unless the source names both trips


def connections_of(
    transfers: Sequence[Transfer], trips: Sequence[Trip], trains: Sequence[Train], names: Mapping[str, str] | None
) -> Iterator[Connection]:
    """Each arrival feeds the first departure in each further direction. `names` has a given line's stations."""
    pairs, seen = list(zip(trips, trains, strict=True)), set[tuple[str, str, str]]()
    for station, feeder_keys, fed_keys, change, outright in transfers:
        at = station if names is None else names.get(station, "")
        feeders = [train for trip, train in pairs if trip.key in feeder_keys and _stops(train, at, 1)]
        fed = sorted(
            (train for trip, train in pairs if trip.key in fed_keys and _stops(train, at, 0)),
            key=lambda t: _leaves(t, at),
        )
        for feeder in feeders:
            call = feeder.route.index(at, 1)
            arrives, taken = planned_arrival(feeder, call), set() if outright else {*feeder.route[call - 1 : call + 2]}
            for train in fed:
                onward, after = train.route[train.route.index(at) + 1], _leaves(train, at) - arrives
                is_in_time = change <= after and (outright or after <= _LONGEST)
                if is_in_time and onward not in taken and train.id not in (feeder.id, feeder.next):
                    taken.add(onward)
                    if (feeder.id, train.id, at) not in seen:
                        seen.add((feeder.id, train.id, at))
                        yield Connection(feeder.id, train.id, at, change)


def _stops(train: Train, at: str, arriving: int) -> bool:
    return at in (train.route[1:] if arriving else train.route[:-1]) and train.stands[train.route.index(at, arriving)]


def _leaves(train: Train, at: str) -> int:
    return train.alone[train.route.index(at)][1]
