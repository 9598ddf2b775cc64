"""How far a train's times can give, so that it can meet or follow another.

A timetable in whole minutes hides the wait at a loop: it often prints only the departure. So a train may cover a
section as fast as the fastest one does, and may leave a stop a little late if it still arrives on time at its end.
Where it waits for the meet it may leave later still, since the real loop may lie beyond the platform.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from railsim.importing.trips import Timing, Trip

_NEVER = 10**12
_LATE_AT_STOPS, _LATE_AT_MEETS = 180, 600  # seconds
_LATE_IF_WORKING = 60  # in a working timetable, which prints when trains really leave; and in one to the second
_SHORTEST_RUN = 20  # for a section whose two stations have the same minute
_ESTIMATE = 0.85  # of an estimated running time is the least that it may be
_ROUNDING = 30  # by which a section's time may be off


class Pace(NamedTuple):
    """What the trips together show."""

    rounded: bool  # the times are in whole or half minutes. If not, they are exact
    fastest: Mapping[frozenset[str], int]  # the shortest published time on each section, if they are rounded
    late_at_meets: int = 0  # by how much a train may leave after its published time
    early: int = _NEVER  # by how much it may arrive before it


def pace_of(trips: list[Trip], working: bool) -> Pace:
    """In a `working` timetable, the departures are true ones."""
    times = [call.goes for trip in trips for call in trip.calls if call.binds]
    if 4 * sum(time % 30 > 0 for time in times) > len(times):
        return Pace(False, {}, _LATE_IF_WORKING)
    fastest: dict[frozenset[str], int] = {}
    for a, b in (leg for trip in trips for leg in pairwise(trip.calls)):
        if a.binds and b.binds and (run := b.comes - a.goes):
            key = frozenset((a.station, b.station))
            fastest[key] = min(run, fastest.get(key, run))
    return Pace(True, fastest, _LATE_IF_WORKING if working else _LATE_AT_MEETS)


def least_stay(call: Timing) -> int:
    """Half of a published stay, and at most a minute: the rest is taken as a margin."""
    return min(60, (call.goes - call.comes) // 2) if call.binds and not call.passes else 0


def arrival(call: int) -> int:
    """The number of an event."""
    return 2 * call


def departure(call: int) -> int:
    """The number of an event."""
    return 2 * call + 1


class Leeway:
    """A train's events: its arrival and its departure at each call. `times` begin as published, and move as needed.

    Invariant: each time is within its bounds, and at least `_least` before the next.
    """

    def __init__(self, trip: Trip, pace: Pace) -> None:
        self.id, self.route, self._rounded = trip.id, trip.stations, pace.rounded
        self.times = [time or 0 for call in trip.calls for time in (call.arrive, call.depart)]
        self.times[0] = self.times[1]
        stays = [0, *map(least_stay, trip.calls[1:-1]), self.times[-1] - self.times[-2]]
        self._not_before = [0] * len(self.times)
        self._not_after, self._tolerated = ([_NEVER] * len(self.times) for _ in range(2))
        for n, call in enumerate(trip.calls[:-1]):
            if call.binds or not n:
                time = self._not_before[departure(n)] = self.times[departure(n)]
                self._not_after[departure(n)] = time + pace.late_at_meets
                self._tolerated[departure(n)] = time + _LATE_AT_STOPS
        for n in (n for n, call in enumerate(trip.calls) if n and call.binds):
            self._not_before[arrival(n)] = self.times[arrival(n)] - pace.early
        self._not_after[-2] = self.times[-2]
        self._least = [least for stay in stays for least in (stay, _SHORTEST_RUN if pace.rounded else 0)][:-1]
        self._spread_equal_minutes()
        self.published_run = self.run
        self._unsqueezed = set(range(len(self.run)))
        for n, ((a, b), run) in enumerate(zip(pairwise(trip.calls), self.run, strict=True)):
            own = run if a.binds and b.binds else round(run * _ESTIMATE)
            self._least[departure(n)] = min(own, pace.fastest.get(frozenset((a.station, b.station)), own))

    def _spread_equal_minutes(self) -> None:
        """Give sections without a running time a little from those after them, so that a meet has one place."""
        published, times = self.times[:], self.times
        for event in range(2, len(times) - 2):
            times[event] = max(times[event], times[event - 1] + self._least[event - 1])
        for event in range(len(times) - 3, 1, -1):
            times[event] = max(published[event], min(times[event], times[event + 1] - self._least[event]))

    @property
    def run(self) -> tuple[int, ...]:
        """The present time on each section."""
        return tuple(b - a for a, b in zip(self.times[1::2], self.times[2::2], strict=False))

    def stands(self, call: int) -> bool:
        return self.times[departure(call)] > self.times[arrival(call)]

    def soonest(self, event: int) -> int:
        time = 0
        for n in range(event):
            time = max(time, self._not_before[n]) + self._least[n]
        return max(time, self._not_before[event])

    def latest(self, event: int) -> int:
        time = self._not_after[-2]
        for n in range(len(self.times) - 3, event - 1, -1):
            time = min(min(time, self._tolerated[n + 1]) - self._least[n], self._not_after[n])
        return time

    def no_later(self, event: int, time: int) -> None:
        """From now on the event is at this time or before, which must not be before its `soonest`."""
        self._not_after[event] = min(self._not_after[event], time)
        while event and self.times[event] > time:
            self.times[event], event = time, event - 1
            time -= self._least[event]
        self.times[0], self.times[-1] = self.times[1], self.times[-2] + self._least[-1]

    def no_sooner(self, event: int, time: int) -> None:
        """From now on the event is at this time or after, which must not be after its `latest`."""
        self._not_before[event] = max(self._not_before[event], time)
        self._tolerated[event] = max(self._tolerated[event], time)
        while event < len(self._least) and self.times[event] < time:
            self.times[event], time = time, time + self._least[event]
            event += 1
        self.times[0], self.times[-1] = self.times[1], self.times[-2] + self._least[-1]

    def squeeze(self, call: int) -> None:
        """Take the two sections on each side of a call as rounded up, or as padded. A section is squeezed only once."""
        for section in self._unsqueezed & {*range(call - 2, call + 2)}:
            least = self._least[departure(section)]
            self._least[departure(section)] -= min(_ROUNDING, least // 4 if self._rounded else least // 10)
            self._unsqueezed.remove(section)

    def allow(self, section: int, run: int) -> None:
        """The train may cover a section in this time."""
        self._least[departure(section)] = min(self._least[departure(section)], run)
