"""One train's ways through the gaps that others leave, by the search's insertion. The others do not move."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railsim.core.borrow import borrow
from railsim.core.jit import tight_kernel
from railsim.core.problem import Closure, Ints, Problem, Use, ints
from railsim.planning.search.build import clear, order_of
from railsim.planning.search.edit import begin, put, undo
from railsim.planning.search.insert import insert
from railsim.planning.search.state import SECOND, SHIFT, Scratch, State, new_state


class Taken(NamedTuple):
    """Another train or a closure has a resource, in ticks, with its release time."""

    resource: int
    start: int
    end: int
    train: int  # −1 for a closure


class Timeline:
    """The events of a plan in order, with their seconds. Operations of further trains are numbered on from its own."""

    def __init__(self, problem: Problem, events: Sequence[int], starts: Sequence[int]) -> None:
        self.events, self._seconds = ints(events), ints(starts)[ints(events)]
        self._uses: list[tuple[Use, ...]] = list(problem.network.uses)
        self._train_of, self.trip_of = problem.network.flat.train, problem.network.flat.trip

    def make_way(self, along: Mapping[int, int], start: int, end: int) -> None:
        """Reorder the events of each second in a span, so that a further train can slip in between the most of them.

        `along` tells how far on that train's way each resource lies. Moves further on go first, as far as the plan's
        orders allow: they clear its way, and those behind it would close it.
        """
        order = np.argsort(self._train_of[self.events], kind="stable")
        previous = np.full(len(self._uses), -1)
        previous[self.events[order[1:]]] = self.events[order[:-1]]  # that of an entry is an exit, which holds nothing
        first, last = np.searchsorted(self._seconds, [start, end + 1]).tolist()
        changes = np.flatnonzero(np.diff(self._seconds[first:last])) + first + 1
        for a, b in pairwise([first, *changes.tolist(), last]):
            if b - a > 1:
                ops = self.events[a:b].tolist()
                touched = [{r for own in (op, previous[op]) for r, _ in self._uses[own]} for op in ops]
                self.events[a:b] = self.events[a:b][_furthest_first(touched, self._train_of[ops].tolist(), along)]

    def ticks(self, start: int, end: int) -> Ints:
        """Of each event. Between two seconds, the ticks within a second rise from one event to the next.

        So a train that has waited for one event can still come before any later one, whatever ticks it carries along.
        """
        first, last = np.searchsorted(self._seconds, [start, end + 1]).tolist()
        ticks = self._seconds * SECOND
        ticks[first:last] += SECOND // 4 + np.arange(last - first) * (SECOND // 2 // max(1, last - first))
        return ticks

    def taken(self, ticks: Ints, resources: set[int], start: int, end: int) -> list[Taken]:
        """What is held of some resources at any time between two seconds."""
        order = np.argsort(self._train_of[self.events], kind="stable")
        ops, since, until = self.events[order[:-1]], ticks[order[:-1]], ticks[order[1:]]
        near = (since >> SHIFT <= end) & (until >> SHIFT >= start)
        return [
            Taken(resource, first, last + release * SECOND, int(self.trip_of[op]))
            for op, first, last in zip(ops[near].tolist(), since[near].tolist(), until[near].tolist(), strict=True)
            for resource, release in self._uses[op]
            if resource in resources
        ]

    def add(self, problem: Problem, times: Ints, ticks: Ints) -> None:
        """Add the one train of a problem, at `times` that were found among these `ticks`."""
        ops = order_of(times)
        at = np.searchsorted(ticks, times[ops])
        self.events = np.insert(self.events, at, ops + len(self._uses))
        self._seconds = np.insert(self._seconds, at, times[ops] >> SHIFT)
        self._uses += problem.network.uses
        self._train_of, self.trip_of = (
            np.append(own, np.full(len(times), own.max() + 1)) for own in (self._train_of, self.trip_of)
        )


class Gaps:
    """The problem has one train, whose cost is its arrival. `leaving` are its operations up to its departure."""

    def __init__(self, problem: Problem, taken: Iterable[Taken], leaving: Sequence[int]) -> None:
        closed = (Taken(r, (start + 1) * SECOND - 2, end * SECOND - 1, -1) for r, start, end in problem.closures)
        self.taken = sorted([*taken, *closed])
        merged = _merged(self.taken)
        closures = tuple(
            Closure(resource, start >> SHIFT, max(start, end) >> SHIFT) for resource, start, end, _ in merged
        )
        self._state, self._scratch = new_state(replace(problem, closures=closures))
        self._count, self._leaving, self._least = len(problem.duration), list(leaving), problem.soonest
        self._state.facts["earliest"][: self._count] = problem.earliest * SECOND
        self._bounds = self._state.facts[self._leaving]
        clear(self._state)
        _take(self._state, self._scratch, self._count, ints(t.start for t in merged), ints(t.end for t in merged))

    def first(self, start: int, end: int, by: int | None = None) -> Ints | None:
        """The ticks of the path that leaves from second `start` to `end` and arrives first; −1 for other operations.

        With `by`, a path that ends much later than that second is not looked for.
        """
        facts, times = self._state.facts, np.empty(self._count, np.int64)
        facts["earliest"][self._leaving] = np.maximum(self._bounds["earliest"], start * SECOND)
        facts["latest"][self._leaving] = np.minimum(self._bounds["latest"], (end + 1) * SECOND - 1)
        expected = start + self._least[-1] - self._least[self._leaving[0]] if by is None else by
        return times if _try(self._state, self._scratch, expected * SECOND, 40 if by is None else 1, times) else None


def _furthest_first(touched: list[set[int]], trains: list[int], along: Mapping[int, int]) -> list[int]:
    """An order of some moves that keeps that of any two of one train, or that touch one resource."""
    sorter, last = TopologicalSorter[int](), dict[int, int]()
    for n, (resources, train) in enumerate(zip(touched, trains, strict=True)):
        shared = (*resources, -1 - train)
        sorter.add(n, *(last[each] for each in shared if each in last))
        last |= dict.fromkeys(shared, n)
    sorter.prepare()
    reach = [max((along[r] for r in resources if r in along), default=math.inf) for resources in touched]
    order, ready = list[int](), list[int]()
    while ready := [*ready, *sorter.get_ready()]:
        order.append(max(ready, key=lambda n: (reach[n], -n)))
        ready.remove(order[-1])
        sorter.done(order[-1])
    return order


def _merged(taken: list[Taken]) -> list[Taken]:
    """A train's uses of one resource, and a closure that waits for a train, may overlap."""
    found: list[Taken] = []
    for each in taken:
        if found and found[-1].resource == each.resource and each.start <= found[-1].end:
            found[-1] = found[-1]._replace(end=max(found[-1].end, each.end))
        else:
            found.append(each)
    return found


@tight_kernel
def _take(state: State, scratch: Scratch, first: int, starts: Ints, ends: Ints) -> None:
    """Put the closures on the line. Each has two operations, from `first` on."""
    s, w = borrow(state), borrow(scratch)
    for n in range(len(starts)):
        begin(s)
        put(s, w, first + 2 * n, starts[n])
        s.events[first + 2 * n].until = ends[n]


@tight_kernel
def _try(state: State, scratch: Scratch, expected: int, tries: int, times: Ints) -> bool:
    """Insert the first train, note its times, and take it off again."""
    s, w = borrow(state), borrow(scratch)
    begin(s)
    found = insert(s, w, 0, len(times) - 1, expected, tries, -1)
    for op in range(len(times)):
        times[op] = s.events[op].time
    undo(s, w)
    return found
