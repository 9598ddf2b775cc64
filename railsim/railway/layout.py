"""Scenario → Problem, and the way back from operations and resources to calls and places."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railsim.core.problem import NEVER, Closure, Goal, Operation, Problem
from railsim.railway.scenario import Scenario, Section, Station, Train


class Visit(NamedTuple):
    """The operations of one call."""

    tracks: dict[int, int | None]  # operation → its track, counted from 1; None where no track is held
    leave: int  # the operation that starts with the departure: the next section, or the train's exit


class Layout:
    """A scenario's Problem, with the meaning of its numbers.

    A train is an entry, then calls and sections in turn, then an exit. A call has one operation for each track.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.places: list[Station | Section] = []  # for each resource
        self._names: list[str] = []
        self.line: dict[tuple[str, str], int] = {}  # the resource that a run from one station to the next needs
        self.tracks: dict[str, tuple[int, ...]] = {}
        self.visits: list[list[Visit]] = []
        for section in scenario.sections:
            a, b = section.ends
            self.line[a, b] = self._resource(section, f"{a}→{b}" if section.double else section.name)
            self.line[b, a] = self._resource(section, f"{b}→{a}") if section.double else self.line[a, b]
        for station in scenario.stations:
            if station.tracks:
                names = (f"{station.name} track {n + 1}" for n in range(len(station.tracks)))
                self.tracks[station.name] = tuple(self._resource(station, name) for name in names)
        trains, first = [], 0
        for train in scenario.trains:
            trains.append(self._operations(train, first))
            first += len(trains[-1])
        goals = tuple(
            Goal(tuple(visits[-1].tracks), train.due, train.weight)
            for train, visits in zip(scenario.trains, self.visits, strict=True)
        )
        problem = Problem.of(trains, (train.id for train in scenario.trains), self._names, self.tracks.values())
        self.problem = replace(problem, goals=goals, closures=self._closures()).minimising("tardiness")

    def _resource(self, place: Station | Section, name: str) -> int:
        self.places.append(place)
        self._names.append(name)
        return len(self._names) - 1

    def _operations(self, train: Train, first: int) -> list[Operation]:
        ops: list[Operation] = []
        visits = []
        behind: tuple[tuple[int, int], ...] = ()
        leading = Operation(latest=0)
        for i, (stop, hop) in enumerate(zip(train.stops, (*pairwise(train.route), None), strict=True)):
            choices = self._choices(train, i, behind)
            at, leave = len(ops) + 1, len(ops) + 1 + len(choices)
            ops.append(leading._replace(successors=tuple(range(at, leave))))
            earliest, latest = 0, NEVER
            if i == 0:
                earliest, latest = (train.start.time,) * 2 if train.start else (train.depart, NEVER)
            ops += [Operation(stop.dwell, earliest, latest, uses, (leave,)) for uses in choices.values()]
            visits.append(Visit({first + at + n: track for n, track in enumerate(choices)}, first + leave))
            behind = ((self.line[hop], self._scenario.section[hop].headway),) if hop else ()
            pinned = i == 0 and train.start and train.start.in_section
            leading = Operation(train.run[i] if hop else 0, stop.depart or 0, latest if pinned else NEVER, behind)
        self.visits.append(visits)
        return [*ops, leading]

    def _choices(
        self, train: Train, call: int, behind: tuple[tuple[int, int], ...]
    ) -> dict[int | None, tuple[tuple[int, int], ...]]:
        """What each track makes the train hold. The shortest track that fits comes first."""
        station = self._scenario.station[train.route[call]]
        start = train.start if call == 0 else None
        if not station.tracks or (start and start.in_section):
            return {None: ()}
        lengths, resources = station.tracks, self.tracks[station.name]
        order = sorted(range(len(lengths)), key=lambda n: (lengths[n] < train.length, lengths[n]))
        return {
            n + 1: ((resources[n], 0), *(behind if lengths[n] < train.length else ()))
            for n in order
            if not start or start.track in (None, n + 1)
        }

    def _closures(self) -> tuple[Closure, ...]:
        written = {
            Closure(self.line[hop], start, end)
            for section, start, end in self._scenario.closures
            for hop in (section.ends, (section.ends[1], section.ends[0]))
        }
        merged = [Closure(-1, 0, 0)]
        for closure in sorted(written):
            last = merged[-1]
            if last.resource == closure.resource and closure.start < last.end:
                merged[-1] = last._replace(end=max(last.end, closure.end))
            else:
                merged.append(closure)
        return tuple(merged[1:])


def any_length(count: int) -> tuple[float, ...]:
    """That many tracks that fit every train."""
    return (math.inf,) * count
