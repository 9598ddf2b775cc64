"""A day with its past fixed, and plans for the rest of it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from railsim.core.longest_paths import longest_paths
from railsim.core.past import with_past
from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Problem
from railsim.railway.roles import Role
from railsim.railway.scenario import Scenario
from railsim.railway.works import TrackWork
from railsim.simulation import engine
from railsim.simulation.from_now import FromNow
from railsim.studies.recover.day import Day, Piece

Key = tuple[object, ...]  # what an operation means, in terms of the trains as they were planned


def _keys(scenario: Scenario, pieces: list[Piece], ops: Iterable[int]) -> Iterator[Key]:
    for role, train, call, *rest in map(scenario.layout.duty.__getitem__, ops):
        yield role, pieces[train].train, pieces[train].first + call, *rest


class RestOfDay:
    """The `barring` closures wait for the trains that are in their sections. The scenario has all other closures."""

    def __init__(self, day: Day, scenario: Scenario, barring: list[TrackWork]) -> None:
        self.day, self.scenario, self._situation = day, scenario, day.fleet.situation
        situation, network = self._situation, scenario.problem.network
        self._number = {key: op for op, key in enumerate(_keys(scenario, day.pieces, range(len(network.uses))))}
        self._planned = [day.fleet.whole(n) for n in range(len(situation.trains))]
        events, starts = situation.base.timetable.events, situation.base.timetable.starts
        self._old = {
            new: starts[op] for op, new in zip(events, self._taken_over(events), strict=True) if new is not None
        }
        past = (op for op, time in self._old.items() if time < situation.now)
        self.past = Plan(tuple(dict.fromkeys((*network.first[:-1], *past))) if situation.now else ())
        self._starts = np.full(len(network.uses), -1)
        self._starts[list(self.past.events)] = [
            self._old.get(op, 0) if network.predecessors[op] else 0 for op in self.past.events
        ]
        self._barring = barring

    def _taken_over(self, ops: Iterable[int]) -> Iterator[int | None]:
        """Operations of the day as it was planned, as this one numbers them."""
        return map(self._number.get, _keys(self._situation.scenario, self._planned, ops))

    @property
    def fits_the_past(self) -> bool:
        """Can its vehicles have done what has been done?"""
        network = self.scenario.problem.network
        return all(b in network.successors[a] for path in self.past.paths(network) for a, b in pairwise(path))

    @cached_property
    def known(self) -> Problem:
        """For planners: the past has bounds."""
        problem, stalls = self.scenario.problem, self._situation.stalls
        duration, earliest = problem.duration.copy(), problem.earliest.copy()
        for op, extra in zip(self._taken_over(stalls), stalls.values(), strict=True):
            duration[op] += extra if op is not None else 0
        for op, opens in self._barred():
            earliest[op] = max(earliest[op], opens)
        problem = replace(problem, duration=duration, earliest=earliest, feeds=problem.live_feeds)
        return with_past(problem, self._starts.tolist(), self._situation.now)

    @cached_property
    def floored(self) -> Problem:
        """For the engine, which is kept to the past by its dispatcher."""
        return replace(self.known, latest=np.where(self.scenario.problem.latest < NEVER, self.known.latest, NEVER))

    def blocks(self, work: TrackWork) -> set[int]:
        """Those that a closure closes."""
        return {block.resource for hop in work.section.hops for block in self.scenario.layout.blocks[hop]}

    def _barred(self) -> Iterator[tuple[int, int]]:
        """The operations with which a train would enter a closed section, each with the end of the closure."""
        layout, pieces, running_out = self.scenario.layout, self.day.pieces, self._situation.running_out
        for work in self._barring:
            blocks = self.blocks(work)
            for op, uses in enumerate(layout.problem.network.uses):
                if any(resource in blocks for resource, _ in uses):
                    role, train, call, *_ = layout.duty[op]
                    enters = role in (Role.BLOCK, Role.PASS, Role.ACCELERATE) or not call
                    if enters and (pieces[train].train, pieces[train].first + call) not in running_out:
                        yield op, work.end

    def is_sound(self, plan: Plan) -> bool:
        """Does it keep the past, and all bounds?"""
        starts, done = longest_paths(self.known, plan), self._starts >= 0
        return bool(
            (starts[done] == self._starts[done]).all()
            and (starts <= np.minimum(self.known.last_starts, NEVER - 1)).all()
        )

    def cost(self, plan: Plan) -> int:
        """With the costs of what is cancelled."""
        return self.known.cost(longest_paths(self.known, plan)) + sum(part.cost for part in self.day.cancelled)

    def keep_order(self) -> Plan | None:
        """The old plan, if the day has its trains whole, and it can still run."""
        plan, network = Plan(tuple(self._old)), self.scenario.problem.network
        is_whole = len(self._old) == len(self._situation.base.timetable.events) and not self.day.cancelled
        return plan if is_whole and plan.is_possible(network) and self.is_sound(plan) else None

    def first_come(self, times: Mapping[int, int] | None = None) -> Plan | None:
        """None if that locks the line. `times` by operation, or else the old plan's, help to find a way out."""
        trial = engine.simulate(self.floored, partial(FromNow, past=self.past, earlier=times or self._old))
        plan = Plan(tuple(trial.events))
        return plan if not trial.stuck and self.is_sound(plan) else None

    def times_like(self, other: "RestOfDay", plan: Plan) -> dict[int, int]:
        """By operation: its time in a plan of the day that this was made from, if trains run in place of others."""
        if not self.day.in_place_of:
            return {}
        now_as = {old: new for new, old in self.day.in_place_of.items()}
        pieces, starts = [now_as.get(piece, piece) for piece in other.day.pieces], longest_paths(other.known, plan)
        replaced = self.day.in_place_of.keys() - now_as
        dropped = {n for n, piece in enumerate(other.day.pieces) if piece in replaced}
        ops = [op for op in plan.events if other.scenario.layout.duty[op].train not in dropped]
        own = map(self._number.get, _keys(other.scenario, pieces, ops))
        return {new: int(starts[op]) for op, new in zip(ops, own, strict=True) if new is not None}

    def plan_like(self, other: "RestOfDay", plan: Plan) -> Plan | None:
        """The plan of the same day in a scenario that differs only in its times."""
        ops = [self._number.get(key) for key in _keys(other.scenario, other.day.pieces, plan.events)]
        found = Plan(tuple(op for op in ops if op is not None))
        return found if None not in ops and self.is_sound(found) else None
