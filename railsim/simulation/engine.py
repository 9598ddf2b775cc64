"""The SimPy simulation: each train is a process that asks, holds, runs and releases."""

from collections import defaultdict
from collections.abc import Callable, Generator
from typing import Any

import simpy

from railsim.core.problem import NEVER, Feed, Problem
from railsim.core.timetable import CLOSED, Timetable, Wait
from railsim.simulation.crawls import Crawls
from railsim.simulation.line import NOBODY, Dispatcher, Line, Obstacle

Process = Generator[simpy.Event, Any, None]


def simulate(problem: Problem, dispatcher: Callable[[Line], Dispatcher]) -> Timetable:
    """Run until every train has finished, or none can move.

    No train may be caught in a closure, but whether it gets out in time shows only afterwards. If one does not, the
    run is repeated with that train held until the closure ends. But a closure waits out a delay that strikes a train
    once it is in the section. Likewise a train that would lose too much before a place where it may not stop is held
    further back, unless there are delays.
    """
    held: dict[int, Obstacle] = {}
    crawls = Crawls(problem)
    while True:
        line = Line(problem)
        try:
            return _Engine(line, dispatcher(line), held, crawls).run()
        except _Caught as caught:
            held |= caught.args[0]
        except _Failed as failed:
            error = failed.args[0]
            break
    raise error


class _Caught(Exception):
    """A train ran into a closure, or crawled. The argument has the Obstacles that are to hold it, by operation."""


class _Failed(Exception):
    """Carries a dispatcher's own exception past SimPy, which would raise a copy without its traceback and notes."""


class _Engine:
    def __init__(self, line: Line, dispatcher: Dispatcher, held: dict[int, Obstacle], crawls: Crawls) -> None:
        self._line, self._dispatcher, self._held = line, dispatcher, held
        self._crawls = crawls
        self._problem, self._uses = line.problem, line.problem.network.uses
        self._duration, self._earliest = line.problem.duration.tolist(), line.problem.earliest.tolist()
        self._trip_of = line.problem.network.trip_of
        self._env = simpy.Environment()
        self._waits: list[Wait] = []
        self._asleep: dict[int, simpy.Event] = {}  # waiting trains, each with the event that wakes it
        self._blocked: dict[int, list[Wait]] = {}  # by train: what kept it from each option when it last asked
        self._watching: dict[int, list[int]] = {}  # by resource, or NOBODY for any move: the trains to wake
        self._overrun: dict[int, dict[int, int]] = {}  # by train: `_overrun_with` its present operation
        self._review_at: int | None = None
        self._feeds_for, self._feeds_by = defaultdict[int, list[Feed]](list), defaultdict[int, list[Feed]](list)
        for feed in line.problem.live_feeds:
            for ops, feeds in ((feed.departures, self._feeds_for), (feed.arrivals, self._feeds_by)):
                for op in ops:
                    feeds[op].append(feed)

    def run(self) -> Timetable:
        self._plan_review()
        for train in range(len(self._line.position)):
            self._env.process(self._train(train))
        self._env.run()
        while self._asleep and (pause := self._dispatcher.after_standstill()) is not None:
            self._env.timeout(pause).callbacks.append(lambda _: self._wake(list(self._asleep)))
            self._env.run()
        stuck = [wait for train in sorted(self._asleep) for wait in self._blocked[train]]
        return Timetable(self._problem, self._line.events, self._line.starts, self._waits, stuck)

    def _train(self, train: int) -> Process:
        env, successors = self._env, self._problem.network.successors
        while True:
            self._line.now = ready = int(env.now)
            while (op := self._ask(train, ready)) is None:
                yield self._asleep[train]
                self._line.now = int(env.now)
            self._move(train, op, ready)
            if not successors[op]:
                return
            if self._duration[op]:
                yield env.timeout(self._duration[op])

    def _ask(self, train: int, ready: int) -> int | None:
        """The operation that the train may start now. If there is none, its wake-up is arranged."""
        now, obstacles = self._line.now, []
        for op in self._dispatcher.options(train):
            try:
                obstacle = self._obstacle(train, op) or self._dispatcher.objection(op)
            except Exception as error:
                raise _Failed(error) from None
            if not obstacle:
                return op
            obstacles.append((op, obstacle))
        alarm = self._asleep[train] = self._env.event()
        self._blocked[train] = [
            Wait(op, max(ready, self._earliest[op]), obstacle.resource, obstacle.trip)
            for op, obstacle in obstacles
            if obstacle.resource != NOBODY
        ]

        def ring(_: simpy.Event) -> None:
            if not alarm.triggered:
                self._wake([train])

        for _, obstacle in obstacles:
            if obstacle.until is None or obstacle.or_sooner:
                self._watching.setdefault(NOBODY if obstacle.any_move else obstacle.resource, []).append(train)
            if obstacle.until is not None:
                timer = self._env.timeout(obstacle.until - now)
                timer.callbacks.append(ring)
        return None

    def _obstacle(self, train: int, op: int) -> Obstacle | None:
        """What the rules of the line have against starting the operation now."""
        line, now = self._line, self._line.now
        if self._earliest[op] > now:
            return Obstacle(NOBODY, NOBODY, self._earliest[op])
        if op in self._feeds_for and (feeder := self._feeder_awaited(op)):
            return feeder
        for resource, _ in self._uses[op]:
            user = line.last_user[resource]
            if user != train and line.holder[resource] != NOBODY:
                return Obstacle(resource, line.last_trip[resource])
            if user != train and line.clear[resource] > now:
                return Obstacle(resource, line.last_trip[resource], line.clear[resource])
        if op in self._held and (self._held[op].until or 0) > now:
            return self._held[op]
        if not self._problem.closures:
            return None
        closure = self._problem.closure_met(op, now, now + self._duration[op], self._overrun_with(train, op))
        return Obstacle(closure.resource, CLOSED, closure.end) if closure else None

    def _feeder_awaited(self, op: int) -> Obstacle | None:
        for feed in self._feeds_for[op]:
            arrival = max(self._line.starts[each] for each in feed.arrivals)
            ready = feed.limit if arrival < 0 else min(arrival + feed.gap, feed.limit)
            if ready > self._line.now:
                until = ready if ready < NEVER else None
                return Obstacle(feed.place, self._trip_of[feed.arrivals[0]], until, or_sooner=arrival < 0)
        return None

    def _overrun_with(self, train: int, op: int) -> dict[int, int]:
        """By resource: the unforeseen delay that the train will have met there, once it is through the operation."""
        delay, so_far = self._problem.unforeseen, self._overrun.get(train, {})
        return {} if delay is None else {r: so_far.get(r, 0) + int(delay[op]) for r, _ in self._uses[op]}

    def _move(self, train: int, op: int, ready: int) -> None:
        line, now, previous = self._line, self._line.now, self._line.position[train]
        blocked = self._blocked.pop(train, None)
        if blocked and (since := max(ready, self._earliest[op])) < now:
            cause = next((wait for wait in blocked if wait.operation == op), blocked[0])
            self._waits.append(Wait(op, since, cause.resource, cause.train))
        if self._problem.closures:
            self._mind_closures(train, previous, op)
        if self._problem.approaches:
            self._mind_approaches(train, previous, op)
        woken = self._watching.pop(NOBODY, [])
        for feed in self._feeds_by.get(op, ()):
            woken += self._watching.pop(feed.place, ())
        if previous >= 0:
            for resource, release in self._uses[previous]:
                line.holder[resource], line.clear[resource] = NOBODY, max(line.clear[resource], now + release)
                woken += self._watching.pop(resource, ())
        for resource, _ in self._uses[op]:
            line.holder[resource] = line.last_user[resource] = train
            line.last_trip[resource] = self._trip_of[op]
        line.position[train], line.starts[op] = op, now
        line.events.append(op)
        self._dispatcher.moved(op)
        self._plan_review()
        if woken:
            self._wake(woken)

    def _mind_closures(self, train: int, previous: int, op: int) -> None:
        line, overrun = self._line, self._overrun.get(train)
        if previous >= 0 and (closure := self._problem.closure_met(previous, line.starts[previous], line.now, overrun)):
            raise _Caught({previous: Obstacle(self._uses[previous][-1][0], CLOSED, closure.end)})
        self._overrun[train] = self._overrun_with(train, op)

    def _mind_approaches(self, train: int, previous: int, op: int) -> None:
        line, approach = self._line, self._problem.approach_to.get(op)
        if approach and line.now > line.last_chance(op) and not (approach.may_stop or self._problem.is_delayed):
            excess = line.now - line.unhindered[train] - approach.allowance
            if holds := self._crawls.holds_for(approach, excess, line.starts, reversed(self._waits)):
                raise _Caught(holds)
        if approach or previous not in self._problem.approaching:
            line.unhindered[train] = line.now
        line.unhindered[train] += self._duration[op]

    def _wake(self, trains: list[int]) -> None:
        """The train that has waited longest asks first."""
        asleep = {train for train in trains if train in self._asleep}
        for train in sorted(asleep, key=lambda t: ([wait.since for wait in self._blocked[t][:1]], t)):
            self._asleep.pop(train).succeed()

    def _plan_review(self) -> None:
        time = self._dispatcher.next_review()
        if time is not None and time != self._review_at:
            self._review_at = time
            self._env.timeout(time - int(self._env.now)).callbacks.append(self._review)

    def _review(self, _: simpy.Event) -> None:
        self._line.now, self._review_at = int(self._env.now), None
        if self._dispatcher.next_review() == self._line.now:
            self._dispatcher.review()
            self._wake(list(self._asleep))
        self._plan_review()
