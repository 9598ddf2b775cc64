"""Corridors: the paths through a network that diagrams are drawn along."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from railsim.core.errors import InputError, suggestion
from railsim.core.words import names_in
from railsim.railway.line import Hop
from railsim.railway.scenario import Scenario


class Corridor(NamedTuple):
    """Stations in order, each at a position from 0 to 1. Round a ring, the first is also the last."""

    stations: tuple[str, ...]
    positions: tuple[float, ...]
    by_km: bool  # else by running time

    @property
    def title(self) -> str:
        first, *between, last = self.stations
        return f"{first} – {between[len(between) // 2]} – {last}" if first == last else f"{first} – {last}"

    @property
    def position(self) -> dict[str, float]:
        return dict(zip(self.stations, self.positions, strict=True))

    @property
    def hops(self) -> dict[Hop, tuple[float, float]]:
        """The positions of both ends of each section, in both directions."""
        down = dict(zip(pairwise(self.stations), pairwise(self.positions), strict=True))
        return down | {(b, a): (y, x) for (a, b), (x, y) in down.items()}

    def scale(self, scenario: Scenario) -> float | None:
        """How much of its length a metre is; None if it is spaced by running time."""
        km = sum(scenario.section[hop].km or 0 for hop in pairwise(self.stations))
        return 1 / (1000 * km) if self.by_km else None

    def signals(self, scenario: Scenario) -> list[float]:
        """The positions of all block signals."""
        sections = zip(pairwise(self.stations), pairwise(self.positions), strict=True)
        return [y for hop, ends in sections for y in block_ends(scenario, hop, *ends)[1:-1]]


def block_ends(scenario: Scenario, hop: Hop, start: float, end: float) -> list[float]:
    """The positions of a section's first station, of each signal, and of its last station."""
    return [start, *(start + float(share) * (end - start) for share in scenario.section[hop].signals(hop)), end]


def corridors(
    scenario: Scenario, through: str | Sequence[str] | None = None, unused_too: bool = False
) -> list[Corridor]:
    """The shortest way through the named stations; by default, enough corridors to cover every section in use."""
    paths = covering_paths(scenario, unused_too) if through is None else [_path(scenario, through)]
    quickest: dict[Hop, float] = {}
    for train in scenario.trains:
        for hop, time in zip(pairwise(train.route), train.run, strict=True):
            quickest[hop] = quickest[hop[::-1]] = min(time, quickest.get(hop, time))
    usual = sum(quickest.values()) / len(quickest) if quickest else 1.0  # for a section that no train runs over
    found = []
    for path in paths:
        kms = [scenario.section[hop].km for hop in pairwise(path)]
        by_km = None not in kms and any(kms)
        lengths = [km or 0.0 for km in kms] if by_km else [quickest.get(hop, usual) for hop in pairwise(path)]
        found.append(Corridor(tuple(path), _legible(lengths), by_km))
    return found


def _legible(lengths: list[float]) -> tuple[float, ...]:
    """To scale, except that a section too short to part two names is stretched."""
    least = min(0.035, 0.5 / len(lengths))
    total = sum(lengths) or 1.0
    for _ in range(8):
        total = sum(max(length, least * total) for length in lengths)
    reached = list(accumulate((max(length, least * total) for length in lengths), initial=0.0))
    return tuple(position / reached[-1] for position in reached)


def _path(scenario: Scenario, through: str | Sequence[str]) -> list[str]:
    import networkx

    names = names_in(through, list(scenario.station)) if isinstance(through, str) else list(through)
    for name in names:
        if name not in scenario.station:
            raise InputError(f'corridor: no station "{name}".{suggestion(name, scenario.station)}')
    graph = networkx.Graph()
    graph.add_nodes_from(scenario.station)
    measured = all(section.km is not None for section in scenario.sections)
    graph.add_weighted_edges_from((*section.ends, section.km if measured else 1) for section in scenario.sections)
    path = names[:1]
    for a, b in pairwise(names):
        try:
            leg = networkx.shortest_path(graph, a, b, weight="weight")
        except networkx.NetworkXNoPath:
            raise InputError(f"corridor: no sections join {a} and {b} without turning back.") from None
        graph.remove_edges_from(pairwise(leg))
        path += leg[1:]
    if len(path) < 2:
        raise InputError("corridor: name two different stations, such as A,B.")
    return path


def covering_paths(scenario: Scenario, unused_too: bool = False) -> list[list[str]]:
    """Each path starts from the busiest section not yet shown, and goes on the way that most trains do."""
    traffic: Counter[Hop] = Counter(dict.fromkeys(scenario.section, 0) if unused_too else {})
    through: Counter[tuple[str, ...]] = Counter()
    for route, count in Counter(train.route for train in scenario.trains).items():
        for way in (route, route[::-1]):
            traffic.update(dict.fromkeys(pairwise(way), count))
            through.update(dict.fromkeys(zip(way, way[1:], way[2:], strict=False), count))
    neighbours = defaultdict(list)
    for a, b in traffic:
        neighbours[a].append(b)
    left, paths, listed = dict(traffic), [], scenario.station_number
    while left:
        busiest = max(left, key=left.__getitem__)
        path = list(busiest)
        for _ in range(2):
            path.reverse()
            while path[0] != path[-1]:
                last, here = path[-2:]
                ways = [n for n in neighbours[here] if n != last and n not in path[1:]]
                ways = [n for n in ways if (here, n) in left or (through[last, here, n] and n != path[0])]
                if not ways:
                    break
                path.append(max(ways, key=lambda n: ((here, n) in left, through[last, here, n], traffic[here, n])))
        for a, b in pairwise(path):
            left.pop((a, b), None)
            left.pop((b, a), None)
        paths.append(path if listed[path[0]] <= listed[path[-1]] else path[::-1])
    return paths
