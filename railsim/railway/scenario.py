"""A network and its trains, in the railway's words. Times are whole seconds, lengths metres."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

from railsim.core.errors import InputError, suggestion
from railsim.railway.brief import NO_PLAY, Brief, Play
from railsim.railway.clock import Notation
from railsim.railway.delays import Disturbance
from railsim.railway.globe import Location

if TYPE_CHECKING:
    from railsim.core.problem import Problem
    from railsim.railway.layout import Layout
    from railsim.railway.physics.drive import Task

Hop = tuple[str, str]  # a section in one direction: the stations that a train comes from and goes to
_NUMBERED = r"(-(Mon|Tue|Wed|Thu|Fri|Sat|Sun|day[0-9]+))?(-[0-9]+)?"  # what `days` and `repeat` add to an id


def any_length(count: int) -> tuple[float, ...]:
    """That many tracks that fit every train."""
    return (math.inf,) * count


class Station(NamedTuple):
    """A place where trains may stop, and meet if it has the tracks. Lengths are in metres, times in seconds."""

    name: str
    km: float | None = None
    tracks: tuple[float, ...] | None = None  # usable lengths; None holds any number of trains
    separation: int = 0  # the least time between two arrivals
    halt: bool = False  # it has no signals and no tracks of its own: a train there holds the block
    prefer: tuple[tuple[str, int], ...] = ()  # a neighbouring station, and the track for trains that go on to it
    location: Location | None = None

    @property
    def has_loop(self) -> bool:
        """Can two trains be here at once?"""
        return not self.halt and (self.tracks is None or len(self.tracks) > 1)


class Section(NamedTuple):
    """The line between two neighbouring stations."""

    ends: tuple[str, str]
    double: bool = False
    headway: int = 0
    km: float | None = None  # its length
    blocks: tuple[float, ...] = (1.0,)  # their lengths from the first end on, in any unit
    run_delays: bool = True  # random ones strike here. Not so where it is a part of a section that has them
    reversible: bool = False  # on double track: a train may take either track

    @property
    def name(self) -> str:
        """`Alder–Birch`."""
        return "–".join(self.ends)

    @property
    def hops(self) -> tuple[Hop, Hop]:
        """Both directions."""
        return self.ends, (self.ends[1], self.ends[0])

    def own_track(self, hop: Hop) -> int | None:
        """On double track: 1 for trains from its first end, and 2 for those from the other."""
        return self.hops.index(hop) + 1 if self.double else None

    def signals(self, hop: Hop) -> tuple[Fraction, ...]:
        """How far along the section each signal stands, as a share, in the order of travel."""
        return _shares(self.blocks if hop == self.ends else self.blocks[::-1])


@lru_cache(maxsize=1024)
def _shares(lengths: tuple[float, ...]) -> tuple[Fraction, ...]:
    """Exact in the decimals as they were typed, since times are rounded down from these."""
    *reached, total = accumulate(Fraction(str(length)) for length in lengths)
    return tuple(length / total for length in reached)


class Stop(NamedTuple):
    """What the timetable asks of a train at one station of its route."""

    station: str
    dwell: int = 0
    depart: int | None = None  # the earliest departure
    arrive: int | None = None  # only reported
    passes: bool = False  # the times are those of a timing point, where the train need not stop
    listed: bool = False  # the train must stop, though it has neither a dwell nor a time
    must_pass: bool = False  # no plan may stop the train here
    track: int | None = None  # the one that it must take, counted from 1
    public: bool = True  # passengers may get on and off, if it stops
    play: Play = NO_PLAY  # at the destination, `arrive` is that of the train's own planned arrival

    @property
    def not_before(self) -> int:
        """The earliest departure, which is 0 if none is written."""
        return self.depart or 0

    @property
    def timed(self) -> bool:
        """Is there a dwell or a time?"""
        return bool(self.dwell) or self.depart is not None or self.arrive is not None


class Start(NamedTuple):
    """The train is already on the line at `time`: in its first section, or at its first station."""

    time: int
    in_section: bool = False
    track: int | None = None  # counted from 1
    done: int = 0  # in a section: the running time that lies behind it. The train's `run` has what is left


@dataclass(frozen=True)
class Train:
    """One run from an origin to a destination. Times are in seconds, from midnight of the first day."""

    id: str
    stops: tuple[Stop, ...]  # one for each station of the route; the first has the planned departure
    run: tuple[int, ...]  # for each section: the time at speed
    arrive: int | None = None
    weight: int = 1
    length: float = 0
    category: str = ""
    color: str | None = None
    start: Start | None = None
    delays: Disturbance = field(default_factory=Disturbance)
    accelerate: tuple[int, ...] = ()  # for each section: what a stop before it adds. Empty if that is nothing
    brake: tuple[int, ...] = ()  # likewise for a stop after it
    next: str | None = None  # the id of the train that its vehicle works afterwards
    turnround: int = 0
    siding: bool = False  # the vehicle gives up its track in between
    public: bool = True  # it is in the passengers' timetable
    task: "Task | None" = field(default=None, compare=False, repr=False)  # what its times were computed from
    entry: str = field(default="", compare=False, repr=False)  # the id of the file's entry, if that makes several
    unslowed: "Train | None" = field(default=None, compare=False, repr=False)  # as it would be without slow orders

    @cached_property
    def route(self) -> tuple[str, ...]:
        """Its stations, in order."""
        return tuple(stop.station for stop in self.stops)

    @cached_property
    def hops(self) -> tuple[Hop, ...]:
        """The ends of each section of its route, in the direction of travel."""
        return tuple(pairwise(self.route))

    @property
    def depart(self) -> int:
        """The planned departure from its origin."""
        return self.stops[0].not_before

    @property
    def has_ranges(self) -> bool:
        """Is any of its times left for `design` to choose?"""
        return any(stop.play != NO_PLAY for stop in self.stops)

    def later(self, seconds: int) -> "Train":
        """The train with its departure, and all the written times that follow, so much later."""

        def moved(time: int | None) -> int | None:
            return None if time is None else time + seconds

        stops = tuple(stop._replace(depart=moved(stop.depart), arrive=moved(stop.arrive)) for stop in self.stops)
        return replace(self, stops=stops, arrive=moved(self.arrive))

    @property
    def keeps_track(self) -> bool:
        """Does its vehicle stay where it ends, until the next train leaves?"""
        return bool(self.next) and not self.siding

    @property
    def turn(self) -> int:
        """The least time from its arrival until its vehicle's next train leaves."""
        return max(self.turnround, self.stops[-1].dwell)

    @cached_property
    def stands(self) -> tuple[bool, ...]:
        """For each call, whether the train must stop: at both ends, where it reverses, and at a planned stop."""
        sides = zip(self.route, self.stops[1:], self.route[2:], strict=False)
        between = (before == after or stop.listed or (stop.timed and not stop.passes) for before, stop, after in sides)
        return not (self.start and self.start.in_section), *between, True

    @property
    def public_calls(self) -> list[int]:
        """Those at which it must stop, and passengers may get on and off."""
        return [n for n, stop in enumerate(self.stops) if self.stands[n] and stop.public]

    @property
    def pays_to_stop(self) -> bool:
        """Does a stop cost it time for braking or for starting?"""
        return bool(self.accelerate or self.brake)

    def stop_costs(self, call: int) -> tuple[int, int]:
        """What a stop at this call adds to the section before it, and to the one after it."""
        brake = self.brake[call - 1] if self.brake and call else 0
        return brake, self.accelerate[call] if call < len(self.accelerate) else 0

    def planned_costs(self, section: int) -> tuple[int, int]:
        """What the stops that the train must make add to the start of a section, and to its end."""
        if not self.pays_to_stop:
            return 0, 0
        accelerate, brake = self.stop_costs(section)[1], self.stop_costs(section + 1)[0]
        return accelerate if self.stands[section] else 0, brake if self.stands[section + 1] else 0

    @cached_property
    def least(self) -> tuple[int, ...]:
        """For each section, the least time with the stops that the train must make."""
        return tuple(time + sum(self.planned_costs(n)) for n, time in enumerate(self.run))

    @cached_property
    def alone(self) -> list[tuple[int, int]]:
        """Arrival and departure at each station, with the line to itself. It eases off for a timing point."""
        times: list[tuple[int, int]] = []
        arrive = self.start.time if self.start else self.depart
        for call, (stop, running) in enumerate(zip(self.stops, (*self.least, 0), strict=True)):
            depart = max(arrive + stop.dwell, stop.not_before)
            eases = stop.passes and not self.stands[call] and (any(self.stop_costs(call)) or stop.must_pass)
            times.append((depart if eases else arrive, depart))
            arrive = depart + running
        return times

    @property
    def due(self) -> int:
        """The planned arrival at the destination."""
        return self.alone[-1][0] if self.arrive is None else self.arrive

    @cached_property
    def written(self) -> list[tuple[int | None, int | None]]:
        """Arrival and departure at each station, where the file gives them. Only these are shown as planned."""
        last = self.stops[-1]
        on_the_way = ((s.depart if s.passes and s.arrive is None else s.arrive, s.depart) for s in self.stops[:-1])
        return [*on_the_way, (last.arrive if self.arrive is None else self.arrive, last.depart)]

    @cached_property
    def planned(self) -> list[tuple[int, int]]:
        """Arrival and departure at each station as written. Between written times, any margin is spread evenly.

        Where the next written time cannot be made, the times before it are those that would make it.
        """
        times = [time for pair in (*self.written[:-1], (self.due, None)) for time in pair]
        least = list(
            accumulate(x for stop, run in zip(self.stops, (*self.least, 0), strict=True) for x in (stop.dwell, run))
        )
        least = [0, *least[:-1]]
        times[0] = times[1] = self.depart
        for first, last in pairwise(n for n, time in enumerate(times[:]) if time is not None):
            end, need = times[last] or 0, least[last] - least[first]
            stretch = max(1.0, (end - (times[first] or 0)) / need) if need and last % 2 == 0 else 1.0
            for n in range(first + 1, last):
                times[n] = end - round((least[last] - least[n]) * stretch)
                if last % 2:  # a departure: the margin is spent standing there
                    times[n] = min(times[n] or 0, (times[first] or 0) + least[n] - least[first])
        times[-1] = self.due + self.stops[-1].dwell
        return [
            (max(0, arrive or 0), max(0, depart or 0)) for arrive, depart in zip(times[::2], times[1::2], strict=True)
        ]


def with_times(
    train: Train, stops: Sequence[Stop], run: Sequence[int], accelerate: Sequence[int], brake: Sequence[int]
) -> Train:
    """The train with other stops, and the times for those."""
    starting, stopping = (tuple(costs) if any(costs) else () for costs in (accelerate, brake))
    return replace(train, stops=tuple(stops), run=tuple(run), accelerate=starting, brake=stopping, task=None)


class TrackWork(NamedTuple):
    """A closure of a section, in both directions."""

    section: Section
    start: int
    end: int


class ClosedTrack(NamedTuple):
    """A closure of one track of a station."""

    station: str
    track: int  # counted from 1
    start: int
    end: int


class ClosedLine(NamedTuple):
    """A closure of one track of a double section."""

    section: Section
    track: int  # 1 or 2
    start: int
    end: int


class SlowOrder(NamedTuple):
    """A limit for the trains that are planned to enter a section in a span of time. Their times include it."""

    section: Section
    speed: float  # km/h
    part: tuple[float, float]  # where it begins and ends, as shares of the section from its first end
    track: int | None  # on double track, it may be for one direction only
    start: int
    end: int


class Connection(NamedTuple):
    """`train` does not leave a station until `change` after `feeder` has arrived, but waits for at most `wait`."""

    feeder: str
    train: str
    at: str
    change: int
    wait: int | None = 300  # from its planned departure. None is for as long as it takes
    longest: int | None = None  # the most that the change may take in a timetable that is designed


class TrainMaker(Protocol):
    """Makes further trains, as a scenario's file would give them. Raises InputError where it could not."""

    def __call__(self, category: str, origin: str, to: str) -> Train:
        """One of a class, by the shortest route."""

    def timed_anew(self, sketch: Train, mirrored: bool) -> Train:
        """The train of the sketch's id on the sketch's route, which is a part of its own, or that `mirrored`."""


_Work = TypeVar("_Work", TrackWork, ClosedTrack, ClosedLine)


def _unbroken(works: Sequence[_Work]) -> tuple[_Work, ...]:
    """Closures of one place that touch or overlap become one, so that no train slips through between them."""
    found: dict[int, _Work] = {}
    last: dict[object, int] = {}  # by place: the key of its latest closure
    for n, work in sorted(enumerate(works), key=lambda each: each[1].start):
        before = found.get(last.get(work[:-2], -1))
        if before and work.start <= before.end:
            found[last[work[:-2]]] = before._replace(end=max(before.end, work.end))
        else:
            found[n], last[work[:-2]] = work, n
    return tuple(found[n] for n in sorted(found))


@dataclass(frozen=True)
class Scenario:
    """A network, its trains, and its closures. It is valid once a reader has built it.

    A connection goes with either of its trains.
    """

    name: str
    stations: tuple[Station, ...]
    sections: tuple[Section, ...]
    trains: tuple[Train, ...]
    closures: tuple[TrackWork, ...] = ()
    files: tuple[str, ...] = field(default=(), compare=False, repr=False)  # those of stock and profiles that it names
    make_train: TrainMaker | None = field(default=None, compare=False, repr=False)  # if it was read from a file
    closed_tracks: tuple[ClosedTrack, ...] = ()
    notation: Notation = field(default=Notation(), compare=False)
    closed_lines: tuple[ClosedLine, ...] = ()
    slow_orders: tuple[SlowOrder, ...] = field(default=(), compare=False)
    connections: tuple[Connection, ...] = ()
    brief: Brief | None = field(default=None, compare=False, repr=False)  # if it was read from a file with ranges

    def __repr__(self) -> str:
        return f"Scenario({self.name!r}, stations={len(self.stations)}, trains={len(self.trains)})"

    def __post_init__(self) -> None:
        object.__setattr__(self, "closures", _unbroken(self.closures))
        object.__setattr__(self, "closed_tracks", _unbroken(self.closed_tracks))
        object.__setattr__(self, "closed_lines", _unbroken(self.closed_lines))
        ids = {train.id for train in self.trains} if self.connections else set()
        object.__setattr__(
            self, "connections", tuple(c for c in self.connections if c.feeder in ids and c.train in ids)
        )

    @cached_property
    def closed_ways(self) -> list[tuple[Hop, int, int]]:
        """Each time that the track of one direction of a section is closed."""
        both = [(hop, start, end) for section, start, end in self.closures for hop in section.hops]
        return both + [(section.hops[track - 1], start, end) for section, track, start, end in self.closed_lines]

    def calls_of(self, connection: Connection) -> tuple[int, int]:
        """The feeder's, and the other train's."""
        feeder, train = self.train[connection.feeder], self.train[connection.train]
        return feeder.route.index(connection.at, 1), train.route.index(connection.at)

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

    def fixed_track(self, train: Train, call: int) -> int | None:
        """The track that a train must take. A vehicle that stays must come to the one that it is to leave from."""
        if train.next and train.keeps_track and call == len(train.run):
            return train.stops[call].track or self.train[train.next].stops[0].track
        return (train.start.track if train.start and not call else None) or train.stops[call].track

    def named_train(self, name: str) -> Train:
        """As a user names it: by its id, or the first of an entry that makes several. Raises InputError if not."""
        made = (train for train in self.trains if re.fullmatch(re.escape(name) + _NUMBERED, train.id))
        if found := self.train.get(name) or self.train.get(f"{name}-1") or next(made, None):
            return found
        raise InputError(f'no train "{name}".{suggestion(name, self.train)}')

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

    @cached_property
    def layout(self) -> "Layout":
        """How its trains and places are numbered as operations and resources."""
        from railsim.railway.layout import Layout

        return Layout(self)

    @property
    def problem(self) -> "Problem":
        """What planners and the simulation work on."""
        return self.layout.problem

    def delay_places(self, train: int) -> Iterator[tuple[str, str, list[int]]]:
        """Where a train can be delayed on its way: the kind of delay, a name, and the operations that it lengthens.

        A section goes by its first station, which it keeps if it is split.
        """
        own = self.trains[train]
        for n, (stop, hop, visit) in enumerate(zip(own.stops, own.hops, self.layout.visits[train], strict=False)):
            if n and stop.timed and not stop.passes:
                yield "dwell", stop.station, visit.stays
            if self.section[hop].run_delays:
                yield "run", self.section[hop].ends[0], visit.blocks[-1:] + visit.other_blocks[-1:]

    @property
    def places(self) -> list[tuple[str, str]]:
        """For each resource, the name and the kind of place that a wait for it is booked to."""
        return [
            (where.name, "section" if isinstance(where, Section) else "station") for _, where, _ in self.layout.place
        ]
