"""Scenario → Problem, and the way back from operations and resources to calls and places."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints, Network, PassageOps, Problem, ints
from railsim.railway.operations import Journey, Operations
from railsim.railway.places import Block, Kind, Places
from railsim.railway.roles import Role, Visit
from railsim.railway.scenario import Scenario


class Tenure(NamedTuple):
    """A train holds a block without a break. The headway comes after `end`."""

    resource: int
    operation: int  # the one with which it took the block
    start: int
    end: int
    headway: int


class Layout:
    """A scenario's Problem, with a `duty` for each operation and a `place` for each resource."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        places, ops, first = Places(scenario), Operations(), [0]
        self.place, self.blocks, self.tracks, self.duty = places.all, places.blocks, places.tracks, ops.duty
        self.entries, self.line = places.entries, places.line
        journeys = [Journey(ops, scenario, places, number) for number in range(len(scenario.trains))]
        self.visits = [journey.visits for journey in journeys]  # by train and call
        for vehicle in scenario.vehicles:
            for n, number in enumerate(vehicle):
                journeys[number].lay_out(journeys[vehicle[n - 1]] if n else None)
            first.append(len(ops.duty))
        names = tuple(scenario.trains[vehicle[0]].id for vehicle in scenario.vehicles)
        resources, pools = tuple(place.name for place in self.place), tuple(self.tracks.values())
        network = LineNetwork(names, resources, first, ops.successors, ops.uses, pools, layout=self)
        goals = tuple(journey.goal for journey in journeys)
        duration, earliest, latest = np.array(ops.times, np.int64).T.copy()
        problem = Problem(network, duration, earliest, latest, closures=places.closures(), goals=goals)
        self.problem = problem.minimising("tardiness")

    def visit(self, op: int) -> Visit:
        """The call that an operation belongs to."""
        return self.visits[self.duty[op].train][self.duty[op].call]

    def blocks_at(self, halt: str) -> set[int]:
        """The block that a halt lies in, or on double track both."""
        return {row[-end].resource for hop, row in self.blocks.items() for end in (0, 1) if hop[end] == halt}

    def block_of(self, op: int) -> Block:
        """The block that an operation brakes in, runs through, or goes on to from its call."""
        duty = self.duty[op]
        hops = self.scenario.trains[duty.train].hops
        return (
            self.blocks[hops[duty.call - 1]][-1]
            if duty.role is Role.BRAKE
            else self.blocks[hops[duty.call]][duty.block]
        )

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
            taken.append((self.block_of(op).resource, self._entering(visit.blocks[0])))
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
        return {at.blocks[0]: before.blocks[-1] for before, at in hops if at.station in halts}

    @cached_property
    def on_usual_track(self) -> list[int]:
        """The operations that take the track which a train's direction keeps to, where no shorter one would do.

        A vehicle that turns is left out: it may stand for hours, and needs whichever track is free for that long.
        """
        lengths = {station.name: station.tracks or () for station in self.scenario.stations}
        calls = [visit for visits in self.visits for visit in visits if visit.usual and not visit.onward]
        calls = [v for v in calls if len({lengths[v.station][(track or 1) - 1] for track in islice(v.stands, 2)}) == 1]
        return [op for v in calls for op in (*v.arrivals, v.stands[v.usual]) if self.duty[op].track == v.usual]

    @cached_property
    def stopping(self) -> set[int]:
        """The operations that begin a stop where the train could pass instead."""
        return {op for visits in self.visits for visit in visits for op in visit.stopping}

    @cached_property
    def plain(self) -> bool:
        """Is the order on each section all that there is to decide?"""
        scenario = self.scenario
        simple = not any(station.tracks or station.separation or station.halt for station in scenario.stations)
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
        """By operation: when the timetable has it start, with the line to itself."""
        return ints(self.layout.problem.soonest)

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
                line = layout.line[layout.scenario.trains[duty.train].hops[duty.call]]
                goes_on = op != layout.visit(op).blocks[0] or op in layout.before_halt
                so_far = passages.pop().operations if goes_on and passages[-1].line == line else ()
                passages.append(PassageOps(line, layout.block_of(op).headway, (*so_far, op)))
        return passages

    @cached_property
    def turns(self) -> list[tuple[tuple[int, int], ...]]:
        return list(map(self.layout.turns, range(len(self.layout.duty))))


def layout_of(problem: Problem) -> Layout | None:
    """The Layout that a problem came from; None for a job shop or a DISPLIB problem."""
    return problem.network.layout if isinstance(problem.network, LineNetwork) else None
