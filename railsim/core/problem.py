"""The one core that scenarios, job shops and DISPLIB problems all become."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railsim.core.errors import InputError, one_of

Ints = NDArray[np.int64]
Use = tuple[int, int]  # a resource, and for how long it stays closed to other trains after it is given up
NEVER = 2**36  # seconds; later than any time in a problem
_FEEDS_IN_A_ROW = 12  # that `soonest` follows. With fewer it is still a bound
OVER_LIMIT_COST = 86_400  # seconds of the objective, by its weight, for a trip that arrives after its limit
OBJECTIVES = ("tardiness", "stop-tardiness", "max-tardiness", "makespan", "completion")


def ints(values: Iterable[int]) -> Ints:
    """An array of the one integer type that kernels are compiled for."""
    return np.fromiter(values, np.int64)


def offsets(rows: Iterable[Sequence[object]]) -> Ints:
    """Where each row starts, and the last one ends, once the rows are laid end to end."""
    return np.cumsum(ints([0, *map(len, rows)]))


class Operation(NamedTuple):
    """One thing that a train does. It holds its resources until the train's next operation starts."""

    duration: int = 0
    earliest: int = 0
    latest: int = NEVER
    uses: tuple[Use, ...] = ()  # each resource once
    successors: tuple[int, ...] = ()  # indices in its train, all higher than its own


class Cost(NamedTuple):
    """`coeff × (start − threshold) + increment`, if the operation starts at or after the threshold."""

    operation: int
    threshold: int = 0
    coeff: int = 0
    increment: int = 0


class Closure(NamedTuple):
    """No train may hold the resource from `start` until `end`."""

    resource: int
    start: int
    end: int


class Feed(NamedTuple):
    """No departure starts until `gap` after an arrival of another trip has started, or until `limit` if that is sooner.

    It does not count if the feeder starts too late: if the earliest start of its operation `origin` is after `cutoff`.
    """

    arrivals: tuple[int, ...]  # every path has one of them, and one of the departures
    departures: tuple[int, ...]
    gap: int
    limit: int  # may be NEVER
    place: int  # a resource that nobody uses, to which the wait is booked
    origin: int = 0
    cutoff: int = NEVER


class Approach(NamedTuple):
    """A run to a place that the train may pass at speed only if it has lost little time: a maximum time lag.

    The run begins with the first of `operations` on the path. A pass starts at most `allowance` after the train could
    have made it from then, or after `timed` if that is later. A pass may also be an operation of the next approach.
    """

    operations: tuple[int, ...]
    passes: tuple[int, ...]
    allowance: int
    timed: int
    may_stop: bool  # the path could go on by a stop instead


# What kernels know of an operation. It is `approaching` if it lies on an Approach. The rest is of the one that it is a
# pass of; `allowance` is −1 if there is none. A run begins where the train passes, or was not approaching before.
PATHING = np.dtype([("allowance", np.int64), ("timed", np.int64), ("approaching", np.bool_), ("may_stop", np.bool_)])


class Goal(NamedTuple):
    """What the classic criteria, and delays, need to know of a trip."""

    arrivals: tuple[int, ...]  # it has arrived when one of these operations starts
    due: int
    weight: int
    way: tuple[int, ...] = ()  # its quickest operations from its first to its arrival
    after: int = -1  # the trip that the same train makes before it, if any
    turn: int = 0  # the least time from that trip's arrival to this one's start
    timed: tuple[tuple[int, int], ...] = ()  # its other written times: each with an operation that should start by then
    firsts: tuple[int, ...] = ()  # every path of the trip begins with one of these
    limit: int = NEVER  # a later arrival costs OVER_LIMIT_COST under every objective


class PassageOps(NamedTuple):
    """Operations in a row that take one place in the order of trains on a `line`, which is named by a resource."""

    line: int
    headway: int
    operations: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Network:
    """What delays and objectives leave alone: the trains' graphs of operations, and the resources they use.

    Operations are numbered through all trains; train `t` has `first[t]` up to `first[t + 1]`. A train makes one
    *trip*, or several in a row, as a vehicle that works a day's trains does. Trips are what results are about.
    """

    trains: tuple[str, ...]
    resources: tuple[str, ...]
    first: list[int]
    successors: list[tuple[int, ...]]
    uses: list[tuple[Use, ...]]
    pools: tuple[tuple[int, ...], ...] = ()  # groups of resources that stand in for each other
    awaits: tuple[tuple[int, int], ...] = ()  # an operation, and one that another train must have reached or passed
    side_ways: tuple[tuple[int, ...], ...] = ()  # each the operations of a way that is open only for a time

    def share_with(self, other: "Network") -> None:
        """Take over what has been derived from another network's graphs, if this has the very same."""
        if self._graphs() == other._graphs():
            derived = vars(other).keys() & {"train_of", "predecessors", "unavoidable", "trip_ends", "flat"}
            vars(self).update({name: vars(other)[name] for name in derived})

    def _graphs(self) -> tuple[object, ...]:
        return self.first, self.successors, self.uses, self.awaits, self.side_ways, self.trip_of, self.resources

    @cached_property
    def train_of(self) -> list[int]:
        """By operation."""
        return [t for t, (start, end) in enumerate(pairwise(self.first)) for _ in range(start, end)]

    @property
    def trips(self) -> tuple[str, ...]:
        """Their names."""
        return self.trains

    @cached_property
    def trip_of(self) -> list[int]:
        """By operation. The operations of one trip have consecutive numbers."""
        return self.train_of

    @cached_property
    def predecessors(self) -> list[list[int]]:
        """By operation: those that have it as a successor."""
        before: list[list[int]] = [[] for _ in self.successors]
        for op, successors in enumerate(self.successors):
            for successor in successors:
                before[successor].append(op)
        return before

    @cached_property
    def trip_ends(self) -> list[int]:
        """The operations that a trip can end with."""
        trip_of = self.trip_of
        return [op for op, after in enumerate(self.successors) if not after or trip_of[after[0]] != trip_of[op]]

    @cached_property
    def pool_of(self) -> dict[int, int]:
        """By resource, for those that are in a pool."""
        return {resource: p for p, pool in enumerate(self.pools) for resource in pool}

    @cached_property
    def unavoidable(self) -> list[bool]:
        """For each operation, whether every path of its train has it."""
        flags, reach = [], 0
        for op, successors in enumerate(self.successors):
            flags.append(reach <= op)
            for successor in successors:
                reach = successor if successor > reach else reach
        return flags

    def passages(self, path: Sequence[int]) -> list[PassageOps]:
        """What a method must order along a path, if it leaves pools aside. Each operation has its first resource."""
        return [PassageOps(*self.uses[op][0], (op,)) for op in path if self.uses[op]]

    @cached_property
    def turns(self) -> list[tuple[tuple[int, int], ...]]:
        """For each operation: the resources whose Orders it must keep, each with the operation listed for it there."""
        return [tuple((resource, op) for resource, _ in uses[:1]) for op, uses in enumerate(self.uses)]

    @property
    def written(self) -> Ints:
        """By operation: its start if its train ran alone and undelayed. Empty where there is no timetable."""
        return ints(())

    @property
    def signature(self) -> str:
        """Tells this network from others of the same shape; empty where the shape is all there is."""
        return ""

    def _check(self, successor_at: Ints, successor: Ints) -> None:
        """Kernels check no bounds, and they learn of a network only through `flat`."""
        resources = range(len(self.resources))
        sizes = len(self.first) == len(self.trains) + 1 > 1 and len(self.successors) == len(self.uses) == self.first[-1]
        if not sizes or self.first[0] or any(start >= end for start, end in pairwise(self.first)):
            raise InputError("a problem needs trains, each with a name and with operations.")
        counts = np.diff(successor_at)
        ops = np.arange(len(counts))
        last = np.repeat(ints(self.first[1:]) - 1, np.diff(self.first))  # by operation: that of its train
        before = np.repeat(ops, counts)
        faulty = [*ops[(counts == 0) & (ops != last)], *before[(successor <= before) | (successor > last[before])]]
        if faulty:
            train = self.trains[self.train_of[min(faulty)]]
            raise InputError(f"{train}: successors must be later operations; only the last has none.")
        if any(r not in resources or not 0 <= release < NEVER for uses in set(self.uses) for r, release in uses):
            raise InputError(f"resources are numbered from 0 to {len(resources) - 1}, with release times of 0 or more.")

    @cached_property
    def flat(self) -> "Flat":
        """The network as arrays, for kernels. It is checked first."""
        successor_at = offsets(self.successors)
        successor = ints(chain.from_iterable(self.successors))
        self._check(successor_at, successor)
        train, use_at = ints(self.train_of), offsets(self.uses)
        resource, release = ints(chain.from_iterable(chain.from_iterable(self.uses))).reshape(-1, 2).T.copy()
        user = np.repeat(np.arange(len(train)), np.diff(use_at))
        held = train[user] * len(self.resources) + resource  # one number for each train and resource
        needed = np.isin(held, held[np.array(self.unavoidable)[user]])
        aside = np.bincount(user[needed], minlength=len(train)) == 0
        awaited, needed_until, side_way = (np.zeros(n, np.int64) for n in (len(aside), len(self.trains), len(aside)))
        for op, goal in self.awaits:
            awaited[op] += 1
            needed_until[self.train_of[goal]] = max(needed_until[self.train_of[goal]], goal)
        for number, ops in enumerate(self.side_ways, 1):
            side_way[list(ops)] = number
        return Flat(
            ints(self.first),
            train,
            ints(self.trip_of),
            successor_at,
            successor,
            use_at,
            resource,
            release,
            aside,
            np.append(0, np.cumsum(awaited)),
            ints(goal for _, goal in sorted(self.awaits)),
            needed_until,
            side_way,
        )


class Flat(NamedTuple):
    """A Network as arrays, for compiled code. Row `op` of `x` is `x[x_at[op] : x_at[op + 1]]`."""

    first: Ints
    train: Ints
    trip: Ints
    successor_at: Ints
    successor: Ints
    use_at: Ints
    resource: Ints
    release: Ints
    aside: NDArray[np.bool_]  # the operation holds only what the train could have gone round: a loop, or nothing
    awaited_at: Ints
    awaited: Ints
    needed_until: Ints  # by train: the last of its operations that another awaits, or 0
    side_way: Ints  # the number of the one that an operation is on, or 0


@dataclass(frozen=True, eq=False)
class Problem:
    """Trains that compete for exclusive resources, and what lateness costs. Times are whole seconds."""

    network: Network
    duration: Ints
    earliest: Ints
    latest: Ints
    costs: tuple[Cost, ...] = ()
    worst_counts: bool = False  # the cost is the dearest trip's, not the sum over trips
    closures: tuple[Closure, ...] = ()  # sorted, and apart on each resource
    goals: tuple[Goal, ...] = field(default=(), repr=False)  # by trip; empty where the file brings its own costs
    unforeseen: Ints | None = field(
        default=None, repr=False
    )  # how much of each duration is a delay that nobody knew of
    feeds: tuple[Feed, ...] = field(default=(), repr=False)
    lapses: Mapping[int, int] = field(
        default_factory=dict, repr=False
    )  # by operation: no plan takes it after this time
    is_delayed: bool = False  # then a planned move still takes place after it has lapsed
    approaches: tuple[Approach, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        count, resources = len(self.network.flat.train), range(len(self.network.resources))
        columns = (
            self.duration,
            self.earliest,
            self.latest,
            self.duration if self.unforeseen is None else self.unforeseen,
        )
        if any(np.shape(column) != (count,) for column in columns) or min(self.duration.min(), self.earliest.min()) < 0:
            raise InputError("a problem needs a duration and bounds for each operation, and no time below 0.")
        named = [cost.operation for cost in self.costs] + [op for goal in self.goals for op in goal.arrivals]
        named += [op for goal in self.goals for op in goal.way[:1] + goal.way[-1:]]
        named += [op for goal in self.goals for op, _ in goal.timed]
        named += [*self.lapses, *(op for feed in self.feeds for op in (*feed.arrivals, *feed.departures, feed.origin))]
        named += [op for approach in self.approaches for op in (approach.operations[-1], approach.passes[-1])]
        places = [closure.resource for closure in self.closures] + [feed.place for feed in self.feeds]
        if not all(0 <= op < count for op in named) or not all(place in resources for place in places):
            raise InputError("a cost, a goal or a closure names an operation or a resource that the problem lacks.")

    @classmethod
    def of(
        cls,
        trains: Sequence[Sequence[Operation]],
        names: Iterable[str],
        resources: Iterable[str],
        pools: Iterable[tuple[int, ...]] = (),
    ) -> "Problem":
        """From each train's operations, whose successors are numbered within the train."""
        first = offsets(trains).tolist()
        ops = [op for train in trains for op in train]
        successors = [tuple(first[t] + s for s in op.successors) for t, train in enumerate(trains) for op in train]
        network = Network(tuple(names), tuple(resources), first, successors, [op.uses for op in ops], tuple(pools))
        return cls(
            network, ints(op.duration for op in ops), ints(op.earliest for op in ops), ints(op.latest for op in ops)
        )

    @property
    def problem(self) -> "Problem":
        """Itself: every subject, be it a scenario, a job shop or this, has a `problem`."""
        return self

    def minimising(self, objective: str | None) -> "Problem":
        """The same problem with one of OBJECTIVES as its cost; None keeps the cost it has."""
        if objective is None:
            return self
        one_of(objective, OBJECTIVES, "objective")
        if not self.goals:
            raise InputError("a DISPLIB problem brings its own objective: choose none")
        if objective == "stop-tardiness":
            return replace(self, costs=self.written_costs + self._limit_costs, worst_counts=False)
        costs = tuple(
            Cost(op, goal.due if "tardiness" in objective else 0, goal.weight if objective == "tardiness" else 1)
            for goal in self.goals
            for op in goal.arrivals
        )
        return replace(self, costs=costs + self._limit_costs, worst_counts=objective in ("max-tardiness", "makespan"))

    @property
    def _limit_costs(self) -> tuple[Cost, ...]:
        limited = (goal for goal in self.goals if goal.limit < NEVER)
        return tuple(
            Cost(op, goal.limit + 1, increment=OVER_LIMIT_COST * goal.weight)
            for goal in limited
            for op in goal.arrivals
        )

    @property
    def written_costs(self) -> tuple[Cost, ...]:
        """The costs of stop-tardiness: each trip's lateness for every written time and for its arrival, by weight."""
        return tuple(
            Cost(op, time, goal.weight)
            for goal in self.goals
            for op, time in (*goal.timed, *((op, goal.due) for op in goal.arrivals))
        )

    def cost(self, starts: Sequence[int] | Ints) -> int:
        """The cost of these start times, one for each operation and −1 off the trains' paths."""
        by_trip = self.costs_by_trip(starts)
        return max(by_trip, default=0) if self.worst_counts else sum(by_trip)

    def costs_by_trip(self, starts: Sequence[int] | Ints) -> list[int]:
        """What `cost` is made of."""
        by_trip = [0] * len(self.network.trips)
        for op, threshold, coeff, increment in self.costs:
            if starts[op] >= max(threshold, 0):
                by_trip[self.network.trip_of[op]] += coeff * (int(starts[op]) - threshold) + increment
        return by_trip

    @cached_property
    def soonest(self) -> list[int]:
        """Each operation's earliest start when no train is in another's way, on an open line; NEVER if out of reach."""
        earliest = self.earliest.tolist()
        times = self._unhindered(earliest)
        for _ in range(_FEEDS_IN_A_ROW):
            fed = (
                (op, min(f.limit, f.gap + min(times[a] for a in f.arrivals)))
                for f in self.live_feeds
                for op in f.departures
            )
            if not (raised := [(op, time) for op, time in fed if time > times[op]]):
                break
            for op, time in raised:
                earliest[op] = max(earliest[op], time)
            times = self._unhindered(earliest)
        return times

    @cached_property
    def live_feeds(self) -> tuple[Feed, ...]:
        """Those that count. They go on counting whatever is done to the earliest starts."""
        return tuple(feed._replace(cutoff=NEVER) for feed in self.feeds if self.earliest[feed.origin] <= feed.cutoff)

    @cached_property
    def last_starts(self) -> Ints:
        """By operation: how late a plan may have it start."""
        last = self.latest.copy()
        last[list(self.lapses)] = np.minimum(last[list(self.lapses)], ints(self.lapses.values()))
        return last

    @cached_property
    def approach_to(self) -> dict[int, Approach]:
        """By each operation that passes at the end of one."""
        return {op: approach for approach in self.approaches for op in approach.passes}

    @cached_property
    def approaching(self) -> frozenset[int]:
        """The operations that lie on an approach."""
        return frozenset(op for approach in self.approaches for op in approach.operations)

    @cached_property
    def pathing(self) -> NDArray[Any]:
        """A PATHING record for each operation. It is empty if there are no approaches."""
        records = np.zeros(len(self.duration) if self.approaches else 0, PATHING)
        records["allowance"] = -1
        records["approaching"][ints(self.approaching)] = True
        for name in ("allowance", "timed", "may_stop"):
            records[name][ints(self.approach_to)] = [getattr(each, name) for each in self.approach_to.values()]
        return records

    def _unhindered(self, earliest: list[int]) -> list[int]:
        latest, duration = self.latest.tolist(), self.duration.tolist()
        times = [-1] * len(earliest)  # until its turn, an operation has the first time at which one before it ends
        for op, successors in enumerate(self.network.successors):
            time = times[op] if times[op] > earliest[op] else earliest[op]
            times[op] = time if time <= latest[op] else NEVER
            end = times[op] + duration[op]
            for successor in successors:
                if not 0 <= times[successor] <= end:
                    times[successor] = end
        return times

    @cached_property
    def least_costs(self) -> list[int]:
        """For each trip, a cost that no plan can go below."""
        least, trip_of = [0] * len(self.soonest), self.network.trip_of
        for op, threshold, coeff, increment in self.costs:
            if self.soonest[op] >= threshold:
                least[op] += coeff * (self.soonest[op] - threshold) + increment
        for op, before in enumerate(self.network.predecessors) if any(least) else ():
            if before and trip_of[before[0]] == trip_of[op]:  # a trip's first operation follows only the trip before
                least[op] += min(map(least.__getitem__, before))
        costs = [NEVER**2] * len(self.network.trips)
        for op in self.network.trip_ends:
            costs[trip_of[op]] = min(costs[trip_of[op]], least[op])
        return costs

    @property
    def lower_bound(self) -> int:
        """The cost if every train had the line to itself."""
        return max(self.least_costs, default=0) if self.worst_counts else sum(self.least_costs)

    def anchors(self, train: int) -> tuple[int, ...]:
        """Where the train may stand at its start, if it cannot wait outside the network; else nothing."""
        ops: tuple[int, ...] = (self.network.first[train],)
        while len(ops) == 1 and not self.network.uses[ops[0]] and self.latest[ops[0]] < NEVER:
            ops = self.network.successors[ops[0]]
        ops = tuple(op for op in ops if self.latest[op] >= self.earliest[op])
        return ops if all(self.network.uses[op] and self.latest[op] < NEVER for op in ops) else ()

    @cached_property
    def _closures_of(self) -> dict[int, list[Closure]]:
        found: dict[int, list[Closure]] = {}
        for closure in self.closures:
            found.setdefault(closure.resource, []).append(closure)
        return found

    def closure_met(self, op: int, start: int, end: int, overrun: Mapping[int, int] | None = None) -> Closure | None:
        """The first closure that the operation runs into, if it lasts from `start` to `end`.

        `overrun` has, by resource, how much unforeseen delay the train has met there. A closure waits for that long.
        """
        for resource, release in self.network.uses[op]:
            for closure in self._closures_of.get(resource, ()):
                if start < closure.end and end + release - (overrun or {}).get(resource, 0) > closure.start:
                    return closure
        return None

    def closures_as_trains(self) -> "Problem":
        """With each closure as a last, immovable train, and lapses as bounds. Operations keep their numbers."""
        if not self.closures and not self.lapses:
            return self
        network, count = self.network, len(self.closures)
        first, successors, uses = list(network.first), list(network.successors), list(network.uses)
        for closure in self.closures:
            successors += [(first[-1] + 1,), ()]
            uses += [((closure.resource, 0),), ()]
            first.append(first[-1] + 2)
        times = ints(time for closure in self.closures for time in (closure.start, closure.end))
        return replace(
            self,
            network=replace(
                network, trains=network.trains + ("a closure",) * count, first=first, successors=successors, uses=uses
            ),
            duration=np.append(self.duration, ints(d for c in self.closures for d in (c.end - c.start, 0))),
            earliest=np.append(self.earliest, times),
            latest=np.append(self.last_starts, times),
            lapses={},
            closures=(),
            unforeseen=None,
        )
