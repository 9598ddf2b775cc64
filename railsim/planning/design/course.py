"""The variables of one pattern's first train, and what it holds from when to when."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from railsim.core.problem import NEVER
from railsim.planning.design.patterns import MOST_LOST, DesignInput
from railsim.railway.places import Kind
from railsim.railway.roles import Role, Visit
from railsim.results.calls import Call

_ROUNDING = 2  # seconds. Computed times may grow by so much when a stop becomes a planned one


class Moment(NamedTuple):
    """A time in the model's unit, with its bounds."""

    time: Any
    low: int
    high: int


@dataclass(eq=False)
class Holding:
    """A train has a block, a station's entry or one of its `tracks`, if all the literals in `when` are true."""

    course: "Course"
    resource: int  # of a station's tracks, the first
    start: Moment
    end: Moment
    release: int = 0
    when: tuple[Any, ...] = ()
    tracks: dict[int, Any] = field(default_factory=dict)  # a literal for each that it may take
    ahead: "Holding | None" = None  # for a block: the next one on the same track of the line
    behind: "Holding | None" = None
    call: int | None = None  # for a block: the call between it and the one `ahead`; None at a signal


class Course:
    """Durations, resources and releases are those of the Layout's operations. Times are in the given's unit."""

    def __init__(self, cp: cp_model.CpModel, given: DesignInput, number: int) -> None:
        self._cp, self._given, self._layout, self._unit = cp, given, given.layout, given.unit
        self.pattern, self._visits = given.patterns[number], given.layout.visits[number]
        self.train, self._last = self.pattern.train, len(self._visits) - 1
        self.stops = [self._may_stop(visit) for visit in self._visits]  # by call: a literal, or 0 if it is no choice
        self.other = self._other_tracks()  # by call: a literal, where the section ahead has that choice
        self.comes, self.signals, self.goes = self._moments()
        self.arrivals: dict[int, Moment] = {}  # by call: those that are written
        if self.train.stops[0].ranges.depart is not None:
            self._on_the_grid(self.goes[0])
        self.slow = [self._section(call) for call in range(self._last)]  # by section: the time that it eases off for
        waits = {call: self._stay(call) for call in range(1, self._last)}
        stations = [given.line.station[name] for name in self.train.route]
        self.waits_on_the_line = [wait for call, wait in waits.items() if not stations[call].has_loop]
        self.due = self.written_arrival(self._last)
        self.lost = cp.new_int_var(0, max(0, self.due.high - self.goes[0].low), "")  # beyond its least journey time
        cp.add(self.lost == self.due.time - self.goes[0].time - self._units(self.pattern.least))
        self.stays = {call: stay for call in range(self._last + 1) if (stay := self._track(call))}
        self.blocks = [block for other in (False, True) for block in self._blocks(other)]
        self.entries = self._entries()

    def _units(self, seconds: int) -> int:
        return -(-seconds // self._unit)

    def _duration(self, op: int) -> int:
        return self._units(int(self._layout.problem.duration[op]))

    def _may_stop(self, visit: Visit) -> Any:
        return self._cp.new_bool_var("") if visit.passes and visit.stopping else 0

    def _other_tracks(self) -> dict[int, Any]:
        """Only a single train can go round a closure, since those of a repeat are all alike."""
        detours = {call: visit.detour for call, visit in enumerate(self._visits) if visit.detour}
        usable = (each for each in dict.fromkeys(detours.values()) if each.lapses == NEVER or not self.pattern.period)
        taken = {detour: self._cp.new_bool_var("") for detour in usable}
        for call, made in ((call, made) for call, made in enumerate(self.pattern.pinned) if detours.get(call) in taken):
            self._cp.add(taken[detours[call]] == (made.line != self._layout.own_line(self._visits[call].blocks[0])))
        return {call: taken[detour] for call, detour in detours.items() if detour in taken}

    def _moments(self) -> tuple[list[Moment], list[list[Moment]], list[Moment]]:
        """Each call's arrival, the signals after it, and its departure. The first two at the origin are one."""
        steps: list[tuple[int, int, int]] = []  # each moment's least time after the one before, and its written bounds
        for call, (stop, visit) in enumerate(zip(self.train.stops, self._visits, strict=True)):
            blocks = [self._duration(op) for op in visit.blocks]
            steps.append(
                (self._duration(self._visits[call - 1].blocks[-1]) if call else 0, *self._arrival_bounds(call))
            )
            steps.append((self._units(stop.dwell), *self._departure_bounds(call)))
            steps += [(time, 0, NEVER) for time in blocks[:-1]]
        pinned = [(time // self._unit,) * 2 for time in self.pattern.pinned_times]
        moments = iter(Moment(self._variable(low, high), low, high) for low, high in pinned or self._windows(steps))
        comes, signals, goes = [], [], []
        for visit in self._visits:
            comes.append(next(moments))
            goes.append(next(moments))
            signals.append([next(moments) for _ in visit.blocks[1:]])
        self._cp.add(comes[0].time == goes[0].time if not self.train.start else comes[0].time <= goes[0].time)
        if not pinned:
            self._cp.add_max_equality(goes[-1].time, [comes[-1].time + steps[-1][0], steps[-1][1]])
        return comes, signals, goes

    def _variable(self, low: int, high: int) -> Any:
        """If the bounds cross, the model has no solution."""
        if low > high:
            self._cp.add_bool_or([])
        return self._cp.new_int_var(low, max(low, high), "")

    def _arrival_bounds(self, call: int) -> tuple[int, int]:
        if not call:
            appears = self.train.start and self._units(self.train.start.time)
            return (appears, appears) if appears is not None else self._departure_bounds(0)
        written = self.train.written[call][0] if call == self._last else self.train.stops[call].arrive
        return 0, NEVER if written is None else written // self._unit

    def _departure_bounds(self, call: int) -> tuple[int, int]:
        stop = self.train.stops[call]
        earliest = self._units(self.train.alone[0][1] if not call else stop.not_before)
        if stop.depart is None or call == self._last:
            return earliest, NEVER
        return earliest, earliest + (stop.ranges.depart or 0) // self._unit

    def _windows(self, steps: list[tuple[int, int, int]]) -> list[tuple[int, int]]:
        """Each moment's bounds, from its own and its neighbours'."""
        lows = [steps[0][1]]
        for least, low, _ in steps[1:]:
            lows.append(max(low, lows[-1] + least))
        written = max(high for _, _, high in steps if high < NEVER)
        alone = lows[-1] + steps[1][2] - steps[1][1]
        highs = [max(written, alone) + self._units(MOST_LOST)]
        for (least, _, _), (_, _, high) in pairwise(reversed(steps)):
            highs.append(min(high, highs[-1] - least))
        highs[0] = min(highs[0], max(lows[-1], highs[1] + steps[-1][0]))
        return list(zip(lows, reversed(highs), strict=True))

    def _cost(self, call: int, role: Role) -> Any:
        """What a stop there adds to a section, if the train makes one that it need not."""
        visit = self._visits[call]
        ops = (op for op in (*visit.stopping, *visit.departures) if self._layout.duty[op].role is role)
        margin = self._units(_ROUNDING) if self.train.task and role is Role.BRAKE and not self.pattern.kept else 0
        return (max(map(self._duration, ops), default=0) + margin) * self.stops[call]

    def _section(self, call: int) -> Any:
        visit, cp = self._visits[call], self._cp
        least = [self._duration(op) for op in visit.blocks]
        least[0] += self._cost(call, Role.ACCELERATE)
        least[-1] += self._cost(call + 1, Role.BRAKE)
        moments = [self.goes[call], *self.signals[call], self.comes[call + 1]]
        for (enters, leaves), time in zip(pairwise(moments), least, strict=True):
            cp.add(leaves.time - enters.time >= time)
        if visit.detour and call in self.other and not self._given.line.station[visit.station].halt:
            opens, lapses = self._units(visit.detour.opens), visit.detour.lapses // self._unit
            cp.add_linear_constraint(moments[0].time, opens, lapses).only_enforce_if(self.other[call])
        return moments[-1].time - moments[0].time - sum(least)

    def _stay(self, call: int) -> Any:
        """Returns how long it stands beyond its dwell."""
        stop, cp, stands = self.train.stops[call], self._cp, self.train.stands[call]
        wait = self.goes[call].time - self.comes[call].time - self._units(stop.dwell)
        cp.add(wait >= 0)
        too_long = self._overhangs(call) and not self.pattern.kept
        if not stands and (stop.must_pass or self._given.line.station[stop.station].halt or too_long):
            cp.add(wait + self.stops[call] == 0)
        elif self._visits[call].passes:
            cp.add(wait == 0).only_enforce_if(~self.stops[call])
        if stop.ranges.dwell is not None:  # running slower would only hide a longer stay
            cp.add(wait + self.slow[call - 1] <= stop.ranges.dwell // self._unit)
        if stop.arrive is not None:
            self.written_arrival(call)
        if stop.ranges.depart is not None or (stop.depart is None and not self.pattern.kept):
            is_written = stop.ranges.depart is not None or (stands and self.train.has_ranges)
            self._on_the_grid(self.goes[call], None if is_written else wait + self.slow[call - 1] + self.stops[call])
        return wait

    def _on_the_grid(self, moment: Moment, loss: Any = None) -> None:
        """A time is to be written. If a `loss` is given, it need not be where that is 0."""
        if (grid := self._given.grid // self._unit) > 1:
            steps = self._cp.new_int_var(moment.low // grid, max(moment.low, moment.high) // grid, "")
            rule = self._cp.add(moment.time == grid * steps)
            if loss is not None:
                rule.only_enforce_if(is_written := self._cp.new_bool_var(""))
                self._cp.add(loss == 0).only_enforce_if(~is_written)

    def written_arrival(self, call: int) -> Moment:
        """The time that the file is to have for an arrival. The train is there by then."""
        if call in self.arrivals:
            return self.arrivals[call]
        comes, play = self.comes[call], self.train.stops[call].ranges.arrive
        written, grid = self._arrival_bounds(call)[1], self._given.grid // self._unit
        if written < NEVER and play is None:
            found = Moment(written, written, written)
        elif self.pattern.kept:
            found = comes
        else:
            low = max(comes.low, written - play // self._unit) if play is not None else comes.low
            high = written if play is not None else comes.high + grid
            found = Moment(self._variable(low, high), low, high)
            self._cp.add(found.time >= comes.time)
            if call < self._last:
                self._cp.add(found.time <= self.goes[call].time)
            if play is None:
                self._cp.add(found.time < comes.time + grid)
            self._on_the_grid(found, None if self.train.has_ranges else found.time - comes.low)
        self.arrivals[call] = found
        return found

    def _overhangs(self, call: int) -> bool:
        """Is the train too long for every track that it may take there?"""
        return bool(self._given.line.station[self.train.route[call]].tracks) and not self._fitting(call)

    def _fitting(self, call: int) -> list[int]:
        visit = self._visits[call]
        lengths = self._given.line.station[visit.station].tracks or ()
        return [track for track in visit.stands if track and lengths[track - 1] >= self.train.length]

    def _track(self, call: int) -> Holding | None:
        visit = self._visits[call]
        tracks = self._fitting(call) or [track for track in visit.stands if track]
        if not tracks:
            return None
        chosen = {track: self._cp.new_bool_var("") for track in sorted(tracks, key=lambda each: each != visit.usual)}
        self._cp.add_exactly_one(chosen.values())
        return Holding(self, self._layout.tracks[visit.station][0], self.comes[call], self.goes[call], tracks=chosen)

    def _blocks(self, other: bool) -> list[Holding]:
        """On the train's own track of the line, or on the other one. It keeps a block through a halt."""
        found, last = list[Holding](), dict[Kind, Holding]()
        for call, visit in enumerate(self._visits[:-1]):
            if other and call not in self.other:
                last = {}
                continue
            when = (self.other[call] if other else ~self.other[call],) if call in self.other else ()
            moments = [self.goes[call], *self.signals[call], self.comes[call + 1]]
            if not call and self._is_in_its_block(0):
                moments[0] = self.comes[0]
            if self._overhangs(call + 1) or (call + 1 == self._last and self._is_in_its_block(call + 1)):
                moments[-1] = self.goes[call + 1]
            for n, op in enumerate(visit.other_blocks if other else visit.blocks):
                for resource, headway in self._layout.problem.network.uses[op]:
                    before = last.get(kind := self._layout.place[resource].kind)
                    if before and before.resource == resource and not n and self._is_in_its_block(call):
                        before.end = moments[n + 1]
                        continue
                    release = self._units(headway + self._given.buffer)
                    last[kind] = Holding(self, resource, moments[n], moments[n + 1], release, when, behind=before)
                    found.append(last[kind])
                    if before:
                        before.ahead, before.call = last[kind], None if n else call
        return found

    def _is_in_its_block(self, call: int) -> bool:
        return self._given.line.station[self.train.route[call]].halt

    def _entries(self) -> list[Holding]:
        stations = ((call, self._given.line.station[name]) for call, name in enumerate(self.train.route) if call)
        return [
            Holding(self, self._layout.entries[name], self.comes[call], self.comes[call], self._units(separation))
            for call, (name, _, _, separation, *_) in stations
            if separation
        ]

    def calls(self, solver: Any) -> list[Call]:
        """In seconds, from a solution."""

        def seconds(moment: Moment) -> int:
            return int(solver.value(moment.time)) * self._unit

        found = []
        for n, (name, hop) in enumerate(zip(self.train.route, (*self.train.hops, None), strict=True)):
            tracks = self.stays[n].tracks if n in self.stays else {}
            track = next((track for track, taken in tracks.items() if solver.value(taken)), None)
            call = Call(name, seconds(self.comes[n]), seconds(self.goes[n]), track)
            call.stopped = self.train.stands[n] or call.goes > call.comes or bool(solver.value(self.stops[n]))
            call.signals = tuple(map(seconds, self.signals[n]))
            if hop:
                is_other = n in self.other and solver.value(self.other[n])
                call.line = self._given.line.section[hop].own_track(hop[::-1] if is_other else hop)
            found.append(call)
        return found
