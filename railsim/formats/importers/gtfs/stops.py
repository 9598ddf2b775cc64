"""A GTFS feed's stops, merged into stations."""

import math
import re
from collections.abc import Iterable

from railsim.formats.importers.gtfs.feed import Feed
from railsim.formats.importers.trips import clean_name, unique
from railsim.formats.values import number

_SAME_PLACE = 0.6  # km between platforms of one name
_PLATFORM = re.compile(
    r"[\s,(–-]+(platform|plat\.?|track|gleis|peron|voie|spor|spår|binario|vía|tor)\s*\w{1,3}\)?$", re.I
)
Position = tuple[float, float]


def great_circle(a: Position, b: Position) -> float:
    """In km."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*a, *b))
    chord = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 12742 * math.asin(min(1.0, math.sqrt(abs(chord))))


class Stations:
    """Platforms belong to their `parent_station`, or else to the stops of the same name nearby."""

    def __init__(self, feed: Feed, used: Iterable[str]) -> None:
        stops = {}
        for stop, *row in feed.rows("stops.txt", "stop_id", "stop_name stop_lat stop_lon parent_station"):
            stops[stop] = *row, feed.place
        self.of: dict[str, str] = {}  # by stop id; one that the feed does not define is left out
        self._position: dict[str, Position | None] = {}
        namesakes: dict[str, list[str]] = {}
        taken: set[str] = set()
        for stop in (stop for stop in used if stop in stops):
            top = stop
            for _ in range(2):  # a boarding area's parent is a platform
                top = stops[top][3] if stops[top][3] in stops else top
            name = clean_name(_PLATFORM.sub("", (stops[top][0] or stops[stop][0])[:400])) or clean_name(top) or "?"
            _, lat, lon, _, feed.place = stops[top if stops[top][1] else stop]
            position = (
                (feed.value(number, lat, "stop_lat"), feed.value(number, lon, "stop_lon")) if lat and lon else None
            )
            position = None if position == (0, 0) else position
            others = namesakes.setdefault(name.casefold(), [])
            station = next((other for other in others if self._near(other, position)), None)
            if station is None:
                others.append(station := unique(name, taken))
                self._position[station] = position
            self.of[stop] = station

    def _near(self, station: str, position: Position | None) -> bool:
        known = self._position[station]
        return not known or not position or great_circle(known, position) < _SAME_PLACE

    def apart(self, a: str, b: str) -> float | None:
        first, second = self._position[a], self._position[b]
        return great_circle(first, second) if first and second else None
