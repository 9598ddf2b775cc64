"""The network that the order of calls implies.

It starts with a section for each leg, and takes away those that only skip stations. What the trains' orders say comes
first. Distances and times only decide what the orders leave open, or show that there really is a second line.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, pairwise

import networkx

from railsim.importing.account import some
from railsim.importing.inference.legs import leg_graph
from railsim.importing.inference.network import SourceMap, shortest
from railsim.importing.trips import Published
from railsim.railway.line import Hop

_SAME_LINE = 1.3  # two ways between two stations may differ by this factor in length, and still be one line
_NO_SECOND_LINE = 3  # km that a second line saves at least
_ON_THE_WAY, _NEAR_THE_WAY = 1.03, 1.15  # the detour on the map by one station, and by a whole row of them
_FEW_TRIPS = 3
_HIGH_SPEED, _FAR_FASTER = 130, 1.5  # km/h from stop to stop; and times the best speed on another way
_STOP = 120  # seconds that a stop may cost
Way = tuple[str, ...]


def infer_network(published: Published) -> SourceMap:
    """What is in doubt goes to the account."""
    graph = leg_graph(published)
    if published.working:
        return SourceMap(graph, graph.graph["by_km"])
    shape = _Shape(published, graph)
    shape.drop_skipping_legs()
    while shape.close_a_ring() or (published.on_a_map and shape.fold_a_spur()):
        pass
    for (_, far), (start, *passed) in shape.laid.items():
        cause = f"By the map, trains between {start} and {far} pass {some(passed)}, though none of them calls there."
        published.account.warn(f"{cause} That is taken as one line, but it may be a branch.", [*passed, far], "map")
    return SourceMap(graph, graph.graph["by_km"])


class _Shape:
    """Invariant: `_ways` has each stopping pattern's way along the graph's present edges, with its number of trips."""

    def __init__(self, published: Published, graph: "networkx.Graph[str]") -> None:
        self._graph, self._apart, self._account = graph, published.apart, published.account
        self._ways = Counter(trip.stations for trip in published.trips)
        self._through: set[Way] = set()  # three stations in a row on some way, in both directions
        self.laid: dict[Hop, list[str]] = {}  # by the last piece of a leg: its start, and the stations laid along it
        self._settled: set[Hop] = set()  # edges that are on no ring, or on one that stays
        for way in self._ways:
            self._note_rows(way)

    def drop_skipping_legs(self) -> None:
        """A leg skips stations if other trips call between its ends. Those with most such witnesses go first."""
        witnesses = Counter[Hop]()
        for pattern, count in self._ways.items():
            witnesses.update(dict.fromkeys(self._skipped_by(pattern), count))
        edges, dropped = self._graph.edges, []
        for leg in sorted(witnesses, key=lambda leg: (-witnesses[leg] / edges[leg]["trips"], -edges[leg]["length"])):
            way, trips = shortest(self._graph, *leg, around=True), edges[leg]["trips"]
            slower = 0 if witnesses[leg] == 1 else _SAME_LINE if edges[leg]["measured"] else 2  # one may be a mistake
            if way and not (trips > 1 and self._is_second_line(way, slower)):
                self._graph.remove_edge(*leg)
                dropped.append(leg)
        self._reroute({leg: shortest(self._graph, *leg) for leg in dropped})
        self._settled = {_leg(*edge) for edge in networkx.bridges(self._graph)}

    def _skipped_by(self, pattern: Way) -> set[Hop]:
        """The legs of other trips between whose ends this pattern calls, without having turned back."""
        found, passed = set(), set[str]()
        for before, station in pairwise(pattern):
            if station in passed:
                passed.clear()
            found |= {_leg(other, station) for other in self._graph[station] if other in passed}
            passed.add(before)
        return found - {_leg(*hop) for hop in pairwise(pattern)}

    def _is_second_line(self, way: Sequence[str], slower: float) -> bool:
        """Is the leg between the way's ends so much shorter and quicker that it cannot lie along the way?"""
        leg = self._graph.edges[way[0], way[-1]]
        longer = self._sum(way, "length") / max(leg["length"], 1e-9)
        if not self._graph.graph["by_km"]:
            return bool(longer > 2.5)
        much_longer = longer > _SAME_LINE and (longer - 1) * leg["length"] > _NO_SECOND_LINE
        return bool(much_longer and self._sum(way, "seconds") > slower * leg["seconds"])

    def _is_far_faster(self, leg: Hop, way: list[str]) -> bool:
        """Do the leg's trains run so much faster than any along the way that they must have a line of their own?

        That is said, since nothing but the map had put them there.
        """
        fast, *others = (self._speed(hop) for hop in (leg, *pairwise(way)))
        if not self._graph.graph["by_km"] or fast < max(_HIGH_SPEED, _FAR_FASTER * max(others)):
            return False
        cause = f"Trains between {leg[0]} and {leg[1]} make {fast:.0f} km/h, far more than any through {some(way[1:])}"
        self._account.warn(f"{cause}. They have a line of their own, and are left out of that one.", way, "fast")
        return True

    def _speed(self, hop: Hop) -> float:
        """In km/h, allowing a minute for rounding."""
        return 3600 * self._sum(hop, "length") / (self._sum(hop, "seconds") + 60)

    def close_a_ring(self) -> bool:
        """Make one line of two ways between two stations, where no train runs on from one way into the other."""
        edges = [edge for edge in self._graph.edges if _leg(*edge) not in self._settled]
        for a, b in sorted(edges, key=lambda edge: -self._graph.edges[edge]["length"]):
            self._settled.add(_leg(a, b))
            if not (ring := shortest(self._graph, a, b, around=True)):
                continue
            sides = zip([b, *ring], ring, [*ring[1:], a], strict=False)
            ends = [n for n, three in enumerate(sides) if three not in self._through]
            if ends[:1] == [0] and ends[-1] == len(ring) - 1 and not self._is_second_line(ring, _SAME_LINE):
                if self._is_far_faster((a, b), ring):
                    continue
                self._graph.remove_edge(a, b)
                self._reroute({(a, b): ring})
                return True
            if len(ends) > 1 and self._interleave(ring, ends):
                return True
        return False

    def _interleave(self, ring: list[str], ends: list[int]) -> bool:
        """Trains that call at different stations of one line leave a ring, whose two sides are about as long."""
        reached = list(accumulate((self._sum(hop, "length") for hop in pairwise([*ring, ring[0]])), initial=0.0))
        i, j = min(combinations(ends, 2), key=lambda pair: abs(reached[pair[1]] - reached[pair[0]] - reached[-1] / 2))
        sides = ring[i : j + 1], [*ring[j:], *ring[: i + 1]][::-1]
        shorter, longer = sorted(self._sum(side, "length") for side in sides)
        if min(map(len, sides)) < 3 or longer > _SAME_LINE * shorter:
            return False
        share = {name: part for side in sides for name, part in self._shares(side)}
        line = [ring[i], *sorted((*sides[0][1:-1], *sides[1][1:-1]), key=share.__getitem__), ring[j]]
        zigzag, *straight = (self._on_the_map(way) for way in (line, *sides))
        if zigzag > _NEAR_THE_WAY * max(straight) if zigzag else len(ends) > 2:
            return False
        seconds = max(self._sum(side, "seconds") for side in sides)
        trips = sum(self._graph.edges[side[0], side[1]]["trips"] for side in sides)
        self._graph.remove_edges_from(hop for side in sides for hop in pairwise(side))
        for a, b in pairwise(line):
            part = share[b] - share[a]
            self._graph.add_edge(a, b, length=longer * part, seconds=seconds * part, trips=trips)
        hops = (hop for side in sides for hop in pairwise(side))
        self._reroute({(a, b): line[line.index(a) : line.index(b) + 1] for a, b in hops})
        cause = f"No train calls at all of {some(line)}."
        self._account.warn(f"{cause} They are taken to lie on one line, in this order.", line, "order")
        return True

    def _shares(self, way: list[str]) -> Iterator[tuple[str, float]]:
        """How far along a way each of its stations lies, from 0 to 1."""
        on_map = self._on_the_map(way)
        steps = [(self._on_the_map(hop) if on_map else self._sum(hop, "length")) + 1e-9 for hop in pairwise(way)]
        return zip(way, (part / sum(steps) for part in accumulate(steps, initial=0.0)), strict=True)

    def fold_a_spur(self) -> bool:
        """Put stations on a leg that they lie along, though no train calls at them and at both its ends."""
        for fork, neighbours in self._graph.adjacency():
            for near, far in ((a, b) for a in neighbours for b in neighbours if a != b):
                row = [] if (near, fork, far) in self._through else self._along_the_leg(fork, near, far)
                if row and not self._is_far_faster((fork, far), row):
                    self._lay(row, far)
                    return True
        return False

    def _along_the_leg(self, fork: str, near: str, far: str) -> list[str]:
        """The row of stations from the fork that lies on its leg to `far`: a whole dead end, or just `near`.

        A spur that few trains run may lie further off the way.
        """
        row = [fork, near]
        while self._graph.degree[row[-1]] == 2 and row[-1] != fork:
            row += [name for name in self._graph[row[-1]] if name != row[-2]]
        dead_end = self._graph.degree[row[-1]] == 1
        spur = near if dead_end else far if self._graph.degree[far] == 1 else None
        thin = spur is not None and self._graph.edges[fork, spur]["trips"] <= _FEW_TRIPS
        for way, loose in ((row, thin),) * dead_end + (([fork, near], thin and not dead_end),):
            if self._detour(way, far) <= (_NEAR_THE_WAY if loose and self._times_agree(way, far) else _ON_THE_WAY):
                return way
        return []

    def _detour(self, row: list[str], far: str) -> float:
        """How many times as long the way to `far` is by a row of stations. Infinite unless they lead towards it."""
        first, rest, whole = (self._on_the_map(way) for way in (row, [row[-1], far], [row[0], far]))
        towards = first and rest and max(first, rest) < whole and first + rest - whole < first / 2
        return (first + rest) / whole if towards and not self._graph.has_edge(row[-1], far) else math.inf

    def _times_agree(self, row: list[str], far: str) -> bool:
        """Does the row take about its share of the leg's time, allowing for its stops?"""
        first, rest = self._on_the_map(row), self._on_the_map([row[-1], far])
        share = first / (first + rest or 1) + 0.1
        return self._sum(row, "seconds") <= share * self._sum([row[0], far], "seconds") + _STOP * (len(row) - 2)

    def _lay(self, row: list[str], far: str) -> None:
        leg, rest = self._graph.edges[row[0], far], self._on_the_map([row[-1], far])
        part = rest / (rest + self._on_the_map(row))
        length = max(rest, leg["length"] - self._sum(row, "length"))
        self._graph.add_edge(row[-1], far, length=length, seconds=leg["seconds"] * part, trips=leg["trips"])
        self._graph.remove_edge(row[0], far)
        self._reroute({(row[0], far): [*row, far]})
        self.laid[row[-1], far] = [*self.laid.pop((row[0], far), row[:1]), *row[1:]]

    def _reroute(self, replaced: dict[Hop, list[str]]) -> None:
        replaced |= {(b, a): way[::-1] for (a, b), way in replaced.items()}
        touched = {a for a, _ in replaced}
        for old in [way for way in self._ways if not touched.isdisjoint(way)]:
            new = (old[0], *(name for hop in pairwise(old) for name in replaced.get(hop, hop)[1:]))
            self._note_rows(new)
            if new != old:
                self._ways[new] += self._ways.pop(old)

    def _note_rows(self, way: Way) -> None:
        for row in zip(way, way[1:], way[2:], strict=False):
            self._through |= {row, row[::-1]}

    def _sum(self, way: Sequence[str], measure: str) -> float:
        return float(sum(self._graph.edges[hop][measure] for hop in pairwise(way)))

    def _on_the_map(self, way: Sequence[str]) -> float:
        """The length by the source's own idea of distance; 0 if it lacks a station."""
        steps = [self._apart(*hop) for hop in pairwise(way)]
        return 0 if None in steps else sum(step or 0 for step in steps)


def _leg(a: str, b: str) -> Hop:
    return min(a, b), max(a, b)
