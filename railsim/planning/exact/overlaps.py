"""Where the trains of a timetable are in each other's way."""

from collections import defaultdict
from collections.abc import Container
from functools import cache
from typing import NamedTuple

from railsim.planning.exact.contraction import Legs
from railsim.planning.exact.timetables import Pair, Span, Times


class _Hold(NamedTuple):
    """An operation has a resource, until that is free for others again."""

    op: int
    since: int
    until: int


class Overlaps:
    """With `touching`, operations also overlap if one takes a resource in the second that the other gives it up."""

    def __init__(self, legs: Legs, touching: bool) -> None:
        self._legs, self._network, self._margin = legs, legs.problem.network, 1 if touching else 0
        self._twins = cache(self._twins_of)

    def find(self, given: Times, settled: Container[int]) -> tuple[Times, list[Pair]]:
        """The pairs that overlap, the lower operation first; and the times that they are in.

        Those are the given ones, but outside the `settled` legs an operation gives way to a twin that is free.
        """
        times, pairs = dict(given), list[Pair]()
        holds = defaultdict[int, list[_Hold]](list)
        for op in sorted((op for op in given if self._network.uses[op]), key=given.__getitem__):
            span = times.pop(op)
            taken, others = op, self._in_the_way(op, span, holds)
            if others and self._legs.leg_of[op] not in settled:
                options = {each: self._in_the_way(each, span, holds) for each in (op, *self._twins(op))}
                taken, others = min(options.items(), key=lambda option: len(option[1]))
            times[taken] = span
            pairs += [(min(taken, other), max(taken, other)) for other in others]
            for resource, release in self._network.uses[taken]:
                current = [hold for hold in holds[resource] if hold.until >= span.start]
                holds[resource] = [*current, _Hold(taken, span.start, span.end + release)]
        return times, pairs

    def _in_the_way(self, op: int, span: Span, holds: dict[int, list[_Hold]]) -> list[int]:
        train_of = self._network.train_of
        return [
            hold.op
            for resource, release in self._network.uses[op]
            for hold in holds[resource]
            if span.start < hold.until + self._margin
            and hold.since < span.end + release + self._margin
            and train_of[hold.op] != train_of[op]
        ]

    def _twins_of(self, op: int) -> list[int]:
        """The operations that could take its place at the same times, such as other tracks of a station."""
        network, legs = self._network, self._legs
        if network.unavoidable[op]:
            return []

        def looks(op: int) -> tuple[object, ...]:
            times = legs.duration[op], legs.earliest[op], legs.latest[op]
            return network.predecessors[op], network.successors[op], times

        siblings = network.successors[network.predecessors[op][0]]
        return [other for other in siblings if other != op and looks(other) == looks(op)]
