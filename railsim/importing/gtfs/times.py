"""The calls of a GTFS feed's trips, from stop_times.txt and frequencies.txt."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.importing.account import Account
from railsim.importing.gtfs.feed import Feed
from railsim.importing.gtfs.stops import Stations
from railsim.importing.trips import Timing, Trip, merged, shifted
from railsim.railway.clock import clock
from railsim.railway.spelling.values import after, clock_time, number, whole

# Values of `pickup_type` and `drop_off_type`. A request is made to the operator, or to the driver.
_NOBODY = "1"
_ON_REQUEST = {"2", "3"}


class StopTime(NamedTuple):
    """A row of stop_times.txt, as text."""

    place: str  # the file and the line
    stop: str
    sequence: str
    arrival: str
    departure: str
    distance: str
    pickup: str
    drop_off: str
    timepoint: str


def rows_of(feed: Feed, trips: Collection[str]) -> dict[str, list[StopTime]]:
    """The rows of stop_times.txt for these trips, by trip."""
    rows, texts = defaultdict(list), dict[str, str]()  # the same few texts recur
    optional = "arrival_time departure_time shape_dist_traveled pickup_type drop_off_type timepoint"
    for trip, *cells in feed.rows("stop_times.txt", "trip_id stop_id stop_sequence", optional, only=trips):
        rows[trip].append(StopTime(feed.place, *map(texts.setdefault, cells, cells)))
    return rows


def calls_of(feed: Feed, rows: list[StopTime], stations: Stations) -> list[Timing]:
    """In order, with `km` in the feed's own unit. Raises InputError for the first thing wrong with them."""

    def sequence(row: StopTime) -> int:
        feed.place = row.place
        return feed.value(_sequence, row.sequence, "stop_sequence")

    calls, last = [], 0
    for row in sorted(rows, key=sequence):
        feed.place = row.place
        if row.stop not in stations.of:
            raise feed.error(f"no stop {shown(row.stop)} in stops.txt.")
        arrive = depart = None
        if row.arrival or row.departure:
            last = arrive = _not_before(feed, last, row.arrival or row.departure, "arrival_time")
            last = depart = _not_before(feed, last, row.departure or row.arrival, "departure_time")
        call = Timing(stations.of[row.stop], arrive, depart, _distance(row), estimated=row.timepoint == "0")
        call = call._replace(platform=row.stop)
        calls.append(_with_use(call, row))
    return merged(calls)


def _with_use(call: Timing, row: StopTime) -> Timing:
    """Where nobody gets on or off, the train passes. With a stay there, it stops for the railway's sake."""
    ways = {row.pickup, row.drop_off} - {_NOBODY}
    if not ways:
        return call._replace(passes=call.arrive == call.depart, public=False)
    return call._replace(
        request=bool(ways & _ON_REQUEST), set_down_only=row.pickup == _NOBODY, pick_up_only=row.drop_off == _NOBODY
    )


@cache
def _sequence(text: str) -> int:
    return whole(text, 0, 10**11)


@cache
def _time(text: str) -> int:
    if ":" not in text:
        raise InputError(f"{shown(text)} is not a time such as 08:05:00.")
    return clock_time(text)


def _not_before(feed: Feed, last: int, text: str, column: str) -> int:
    """Some feeds start again at 00:00 after midnight."""
    time = after(last, feed.value(_time, text, column))
    if time < last:
        raise feed.error(f"it goes back in time, from {clock(last)} to {clock(time)}.")
    return time


def _distance(row: StopTime) -> float | None:
    """One that cannot be read is as good as none: the map stands in."""
    try:
        return number(row.distance) if row.distance else None
    except InputError:
        return None


def repeated(feed: Feed, trips: list[Trip], account: Account) -> Iterator[tuple[str, Trip]]:
    """Each train, with its trip's key. One in frequencies.txt starts every `headway_secs` until before its end."""
    starts, count, by_key = defaultdict[str, list[int]](list), 0, {trip.key: trip for trip in trips}
    columns = "trip_id start_time end_time headway_secs", "exact_times"
    rows = feed.rows("frequencies.txt", *columns, only=by_key) if feed.has("frequencies.txt") else ()
    for key, start, end, every, exact in rows:
        trip, own = by_key[key], starts[key]
        try:
            step = feed.value(lambda text: whole(text, 1, limits.SECONDS), every, "headway_secs")
            times = range(feed.value(_time, start, "start_time"), feed.value(_time, end, "end_time"), step)
            if not times:
                raise feed.error("end_time is not after start_time.")
        except InputError as error:
            cause = f"{error} These trains of trip {trip.id} are left out."
            account.leave_out("bad row/rows of frequencies", trip.id, trip.stations, cause)
            continue
        if (count := count + len(times)) > limits.TRAINS:
            raise feed.error(f"over the limit of {limits.TRAINS:,} trains.")
        own += times
        if exact != "1":
            cause = f"Trip {trip.id} has a frequency, but no exact times. Its trains' times are a guess"
            account.warn(f"{cause}, and so are the places where they meet.", trip.stations, "frequency")
    for trip in trips:
        if trip.key not in starts:
            yield trip.key, trip
        for n, time in enumerate(sorted(starts.get(trip.key, ())), 1):
            yield trip.key, shifted(trip, time - trip.depart)._replace(id=f"{trip.id}-{n}", key=f"{trip.key}-{n}")
