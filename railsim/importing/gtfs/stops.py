"""A GTFS feed's stops, merged into stations."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.importing.account import Account
from railsim.importing.gtfs.feed import Feed
from railsim.importing.trips import PLATFORM, clean_name, unique
from railsim.railway.globe import Location, great_circle
from railsim.railway.spelling.values import number

_SAME_PLACE = 0.6  # km between platforms of one name


class _Stop(NamedTuple):
    name: str
    lat: str
    lon: str
    parent: str
    zone: str
    place: str  # the file and the line


def _position(stop: _Stop, station: str, account: Account) -> Location | None:
    if not stop.lat or not stop.lon:
        return None
    with suppress(InputError):
        lat, lon = number(stop.lat), number(stop.lon)
        if abs(lat) <= 90 and abs(lon) <= 360:
            return Location(lat, lon if abs(lon) <= 180 else (lon + 180) % 360 - 180) if lat or lon else None
    cause = f"{shown(stop.lat)}, {shown(stop.lon)} is no position, so {station} is taken to have none."
    account.warn(f"{stop.place}: {cause}", [station], "position")
    return None


class Stations:
    """Platforms belong to their `parent_station`, or else to the stops of the same name nearby."""

    def __init__(self, feed: Feed, used: Iterable[str], account: Account) -> None:
        stops = {}
        columns = "stop_id", "stop_name stop_lat stop_lon parent_station stop_timezone"
        for key, name, lat, lon, parent, zone in feed.rows("stops.txt", *columns):
            stops[key] = _Stop(clean_name(name[:400]), lat, lon, parent, zone, feed.place)
        platforms = Counter(PLATFORM.sub("", name).casefold() for name in {stop.name for stop in stops.values()})
        self.of: dict[str, str] = {}  # by stop id; one that the feed does not define is left out
        self.platforms: dict[str, set[str]] = {}  # by a stop's id: those in use that it is, or is a parent of
        self.zone: dict[str, str] = {}  # by station, where the feed gives one
        self.location: dict[str, Location | None] = {}
        namesakes: dict[str, list[str]] = {}
        taken: set[str] = set()
        for key in (key for key in used if key in stops):
            stop = top = stops[key]
            self.platforms.setdefault(key, set()).add(key)
            for _ in range(2):  # a boarding area's parent is a platform
                if top.parent:
                    self.platforms.setdefault(top.parent, set()).add(key)
                top = stops.get(top.parent, top)
            name = top.name or stop.name or clean_name(key) or "?"
            name = bare if (bare := PLATFORM.sub("", name)) and platforms[bare.casefold()] > 1 else name
            position = _position(top if top.lat else stop, name, account)
            others = namesakes.setdefault(name.casefold(), [])
            station = next((other for other in others if self._near(other, position)), None)
            if station is None:
                others.append(station := unique(name, taken))
                self.location[station] = position
            self.of[key] = station
            if top.zone:
                self.zone[station] = top.zone

    def forget_position(self, station: str) -> None:
        self.location[station] = None

    def _near(self, station: str, position: Location | None) -> bool:
        known = self.location[station]
        return not known or not position or great_circle(known, position) < _SAME_PLACE

    def apart(self, a: str, b: str) -> float | None:
        """Kilometres in a straight line, if both have a position."""
        first, second = self.location[a], self.location[b]
        return great_circle(first, second) if first and second else None
