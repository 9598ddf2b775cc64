"""Which stations and sections of one version of a line are which in another."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise

from railsim.railway.line import Station
from railsim.railway.scenario import Scenario

Way = tuple[str, ...]  # stations in a row
_SAME_PLACE = 0.005  # km


class LineMatch:
    """Two versions of a line. Stations correspond by name, or by their km if they lie between the same others."""

    def __init__(self, before: Scenario, after: Scenario) -> None:
        self.before = before
        self.after = after

    @cached_property
    def earlier(self) -> dict[str, Station]:
        """By the name of a station of `after`: what it was before. New stations are left out."""
        found = {name: self.before.station[name] for name in self.after.station if name in self.before.station}
        for old, new in self._paired_ways(dict(found)):
            unclaimed = [self.before.station[name] for name in old[1:-1]]
            for name in new[1:-1]:
                if same := next((each for each in unclaimed if _same_place(each, self.after.station[name])), None):
                    found[name] = same
                    unclaimed.remove(same)
        return found

    @cached_property
    def ways(self) -> list[tuple[Way, Way]]:
        """Each way from one common station to the next, as it was and as it is. Both run in the same direction."""
        return list(self._paired_ways(self.earlier))

    def _paired_ways(self, earlier: dict[str, Station]) -> Iterator[tuple[Way, Way]]:
        by_ends = defaultdict(list)
        for way in _ways(self.before, {station.name for station in earlier.values()}):
            by_ends[frozenset((way[0], way[-1]))].append(way)
        for way in _ways(self.after, earlier):
            first = earlier[way[0]].name
            if candidates := by_ends[frozenset((first, earlier[way[-1]].name))]:
                old = candidates.pop(0)
                yield old, way if old[0] == first else way[::-1]


def _same_place(one: Station, other: Station) -> bool:
    return one.km is not None and other.km is not None and math.isclose(one.km, other.km, abs_tol=_SAME_PLACE)


def _ways(line: Scenario, common: Collection[str]) -> Iterator[Way]:
    """Yield each way between two common stations that passes only others. At a fork it takes the shortest."""
    import networkx

    own = networkx.Graph()
    for section in line.sections:
        if all(name in common for name in section.ends):
            yield section.ends
        else:
            own.add_edge(*section.ends)
    between = own.subgraph(name for name in own if name not in common)
    for names in networkx.connected_components(between):
        ends = sorted(
            {end for name in names for end in own[name] if end in common}, key=line.station_number.__getitem__
        )
        part = own.subgraph([*names, *ends])
        for first, last in pairwise(ends):
            yield tuple(networkx.shortest_path(part, first, last))


def length_of(line: Scenario, way: Way) -> float | None:
    """Return the km along a way, or None if the length of a section is not known."""
    lengths = [line.section[hop].km for hop in pairwise(way)]
    return None if None in lengths else sum(km or 0 for km in lengths)
