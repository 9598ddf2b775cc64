"""The speed limits along a way, in both directions."""

import re
from collections import Counter
from contextlib import suppress
from itertools import groupby, pairwise
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.importing.osm.tracks import Edge, Tracks
from railsim.importing.osm.way import Way
from railsim.railway.spelling.units import measure

_USUAL = {"narrow_gauge": "40", "preserved": "40", "rail": "80"}  # km/h, where a line has hardly any limits
_TELLING = 0.25  # the share of a line with limits, from which those tell the rest


class Limit(NamedTuple):
    """From a position on. Speeds are as a scenario writes them: `80`, or `25 mph`."""

    start: float
    speed: str
    back: str
    guessed: bool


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
        Limit(max(0.0, start), speed or back or usual, back or speed or usual, not (speed or back))
        for (start, end), (speed, back) in zip(pairwise(way.marks.tolist()), speeds, strict=True)
        if end > 0 and start < way.length
    )
    found = [next(group) for _, group in groupby(rows, key=lambda row: row[1:])]
    return [found[0]._replace(start=0.0), *found[1:]]


def _speed(tracks: Tracks, edge: Edge) -> str:
    """Empty if there is none that can be read. Of several, the lowest."""
    tags, found = tracks.tags_of(edge), {}
    text = tags.get("maxspeed:forward" if edge in tracks.tags else "maxspeed:backward") or tags.get("maxspeed", "")
    for part in re.split(r"[;|]", text):
        with suppress(InputError):
            kmh = measure(part, "km/h", 1)
            found[kmh] = f"{kmh / measure('1 mph', 'km/h', 0):.3g} mph" if "mph" in part else f"{kmh:g}"
    return found[min(found)] if found else ""
