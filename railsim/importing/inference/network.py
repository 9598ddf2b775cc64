"""Stations joined by sections, and each trip's way through them."""

from collections import Counter
from itertools import accumulate, pairwise

import networkx

from railsim.core.errors import InputError, suggestion
from railsim.importing.account import some
from railsim.importing.trips import Timing, Trip
from railsim.railway.line import Hop


class SourceMap:
    """Each edge of `graph` is a section with a `length`: in km if `by_km`, and else in seconds."""

    def __init__(self, graph: "networkx.Graph[str]", by_km: bool) -> None:
        self.graph, self.by_km = graph, by_km
        self._ways: dict[Hop, list[str]] = {}

    def length(self, a: str, b: str) -> float:
        return float(self.graph.edges[a, b]["length"])

    def way(self, a: str, b: str) -> list[str]:
        """From `a` to `b`: by the section between them, or else the shortest way. Empty if there is none."""
        if self.graph.has_edge(a, b):
            return [a, b]
        if (a, b) not in self._ways:
            self._ways[a, b] = shortest(self.graph, a, b)
            self._ways[b, a] = self._ways[a, b][::-1]
        return self._ways[a, b]

    def routed(self, trip: Trip) -> Trip:
        """The trip with a call at every station passed. Times that it lacks are estimated by distance."""
        calls = trip.calls[:1]
        for a, b in pairwise(trip.calls):
            calls += [*(Timing(name, None, None, passes=True) for name in self.way(a.station, b.station)[1:-1]), b]
        reached = list(accumulate((self.length(a.station, b.station) + 1e-9 for a, b in pairwise(calls)), initial=0.0))
        for first, last in pairwise([n for n, call in enumerate(calls) if call.depart is not None]):
            start, end = calls[first].goes, calls[last].comes
            for n in range(first + 1, last):
                time = start + round((end - start) * (reached[n] - reached[first]) / (reached[last] - reached[first]))
                calls[n] = calls[n]._replace(arrive=time, depart=time, estimated=True)
        return trip._replace(calls=calls)

    def part(self, between: str, routed: list[Trip]) -> list[str]:
        """The stations from A to B in `A,B`: by the way that most through trains take, or else the shortest.

        A name may be in any letter case, or be the start of only one name.
        """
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
        if a == b or not self.way(a, b):
            raise InputError(f"between: no train runs between {a} and {b}.")
        ways = Counter(way for trip in routed if (way := _through(trip.stations, a, b)))
        return list(ways.most_common(1)[0][0]) if ways else self.way(a, b)

    def _named(self, name: str) -> str:
        for matches in (str.__eq__, str.startswith, str.__contains__):
            found = sorted(station for station in self.graph if matches(station.casefold(), name.casefold()))
            if len(found) == 1:
                return found[0]
        hint = f" It could be: {some(found)}." if found else suggestion(name, self.graph)
        hint = hint or f" There are: {', '.join(sorted(self.graph))}."
        raise InputError(f'between: these trains call at no one station "{name}".{hint}')


def _through(route: tuple[str, ...], a: str, b: str) -> tuple[str, ...]:
    """The route's stations from `a` to `b`, if it joins them without coming anywhere twice."""
    if a not in route or b not in route:
        return ()
    route = route if route.index(a) < route.index(b) else route[::-1]
    way = route[route.index(a) : route.index(b) + 1]
    return way if len(set(way)) == len(way) else ()


def shortest(graph: "networkx.Graph[str]", a: str, b: str, around: bool = False) -> list[str]:
    """The shortest way, or nothing. `around` forbids the edge from `a` to `b`."""

    def weight(first: str, second: str, edge: dict[str, float]) -> float | None:
        return None if around and {first, second} == {a, b} else edge["length"]

    try:
        return list(networkx.bidirectional_dijkstra(graph, a, b, weight)[1])
    except networkx.NetworkXNoPath:
        return []
