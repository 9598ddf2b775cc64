"""The times of one pattern's first train, and the constraints that hold for them with the line to itself."""

from itertools import accumulate, pairwise
from typing import Any

from ortools.sat.python import cp_model

from railsim.core.problem import NEVER
from railsim.planning.design.events import Event, Step, time_windows
from railsim.planning.design.patterns import MOST_LOST, DesignInput
from railsim.planning.design.works import Works
from railsim.railway.line import Station
from railsim.railway.roles import Role, Visit

_ROUNDING = 2  # seconds. Computed times may grow by so much when a stop becomes a planned one


class Timing:
    """Durations are those of the Layout's operations. Times are in the model's unit."""

    def __init__(self, cp: cp_model.CpModel, given: DesignInput, number: int, works: Works) -> None:
        self._cp = cp
        self.works = works
        self._given = given
        self._layout = given.layout
        self._unit = given.unit
        self._visits = given.layout.visits[number]
        self._last = len(self._visits) - 1
        self.pattern = given.patterns[number]
        self.train = self.pattern.train
        self.runs_as_written = not given.eases_anywhere and not self.pattern.pinned
        self.stops = [self._may_stop(visit) for visit in self._visits]  # by call: a literal, or 0 if it is no choice
        self.other_track = self._other_tracks()  # by call: a literal, where the section ahead has that choice
        self.comes: list[Event] = []  # by call
        self.goes: list[Event] = []
        self.signals: list[list[Event]] = []  # by call: those of the section ahead
        self._add_events()
        self._delays = list(works.delays(self.train))  # by call: what the moving of a new loop adds to the way there
        for call, earliest, latest in self.pattern.windows:
            cp.add_linear_constraint(self.goes[call].time, self._units(earliest), latest // self._unit)
        self.arrivals: dict[int, Event] = {}  # by call: those that are written
        if self.train.stops[0].ranges.depart is not None:
            self._keep_to_the_grid(self.goes[0], "leaves")
        self.pathing = [self._add_running(call) for call in range(self._last)]  # by section: the time that it loses
        waits = {call: self._add_stay(call) for call in range(1, self._last)}
        self.waits_on_the_line = [wait for call, wait in waits.items() if not self._station(call).has_loop]
        if not self.pattern.pinned:
            self._limit_pathing()
            self._limit_journey()
        self.due = self.written_arrival(self._last)
        self.lost = cp.new_int_var(
            min(0, self.pattern.added_time // self._unit), max(0, self.due.high - self.goes[0].low), self._name("loses")
        )
        cp.add(self.lost == self.due.time - self.goes[0].time - self._units(self.pattern.least))

    def _name(self, what: str) -> str:
        return f"{self.train.id} {what}"

    def _station(self, call: int) -> Station:
        return self._given.line.station[self.train.route[call]]

    def _units(self, seconds: int) -> int:
        """Return a duration in the model's unit, rounded up."""
        return -(-seconds // self._unit)

    def _duration(self, op: int) -> int:
        return self._units(int(self._layout.problem.duration[op]))

    # Choices

    def may_pass(self, call: int) -> bool:
        """Is passing a station a move of its own, and not just a stop of no time?"""
        return bool(self._visits[call].passes)

    def _may_stop(self, visit: Visit) -> Any:
        if visit.passes and visit.stopping:
            return self._cp.new_bool_var(self._name(f"stops at {visit.station}"))
        return 0

    def _other_tracks(self) -> dict[int, Any]:
        """Only a single train can go round a closure, since those of a repeat are all alike."""
        detours = {call: visit.detour for call, visit in enumerate(self._visits) if visit.detour}
        taken = {}
        for call, detour in detours.items():
            if detour not in taken and (detour.lapses == NEVER or not self.pattern.period):
                name = self._name(f"leaves {self.train.route[call]} by the other track")
                taken[detour] = self._cp.new_bool_var(name)
        literals = {call: taken[detour] for call, detour in detours.items() if detour in taken}
        for call, pinned in enumerate(self.pattern.pinned):
            if call in literals:
                self._cp.add(literals[call] == (pinned.line != self._layout.own_line(self._visits[call].blocks[0])))
        return literals

    # Events

    def _add_events(self) -> None:
        """Each call has an arrival, a departure and the signals after it. At the origin, the first two are one."""
        steps = self._steps()
        pinned = [(time // self._unit, time // self._unit) for time in self.pattern.pinned_times]
        along = accumulate(0 if pinned else step.least for step in steps)
        bounds = pinned or time_windows(steps, self._units(MOST_LOST))
        windows = ((*window, least) for window, least in zip(bounds, along, strict=True))
        for call, visit in enumerate(self._visits):
            play = self.works.play(self.train, call)
            self.comes.append(self._event(*next(windows), f"comes to {visit.station}", play))
            self.goes.append(self._event(*next(windows), f"leaves {visit.station}", play))
            signals = range(1, len(visit.blocks))
            self.signals.append([self._event(*next(windows), f"at signal {n} after {visit.station}") for n in signals])
        if self.train.start:
            self._cp.add(self.comes[0].time <= self.goes[0].time)
        else:
            self._cp.add(self.comes[0].time == self.goes[0].time)
        if not pinned:
            leaving = steps[-1]
            self._cp.add_max_equality(self.goes[-1].time, [self.comes[-1].time + leaving.least, leaving.earliest])

    def _steps(self) -> list[Step]:
        steps = []
        for call, (stop, visit) in enumerate(zip(self.train.stops, self._visits, strict=True)):
            last_block = self._duration(self._visits[call - 1].blocks[-1]) if call else 0
            steps.append(Step(last_block, *self._arrival_bounds(call)))
            steps.append(Step(self._units(stop.dwell), *self._departure_bounds(call)))
            steps += [Step(self._duration(op)) for op in visit.blocks[:-1]]
        return steps

    def _event(self, low: int, high: int, along: int, what: str, play: int = 0) -> Event:
        """If the bounds cross, the model has no solution."""
        if low > high:
            self._cp.add_bool_or([])
        low -= play
        high += play
        return Event(self._cp.new_int_var(low, max(low, high), self._name(what)), low, high, along, play)

    def _arrival_bounds(self, call: int) -> tuple[int, int]:
        if not call and self.train.start:
            appears = self._units(self.train.start.time)
            return appears, appears
        if not call:
            return self._departure_bounds(0)
        written = self.train.written[call][0] if call == self._last else self.train.stops[call].arrive
        return 0, NEVER if written is None else written // self._unit

    def _departure_bounds(self, call: int) -> tuple[int, int]:
        stop = self.train.stops[call]
        earliest = self._units(stop.not_before if call else self.train.alone[0][1])
        if stop.depart is None or call == self._last:
            return earliest, NEVER
        return earliest, earliest + (stop.ranges.depart or 0) // self._unit

    # Running and standing

    def _stop_cost(self, call: int, role: Role) -> Any:
        """Return what braking for a stop adds to a section, or starting from it, if the train need not make that."""
        visit = self._visits[call]
        ops = (op for op in (*visit.stopping, *visit.departures) if self._layout.duty[op].role is role)
        cost = max(map(self._duration, ops), default=0)
        if role is Role.BRAKE and self.train.task and not self.pattern.kept:
            cost += self._units(_ROUNDING)
        return cost * self.stops[call]

    def _add_running(self, call: int) -> Any:
        """Each block after a call takes at least its running time. Returns how much more they take together."""
        visit = self._visits[call]
        least: list[Any] = [self._duration(op) for op in visit.blocks]
        least[0] += self._stop_cost(call, Role.ACCELERATE) - self._delays[call]
        least[-1] += self._stop_cost(call + 1, Role.BRAKE) + self._delays[call + 1]
        events = [self.goes[call], *self.signals[call], self.comes[call + 1]]
        for (enters, leaves), time in zip(pairwise(events), least, strict=True):
            self._cp.add(leaves.time - enters.time >= time)
            if self.runs_as_written and leaves is not events[-1]:
                self._cp.add(leaves.time - enters.time == time)
        pathing = events[-1].time - events[0].time - sum(least)
        if self.runs_as_written:
            self._cp.add(pathing == 0).only_enforce_if(self._comes_at_full_speed(call + 1))
        if visit.detour and call in self.other_track and not self._station(call).halt:
            opens = self._units(visit.detour.opens)
            lapses = visit.detour.lapses // self._unit
            self._cp.add_linear_constraint(events[0].time, opens, lapses).only_enforce_if(self.other_track[call])
        return pathing

    def _comes_at_full_speed(self, call: int) -> Any:
        """Return a literal. A train eases off only for a timing point, and there only if a stop would cost it time."""
        if self.train.stands[call]:
            return True
        if self._station(call).halt or self.train.stops[call].must_pass:
            return False
        return self.stops[call] if self._visits[call].passes else True

    def _add_stay(self, call: int) -> Any:
        """The train stays at least its dwell, and longer only where it may. Returns how much longer."""
        cp = self._cp
        stop = self.train.stops[call]
        must_stop = self.train.stands[call]
        wait = self.goes[call].time - self.comes[call].time - self._units(stop.dwell)
        cp.add(wait >= 0)
        is_too_long = self.overhangs(call) and not self.pattern.kept
        if not must_stop and (stop.must_pass or self._station(call).halt or is_too_long):
            cp.add(wait + self.stops[call] == 0)
        elif self._visits[call].passes:
            cp.add(wait == 0).only_enforce_if(~self.stops[call])
        if not must_stop and (is_a_loop := self.works.if_a_loop(stop.station)):
            cp.add(wait + self.stops[call] == 0).only_enforce_if(~is_a_loop[0])
        if stop.ranges.dwell is not None:  # running slower would only hide a longer stay
            cp.add(wait + self.pathing[call - 1] <= stop.ranges.dwell // self._unit)
        if self.pattern.kept and self.runs_as_written:
            cp.add(self.stops[call] == 0)
            if stop.depart is None:
                cp.add(wait + self.pathing[call - 1] == 0)
        if stop.arrive is not None:
            self.written_arrival(call)
        what = f"leaves {stop.station}"
        is_open = stop.depart is None and not self.pattern.kept
        needs_a_time = (must_stop and self.train.has_ranges) or self._earliness(call)
        if stop.ranges.depart is not None or (is_open and needs_a_time):
            self._keep_to_the_grid(self.goes[call], what)
        elif is_open:
            self._keep_to_the_grid(self.goes[call], what, loss=wait + self.pathing[call - 1] + self.stops[call])
        return wait

    def _limit_pathing(self) -> None:
        """Before a station that it passes at speed, the train loses at most its `pathing`.

        It may lose more to keep a timing point that the file has already, but not for one that is yet to be written.
        """
        if self.train.pathing is None:
            return
        allowance = self.train.pathing // self._unit
        lost: Any = 0
        for call in range(1, self._last):
            lost += self.pathing[call - 1]
            if self._station(call).halt and not self.train.stands[call]:
                continue
            if self.may_pass(call) and any(self.train.stop_costs(call)):
                unless = [self.stops[call]] if self._visits[call].stopping else []
                if timed := self.train.stops[call].not_before:
                    unless.append(self._cp.new_bool_var(self._name(f"keeps its time at {self.train.route[call]}")))
                    self._cp.add(self.comes[call].time <= self._units(timed) + allowance).only_enforce_if(unless[-1])
                when = [*(~literal for literal in unless), *self.works.if_a_loop(self.train.route[call])]
                self._cp.add(lost <= allowance).only_enforce_if(when)
            lost = 0 if self.train.stands[call] else self.works.carried_past(self.train.route[call], lost)

    def _limit_journey(self) -> None:
        """It arrives within its `max_journey`, unless it could not even with the line to itself."""
        if (longest := self.pattern.longest_journey) is not None:
            leaves = self.goes[0].time if self.train.stops[0].ranges.depart else self.train.depart // self._unit
            self._cp.add(self.comes[-1].time - leaves <= longest // self._unit)

    # Written times

    def _keep_to_the_grid(self, event: Event, what: str, loss: Any = None) -> None:
        """A time that is written is a multiple of the grid. If a `loss` is given, none is written where that is 0."""
        grid = self._given.grid // self._unit
        if grid == 1:
            return
        high = max(event.low, event.high)
        steps = self._cp.new_int_var(event.low // grid, high // grid, self._name(f"{what}, in steps of the grid"))
        on_the_grid = self._cp.add(event.time == grid * steps)
        if loss is not None:
            is_written = self._cp.new_bool_var(self._name(f"{what} at a written time"))
            on_the_grid.only_enforce_if(is_written)
            self._cp.add(loss == 0).only_enforce_if(~is_written)

    def written_arrival(self, call: int) -> Event:
        """Return the time that the file is to have for an arrival. The train is there by then."""
        if call not in self.arrivals:
            _, written = self._arrival_bounds(call)
            width = self.train.stops[call].ranges.arrive
            if written < NEVER and width is None:
                self.arrivals[call] = Event.fixed(written)
            elif self.pattern.kept:
                self.arrivals[call] = self.comes[call]
            else:
                self.arrivals[call] = self._chosen_arrival(call, written, width)
        return self.arrivals[call]

    def _chosen_arrival(self, call: int, latest: int, width: int | None) -> Event:
        """It lies in the file's range of this `width`, or without one at the first point of the grid that will do."""
        comes = self.comes[call]
        grid = self._given.grid // self._unit
        what = f"is due at {self.train.route[call]}"
        if width is None:
            due = self._event(comes.low, comes.high + grid, comes.along, what)
        else:
            due = self._event(max(comes.low, latest - width // self._unit), latest, comes.along, what)
        self._cp.add(due.time >= comes.time)
        if call < self._last:
            self._cp.add(due.time <= self.goes[call].time)
        if width is None:
            self._cp.add(due.time < comes.time + grid)
        self._keep_to_the_grid(due, what, loss=None if self.train.has_ranges else due.time - comes.low)
        return due

    # Slow orders and long trains

    def _earliness(self, call: int) -> int:
        """Return by how much a train that meets no slow order comes early. A written departure then holds it."""
        return self._units(self.pattern.quicker_before(call))

    def overhangs(self, call: int) -> bool:
        """Is the train too long for every track that it may take there?"""
        return bool(self._station(call).tracks) and not self._fitting_tracks(call)

    def _fitting_tracks(self, call: int) -> list[int]:
        lengths = self._station(call).tracks or ()
        return [track for track in self._visits[call].stands if track and lengths[track - 1] >= self.train.length]
