"""Letting a passenger train spend a long wait at its last stop before the place where it would otherwise stand."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railsim.core.longest_paths import timetable_of
from railsim.core.plan import Plan, Source
from railsim.core.timetable import Timetable
from railsim.railway.roles import Role
from railsim.results.run import LineRun
from railsim.studies.recover.rest_of_day import RestOfDay
from railsim.studies.recover.wait_reading import Wait, waits_of

_MINUTE = 60
_LEAST_MOVED = 120  # seconds of a wait. To move less of it is not worth a line of advice


class MovedWait(NamedTuple):
    """A wait at a stop for passengers, which takes the place of all or some of a wait further on."""

    wait: Wait
    instead_of: Wait


def waiting_at_stops(rest: RestOfDay, timetable: Timetable) -> tuple[Timetable, list[MovedWait]]:
    """Return the timetable with long waits moved back to stops for passengers, and those waits.

    No other train gets later, and nor does the train itself from where it was to wait.
    """
    run = LineRun(rest.scenario, timetable, Source())
    assert isinstance(run, LineRun)
    trains = rest.scenario.trains
    away = [
        wait
        for wait, is_planned in waits_of(rest.day, run)
        if wait.causes and not is_planned and wait.is_away_from_a_stop(trains[wait.train])
    ]
    if not away:
        return timetable, []
    times = _Times(rest, timetable)
    moved: dict[tuple[int, int], MovedWait] = {}  # by train and call
    for wait in sorted(away, key=lambda wait: -wait.since):  # a train that follows makes room for the one ahead
        stops = [call for call in trains[wait.train].public_calls if call < wait.call]
        if stops and (wait.train, stops[-1]) not in moved and (at_stop := times.move(wait, stops[-1])):
            moved[wait.train, stops[-1]] = MovedWait(at_stop, wait)
    if moved and (later := times.timetable()):
        return later, list(moved.values())
    return timetable, []


class _Times:
    """The starts of a timetable's operations, in which one train at a time leaves a stop later."""

    def __init__(self, rest: RestOfDay, timetable: Timetable) -> None:
        self._problem = problem = rest.known
        self._scenario = rest.scenario
        self._now = rest.day.fleet.situation.now
        self._events = timetable.events
        self._starts = list(timetable.starts)
        self._earliest = problem.earliest.copy()
        plan = Plan(tuple(timetable.events))
        self._following = {op: after for path in plan.paths(problem.network) for op, after in pairwise(path)}
        self._before = {after: op for op, after in self._following.items()}
        self._users = plan.orders(problem.network)
        self._closed = defaultdict(list)  # by resource
        for closure in (*rest.closures.firm, *rest.closures.yielding):
            self._closed[closure.resource].append((closure.start, closure.end))

    def move(self, wait: Wait, call: int) -> Wait | None:
        """Let the train leave an earlier call at the last whole minute that it can. Return its wait there, if any."""
        visit = self._scenario.layout.visits[wait.train][call]
        departure = min((op for op in visit.departures if self._starts[op] >= 0), default=None)
        if departure is None or self._starts[departure] < self._now:
            return None
        leaves = self._starts[departure]
        way = [departure]
        while self._starts[self._following[way[-1]]] < wait.until:
            way.append(self._following[way[-1]])
        latest = wait.until - int(self._problem.duration[way].sum())
        appearing = list(self._appearing(departure))
        for time in range(latest - latest % _MINUTE, leaves + _LEAST_MOVED - 1, -_MINUTE):
            starts = dict.fromkeys(appearing, time) | self._leaving_at(way, time)
            if self._is_free(starts):
                self._earliest[[*appearing, departure]] = time
                for op, start in starts.items():
                    self._starts[op] = start
                return wait._replace(call=call, block=None, since=leaves, until=time)
        return None

    def _appearing(self, departure: int) -> Iterator[int]:
        """Yield the operations with which a train is still to come to its origin. It does that only when it leaves."""
        duty = self._scenario.layout.duty
        train = duty[departure].train
        if duty[departure].call or self._scenario.trains[train].start:
            return
        op = self._before[departure]
        if duty[op].train == train and duty[op].role is Role.STAND and self._starts[op] >= self._now:
            yield op

    def _leaving_at(self, way: list[int], time: int) -> dict[int, int]:
        """Return the starts that change, if the first of some operations in a row starts at that time."""
        starts = {}
        for op in way:
            if time <= self._starts[op]:
                break
            starts[op] = time
            time += int(self._problem.duration[op])
        return starts

    def _is_free(self, starts: Mapping[int, int]) -> bool:
        """Can one train have these other starts? Each keeps a second from other trains, so that the order is plain."""
        if any(start > self._problem.last_starts[op] for op, start in starts.items()):
            return False
        for op in (self._before[min(starts)], *starts):
            after = self._following[op]
            takes = starts[op] - 1 if op in starts else self._starts[op]
            leaves = starts[after] + 1 if after in starts else self._starts[after]
            for resource, release in self._problem.network.uses[op]:
                if any(start < leaves + release and end > takes for start, end in self._taken(resource, op)):
                    return False
        return True

    def _taken(self, resource: int, own: int) -> Iterator[tuple[int, int]]:
        """Yield the times in which a resource is closed, or held by another vehicle than that of an operation."""
        network = self._problem.network
        yield from self._closed[resource]
        for op in self._users[resource]:
            if network.train_of[op] != network.train_of[own]:
                yield self._starts[op], self._starts[self._following[op]] + dict(network.uses[op])[resource]

    def timetable(self) -> Timetable | None:
        """Return the timetable in the order of these times. None if a connection would make some train later."""
        problem = replace(self._problem, earliest=self._earliest)
        plan = Plan(tuple(sorted(self._events, key=self._starts.__getitem__)))
        if not plan.is_possible(problem.network):
            return None
        timetable = timetable_of(problem, plan)
        if np.any(np.greater(timetable.starts, self._starts)):
            return None
        return timetable
