"""Trains, with their stops and their times. Times are whole seconds, and lengths are metres."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

from railsim.railway.delays import Distribution, Disturbance, LocalDelay
from railsim.railway.line import Hop

if TYPE_CHECKING:
    from railsim.railway.physics.drive import Task


class TimeRanges(NamedTuple):
    """How wide the ranges of a stop are, in seconds; None where there is none.

    The stop has the earliest departure, the latest arrival, and the least dwell.
    """

    depart: int | None = None
    arrive: int | None = None
    dwell: int | None = None


NO_RANGES = TimeRanges()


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
    ranges: TimeRanges = NO_RANGES  # at the destination, `arrive` is that of the train's own planned arrival
    request: bool = False  # passengers must ask for the train to stop
    set_down_only: bool = False
    pick_up_only: bool = False
    same_side: bool = False  # it leaves for another neighbour by the side that it came in by, so it reverses

    @property
    def is_restricted(self) -> bool:
        """Is it anything but an ordinary stop for passengers?"""
        return not self.public or self.request or self.set_down_only or self.pick_up_only

    @property
    def boards(self) -> bool:
        """May passengers get on, if the train stops?"""
        return self.public and not self.set_down_only

    @property
    def alights(self) -> bool:
        """May passengers get off, if the train stops?"""
        return self.public and not self.pick_up_only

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
    next: str | None = None  # the id of the train that its vehicle works afterwards. Of portions, it is the last
    turnround: int = 0
    siding: bool = False  # the vehicle gives up its track in between
    public: bool = True  # it is in the passengers' timetable
    task: "Task | None" = field(default=None, compare=False, repr=False)  # what its times were computed from
    entry: str = field(default="", compare=False, repr=False)  # the id of the file's entry, if that makes several
    groups: tuple[str, ...] = field(default=(), compare=False, repr=False)  # such as `Down` and `Down-Tue`
    day: int | None = field(default=None, compare=False, repr=False)  # its service day from 0, if its entry names one
    pathing: int | None = None  # the most that it may lose before a station that it passes at speed
    max_journey: int | None = None  # from its planned departure to its arrival
    local_delays: tuple[LocalDelay, ...] = field(default=(), repr=False)  # they go before `delays`, in this order
    units: int = 1
    fleet: str = ""  # of which its units are, if that is named
    portions: tuple[str, ...] = ()  # the trains that it divides into, in the order in which they leave
    formed_by: tuple[str, ...] = ()  # those that couple to form it, in the order in which they come
    max_wait: int | None = None  # in a design: the most that it may stand at one place, beyond its dwell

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
    def delay_distributions(self) -> list[Distribution]:
        """All the random delays that its file gives it."""
        return [*self.delays.distributions, *(each.distribution for each in self.local_delays if each.distribution)]

    @property
    def has_ranges(self) -> bool:
        """Is any of its times left for `design` to choose?"""
        return any(stop.ranges != NO_RANGES for stop in self.stops)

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
        on_the_way = enumerate(self.stops[1:-1], 1)
        between = (self.reverses(call) or stop.listed or (stop.timed and not stop.passes) for call, stop in on_the_way)
        return not (self.start and self.start.in_section), *between, True

    def reverses(self, call: int) -> bool:
        """Does it leave a station on its way by the side that it came in by?"""
        return 0 < call < len(self.stops) - 1 and (
            self.stops[call].same_side or self.route[call - 1] == self.route[call + 1]
        )

    def needs_platform(self, call: int) -> bool:
        """Does it stop there for passengers?"""
        return self.public and self.stands[call] and self.stops[call].public

    @property
    def public_calls(self) -> list[int]:
        """Those at which it must stop, and passengers may get on and off."""
        return [n for n, stop in enumerate(self.stops) if self.stands[n] and stop.public]

    def arrivals_at(self, station: str) -> list[int]:
        """Return the calls at which it comes to a station, whether it stops or not."""
        return [call for call, name in enumerate(self.route) if call and name == station]

    def departures_from(self, station: str) -> list[int]:
        """Return the calls at which it leaves a station, whether it stops or not."""
        return [call for call, name in enumerate(self.route[:-1]) if name == station]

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
        if not self.pays_to_stop:
            return tuple(self.run)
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

    def departure_if_starting_at(self, call: int) -> int:
        """Return the planned departure of a part of this train that begins at one of its calls."""
        return max(self.planned[call][1], self.alone[call][1]) if call else self.depart

    def arrival_if_ending_at(self, call: int) -> int:
        """Return the planned arrival of a part that ends at one of its calls. Where it was to pass, it must brake."""
        if call == len(self.run):
            return self.due
        braking = 0 if self.stands[call] else self.stop_costs(call)[0]
        return max(self.planned[call][0], self.alone[call][0] + braking)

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
