"""Places on the earth."""

import math
from functools import lru_cache
from typing import NamedTuple

RADIUS = 6371  # km


class Location(NamedTuple):
    """In degrees."""

    lat: float
    lon: float

    def __str__(self) -> str:
        return f"{self.lat:.5f}, {self.lon:.5f}"


@lru_cache(maxsize=2**16)
def great_circle(a: Location, b: Location) -> float:
    """In km."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*a, *b))
    chord = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * RADIUS * math.asin(min(1.0, math.sqrt(abs(chord))))
