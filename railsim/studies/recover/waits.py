"""The advice on waits: where each train stands for longer than it must, and for what."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from railsim.core.problem import Feed
from railsim.core.words import listed
from railsim.railway.roles import Role
from railsim.results.run import LineRun
from railsim.studies.recover.actions import Action, NamedCall
from railsim.studies.recover.closures import Work, name_of, planned_works, resources_of
from railsim.studies.recover.new_day import NewDay

_WORTH_SAYING = 60  # seconds. A shorter wait follows from the order of the trains, unless it is for a closure


class _Cause(NamedTuple):
    """What a train waits for."""

    kind: str  # closure, vehicle, connection or train
    name: str  # of what is closed, or of the other train
    ends: int | None = None  # which tells one closure of a place from another

    def __str__(self) -> str:
        words = {"closure": "{} to open", "vehicle": "its vehicle from {}", "connection": "its connection from {}"}
        return words.get(self.kind, "{}").format(self.name)


class _Wait(NamedTuple):
    """A train stands at one of its calls, or on its way there."""

    train: int
    call: int
    block: int | None  # on its way: the block at whose end it stands, counted from 0
    since: int
    until: int
    causes: tuple[_Cause, ...]

    @property
    def is_for_a_closure(self) -> bool:
        return any(cause.kind == "closure" for cause in self.causes)


def waits(new_day: NewDay, with_other_vehicles: Container[str]) -> Iterator[Action]:
    """Yield each wait from now on that is worth saying, unless the old plan has it too, with the same end and cause.

    The trains `with_other_vehicles` have been told when those are ready.
    """
    day = new_day.rest.day
    situation = day.fleet.situation
    planned = planned_works(situation.scenario)
    works_wait = any(each.work in planned for each in new_day.postponed)
    old = {wait._replace(since=0) for wait in _Reading(situation.base, planned).waits()}
    for wait in _Reading(new_day.run, (*planned, *situation.closed)).waits():
        part = day.parts[wait.train]
        at = NamedCall.of(day, part, wait.call)
        is_planned = wait._replace(train=part.train, call=at.call, since=0) in old
        if wait.is_for_a_closure:
            is_news = works_wait or not is_planned
        else:
            is_told = at.train in with_other_vehicles and all(cause.kind == "vehicle" for cause in wait.causes)
            is_news = wait.until - wait.since > _WORTH_SAYING and not is_planned and not is_told
        if is_news and wait.causes and wait.until > situation.now:
            yield _action(wait, at, new_day.run)


def _action(wait: _Wait, at: NamedCall, run: LineRun) -> Action:
    place = f"at {at.place}"
    if wait.block is not None:
        blocks = run.subject.layout.blocks[at.planned.hops[at.call - 1]]
        place = f"before {at.place}"
        if wait.block + 1 < len(blocks):
            place = f"at signal {wait.block + 1} after {at.later(-1).place}"
    distinct = dict.fromkeys(cause._replace(ends=None) for cause in wait.causes)
    until = run.subject.notation.clock(wait.until)
    text = f"{at.train} waits {place} until {until}, for {listed(map(str, distinct))}."
    causes = [{"kind": cause.kind, "name": cause.name} for cause in distinct]
    return Action.of("wait", wait.since, text, at.facts(block=wait.block, until=wait.until, causes=causes))


class _Reading:
    """Reads the waits off a run's times. The engine's own record lacks those that a bound of its problem made."""

    def __init__(self, run: LineRun, works: Sequence[Work]) -> None:
        self._scenario = run.subject
        self._layout = run.subject.layout
        self._timetable = run.timetable
        self._network = run.timetable.problem.network
        self._works: dict[int, list[Work]] = defaultdict(list)  # by resource
        for work in works:
            for resource in resources_of(work, self._layout):
                self._works[resource].append(work)
        self._feeds: dict[int, list[Feed]] = defaultdict(list)  # by departure
        for feed in run.timetable.problem.live_feeds:
            for op in feed.departures:
                self._feeds[op].append(feed)
        self._released: dict[int, tuple[int, int]] = {}  # by resource: when it is clear, and of which operation

    def waits(self) -> Iterator[_Wait]:
        """Yield one for each place at which a train waits."""
        found: dict[tuple[int, int, int | None], _Wait] = {}
        for wait in (*self._for_vehicles(), *self._before_moves()):
            place = wait.train, wait.call, wait.block
            if earlier := found.get(place):
                wait = wait._replace(since=earlier.since, causes=tuple(dict.fromkeys(earlier.causes + wait.causes)))
            found[place] = wait
        return iter(found.values())

    def _for_vehicles(self) -> Iterator[_Wait]:
        number = {train.id: number for number, train in enumerate(self._scenario.trains)}
        for train, arrives in zip(self._scenario.trains, self._timetable.arrivals, strict=True):
            if train.next:
                ready = max(arrives + train.turn, train.stops[-1].not_before)
                planned = self._scenario.train[train.next].depart
                if ready > planned:
                    yield _Wait(number[train.next], 0, None, planned, ready, (_Cause("vehicle", train.id),))

    def _before_moves(self) -> Iterator[_Wait]:
        starts = self._timetable.starts
        duration = self._timetable.problem.duration.tolist()
        earliest = self._scenario.problem.earliest.tolist()
        position: dict[int, int] = {}  # by vehicle
        for op in self._timetable.events:
            previous = position.get(self._network.train_of[op])
            position[self._network.train_of[op]] = op
            if previous is None:
                continue
            ready = max(starts[previous] + duration[previous], self._not_before(op, earliest[op]))
            if starts[op] > ready:
                yield _Wait(*self._place(op), ready, starts[op], tuple(dict.fromkeys(self._causes(op, ready))))
            for resource, release in self._network.uses[previous]:
                self._released[resource] = starts[op] + release, previous

    def _not_before(self, op: int, earliest: int) -> int:
        """Return the time that the timetable sets for a move. The other track may open later than that."""
        duty = self._layout.duty[op]
        if duty.other and (detour := self._layout.visit(op).detour) and earliest == detour.opens:
            return self._scenario.trains[duty.train].stops[duty.call].not_before
        return earliest

    def _place(self, op: int) -> tuple[int, int, int | None]:
        """Return the train, the call and the block of a wait before an operation."""
        duty = self._layout.duty[op]
        if duty.role is Role.BLOCK and op not in self._layout.visit(op).entries:
            return duty.train, duty.call + 1, duty.block - 1
        if duty.call and duty.role in (Role.BRAKE, Role.ENTER, Role.STAND, Role.PASS):
            hop = self._scenario.trains[duty.train].hops[duty.call - 1]
            return duty.train, duty.call, len(self._layout.blocks[hop]) - 1
        return duty.train, duty.call, None

    def _causes(self, op: int, ready: int) -> Iterator[_Cause]:
        """Yield the closures that end during a wait, and the trains that end it."""
        starts = self._timetable.starts
        for resource, _ in self._network.uses[op]:
            for work in self._works.get(resource, ()):
                if ready < work.end <= starts[op]:
                    yield _Cause("closure", name_of(work), work.end)
        for feed in self._feeds.get(op, ()):
            arrival = max(feed.arrivals, key=starts.__getitem__)
            if min(starts[arrival] + feed.gap, feed.limit) == starts[op]:
                yield _Cause("connection", self._train_of(arrival))
        for resource, _ in self._network.uses[op]:
            clear, user = self._released.get(resource, (-1, op))
            if clear == starts[op] and self._network.train_of[user] != self._network.train_of[op]:
                yield _Cause("train", self._train_of(user))
        detour = self._layout.visit(op).detour
        if self._layout.duty[op].other and detour and detour.opens == starts[op]:
            yield _Cause("closure", "the other track")

    def _train_of(self, op: int) -> str:
        return self._scenario.trains[self._layout.duty[op].train].id
