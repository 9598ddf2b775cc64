"""What is to be designed: a train for each entry, and the times at which it runs again."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from railsim.planning.design.links import irregular, services_of, written_duties, written_links
from railsim.planning.design.prospects import Prospects
from railsim.railway.clock import DAY
from railsim.railway.compiling.after import first_offset, lacks_departure, shared_calls
from railsim.railway.compiling.services import Service
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.connections import stopping_arrivals, stopping_departures
from railsim.railway.formations import UNIT, Link
from railsim.railway.layout import Layout
from railsim.railway.railway import Connection
from railsim.railway.scenario import Scenario
from railsim.railway.slow_orders import slowed
from railsim.railway.spec.model import AfterSpec, ConnectionSpec, TrainSpec
from railsim.railway.spelling.times import earliest
from railsim.railway.trains import Train
from railsim.results.calls import Call

MOST_LOST = 2 * 3600  # seconds. No journey takes so much longer than alone, unless its written times say so
_LEEWAY = 3600  # seconds that a train or its leader may lose before the station where `after` holds


class Turnround(NamedTuple):
    """Units go on to a train of the pattern `to`: all of them, or one portion."""

    to: str
    least: int  # seconds
    siding: bool
    units: int = 1
    place: int | None = None  # among the portions that are coupled to form that train, as they are listed


class PatternDuty(NamedTuple):
    """A link of a duty, from one train of a pattern to one of another. Each has its offset from its pattern's first."""

    link: Link
    before: str
    before_offset: int
    after: str
    after_offset: int


class Window(NamedTuple):
    """A pattern's first train leaves a call between two times, in seconds."""

    call: int
    earliest: int
    latest: int


@dataclass(frozen=True, eq=False)
class Pattern:
    """Trains with the same minutes. If it is `kept`, it is one train for which nothing new can be written."""

    train: Train  # the first, under the entry's id, and without links to others
    offsets: tuple[int, ...] = (0,)  # of each train from the first
    count: int = 1  # of its trains, if it leaves in the middle of its range
    turns: tuple[Turnround, ...] = ()  # several if it divides
    until: int | None = None  # how long after its earliest departure the last one of a day may leave
    kept: bool = False
    pinned: Sequence[Call] = ()  # of a kept train that runs just so, whatever the others do
    # The rest is set only for a second solution, by `settling.py`.
    added_stops: frozenset[int] = frozenset()  # calls at which `train` stops, though its entry does not yet
    written_run: tuple[int, ...] = ()  # running times that its entry is to get
    added_time: int = 0  # what all that adds to its journey
    windows: tuple[Window, ...] = ()
    quicker_by: tuple[int, ...] = ()  # by section, if any: the seconds that a train saves which meets no slow order

    @property
    def id(self) -> str:
        """The id of its entry, or of its train if it is kept."""
        return self.train.id

    @cached_property
    def period(self) -> int | None:
        """The least time between two of its trains."""
        return min((second - first for first, second in pairwise(self.offsets)), default=None)

    @property
    def has_gaps(self) -> bool:
        """Does it pause, as overnight?"""
        return self.offsets[-1] != (self.period or 0) * (len(self.offsets) - 1)

    @property
    def pinned_times(self) -> list[int]:
        """Each call's arrival, departure and signals. A vehicle's stay between two trains belongs to neither."""
        times = [time or 0 for call in self.pinned for time in (call.comes, call.goes, *call.signals)]
        if times and not self.train.start:
            times[0] = times[1]
        if times and any(not turn.siding for turn in self.turns):
            times[-1] = times[-2] + self.train.stops[-1].dwell
        return times

    def quicker_before(self, call: int) -> int:
        """Return the seconds that its quickest train saves in the section before a call."""
        return self.quicker_by[call - 1] if call and self.quicker_by else 0

    @property
    def least(self) -> int:
        """Its journey time with the line to itself, and no written time to wait for."""
        return sum(self.train.least) + sum(stop.dwell for stop in self.train.stops[1:-1]) - self.added_time

    @property
    def max_wait(self) -> int | None:
        """Its `max_wait`, if it is designed."""
        return None if self.kept else self.train.max_wait

    @property
    def longest_journey(self) -> int | None:
        """Its `max_journey`, if it is designed and can keep that with the line to itself."""
        train = self.train
        last_departure = train.depart + (train.stops[0].ranges.depart or 0)
        shortest = max(self.least, train.alone[-1][0] - last_departure)
        if self.kept or train.max_journey is None or shortest > train.max_journey:
            return None
        return train.max_journey


class PatternConnection(NamedTuple):
    """A connection between patterns, of which one train each may be meant: then its offset is given."""

    entry: ConnectionSpec
    feeder: Pattern
    fed: Pattern
    feeder_offsets: tuple[int, ...]
    fed_offsets: tuple[int, ...]
    arrival: int  # the feeder's call
    departure: int  # and the other train's

    @property
    def least(self) -> int:
        """The seconds that changing takes."""
        return self.entry.change.least if self.entry.change else 0

    @property
    def longest(self) -> int | None:
        """The most seconds that the change may take, if that is limited."""
        return self.entry.change.most if self.entry.change else None


class Side(NamedTuple):
    """One of the two patterns that `after` ties, with its call at their shared station."""

    id: str
    offsets: tuple[int, ...]
    call: int
    time: int | None  # of its departure from there, if it is kept


class PatternAfter(NamedTuple):
    """The pattern `own` leaves a station from `least` to `most` seconds after its leader."""

    entry: AfterSpec
    own: Side
    leader: Side
    station: str
    in_step: int  # the offset between their trains with which the first follows the first
    is_in_step: bool  # it must have that offset, since it has no departure of its own

    @property
    def least(self) -> int:
        """The least seconds between the two."""
        return self.entry.by.least

    @property
    def most(self) -> int:
        """The most seconds between the two."""
        return self.entry.by.most or self.least


@dataclass(frozen=True, eq=False)
class DesignInput:
    """A line with patterns. `buffer` is kept at each headway and turn, and written times are multiples of `grid`.

    Trains lose time only where a file can say so: at a stop, or before a timing point. With `eases_anywhere`, they may
    also run slower before a stop, and wait at signals.
    """

    line: Scenario
    patterns: Sequence[Pattern]
    connections: Sequence[PatternConnection]
    grid: int
    buffer: int
    eases_anywhere: bool = False
    duties: Sequence[PatternDuty] = ()
    prospects: Prospects = field(default_factory=Prospects)  # the works to choose among
    afters: Sequence[PatternAfter] = ()

    @cached_property
    def units_taken_over(self) -> dict[str, int]:
        """By each pattern that hands units on or gets any: how many each of its trains gets from another."""
        carried = Counter({(each.id, turn.to): turn.units for each in self.patterns for turn in each.turns})
        carried |= Counter((duty.before, duty.after) for duty in self.duties if duty.link.kind == UNIT)
        found = dict.fromkeys((name for pair in carried for name in pair), 0)
        for (_, name), units in carried.items():
            found[name] += units
        return found

    @property
    def pinned(self) -> dict[str, Sequence[Call]]:
        """The calls of each train that runs just so."""
        return {each.id: each.pinned for each in self.patterns if each.pinned}

    @cached_property
    def turning_places(self) -> frozenset[str]:
        """The stations where a repeat's vehicles stay on their tracks between trains, and no track is closed."""
        staying = (each for each in self.patterns if each.period and any(not turn.siding for turn in each.turns))
        closed = {self.layout.place[closure.resource].where.name for closure in self.layout.problem.closures}
        return frozenset(each.train.route[-1] for each in staying) - closed

    @cached_property
    def layout(self) -> Layout:
        """The Layout of the patterns' first trains, each with a vehicle of its own."""
        trains = tuple(each.train for each in self.patterns)
        return replace(self.line, trains=trains, connections=(), duties=()).layout

    @cached_property
    def unit(self) -> int:
        """The model's unit of time, in seconds. Every time that matters is a multiple of it."""
        problem = self.layout.problem
        times = [self.grid, self.buffer, *problem.duration.tolist()]
        times += (release for uses in problem.network.uses for _, release in uses)
        times += (time for closure in problem.closures for time in (closure.start, closure.end))
        times += (time or 0 for each in self.connections for time in (each.least, each.longest))
        times += (1 for site in self.prospects.sites.values() if any(site.steps))
        times += (duty.link.gap for duty in self.duties)
        for after in self.afters:
            times += (after.least, after.most, after.in_step, after.own.time or 0, after.leader.time or 0)
            times += (*after.own.offsets, *after.leader.offsets)
        for pattern in self.patterns:
            train = pattern.train
            times += (*pattern.offsets, *(turn.least for turn in pattern.turns), train.due, train.alone[0][0])
            times += (time or 0 for stop in train.stops for time in (stop.depart, stop.arrive, *stop.ranges))
            times += (*pattern.pinned_times, *pattern.quicker_by, pattern.added_time)
        return math.gcd(*times)


class _Named(NamedTuple):
    """The trains that a name in a connection stands for."""

    pattern: Pattern  # of the first of them
    offsets: tuple[int, ...]  # of each, from that pattern's first train


def design_input(
    scenario: Scenario, grid: int, buffer: int, pinned: Mapping[str, Sequence[Call]] | None = None
) -> DesignInput:
    """The `pinned` trains run just as in these calls. No service with ranges may be `irregular`."""
    pinned = pinned or {}
    apart = irregular(scenario)
    maker = TrainMaker(scenario.spec)
    patterns: list[Pattern] = []
    by_name: dict[str, _Named] = {}
    services = services_of(scenario)
    turns_of_trains = _turns_of_trains(scenario)
    turns_of_entries = _turns_of_entries({name: each for name, each in services.items() if name not in apart}, maker)
    leeway = {entry.id: _leeway(entry, services, maker) for entry in scenario.spec.trains}
    for name, service in services.items():
        if name in apart or service.trains[0].id in pinned:
            own = [_kept(train, turns_of_trains[train.id], pinned.get(train.id)) for train in service.trains]
            by_name |= {pattern.id: _Named(pattern, (0,)) for pattern in own}
        else:
            own = [_widened(_pattern(scenario, service, turns_of_entries[name], maker), *leeway[name])]
            for train, offset in zip(service.trains, own[0].offsets, strict=True):
                by_name[train.id] = _Named(own[0], (offset,))
        departures = (pattern.train.depart + offset for pattern in own for offset in pattern.offsets)
        by_name[name] = _Named(own[0], tuple(time - own[0].train.depart for time in departures))
        patterns += own
    connections = list(_connections(scenario, by_name))
    duties = list(_duties(scenario, by_name))
    afters = list(_afters(services, by_name, maker))
    return DesignInput(scenario, patterns, connections, grid, buffer, duties=duties, afters=afters)


def _afters(
    services: Mapping[str, Service], by_name: Mapping[str, _Named], maker: TrainMaker
) -> Iterator[PatternAfter]:
    """Kept trains count with their written times, and the first of an entry stands for all."""

    def side(name: str, call: int) -> Side:
        pattern, offsets = by_name[name]
        return Side(pattern.id, offsets, call, services[name].trains[0].alone[call][1] if pattern.kept else None)

    for entry in maker.spec.trains:
        if not entry.after or not (leader := maker.followers.leader(entry)):
            continue
        own = services[entry.id]
        ahead = services[leader.id]
        calls = shared_calls(own.trains[0], ahead.trains[0])
        if not calls or (by_name[entry.id].pattern.kept and by_name[leader.id].pattern.kept):
            continue
        in_step = first_offset(ahead.entry) - first_offset(own.entry)
        gap = own.trains[0].alone[calls.own][1] + in_step - ahead.trains[0].alone[calls.leader][1]
        in_step += DAY * round((entry.after.by.least - gap) / DAY)  # where they begin on different days
        sides = side(entry.id, calls.own), side(leader.id, calls.leader)
        yield PatternAfter(entry.after, *sides, own.trains[0].route[calls.own], in_step, lacks_departure(entry))


def _leeway(entry: TrainSpec, services: Mapping[str, Service], maker: TrainMaker) -> tuple[int, int]:
    """Return the seconds by which it may leave before the range that follows from `after`, and after that range.

    The range allows for no wait on the way to the shared station, of the train itself or of its leader.
    """
    earlier = 0
    later = 0
    while lacks_departure(entry) and (leader := maker.followers.leader(entry)):
        if calls := shared_calls(services[entry.id].trains[0], services[leader.id].trains[0]):
            earlier += _LEEWAY if calls.own else 0
            later += _LEEWAY if calls.leader else 0
        entry = leader
    return earlier, later


def _widened(pattern: Pattern, earlier: int, later: int) -> Pattern:
    """Return the pattern with a wider range for its departure. That stays within its day, and before `until`."""
    if not earlier and not later:
        return pattern
    origin, *stops = pattern.train.stops
    earlier = min(earlier, origin.not_before % DAY)
    width = earlier + (origin.ranges.depart or 0) + later
    until = None if pattern.until is None else earlier + pattern.until
    ranges = origin.ranges._replace(depart=width if until is None else min(width, until))
    origin = origin._replace(depart=origin.not_before - earlier, ranges=ranges)
    return replace(pattern, train=replace(pattern.train, stops=(origin, *stops)), until=until)


def _turns_of_trains(scenario: Scenario) -> dict[str, list[Turnround]]:
    """Return them by each train, as the trains are linked at their present times."""
    found = defaultdict(list)
    for link in scenario.formations.links:
        if not link.duty:
            found[link.before].append(_turn(scenario.train[link.before], scenario.train[link.train], link.gap))
    return found


def _turn(train: Train, following: Train, least: int) -> Turnround:
    place = following.formed_by.index(train.id) if following.formed_by else None
    return Turnround(following.id, least, train.siding, min(train.units, following.units), place)


def _turns_of_entries(services: Mapping[str, Service], maker: TrainMaker) -> dict[str, list[Turnround]]:
    """Return them by each entry. The trains' own links hold only for the earliest times."""
    found = defaultdict(list)
    for before, after in written_links(services):
        entry, (first, *_) = services[before]
        following = services[after]
        least = max(maker.settings(entry).get("turnround", 0), first.stops[-1].dwell)
        units = min(first.units, following.trains[0].units)
        portions = following.entry.formed_by or ()
        place = portions.index(before) if portions else None
        found[before].append(Turnround(after, least, bool(entry.siding), units, place))
    return found


def _duties(scenario: Scenario, by_name: Mapping[str, _Named]) -> Iterator[PatternDuty]:
    """A kept train has the links that it has now, and so the duties too that stand for its portions."""
    written = set(written_duties(scenario))
    for link in (link for link in scenario.formations.links if link.duty):
        before = by_name[link.before]
        after = by_name[link.train]
        if link in written or (before.pattern.kept and after.pattern.kept):
            yield PatternDuty(link, before.pattern.id, before.offsets[0], after.pattern.id, after.offsets[0])


def _connections(scenario: Scenario, by_name: Mapping[str, _Named]) -> Iterator[PatternConnection]:
    """Kept trains have the pairs that the file gives them. With any other, the first of them stands for all."""
    for entry in scenario.spec.connections:
        feeder = by_name.get(entry.feeder)
        fed = by_name.get(entry.to)
        if feeder and fed and not (feeder.pattern.kept and fed.pattern.kept):
            calls = scenario.calls_of(_example(scenario, entry))
            yield PatternConnection(entry, feeder.pattern, fed.pattern, feeder.offsets, fed.offsets, *calls)


def _example(scenario: Scenario, entry: ConnectionSpec) -> Connection:
    """Return a connection with the calls that an entry means: the first, unless it or its times tell others."""
    feeder = scenario.named_train(entry.feeder)
    fed = scenario.named_train(entry.to)
    feeder_call = entry.from_call or stopping_arrivals(feeder, entry.at)[0].nth
    train_call = entry.to_call or stopping_departures(fed, entry.at)[0].nth
    first = Connection(feeder.id, fed.id, entry.at, 0, feeder_call=feeder_call, train_call=train_call)
    if entry.from_call or entry.to_call or feeder.has_ranges or fed.has_ranges:
        return first
    paired = (each for each in scenario.connections if (each.feeder, each.at) == (feeder.id, entry.at))
    return next((each for each in paired if entry.to in (each.train, *scenario.train[each.train].groups)), first)


def _alone(train: Train) -> Train:
    return replace(train, next=None, portions=(), formed_by=(), turnround=0, siding=False)


def _pattern(scenario: Scenario, service: Service, turns: Sequence[Turnround], maker: TrainMaker) -> Pattern:
    entry, trains = service
    first = trains[0]
    count = len(trains)
    origin = first.stops[0]
    until = None
    if entry.repeat and entry.repeat.until and entry.depart:
        written = earliest(entry.depart).seconds
        until = entry.repeat.until.first_from(written) - written
        if origin.ranges.depart:
            origin = origin._replace(ranges=origin.ranges._replace(depart=min(origin.ranges.depart, until)))
            count = max(1, count - 1)
    run = _slowest(scenario, trains, maker.train(entry))
    train = replace(_alone(first), id=entry.id, run=run, stops=(origin, *first.stops[1:]))
    return Pattern(train, tuple(each.depart - first.depart for each in trains), count, tuple(turns), until)


def _slowest(scenario: Scenario, trains: Sequence[Train], unslowed: Train) -> tuple[int, ...]:
    """Return the longest time in each section, under any slow order that a design could bring a train into.

    A train without ranges can get there too, by the waits that are written for it.
    """
    later = (unslowed.stops[0].ranges.depart or 0) + MOST_LOST
    if not unslowed.has_ranges and unslowed.arrive is not None:
        later = max(0, unslowed.arrive - unslowed.alone[-1][0])
    unhurried = (replace(unslowed.later(train.depart - unslowed.depart), arrive=None) for train in trains)
    runs = [slowed(train, scenario.slow_orders, later).run for train in unhurried]
    if not unslowed.has_ranges:
        runs += [train.run for train in trains]
    return tuple(map(max, zip(*runs, strict=True)))


def _kept(train: Train, turns: Sequence[Turnround], calls: Sequence[Call] | None) -> Pattern:
    if not calls:
        return Pattern(_alone(train), turns=tuple(turns), kept=True)
    stops = (
        stop._replace(
            depart=None if number else stop.depart, arrive=None, listed=train.stands[number], track=call.track
        )
        for number, (stop, call) in enumerate(zip(train.stops, calls, strict=True))
    )
    alone = replace(_alone(train), stops=tuple(stops), arrive=calls[-1].comes)
    return Pattern(alone, turns=tuple(turns), kept=True, pinned=calls)
