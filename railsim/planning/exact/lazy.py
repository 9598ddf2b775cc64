"""Proofs by generating conflicts lazily.

Trains start out as if alone. Wherever two then overlap, they are kept apart there and nearby, and the group that they
form is solved again. Groups are independent relaxations, so their least costs add up to a bound, in every round.
Groups grow slowly, two at a time, and what each part must cost goes into the model of the whole.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from math import ceil

import numpy as np
from ortools.sat.python import cp_model

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Problem
from railsim.planning.budget import Budget
from railsim.planning.exact.contraction import Legs
from railsim.planning.exact.cp_sat import solved, work_of
from railsim.planning.exact.model import LeastCost, Model, OutOfTime
from railsim.planning.exact.overlaps import Pair, Times, Timetables
from railsim.railway.layout import layout_of

_REACH = 2  # legs to each side of a conflict in which the two trains are kept apart too
_GROWTH = 1.5  # no group that is made in a round has more than this many times the trains of the first
_LEAST_WORK = 0.002  # that one solution counts for, where work is limited


@dataclass(eq=False)
class _Group:
    """Trains that conflicts have joined."""

    trains: list[int]
    bound: int  # on their cost
    times: Times | None  # at that cost; None while the group has yet to be solved
    pairs: set[Pair] = field(default_factory=set)  # that are kept apart
    orders: set[Pair] = field(default_factory=set)  # those on the paths, with the one that goes first in front
    parts: tuple[LeastCost, ...] = ()  # the two groups that it was made of

    @property
    def known(self) -> LeastCost:
        return LeastCost(tuple(self.trains), self.bound, self.parts)


class Lazy:
    """Raises `bound` towards the cost of the best plan that it has been offered. The cost must be a sum."""

    def __init__(self, problem: Problem, plan: Plan, budget: Budget) -> None:
        self._given, self._problem, self._budget = problem, problem.closures_as_trains(), budget
        self._work, self._ranked = work_of(budget), _may_swap(problem)
        self._legs, self._marked = Legs(self._problem), set[int]()
        self._timetables = Timetables(self._problem, self._legs, self._ranked)
        network, least = self._problem.network, [0] * len(self._problem.network.trains)
        for trip, train in dict(zip(network.trip_of, network.train_of, strict=True)).items():
            least[train] += self._problem.least_costs[trip]
        alone = (self._timetables.earliest([self._timetables.path(train)], ()) for train in range(len(least)))
        self._groups = [_Group([train], least[train], times) for train, times in enumerate(alone)]
        self._best = plan, longest_paths(problem, plan).tolist()
        self.cost = problem.cost(self._best[1])

    @property
    def plan(self) -> Plan:
        return self._best[0]

    @property
    def bound(self) -> int:
        return min(self.cost, sum(group.bound for group in self._groups))

    def offer(self, plan: Plan) -> None:
        """Another thread may do so at any time: all that was proven below the old cost still holds."""
        if (cost := self._given.cost(starts := longest_paths(self._given, plan).tolist())) < self.cost:
            self._best, self.cost = (plan, starts), cost

    @property
    def _goes_on(self) -> bool:
        return self.bound < self.cost and self._budget.seconds_left > 0 and self._work > 0

    def run(self) -> None:
        """Until the bound meets the cost, the budget is gone, or no further conflict can be found."""
        while self._goes_on and all(group.times is not None for group in self._groups):
            times = {op: span for group in self._groups for op, span in (group.times or {}).items()}
            known = {pair for group in self._groups for pair in group.pairs}
            times, overlapping = self._timetables.spread(times, self._marked)
            conflicts = [pair for pair in overlapping if pair not in known]
            if not conflicts:
                return self._take(times)
            self._keep_apart(conflicts, times)
            for group in sorted((g for g in self._groups if g.times is None), key=lambda group: len(group.pairs)):
                if self._goes_on:  # what the small groups add to the bound leaves the largest less room
                    self._solve(group)

    def _take(self, times: Times) -> None:
        """The relaxation's own solution, if it is a plan."""
        whole = self._timetables.plan(times, {pair for group in self._groups for pair in group.orders})
        plan = Plan(tuple(op for op in whole.events if op < len(self._given.duration))) if whole else None
        if (
            plan
            and plan.is_possible(self._given.network)
            and (longest_paths(self._given, plan) <= np.minimum(self._given.last_starts, NEVER - 1)).all()
        ):
            self.offer(plan)

    def _keep_apart(self, conflicts: list[Pair], times: Times) -> None:
        """A group settles its own conflicts first. Then it joins one other: small groups with long overlaps first."""
        train_of = self._problem.network.train_of
        group_of = {train: group for group in self._groups for train in group.trains}
        between = defaultdict[frozenset[_Group], list[Pair]](list)
        for a, b in conflicts:
            between[frozenset((group_of[train_of[a]], group_of[train_of[b]]))].append((a, b))

        def size(groups: frozenset[_Group]) -> int:
            return sum(len(group.trains) for group in groups)

        def urgency(groups: frozenset[_Group]) -> tuple[int, float]:
            overlap = sum(min(times[a][1] - times[b][0], times[b][1] - times[a][0]) + 1 for a, b in between[groups])
            return len(groups), -overlap / size(groups) ** 2

        most = None
        for groups in (each for each in sorted(between, key=urgency) if all(group.times is not None for group in each)):
            if len(groups) > 1 and most is None:
                most = _GROWTH * size(groups)
            if len(groups) == 1 or most is None or size(groups) <= most:
                group = self._joined(*sorted(groups, key=lambda group: group.trains))
                group.pairs.update(pair for conflict in between[groups] for pair in self._nearby(*conflict))
                self._marked.update(self._legs.leg_of[op] for pair in group.pairs for op in pair)

    def _joined(self, group: _Group, other: _Group | None = None) -> _Group:
        """The first, with the other's trains. It has to be solved again."""
        if other:
            group.parts, group.pairs = (group.known, other.known), group.pairs | other.pairs
            group.trains, group.bound = sorted(group.trains + other.trains), group.bound + other.bound
            self._groups, other.times = [each for each in self._groups if each is not other], None
        group.times = None
        return group

    def _nearby(self, a: int, b: int) -> list[Pair]:
        """The two trains' pairs that share a resource: on all tracks there, and nearby on what neither can avoid."""
        network, legs = self._problem.network, self._legs

        def around(op: int) -> range:
            train, leg = network.train_of[op], legs.leg_of[op]
            start, end = legs.first[max(0, leg - _REACH)], legs.first[min(leg + _REACH + 1, len(legs.first) - 1)]
            return range(max(start, network.first[train]), min(end, network.first[train + 1]))

        users, here = defaultdict(list), (legs.leg_of[a], legs.leg_of[b])
        for op in around(b):
            for resource, _ in network.uses[op]:
                users[resource].append(op)
        pairs = ((op, other) for op in around(a) for resource, _ in network.uses[op] for other in users[resource])
        certain = network.unavoidable
        return [(x, y) for x, y in pairs if (certain[x] and certain[y]) or (legs.leg_of[x], legs.leg_of[y]) == here]

    def _room(self, group: _Group) -> int:
        """The most that the group can cost in a cheaper plan; and its optimum is at most its cost in the best one."""
        others, train_of = sum(each.bound for each in self._groups if each is not group), self._problem.network.train_of
        own = set(group.trains)
        starts = [start if train_of[op] in own else -1 for op, start in enumerate(self._best[1])]
        return min(self.cost - 1 - others, self._given.cost(starts))

    def _solve(self, group: _Group) -> None:
        room, (small, number) = self._room(group), self._legs.contracted(group.trains, self._marked)
        pairs = [(number[a], number[b]) for a, b in sorted(group.pairs)]
        try:
            model = Model(small, room, budget=self._budget, pairs=pairs, ranked=self._ranked)
        except OutOfTime:
            return
        model.minimise(_numbered(group.known, group.trains))
        solver, status = solved(model.cp, self._budget, 1, self._work)
        if self._budget.time_limit is None:
            self._work -= max(solver.deterministic_time, _LEAST_WORK)
        proven = room + 1 if status == cp_model.INFEASIBLE else min(room + 1, ceil(solver.best_objective_bound - 1e-6))
        group.bound = max(group.bound, proven)
        if status == cp_model.OPTIMAL:
            chosen = {op for op, own in number.items() if model.on_path(solver, own)}
            present = (pair for pair in sorted(group.pairs) if chosen.issuperset(pair))
            group.orders = {(a, b) if model.goes_first(solver, number[a], number[b]) else (b, a) for a, b in present}
            paths = [self._timetables.path(train, chosen) for train in group.trains]
            group.times = self._timetables.earliest(paths, group.orders)


def _may_swap(problem: Problem) -> bool:
    """Could trains pass through each other within a second? Not across a headway, nor in unlimited stations."""
    if not (layout := layout_of(problem)):
        return any(not release for uses in problem.network.uses for _, release in uses)
    return not layout.plain and any(not block.headway for blocks in layout.blocks.values() for block in blocks)


def _numbered(known: LeastCost, trains: list[int]) -> LeastCost:
    """For a problem that has only these trains."""
    parts = tuple(_numbered(part, trains) for part in known.parts)
    return LeastCost(tuple(map(trains.index, known.trips)), known.bound, parts)
