"""The CP-SAT model of a repeating timetable: one train for each pattern, kept apart from all trains of the others."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.planning.design.course import Course, Holding, Moment
from railsim.planning.design.patterns import DesignInput, PatternConnection
from railsim.planning.design.shifts import Shifts
from railsim.railway.line import Section
from railsim.results.transits import stretches


class Rule(NamedTuple):
    """A part of the model that can be left out, to see whether that is what stands in the way."""

    kind: str  # service, stretch, station, closure, turn or connection
    what: Any  # an id, a stretch's stations, a name, a Closure, an id, or a PatternConnection


class Model:
    """Times are in the given's unit. `rules` has all that are in it."""

    def __init__(self, given: DesignInput, left_out: Container[Rule] = ()) -> None:
        self.cp, self.given, self._left_out = cp_model.CpModel(), given, left_out
        self.rules: dict[Rule, None] = {}
        numbers = (n for n, pattern in enumerate(given.patterns) if self._has(Rule("service", pattern.id)))
        self.courses = {given.patterns[n].id: Course(self.cp, given, n) for n in numbers}
        self._is_cyclic = not given.layout.problem.closures
        self._own_turns: dict[tuple[Holding, Holding], int | None] = {}  # the release between those of one vehicle
        self._reached = {pattern.turn.to for pattern in given.patterns if pattern.turn}
        self._vehicles = {name: self._turn(course) + self._brought(course) for name, course in self.courses.items()}
        self._place = self._places()
        self._held = {course: self._holdings(course) for course in self.courses.values()}
        for one, other in combinations_with_replacement(self.courses.values(), 2):
            if not (one.pattern.pinned and other.pattern.pinned):
                self._keep_apart(one, other)
        self._keep_out_of_closures()
        for change in given.changes:
            self._connect(change)
        self._number_the_tracks()
        self._fix_one_departure()

    def vehicles(self, names: Iterable[str] | None = None) -> Any:
        """Of all patterns, or of some whose vehicles work no others."""
        return sum(self._vehicles[name] for name in names or self.courses)

    def lost(self, names: Iterable[str] | None = None) -> Any:
        """The journey times beyond the least ones, by weight, over all trains."""
        courses = (self.courses[name] for name in names or self.courses)
        return sum(each.lost * each.train.weight * each.pattern.count for each in courses)

    def _has(self, rule: Rule) -> bool:
        if rule not in self._left_out:
            self.rules[rule] = None
        return rule in self.rules

    def _places(self) -> list[Rule]:
        """By resource. A station of one track belongs to its stretch, if it lies within one."""
        of: dict[object, Rule] = {}
        for stations, _ in stretches(self.given.line):
            rule = Rule(
                "stretch", min(stations, stations[::-1], key=lambda way: self.given.line.station_number[way[0]])
            )
            of |= dict.fromkeys([*stations[1:-1], *pairwise(stations)], rule)
        wheres = (place.where for place in self.given.layout.place)
        return [
            of.get(where.ends) or of[where.ends[::-1]]
            if isinstance(where, Section)
            else of.get(where.name, Rule("station", where.name))
            for where in wheres
        ]

    def _holdings(self, course: Course) -> dict[int, list[Holding]]:
        """By resource."""
        found = defaultdict(list)
        for holding in (*course.blocks, *course.stays.values(), *course.entries):
            if self._has(self._place[holding.resource]):
                found[holding.resource].append(holding)
        return found

    # Vehicles

    def _turn(self, course: Course) -> Any:
        """The vehicle takes the first train that it can. Returns how many periods on that is: so many vehicles."""
        turn, cp, unit = course.pattern.turn, self.cp, self.given.unit
        if not turn or turn.to not in self.courses or not self._has(Rule("turn", course.pattern.id)):
            return 0
        following, period = self.courses[turn.to], (course.pattern.period or 0) // unit
        leaves, least, buffer = following.goes[0], turn.least // unit, 0 if course.pattern.kept else self.given.buffer
        most = max(0, -((leaves.low - course.due.high - least - buffer // unit) // period)) if period else 0
        wraps = cp.new_int_var(0, most, "")
        leaves = Moment(leaves.time + period * wraps, leaves.low, leaves.high + period * most)
        arrives = course.comes[-1] if course.pattern.kept else course.due
        cp.add(leaves.time - arrives.time >= least + buffer // unit)
        cp.add(leaves.time >= course.goes[-1].time)
        if period and following.goes[0].high - arrives.low < least + period:
            cp.add(leaves.time - arrives.time < least + period)
        elif period:  # the first trains may leave so late that vehicles gather there
            self._is_cyclic = False
            cp.add(wraps == 0).only_enforce_if(gather := cp.new_bool_var(""))
            cp.add(leaves.time - arrives.time < least + period).only_enforce_if(~gather)
        self._own_turns[_last_block(course), following.blocks[0]] = least
        if course.pattern.has_gaps:
            self._balance(course, following, period)
        if not turn.siding:
            self._stay_for(course, following, leaves)
        return wraps

    def _balance(self, course: Course, following: Course, period: int) -> None:
        """Each day has as many trains there as back, or vehicles would gather at one end."""
        if course.pattern.until is not None and following.pattern.until is not None:
            self._is_cyclic, trains = False, self.cp.new_int_var(0, len(course.pattern.offsets), "")
            for each in (course, following):
                left = each.goes[0].low + (each.pattern.until or 0) // self.given.unit - each.goes[0].time
                self.cp.add_linear_constraint(left - period * trains, 0, period - 1)

    def _stay_for(self, course: Course, following: Course, leaves: Moment) -> None:
        """It keeps its track, or at a halt its block."""
        if stay := course.stays.get(len(course.goes) - 1):
            stay.end, origin = leaves, following.stays[0]
            for track in stay.tracks.keys() | origin.tracks.keys():
                self.cp.add(stay.tracks.get(track, 0) == origin.tracks.get(track, 0))
            self._own_turns[stay, origin] = None
        elif self.given.line.station[course.train.route[-1]].halt:
            _last_block(course).end = leaves
            self._own_turns[_last_block(course), following.blocks[0]] = 0

    def _brought(self, course: Course) -> int:
        """Where vehicles go on to another pattern, but come from none, each train brings one."""
        return course.pattern.count if course.pattern.turn and course.pattern.id not in self._reached else 0

    # Sharing the line

    def _keep_apart(self, one: Course, other: Course) -> None:
        own, theirs = self._held[one], self._held[other]
        if one is other:
            self._keep_repeats_apart(one)
            pairs = [pair for holdings in own.values() for pair in combinations(holdings, 2)]
        else:
            pairs = [(a, b) for resource in own if resource in theirs for a in own[resource] for b in theirs[resource]]
        if not pairs:
            return
        reach = [self._overlapping(*pair) for pair in pairs]
        within = min(low for low, _ in reach), max(high for _, high in reach)
        shifts = Shifts(one.pattern.offsets, other.pattern.offsets, self.given.unit, within)
        if (shifts.without_zero() if one is other else shifts).inside:
            self._is_cyclic &= one is other or shifts.is_cyclic
            orders = {pair: self._order(*pair, shifts) for pair in pairs if self._may_clash(*pair)}
            for pair in orders:
                self._tie(pair, orders)

    def _keep_repeats_apart(self, course: Course) -> None:
        for holding in (each for own in self._held[course].values() for each in own if course.pattern.period):
            held = holding.end.time + self._release(holding, holding) - holding.start.time
            self.cp.add(held <= (course.pattern.period or 0) // self.given.unit).only_enforce_if(holding.when)

    def _may_clash(self, a: Holding, b: Holding) -> bool:
        is_one_stay = any(self._own_turns.get(pair, 0) is None for pair in ((a, b), (b, a)))
        return not is_one_stay and not (a.tracks and a.tracks.keys().isdisjoint(b.tracks))

    def _release(self, holding: Holding, following: Holding) -> int:
        """Without a headway, trains could change places in one second. So there one unit must lie between them."""
        if (own := self._own_turns.get((holding, following))) is not None:
            return min(holding.release, own)
        where, line = self.given.layout.place[holding.resource].where, self.given.line
        if (
            holding.tracks
            and not self.given.buffer
            and not (holding.course.pattern.kept and following.course.pattern.kept)
        ):
            return int(any(not section.headway for section in line.sections if where.name in section.ends))
        if holding.call is not None and not holding.release and holding.call not in holding.course.stays:
            return int(holding.course.train.pays_to_stop)
        return holding.release

    def _overlapping(self, a: Holding, b: Holding) -> tuple[int, int]:
        """The least and the greatest shift of `b` with which the two could clash."""
        return a.start.low - b.end.high - b.release - 1, a.end.high + a.release + 1 - b.start.low

    def _order(self, a: Holding, b: Holding, shifts: Shifts) -> "_Order":
        """`a` lies between two trains of `b`'s pattern."""
        (low, high), values, cp = self._overlapping(a, b), shifts.values, self.cp
        first, last = bisect_left(values, low) - 1, bisect_right(values, high) - 1
        if first == last:
            return _Order(first, None)
        k, when = cp.new_int_var(first, last, ""), [*a.when, *b.when]
        if a.tracks and (len(a.tracks) > 1 or len(b.tracks) > 1):
            when.append(same := cp.new_bool_var(""))
            for track in a.tracks.keys() & b.tracks.keys():
                cp.add_bool_or([~a.tracks[track], ~b.tracks[track], same])
                cp.add_bool_or([~a.tracks[track], b.tracks[track], ~same])
                cp.add_bool_or([a.tracks[track], ~b.tracks[track], ~same])
        before, after = shifts.around(cp, k)
        cp.add(b.end.time + self._release(b, a) + before <= a.start.time).only_enforce_if(when)
        cp.add(a.end.time + self._release(a, b) <= b.start.time + after).only_enforce_if(when)
        return _Order(k, when)

    def _tie(self, pair: tuple[Holding, Holding], orders: dict[tuple[Holding, Holding], "_Order"]) -> None:
        """Two trains keep their order from one block to the next, unless they pass at a station in between."""
        (a, b), cp = pair, self.cp
        if not a.ahead or a.ahead.resource == a.resource:
            return
        for beyond, opposing in ((b.ahead, False), (b.behind, True)):
            if not beyond or (a.ahead, beyond) not in orders:
                continue
            here, there = orders[pair].k, orders[a.ahead, beyond].k
            when = [*a.when, *b.when, *a.ahead.when, *beyond.when]
            if a.call is None or not self.given.line.station[a.course.train.route[a.call]].has_loop:
                if a.call is None or self._place[a.course.stays[a.call].resource] in self.rules:
                    cp.add(here == there).only_enforce_if(when)
            elif opposing:
                cp.add(here <= there).only_enforce_if(when)
            call = (beyond if opposing else b).call
            stays = a.course.stays.get(a.call or -1), b.course.stays.get(call or -1)
            if stays[0] and stays[1] and (order := orders.get((stays[0], stays[1]))) and order.when is not None:
                cp.add(here == there).only_enforce_if(when + order.when)
                cp.add(order.k == here)

    def _keep_out_of_closures(self) -> None:
        layout, unit = self.given.layout, self.given.unit
        tracks = {each: (row[0], n) for row in layout.tracks.values() for n, each in enumerate(row, 1)}
        for closure in (each for each in layout.problem.closures if self._has(Rule("closure", each))):
            resource, track = tracks.get(closure.resource, (closure.resource, None))
            start, end = (Moment(time // unit, time // unit, time // unit) for time in closure[1:])
            for course, held in (each for each in self._held.items() if not each[0].pattern.pinned):
                for holding in (each for each in held.get(resource, ()) if not track or track in each.tracks):
                    own = replace(holding, tracks={}, when=(*holding.when, *([holding.tracks[track]] if track else ())))
                    closed = Holding(course, resource, start, end)
                    shifts = Shifts(course.pattern.offsets, (0,), unit, self._overlapping(own, closed))
                    if shifts.inside:
                        self._order(own, closed, shifts)

    def _connect(self, change: PatternConnection) -> None:
        """Some train leaves within the range after the feeder's arrival."""
        feeder, fed = (self.courses.get(pattern.id) for pattern in (change.feeder, change.fed))
        if not feeder or not fed or not self._has(Rule("connection", change)):
            return
        at, unit = change.entry.at, self.given.unit
        arrives, leaves = feeder.written_arrival(feeder.train.route.index(at, 1)), fed.goes[fed.train.route.index(at)]
        least, longest = change.least // unit, change.longest
        low = arrives.low + least - leaves.high
        high = (
            max(low, change.fed_offsets[-1] // unit) if longest is None else arrives.high + longest // unit - leaves.low
        )
        shifts = Shifts(change.feeder_offsets, change.fed_offsets, unit, (low, high))
        self._is_cyclic &= shifts.is_cyclic or (longest is None and len(change.fed_offsets) > 1)
        shift = self.cp.new_int_var_from_domain(cp_model.Domain.from_values(shifts.inside or [low - 1]), "")
        self.cp.add(leaves.time + shift - arrives.time >= least)
        if longest is not None:
            self.cp.add(leaves.time + shift - arrives.time <= longest // unit)

    # Symmetries

    def _number_the_tracks(self) -> None:
        """Where tracks are all alike, the nth stay takes one of the first n."""
        closed = {self.given.layout.place[closure.resource].where for closure in self.given.layout.problem.closures}
        by_station = defaultdict(list)
        for stay in (stay for course in self.courses.values() for stay in course.stays.values()):
            by_station[self.given.layout.place[stay.resource].where].append(stay.tracks)
        for station, stays in by_station.items():
            if station not in closed and all(tracks.keys() == stays[0].keys() for tracks in stays):
                order = list(stays[0])
                for n, tracks in enumerate(stays, 1):
                    self.cp.add_bool_and([~tracks[track] for track in order[n:]])

    def _fix_one_departure(self) -> None:
        """If nothing is tied to the clock, all times can be moved together, and each pattern by its period."""
        if self._is_cyclic and self.courses and all(map(self._is_free, self.courses.values())):
            for course in self.courses.values():
                period = (course.pattern.period or 0) // self.given.unit
                self.cp.add(course.goes[0].time < course.goes[0].low + period)
            first = max(self.courses.values(), key=lambda course: course.pattern.period or 0)
            self.cp.add(first.goes[0].time < first.goes[0].low + self.given.grid // self.given.unit)

    def _is_free(self, course: Course) -> bool:
        period, (origin, *stops) = course.pattern.period, course.train.stops
        untimed = course.train.arrive is None and all(stop.depart is None and stop.arrive is None for stop in stops)
        return bool(period and untimed and not period % self.given.grid and (origin.ranges.depart or 0) >= period - 1)


class _Order(NamedTuple):
    k: Any
    when: list[Any] | None  # the literals under which it counts; None if the times decide it


def _last_block(course: Course) -> Holding:
    return max((each for each in course.blocks if not each.ahead), key=lambda each: each.start.low)
