"""Keeping each train to its own track of a double section, wherever that delays nobody."""

from bisect import bisect_left, insort
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import Problem
from railsim.railway.layout import layout_of

Moment = tuple[int, int]  # a second, and a place in the plan
Use = tuple[Moment, Moment, int]  # when a resource is taken and when it is clear again, and by which vehicle


def on_own_lines(problem: Problem, plan: Plan) -> Plan:
    """The plan with as few trains on the other track as its times allow. No time gets later."""
    layout, on_path = layout_of(problem), set(plan.events)
    detours = layout.detours if layout else []
    twins = [
        {other: own for own, other in zip(each.own, each.other, strict=True) if other in on_path} for each in detours
    ]
    if not (twins := [each for each in twins if each]):
        return plan
    line = _Occupation(problem, plan)
    home = [each for each in twins if not any(line.meets_a_closure(*pair) for pair in each.items())]
    for each in home:  # all at once, since two trains may be on each other's tracks
        line.move(each)
    away = list[dict[int, int]]()
    while clashing := next((each for each in home if line.clashes(each)), None):
        line.move({other: other for other in clashing})
        home.remove(clashing)
        away.append(clashing)
    for each in away:
        line.move(each)
        if line.clashes(each):
            line.move({other: other for other in each})
    return replace(plan, events=tuple(line.doing[op] for op in line.events))


class _Occupation:
    """Who holds what, at the plan's times. Each of its events is `doing` itself, or its twin."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._network = problem, problem.network
        starts = longest_paths(problem, plan).tolist()
        self.events = sorted(plan.events, key=starts.__getitem__)
        moment = {op: (starts[op], n) for n, op in enumerate(self.events)}
        self._span = {a: (moment[a], moment[b]) for path in plan.paths(self._network) for a, b in pairwise(path)}
        self.doing, self._held = {op: op for op in self.events}, defaultdict[int, list[Use]](list)
        for op in self._span:
            self._take(op)

    def _uses(self, op: int) -> list[tuple[int, Use]]:
        start, end = self._span[op]
        uses = self._network.uses[self.doing[op]]
        return [
            (r, (start, (end[0] + release, -1) if release else end, self._network.train_of[op])) for r, release in uses
        ]

    def _take(self, op: int) -> None:
        for resource, use in self._uses(op):
            insort(self._held[resource], use)

    def move(self, doing: dict[int, int]) -> None:
        for op, twin in doing.items():
            for resource, use in self._uses(op):
                del self._held[resource][bisect_left(self._held[resource], use)]
            self.doing[op] = twin
            self._take(op)

    def meets_a_closure(self, op: int, twin: int) -> bool:
        (start, _), (end, _) = self._span[op]
        return bool(self._problem.closure_met(twin, start, end))

    def clashes(self, ops: dict[int, int]) -> bool:
        return any(
            vehicle != other and start < clear_of_other and since < clear
            for op in ops
            for resource, (start, clear, vehicle) in self._uses(op)
            for since, clear_of_other, other in self._held[resource]
        )
