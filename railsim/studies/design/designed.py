"""A designed timetable, and what a planner reads off it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from railsim.railway.edits.building import Change, edits_for
from railsim.railway.edits.edit import Edit
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec
from railsim.railway.trains import Train
from railsim.results.conflicts import Conflict
from railsim.results.run import LineRun

_MARGIN = 300  # seconds, on each side of a picture


class ServiceTimes(NamedTuple):
    """The first train of an entry. `least` is its journey time with the line to itself."""

    id: str
    depart: int
    arrive: int
    journey: int
    least: int


class Crossing(NamedTuple):
    """A meet that repeats. `in_hand` is how late either train may come without holding the other."""

    station: str
    first: str  # entries
    second: str
    time: int  # of the first such meet
    overtake: bool
    in_hand: int


class Variant(NamedTuple):
    """What a design comes to with one more vehicle, or with a change to the line. None if there is no timetable."""

    vehicles: int | None
    journey_time: int | None
    optimal: bool  # or with no timetable: it is certain that there is none
    change: Change | None = None
    timed: Spec | None = None  # the scenario with the change built, and its times filled in

    @property
    def edits(self) -> tuple[Edit, ...]:
        """Those that build its change. The figures are those of a design with these edits, and as many trains."""
        return edits_for([self.change] if self.change else [])

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        figures = {"vehicles": self.vehicles, "journey_time": self.journey_time, "optimal": self.optimal}
        return (self.change.as_json() if self.change else {}) | figures


@dataclass(frozen=True, eq=False, repr=False)
class Designed:
    """Without a timetable it has `problems`, and no `run`. Journey times are by weight, summed over all trains."""

    scenario: Scenario  # with its times, if there are any
    problems: list[str] = field(default_factory=list)
    optimal: bool = False
    proven: bool = False  # that there is no timetable within the restrictions of `design`
    text: str = ""  # the user's file, filled in
    run: LineRun | None = None
    entries: Sequence[ServiceTimes] = ()
    vehicles: int | None = None  # the units of the entries that hand any on, or get any
    fewest_vehicles: int | None = None  # a bound
    journey_time: int | None = None
    lower_bound: int | None = None  # on the journey time, with no more vehicles
    one_more_vehicle: Variant | None = None
    options: Sequence[Variant] | None = None  # changes to the line, the best first, if they were asked for
    edits: Sequence[Edit] = ()  # those that fill in the user's file
    fewer_trains: Mapping[str, int] = field(default_factory=dict)  # by each service that `until` has cut short
    conflicts: Sequence[Conflict] = ()  # those that `check` finds for its trains, since the file cannot say all
    slower: Sequence[str] = ()  # entries for which longer running times are written
    left_out: Sequence[str] = ()  # entries that it was designed without, which are to be planned around it
    without_works: bool = False  # it was designed without the closures and slow orders
    stays: bool = False  # the written minutes are as good as any that were found, so it has no edits
    restriction: str = ""  # a sentence, if only `design` itself may be in the way of a timetable, or of fewer vehicles
    vehicles_for_gaps: int = 0  # of `vehicles`: those that are needed only where a repeat pauses, begins or ends

    @property
    def feasible(self) -> bool:
        """Is there a timetable?"""
        return self.run is not None

    @property
    def all_vehicles(self) -> int | None:
        """The units that a run of the file counts."""
        return len(self.scenario.formations.units) if self.feasible else None

    @property
    def unlinked_vehicles(self) -> int | None:
        """How many of those are not among `vehicles`, since nothing links their trains to others."""
        return None if self.all_vehicles is None else self.all_vehicles - (self.vehicles or 0)

    def trains_of(self, entry: str) -> list[Train]:
        """In order of time."""
        return [train for train in self.scenario.trains if (train.entry or train.id) == entry]

    @cached_property
    def periods(self) -> dict[str, int]:
        """By each entry that repeats."""
        departures = {each.id: [train.depart for train in self.trains_of(each.id)] for each in self.entries}
        return {name: min(b - a for a, b in pairwise(own)) for name, own in departures.items() if own[1:]}

    @property
    def window(self) -> tuple[int, int]:
        """Two common periods, from when all services are under way; or around the trains, if none repeats."""
        repeating = [each for each in self.entries if self.periods.get(each.id, math.inf) < 86400]
        if not repeating:
            return min(e.depart for e in self.entries) - _MARGIN, max(e.arrive for e in self.entries) + _MARGIN
        period = math.lcm(*(self.periods[each.id] for each in repeating))
        last = min(self.trains_of(each.id)[-1].depart for each in repeating)
        start = max(min(e.depart for e in repeating), min(max(e.arrive for e in repeating), last - 2 * period))
        start -= start % min(period, 3600)
        return max(0, start - _MARGIN), start + 2 * period + _MARGIN

    @cached_property
    def meets(self) -> list[Crossing]:
        """Each of a designed entry once, along the line."""
        found: dict[tuple[object, ...], Crossing] = {}
        for each in self._all_meets():
            period = math.lcm(*(self.periods.get(name, 2**40) for name in (each.first, each.second)))
            key = each.station, frozenset((each.first, each.second)), each.time % period
            found[key] = min(found.get(key, each), each, key=lambda meet: meet.in_hand)
        return sorted(found.values(), key=lambda each: (self.scenario.station_number[each.station], each.time))

    def _all_meets(self) -> Iterator[Crossing]:
        designed = {each.id for each in self.entries}
        for time, station, *ids, overtake, _ in self.run.meets if self.run else ():
            first, second = (self.scenario.train[name].entry or name for name in ids)
            if designed & {first, second}:
                in_hand = min([*self._in_hand(station, *ids), *self._in_hand(station, *ids[::-1])], default=0)
                yield Crossing(station, first, second, time, overtake, in_hand)

    def _in_hand(self, station: str, leaving: str, other: str) -> Iterator[int]:
        """From when the other train has cleared the way ahead until this one leaves, if it has been there."""
        assert self.run
        own, theirs = self.run.calls[leaving], self.run.calls[other]
        for call, ahead in ((call, ahead) for call, ahead in pairwise(own) if call.station == station):
            for enters, leaves in pairwise(theirs):
                if {enters.station, leaves.station} == {station, ahead.station} and enters.line == call.line:
                    follows = enters.station == station and enters.signals
                    clear = (enters.signals[0] or 0) if follows else leaves.comes
                    if clear <= call.goes:
                        yield call.goes - clear - self.scenario.section[station, ahead.station].headway
