"""Which trips of a GTFS feed are asked for, and which of them are trains."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from railsim.core.errors import InputError, suggestion
from railsim.core.words import shown
from railsim.importing.account import Account
from railsim.importing.gtfs.feed import Feed
from railsim.importing.trips import LONGEST_ID, clean_name

# Values of `route_type`, with the extended ones. A blank is taken as a railway.
_RAILWAY = {"", "2", "300", *map(str, range(100, 200))}
_ON_RAILS = _RAILWAY | set(map(str, (0, 1, 5, 7, 12, *range(400, 700), *range(900, 1000), 1400)))
_UNKNOWN = "unknown"  # the type of a route that is not in routes.txt
_TRAIN_NUMBER = re.compile(r"[A-Z]{0,4} ?[0-9]{1,7}[A-Z]?")  # some feeds have it as the headsign


class Route(NamedTuple):
    """A row of routes.txt, as text."""

    short: str
    long: str
    type: str
    id: str


class Listed(NamedTuple):
    """A row of trips.txt."""

    key: str
    name: str
    route: Route
    service: str
    block: str
    type: str

    @property
    def mode(self) -> str:
        """How it travels, for a trip that is not taken for a train."""
        if self.type == _UNKNOWN:
            return "of a route that routes.txt lacks"
        return "by tram, metro or cable" if self.type in _ON_RAILS else "by road or water"


class Choice(NamedTuple):
    """The trips of the routes that were asked for."""

    title: str
    trains: list[Listed]
    others: list[Listed]  # the same routes' buses and ferries; and without a named route, all that is no train
    named: dict[str, set[str]]  # by each name that was asked for: its trips' services


def _routes(feed: Feed) -> dict[str, Route]:
    rows = feed.rows("routes.txt", "route_id", "route_short_name route_long_name route_type")
    return {key: Route(clean_name(short), clean_name(long), kind, key) for key, short, long, kind in rows}


def route_titles(feed: Feed) -> dict[str, str]:
    """Return the name of each route that runs on rails, by its id. If none does, it is every route's."""
    routes = [*_routes(feed).values()]
    on_rails = [route for route in routes if route.type in _ON_RAILS]
    return {route.id: f"{route.short} {route.long}".strip() or route.id for route in on_rails or routes}


def choose_trips(feed: Feed, wanted: Sequence[str], every_train: bool, account: Account) -> Choice:
    """The trips of the named routes, on all days. With no names and `every_train`, all that run on a railway."""
    routes = _routes(feed)
    named = _named(feed, routes, wanted) if wanted or not every_train else {}
    chosen = {key: None for keys in named.values() for key in keys} or routes
    trips: dict[str, list[Listed]] = {key: [] for key in chosen}
    wanted_routes = chosen if named else None
    columns = "route_id service_id trip_id", "trip_short_name trip_headsign block_id trip_route_type"
    for route, service, key, short, headsign, block, kind in feed.rows("trips.txt", *columns, only=wanted_routes):
        own_route = routes.get(route) or Route("", "", _UNKNOWN, route)
        numbered = len(key) > LONGEST_ID and _TRAIN_NUMBER.fullmatch(headsign)
        name = clean_name(short or (headsign if numbered else key)) or "?"
        trips.setdefault(route, []).append(Listed(key, name, own_route, service, block, kind or own_route.type))
    every = [trip for own in trips.values() for trip in own]
    if not named:
        trains = [t for t in every if t.type in _RAILWAY] or [t for t in every if t.type in _ON_RAILS]
        if not trains:
            raise _listing(feed, routes, "no route is a railway by its route_type, so name one.")
        taken = {trip.key for trip in trains}
        return Choice("Trains", trains, [trip for trip in every if trip.key not in taken], {})
    kept = {trip.key for trip in every if trip.type in _ON_RAILS}
    for name, keys in named.items():
        if (own := [trip for key in keys for trip in trips[key]]) and not any(t.type in _ON_RAILS for t in own):
            account.warn(
                f"Route {shown(name)} is no railway: its route_type is {shown(own[0].type)}. It is taken as one."
            )
            kept |= {trip.key for trip in own}
    trains = [trip for trip in every if trip.key in kept]
    titles = (route.long or route.short for route in [trip.route for trip in trains] or map(routes.__getitem__, chosen))
    title = ", ".join(dict.fromkeys(filter(None, titles))) or clean_name(", ".join(chosen))
    services = {name: {t.service for key in keys for t in trips[key] if t.key in kept} for name, keys in named.items()}
    return Choice(title, trains, [trip for trip in every if trip.key not in kept], services)


def _named(feed: Feed, routes: dict[str, Route], wanted: Sequence[str]) -> dict[str, list[str]]:
    """For each name that is asked for, the ids of the routes that it stands for."""

    def matching(name: str) -> list[str]:
        word = name.casefold()
        named = [key for key, route in routes.items() if word in (text.casefold() for text in (key, *route[:2]))]
        partly = [key for key, route in routes.items() if word in route.long.casefold()]
        if name in routes and (routes[name].type in _ON_RAILS or len(named) == 1):
            return [name]
        return named or (partly if len(partly) == 1 and len(name) > 3 else [])

    names = [name.strip() for given in wanted for name in ([given] if matching(given.strip()) else given.split(","))]
    found = {name: matching(name) if name else [] for name in names}
    if unknown := [name for name, keys in found.items() if not keys]:
        hint = suggestion(unknown[0], (text for route in routes.values() for text in route[:2]))
        raise _listing(feed, routes, f"no route {shown(unknown[0])}.{hint}")
    if not found:
        raise _listing(feed, routes, "name a route, or the stations that the line lies between.")
    return found


def _listing(feed: Feed, routes: dict[str, Route], cause: str) -> InputError:
    lines = []
    for key, route in sorted(routes.items(), key=lambda item: item[1].type not in _ON_RAILS):
        remark = "" if route.type in _ON_RAILS else "  (not rail)"
        lines.append(f"  {clean_name(key):8} {route.short:8} {route.long}{remark}".rstrip())
    return InputError("\n".join([f"{feed.path}: {cause} The feed has:", *lines]))
