"""The parts of the model that can be left out, to find which of them conflict."""

from collections.abc import Container
from itertools import pairwise
from typing import Any, NamedTuple

from railsim.planning.design.patterns import DesignInput
from railsim.railway.line import Section
from railsim.results.transits import stretches


class Part(NamedTuple):
    """All constraints about one thing.

    A `service`, a `turn` and a `max_wait` go by a pattern's id, a `station` and a `duty` by a name, and a `stretch` by
    its stations. A `closure` has its Closure, a `connection` its PatternConnection, and an `after` its PatternAfter.
    """

    kind: str
    what: Any


class Parts:
    """Those that a model has been asked about, and is to have. `used` has them in the order of asking."""

    def __init__(self, given: DesignInput, left_out: Container[Part]) -> None:
        self._left_out = left_out
        self.used: dict[Part, None] = {}
        self.of_resource = _places(given)

    def include(self, part: Part) -> bool:
        """Note the part as used, unless it is left out. Returns whether it is used."""
        if part not in self._left_out:
            self.used[part] = None
        return part in self.used


def _places(given: DesignInput) -> list[Part]:
    """Return the stretch or the station of each resource. A station of one track belongs to the stretch around it."""
    line = given.line
    stretch_of: dict[object, Part] = {}  # by a station's name, or by a section's ends in either order
    for stations, _ in stretches(line):
        part = Part("stretch", min(stations, stations[::-1], key=lambda way: line.station_number[way[0]]))
        stretch_of |= dict.fromkeys([*stations[1:-1], *pairwise(stations)], part)
    found = []
    for where in (place.where for place in given.layout.place):
        if isinstance(where, Section):
            found.append(stretch_of.get(where.ends) or stretch_of[where.ends[::-1]])
        else:
            found.append(stretch_of.get(where.name, Part("station", where.name)))
    return found
