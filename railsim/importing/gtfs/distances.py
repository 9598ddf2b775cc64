"""Distances in a GTFS feed: which positions to believe, and the unit of `shape_dist_traveled`."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median, median_low

from railsim.importing.account import Account
from railsim.importing.gtfs.stops import Stations
from railsim.importing.trips import Timing, Trip

_UNITS = (1.0, 1.609344, 0.001, 0.0003048)  # kilometres, miles, metres and feet
_SAME_PLACE, _REAL_RUN = 0.1, 120  # km that no train takes so many seconds for
_FASTEST = 450 / 3600  # km a second
_ROUNDING = 30  # seconds


def forget_misplaced(trips: list[Trip], stations: Stations, account: Account) -> None:
    """Drop the position of each station that is not where the trains' times put it, the worst first."""
    times = defaultdict[tuple[str, str], list[int]](list)
    rows = defaultdict[str, set[tuple[str, str]]](set)  # by station: those that trips call at before it and after
    for calls in ([call for call in trip.calls if call.depart is not None] for trip in trips):
        for a, b in pairwise(calls):
            for leg in ((a.station, b.station), (b.station, a.station)):
                times[leg].append(b.comes - a.goes)
        names = [call.station for call in calls]
        for before, at, after in zip(names[1:2] + names, names, names[1:] + names[-2:-1], strict=False):
            rows[at].add((before, after))
    seconds = {leg: median(own) for leg, own in times.items()}
    usual = median_low(
        [km / time for leg, time in seconds.items() if time and (km := stations.apart(*leg))] or [_FASTEST]
    )

    def oddness(at: str) -> float:
        """0, unless most trips find something wrong. Then the speed that they would need."""
        speeds = [_odd_speed(at, *row, stations, seconds, usual) for row in rows[at]]
        return median_low([speed for speed in speeds if speed is not None] or [0])

    ends = {at for at, own in rows.items() if all(before == after for before, after in own)}
    for at in sorted(filter(oddness, rows), key=lambda at: (at in ends, -oddness(at))):  # an end has one witness
        if oddness(at):
            stations.forget_position(at)
            cause = f"The position of {at} does not go with the trains' times, and is not used."
            account.warn(f"{cause} Its distances are estimated from those times.", [at], "position")


def _odd_speed(
    at: str, before: str, after: str, stations: Stations, seconds: dict[tuple[str, str], float], usual: float
) -> float | None:
    """The speed of the quicker leg if the station seems misplaced, and else 0. None if positions are lacking."""
    first, second, past = stations.apart(before, at), stations.apart(at, after), stations.apart(before, after)
    if first is None or second is None or past is None:
        return None
    legs = (first, seconds[before, at]), (second, seconds[at, after])
    speed = max(km / (time + _ROUNDING) for km, time in legs)
    if before == after:  # an end of the line
        return speed if speed > _FASTEST else 0
    on_a_neighbour = any(km < _SAME_PLACE and time >= _REAL_RUN for km, time in legs)
    off_the_line = first + second > 1.5 * past and speed > min(2 * usual, _FASTEST)
    return speed if on_a_neighbour or off_the_line else 0


def in_km(trips: list[Trip], stations: Stations) -> list[Trip]:
    """GTFS leaves the unit of distance open: it is the one that makes the way a little longer than a straight line."""
    trips = [trip._replace(calls=list(_rising(trip.calls))) for trip in trips]
    legs = [(b.km - a.km, a, b) for t in trips for a, b in pairwise(t.calls) if a.km is not None and b.km is not None]
    ratios = [length / straight for length, a, b in legs if (straight := stations.apart(a.station, b.station))]
    speeds = [length / (b.arrive - a.depart) for length, a, b in legs if a.depart and b.arrive and b.arrive > a.depart]
    if ratios:
        unit = next((unit for unit in _UNITS if 0.93 <= median(ratios) * unit < 1.49), 1.05 / median(ratios))
    else:
        unit = 0.001 if speeds and 3600 * median(speeds) > 2000 else 1.0
    scaled = ([c if c.km is None else c._replace(km=c.km * unit) for c in trip.calls] for trip in trips)
    return [trip._replace(calls=list(_plausible(calls, stations))) for trip, calls in zip(trips, scaled, strict=True)]


def _rising(calls: list[Timing]) -> Iterator[Timing]:
    """Where the distance does not rise, either value may be the wrong one."""
    wrong = [a.km is not None and b.km is not None and b.km <= a.km for a, b in pairwise(calls)]
    return _without_distances(calls, wrong)


def _plausible(calls: list[Timing], stations: Stations) -> Iterator[Timing]:
    """No way is shorter than the straight line, nor many times as long."""

    def wrong(a: Timing, b: Timing) -> bool:
        if a.km is None or b.km is None or (straight := stations.apart(a.station, b.station)) is None:
            return False
        return not 0.8 * straight - 0.3 <= b.km - a.km <= 4 * straight + 5

    return _without_distances(calls, [wrong(a, b) for a, b in pairwise(calls)])


def _without_distances(calls: list[Timing], wrong_legs: list[bool]) -> Iterator[Timing]:
    for call, before, after in zip(calls, [False, *wrong_legs], [*wrong_legs, False], strict=True):
        yield call._replace(km=None) if before or after else call
