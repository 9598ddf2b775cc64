"""A day with its past fixed, and plans for the rest of it."""

from collections.abc import Iterator, Mapping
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
from railsim.studies.carrying import in_same_order
from railsim.studies.moves import Matching, Origins, journeys_of_plan
from railsim.studies.recover.day import Day

_TO_COME = -1  # in place of the start of an operation that is not in the past


class RestOfDay:
    """The `scenario` has one train for each of the day's parts, and all closures but the `barring` ones.

    Those only keep trains from entering, since some are in their sections already.
    """

    def __init__(self, day: Day, scenario: Scenario, barring: list[TrackWork]) -> None:
        self.day = day
        self.scenario = scenario
        self._barring = barring
        self._situation = situation = day.fleet.situation
        origins = {day.name(part): (day.fleet.trains[part.train].id, part.first) for part in day.parts}
        self._matching = Matching(situation.journeys, scenario.layout, origins)
        same = {stamp.turn: op for op, stamp in self._matching.stamps.items() if stamp.is_same}
        base = situation.base.timetable
        self._taken_over = {old: same[turn] for turn, old in enumerate(base.events) if turn in same}  # in their order
        self._base_starts = {new: base.starts[old] for old, new in self._taken_over.items()}
        self.past = self._past()
        network = scenario.problem.network
        self._starts = np.full(len(network.uses), _TO_COME)
        for op in self.past.events:
            self._starts[op] = self._base_starts.get(op, 0) if network.predecessors[op] else 0

    def _past(self) -> Plan:
        """Return each vehicle's first operation, and all that have started before now."""
        now = self._situation.now
        if not now:
            return Plan(())
        started = (op for op, time in self._base_starts.items() if time < now)
        return Plan(tuple(dict.fromkeys((*self.scenario.problem.network.first[:-1], *started))))

    @property
    def fits_the_past(self) -> bool:
        """Can its vehicles have done what has been done?"""
        network = self.scenario.problem.network
        steps = (step for path in self.past.paths(network) for step in pairwise(path))
        return all(following in network.successors[op] for op, following in steps)

    @cached_property
    def known(self) -> Problem:
        """The problem for planners, in which bounds hold the past in its place."""
        problem = self.scenario.problem
        duration = problem.duration.copy()
        for old, seconds in self._situation.stalls.items():
            if old in self._taken_over:
                duration[self._taken_over[old]] += seconds
        earliest = problem.earliest.copy()
        for op, opens in self._barred():
            earliest[op] = max(earliest[op], opens)
        problem = replace(problem, duration=duration, earliest=earliest, feeds=problem.live_feeds)
        return with_past(problem, self._starts.tolist(), self._situation.now)

    @cached_property
    def floored(self) -> Problem:
        """The problem for the engine. It has no latest starts for the past, since the dispatcher keeps to that."""
        return replace(self.known, latest=np.where(self.scenario.problem.latest < NEVER, self.known.latest, NEVER))

    def blocks(self, work: TrackWork) -> set[int]:
        """Return the resources that a closure closes."""
        return {block.resource for hop in work.section.hops for block in self.scenario.layout.blocks[hop]}

    def _barred(self) -> Iterator[tuple[int, int]]:
        """Yield the operations with which a train would enter a closed section, each with the end of the closure."""
        layout = self.scenario.layout
        for work in self._barring:
            blocks = self.blocks(work)
            for op, uses in enumerate(layout.problem.network.uses):
                if not any(resource in blocks for resource, _ in uses):
                    continue
                duty = layout.duty[op]
                part = self.day.parts[duty.train]
                enters = duty.role in (Role.BLOCK, Role.PASS, Role.ACCELERATE) or not duty.call
                if enters and (part.train, part.first + duty.call) not in self._situation.running_out:
                    yield op, work.end

    def is_sound(self, plan: Plan) -> bool:
        """Does it keep the past, and all bounds?"""
        starts = longest_paths(self.known, plan)
        is_past = self._starts != _TO_COME
        keeps_the_past = (starts[is_past] == self._starts[is_past]).all()
        return bool(keeps_the_past and (starts <= np.minimum(self.known.last_starts, NEVER - 1)).all())

    def cost(self, plan: Plan) -> int:
        """Return its weighted tardiness, with the costs of what is cancelled."""
        return self.known.cost(longest_paths(self.known, plan)) + self.day.cancel_cost

    def keep_order(self) -> Plan | None:
        """Return the base plan, if the day has its trains whole, and that can still run."""
        return None if self.day.cancelled else self._in_same_order(self._matching)

    def first_come(self, times: Mapping[int, int] | None = None) -> Plan | None:
        """Return the plan of first come, first served, or None if that locks the line.

        The `times` by operation, or else those of the base plan, help it to find a way out.
        """
        trial = engine.simulate(self.floored, partial(FromNow, past=self.past, earlier=times or self._base_starts))
        plan = Plan(tuple(trial.events))
        return plan if not trial.stuck and self.is_sound(plan) else None

    def times_like(self, other: "RestOfDay", plan: Plan) -> dict[int, int]:
        """Return the times by operation in a plan of the day that this was made from.

        There are none unless some of this day's trains run in place of others.
        """
        day = self.day
        if not day.in_place_of:
            return {}
        origins = {day.name(part): (other.day.name(day.in_place_of.get(part, part)), 0) for part in day.parts}
        return {op: stamp.time for op, stamp in self._matched(other, plan, origins).stamps.items() if stamp.is_same}

    def plan_like(self, other: "RestOfDay", plan: Plan) -> Plan | None:
        """Return a plan of the same day, whose scenario differs only in its times, if that is sound here."""
        return self._in_same_order(self._matched(other, plan))

    def _matched(self, other: "RestOfDay", plan: Plan, origins: Origins | None = None) -> Matching:
        starts = longest_paths(other.known, plan).tolist()
        return Matching(journeys_of_plan(other.scenario.layout, plan.events, starts), self.scenario.layout, origins)

    def _in_same_order(self, matching: Matching) -> Plan | None:
        plan = in_same_order(matching, self.scenario.problem)
        return plan if plan and self.is_sound(plan) else None
