"""Timetables of some trains, in which operations may overlap: from a plan, from orders, and back to a plan."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import islice, pairwise
from typing import NamedTuple

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Network, Problem
from railsim.planning.exact.contraction import Legs

_TIES = 8  # earlier uses of a resource that each use is put in order with
Pair = tuple[int, int]  # two operations of different trains that share a resource


class Span(NamedTuple):
    """When an operation starts, and when the next one does; NEVER after an exit."""

    start: int
    end: int


Times = dict[int, Span]  # by operation on a path


class Known:
    """A plan, with its times and costs by train. Closures are its last trains."""

    def __init__(self, problem: Problem, with_closures: Problem, plan: Plan) -> None:
        network, closures = with_closures.network, range(len(problem.duration), len(with_closures.duration))
        starts = longest_paths(problem, plan).tolist() + with_closures.earliest[closures.start :].tolist()
        self.plan, self.rank = plan, {op: rank for rank, op in enumerate(plan.events)}
        self._times = [_spans(path, starts.__getitem__) for path in Plan((*plan.events, *closures)).paths(network)]
        self._costs = [0] * len(network.trains)
        for op, threshold, coeff, increment in problem.costs:
            if starts[op] >= max(threshold, 0):
                self._costs[network.train_of[op]] += coeff * (starts[op] - threshold) + increment
        self.cost = sum(self._costs)

    def cost_of(self, trains: Iterable[int]) -> int:
        """What these trains cost together."""
        return sum(self._costs[train] for train in trains)

    def times_of(self, trains: Iterable[int]) -> Times:
        """Of these trains' operations."""
        times = Times()
        for train in trains:
            times |= self._times[train]
        return times


def _spans(path: list[int], start_of: Callable[[int], int]) -> Times:
    moments = [*map(start_of, path), NEVER]
    return {op: Span(*span) for op, span in zip(path, pairwise(moments), strict=True)}


def quickest_path(legs: Legs, train: int, chosen: Container[int], usual: Container[int]) -> list[int]:
    """Through all the `chosen` operations, and else the quickest way. Of equal ways, the `usual` one."""
    network, soonest = legs.problem.network, legs.problem.soonest
    path = [network.first[train]]
    while options := network.successors[path[-1]]:
        if len(options) == 1:
            path.append(options[0])
        elif taken := [op for op in options if op in chosen]:
            path.append(min(taken))
        else:
            path.append(min(options, key=lambda op: (legs.tail[op], soonest[op], op not in usual)))
    return path


def earliest_times(legs: Legs, paths: list[list[int]], orders: Iterable[Pair]) -> Times:
    """As early as the paths allow, with the first of each pair before the second. The orders must allow that."""
    uses, following = legs.problem.network.uses, {op: after for path in paths for op, after in pairwise(path)}
    arcs = defaultdict(list, {op: [(after, legs.duration[op])] for op, after in following.items()})
    for first, second in orders:
        shared = dict(uses[second])
        arcs[following[first]].append((second, max(release for each, release in uses[first] if each in shared)))
    start = {op: legs.earliest[op] for path in paths for op in path}
    moved = list(reversed(start))
    while moved:
        op = moved.pop()
        for later, gap in arcs.get(op, ()):
            if start[op] + gap > start[later]:
                start[later] = start[op] + gap
                moved.append(later)
    return {op: span for path in paths for op, span in _spans(path, start.__getitem__).items()}


def plan_from(network: Network, times: Times, goes_first: Callable[[int, int], bool]) -> Plan | None:
    """Of times without overlaps. None if their moves cannot be made one after another.

    Operations take a resource in the order of their times, unless the later one `goes_first`, as it may in a tie.
    """
    train_of = network.train_of
    following = {op: after for op, after in pairwise(sorted(times)) if train_of[op] == train_of[after]}
    moves = TopologicalSorter({after: [op] for op, after in following.items()})
    users = defaultdict[int, list[int]](list)
    for op in sorted(times, key=lambda op: (times[op], op)):
        moves.add(op)
        for resource, _ in network.uses[op]:
            others = (other for other in reversed(users[resource]) if train_of[other] != train_of[op])
            for other in islice(others, _TIES):
                first, second = (op, other) if goes_first(op, other) else (other, op)
                moves.add(second, following.get(first, second))
            users[resource].append(op)
    try:
        return Plan(tuple(moves.static_order()))
    except CycleError:
        return None
