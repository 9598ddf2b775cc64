"""A line with its trains, closures and connections: all that the rules of the line are applied to."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.railway.clock import Notation
from railsim.railway.formations import Formations, NamedDuty, unbroken_duties, without_broken_formations
from railsim.railway.line import Hop, Section, Station
from railsim.railway.period import guessed_period, service_days
from railsim.railway.trains import Train
from railsim.railway.works import ClosedLine, ClosedTrack, TrackWork, unbroken

USUAL_WAIT = 300  # seconds that a train waits for its feeder at most, unless its connection says otherwise


class Connection(NamedTuple):
    """`train` does not leave a station until `change` after `feeder` has arrived, but waits for at most `wait`."""

    feeder: str
    train: str
    at: str
    change: int
    wait: int | None = USUAL_WAIT  # from its planned departure. None is for as long as it takes
    longest: int | None = None  # the most that the change may take in a timetable that is designed
    feeder_call: int = 1  # which of the feeder's arrivals at the station, counted from 1
    train_call: int = 1  # which of the train's departures from it


class Railway:
    """The parts of a Scenario, and the ways to look them up.

    The Layout and the compiler stand on this class, and the Scenario stands on them. A connection goes with either
    of its trains.
    """

    name: str
    stations: tuple[Station, ...]
    sections: tuple[Section, ...]
    trains: tuple[Train, ...]
    closures: tuple[TrackWork, ...]
    closed_tracks: tuple[ClosedTrack, ...]
    closed_lines: tuple[ClosedLine, ...]
    connections: tuple[Connection, ...]
    notation: Notation
    dispatch: str | None
    duties: tuple[NamedDuty, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "closures", unbroken(self.closures))
        object.__setattr__(self, "closed_tracks", unbroken(self.closed_tracks))
        object.__setattr__(self, "closed_lines", unbroken(self.closed_lines))
        has_sides = any(station.sides for station in self.stations)
        if has_sides or any(stop.same_side for train in self.trains for stop in train.stops):
            object.__setattr__(self, "trains", tuple(map(self._with_reversals, self.trains)))
        if any(train.portions or train.formed_by for train in self.trains):
            object.__setattr__(self, "trains", without_broken_formations(self.trains))
        if self.duties:
            object.__setattr__(self, "duties", tuple(unbroken_duties(self.duties, self.trains)))
        ids = {train.id for train in self.trains} if self.connections else set()
        object.__setattr__(
            self, "connections", tuple(c for c in self.connections if c.feeder in ids and c.train in ids)
        )

    def _with_reversals(self, train: Train) -> Train:
        """A train that was made or cut in code reverses where the stations' `sides` say, as one from a file does."""
        stops = list(train.stops)
        for call, stop in enumerate(train.stops):
            if not stop.same_side and not self.station[stop.station].sides:
                continue
            around = set(train.route[call - 1 : call + 2 : 2]) if call else set()
            same_side = len(around) == 2 and self.station[stop.station].turns_back(*around)
            if same_side and not stop.same_side:
                stops[call] = stop._replace(same_side=True, listed=False, must_pass=False, passes=False)
            elif stop.same_side and not same_side:
                stops[call] = stop._replace(same_side=False)
        return train if tuple(stops) == train.stops else replace(train, stops=tuple(stops))

    @cached_property
    def closed_ways(self) -> list[tuple[Hop, int, int]]:
        """Each time that the track of one direction of a section is closed."""
        both = [(hop, start, end) for section, start, end in self.closures for hop in section.hops]
        return both + [(section.hops[track - 1], start, end) for section, track, start, end in self.closed_lines]

    @cached_property
    def period(self) -> int:
        """The days after which the timetable repeats."""
        return self.notation.period or guessed_period(self.trains, self.notation.first_day is not None)

    @cached_property
    def service_day(self) -> dict[str, int]:
        """The day that each train belongs to, counted from 0, by its id."""
        return service_days(self.trains, self.period)

    def is_of_the_period(self, train: Train) -> bool:
        """Is it this timetable's own? One of the day before or after is only there since it shares the line."""
        return 0 <= self.service_day[train.id] < self.period

    def calls_of(self, connection: Connection) -> tuple[int, int]:
        """The feeder's, and the other train's."""
        arrivals = self.train[connection.feeder].arrivals_at(connection.at)
        departures = self.train[connection.train].departures_from(connection.at)
        return arrivals[connection.feeder_call - 1], departures[connection.train_call - 1]

    @cached_property
    def station(self) -> dict[str, Station]:
        """By name."""
        return {station.name: station for station in self.stations}

    @cached_property
    def station_number(self) -> dict[str, int]:
        """Each station's place in the list."""
        return {station.name: n for n, station in enumerate(self.stations)}

    @cached_property
    def section(self) -> dict[Hop, Section]:
        """The section between two stations, named in either order."""
        return {hop: section for section in self.sections for hop in section.hops}

    def sections_to_run_out(self, train: Train) -> int:
        """For a train that starts in a section or at a halt: the sections up to its next station with signals."""
        if not train.start or not (train.start.in_section or self.station[train.route[0]].halt):
            return 0
        return next((n for n, name in enumerate(train.route) if n and not self.station[name].halt), len(train.run))

    @cached_property
    def train(self) -> dict[str, Train]:
        """By id."""
        return {train.id: train for train in self.trains}

    @cached_property
    def formations(self) -> Formations:
        """Its trains' portions, its duties' links, and each unit's day."""
        return Formations(self.trains, self.duties)

    def _on_one_track(self, train: Train, call: int) -> list[tuple[Train, int]]:
        """Return a train's call, and those of the trains that share its track: its vehicle's next, and any portions."""
        return [(train, call), *(self.formations.on_track_of(train) if train.next and call == len(train.run) else ())]

    def fixed_track(self, train: Train, call: int) -> int | None:
        """The track that a train must take. A vehicle that stays must come to the one that it is to leave from."""
        if train.start and not call and train.start.track:
            return train.start.track
        if call < len(train.run):
            return train.stops[call].track
        return next(filter(None, (each.stops[n].track for each, n in self._on_one_track(train, call))), None)

    def usable_tracks(self, train: Train, call: int) -> list[int]:
        """Return the tracks that a train may take at a call, counted from 1, whatever their lengths for it.

        A vehicle that stays needs one that suits its next train too. Portions that come after it fit, if any can.
        """
        station = self.station[train.route[call]]
        sharing = self._on_one_track(train, call)
        neighbours = [name for each, n in sharing for name in each.route[max(n - 1, 0) : n + 2]]
        needs_platform = any(each.needs_platform(n) for each, n in sharing)
        fixed = self.fixed_track(train, call)
        tracks = [track for track in station.usable_tracks(neighbours, needs_platform) if fixed in (None, track)]
        if longest := max((each.length for each, n in sharing[1:] if n), default=0):
            return [track for track in tracks if (station.tracks or ())[track - 1] >= longest] or tracks
        return tracks

    def longest_track(self, train: Train, call: int) -> float:
        """Return the length of the longest track that a train may take at a call, in metres."""
        lengths = self.station[train.route[call]].tracks
        if not lengths:
            return math.inf
        return max((lengths[track - 1] for track in self.usable_tracks(train, call)), default=0)

    @cached_property
    def vehicles(self) -> list[list[int]]:
        """For each vehicle, the indices of the trains that it works, in order. A train on its own has one too."""
        number, follow = {train.id: n for n, train in enumerate(self.trains)}, {train.next for train in self.trains}
        days = [[n] for n, train in enumerate(self.trains) if train.id not in follow]
        for day in days:
            while (name := self.trains[day[-1]].next) in number and len(day) <= len(number):
                day.append(number[name or ""])
        if sum(map(len, days)) != len(self.trains) or not follow <= {None, *number}:
            raise InputError("each `next` must name another train, once, and they must form no circle.")
        return days

    @cached_property
    def vehicle_of(self) -> dict[str, int]:
        """By train id: an index into `vehicles`."""
        return {self.trains[n].id: vehicle for vehicle, day in enumerate(self.vehicles) for n in day}
