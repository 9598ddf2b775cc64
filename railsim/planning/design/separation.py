"""The constraints that keep trains apart, and out of closures.

Take a holding `a` of one pattern's first train, and a holding `b` of the same resource by another's. The trains of the
second pattern hold it at `b` plus each of the offsets `s[0] < s[1] < …`. One whole number `k` puts `a` between two:

    b.end + release + s[k]  ≤  a.start        a.end + release  ≤  b.start + s[k + 1]

Where both patterns run for ever with one period `T`, `s[k]` is `k·T`. These are then the usual periodic constraints.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations, combinations_with_replacement
from typing import Any

from ortools.sat.python import cp_model

from railsim.core.problem import Closure
from railsim.planning.design.course import Course
from railsim.planning.design.events import Event, Holding
from railsim.planning.design.implied import ImpliedOrders, Order, Pair
from railsim.planning.design.in_turn import add_pools
from railsim.planning.design.parts import Part, Parts
from railsim.planning.design.patterns import DesignInput
from railsim.planning.design.shifts import Shifts
from railsim.planning.design.vehicles import Vehicles
from railsim.planning.design.works import Works


class Separation:
    """Making one adds all these constraints to the model."""

    def __init__(
        self,
        cp: cp_model.CpModel,
        given: DesignInput,
        courses: Mapping[str, Course],
        parts: Parts,
        vehicles: Vehicles,
        works: Works,
    ) -> None:
        self._cp = cp
        self._given = given
        self._courses = courses
        self._parts = parts
        self._vehicles = vehicles
        self._works = works
        self._implied = ImpliedOrders(cp, given, courses, parts, works)
        self.orders: list[cp_model.IntVar] = []  # each `k` that is to be decided
        self.is_cyclic = not given.layout.problem.closures  # nothing here depends on when the day begins
        self._held = {course: self._by_resource(course) for course in courses.values()}
        for one, other in combinations_with_replacement(courses.values(), 2):
            if not (one.pattern.pinned and other.pattern.pinned):
                self._keep_apart(one, other)
        stays = (stay for held in self._held.values() for own in held.values() for stay in own if stay.tracks)
        add_pools(cp, given, (stay for stay in stays if stay not in vehicles.departures), self._release_of_a_stay)
        for closure in given.layout.problem.closures:
            if parts.include(Part("closure", closure)):
                self._keep_out_of(closure)

    def _by_resource(self, course: Course) -> dict[int, list[Holding]]:
        found = defaultdict(list)
        for holding in (*course.blocks, *course.stays.values(), *course.entries):
            if self._parts.include(self._parts.of_resource[holding.resource]):
                found[holding.resource].append(holding)
        return found

    def _keep_apart(self, one: Course, other: Course) -> None:
        if one is other:
            self._keep_repeats_apart(one)
        if not (pairs := list(self._pairs(one, other))):
            return
        lows, highs = zip(*(_conflicting_offsets(*pair) for pair in pairs), strict=True)
        shifts = Shifts(one.pattern.offsets, other.pattern.offsets, self._given.unit, (min(lows), max(highs)))
        if one is other:
            shifts.drop_zero()
        if not shifts.inside:
            return
        if one is not other and not shifts.is_cyclic:
            self.is_cyclic = False
        orders = {pair: self._add_order(*pair, shifts) for pair in pairs if self._may_conflict(*pair)}
        self._implied.add(orders, shifts.step)

    def _pairs(self, one: Course, other: Course) -> Iterable[Pair]:
        """Yield each two different holdings of one resource."""
        for resource, holdings in self._held[one].items():
            if one is other:
                yield from combinations(holdings, 2)
            else:
                yield from ((a, b) for a in holdings for b in self._held[other].get(resource, ()))

    def _keep_repeats_apart(self, course: Course) -> None:
        """No holding lasts longer than the period, or the pattern's next train would find the resource taken."""
        if not (period := course.pattern.period):
            return
        for holdings in self._held[course].values():
            for holding in holdings:
                held = holding.end.time + self._release(holding, holding) - holding.start.time
                when = holding.when if holding.in_turn is None else (*holding.when, ~holding.in_turn)
                self._cp.add(held <= period // self._given.unit).only_enforce_if(when)
                for ahead, is_one_block in holding.joined:
                    held = ahead.end.time + ahead.release - holding.start.time
                    self._cp.add(held <= period // self._given.unit).only_enforce_if([*when, *is_one_block])

    def _may_conflict(self, a: Holding, b: Holding) -> bool:
        is_one_stay = (a, b) in self._vehicles.same_stays or (b, a) in self._vehicles.same_stays
        share_no_track = bool(a.tracks) and a.tracks.keys().isdisjoint(b.tracks)
        return not is_one_stay and not share_no_track

    def _release_of_a_stay(self, stay: Holding) -> int:
        return int(self._release(stay, stay))

    def _release(self, holding: Holding, following: Holding) -> Any:
        """Return the least time from the end of one holding to the start of the next.

        Without a headway, trains could change places in one second. So there one unit must lie between them.
        """
        if (holding, following) in self._vehicles.own_releases:
            return self._vehicles.own_releases[holding, following]
        both_are_kept = holding.pattern.kept and following.pattern.kept
        if holding.tracks and not self._given.buffer and not both_are_kept:
            station = self._given.layout.place[holding.resource].where.name
            return int(any(not section.headway for section in self._given.line.sections if station in section.ends))
        if not holding.release and following.behind and (passed := self._passed_after(holding)):
            return int(passed == self._passed_after(following.behind))
        return holding.release

    def _passed_after(self, block: Holding) -> str | None:
        """Return the station at the end of a block, if the train may keep that block until it takes the way ahead.

        It does so where it passes, and where it is too long for the tracks.
        """
        course = self._courses[block.pattern.id]
        if block.call is None or not (course.may_pass(block.call) or course.overhangs(block.call)):
            return None
        return block.pattern.train.route[block.call]

    def _stays(self, holding: Holding) -> Mapping[int, Holding]:
        """Return those of the same train, by call."""
        return self._courses[holding.pattern.id].stays

    def _add_order(self, a: Holding, b: Holding, shifts: Shifts) -> Order:
        """Put `a` between two trains of `b`'s pattern."""
        cp = self._cp
        low, high = _conflicting_offsets(a, b)
        first = bisect_left(shifts.values, low) - 1
        last = bisect_right(shifts.values, high) - 1
        if first == last:
            return Order(first, None)
        name = f"{a.pattern.id} and {b.pattern.id} at {self._given.layout.problem.network.resources[a.resource]}"
        k = cp.new_int_var(first, last, f"order of {name}")
        self.orders.append(k)
        when = self._works.if_both_hold(a, b)
        if a.tracks and (len(a.tracks) > 1 or len(b.tracks) > 1):
            when.append(self._same_track(a, b, name))
        before, after = shifts.around(cp, k)
        cp.add(b.end.time + self._release(b, a) + before <= a.start.time).only_enforce_if(when)
        cp.add(a.end.time + self._release(a, b) <= b.start.time + after).only_enforce_if(when)
        if not a.hops.isdisjoint(b.hops):  # one follows the other
            for ahead, is_one_block in b.joined:
                cp.add(ahead.end.time + ahead.release + before <= a.start.time).only_enforce_if(when + is_one_block)
            for ahead, is_one_block in a.joined:
                cp.add(ahead.end.time + ahead.release <= b.start.time + after).only_enforce_if(when + is_one_block)
        if self._must_come_apart(a, b):
            cp.add(b.start.time + before < a.start.time).only_enforce_if(when)
            cp.add(a.start.time < b.start.time + after).only_enforce_if(when)
        return Order(k, when)

    def _must_come_apart(self, a: Holding, b: Holding) -> bool:
        """Are they stays on tracks that the file is to name? No train passes such a one just as another comes."""
        if not a.tracks or self._given.eases_anywhere or (self._is_at_an_end(a) and self._is_at_an_end(b)):
            return False
        return len(self._given.layout.tracks[self._given.layout.place[a.resource].where.name]) > 1

    def _is_at_an_end(self, stay: Holding) -> bool:
        stays = self._stays(stay)
        return stay in (stays.get(0), stays.get(len(stay.pattern.train.run)))

    def _same_track(self, a: Holding, b: Holding, name: str) -> cp_model.IntVar:
        """Return a literal that is true if two stays are on one track, and false if they are on two that both have."""
        same = self._cp.new_bool_var(f"one track for {name}")
        for track in a.tracks.keys() & b.tracks.keys():
            self._cp.add_bool_or([~a.tracks[track], ~b.tracks[track], same])
            self._cp.add_bool_or([~a.tracks[track], b.tracks[track], ~same])
            self._cp.add_bool_or([a.tracks[track], ~b.tracks[track], ~same])
        return same

    def _keep_out_of(self, closure: Closure) -> None:
        """A closure is a holding with fixed times, which does not repeat."""
        unit = self._given.unit
        resource, track = self._first_track_and_number(closure.resource)
        start = Event.fixed(closure.start // unit)
        end = Event.fixed(closure.end // unit)
        for course, held in self._held.items():
            if course.pattern.pinned:
                continue
            for holding in held.get(resource, ()):
                if track and track not in holding.tracks:
                    continue
                when = (*holding.when, holding.tracks[track]) if track else holding.when
                own = replace(holding, tracks={}, when=when)
                closed = Holding(course.pattern, resource, start, end)
                shifts = Shifts(course.pattern.offsets, (0,), unit, _conflicting_offsets(own, closed))
                if shifts.inside:
                    self._add_order(own, closed, shifts)

    def _first_track_and_number(self, resource: int) -> tuple[int, int | None]:
        """Return the resource that holdings name for it, and its number if it is a station's track."""
        for tracks in self._given.layout.tracks.values():
            if resource in tracks:
                return tracks[0], tracks.index(resource) + 1
        return resource, None


def _conflicting_offsets(a: Holding, b: Holding) -> tuple[int, int]:
    """Return the least and the greatest offset of `b` with which the two could conflict."""
    return a.start.low - b.last_end.high - b.release - 1, a.last_end.high + a.release + 1 - b.start.low
