"""Every key of a scenario file. The reader, the writer, the JSON Schema and the editor's help are made from these.

Durations and clock times are in seconds, positions and lengths of line in km, lengths of trains and tracks in metres,
and speeds in km/h, whatever units the file has.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from railsim.railway.delays import Distribution, Hours
from railsim.railway.spec import values as v
from railsim.railway.spec.entry import Entry, NamedFile, Nested, key
from railsim.railway.spec.values import Span, Stopping
from railsim.railway.spelling.days import Day, Time
from railsim.railway.spelling.times import Calendar, TimeRange


@dataclass(frozen=True, kw_only=True, repr=False)
class Handling(Entry):
    """What `defaults`, a class and a train can each say of a train."""

    accelerate: int | tuple[int, ...] | None = key(
        v.DURATION, "What a stop adds to the running time of the section after it."
    )
    brake: int | tuple[int, ...] | None = key(
        v.DURATION, "What a stop adds to the running time of the section before it."
    )
    turnround: int | None = key(
        v.DURATION, "The least time from a train's arrival until its vehicle's `next` train leaves."
    )
    reverse: int | None = key(v.DURATION, "The least stay where a train reverses.")
    acceleration: float | None = key(v.RATE, "A constant rate in m/s², from which running times are computed.")
    deceleration: float | None = key(v.RATE, "A constant rate of braking, in m/s².")
    stock: NamedFile | None = key(v.FILE, "A railtoolkit rolling-stock file, from which running times are computed.")
    dwell: Span | None = key(v.SPAN, "The least stay at stops on the way that give none.")
    margin: float | None = key(v.MARGIN, "What is added to computed times, such as 5%.")
    pathing: int | None = key(
        v.DURATION, "The most that a train may lose by running slower before a station that it passes at speed."
    )
    max_journey: int | None = key(
        v.DURATION, "The longest time from a train's planned departure to its arrival, such as a crew's hours."
    )
    max_wait: int | None = key(
        v.DURATION, "For `design`: the most that a train may stand at one place on its way, beyond its dwell."
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class DefaultsSpec(Handling):
    """What stations, sections and trains have unless they say otherwise."""

    leading = ("headway", "tracks", "speed", "separation")

    headway: int | None = key(
        v.DURATION,
        "The time from one train leaving a block until the next may enter it. It is not the interval of a service.",
    )
    tracks: tuple[float, ...] | None = key(v.TRACKS, "Tracks of a station that gives none. Left out: unlimited.")
    speed: float | None = key(v.SPEED, "km/h, for sections that give neither speed nor run.")
    separation: int | None = key(v.DURATION, "The least time between two arrivals, for stations that give none.")


@dataclass(frozen=True, kw_only=True, repr=False)
class StationSpec(Entry):
    """A station, a loop or a halt."""

    word = "station"
    named_by = ("name",)
    either = (("km", "miles"),)

    name: str = key(v.STATION.asked_by("text"), "The station's name.", required=True)
    km: float | None = key(v.POSITION, "Its kilometre.")
    miles: float | None = key(v.MILEPOST, "Its milepost, in place of km: 12.5, or 12m 40ch.")
    tracks: tuple[float, ...] | None = key(
        v.TRACKS, "A number, a list of usable lengths in metres (`any` fits all), or `unlimited`."
    )
    separation: int | None = key(
        v.DURATION, "The least time between two arrivals. Passing counts; starting here does not."
    )
    halt: bool | None = key(v.FLAG, "A stopping place with no loop and no signals: a train there holds the block.")
    public: bool | None = key(v.FLAG_ON, "false: no stop here is for passengers, and `stops: all` leaves it out.")
    prefer: tuple[tuple[str, int], ...] | None = key(
        v.by_station(v.TRACK), "The track that trains keep to where that is free, by the station they head for."
    )
    platforms: tuple[int, ...] | None = key(
        v.PLATFORMS, "The tracks at which passengers can get on and off. Left out: all."
    )
    reach: tuple[tuple[str, tuple[int, ...]], ...] | None = key(
        v.REACH,
        "The only tracks that lead to and from a neighbouring station, by that station. Left out: all do.",
    )
    sides: tuple[tuple[str, ...], ...] | None = key(
        v.SIDES,
        "The neighbours at each end of the station. A train that leaves by the side it came in by reverses.",
    )
    lat: float | None = key(v.LATITUDE, "Degrees north, for `export --to gtfs` and for matching a feed's stops.")
    lon: float | None = key(v.LONGITUDE, "Degrees east.")
    block_signal: bool | None = key(
        v.YES_OR_NO, "Whether removing this station leaves a block signal here. It changes no plan."
    )

    @property
    def position(self) -> float | None:
        """Its kilometre, in whichever unit it is written."""
        return self.km if self.miles is None else self.miles


@dataclass(frozen=True, kw_only=True, repr=False)
class ProfileRow(Entry):
    """A speed limit and a gradient, which hold from one position to that of the next row."""

    km: float = key(v.POSITION, "Where this row begins. It holds until the next.", required=True)
    speed: float | None = key(v.SPEED, "The speed limit, in km/h. Left out: as before.")
    speed_back: float | None = key(
        v.SPEED, "The limit as the km fall, where that is another. It ends with the next `speed`."
    )
    gradient: float | None = key(v.GRADIENT, "Per mille, uphill as the km rise. Left out: as before.")


ProfileSpec = tuple[ProfileRow, ...] | NamedFile
_PROFILE = Nested(ProfileRow, word=v.FILE)


@dataclass(frozen=True, kw_only=True, repr=False)
class SectionSpec(Entry):
    """The line between two neighbouring stations."""

    word = "section"
    named_by = ("between",)
    either = (("km", "miles"),)

    between: tuple[str, str] = key(v.PAIR, "The two stations that it joins.", required=True)
    tracks: int | None = key(v.ONE_OR_TWO, "1 or `single`; 2 or `double` for one track in each direction.")
    reversible: bool | None = key(v.FLAG, "On double track: a train may take either track at any time.")
    km: float | None = key(v.DISTANCE, "Its length. Left out: the difference of its stations' km.")
    miles: float | None = key(v.MILES, "Its length, in place of km.")
    speed: float | None = key(v.SPEED, "The highest speed, in km/h.")
    run: tuple[int, int] | None = key(v.BOTH_WAYS, "The least running time, or two: from the first station, and back.")
    headway: int | None = key(
        v.DURATION, "The time from one train leaving a block until the next may enter it, in either direction."
    )
    blocks: int | tuple[float, ...] | None = key(
        v.BLOCKS, "How many blocks its signals make, or their lengths in km from the first station on."
    )
    run_delays: bool | None = key(
        v.FLAG_ON, "false: no random run delay strikes here, as on one half of a longer section."
    )
    profile: ProfileSpec | None = key(_PROFILE, "Limits and gradients by km from its first station, or a file of them.")

    @property
    def length(self) -> float | None:
        """Its own length in km, in whichever unit it is written."""
        return self.km if self.miles is None else self.miles


@dataclass(frozen=True, kw_only=True, repr=False)
class StopSpec(Entry):
    """What a train or a class asks at one station."""

    word = "stop at"
    named_by = ("at",)
    by_name_alone = True

    at: str = key(v.STATION, "A station of the route, after the origin.", required=True)
    arrive: Time | TimeRange | None = key(v.TIME_OR_RANGE, "A planned arrival, which is only reported.")
    depart: Time | TimeRange | None = key(v.TIME_OR_RANGE, "The earliest departure.")
    track: int | None = key(v.TRACK, "The track that it must take, counted from 1. Left out: the plan chooses.")
    dwell: Span | None = key(v.SPAN, "The least stay. Left out: the train's, its class's or the default, or else none.")
    passes: bool | None = key(v.FLAG, "The train need not stop: this is a timing point.", name="pass")
    must_pass: bool | None = key(
        v.FLAG, "No plan may stop the train here, as on a grade where it could not start again."
    )
    public: bool | None = key(v.FLAG_ON, "false: the stop is not for passengers.")
    request: bool | None = key(v.FLAG, "Passengers must ask for the train to stop. It changes no time.")
    set_down_only: bool | None = key(v.FLAG, "Passengers may get off, but not on.")
    pick_up_only: bool | None = key(v.FLAG, "Passengers may get on, but not off.")
    bare: bool = False  # it is written as its name alone. A train's list with such a stop replaces its class's

    @property
    def is_passed(self) -> bool:
        """Is this no stop, but a place that the train may or must run through?"""
        return bool(self.passes or self.must_pass)


StopsSpec = tuple[StopSpec, ...] | Stopping
_STOPS = Nested(StopSpec, word=v.STOPPING)


@dataclass(frozen=True, kw_only=True, repr=False)
class TrainKind(Handling):
    """What a class and a train can each say."""

    either = (("color", "colour"),)

    speed: float | None = key(v.SPEED, "The highest speed, in km/h.")
    length: float | None = key(v.METRES, "The train's length, in metres.")
    weight: int | None = key(v.WEIGHT, "How much a second of tardiness counts. 1 if left out.")
    color: str | None = key(v.COLOR, 'The colour in diagrams: a name, or "#rrggbb" in quotes.')
    colour: str | None = key(v.COLOR, "The same as color.")
    public: bool | None = key(v.FLAG_ON, "false: it is left out of the passengers' timetable, and of GTFS.")
    units: int | None = key(v.UNITS, "How many units it is made of. 1 if left out.")
    fleet: str | None = key(v.NAME, "For `roster`: units of one fleet are alike. Left out: those of one class are.")
    stops: StopsSpec | None = key(_STOPS, "Where its trains stop, in both directions, or `all`.")

    @property
    def listed_stops(self) -> tuple[StopSpec, ...]:
        """Its stops, unless it has none or a word stands for them."""
        return self.stops if isinstance(self.stops, tuple) else ()


@dataclass(frozen=True, kw_only=True, repr=False)
class ClassSpec(TrainKind):
    """The defaults for a group of trains."""

    word = "class"

    name: str = ""  # under which the file has it


@dataclass(frozen=True, kw_only=True, repr=False)
class RepeatSpec(Entry):
    """How often a train or a closure comes again."""

    every: int = key(v.DURATION, "The time from one to the next.", required=True)
    count: int | None = key(v.COUNT, "How many there are: ID-1, ID-2 and so on.")
    until: Time | None = key(v.TIME, "The last time that one may leave or begin, in place of count.")
    skipped: tuple[int, ...] | None = key(
        v.list_of(v.COUNT, or_one=True),
        "The numbers of those that are left out. The others keep theirs.",
        name="except",
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class StartSpec(Entry):
    """Where a train already is."""

    time: Time = key(v.TIME, "When the train is there.", required=True)
    at: str | None = key(v.STATION, "The station of its route where it stands.")
    between: tuple[str, str] | None = key(v.PAIR, "The section of its route that it is in.")
    track: int | None = key(v.TRACK, "Its track there, counted from 1. Left out: the plan chooses.")
    remaining: int | None = key(v.DURATION, "The running time left in that section. Left out: all of it.")


@dataclass(frozen=True, kw_only=True, repr=False)
class AfterSpec(Entry):
    """For `design`: how long after another entry a train leaves the first station from which both depart."""

    train: str = key(v.TRAIN, "For `design`: the entry that it leaves after, where both first depart.", required=True)
    by: Span = key(v.SPAN, "How long after that it leaves: 30m, or a range such as 25m..35m.", required=True)


@dataclass(frozen=True, kw_only=True, repr=False)
class TrainSpec(TrainKind):
    """One train, or with `repeat` or `days` a service of several."""

    word = "train"
    named_by = ("id",)
    leading = (
        *("id", "class", "from", "to", "via", "weight", "length", "color", "depart", "arrive", "track"),
        *("units", "formed_by"),
        *("next", "turnround", "siding", "public", "public_origin", "start", "route", "run", "accelerate", "brake"),
    )

    id: str = key(v.NAME, "The train's name.", required=True)
    category: str | None = key(v.CLASS, "The class that gives its defaults.", name="class")
    origin: str | None = key(v.STATION, "The first station of the shortest route.", name="from")
    to: str | None = key(v.STATION, "The last station of the shortest route.")
    via: tuple[str, ...] | None = key(
        v.list_of(v.STATION, or_one=True), "Stations that the shortest route must pass, in order."
    )
    route: tuple[str, ...] | None = key(v.list_of(v.STATION, 2), "Every station, in order, in place of from and to.")
    run: tuple[int, ...] | None = key(v.list_of(v.DURATION), "A running time for each section of the route, at speed.")
    accelerate: int | tuple[int, ...] | None = key(
        v.DURATIONS, "What a stop adds to the section after it: one duration, or one for each section."
    )
    brake: int | tuple[int, ...] | None = key(
        v.DURATIONS, "What a stop adds to the section before it: one duration, or one for each section."
    )
    depart: Time | TimeRange | None = key(
        v.TIME_OR_RANGE, "The planned departure, and the earliest; or a range for `design`, 06:00..07:00."
    )
    arrive: Time | TimeRange | None = key(v.TIME_OR_RANGE, "The planned arrival. Left out: its time alone on the line.")
    track: int | None = key(v.TRACK, "The track that it must leave its origin from, counted from 1.")
    public_origin: bool | None = key(v.FLAG_ON, "false: nobody gets on at its origin.")
    stops: StopsSpec | None = key(_STOPS, "Calls after the origin, in route order: names, entries, or `all`.")
    next: str | tuple[str, ...] | None = key(
        v.NEXT,
        "The train that its vehicle works next, or the portions that it divides into. Repeats pair by their times.",
    )
    formed_by: tuple[str, ...] | None = key(v.TRAINS, "The trains that couple at its origin to form it.")
    siding: bool | None = key(v.FLAG, "The vehicle waits for its next train in a siding, and gives up its track.")
    repeat: RepeatSpec | None = key(Nested(RepeatSpec, "one"), "Makes several trains of this entry.")
    days: tuple[Day, ...] | None = key(
        v.DAYS, "It runs on each of these: Mon-Fri, [Tue, Thu] or 1-3. Its ids are ID-Mon and so on."
    )
    service_day: int | None = key(
        v.DAY_NUMBER, "The day that it belongs to, from 1, if its time does not tell. 0 is the day before the first."
    )
    one_of: str | None = key(
        v.TRAIN, "The repeated entry that it was taken out of. For `next` and `delays` it is still one of those."
    )
    start: StartSpec | None = key(Nested(StartSpec, "one"), "Where the train already is.")
    after: AfterSpec | None = key(
        Nested(AfterSpec, "one"), "For `design`: it leaves so long after another entry, and then needs no `depart`."
    )

    @property
    def next_trains(self) -> tuple[str, ...]:
        """The names under `next`, be they none, one or several."""
        return (self.next,) if isinstance(self.next, str) else self.next or ()


@dataclass(frozen=True, kw_only=True, repr=False)
class DutySpec(Entry):
    """The day of one named unit, locomotive, set of coaches or crew."""

    word = "duty"
    named_by = ("name",)

    name: str = key(v.NAME, "The name of the duty, or of what works it.", required=True)
    kind: str | None = key(
        v.KIND_OF_DUTY,
        "What works it: unit, locomotive, coaches or crew. Only a unit counts among its trains' `units`.",
    )
    trains: tuple[str, ...] = key(v.TRAINS, "Its trains, in order. Each starts where the last ended.", required=True)
    change: int | None = key(v.DURATION, "The least time from each arrival to the next departure. Left out: none.")


@dataclass(frozen=True, kw_only=True, repr=False)
class ClosureSpec(Entry):
    """A closure of some sections or of one track, or a slow order."""

    word = "closure"
    named_by = ("between", "at")

    between: tuple[str, str] | None = key(
        v.PAIR, "Two stations. All sections on the shortest way between them are closed."
    )
    at: str | None = key(v.STATION, "The station of which one track is closed, in place of between.")
    track: int | None = key(
        v.TRACK, "The closed track of the station, or of double track. There, track 1 is that from the first station."
    )
    speed: float | None = key(
        v.SPEED, "It closes nothing, but limits the trains that are planned to enter in its time."
    )
    km: tuple[float, float] | None = key(v.list_of(v.POSITION, 2, 2), "The two ends of such a limit.")
    start: Time = key(v.TIME, "When it closes.", name="from", required=True)
    to: Time = key(v.TIME, "When it opens again.", required=True)
    repeat: RepeatSpec | None = key(Nested(RepeatSpec, "one"), "Makes several closures of this entry.")
    days: tuple[Day, ...] | None = key(v.DAYS, "It begins on each of these: Mon-Fri, [Tue, Thu] or 1-3.")


@dataclass(frozen=True, kw_only=True, repr=False)
class ConnectionSpec(Entry):
    """A train, or each train of a service, waits for a feeder."""

    word = "connection to"
    named_by = ("to",)

    feeder: str = key(
        v.TRAIN, "The train that is waited for, or an entry that makes several.", name="from", required=True
    )
    to: str = key(v.TRAIN, "The train that waits, or an entry that makes several.", required=True)
    at: str = key(v.STATION, "The station, where both stop.", required=True)
    change: Span | None = key(v.SPAN, "The time that changing takes: 4m, or a range such as 3m..10m. Left out: none.")
    wait: float | None = key(
        v.PATIENCE, "How long after its planned departure the train waits at most, or `always`. Left out: 5m."
    )
    from_call: int | None = key(
        v.COUNT, "If the feeder arrives there more than once: 2 for the second time. Left out: what fits the times."
    )
    to_call: int | None = key(v.COUNT, "Likewise, if the train that waits leaves there more than once.")


@dataclass(frozen=True, kw_only=True, repr=False)
class DelaySpec(Entry):
    """The random delays of all trains, of a class, or of one train: anywhere, or at some place or time."""

    category: str | None = key(v.CLASS, "The class that these delays are for.", name="class")
    train: str | None = key(v.TRAIN, "The train that these delays are for. With neither class nor train: all trains.")
    at: str | None = key(v.STATION, "The only station where they strike: on trains that start or stop there.")
    between: tuple[str, str] | None = key(
        v.PAIR, "They strike only on each section from the first station to the second, in that direction."
    )
    during: Hours | None = key(v.HOURS, "They strike only on trains that are planned there then: 07:00..09:00.")
    departure: Distribution | NamedFile | None = key(
        v.DELAY, "A delay at the origin: 5m, exp:5m, uniform:0..10m, lognormal:5m,3m or from:FILE.csv."
    )
    run: Distribution | NamedFile | None = key(v.DELAY, "A delay on each section, written likewise.")
    dwell: Distribution | NamedFile | None = key(v.DELAY, "A delay at each stop on the way, written likewise.")
    share: float | None = key(v.SHARE, "The chance that a delay strikes. 1 if left out.")


class SourceFile(NamedTuple):
    """The file that a Spec was read from. Edits of the Spec are spliced into this text."""

    text: str = ""
    path: Path | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Spec(Entry):
    """A railsim scenario: a network and its trains."""

    name: str | None = key(v.NAME, "A title for reports.")
    clock: str | None = key(
        v.CLOCK_STYLE, "What a clock time without a colon is: with hhmm, 1805 is 18:05. Left out: minutes."
    )
    days_as_written: bool | None = key(
        v.FLAG, "true: a time such as 00:20 is on day 1 as written. Do not warn that the night after may be meant."
    )
    first_day: int | None = key(v.WEEKDAY, "The weekday of day 1. Left out: Monday.")
    period: int | None = key(
        v.PERIOD, "After how long the timetable repeats: day, week or 14 days. Left out: as many days as it has."
    )
    defaults: DefaultsSpec | None = key(
        Nested(DefaultsSpec, "one"), "What stations, sections and trains have unless they say otherwise."
    )
    stations: tuple[StationSpec, ...] = key(Nested(StationSpec), "The stations.", required=True, default=())
    sections: tuple[SectionSpec, ...] = key(
        Nested(SectionSpec),
        "The line between the stations. Left out: each station joins the next one listed.",
        default=(),
    )
    profile: ProfileSpec | None = key(_PROFILE, "Limits and gradients along the stations' km, or a file of them.")
    classes: tuple[ClassSpec, ...] = key(
        Nested(ClassSpec, "named"), "Defaults for groups of trains, by name.", default=()
    )
    trains: tuple[TrainSpec, ...] = key(Nested(TrainSpec), "The trains. A line may have none yet.", default=())
    closures: tuple[ClosureSpec, ...] = key(
        Nested(ClosureSpec), "Times when sections or tracks cannot be used, or only slowly.", default=()
    )
    connections: tuple[ConnectionSpec, ...] = key(
        Nested(ConnectionSpec), "Trains that wait for each other.", default=()
    )
    duties: tuple[DutySpec, ...] = key(
        Nested(DutySpec), "The days of units, locomotives, coaches and crews.", default=()
    )
    delays: tuple[DelaySpec, ...] = key(Nested(DelaySpec), "The random delays of `railsim stress`.", default=())
    dispatch: str | None = key(
        v.DISPATCHER, "Who goes first in studies under delays: keep-order, first-come or replan. Left out: keep-order."
    )
    file: SourceFile = field(default=SourceFile(), compare=False)

    def __repr__(self) -> str:
        return f"Spec({self.title!r}, stations={len(self.stations)}, trains={len(self.trains)})"

    @property
    def title(self) -> str:
        """Its name, or else that of its file."""
        return self.name or (self.file.path.stem if self.file.path else "scenario")

    @property
    def calendar(self) -> Calendar:
        """How it writes times."""
        return Calendar(self.clock or "", self.first_day or 0)

    @property
    def in_miles(self) -> bool:
        """Are its distances written in miles?"""
        line: tuple[StationSpec | SectionSpec, ...] = (*self.stations, *self.sections)
        return any(entry.miles is not None for entry in line)

    def named_files(self) -> Iterator[NamedFile]:
        """Yield the files of stock, profiles and observed delays that it names."""
        for entry in (self, self.defaults, *self.sections, *self.classes, *self.trains, *self.delays):
            for value in vars(entry).values() if entry else ():
                if isinstance(value, NamedFile):
                    yield value
