"""The CP-SAT model of a repeating timetable.

It is a periodic event scheduling problem (Serafini and Ukovich 1989), with a choice of tracks and of stops. Services
may have different periods, and may begin, pause and end. Only the first train of each pattern has variables.

- `timing.py`: from one event of a train to the next lies at least the running time or the dwell.
- `course.py`: between two events it holds a block, or one of a station's tracks.
- `vehicles.py`: a vehicle leaves again after its turnround, and before a whole period more has passed.
  Portions share a track, and duties tie single trains.
- `separation.py`: of two holdings of one resource, one ends before the other starts, in every period.
  `in_turn.py` lets trains share the tracks of a terminus, and `implied.py` adds what helps the solver.
- `after.py` and `waits.py`: an entry leaves so long after another, and stands nowhere longer than its `max_wait`.
- `works.py`: where works are to be chosen, a train can use only what is built.
- Here: a connection's train leaves within its range after the feeder, `least ≤ d + s − a ≤ longest`, where `s` is
  the offset between some two of their trains.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.design.after import Afters
from railsim.planning.design.course import Course
from railsim.planning.design.parts import Part, Parts
from railsim.planning.design.patterns import DesignInput, PatternConnection
from railsim.planning.design.separation import Separation
from railsim.planning.design.shifts import Shifts
from railsim.planning.design.vehicles import Vehicles
from railsim.planning.design.waits import limit_waits
from railsim.planning.design.works import Works


class Model:
    """All constraints but those that are `left_out`, and no objective. Times are in the input's `unit`."""

    def __init__(self, given: DesignInput, left_out: Container[Part] = ()) -> None:
        self.cp = cp_model.CpModel()
        self.given = given
        self.parts = Parts(given, left_out)
        self.works = Works(self.cp, given)
        self.courses = {
            pattern.id: Course(self.cp, given, number, self.works)
            for number, pattern in enumerate(given.patterns)
            if self.parts.include(Part("service", pattern.id))
        }
        self._vehicles = Vehicles(self.cp, given, self.courses, self.parts)
        separation = Separation(self.cp, given, self.courses, self.parts, self._vehicles, self.works)
        # Who goes first is decided before the times, and first where the choice is narrowest.
        self.cp.add_decision_strategy(separation.orders, cp_model.CHOOSE_MIN_DOMAIN_SIZE, cp_model.SELECT_LOWER_HALF)
        self._is_cyclic = self._vehicles.is_cyclic and separation.is_cyclic  # nothing depends on when the day begins
        for connection in given.connections:
            self._add_connection(connection)
        self.afters = Afters(self.cp, given, self.courses, self.parts)
        self._is_cyclic &= self.afters.is_cyclic
        for name, course in self.courses.items():
            if course.pattern.max_wait is not None and self.parts.include(Part("max_wait", name)):
                limit_waits(self.cp, given, course, course.pattern.max_wait)
        self._break_track_symmetry()
        self._break_time_symmetry()

    def vehicles(self, names: Iterable[str] | None = None) -> Any:
        """Return the number of vehicles of all patterns, or of some whose vehicles work no others."""
        return sum(self._vehicles.count[name] for name in names or self.courses)

    def lost(self, names: Iterable[str] | None = None) -> Any:
        """Return the journey times beyond the least ones, by weight, over all trains of all patterns or of some."""
        courses = (self.courses[name] for name in names or self.courses)
        return sum(course.lost * course.train.weight * course.pattern.count for course in courses)

    def most_lost(self) -> int:
        """Return a bound on `lost`."""
        courses = self.courses.values()
        return int(sum(course.lost.domain.max() * course.train.weight * course.pattern.count for course in courses))

    def stands(self) -> list[Any]:
        """Return how long each portion stands where its train divides or couples."""
        return self._vehicles.stands

    def take_tracks_in_turn(self, stations: Container[Part]) -> None:
        """At these stations, which are left out, a repeat still cannot need more tracks than there are."""
        for course in self.courses.values():
            for stay in course.stays.values():
                if course.pattern.period and self.parts.of_resource[stay.resource] in stations:
                    longest = len(stay.tracks) * course.pattern.period // self.given.unit
                    self.cp.add(stay.end.time - stay.start.time <= longest)

    def _add_connection(self, connection: PatternConnection) -> None:
        feeder = self.courses.get(connection.feeder.id)
        fed = self.courses.get(connection.fed.id)
        if not feeder or not fed or not self.parts.include(Part("connection", connection)):
            return
        unit = self.given.unit
        arrives = feeder.written_arrival(connection.arrival)
        leaves = fed.goes[connection.departure]
        least = connection.least // unit
        low = arrives.low + least - leaves.high
        if connection.longest is None:
            high = max(low, connection.fed_offsets[-1] // unit)
        else:
            high = arrives.high + connection.longest // unit - leaves.low
        shifts = Shifts(connection.feeder_offsets, connection.fed_offsets, unit, (low, high))
        any_later_train_will_do = connection.longest is None and len(connection.fed_offsets) > 1
        if not shifts.is_cyclic and not any_later_train_will_do:
            self._is_cyclic = False
        offsets = cp_model.Domain.from_values(shifts.inside or [low - 1])  # with the latter, there is no solution
        offset = self.cp.new_int_var_from_domain(offsets, f"offset from {feeder.train.id} to {fed.train.id}")
        self.cp.add(leaves.time + offset - arrives.time >= least)
        if connection.longest is None:
            return
        self.cp.add(leaves.time + offset - arrives.time <= connection.longest // unit)
        if feeder.runs_as_written and feeder.train.written[connection.arrival][0] is None:  # it will be rounded up
            self.cp.add(leaves.time + offset - feeder.comes[connection.arrival].time <= connection.longest // unit)

    def _break_track_symmetry(self) -> None:
        """Where a station's tracks are all alike, the nth stay there takes one of the first n."""
        layout = self.given.layout
        with_closures = {layout.place[closure.resource].where for closure in layout.problem.closures}
        by_station = defaultdict(list)
        for course in self.courses.values():
            for stay in course.stays.values():
                by_station[layout.place[stay.resource].where].append(stay)
        for station, stays in by_station.items():
            tracks = list(stays[0].tracks)
            needing = (track for stay in stays for track, literals in stay.needs.items() if literals)
            are_alike = all(self.works.is_new(station.name, track) for track in needing)
            if station not in with_closures and are_alike and all(stay.tracks.keys() == set(tracks) for stay in stays):
                tracks.sort(key=lambda track: self.works.is_new(station.name, track))
                for number, stay in enumerate(stays, 1):
                    self.cp.add_bool_and([~stay.tracks[track] for track in tracks[number:]])

    def _break_time_symmetry(self) -> None:
        """If nothing is tied to the clock, all times can be moved together, and each pattern by its period.

        So each pattern leaves in the first period of its range, and the rarest at the first point of the grid.
        One with `after` is left to follow its leader, and a leader is the first choice for that point.
        """
        if not self._is_cyclic or not self.courses or not all(map(self._is_free, self.courses.values())):
            return
        unit = self.given.unit
        periods = {name: self.afters.period(name) for name in self.courses if not self.afters.follows(name)}
        for name, period in periods.items():
            self.cp.add(self.courses[name].goes[0].time < self.courses[name].goes[0].low + period // unit)
        rarest = self.courses[max(periods, key=lambda name: (self.afters.leads(name), periods[name]))]
        self.cp.add(rarest.goes[0].time < rarest.goes[0].low + self.given.grid // unit)

    def _is_free(self, course: Course) -> bool:
        """May it leave at any point of the grid in a whole period, and has it no other written time?"""
        period = course.pattern.period
        origin, *stops = course.train.stops
        if not period or period % self.given.grid or course.train.arrive is not None:
            return False
        has_other_times = any(stop.depart is not None or stop.arrive is not None for stop in stops)
        return not has_other_times and (origin.ranges.depart or 0) >= self.afters.period(course.pattern.id) - 1
