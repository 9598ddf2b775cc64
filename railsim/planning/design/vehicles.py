"""The constraints of turnrounds, and the number of vehicles that they come to.

A train that is due at `a` hands its vehicle to the first train of the next pattern that it can make. If the first
train of that pattern leaves at `d`, and the period is `T`, then for a whole number `w`

    turnround + buffer  ≤  d + w·T − a  <  turnround + T.

Summed round a cycle of patterns, `w` is the number of vehicles in the cycle.
"""

from collections.abc import Mapping
from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.design.course import Course
from railsim.planning.design.events import Event, Holding
from railsim.planning.design.parts import Part, Parts
from railsim.planning.design.patterns import DesignInput, Turnround


class Vehicles:
    """`count` has for each pattern what it adds to the number of vehicles."""

    def __init__(self, cp: cp_model.CpModel, given: DesignInput, courses: Mapping[str, Course], parts: Parts) -> None:
        self._cp = cp
        self._given = given
        self.is_cyclic = True  # nothing here depends on when the day begins
        self.own_releases: dict[tuple[Holding, Holding], Any] = {}  # the least between two holdings of one vehicle
        self.same_stays: set[tuple[Holding, Holding]] = set()  # a vehicle's arrival on a track, and its departure
        self.count: dict[str, Any] = dict.fromkeys(courses, 0)
        reached = {pattern.turn.to for pattern in given.patterns if pattern.turn}
        for name, course in courses.items():
            if not (turn := course.pattern.turn):
                continue
            if turn.to in courses and parts.include(Part("turn", name)):
                self.count[name] = self._add_turnround(course, turn, courses[turn.to])
            if name not in reached:  # its vehicles come from no pattern, so each train brings one
                self.count[name] += course.pattern.count

    def _add_turnround(self, course: Course, turn: Turnround, following: Course) -> cp_model.IntVar:
        """Return how many periods later than its first train the next pattern's train leaves."""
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
        elif period:  # the first trains may leave so late that vehicles gather there
            self.is_cyclic = False
            vehicles_gather = cp.new_bool_var(f"vehicles of {course.train.id} gather")
            cp.add(periods == 0).only_enforce_if(vehicles_gather)
            cp.add(leaves.time - arrives.time < least + period).only_enforce_if(~vehicles_gather)
        self._shorten_the_headway(course, following, leaves, least)
        if course.pattern.has_gaps:
            self._balance_the_day(course, following, period)
        if not turn.siding:
            self._keep_its_track(course, following, leaves)
        return periods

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

    def _keep_its_track(self, course: Course, following: Course, leaves: Event) -> None:
        """The vehicle holds its track until it leaves again, or at a halt its block."""
        if stay := course.stays.get(len(course.goes) - 1):
            stay.end = leaves
            origin = following.stays[0]
            for track in stay.tracks.keys() | origin.tracks.keys():
                self._cp.add(stay.tracks.get(track, 0) == origin.tracks.get(track, 0))
            self.same_stays.add((stay, origin))
        elif self._given.line.station[course.train.route[-1]].halt:
            course.last_block.end = leaves
            self.own_releases[course.last_block, following.blocks[0]] = 0
