"""The network that stopping patterns imply, and each trip's way through it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from statistics import median

import networkx

from railsim.core.errors import InputError, suggestion
from railsim.formats.importers.trips import Published, Timing, Trip

# How much longer than a nonstop leg the way through other stations may be, and still be the same line.
_DETOUR_BY_KM, _DETOUR_BY_TIME, _DETOUR_ON_MAP = 1.3, 2.5, 1.03


class Topology:
    """A leg between two calls is a section, unless it only skips stations that other trains serve."""

    def __init__(self, published: Published) -> None:
        self._published = published
        kms, times = (defaultdict[tuple[str, str], list[float]](list) for _ in range(2))
        for trip in published.trips:
            for a, b in pairwise(trip.calls):
                leg = min(a.station, b.station), max(a.station, b.station)
                kms[leg] += [abs(b.km - a.km)] if a.km is not None and b.km is not None else []
                times[leg] += [b.arrive - a.depart] if a.depart is not None and b.arrive is not None else []
        self.by_km = all(kms.values())
        usual = median([time for own in times.values() for time in own] or [60])
        self.graph = networkx.Graph()
        for leg in kms:
            self.graph.add_edge(*leg, length=median(kms[leg] if self.by_km else times[leg] or [usual]))
        self._via: dict[tuple[str, str], list[str]] = {}
        legs = list(self.graph.edges)
        while legs:
            legs.sort(key=lambda leg: self.length(*leg))
            legs += self._explain(*legs.pop())

    def length(self, a: str, b: str) -> float:
        """In km if `by_km`, else in seconds."""
        return float(self.graph.edges[a, b]["length"])

    def _explain(self, a: str, b: str) -> list[tuple[str, str]]:
        """Replace the leg by a way through other stations if there is one. Returns the legs that this adds."""
        graph, length = self.graph, self.length(a, b)
        graph.remove_edge(a, b)
        try:
            detour, way = networkx.bidirectional_dijkstra(graph, a, b, "length")
        except networkx.NetworkXNoPath:
            detour, way = None, []
        added = []
        if detour is None or detour > length * (_DETOUR_BY_KM if self.by_km else _DETOUR_BY_TIME):
            between = self._station_between(a, b) if way or self._published.on_a_map else None
            if not between:
                graph.add_edge(a, b, length=length)
                return []
            station, share = between
            way = [a, station, b]
            for leg, part in (((a, station), share), ((station, b), 1 - share)):
                if not graph.has_edge(*leg) and leg not in self._via:
                    graph.add_edge(*leg, length=length * part)
                    added.append(leg)
        self._via[a, b], self._via[b, a] = way, way[::-1]
        return added

    def _station_between(self, a: str, b: str) -> tuple[str, float] | None:
        """A neighbour of either end that lies on the leg, though no train calls at all three; and how far along."""
        apart = self._published.apart
        for station in (*self.graph[a], *self.graph[b]):
            first, second, whole = apart(a, station), apart(station, b), apart(a, b)
            fresh = (a, station) not in self._via and (station, b) not in self._via
            if first and second and whole and fresh and max(first, second) < whole >= (first + second) / _DETOUR_ON_MAP:
                return station, first / (first + second)
        return None

    def _way(self, a: str, b: str) -> list[str]:
        """The stations after `a`, up to `b`."""
        way, ahead = [a], [b]
        while ahead:
            if (way[-1], ahead[-1]) in self._via:
                ahead += self._via[way[-1], ahead[-1]][-2:0:-1]
            else:
                way.append(ahead.pop())
        return way[1:]

    def routed(self, trip: Trip) -> tuple[list[Timing], list[bool]]:
        """A call with times at every station passed, and for each whether the times are published or interpolated."""
        calls = trip.calls[:1]
        for a, b in pairwise(trip.calls):
            calls += [*(Timing(name, None, None) for name in self._way(a.station, b.station)[:-1]), b]
        published = [call.depart is not None for call in calls]
        reached = list(accumulate((self.length(a.station, b.station) + 1e-9 for a, b in pairwise(calls)), initial=0.0))
        for first, last in pairwise(n for n, given in enumerate(published) if given):
            start, end = calls[first].depart or 0, calls[last].arrive or 0
            for n in range(first + 1, last):
                time = start + round((end - start) * (reached[n] - reached[first]) / (reached[last] - reached[first]))
                calls[n] = Timing(calls[n].station, time, time)
        return calls, published

    def part(self, between: str) -> list[str]:
        """The stations from A to B in `A,B`. A name may be in any letter case, or be the start of only one name."""
        commas = [n for n, character in enumerate(between) if character == ","]
        if not commas:
            raise InputError(f'between "{between}": name two stations, such as A,B.')
        for comma in commas:
            try:
                a, b = (self._named(name.strip()) for name in (between[:comma], between[comma + 1 :]))
                break
            except InputError:
                if comma == commas[-1]:
                    raise
        if a == b or not networkx.has_path(self.graph, a, b):
            raise InputError(f"between: no train runs between {a} and {b}.")
        return list(networkx.shortest_path(self.graph, a, b, "length"))

    def _named(self, name: str) -> str:
        for matches in (str.__eq__, str.startswith, str.__contains__):
            found = [station for station in self.graph if matches(station.casefold(), name.casefold())]
            if len(found) == 1:
                return str(found[0])
        hint = suggestion(name, self.graph) or f" There are: {', '.join(sorted(self.graph))}."
        raise InputError(f'between: these trains call at no one station "{name}".{hint}')


def pieces(calls: list[Timing], stations: set[str]) -> Iterator[slice]:
    """The stretches of a trip that stay among some stations."""
    for inside, group in groupby(range(len(calls)), key=lambda n: calls[n].station in stations):
        numbers = list(group)
        if inside and len(numbers) > 1:
            yield slice(numbers[0], numbers[-1] + 1)
