"""What is to be designed: a train for each entry, and the times at which it runs again."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from railsim.railway.brief import Service, Wish
from railsim.railway.layout import Layout
from railsim.railway.scenario import Scenario
from railsim.railway.slow_orders import slowed
from railsim.railway.trains import Train
from railsim.results.calls import Call

MOST_LOST = 2 * 3600  # no journey takes so much longer than it would alone, unless its written times say so


class Turn(NamedTuple):
    """A vehicle goes on to a train of the pattern `to`."""

    to: str
    least: int
    siding: bool


@dataclass(frozen=True, eq=False)
class Pattern:
    """Trains with the same minutes. If it is `kept`, it is one train for which nothing new can be written."""

    train: Train  # the first, under the entry's id, and without a `next`
    offsets: tuple[int, ...] = (0,)  # of each train from the first
    count: int = 1  # of its trains, if it leaves in the middle of its range
    turn: Turn | None = None
    until: int | None = None  # how long after its earliest departure the last one of a day may leave
    kept: bool = False
    pinned: Sequence[Call] = ()  # of a kept train that runs just so, whatever the others do

    @property
    def id(self) -> str:
        """Of its entry; or of its train, if it is kept."""
        return self.train.id

    @cached_property
    def period(self) -> int | None:
        """The least time between two of its trains."""
        return min((b - a for a, b in pairwise(self.offsets)), default=None)

    @property
    def has_gaps(self) -> bool:
        """Does it pause, as overnight?"""
        return self.offsets[-1] != (self.period or 0) * (len(self.offsets) - 1)

    @property
    def pinned_times(self) -> list[int]:
        """Each call's arrival, departure and signals. A vehicle's stay between two trains belongs to neither."""
        times = [time or 0 for call in self.pinned for time in (call.comes, call.goes, *call.signals)]
        if times:
            times[0] = times[0] if self.train.start else times[1]
            times[-1] = times[-2] + self.train.stops[-1].dwell if self.turn and not self.turn.siding else times[-1]
        return times

    @property
    def least(self) -> int:
        """Its journey time with the line to itself, and no written time to wait for."""
        return sum(self.train.least) + sum(stop.dwell for stop in self.train.stops[1:-1])


class Change(NamedTuple):
    """A connection between patterns, of which one train each may be meant: then its offset is given."""

    wish: Wish
    feeder: Pattern
    fed: Pattern
    feeder_offsets: tuple[int, ...]
    fed_offsets: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Task:
    """A line with patterns. `buffer` is kept at each headway and turn, and written times are multiples of `grid`."""

    line: Scenario
    patterns: Sequence[Pattern]
    changes: Sequence[Change]
    grid: int
    buffer: int

    @cached_property
    def layout(self) -> Layout:
        """Of the patterns' first trains, each with a vehicle of its own."""
        return replace(self.line, trains=tuple(each.train for each in self.patterns), connections=()).layout

    @cached_property
    def unit(self) -> int:
        """Every time that matters is a multiple of it."""
        problem = self.layout.problem
        times = [self.grid, self.buffer, *problem.duration.tolist()]
        times += (release for uses in problem.network.uses for _, release in uses)
        times += (time for closure in problem.closures for time in closure[1:])
        times += (time or 0 for change in self.changes for time in (change.wish.change, change.wish.longest))
        for pattern in self.patterns:
            train = pattern.train
            times += (*pattern.offsets, pattern.turn.least if pattern.turn else 0, train.due, train.alone[0][0])
            times += (time or 0 for stop in train.stops for time in (stop.depart, stop.arrive, *stop.play))
            times += pattern.pinned_times
        return math.gcd(*times)


def irregular(scenario: Scenario) -> set[str]:
    """The services whose vehicles go round in no one pattern, and all that are linked with those."""
    assert scenario.brief
    services = {service.id: service for service in scenario.brief.services}
    home = {train: service.id for service in services.values() for train in service.trains}
    feeds = Counter(service.next for service in services.values())
    linked, found = defaultdict(set), set()
    for service in services.values():
        others = {home.get(name, name) for name in (service.next, service.one_of) if name} & services.keys()
        for other in others:
            linked[service.id].add(other)
            linked[other].add(service.id)
        following = services.get(service.next or "")
        fits = following and feeds[following.id] == 1 and _period(scenario, following) == _period(scenario, service)
        if (service.next and not fits) or (service.one_of and (service.next or feeds[service.one_of])):
            found.add(service.id)
    unseen = list(found)
    while unseen:
        unseen += (new := linked[unseen.pop()] - found)
        found |= new
    return found


def _period(scenario: Scenario, service: Service) -> int | None:
    return min((b - a for a, b in pairwise(scenario.train[name].depart for name in service.trains)), default=None)


def task_of(scenario: Scenario, grid: int, buffer: int, pinned: Mapping[str, Sequence[Call]] | None = None) -> Task:
    """The `pinned` trains run just as in these calls. No service with ranges may be `irregular`."""
    assert scenario.brief
    patterns, by_name = list[Pattern](), dict[str, list[tuple[Pattern, tuple[int, ...]]]]()
    apart, pinned = irregular(scenario), pinned or {}
    for service in scenario.brief.services:
        trains = [scenario.train[name] for name in service.trains]
        if service.id in apart or service.trains[0] in pinned:
            own = [_kept(train, pinned.get(train.id)) for train in trains]
            by_name |= {pattern.id: [(pattern, (0,))] for pattern in own}
        else:
            own = [_pattern(scenario, service, trains)]
            by_name |= {name: [(own[0], (by,))] for name, by in zip(service.trains, own[0].offsets, strict=True)}
        by_name[service.id] = [(pattern, pattern.offsets) for pattern in own]
        patterns += own
    return Task(scenario, patterns, list(_changes(scenario, by_name)), grid, buffer)


def _changes(scenario: Scenario, by_name: Mapping[str, list[tuple[Pattern, tuple[int, ...]]]]) -> Iterator[Change]:
    """Kept trains have the pairs that the file gives them. With any other, the first of them stands for all."""
    assert scenario.brief
    for wish in scenario.brief.wishes:
        feeders, fed = by_name.get(wish.feeder, []), by_name.get(wish.train, [])
        if feeders and fed and not (feeders[0][0].kept and fed[0][0].kept):
            yield Change(wish, feeders[0][0], fed[0][0], _offsets(feeders), _offsets(fed))


def _offsets(named: list[tuple[Pattern, tuple[int, ...]]]) -> tuple[int, ...]:
    first = named[0][0].train.depart
    return tuple(pattern.train.depart - first + by for pattern, offsets in named for by in offsets)


def _alone(train: Train) -> Train:
    return replace(train, next=None, turnround=0, siding=False)


def _pattern(scenario: Scenario, service: Service, trains: list[Train]) -> Pattern:
    first, count = trains[0], len(trains)
    run = tuple(map(max, zip(*(_slowest(scenario, train) for train in trains), strict=True)))
    origin, play = first.stops[0], first.stops[0].play.depart
    if play and service.until is not None:
        origin = origin._replace(play=origin.play._replace(depart=min(play, service.until)))
        count = max(1, count - 1)
    train = replace(_alone(first), id=service.id, run=run, stops=(origin, *first.stops[1:]))
    turn = Turn(service.next, max(service.turnround, first.stops[-1].dwell), service.siding) if service.next else None
    return Pattern(train, tuple(each.depart - first.depart for each in trains), count, turn, service.until)


def _slowest(scenario: Scenario, train: Train) -> tuple[int, ...]:
    """Its running times under each slow order that its ranges could bring it into."""
    if not train.has_ranges:
        return train.run
    later = (train.stops[0].play.depart or 0) + MOST_LOST
    return slowed(replace(train.unslowed or train, arrive=None), scenario.slow_orders, later).run


def _kept(train: Train, calls: Sequence[Call] | None) -> Pattern:
    turn = Turn(train.next, train.turn, train.siding) if train.next else None
    if not calls:
        return Pattern(_alone(train), turn=turn, kept=True)
    stops = (
        stop._replace(depart=None if n else stop.depart, arrive=None, listed=train.stands[n], track=call.track)
        for n, (stop, call) in enumerate(zip(train.stops, calls, strict=True))
    )
    alone = replace(_alone(train), stops=tuple(stops), arrive=calls[-1].comes)
    return Pattern(alone, turn=turn, kept=True, pinned=calls)
