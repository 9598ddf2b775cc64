"""Constraints on the orders of two patterns' trains which the times imply. The solver is far quicker for being told.

From one block to the next, the order `k` of two trains changes only where they can pass. And two trains that run
against each other must meet within any row of blocks that takes them longer, there and back, than the `step` between
the offsets:

    a's least time  +  b's least time  +  two headways  >  step      ⇒      k[last block]  >  k[first block]

These are the cycle inequalities of periodic event scheduling (Odijk 1996). They bound the number of meets, and so the
journey times.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.planning.design.course import Course
from railsim.planning.design.events import Holding
from railsim.planning.design.parts import Parts
from railsim.planning.design.patterns import DesignInput
from railsim.planning.design.works import Works

Pair = tuple[Holding, Holding]


class Order(NamedTuple):
    """Which trains of two patterns go first at one resource."""

    k: Any
    when: list[Any] | None  # the literals under which it counts; None if the bounds of the times decide it


class ImpliedOrders:
    """It adds these constraints for one pair of patterns after the other."""

    def __init__(
        self, cp: cp_model.CpModel, given: DesignInput, courses: Mapping[str, Course], parts: Parts, works: Works
    ) -> None:
        self._works = works
        self._cp = cp
        self._given = given
        self._courses = courses
        self._parts = parts

    def add(self, orders: Mapping[Pair, Order], step: int | None) -> None:
        """`step` is the time from one offset of the two patterns to the next, if that is always the same."""
        for pair in orders:
            self._tie_to_the_next_block(pair, orders)
            if step and not pair[0].tracks:
                self._force_a_meet(pair, orders, step)

    def _tie_to_the_next_block(self, pair: Pair, orders: Mapping[Pair, Order]) -> None:
        """Two trains keep their order from one block to the next, unless they pass at a station in between."""
        a, b = pair
        if not a.ahead or a.ahead.resource == a.resource:
            return
        for beyond, is_opposing in ((b.ahead, False), (b.behind, True)):
            if not beyond or (a.ahead, beyond) not in orders:
                continue
            here = orders[pair].k
            there = orders[a.ahead, beyond].k
            when = self._works.if_both_hold(a, b) + self._works.if_both_hold(a.ahead, beyond)
            if self._has_one_track_ahead(a):
                self._cp.add(here == there).only_enforce_if(when)
            elif is_opposing and self._has_a_loop_ahead(a):
                self._cp.add(here <= there).only_enforce_if(when)
            own_stay = self._stay_ahead(a)
            their_stay = self._stay_ahead(beyond if is_opposing else b)
            at_the_station = orders.get((own_stay, their_stay)) if own_stay and their_stay else None
            if at_the_station and at_the_station.when is not None:
                self._cp.add(here == there).only_enforce_if(when + at_the_station.when)
                self._cp.add(at_the_station.k == here)

    def _force_a_meet(self, pair: Pair, orders: Mapping[Pair, Order], step: int) -> None:
        """Find the shortest row of blocks from this one on in which two opposing trains must meet."""
        first, their_last = pair
        a, b = pair
        when = self._works.if_both_hold(a, b)
        while a.ahead and b.behind and a.ahead.resource != a.resource and (a.ahead, b.behind) in orders:
            a = a.ahead
            b = b.behind
            when += self._works.if_both_hold(a, b)
            there_and_back = first.start.least_until(a.end) + b.start.least_until(their_last.end)
            if there_and_back + a.release + their_last.release > step:
                self._cp.add(orders[a, b].k > orders[pair].k).only_enforce_if(when)
                return

    def _stays(self, holding: Holding) -> Mapping[int, Holding]:
        """Return those of the same train, by call."""
        return self._courses[holding.pattern.id].stays

    def _stay_ahead(self, block: Holding) -> Holding | None:
        return self._stays(block).get(block.call) if block.call else None

    def _has_a_loop_ahead(self, block: Holding) -> bool:
        return block.call is not None and self._given.line.station[block.pattern.train.route[block.call]].has_loop

    def _has_one_track_ahead(self, block: Holding) -> bool:
        """Does it end at a signal, or at a station of one track whose constraints the model has?"""
        if block.call is None:
            return True
        if self._has_a_loop_ahead(block):
            return False
        return self._parts.of_resource[self._stays(block)[block.call].resource] in self._parts.used
