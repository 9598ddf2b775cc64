"""The keys of a scenario file. The reader validates with these models, and the JSON Schema is made from them."""

import math
import re
from typing import Annotated, Any, ClassVar, cast

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo

from railsim.core import limits
from railsim.core.errors import InputError, one_of
from railsim.core.words import shown
from railsim.formats.common.entries import Entry, Name, one_value, scalar, schema
from railsim.formats.delay_spec import read_range, read_spec
from railsim.railway.clock import DAY, clock
from railsim.railway.delays import Spec
from railsim.railway.line import any_length
from railsim.railway.spelling import values
from railsim.railway.spelling.days import Dated, days_of, weekday
from railsim.railway.spelling.units import measure, miles_as_km

_CLOCKS = ["hhmm", "minutes"]
_HHMM = " For hours and minutes, write `clock: hhmm` at the top of the file."


def _tracks(given: Any) -> tuple[float, ...] | None:
    if isinstance(given, str):
        return None if given.lower() == "unlimited" else any_length(values.whole(given, 1, limits.TRACKS))
    if not isinstance(given, list) or not 0 < len(given) <= limits.TRACKS or not all(isinstance(t, str) for t in given):
        raise InputError(f"expected a number of tracks, or a list of 1 to {limits.TRACKS} lengths.")
    return tuple(math.inf if text.lower() == "any" else measure(text, "m", 0) for text in given)


def _blocks(given: Any) -> tuple[float, ...]:
    if isinstance(given, str):
        return (1.0,) * values.whole(given, 1, limits.BLOCKS)
    if not isinstance(given, list) or not 0 < len(given) <= limits.BLOCKS or not all(isinstance(b, str) for b in given):
        raise InputError(f"expected a number of blocks, or a list of lengths, from 1 to the limit of {limits.BLOCKS}.")
    return tuple(measure(text, "km", 0.001) for text in given)


def _durations(given: Any) -> int | tuple[int, ...]:
    each = given if isinstance(given, list) else [given]
    if not all(isinstance(text, str) and text for text in each):
        raise InputError("expected a duration, or a list with one for each section.")
    return tuple(map(values.duration, given)) if each is given else values.duration(given)


def _clock_time(given: Any, info: ValidationInfo) -> int:
    """As the file's `clock` says. Where it says nothing, a bare number is minutes, which may not be what was meant."""
    text, (entry, key) = one_value(given), cast(Any, info.context)
    if ".." in text:
        raise InputError("only a train's `depart`, `arrive` and `dwell` may be a range.")
    style, first_day = entry.calendar
    if style == "hhmm":
        return values.clock_time(text, first_day, hhmm=True)
    try:
        time = values.clock_time(text, first_day)
    except InputError as error:
        raise InputError(f"{error}{_HHMM if values.looks_like_hhmm(text) else ''}") from None
    if values.looks_like_hhmm(text) and not style:
        meant = f"not {clock(values.hhmm_time(text))}"
        entry.warn(f"{key}: {text} is taken as minutes, so {clock(time)} and {meant}.{_HHMM}", key, kind="hhmm")
    return time


def _clock_range(given: Any, info: ValidationInfo) -> int:
    """Of a range, the earliest departure or the latest arrival. Its width goes to the entry's `play`."""
    (first, dots, last), (entry, key) = one_value(given).partition(".."), cast(Any, info.context)
    if not dots:
        return _clock_time(given, info)
    start, end = _clock_time(first.strip(), info), _clock_time(last.strip(), info)
    if isinstance(start, Dated) and not isinstance(end, Dated):
        end = type(start)(start - start % DAY + end)
    if end < start:
        raise InputError(f"the range {shown(given)} ends before it begins. After midnight, write 24:30.")
    entry.play[key] = end - start
    return start if key == "depart" else end


def _days(given: Any, info: ValidationInfo) -> dict[int, str]:
    text = ",".join(map(one_value, given)) if isinstance(given, list) and given else one_value(given)
    text = f"day {text}" if isinstance(given, list) and text.isdigit() else text
    return days_of(text, cast(Any, info.context)[0].calendar.first_day)


def _both_ways(given: Any) -> tuple[int, int]:
    times = _durations(given)
    if isinstance(times, int):
        return times, times
    if len(times) != 2:
        raise InputError("expected one duration, or two: from the first station, and back.")
    return times[0], times[1]


def _span(text: str) -> tuple[int, int | None]:
    return read_range(text) if ".." in text else (values.duration(text), None)


def _patience(text: str) -> int | None:
    return None if text.lower() == "always" else values.duration(text)


def _section_tracks(text: str) -> int:
    return {"single": 1, "double": 2}.get(text.lower()) or values.whole(text, 1, 2)


def _one_or_more(given: Any) -> Any:
    return [given] if isinstance(given, str) and given else given


def _color(text: str) -> str:
    if not re.fullmatch("#[0-9a-fA-F]{6}", text):
        from matplotlib.colors import is_color_like, to_hex

        if not is_color_like(text.lower()):
            raise InputError(f'{shown(text)} is not a colour such as teal or "#0072b2".')
        return to_hex(text.lower())
    return text


def _share(text: str) -> float:
    share = values.number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 <= share <= 1:
        raise InputError(f"{shown(text)} is not a chance from 0 to 1.")
    return share


def _margin(text: str) -> float:
    share = values.number(text.removesuffix("%")) / 100
    if share and not text.endswith("%"):
        raise InputError(f"{shown(text)} is ambiguous: write a percentage, such as 5%.")
    if not 0 <= share <= 10:
        raise InputError(f"{shown(text)} must be from 0% to 1000%.")
    return share


def _rate(text: str) -> float:
    rate = values.number(re.sub(r"\s*m/s(\^?2|²)$", "", text))
    if not 0.001 <= rate <= 10:
        raise InputError(f"{shown(text)} must be from 0.001 to 10 m/s².")
    return rate


def _gradient(text: str) -> float:
    """Per mille, from a bare number, `12‰`, `1.2%` or `1 in 80`."""
    if ratio := re.fullmatch(r"([+-]?1)\s*(?:in|:|/)\s*([1-9][0-9.]*)", text):
        value = 1000 * int(ratio[1]) / values.number(ratio[2])
    else:
        value = values.number(text.rstrip("%‰ ")) * (10 if text.endswith("%") else 1)
    if abs(value) > limits.GRADIENT:
        raise InputError(f"{shown(text)} is steeper than the limit of {limits.GRADIENT} per mille.")
    return value


def _degrees(most: int) -> PlainValidator:
    def convert(text: str) -> float:
        if abs(value := values.number(text.removesuffix("°"))) > most:
            raise InputError(f"{shown(text)} must be from -{most} to {most} degrees.")
        return value

    return scalar(convert)


def _whole(least: int, most: int) -> tuple[Any, ...]:
    return scalar(lambda text: values.whole(text, least, most)), schema("integer", minimum=least, maximum=most)


def about(description: str, default: Any = None, **more: Any) -> Any:
    """A key, with the description that editors show."""
    return Field(default, description=description, **more)


_TEXT_OR_NUMBER = schema("string", "number", minimum=0)
Duration = Annotated[int, scalar(values.duration), _TEXT_OR_NUMBER]
Durations = Annotated[int | tuple[int, ...], PlainValidator(_durations), schema("string", "number", "array", minimum=0)]
Span = Annotated[tuple[int, int | None], scalar(_span), _TEXT_OR_NUMBER]
Patience = Annotated[int | None, scalar(_patience), _TEXT_OR_NUMBER]
Flag = Annotated[bool, scalar(values.yes_or_no), schema("boolean")]
Clock = Annotated[int, PlainValidator(_clock_time), _TEXT_OR_NUMBER]
ClockOrRange = Annotated[int, PlainValidator(_clock_range), _TEXT_OR_NUMBER]
Speed = Annotated[float, scalar(lambda text: measure(text, "km/h", 0.1)), _TEXT_OR_NUMBER]
Metres = Annotated[float, scalar(lambda text: measure(text, "m", 0)), _TEXT_OR_NUMBER]
Position = Annotated[float, scalar(lambda text: measure(text, "km", -100_000)), schema("string", "number")]
Distance = Annotated[float, scalar(lambda text: measure(text, "km", 0)), _TEXT_OR_NUMBER]
Tracks = Annotated[tuple[float, ...] | None, PlainValidator(_tracks), schema("integer", "array", "string", minimum=1)]
Blocks = Annotated[tuple[float, ...], PlainValidator(_blocks), schema("integer", "array", minimum=1)]
Weight = Annotated[int, *_whole(0, limits.WEIGHT)]
Count = Annotated[int, *_whole(1, limits.REPEAT)]
Track = Annotated[int, *_whole(1, limits.TRACKS)]
OneOrTwo = Annotated[int, scalar(_section_tracks), schema("integer", "string", enum=[1, 2, "single", "double"])]
BothWays = Annotated[tuple[int, int], PlainValidator(_both_ways), schema("string", "number", "array", minimum=0)]
Milepost = Annotated[float, scalar(lambda text: miles_as_km(text, -100_000)), schema("string", "number")]
Miles = Annotated[float, scalar(lambda text: miles_as_km(text, 0)), _TEXT_OR_NUMBER]
Weekday = Annotated[int, scalar(weekday), schema("string")]
Days = Annotated[dict[int, str], PlainValidator(_days), schema("string", "array")]
Names = Annotated[list[Name], BeforeValidator(_one_or_more), schema("array", "string", "number")]
Counts = Annotated[list[Count], BeforeValidator(_one_or_more), schema("array", "integer")]
Color = Annotated[str, scalar(_color), schema("string")]
Share = Annotated[float, scalar(_share), _TEXT_OR_NUMBER]
Delay = Annotated[Spec, scalar(read_spec), _TEXT_OR_NUMBER]
ClockStyle = Annotated[str, scalar(lambda text: one_of(text.lower(), _CLOCKS, "clock")), schema("string", enum=_CLOCKS)]
Margin = Annotated[float, scalar(_margin), _TEXT_OR_NUMBER]
Rate = Annotated[float, scalar(_rate), _TEXT_OR_NUMBER]
Gradient = Annotated[float, scalar(_gradient), schema("string", "number")]
Latitude = Annotated[float, _degrees(90), schema("number")]
Longitude = Annotated[float, _degrees(180), schema("number")]
FileName = Annotated[str, scalar(str), schema("string")]
Pair = Annotated[list[Name], Field(min_length=2, max_length=2)]


class _Handling(Entry):
    """What `defaults`, a class and a train can each say of a train."""

    accelerate: Duration = about("What a stop adds to the running time of the section after it.")
    brake: Duration = about("What a stop adds to the running time of the section before it.")
    turnround: Duration = about("The least time from a train's arrival until its vehicle's `next` train leaves.")
    reverse: Duration = about("The least stay where a train reverses.")
    acceleration: Rate = about("A constant rate in m/s², from which running times are computed.")
    deceleration: Rate = about("A constant rate of braking, in m/s².")
    stock: FileName = about("A railtoolkit rolling-stock file, from which running times are computed.")
    dwell: Span = about("The least stay at stops on the way that give none.")
    margin: Margin = about("What is added to computed times, such as 5%.")


class DefaultsEntry(_Handling):
    headway: Duration = about("Time from one train leaving a section until the next may enter: 90s, 2m.", 0)
    tracks: Tracks = about("Tracks of a station that gives none. Left out: unlimited.")
    speed: Speed = about("km/h, for sections that give neither speed nor run.")
    separation: Duration = about("The least time between two arrivals, for stations that give none.", 0)


class StationEntry(Entry):
    named_by = ("station", "name")
    same_as: ClassVar = {"miles": "km"}
    name: Name = about("The station's name.", ...)
    km: Position = about("Its kilometre.")
    miles: Milepost = about("Its milepost, in place of km: 12.5, or 12m 40ch.")
    lat: Latitude = about("Degrees north, for `export --to gtfs` and for matching a feed's stops.")
    lon: Longitude = about("Degrees east.")
    tracks: Tracks = about("A number, a list of usable lengths in metres (`any` fits all), or `unlimited`.")
    separation: Duration = about("The least time between two arrivals. Passing counts; starting here does not.")
    halt: Flag = about("A stopping place with no loop and no signals: a train there holds the block.", False)
    prefer: dict[str, Track] = about("The track that trains keep to where that is free, by the station they head for.")


class ProfileRow(Entry):
    km: Position = about("Where this row begins. It holds until the next.", ...)
    speed: Speed = about("The speed limit, in km/h. Left out: as before.")
    speed_back: Speed = about("The limit as the km fall, where that is another. It ends with the next `speed`.")
    gradient: Gradient = about("Per mille, uphill as the km rise. Left out: as before.")


class SectionEntry(Entry):
    named_by = ("section", "between")
    nested = ("profile",)
    same_as: ClassVar = {"miles": "km"}
    between: Pair = about("The two stations that it joins.", ...)
    tracks: OneOrTwo = about("1 or `single`; 2 or `double` for one track in each direction.", 1)
    reversible: Flag = about("On double track: a train may take either track at any time.", False)
    km: Distance = about("Its length. Left out: the difference of its stations' km.")
    miles: Miles = about("Its length, in place of km.")
    speed: Speed = about("The highest speed, in km/h.")
    run: BothWays = about("The least running time, or two: from the first station, and back.")
    headway: Duration = about("Time from one train leaving until the next may enter.")
    blocks: Blocks = about("How many blocks its signals make, or their lengths in km from the first station on.")
    run_delays: Flag = about("false: no random run delay strikes here, as on one half of a longer section.", True)
    profile: list[ProfileRow] | str = about("Limits and gradients by km from its first station, or a file of them.")


class StopEntry(Entry):
    named_by = ("stop at", "at")
    by_name_alone = True
    at: Name = about("A station of the route, after the origin.", ...)
    dwell: Span = about("The least stay. Left out: the train's, its class's or the default, or else none.")
    depart: ClockOrRange = about("The earliest departure.")
    arrive: ClockOrRange = about("A planned arrival, which is only reported.")
    track: Track = about("The track that it must take, counted from 1. Left out: the plan chooses.")
    passes: Flag = about("The train need not stop: this is a timing point.", False, alias="pass")
    must_pass: Flag = about("No plan may stop the train here, as on a grade where it could not start again.", False)
    public: Flag = about("false: the stop is not for passengers.", True)


class ClassEntry(_Handling):
    nested: ClassVar[tuple[str, ...]] = ("stops",)
    same_as: ClassVar = {"colour": "color"}
    speed: Speed = about("The highest speed, in km/h.")
    length: Metres = about("The train's length, in metres.")
    weight: Weight = about("How much a second of tardiness counts. 1 if left out.")
    color: Color = about('The colour in diagrams: a name, or "#rrggbb" in quotes.')
    public: Flag = about("false: it is left out of the passengers' timetable, and of GTFS.")
    colour: Color = about("The same as color.")
    stops: list[StopEntry | Name] | Name = about("Where its trains stop, in both directions, or `all`.")


class RepeatEntry(Entry):
    every: Duration = about("The time from one to the next.", ...)
    count: Count = about("How many there are: ID-1, ID-2 and so on.")
    until: Clock = about("The last time that one may leave or begin, in place of count.")
    skipped: Counts = about("The numbers of those that are left out. The others keep theirs.", alias="except")


class StartEntry(Entry):
    time: Clock = about("When the train is there.", ...)
    at: Name = about("The station of its route where it stands.")
    track: Track = about("Its track there, counted from 1. Left out: the plan chooses.")
    between: Pair = about("The section of its route that it is in.")
    remaining: Duration = about("The running time left in that section. Left out: all of it.")


class TrainEntry(ClassEntry):
    named_by = ("train", "id")
    nested = ("stops", "repeat", "start")
    id: Name = about("The train's name.", ...)
    category: Name = about("The class that gives its defaults.", alias="class")
    origin: Name = about("The first station of the shortest route.", alias="from")
    to: Name = about("The last station of the shortest route.")
    via: Names = about("Stations that the shortest route must pass, in order.")
    route: list[Name] = about("Every station, in order, in place of from and to.", min_length=2)
    run: list[Duration] = about("A running time for each section of the route, at speed.")
    accelerate: Durations = about("What a stop adds to the section after it: one duration, or one for each section.")  # type: ignore[assignment]
    brake: Durations = about("What a stop adds to the section before it: one duration, or one for each section.")  # type: ignore[assignment]
    depart: ClockOrRange = about("The planned departure, and the earliest; or a range for `design`, 06:00..07:00.")
    arrive: ClockOrRange = about("The planned arrival. Left out: its time alone on the line.")
    track: Track = about("The track that it must leave its origin from, counted from 1.")
    stops: list[StopEntry | Name] | Name = about("Calls after the origin, in route order: names, entries, or `all`.")
    next: Name = about("The train that its vehicle works next. For one with `repeat`: the first that it can make.")
    siding: Flag = about("The vehicle waits for its next train in a siding, and gives up its track.", False)
    repeat: RepeatEntry = about("Makes several trains of this entry.")
    days: Days = about("It runs on each of these: Mon-Fri, [Tue, Thu] or 1-3. Its ids are ID-Mon and so on.")
    one_of: Name = about(
        "The repeated entry that it was taken out of. For `next` and `delays` it is still one of those."
    )
    start: StartEntry = about("Where the train already is.")


class ClosureEntry(Entry):
    named_by = ("closure", "between at")
    nested = ("repeat",)
    between: Pair = about("Two stations. All sections on the shortest way between them are closed.")
    at: Name = about("The station of which one track is closed, in place of between.")
    track: Track = about("That track; or with between, the one of two. Track 1 is that from a section's first station.")
    speed: Speed = about("It closes nothing, but limits the trains that are planned to enter in its time.")
    km: Annotated[list[Position], Field(min_length=2, max_length=2)] = about("The two ends of such a limit.")
    start: Clock = about("When it closes.", ..., alias="from")
    to: Clock = about("When it opens again.", ...)
    repeat: RepeatEntry = about("Makes several closures of this entry.")
    days: Days = about("It begins on each of these: Mon-Fri, [Tue, Thu] or 1-3.")


class ConnectionEntry(Entry):
    named_by = ("connection to", "to")
    feeder: Name = about("The train that is waited for, or an entry that makes several.", ..., alias="from")
    to: Name = about("The train that waits, or an entry that makes several.", ...)
    at: Name = about("The station, where both stop.", ...)
    change: Span = about("The time that changing takes: 4m, or a range such as 3m..10m. Left out: none.", (0, None))
    wait: Patience = about("How long after its planned departure the train waits at most, or `always`.", 300)


class DelayEntry(Entry):
    category: Name = about("The class that these delays are for.", alias="class")
    train: Name = about("The train that these delays are for. With neither class nor train: all trains.")
    departure: Delay = about("At the origin: 5m, exp:5m, uniform:0..10m, lognormal:5m,3m or from:FILE.csv.")
    run: Delay = about("On each section.")
    dwell: Delay = about("At each stop on the way.")
    share: Share = about("The chance that a delay strikes. 1 if left out.")


class ScenarioFile(Entry):
    """A railsim scenario: a network and its trains."""

    nested = ("defaults", "stations", "sections", "profile", "classes", "trains", "closures", "connections", "delays")
    stations: list[StationEntry] = about("The stations.", ...)
    trains: list[TrainEntry] = about("The trains.", ...)
    name: Name = about("A title for reports.")
    clock: ClockStyle = about("What a clock time without a colon is: with hhmm, 1805 is 18:05. Left out: minutes.")
    first_day: Weekday = about("The weekday of day 1. Left out: Monday.")
    days_as_written: Flag = about("Nothing in the small hours of day 1 is meant for the night after.", False)
    defaults: DefaultsEntry = about("What stations, sections and trains have unless they say otherwise.")
    sections: list[SectionEntry] = about("Left out: each station joins the next one listed.")
    profile: list[ProfileRow] | str = about("Limits and gradients along the stations' km, or a file of them.")
    classes: dict[str, ClassEntry] = about("Defaults for groups of trains, by name.")
    closures: list[ClosureEntry] = about("Times when sections or tracks cannot be used, or only slowly.")
    connections: list[ConnectionEntry] = about("Trains that wait for each other.")
    delays: list[DelayEntry] = about("The random delays of `railsim stress`.")


def json_schema() -> dict[str, Any]:
    """Of scenario files, for editors."""
    document = ScenarioFile.model_json_schema()
    for entry in (document, *document["$defs"].values()):
        for key in entry["properties"].values():
            key.pop("title", None)
            if key.get("default", 0) is None:
                del key["default"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **document}
