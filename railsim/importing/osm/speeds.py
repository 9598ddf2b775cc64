"""The speed limits along a way, in both directions."""

import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.importing.osm.tracks import Edge, Tracks
from railsim.importing.osm.way import Way
from railsim.railway.spelling.units import measure

_USUAL = {
    "narrow_gauge": "40",
    "preserved": "40",
    "rail": "80",
    "light_rail": "60",
}  # km/h, where a line has hardly any limits
_TELLING = 0.25  # the share of a line with limits, from which those tell the rest
_FASTEST = 500  # km/h. More is a slip of the pen
SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")


class Limit(NamedTuple):
    """From a position on. Speeds are as a scenario writes them: `80`, or `25 mph`."""

    start: float
    speed: str
    back: str
    guess: str  # why it is one, if it is


def limits_of(way: Way) -> list[Limit]:
    """Where the map has none, it is the line's most common one."""
    edges, tracks = list(pairwise(way.nodes)), way.tracks
    speeds = [(_speed(tracks, edge), _speed(tracks, edge[::-1])) for edge in edges]
    metres, kinds = Counter[str](), Counter[str]()
    for edge, (speed, _) in zip(edges, speeds, strict=True):
        metres[speed] += round(tracks.length(edge))
        kinds[tracks.tags_of(edge)["railway"]] += round(tracks.length(edge))
    unknown = metres.pop("", 0)
    is_telling = metres and metres.total() >= _TELLING * (metres.total() + unknown)
    usual = metres.most_common(1)[0][0] if is_telling else _USUAL[kinds.most_common(1)[0][0]]
    rows = (
        Limit(max(0.0, start), speed or back or usual, back or speed or usual, _guess(speed, back))
        for (start, end), (speed, back) in zip(pairwise(way.marks.tolist()), speeds, strict=True)
        if end > 0 and start < way.length
    )
    found = [next(group) for _, group in groupby(rows, key=lambda row: row[1:])]
    return [found[0]._replace(start=0.0), *found[1:]]


def _guess(speed: str, back: str) -> str:
    if speed and back:
        return ""
    if speed:
        return "the map has no limit here for the way back"
    if back:
        return "the map has a limit here only for the way back"
    return "the map has no limit here"


def _speed(tracks: Tracks, edge: Edge) -> str:
    """Empty if there is none that can be read. Of several, the lowest."""
    tags = tracks.tags_of(edge)
    own = "maxspeed:forward" if edge in tracks.tags else "maxspeed:backward"
    found = speeds_in(tags.get(own, "")) or speeds_in(tags.get("maxspeed", ""))
    return found[min(found)] if found else ""


@lru_cache
def speeds_in(text: str) -> dict[float, str]:
    """Return the limits that can be read in a tag's value, by their km/h. A unit at its end holds for all."""
    found = {}
    for part in re.split(r"[;|]|,(?= ?[0-9]{2})|(?<=[0-9]) ?[/-] ?(?=[0-9])", text):
        if text.endswith("mph") and part.strip().isdigit():
            part += " mph"
        with suppress(InputError):
            if part.isascii() and (kmh := measure(part, "km/h", 1)) <= _FASTEST:
                found[kmh] = f"{kmh / measure('1 mph', 'km/h', 0):.3g} mph" if "mph" in part else f"{kmh:g}"
    return found
