"""The constraints of turnrounds, and the number of vehicles that they come to.

A train that is due at `a` hands its vehicle to the first train of the next pattern that it can make. If the first
train of that pattern leaves at `d`, and the period is `T`, then for a whole number `w`

    turnround + buffer  ≤  d + w·T − a  <  turnround + T.

Summed round a cycle of patterns, `w` is the number of vehicles in the cycle. Where trains divide and couple, each
portion has such a link, and the number of units is the sum of each link's `w` times the units that it carries.
A duty ties two single trains: `change + buffer ≤ d − a`.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.planning.design.course import Course
from railsim.planning.design.events import Event, Holding
from railsim.planning.design.parts import Part, Parts
from railsim.planning.design.patterns import DesignInput, PatternDuty, Turnround
from railsim.railway.clock import DAY


class _Onward(NamedTuple):
    """Where some units of a pattern's first train go on."""

    course: Course
    turn: Turnround
    periods: cp_model.IntVar  # by which the train that they work is later than its pattern's first
    leaves: Event  # that train's departure


class Vehicles:
    """`count` has for each pattern what it adds to the number of units."""

    def __init__(self, cp: cp_model.CpModel, given: DesignInput, courses: Mapping[str, Course], parts: Parts) -> None:
        self._cp = cp
        self._given = given
        self.is_cyclic = True  # nothing here depends on when the day begins
        self.own_releases: dict[tuple[Holding, Holding], Any] = {}  # the least between two holdings of one vehicle
        self.same_stays: set[tuple[Holding, Holding]] = set()  # a vehicle's arrival on a track, and its departure
        self.departures: set[Holding] = set()  # stays that only end the stay of an arrival
        self.count: dict[str, Any] = dict.fromkeys(courses, 0)
        self.stands: list[Any] = []  # from a dividing train to each portion, and from each portion to a coupled train
        self._courses = courses
        coupling: dict[str, list[_Onward]] = defaultdict(list)  # by the pattern that is formed
        for name, course in courses.items():
            turns = [turn for turn in course.pattern.turns if turn.to in courses]
            if turns and parts.include(Part("turn", name)):
                onward = [self._add_turnround(course, turn, courses[turn.to]) for turn in turns]
                self.count[name] = sum(each.turn.units * each.periods for each in onward)
                standing = (each for each in onward if turns[1:] or each.turn.place is not None)
                self.stands += [each.leaves.time - course.due.time for each in standing]
                if not turns[0].siding:
                    self._keep_its_track(course, onward)
                    if turns[0].place is not None:
                        coupling[turns[0].to] += onward
            if name in given.units_taken_over:  # each train brings the units that it gets from no pattern
                self.count[name] += (course.train.units - given.units_taken_over[name]) * course.pattern.count
        for portions in coupling.values():
            for one, other in combinations(sorted(portions, key=lambda each: each.turn.place or 0), 2):
                self._come_in_order(one, other)
        for duty in given.duties:
            if {duty.before, duty.after} <= courses.keys() and parts.include(Part("duty", duty.link.duty)):
                self._add_duty(duty)

    def _add_turnround(self, course: Course, turn: Turnround, following: Course) -> _Onward:
        """Let units go on to the first train that they can make."""
        cp = self._cp
        unit = self._given.unit
        period = (course.pattern.period or 0) // unit
        least = turn.least // unit
        buffer = 0 if course.pattern.kept else self._given.buffer // unit
        arrives = course.comes[-1] if course.pattern.kept else course.due
        first = following.goes[0]
        most_periods = max(0, -((first.low - course.due.high - least - buffer) // period)) if period else 0
        periods = cp.new_int_var(0, most_periods, f"periods from {course.train.id} to {turn.to}")
        leaves = Event(first.time + period * periods, first.low, first.high + period * most_periods)
        cp.add(leaves.time - arrives.time >= least + buffer)
        cp.add(leaves.time >= course.goes[-1].time)
        if period and first.high - arrives.low < least + period:
            cp.add(leaves.time - arrives.time < least + period)
        elif period and turn.place is not None:  # a coupled train takes the last portions, so none may gather
            self.is_cyclic = False
            cp.add(leaves.time - arrives.time < least + period)
        elif period:  # the first trains may leave so late that vehicles gather there
            self.is_cyclic = False
            vehicles_gather = cp.new_bool_var(f"vehicles of {course.train.id} gather")
            cp.add(periods == 0).only_enforce_if(vehicles_gather)
            cp.add(leaves.time - arrives.time < least + period).only_enforce_if(~vehicles_gather)
        if course.train.units == following.train.units:
            self._shorten_the_headway(course, following, leaves, least)
        if course.pattern.has_gaps:
            self._balance_the_day(course, following, period)
        return _Onward(course, turn, periods, leaves)

    def _shorten_the_headway(self, course: Course, following: Course, leaves: Event, turnround: int) -> None:
        """A vehicle keeps no headway to itself. But it does to another that leaves before it."""
        block = course.last_block
        saved = block.release - turnround
        if saved <= 0:
            return
        is_next_out: Any = 1
        if period := (course.pattern.period or 0) // self._given.unit:
            is_next_out = self._cp.new_bool_var(f"the vehicle of {course.train.id} is the next to leave")
            self._cp.add(leaves.time - period < course.comes[-1].time).only_enforce_if(is_next_out)
        self.own_releases[block, following.blocks[0]] = block.release - saved * is_next_out

    def _balance_the_day(self, course: Course, following: Course, period: int) -> None:
        """Each day has as many trains there as back, or vehicles would gather at one end."""
        if course.pattern.until is None or following.pattern.until is None:
            return
        self.is_cyclic = False
        further_trains = self._cp.new_int_var(0, len(course.pattern.offsets), f"further trains of {course.train.id}")
        for each in (course, following):
            last_departure = each.goes[0].low + (each.pattern.until or 0) // self._given.unit
            self._cp.add_linear_constraint(last_departure - each.goes[0].time - period * further_trains, 0, period - 1)

    def _keep_its_track(self, course: Course, onward: Sequence[_Onward]) -> None:
        """The train holds its track until the last of its units leave again, or at a halt its block."""
        followers = [self._courses[each.turn.to] for each in onward]
        if stay := course.stays.get(len(course.goes) - 1):
            stay.end = self._last_of([each.leaves for each in onward], f"the last portion of {course.train.id} leaves")
            origins = [following.stays[0] for following in followers]
            for origin in origins:
                for track in stay.tracks.keys() | origin.tracks.keys():
                    self._cp.add(stay.tracks.get(track, 0) == origin.tracks.get(track, 0))
            self.same_stays.update(combinations((stay, *origins), 2))
            self.departures.update(origins)
        elif self._given.line.station[course.train.route[-1]].halt:
            course.last_block.end = onward[0].leaves
            self.own_releases[course.last_block, followers[0].blocks[0]] = 0

    def _last_of(self, events: Sequence[Event], name: str) -> Event:
        if len(events) == 1:
            return events[0]
        low = max(event.low for event in events)
        high = max(event.high for event in events)
        last = self._cp.new_int_var(low, max(low, high), name)
        self._cp.add_max_equality(last, [event.time for event in events])
        return Event(last, low, high)

    def _come_in_order(self, one: _Onward, other: _Onward) -> None:
        """Two portions share a track, and come to it in the order in which they are due. At a tie, `one` is first."""
        cp = self._cp
        stays = [each.course.stays.get(len(each.course.goes) - 1) for each in (one, other)]
        if stays[0] and stays[1]:
            self.same_stays.add((stays[0], stays[1]))
        shift = other.leaves.time - one.leaves.time  # of the other's times, to the same coupled train
        due_later = other.course.due.time - shift - one.course.due.time
        comes_later = other.course.comes[-1].time - shift - one.course.comes[-1].time
        is_first = cp.new_bool_var(f"{one.course.train.id} comes in before {other.course.train.id}")
        cp.add(due_later >= 0).only_enforce_if(is_first)
        cp.add(comes_later >= 0).only_enforce_if(is_first)
        cp.add(due_later < 0).only_enforce_if(~is_first)
        cp.add(comes_later <= 0).only_enforce_if(~is_first)

    def _add_duty(self, duty: PatternDuty) -> None:
        """One train leaves at least the duty's change after another is due. `until` must leave both in the day."""
        unit = self._given.unit
        before = self._courses[duty.before]
        after = self._courses[duty.after]
        if before.pattern.pinned and after.pattern.pinned:
            return
        self.is_cyclic = False
        buffer = 0 if before.pattern.kept and after.pattern.kept else self._given.buffer
        arrives = before.comes[-1] if before.pattern.kept else before.due
        least = duty.link.gap + buffer + duty.before_offset - duty.after_offset
        self._cp.add(after.goes[0].time - arrives.time >= least // unit)
        for course, offset in ((before, duty.before_offset), (after, duty.after_offset)):
            if (until := course.pattern.until) is not None:
                in_its_day = offset if offset <= until else offset % DAY
                self._cp.add(course.goes[0].time <= course.goes[0].low + (until - in_its_day) // unit)
