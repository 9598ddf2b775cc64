"""The constraints of `after`. At their shared station a train leaves at `d`, and its leader at `e`:

    least  ≤  d + s − e  ≤  most,

where `s` is the offset between some two of their trains. An entry without a departure of its own has no such choice:
its first train follows the leader's first.
"""

import math
from collections.abc import Mapping
from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.design.course import Course
from railsim.planning.design.events import Event
from railsim.planning.design.parts import Part, Parts
from railsim.planning.design.patterns import DesignInput, PatternAfter, Side
from railsim.planning.design.shifts import Shifts


class Afters:
    """Making one adds all these constraints to the model."""

    def __init__(self, cp: cp_model.CpModel, given: DesignInput, courses: Mapping[str, Course], parts: Parts) -> None:
        self._cp = cp
        self._unit = given.unit
        self._courses = courses
        self._by_follower: dict[str, PatternAfter] = {}
        self.is_cyclic = True  # nothing here depends on when the day begins
        self.out_of_step: list[Any] = []  # literals: a first train follows another than its leader's first
        for after in given.afters:
            if {after.own.id, after.leader.id} <= courses.keys() and parts.include(Part("after", after)):
                self._by_follower[after.own.id] = after
                self._add(after)

    def follows(self, name: str) -> bool:
        """Is this pattern tied to a leader?"""
        return name in self._by_follower

    def leads(self, name: str) -> bool:
        """Is any pattern tied to this one?"""
        return any(after.leader.id == name for after in self._by_follower.values())

    def period(self, name: str) -> int:
        """Return the seconds by which a repeat can be moved, with all that must move with it, and change nothing."""
        tied = (each.own.id for each in self._by_follower.values() if each.leader.id == name and each.is_in_step)
        return math.lcm(self._courses[name].pattern.period or 1, *map(self.period, tied))

    def _leaves(self, side: Side) -> Event:
        return self._courses[side.id].goes[side.call] if side.time is None else Event.fixed(side.time // self._unit)

    def _add(self, after: PatternAfter) -> None:
        cp = self._cp
        unit = self._unit
        own = self._leaves(after.own)
        leader = self._leaves(after.leader)
        least = after.least // unit
        most = after.most // unit
        in_step = after.in_step // unit
        if after.is_in_step:
            cp.add_linear_constraint(own.time + in_step - leader.time, least, most)
            return
        low = leader.low + least - own.high
        shifts = Shifts(after.leader.offsets, after.own.offsets, unit, (low, leader.high + most - own.low))
        offsets = cp_model.Domain.from_values(shifts.inside or [low - 1])  # with the latter, there is no solution
        offset = cp.new_int_var_from_domain(offsets, f"offset from {after.leader.id} to {after.own.id}")
        cp.add_linear_constraint(own.time + offset - leader.time, least, most)
        if not shifts.is_cyclic:
            self.is_cyclic = False
        if in_step in shifts.inside and shifts.inside[1:]:
            self.out_of_step.append(cp.new_bool_var(f"{after.own.id} is out of step"))
            cp.add(offset == in_step).only_enforce_if(~self.out_of_step[-1])
            if leader.low + most < own.low + in_step:  # to be in step, the leader must leave later than it could
                self.is_cyclic = False
