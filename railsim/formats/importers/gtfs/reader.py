"""One day of some routes of a GTFS feed (gtfs.org), as a scenario."""

import datetime
import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from railsim.core.errors import InputError, suggestion
from railsim.formats import limits
from railsim.formats.importers.assemble import assemble
from railsim.formats.importers.gtfs.days import Calendar, read_date
from railsim.formats.importers.gtfs.feed import Feed
from railsim.formats.importers.gtfs.stops import Stations
from railsim.formats.importers.trips import Published, Timing, Trip, clean_name, merged
from railsim.formats.values import after, clock_time, number, shown, whole
from railsim.railway.clock import clock

_UNITS = (1.0, 1.609344, 0.001, 0.0003048)  # kilometres, miles, metres and feet


class _Row(NamedTuple):
    sequence: int
    call: Timing  # with a stop's id for its station
    place: str


def import_gtfs(
    feed: str | Path,
    routes: str | Sequence[str] = (),
    date: str | datetime.date | None = None,
    *,
    between: str | None = None,
    headway: str = "0",
) -> str:
    """The text of a scenario. Without routes, or without service on the date, the error lists what the feed has."""
    tables = Feed(Path(feed))
    names = _routes(tables, [routes] if isinstance(routes, str) else routes)
    listed = list(tables.rows("trips.txt", "route_id service_id trip_id", "trip_short_name", only=names))
    calendar, title = (
        Calendar(tables, {row[1] for row in listed}),
        ", ".join(dict.fromkeys(t for _, t in names.values())),
    )
    running = calendar.services(read_date(str(date))) if date else set()
    if not running:
        cause = f"has no service on {date}" if date else "needs a date"
        raise InputError(f"{feed}: {title} {cause}. It runs on: {calendar.described()}.")
    chosen = {
        trip: (clean_name(name or trip) or "?", names[route][0])
        for route, service, trip, name in listed
        if service in running
    }
    rows = _stop_times(tables, chosen)
    stations = Stations(tables, dict.fromkeys(row.call.station for own in rows.values() for row in own))
    trips = {
        trip: Trip(*chosen[trip], _calls(tables, sorted(own, key=lambda row: row.sequence), stations))
        for trip, own in rows.items()
    }
    trips = {key: trip for key, trip in trips.items() if len(trip.calls) > 1}
    if not trips:
        raise InputError(f"{feed}: no trip of {title} on {date} has times at two stations.")
    if len(trips) < len(chosen):
        logging.getLogger("railsim").warning(
            f"{len(chosen) - len(trips)} trips are left out: they lack times at two stations."
        )
    all_trips = list(_repeated(tables, _in_km(trips, stations)))
    source = clean_name(Path(feed).resolve().name)
    return assemble(
        Published(f"{title}, {date}", source, all_trips, apart=stations.apart, on_a_map=True), between, headway
    )


def _routes(feed: Feed, wanted: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The short and the long name of each route that is asked for, by its id."""
    routes = {
        route: (clean_name(short), clean_name(long))
        for route, short, long in feed.rows("routes.txt", "route_id", "route_short_name route_long_name")
    }

    def matching(name: str) -> list[str]:
        named = [
            route for route, names in routes.items() if name.casefold() in (text.casefold() for text in (route, *names))
        ]
        partly = [route for route, (_, long) in routes.items() if name.casefold() in long.casefold()]
        return [name] if name in routes else named or (partly if len(partly) == 1 and len(name) > 3 else [])

    chosen, cause = [], "" if wanted else "name a route."
    for given in wanted:
        for name in [given] if matching(given.strip()) else given.split(","):
            chosen += (found := matching(name.strip()))
            if not found:
                cause = (
                    f"no route {shown(name)}.{suggestion(name, (text for names in routes.values() for text in names))}"
                )
    if cause:
        lines = [f"  {clean_name(route):8} {short:8} {long}".rstrip() for route, (short, long) in routes.items()]
        raise InputError("\n".join([f"{feed.path}: {cause} The feed has:", *lines]))
    return {
        route: (routes[route][0] or routes[route][1], routes[route][1] or routes[route][0] or clean_name(route))
        for route in chosen
    }


def _time(text: str) -> int:
    if ":" not in text:
        raise InputError(f"{shown(text)} is not a time such as 08:05:00.")
    return clock_time(text)


def _stop_times(feed: Feed, trips: dict[str, tuple[str, str]]) -> dict[str, list[_Row]]:
    rows, time = defaultdict(list), cache(_time)
    columns = "trip_id stop_id stop_sequence", "arrival_time departure_time shape_dist_traveled"
    for trip, stop, sequence, arrival, departure, distance in feed.rows("stop_times.txt", *columns, only=trips):
        arrive = feed.value(time, arrival or departure, "arrival_time") if arrival or departure else None
        depart = feed.value(time, departure, "departure_time") if departure else arrive
        call = Timing(stop, arrive, depart, feed.value(number, distance, "shape_dist_traveled") if distance else None)
        rows[trip].append(
            _Row(feed.value(lambda text: whole(text, 0, 10**11), sequence, "stop_sequence"), call, feed.place)
        )
    return rows


def _calls(feed: Feed, rows: list[_Row], stations: Stations) -> list[Timing]:
    calls, last = [], 0
    for _, call, place in rows:
        if call.station not in stations.of:
            raise feed.error(f"no stop {shown(call.station)} in stops.txt.", place)
        if call.arrive is not None and call.depart is not None:
            arrive = after(last, call.arrive)
            call = call._replace(arrive=arrive, depart=(depart := after(arrive, call.depart)))
            if not last <= arrive <= depart:
                raise feed.error(f"the trip goes back in time: it was already at {clock(max(last, arrive))}.", place)
            last = depart
        calls.append(call._replace(station=stations.of[call.station]))
    return merged(calls)


def _in_km(trips: dict[str, Trip], stations: Stations) -> dict[str, Trip]:
    """GTFS leaves the unit of distance open: it is the one that makes the way a little longer than a straight line."""
    legs = [(a, b) for trip in trips.values() for a, b in pairwise(trip.calls)]
    measured = [(b.km - a.km, a, b) for a, b in legs if a.km is not None and b.km is not None and b.km > a.km]
    ratios = [length / straight for length, a, b in measured if (straight := stations.apart(a.station, b.station))]
    times = [(b.arrive or 0) - a.depart if a.depart is not None else 0 for _, a, b in measured]
    speeds = [3600 * length / time for (length, _, _), time in zip(measured, times, strict=True) if time > 0]
    if ratios:
        unit = next((unit for unit in _UNITS if 0.93 <= median(ratios) * unit < 1.49), 1.05 / median(ratios))
    else:
        unit = 0.001 if speeds and median(speeds) > 2000 else 1.0

    def converted(calls: list[Timing]) -> Iterator[Timing]:
        reached: float | None = 0.0
        yield calls[0]._replace(km=reached)
        for a, b in pairwise(calls):
            given = 0 if a.km is None or b.km is None else b.km - a.km
            length = given * unit if given > 0 else stations.apart(a.station, b.station)
            reached = None if reached is None or length is None else reached + length
            yield b._replace(km=reached)

    return {key: trip._replace(calls=list(converted(trip.calls))) for key, trip in trips.items()}


def _repeated(feed: Feed, trips: dict[str, Trip]) -> Iterator[Trip]:
    """A trip in frequencies.txt is a pattern, which starts every `headway_secs` until before `end_time`."""
    starts, count = defaultdict[str, list[int]](list), 0
    columns = "trip_id start_time end_time headway_secs"
    for key, start, end, every in (
        feed.rows("frequencies.txt", columns, only=trips) if feed.has("frequencies.txt") else ()
    ):
        step = feed.value(lambda text: whole(text, 1, limits.SECONDS), every, "headway_secs")
        times = range(feed.value(_time, start, "start_time"), feed.value(_time, end, "end_time"), step)
        if (count := count + len(times)) > limits.TRAINS:
            raise feed.error(f"over the limit of {limits.TRAINS:,} trains.")
        starts[key] += times
    for key, trip in trips.items():
        if not starts[key]:
            yield trip
        for n, time in enumerate(sorted(starts[key]), 1):
            shift = time - (trip.calls[0].depart or 0)
            calls = [
                c if c.arrive is None else c._replace(arrive=c.arrive + shift, depart=(c.depart or 0) + shift)
                for c in trip.calls
            ]
            yield Trip(f"{trip.id}-{n}", trip.category, calls)
