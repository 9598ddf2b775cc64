"""One day of a GTFS feed, as a scenario."""

import datetime
from collections.abc import Iterator, Sequence
from pathlib import Path

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.importing.account import Account
from railsim.importing.assemble import assemble
from railsim.importing.gtfs.days import ServiceDays, read_date
from railsim.importing.gtfs.distances import forget_misplaced, in_km
from railsim.importing.gtfs.feed import Feed
from railsim.importing.gtfs.routes import Choice, Listed, choose_trips
from railsim.importing.gtfs.stops import Stations
from railsim.importing.gtfs.times import StopTime, calls_of, repeated, rows_of
from railsim.importing.gtfs.transfers import links_in, transfer_rows, transfers_of
from railsim.importing.gtfs.vehicles import with_vehicles
from railsim.importing.gtfs.zones import Zones
from railsim.importing.imported import Imported
from railsim.importing.trips import Published, Transfer, Trip, clean_name, shifted
from railsim.railway.clock import Notation
from railsim.railway.spelling.values import Duration

_EARLIER_DAYS = {1: "day before", 2: "2 days before"}  # whose trains may still be running


@checked
def import_gtfs(
    feed: str | Path,
    routes: str | Sequence[str] = (),
    date: str | datetime.date | None = None,
    *,
    between: str | None = None,
    headway: Duration = "0",
    line: str | Path | None = None,
    turnrounds: bool = False,
) -> Imported:
    """Return the text of a scenario. With `between` or a `line`, and no routes, it has every train that runs there.

    Without routes, or without service on the date, the error lists what the feed has.
    """
    published = published_gtfs(Path(feed), [routes] if isinstance(routes, str) else routes, date, bool(between or line))
    return assemble(published, between, headway, line, turnrounds)


def published_gtfs(feed: Path, routes: Sequence[str], date: str | datetime.date | None, every_train: bool) -> Published:
    """Return one day's trips of some routes. With none and `every_train`, they are all that run on a railway."""
    tables = Feed(feed)
    account = Account()
    choice = choose_trips(tables, routes, every_train, account)
    days, zones = _running(tables, choice, date, account), Zones(tables, read_date(str(date)))
    stations, trips, transfers = _trains(tables, choice, days, zones, account)
    zones.doubt_change(trips, account)
    zones.doubt_stations(stations.zone, account)
    source = clean_name(feed.resolve().name)
    published = Published(f"{choice.title}, {date}", source, trips, account, apart=stations.apart, on_a_map=True)
    published.transfers = transfers
    published.location = stations.location
    published.notation = Notation(period=1)
    return published


def _trains(
    tables: Feed, choice: Choice, days: list[list[Listed]], zones: Zones, account: Account
) -> tuple[Stations, list[Trip], list[Transfer]]:
    """The trains that run on the first of the days, whichever day they belong to."""
    rows = rows_of(tables, {trip.key for day in days for trip in day})
    days[1:] = [[trip for trip in day if _may_pass_midnight(tables, rows[trip.key])] for day in days[1:]]
    listed = {trip.key: trip for day in days for trip in day}
    stations = Stations(tables, dict.fromkeys(row.stop for key in listed for row in rows[key]), account)
    trips = list(_sound_trips(tables, choice, listed, rows, stations, account))
    forget_misplaced(trips, stations, account)
    trains = list(repeated(tables, in_km(trips, stations), account))
    listed_as = {train.key: listed[key] for key, train in trains}
    block_of = {key: trip.block for key, trip in listed_as.items()}
    transfers = transfer_rows(tables, stations, listed, account)
    repeating = {listed[key].block for key, train in trains if key != train.key}
    found: list[tuple[Listed, Trip]] = []
    for before, keys in enumerate({trip.key for trip in day} for day in days):
        own = [train for key, train in trains if key in keys]
        for train in with_vehicles(own, block_of, links_in(transfers), repeating):
            parts = _still_running(train, before, zones.seconds_since(before)) if before else [train]
            found += [(listed_as[train.key], part) for part in parts]
    return stations, [train for _, train in found], list(transfers_of(transfers, stations, found))


def _running(feed: Feed, choice: Choice, date: str | datetime.date | None, account: Account) -> list[list[Listed]]:
    """The trips of the day, and the trains of each day before."""
    calendar = ServiceDays(feed, {trip.service for trip in (*choice.trains, *choice.others)})
    day = read_date(str(date)) if date else None
    services = [calendar.services(day - before) if day else set() for before in (0, *_EARLIER_DAYS)]
    days = [[trip for trip in choice.trains if trip.service in running] for running in services]
    others = [trip for trip in choice.others if trip.service in services[0]]
    if not days[0]:
        cause = f"has no {'train' if others else 'service'} on {date}" if date else "needs a date"
        runs_on = calendar.described({trip.service for trip in choice.trains})
        raise InputError(f"{feed.path}: {choice.title} {cause}. It runs on: {runs_on}.")
    for name, own in choice.named.items():
        if own.isdisjoint(services[0]):
            account.warn(f"Route {shown(name)} has no train on {date}. It runs on: {calendar.described(own)}.")
    return [days[0] + others, *days[1:]]


def _may_pass_midnight(feed: Feed, rows: list[StopTime]) -> bool:
    """By a quick look at the hours: most trips of an earlier day are of no concern."""
    hours = [int(hour) for row in rows if (hour := (row.departure or row.arrival).partition(":")[0][:5]).isdecimal()]
    return feed.has("frequencies.txt") or max(hours, default=0) >= 23


def _sound_trips(
    feed: Feed,
    choice: Choice,
    listed: dict[str, Listed],
    rows: dict[str, list[StopTime]],
    stations: Stations,
    account: Account,
) -> Iterator[Trip]:
    """A bad trip costs only itself."""
    others = {trip.key for trip in choice.others}
    for key, trip in listed.items():
        names = {stations.of[row.stop] for row in rows[key] if row.stop in stations.of}
        if key in others:
            account.leave_out(f"trip/trips {trip.mode}", trip.name, names)
            continue
        try:
            if len(calls := calls_of(feed, rows[key], stations)) < 2:
                raise feed.error("it lacks times at two stations.", rows[key][0].place if rows[key] else str(feed.path))
            for station in sorted(names - {call.station for call in calls}):
                account.leave_out("call/calls without a time at an end", f"{trip.name} at {station}", [station])
            yield Trip(trip.name, trip.route.short or trip.route.long, calls, key)
        except InputError as error:
            name = trip.name if trip.name == key else f"{clean_name(key)} ({trip.name})"
            account.leave_out("bad trip/trips", trip.name, names, f"{error} Trip {name} is left out.")


def _still_running(trip: Trip, days_before: int, midnight: int) -> Iterator[Trip]:
    """Yield what is left of an earlier day's trip when this day begins, from its first call after midnight."""
    mark = f" ({_EARLIER_DAYS[days_before]})"
    first = next((n for n, call in enumerate(trip.calls) if call.goes >= midnight), len(trip.calls))
    for rest in trip.along(range(first, len(trip.calls) - 1)):
        following = trip.next and trip.next + mark
        rest = rest._replace(next=following, further=tuple(key + mark for key in trip.further))
        yield shifted(rest, -midnight)._replace(id=trip.id + mark, key=trip.key + mark, day=-1)
