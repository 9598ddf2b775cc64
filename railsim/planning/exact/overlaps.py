"""The timetable of a relaxation's solution, and the pairs of operations that overlap in it."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import islice, pairwise

from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Problem
from railsim.planning.exact.contraction import Legs

_TIES = 8  # earlier uses of a resource that each use is put in order with
Pair = tuple[int, int]  # two operations of different trains that share a resource, the lower first
Times = dict[int, tuple[int, int]]  # by operation on a path: its start and its end


class Timetables:
    """With `touching`, operations also overlap if one takes a resource in the second that the other gives it up."""

    def __init__(self, problem: Problem, legs: Legs, touching: bool = False) -> None:
        self._touching = touching
        self._problem, self._network, self._legs = problem, problem.network, legs
        self._earliest = problem.earliest.tolist()

    def path(self, train: int, chosen: Container[int] = ()) -> list[int]:
        """Through all the `chosen` operations, even one that could be left out, and else the quickest way."""
        path, soonest, tail = [self._network.first[train]], self._problem.soonest, self._legs.tail
        while options := self._network.successors[path[-1]]:
            taken = options if len(options) == 1 else [op for op in options if op in chosen]
            path.append(min(taken) if taken else min(options, key=lambda op: (tail[op], soonest[op])))
        return path

    def earliest(self, paths: Iterable[list[int]], orders: Iterable[Pair]) -> Times:
        """As early as the paths allow, with the first of each pair before the second. The orders must allow that."""
        following = {op: after for path in paths for op, after in pairwise([*path, -1])}
        arcs = defaultdict(
            list, {op: [(after, self._legs.duration[op])] for op, after in following.items() if after >= 0}
        )
        for a, b in orders:
            theirs = dict(self._network.uses[b])
            arcs[following[a]].append((b, max(release for r, release in self._network.uses[a] if r in theirs)))
        start = {op: self._earliest[op] for op in following}
        open_ops = list(start)[::-1]
        while open_ops:
            op = open_ops.pop()
            for later, gap in arcs.get(op, ()):
                if start[op] + gap > start[later]:
                    start[later] = start[op] + gap
                    open_ops.append(later)
        return {op: (start[op], start.get(after, NEVER)) for op, after in following.items()}

    def spread(self, given: Times, settled: Container[int]) -> tuple[Times, list[Pair]]:
        """The times spread over like operations, and the pairs of them that still overlap.

        An operation whose leg is not `settled` gives way to one that is like it and free, such as another track.
        """
        times, pairs = dict(given), list[Pair]()
        network, held = self._network, defaultdict[int, list[tuple[int, int, int]]](list)
        for op in sorted((op for op in times if network.uses[op]), key=times.__getitem__):
            start, end = times.pop(op)
            options = self._alike(op) if self._legs.leg_of[op] not in settled else [op]
            op, clashes = min(
                ((each, self._clashes(each, start, end, held)) for each in options), key=lambda found: len(found[1])
            )
            times[op] = start, end
            for resource, release in network.uses[op]:
                held[resource] = [*(use for use in held[resource] if use[1] >= start), (start, end + release, op)]
            pairs += ((min(op, other), max(op, other)) for other in clashes)
        return times, pairs

    def _clashes(self, op: int, start: int, end: int, held: Mapping[int, list[tuple[int, int, int]]]) -> list[int]:
        train_of = self._network.train_of
        return [
            other
            for resource, release in self._network.uses[op]
            for since, until, other in held.get(resource, ())
            if start < until + self._touching
            and since < end + release + self._touching
            and train_of[other] != train_of[op]
        ]

    def _alike(self, op: int) -> list[int]:
        network, problem = self._network, self._problem
        if network.unavoidable[op]:
            return [op]

        def looks(op: int) -> tuple[object, ...]:
            return (
                network.predecessors[op],
                network.successors[op],
                self._legs.duration[op],
                self._earliest[op],
                problem.latest[op],
            )

        return [
            op,
            *(
                other
                for other in network.successors[network.predecessors[op][0]]
                if other != op and looks(other) == looks(op)
            ),
        ]

    def plan(self, times: Times, first: Container[Pair]) -> Plan | None:
        """Of times without overlaps, if their moves can be made one after another. `first` decides ties."""
        network, ops = self._network, sorted(times)
        following = {op: after for op, after in pairwise(ops) if network.train_of[op] == network.train_of[after]}
        sorter, users = (
            TopologicalSorter({after: [op] for op, after in following.items()}),
            defaultdict[int, list[int]](list),
        )
        for op in sorted(ops, key=times.__getitem__):
            sorter.add(op)
            for resource, _ in network.uses[op]:
                others = (
                    other for other in reversed(users[resource]) if network.train_of[other] != network.train_of[op]
                )
                for other in islice(others, _TIES):
                    a, b = (op, other) if (op, other) in first else (other, op)
                    sorter.add(b, following.get(a, b))
                users[resource].append(op)
        try:
            return Plan(tuple(sorter.static_order()))
        except CycleError:
            return None
