"""The stretches of single track that are too long for the intervals, found by arithmetic and without a solver.

Two tests are made, on the entries with ranges. Either proves that the model has no solution.

- Trains in opposite directions cannot be in a stretch together. So one of each, with their headways, must fit in
  the interval of either.
- A stretch that is one block holds one train at a time. So all trains of a common period must fit in that period.

Both hold only if the trains cannot avoid each other, as by running at different times of the day.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from ortools.sat.python import cp_model

from railsim.planning.design.course import Course
from railsim.planning.design.parts import Parts
from railsim.planning.design.patterns import DesignInput, Pattern
from railsim.planning.design.shifts import Shifts
from railsim.planning.design.works import Works


class Overload(NamedTuple):
    """These patterns need a stretch for so many seconds of each `period`, with their headways. That is too much."""

    stations: tuple[str, ...]  # as its Part has them
    patterns: tuple[Pattern, ...]
    needed: int
    period: int

    @property
    def load(self) -> float:
        """The share of the time that is needed, which is above 1."""
        return self.needed / self.period


class _Passage(NamedTuple):
    """A pattern's first train goes through a whole stretch. Times are in seconds."""

    pattern: Pattern
    is_forwards: bool
    holds: int  # at least, with the headway after it
    earliest: int  # of its entering
    latest: int


def overloads(given: DesignInput) -> list[Overload]:
    """Return one for each stretch that is too long, with the worst first. If there is any, there is no timetable."""
    scratch = cp_model.CpModel()  # a Course knows the bounds of its times
    courses = [
        Course(scratch, given, number, Works(scratch, given))
        for number, pattern in enumerate(given.patterns)
        if pattern.train.has_ranges and not pattern.kept and not pattern.train.start
    ]
    found = []
    for kind, stations in dict.fromkeys(Parts(given, ()).of_resource):
        if kind != "stretch" or given.line.section[stations[:2]].double:
            continue
        passages = [passage for course in courses for passage in _passages(given, course, stations)]
        own = list(_of_opposing_trains(stations, passages))
        if _is_one_block(given, stations):
            own += _of_all_trains(stations, passages)
        if own:
            found.append(max(own, key=lambda overload: overload.load))
    return sorted(found, key=lambda overload: -overload.load)


def _passages(given: DesignInput, course: Course, stations: tuple[str, ...]) -> Iterator[_Passage]:
    train = course.train
    for first in range(len(train.route) - len(stations) + 1):
        last = first + len(stations) - 1
        if train.route[first : last + 1] not in (stations, stations[::-1]):
            continue
        takes = sum(train.least[first:last]) + sum(stop.dwell for stop in train.stops[first + 1 : last])
        headway = min(given.line.section[hop].headway for hop in train.hops[first:last]) + given.buffer
        if last == len(train.run):  # a vehicle keeps no headway to itself
            headway = min([headway, *(turn.least for turn in course.pattern.turns)])
        enters = course.goes[first]
        is_forwards = train.route[first : last + 1] == stations
        yield _Passage(course.pattern, is_forwards, takes + headway, enters.low * given.unit, enters.high * given.unit)


def _of_opposing_trains(stations: tuple[str, ...], passages: Sequence[_Passage]) -> Iterator[Overload]:
    forwards = [passage for passage in passages if passage.is_forwards]
    backwards = [passage for passage in passages if not passage.is_forwards]
    for one, other in product(forwards, backwards):
        period = min((each.pattern.period for each in (one, other) if each.pattern.period), default=None)
        needed = one.holds + other.holds
        if period and needed > period and one.pattern is not other.pattern and _must_meet(one, other):
            yield Overload(stations, (one.pattern, other.pattern), needed, period)


def _must_meet(one: _Passage, other: _Passage) -> bool:
    """Are some two of their trains in the stretch together, however long after `other` the `one` enters?"""
    lead = one.earliest - other.latest  # the least that is not yet known to give a conflict
    most = one.latest - other.earliest
    within = lead - other.holds, most + one.holds
    for shift in Shifts(one.pattern.offsets, other.pattern.offsets, 1, within).inside:
        if shift - one.holds < lead:
            lead = max(lead, shift + other.holds)
    return lead > most


def _is_one_block(given: DesignInput, stations: tuple[str, ...]) -> bool:
    has_signals = any(len(given.line.section[hop].blocks) > 1 for hop in pairwise(stations))
    return not has_signals and all(given.line.station[name].halt for name in stations[1:-1])


def _of_all_trains(stations: tuple[str, ...], passages: Sequence[_Passage]) -> Iterator[Overload]:
    """Look at the repeats that are certain to be running, each time when one more of them is."""
    repeats = [passage for passage in passages if passage.pattern.period]
    for start in sorted({passage.latest for passage in repeats}):
        running = [each for each in repeats if each.latest <= start and start <= _last_certain(each)]
        periods = [each.pattern.period or 1 for each in running]
        period = math.lcm(*periods)
        needed = sum(each.holds * (period // own) for each, own in zip(running, periods, strict=True))
        if needed > period and all(start + period <= _last_certain(each) for each in running):
            yield Overload(stations, tuple(dict.fromkeys(each.pattern for each in running)), needed, period)


def _last_certain(passage: _Passage) -> int:
    """Return the earliest time at which the last train enters, before its repeat pauses or ends."""
    period = passage.pattern.period or 0
    unbroken = sum(offset == number * period for number, offset in enumerate(passage.pattern.offsets))
    return passage.earliest + (unbroken - 1) * period
