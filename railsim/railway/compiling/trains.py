"""One entry under `trains:`, as the first train that it stands for."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from railsim.core import limits
from railsim.core.errors import InputError, suggestion
from railsim.core.words import shown
from railsim.railway.clock import DAY
from railsim.railway.compiling.after import Followers, lacks_departure
from railsim.railway.compiling.doubts import doubt_train, on_its_day
from railsim.railway.compiling.network import Line
from railsim.railway.compiling.repeats import first_time
from railsim.railway.compiling.running import Running, WrittenTimes
from railsim.railway.compiling.settings import Settings
from railsim.railway.compiling.starts import started
from railsim.railway.compiling.stops import (
    NO_DWELL,
    Pattern,
    Stops,
    class_pattern,
    doubt_lost_bans,
    known_stops,
    pattern_for,
)
from railsim.railway.compiling.terrain import Terrain
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import Handling, Spec, TrainSpec
from railsim.railway.spelling.days import Time
from railsim.railway.spelling.times import earliest, latest
from railsim.railway.trains import Stop, Train

_OF_RUNNING_TIMES = frozenset(("run", "speed", "class", "stock", "acceleration", "deceleration"))


class TrainMaker:
    """Makes trains on a Spec's line, with its classes and defaults. The entries need not be the Spec's own.

    Its trains are as their entries alone say: they have no slow orders, no `next` and no random delays.
    """

    def __init__(self, spec: Spec, findings: Findings | None = None) -> None:
        self.spec = spec
        self._findings = findings or Findings(quiet=True)
        self.line = Line(spec, self._findings)
        self.terrain = Terrain(spec, self.line)
        self.classes = {category.name: category for category in spec.classes}
        self._patterns = {category.name: class_pattern(category, self.line) for category in spec.classes}
        self._running = Running(self.line, self.terrain)
        for entry in (self.line.defaults, *spec.classes):
            self._check_stock(entry)

    @cached_property
    def followers(self) -> Followers:
        """What follows from `after` among the Spec's entries. Finding that out reports nothing."""
        return Followers(self.spec.trains, lambda entry: self._quiet.train(entry))

    @cached_property
    def _quiet(self) -> "TrainMaker":
        return TrainMaker(self.spec)

    def settings(self, entry: TrainSpec) -> Settings:
        """Return what holds for a train, by its entry, its class and the defaults."""
        return Settings(entry, self.classes.get(entry.category or ""), self.line.defaults)

    def pattern(self, entry: TrainSpec) -> Pattern:
        """Return the stops of its class."""
        return self._patterns.get(entry.category or "", {})

    def train(self, entry: TrainSpec) -> Train:
        """Return the entry's first train. Raises InputError if it has mistakes."""
        with self._findings.only_new():
            train = self.made(entry)
        if not train:
            raise InputError(f"{entry.label}it has mistakes, or the line has.")
        return train

    def route(self, entry: TrainSpec) -> tuple[str, ...]:
        """Return all its stations, also those behind its `start`. Raises InputError if it has no route."""
        with self._findings.only_new():
            route = self._route(entry)
        if not route:
            raise InputError(f"{entry.label}it has no route.")
        return route

    def made(self, entry: TrainSpec) -> Train | None:
        """Return the entry's first train, or None if it has mistakes, which are then reported."""
        if lacks_departure(entry):
            entry = self.followers.with_departure(entry)
        settings = self.settings(entry)
        can_be_timed = self._check_sources(entry, settings)
        depart = self._departure(entry)
        route = self._route(entry)
        listed = known_stops(entry, self.line)
        if not route:
            return None
        making = Stops(entry, route, depart or Time(0), settings.get("dwell", NO_DWELL), self.line)
        stops = making.made(listed, pattern_for(entry, self.pattern(entry), self.line))
        written = self._written_times(settings, len(route) - 1)
        if written is None:
            return None
        train = self._timed(self._untimed(settings, stops, depart), written, settings, can_be_timed)
        if not train or not depart or not entry.id:
            return None
        if train.alone[-1][1] > limits.SECONDS:
            self._findings.complain(entry, f"it runs past the limit of {limits.SECONDS // DAY} days.")
        doubt_train(entry, train, self._findings)
        if entry.start:
            train = started(train, entry, entry.start, depart, self.line)
        if train:
            doubt_lost_bans(entry, train, self.pattern(entry), self._findings)
        return train

    def _check_stock(self, entry: Handling) -> None:
        if entry.has("stock") and entry.acceleration:
            self._findings.complain(entry, "stock: give either this or `acceleration`.", "stock")

    def _check_sources(self, entry: TrainSpec, settings: Settings) -> bool:
        """Complain of an unknown class. Return whether all that its running times depend on is without mistakes."""
        self._check_stock(entry)
        category = self.classes.get(entry.category or "")
        if entry.category and not category:
            cause = f"no class {shown(entry.category)}.{suggestion(entry.category, self.classes)}"
            self._findings.complain(entry, cause, "class")
            return False
        is_ambiguous = any(source.stock and source.acceleration for source in settings.sources)
        is_bad = bool(entry.bad & _OF_RUNNING_TIMES) or bool(category and category.bad)
        return self._running.sound and not is_bad and not is_ambiguous

    def _departure(self, entry: TrainSpec) -> Time | None:
        """A train with a `start` needs no departure, and then leaves at the time of that."""
        if entry.depart:
            return first_time(entry, "depart", earliest(entry.depart), self._findings)
        if entry.start and entry.start.time:
            return first_time(entry, "depart", entry.start.time, self._findings)
        if not entry.has("depart") and not entry.start and not entry.has("after"):
            self._findings.complain(entry, 'the key "depart" is missing.')
        return None

    def _untimed(self, settings: Settings, stops: tuple[Stop, ...], depart: Time | None) -> Train:
        entry = settings.entry
        arrive = None
        if entry.arrive and depart:
            arrive = on_its_day(entry, "arrive", depart, latest(entry.arrive), self._findings)
        return Train(
            id=entry.id or "",
            stops=self._with_reversals(stops, settings),
            run=(),
            arrive=arrive,
            weight=settings.get("weight", 1),
            units=settings.get("units", 1),
            fleet=settings.get("fleet", ""),
            length=settings.get("length", 0),
            category=entry.category or "",
            color=settings.color,
            turnround=settings.get("turnround", 0),
            siding=bool(entry.siding),
            public=settings.get("public", True),
            pathing=settings.get("pathing"),
            max_journey=settings.get("max_journey"),
            max_wait=settings.get("max_wait"),
        )

    def _with_reversals(self, stops: tuple[Stop, ...], settings: Settings) -> tuple[Stop, ...]:
        """Where the train reverses, it stays at least `reverse`. That it takes no time there is seldom meant."""
        least = settings.get("reverse")
        found = list(stops)
        for call in range(1, len(stops) - 1):
            stop = stops[call]
            before, after = stops[call - 1].station, stops[call + 1].station
            if self.line.stations[stop.station].turns_back(before, after):
                found[call] = stop._replace(dwell=max(stop.dwell, least or 0), same_side=before != after)
                if before != after and not settings.entry.route and stop.station not in (settings.entry.via or ()):
                    cause = f"it must reverse at {stop.station}, where {before} and {after} lie on one side."
                    self._findings.doubt(
                        settings.entry, f"{cause} If that is meant, name it under `via`.", kind="sides"
                    )
                if least is None and not stop.timed:
                    cause = f"it reverses at {stop.station} in no time. For a least stay there, write `reverse: 4m`."
                    self._findings.doubt(settings.entry, cause, kind="reverse")
        return tuple(found)

    def _written_times(self, settings: Settings, sections: int) -> WrittenTimes | None:
        """Return None if a list does not have one time for each section."""
        written = {}
        is_sound = True
        for key in ("run", "accelerate", "brake"):
            times = settings.get(key)
            if times is None:
                continue
            written[key] = (times,) * sections if isinstance(times, int) else times
            if len(written[key]) != sections:
                cause = f"needs one time for each section of the route: {sections}, not {len(written[key])}"
                self._findings.complain(settings.entry, f"`{key}` {cause}.", key)
                is_sound = False
        return written if is_sound else None

    def _timed(self, train: Train, written: WrittenTimes, settings: Settings, can_be_timed: bool) -> Train | None:
        """Return None after a mistake, which is reported unless it only echoes another."""
        if not can_be_timed:
            return replace(train, run=written["run"]) if "run" in written else None
        try:
            return self._running.timed(train, written, settings)
        except InputError as error:
            self._findings.complain(settings.entry, str(error))
            return None

    def _route(self, entry: TrainSpec) -> tuple[str, ...] | None:
        if entry.route:
            if entry.via or entry.origin not in (None, entry.route[0]) or entry.to not in (None, entry.route[-1]):
                self._findings.complain(entry, "give either `route`, or `from` and `to`.", "route")
            return entry.route if self.line.joins(entry, "route", entry.route) else None
        named = {"from": [entry.origin], "via": entry.via or (), "to": [entry.to]}
        known = [self.line.knows(entry, key, [name for name in names if name]) for key, names in named.items()]
        if entry.bad & {"route", *named}:
            return None
        if not entry.origin or not entry.to:
            self._findings.complain(entry, "give `from` and `to`, or a `route`.")
            return None
        if not all(known) or not self.line.sound:
            return None
        return self._shortest_route(entry, [entry.origin, *(entry.via or ()), entry.to])

    def _shortest_route(self, entry: TrainSpec, waypoints: list[str]) -> tuple[str, ...] | None:
        route = waypoints[:1]
        for here, there in pairwise(waypoints):
            leg = self.line.shortest(here, there)
            if not leg:
                self._findings.complain(entry, f"no sections join {here} and {there}.", "to")
                return None
            route += leg[1:]
            if len(route) > limits.OPERATIONS:
                self._findings.complain(entry, f"its route is over the limit of {limits.OPERATIONS:,} operations.")
                return None
        if len(route) < 2:
            self._findings.complain(entry, "it goes nowhere. For a round trip, name the far end under `via`.", "to")
            return None
        return self.line.straightest(route, waypoints)


def with_departures(spec: Spec) -> Spec:
    """Return the Spec with a range written for each entry whose departure follows from `after`."""
    if not any(map(lacks_departure, spec.trains)):
        return spec
    return replace(spec, trains=tuple(map(TrainMaker(spec).followers.with_departure, spec.trains)))
