"""A problem in DISPLIB's own terms, which have no feeds and no closures."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railsim.core.problem import NEVER, Feed, Operation, Problem, Use


class Plain(NamedTuple):
    """The same plans at the same costs, but for feeds within one train, which are left out."""

    problem: Problem
    forms: list[list[int]]  # by operation of the problem with its closures as trains: those that stand for it

    def form_at(self, op: int, time: int) -> int:
        """The one to take if it starts then."""
        return max(form for form in self.forms[op] if form == self.forms[op][0] or self.problem.earliest[form] <= time)


def plain(given: Problem) -> Plain:
    """A feeder holds a resource until it arrives. A departure needs that, or has a form that starts after the limit."""
    problem = given.closures_as_trains()
    network = problem.network
    feeds = [f for f in problem.live_feeds if network.train_of[f.arrivals[0]] != network.train_of[f.departures[0]]]
    if not problem.feeds:
        return Plain(problem, [[op] for op in range(len(problem.duration))])
    held, awaited = defaultdict[int, list[Use]](list), defaultdict[int, list[tuple[Feed, int]]](list)
    for resource, feed in enumerate(feeds, len(network.resources)):
        for op in range(network.first[network.train_of[feed.arrivals[0]]], min(feed.arrivals)):
            held[op].append((resource, feed.gap))
        for op in feed.departures:
            awaited[op].append((feed, resource))
    ops, forms = list[Operation](), list[list[int]]()
    for op, times in enumerate(
        zip(problem.duration.tolist(), problem.earliest.tolist(), problem.latest.tolist(), strict=True)
    ):
        own = _forms(Operation(*times, (*network.uses[op], *held[op]), network.successors[op]), awaited[op])
        forms.append(list(range(len(ops), len(ops) + len(own))))
        ops += own
    trains = []
    for start, end in pairwise([*(forms[op][0] for op in network.first[:-1]), len(ops)]):
        trains.append(
            [op._replace(successors=tuple(f - start for s in op.successors for f in forms[s])) for op in ops[start:end]]
        )
    names = (f"{network.resources[feed.place]} ({n})" for n, feed in enumerate(feeds, 1))
    costs = tuple(cost._replace(operation=form) for cost in problem.costs for form in forms[cost.operation])
    found = Problem.of(trains, network.trains, (*network.resources, *names))
    return Plain(replace(found, costs=costs, worst_counts=problem.worst_counts), forms)


def _forms(op: Operation, awaited: Sequence[tuple[Feed, int]]) -> list[Operation]:
    """One for each limit that it may have waited out, the earliest first."""
    limits = sorted({feed.limit for feed, _ in awaited if feed.limit < NEVER})
    return [
        op._replace(
            earliest=max(op.earliest, limit), uses=(*op.uses, *((r, 0) for feed, r in awaited if feed.limit > limit))
        )
        for limit in (-1, *limits)
    ]
