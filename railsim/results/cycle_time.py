"""The shortest period in which a pattern can repeat: the greatest cycle ratio of a graph."""

from collections.abc import Sequence
from typing import NamedTuple


class Arc(NamedTuple):
    """Node `second`, so many periods on, starts at least `gap` after node `first`."""

    first: int
    second: int
    gap: int
    periods: int


class Cycle(NamedTuple):
    """A period, and starts by node that keep all arcs. None could be earlier, and none is below 0."""

    period: int
    starts: list[int]


def shortest_cycle(nodes: int, arcs: Sequence[Arc]) -> Cycle | None:
    """None if no period will do.

    Each circle of arcs that does not fit shows that the period must be longer, so it only ever grows.
    """
    period = 0
    while True:
        starts, circle = _longest_paths(nodes, arcs, period)
        if not circle:
            return Cycle(period, starts)
        periods = sum(arc.periods for arc in circle)
        if periods <= 0:
            return None
        period = -(-sum(arc.gap for arc in circle) // periods)


def _longest_paths(nodes: int, arcs: Sequence[Arc], period: int) -> tuple[list[int], list[Arc]]:
    """By Bellman and Ford: the starts, or a circle of arcs that asks for more than the period gives."""
    starts, decided_by = [0] * nodes, dict[int, Arc]()
    while True:
        moved = -1
        for arc in arcs:
            start = starts[arc.first] + arc.gap - arc.periods * period
            if start > starts[arc.second]:
                starts[arc.second], decided_by[arc.second], moved = start, arc, arc.second
        if moved < 0:
            return starts, []
        if circle := _circle_behind(moved, decided_by):
            return starts, circle


def _circle_behind(node: int, decided_by: dict[int, Arc]) -> list[Arc]:
    way: dict[int, Arc] = {}
    while node in decided_by and node not in way:
        way[node] = decided_by[node]
        node = way[node].first
    return list(way.values())[list(way).index(node) :] if node in way else []
