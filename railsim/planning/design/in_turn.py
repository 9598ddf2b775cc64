"""The tracks that trains take in turn, at a station where the vehicles of a repeat turn round.

Elsewhere all trains of a pattern take one track. Here some of the tracks may form a pool. A stay either has one track
outside the pool, or may use every track in it and takes whichever is free. That can always be done if

    the number of stays in the pool  ≤  the number of its tracks,      at every moment,

since intervals of time can be coloured with as many colours as overlap. So a vehicle may stay longer than the interval.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.core import limits
from railsim.planning.design.events import Event, Holding
from railsim.planning.design.patterns import DesignInput
from railsim.railway.clock import DAY


class _Stay(NamedTuple):
    """A stay that may be in the pool. Its `period` is 0 if it comes once a day at most."""

    start: Event
    end: Event
    period: int
    in_turn: Any


def add_pools(
    cp: cp_model.CpModel, given: DesignInput, stays: Iterable[Holding], release: Callable[[Holding], int]
) -> None:
    """Add a pool at each station where any of these stays may be in one. `release` gives the time after a stay."""
    by_station = defaultdict(list)
    for stay in stays:
        by_station[given.layout.place[stay.resource].where.name].append(stay)
    for station, own in by_station.items():
        if flexible := [stay for stay in own if stay.in_turn is not None]:
            pooled = _pooled_tracks(cp, station, own)
            _keep_within(cp, [_stay(cp, stay, given.unit, release(stay)) for stay in flexible], sum(pooled.values()))


def _stay(cp: cp_model.CpModel, stay: Holding, unit: int, release: int) -> _Stay:
    """Even a train that passes needs a track for a moment."""
    low = stay.start.low + 1
    high = max(low, stay.end.high + 1)
    end = cp.new_int_var(low, high, f"end of the stay as {stay.in_turn.name}")
    cp.add_max_equality(end, [stay.end.time + release, stay.start.time + 1])
    period = stay.pattern.period or 0
    return _Stay(stay.start, Event(end, low, high), period // unit if period < DAY else 0, stay.in_turn)


def _pooled_tracks(cp: cp_model.CpModel, station: str, stays: Sequence[Holding]) -> Mapping[int, Any]:
    """Return a literal for each track, which is true if that is in the pool."""
    tracks = sorted({track for stay in stays for track in stay.tracks})
    pooled = {track: cp.new_bool_var(f"track {track} at {station} is taken in turn") for track in tracks}
    for stay in stays:
        for track, is_pooled in pooled.items():
            if track in stay.tracks:
                cp.add_implication(is_pooled, ~stay.tracks[track])
                if stay.in_turn is not None:
                    cp.add_bool_and(stay.needs[track]).only_enforce_if(is_pooled, stay.in_turn)
            elif stay.in_turn is not None:
                cp.add_implication(is_pooled, ~stay.in_turn)
        if stay.in_turn is not None:
            cp.add(sum(pooled.values()) >= 2).only_enforce_if(stay.in_turn)
    return pooled


def _keep_within(cp: cp_model.CpModel, stays: Sequence[_Stay], tracks: Any) -> None:
    """Count the stays in the pool whenever one begins, over one common period. A single train counts in each."""
    common = math.lcm(*(stay.period for stay in stays if stay.period)) or DAY
    stays = [stay._replace(period=stay.period or common) for stay in stays]
    for stay in stays:
        for offset in range(0, common, stay.period):
            present = [_present(cp, other, stay.start.earlier(-offset)) for other in stays]
            cp.add(sum(present) <= tracks).only_enforce_if(stay.in_turn)


def _present(cp: cp_model.CpModel, stay: _Stay, moment: Event) -> Any:
    """Return how many trains of a stay's pattern are in the pool at a moment: those that came, less those that left."""

    def periods_since(event: Event) -> cp_model.IntVar:
        low = (moment.low - event.high) // stay.period
        high = (moment.high - event.low) // stay.period
        periods = cp.new_int_var(low, max(low, high), f"periods of {stay.in_turn.name}")
        cp.add_linear_constraint(moment.time - event.time - stay.period * periods, 0, stay.period - 1)
        return periods

    present = cp.new_int_var(0, limits.TRACKS, f"number of trains as {stay.in_turn.name}")
    cp.add(present == periods_since(stay.start) - periods_since(stay.end)).only_enforce_if(stay.in_turn)
    cp.add(present == 0).only_enforce_if(~stay.in_turn)
    return present
