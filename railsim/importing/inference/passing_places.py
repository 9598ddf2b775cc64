"""Loops between two stations. A railway builds one sooner than many kilometres of double track."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

from railsim.importing.inference.line import ImportedLine
from railsim.importing.inference.network import SourceMap
from railsim.importing.inference.occupation import Overlap, by_hop, overlaps
from railsim.importing.trips import Published, unique
from railsim.railway.line import Section

_KM_FOR_A_LOOP = 10  # a section gets at most one for so many kilometres
_NEAR = 120  # seconds of running: trains that pass each other this close together can use one loop
_CLEAR_OF_ENDS = 0.05  # of the section


def with_passing_places(network: SourceMap, line: ImportedLine, published: Published) -> SourceMap | None:
    """The network with a station wherever a few would do for trains that pass each other within a long section.

    None if there is no such place. The new stations get their kilometres in `published`, and are noted there.
    """
    passings: dict[Section, list[tuple[float, int]]] = {}
    single = by_hop(section._replace(double=False) for section in line.sections)
    for overlap in overlaps(line.trains, single):
        if (overlap.section.km or 0) >= _KM_FOR_A_LOOP and (share := _where_they_pass(overlap)) is not None:
            passings.setdefault(overlap.section, []).append((share, overlap.first.run))
    graph, taken = network.graph.copy(), set(network.graph)
    for section, own in passings.items():
        shares, (a, b) = list(_clusters(sorted(own))), section.ends
        if len(shares) * _KM_FOR_A_LOOP <= (section.km or 0):
            names = [unique(f"{a[:80]}–{b[:80]} loop", taken) for _ in shares]
            graph.remove_edge(a, b)
            for hop, (start, end) in zip(pairwise([a, *names, b]), pairwise([0, *shares, 1]), strict=True):
                graph.add_edge(*hop, length=(end - start) * network.length(a, b))
            published.invented.update(names)
            if a in (km := published.position) and b in km:
                km |= {name: round(km[a] + at * (km[b] - km[a]), 2) for name, at in zip(names, shares, strict=True)}
    return SourceMap(graph, network.by_km) if len(graph) > len(network.graph) else None


def _where_they_pass(overlap: Overlap) -> float | None:
    """As a share of the section from its first end, at even speeds. None if they only follow, or meet at an end."""
    section, first, second = overlap
    if overlap.opposing and first.leaves > second.enters:
        share = (second.leaves - first.enters) / (first.run + second.run)
    elif not overlap.opposing and first.leaves > second.leaves and first.enters < second.enters:
        share = (second.enters - first.enters) / (first.run - second.run)
    else:
        return None
    share = min(max(share, _CLEAR_OF_ENDS), 1 - _CLEAR_OF_ENDS)
    return share if first.hop == section.ends else 1 - share


def _clusters(passings: list[tuple[float, int]]) -> Iterator[float]:
    """The middle of each group of places that are near its first. Each place comes with a time for the section."""
    group: list[float] = []
    for share, seconds in passings:
        if group and (share - group[0]) * seconds > _NEAR:
            yield fmean(group)
            group = []
        group.append(share)
    yield fmean(group)
