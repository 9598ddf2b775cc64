"""Scenario → Problem, and the way back from operations and resources to calls and places."""

import hashlib
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

from railsim.core.problem import NEVER, Approach, Goal, Ints, Network, PassageOps, Problem, ints
from railsim.railway import connections
from railsim.railway.handovers import handover_feeds
from railsim.railway.operations import Journey, Operations
from railsim.railway.other_track import OtherTrack
from railsim.railway.pathing import approaches
from railsim.railway.places import Block, Kind, Places
from railsim.railway.railway import Railway
from railsim.railway.roles import Detour, Role, Visit


class Tenure(NamedTuple):
    """A train holds a block without a break. The headway comes after `end`."""

    resource: int
    operation: int  # the one with which it took the block
    start: int
    end: int
    headway: int


class _LaidOut(NamedTuple):
    """What a train has besides its operations."""

    visits: list[Visit]
    goal: Goal
    detours: list[Detour]


class Layout:
    """A scenario's Problem, with a `duty` for each operation and a `place` for each resource.

    An `earlier` Layout, of a scenario that is much the same, only makes it quicker.
    """

    def __init__(self, scenario: Railway, earlier: "Layout | None" = None) -> None:
        self.scenario = scenario
        places = self._places = Places(scenario)
        ops = self._operations = Operations()
        self.place, self.blocks, self.tracks, self.duty = places.all, places.blocks, places.tracks, ops.duty
        self.entries, self.line, self._way = places.entries, places.line, places.way
        self.other_track = OtherTrack(scenario, places)
        self._trains: dict[int, _LaidOut] = {}  # by their numbers
        first = self._first = [0]  # by vehicle
        if earlier and not self._has_the_line_of(earlier):
            earlier = None
        for vehicle in range(len(scenario.vehicles)):
            if earlier and self._has_the_vehicle_of(earlier, vehicle):
                self._take_over(earlier, vehicle)
            else:
                self._lay_out(vehicle)
            first.append(len(ops.duty))
        trains = [self._trains[number] for number in range(len(scenario.trains))]
        self.detours = [detour for train in trains for detour in train.detours]
        self.visits = [train.visits for train in trains]  # by train and call
        names = tuple(scenario.trains[vehicle[0]].id for vehicle in scenario.vehicles)
        resources, pools = tuple(place.name for place in self.place), tuple(self.tracks.values())
        always = (ends for connection, *ends in connections.ends_of(scenario, self.visits) if connection.wait is None)
        awaits = tuple((op, feeder.arrivals[0]) for feeder, fed in always for op in fed.entries)
        handovers = tuple(handover_feeds(scenario, places, self.visits))
        awaits += tuple((op, feed.arrivals[0]) for feed in handovers for op in feed.departures)
        side_ways = tuple(tuple(detour.other) for detour in self.detours if detour.lapses < NEVER)
        network = LineNetwork(names, resources, first, ops.successors, ops.uses, pools, awaits, side_ways, layout=self)
        if earlier:
            network.share_with(earlier.problem.network)
        limited = (number for number, train in enumerate(scenario.trains) if train.pathing is not None)
        problem = Problem(
            network,
            ints(ops.duration),
            ints(ops.earliest),
            ints(ops.latest),
            closures=places.closures(),
            goals=tuple(train.goal for train in trains),
            lapses=ops.lapses,
            approaches=self._approaches_of(limited),
        )
        if scenario.connections or handovers:  # a connection and its Feed have the same number
            problem = replace(problem, feeds=(*connections.feeds(scenario, places, self.visits, problem), *handovers))
        self.problem: Problem = problem.minimising("tardiness")

    def _lay_out(self, vehicle: int) -> None:
        before = None
        for number in self.scenario.vehicles[vehicle]:
            detours = self.other_track.detours(self.scenario.trains[number])
            journey = Journey(self._operations, self.scenario, self._places, number, detours)
            journey.lay_out(before)
            self._trains[number] = _LaidOut(journey.visits, journey.goal, list(dict.fromkeys(detours.values())))
            before = journey

    def _take_over(self, earlier: "Layout", vehicle: int) -> None:
        self._operations.take_over(earlier._operations, earlier._first[vehicle + 1])
        for number in self.scenario.vehicles[vehicle]:
            self._trains[number] = earlier._trains[number]

    def _has_the_line_of(self, earlier: "Layout") -> bool:
        return self._what_all_vehicles_depend_on() == earlier._what_all_vehicles_depend_on()

    def _what_all_vehicles_depend_on(self) -> tuple[object, ...]:
        """Trains that divide or couple are among that, since they choose their tracks together."""
        scenario = self.scenario
        closed = scenario.closed_ways, scenario.closed_lines
        hosts = [scenario.train[shared.host] for shared in scenario.formations.shared_tracks]
        sharing = [(host, scenario.formations.on_track_of(host)) for host in hosts]
        return scenario.stations, scenario.sections, closed, self._places.gates, sharing

    def _has_the_vehicle_of(self, earlier: "Layout", vehicle: int) -> bool:
        """Has it the same trains under the same numbers, and does it begin with the same operation?"""
        numbers = self.scenario.vehicles[vehicle]
        if earlier.scenario.vehicles[vehicle : vehicle + 1] != [numbers] or earlier._first[vehicle] != len(self.duty):
            return False
        return all(earlier.scenario.trains[number] == self.scenario.trains[number] for number in numbers)

    def _approaches_of(self, trains: Iterable[int]) -> tuple[Approach, ...]:
        return tuple(each for n in trains for each in approaches(self.scenario, n, self.visits[n], self.duty))

    @cached_property
    def approaches(self) -> tuple[Approach, ...]:
        """Those of the Problem, and those of the trains without `pathing`, whose allowance is NEVER."""
        return self._approaches_of(n for n, train in enumerate(self.scenario.trains) if train.pays_to_stop)

    def barred(self, taken: Container[Detour] | None = None) -> frozenset[int]:
        """The operations on no path, if just these detours are taken: by default, those that the timetable needs."""
        is_taken = (detour.is_needed if taken is None else detour in taken for detour in self.detours)
        return frozenset(
            op for each, took in zip(self.detours, is_taken, strict=True) for op in (each.own if took else each.other)
        )

    def visit(self, op: int) -> Visit:
        """The call that an operation belongs to."""
        return self.visits[self.duty[op].train][self.duty[op].call]

    def own_line(self, op: int) -> int | None:
        """The number of the train's own track of the section that an operation runs through, if that is double."""
        hop = self.scenario.trains[self.duty[op].train].hops[self.duty[op].call]
        return self.scenario.section[hop].own_track(hop)

    def blocks_at(self, halt: str) -> set[int]:
        """The block that a halt lies in, or on double track both."""
        return {row[-end].resource for hop, row in self.blocks.items() for end in (0, 1) if hop[end] == halt}

    def block_of(self, op: int) -> Block:
        """The block that an operation brakes in, runs through, or goes on to from its call."""
        duty = self.duty[op]
        hops = self.scenario.trains[duty.train].hops
        if duty.role is Role.BRAKE:
            return self._way(hops[duty.call - 1], duty.other)[-1]
        return self._way(hops[duty.call], duty.other)[duty.block]

    def turns(self, op: int) -> tuple[tuple[int, int], ...]:
        """What an operation takes, each with the one operation that stands for that in a resource's order.

        So an order says nothing of whether a train stops.
        """
        duty, visit = self.duty[op], self.visit(op)
        if duty.role is Role.BLOCK:
            return ((self.block_of(op).resource, self._entering(op)),)
        taken = [(self.tracks[visit.station][duty.track - 1], visit.stands[duty.track])] if duty.track else []
        if visit.station in self.entries and duty.role in (Role.ENTER, Role.PASS):
            taken.append((self.entries[visit.station], visit.arrivals[0]))
        at_first_halt = not duty.call and not duty.track and self.problem.network.uses[op]
        if at_first_halt or duty.role in (Role.PASS, Role.ACCELERATE):
            taken.append((self.block_of(op).resource, self._entering(visit.entries[duty.other])))
        return tuple(taken)

    def _entering(self, op: int) -> int:
        """Of the operations that run through one block, past halts, the first."""
        while (before := self.before_halt.get(op)) is not None and self.block_of(before) == self.block_of(op):
            op = before
        return op

    @cached_property
    def before_halt(self) -> dict[int, int]:
        """For each operation that runs on from a halt: the one with which the same train came there."""
        halts = {station.name for station in self.scenario.stations if station.halt}
        hops = (pair for visits in self.visits for pair in pairwise(visits[:-1])) if halts else ()
        ways = (
            (at.blocks, before.blocks, at.other_blocks, before.other_blocks)
            for before, at in hops
            if at.station in halts
        )
        return {on[0]: to[-1] for way in ways for on, to in (way[:2], way[2:]) if on}

    @cached_property
    def on_usual_track(self) -> list[int]:
        """The operations that take the track which a train's direction keeps to, where no shorter one would do.

        A vehicle that turns is left out: it may stand for hours, and needs whichever track is free for that long.
        """
        lengths = {station.name: station.tracks or () for station in self.scenario.stations}
        calls = [visit for visits in self.visits for visit in visits if visit.usual and not visit.onward]
        calls = [v for v in calls if len({lengths[v.station][(track or 1) - 1] for track in islice(v.stands, 2)}) == 1]
        usual = [op for v in calls for op in (*v.arrivals, v.stands[v.usual]) if self.duty[op].track == v.usual]
        on_own_line = [op for detour in self.detours for op in detour.own if not self.duty[op].track]
        return [op for op in usual if not self.duty[op].other] + on_own_line

    @cached_property
    def stopping(self) -> set[int]:
        """The operations that begin a stop where the train could pass instead."""
        return {op for visits in self.visits for visit in visits for op in visit.stopping}

    @cached_property
    def plain(self) -> bool:
        """Is the order on each section all that there is to decide?"""
        scenario = self.scenario
        simple = not any(station.tracks or station.separation or station.halt for station in scenario.stations)
        simple = simple and not self.problem.feeds
        return simple and all(len(s.blocks) == 1 for s in scenario.sections) and all(self.problem.network.unavoidable)

    def tenures(self, moves: Sequence[tuple[int, int]]) -> Iterator[Tenure]:
        """The blocks that a train takes and gives up again in these moves, each an operation and its start."""
        uses = self.problem.network.uses
        held: dict[int, Tenure] = {}
        for op, time in moves:
            blocks = {resource: headway for resource, headway in uses[op] if self.place[resource].kind is Kind.BLOCK}
            for resource in held.keys() - blocks.keys():
                yield held.pop(resource)._replace(end=time)
            for resource in blocks.keys() - held.keys():
                held[resource] = Tenure(resource, op, time, time, blocks[resource])


@dataclass(frozen=True, eq=False)
class LineNetwork(Network):
    """A scenario's Network, which answers from its Layout. Its trains are vehicles, and its trips their trains."""

    layout: Layout = field(kw_only=True, repr=False)

    @cached_property
    def trips(self) -> tuple[str, ...]:
        """The scenario's trains, in its order; then any closures that have been made trains."""
        scenario = self.layout.scenario
        return *(train.id for train in scenario.trains), *self.trains[len(scenario.vehicles) :]

    @cached_property
    def trip_of(self) -> list[int]:
        """By operation: its train in the scenario. Closures are numbered after the trains."""
        scenario, own = self.layout.scenario, [duty.train for duty in self.layout.duty]
        return own + [train + len(scenario.trains) - len(scenario.vehicles) for train in self.train_of[len(own) :]]

    @cached_property
    def written(self) -> Ints:
        """By operation: when the timetable has it start, with the line to itself.

        A stop that is not planned begins only after the train should have passed, so that it passes where it can.
        """
        times = ints(self.layout.problem.soonest)
        for op in self.layout.stopping:
            times[op] = times[self.layout.visit(op).passes[0]] + 1
        return times

    @cached_property
    def signature(self) -> str:
        """Times may change under a plan, but not where the trains go."""
        routes = repr([train.route for train in self.layout.scenario.trains])
        return hashlib.sha1(routes.encode(errors="replace"), usedforsecurity=False).hexdigest()

    def passages(self, path: Sequence[int]) -> list[PassageOps]:
        """A passage runs from one station with signals to the next, so that one order serves all its blocks."""
        layout, passages = self.layout, list[PassageOps]()
        for op in path:
            duty = layout.duty[op]
            if duty.role is Role.BLOCK:
                hop = layout.scenario.trains[duty.train].hops[duty.call]
                line = layout.line[hop[::-1] if duty.other else hop]
                goes_on = op not in layout.visit(op).entries or op in layout.before_halt
                so_far = passages.pop().operations if goes_on and passages[-1].line == line else ()
                passages.append(PassageOps(line, layout.block_of(op).headway, (*so_far, op)))
        return passages

    @cached_property
    def turns(self) -> list[tuple[tuple[int, int], ...]]:
        return list(map(self.layout.turns, range(len(self.layout.duty))))


def layout_of(problem: Problem) -> Layout | None:
    """The Layout that a problem came from; None for a job shop or a DISPLIB problem."""
    return problem.network.layout if isinstance(problem.network, LineNetwork) else None
