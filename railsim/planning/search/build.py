"""First plans: trains inserted one by one, and whole timetables loaded into a State."""

import math
import random
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from railsim.core.borrow import borrow
from railsim.core.escape import escape, new_escape
from railsim.core.jit import tight_kernel
from railsim.core.pathing import swept
from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Ints, Problem, ints
from railsim.planning.search.edit import begin, book, cost_at, find, put, seed, undo
from railsim.planning.search.holds import hold_for, start_of_approach
from railsim.planning.search.insert import insert
from railsim.planning.search.settle import settle
from railsim.planning.search.state import FOREVER, SECOND, SHIFT, Scratch, State, new_state
from railsim.planning.search.step import keep_if_best

_MOST_REVISIONS = 200  # of one hold, where times are placed that keep the approaches, and so are bounds


def clear(s: State) -> None:
    """Take everything off the line."""
    for name in ("time", "next", "previous", "blocker"):
        s.events[name] = -1
    s.events["cost"], s.events["until"] = 0, FOREVER
    s.uses["before"] = -1
    heads = np.arange(len(s.uses) - len(s.finger), len(s.uses))
    s.finger[:] = s.uses["before"][heads] = s.uses["after"][heads] = heads
    s.trips["cost"] = s.trains["dirty"] = s.totals["cost"] = s.totals["late"] = s.totals["dirty"] = 0
    s.totals["finish"], s.totals["best_cost"] = -s.facts["finishes"].sum(), 2**63 - 1


@tight_kernel
def _load(state: State, scratch: Scratch, order: Ints, times: Ints) -> bool:
    s, w = borrow(state), borrow(scratch)
    begin(s)
    for rank in range(len(order)):
        put(s, w, order[rank], rank)
        seed(s, w, order[rank])
    previous = -1
    for op in range(len(s.events)):
        if s.events[op].time >= 0:
            if previous >= 0 and s.facts[previous].train == s.facts[op].train:
                s.events[previous].next, s.events[op].previous = op, previous
            previous = op
            if s.facts[op].passes:
                first, least = start_of_approach(s, op)
                s.events[first].hold = hold_for(s, op, times[op], least)
    s.totals[0].most_revisions = _MOST_REVISIONS
    if not settle(s, w, math.inf):
        return False
    keep_if_best(s, w)
    return True


@tight_kernel
def recount(state: State, scratch: Scratch) -> None:
    """After a change to the terms of a summed cost. The plan that the State holds becomes its best."""
    s, w = borrow(state), borrow(scratch)
    for op in range(len(s.events)):
        w.best[op] = time = s.events[op].time
        if time >= 0 and s.facts[op].terms < s.facts[op].terms_end:
            book(s, op, time, cost_at(s, op, time))
    totals = s.totals[0]
    totals.best_cost, totals.best_late, totals.best_finish = totals.cost, totals.late, totals.finish


@tight_kernel
def _stand(state: State, scratch: Scratch, op: int, previous: int) -> bool:
    """Put a train where it starts, for as long as nobody else needs that place."""
    s, w = borrow(state), borrow(scratch)
    begin(s)
    time, until = s.facts[op].earliest, FOREVER
    for use in range(s.facts[op].uses, s.facts[op].uses_end):
        node = s.uses[find(s, use, time)]
        if node.op >= 0:
            ahead = s.events[node.op]
            if ahead.next < 0:
                ahead.until = min(ahead.until, ahead.time + s.facts[node.op].duration)
            time = max(time, (ahead.until if ahead.next < 0 else s.events[ahead.next].time) + node.release)
        if s.uses[node.after].op >= 0:
            until = time + s.facts[op].duration
            if until + s.uses[use].release > s.events[s.uses[node.after].op].time:
                return False
    put(s, w, op, time)
    s.events[op].until, s.events[op].previous = until, previous
    if previous >= 0:
        s.events[previous].next = op
    return time <= s.facts[op].latest


@tight_kernel
def _advance(state: State, scratch: Scratch, start: int, end: int, expected: int) -> bool:
    s, w = borrow(state), borrow(scratch)
    begin(s)
    return insert(s, w, start, end, expected, 40, -1)


@tight_kernel
def append(state: State, scratch: Scratch, train: int, expected: int) -> bool:
    """Put a whole train on the line by its cheapest way, and count its cost. After False nothing has changed."""
    s, w = borrow(state), borrow(scratch)
    begin(s)
    s.totals[0].most_revisions = _MOST_REVISIONS
    if insert(s, w, s.trains[train].first, s.trains[train].last, expected, 40, -1) and settle(s, w, math.inf):
        return True
    undo(s, w)
    return False


def order_of(times: Ints) -> Ints:
    """The operations on the paths, in time order."""
    on_path = np.flatnonzero(times >= 0)
    return on_path[np.argsort(times[on_path], kind="stable")]


def load_times(s: State, w: Scratch, times: Ints) -> bool:
    """Make the State hold the plan that these ticks describe, as its best plan too. False if it misses a bound."""
    clear(s)
    return _load(s, w, order_of(times), times)


def load_plan(s: State, w: Scratch, problem: Problem, plan: Plan) -> bool:
    """Make the State hold a plan, with a stop for any pass that cannot be made. False if it misses a bound."""
    _, work, is_drivable = swept(problem, plan)
    events, times = work.events, np.full(len(s.events), -1, np.int64)
    times[events] = work.start[events] * SECOND + np.arange(len(events))
    ends = ints(t for closure in problem.closures for t in (closure.start * SECOND + SECOND // 2, closure.end * SECOND))
    times[len(problem.duration) :] = ends - np.arange(len(ends)) % 2
    return is_drivable and load_times(s, w, times)


def plan_of(problem: Problem, times: Ints) -> Plan:
    """The plan whose events are in the order of these times."""
    return Plan(tuple(order_of(times[: len(problem.duration)]).tolist()))


class Builder:
    """Makes first plans. Each attempt learns from the last one's failure, and is a little more random."""

    def __init__(self, problem: Problem, s: State, w: Scratch, order: Sequence[int], seed: int) -> None:
        self._problem, self._s, self._w = problem, s, w
        self._random = random.Random(seed)
        self._attempts = 0
        self._anchors = {t: anchors for t in order if (anchors := problem.anchors(t))}
        bounded = _bounded(problem)
        self._order = sorted(order, key=lambda t: (t not in self._anchors, t not in bounded))

    def attempt(self) -> bool:
        """Try once. If it works, the State holds the plan."""
        s, first = self._s, self._problem.network.first
        self._attempts += 1
        clear(s)
        for closure in s.trains[len(self._order) :]:
            _advance(s, self._w, int(closure["first"]), int(closure["last"]), FOREVER // 2)
        position = first[:-1]
        if not self._stand_all(position) or (self._attempts % 4 != 2 and not self._untangle(position)):
            return False
        for train in self._order:
            if not self._advance(position[train], first[train + 1] - 1):
                self._order.remove(train)
                self._order.insert(0, train)
                return False
        if load_times(s, self._w, s.events["time"].copy()):
            return True
        self._put_a_feeder_first()
        return False

    def _put_a_feeder_first(self) -> None:
        """A train may have been put in the way of one that it waits for."""
        train_of, place = self._problem.network.train_of, {train: n for n, train in enumerate(self._order)}
        pairs = ((train_of[feed.arrivals[0]], train_of[feed.departures[0]]) for feed in self._problem.live_feeds)
        if late := [(feeder, fed) for feeder, fed in pairs if place[feeder] > place[fed]]:
            feeder, fed = self._random.choice(late)
            self._order.insert(place[fed], self._order.pop(place[feeder]))

    def _advance(self, start: int, end: int) -> bool:
        facts, events = self._s.facts, self._s.events
        if start == end and events["time"][start] >= 0:
            return True
        way = slice(start, end + 1)
        alone = int((facts["earliest"][way] + facts["tail"][way] - facts["tail"][end]).max())
        from_here = int(events["time"][start] + facts["tail"][start] - facts["tail"][end])
        return _advance(self._s, self._w, start, end, max(alone, from_here, self._problem.soonest[end] << SHIFT))

    def _stand_all(self, position: list[int]) -> bool:
        """Put the trains that start inside the network in their places, each on a track of its own if it can."""
        network, taken = self._problem.network, set[int]()
        for train, anchors in sorted(self._anchors.items(), key=lambda a: (self._problem.earliest[a[1][0]], len(a[1]))):
            free = [op for op in anchors if network.uses[op][0][0] not in taken] or list(anchors)
            path = [free[0] if self._attempts == 1 else self._random.choice(free)]
            taken.add(network.uses[path[0]][0][0])
            position[train] = path[0]
            while network.predecessors[path[0]]:
                path.insert(0, network.predecessors[path[0]][0])
            if not all(_stand(self._s, self._w, op, before) for op, before in zip(path, [-1, *path], strict=False)):
                return False
        return True

    def _untangle(self, position: list[int]) -> bool:
        """Get those trains past each other, by moves from loop to loop."""
        if not self._anchors:
            return True
        network = self._problem.network
        work = new_escape(network)
        work.position[:] = [op if t in self._anchors else -1 for t, op in enumerate(position)]
        count = escape(network.flat, work, 0 if self._attempts == 1 else self._random.randrange(1, 2**31 - 1))
        for train, moves in groupby(work.moves[: max(count, 0)].tolist(), key=network.train_of.__getitem__):
            *_, goal = moves
            if not self._advance(position[train], goal):
                return False
            position[train] = goal
        return count >= 0


def _bounded(problem: Problem) -> set[int]:
    """The trains that have a latest start after their entry."""
    spans = enumerate(pairwise(problem.network.first))
    return {train for train, (entry, end) in spans if (problem.latest[entry + 1 : end] < NEVER).any()}


def constrained(problem: Problem) -> set[int]:
    """The trains that cannot wait outside the network for as long as they like."""
    return _bounded(problem) | set(filter(problem.anchors, range(len(problem.network.trains))))


def constrained_trips(problem: Problem) -> NDArray[np.bool_]:
    """By trip: has it a bound on a start, or has a later trip of its train? The bound of a bare entry is none."""
    network, flat = problem.network, problem.network.flat
    bounded = problem.latest < NEVER
    bounded[flat.first[:-1]] = [bool(problem.anchors(train)) for train in range(len(network.trains))]
    last = np.full(len(network.trains), -1)
    np.maximum.at(last, flat.train[bounded], np.flatnonzero(bounded))
    return np.bincount(flat.trip[np.arange(len(bounded)) <= last[flat.train]], minlength=len(network.trips)) > 0


def with_the_rest(problem: Problem, some: Plan) -> Plan | None:
    """A plan for some trains, with all others inserted in order of departure. None if one finds no way."""
    s, w = new_state(problem)
    planned, last = {problem.network.train_of[op] for op in some.events}, s.trains["last"]
    rest = (train for train in by_departure(problem) if train not in planned)
    if load_plan(s, w, problem, some) and all(append(s, w, t, problem.soonest[last[t]] * SECOND) for t in rest):
        return plan_of(problem, s.events["time"])
    return None


def by_departure(problem: Problem) -> list[int]:
    """The trains in the order in which they can first need a resource."""
    network = problem.network

    def departure(train: int) -> int:
        ops = range(network.first[train], network.first[train + 1])
        return next((problem.soonest[op] for op in ops if network.uses[op]), 0)

    return sorted(range(len(network.trains)), key=departure)


def hogs(problem: Problem, typical: int) -> list[int]:
    """The few trains that hold some resource far longer than is typical, the longest first."""
    flat = problem.network.flat
    longest = np.maximum.reduceat(problem.duration * (np.diff(flat.use_at) > 0), flat.first[:-1])
    return [train for train in np.argsort(-longest, kind="stable")[:8].tolist() if longest[train] > 10 * typical]
