"""The difference between two versions of a scenario, in sentences for a client."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from pathlib import Path

from railsim.core.words import counted, listed
from railsim.railway.clock import Notation
from railsim.railway.line import Station
from railsim.railway.scenario import Scenario
from railsim.railway.spec.entry import Entry, Key, NamedFile, Style, Value, keys_of
from railsim.railway.spec.model import DefaultsSpec, SectionSpec, Spec
from railsim.results.line_match import LineMatch, Way, length_of
from railsim.results.new_works import Work, joined, stretch, track_changes
from railsim.studies.variants.durations import spelled_out
from railsim.studies.variants.service_changes import Plans, service_changes

_MOST_NAMES = 6  # in one sentence
_MOST_WORKS = 12  # of one kind, in one sentence
_NO_MEANING = ("color", "colour", "lat", "lon", "block_signal")  # keys that change nothing that is compared
_OF_STUDIES = ("max_wait", "after", "fleet")  # keys that only steer `design` or `roster`
_OF_WORKS = ("name", "between", "tracks", "halt", "blocks", "km", "miles", "run_delays")  # keys that are told otherwise
_OF_SERVICES = (
    *("id", "class", "from", "to", "via", "route", "depart", "arrive", "track", "stops", "repeat", "days"),
    *("one_of", "service_day", "next", "formed_by", "siding"),
)
_WORDS = {  # for all other keys
    "headway": "headway",
    "speed": "speed",
    "length": "length",
    "acceleration": "acceleration",
    "deceleration": "braking rate",
    "separation": "least time between opposing trains at a station",
    "turnround": "least turnround time",
    "margin": "running time margin",
    "public_origin": "boarding at the origin",
    "run": "running time",
    "accelerate": "time lost in starting",
    "brake": "time lost in braking",
    "reverse": "time for reversing",
    "dwell": "time at stops",
    "stock": "rolling stock",
    "weight": "priority",
    "units": "number of units",
    "profile": "table of speed limits and gradients",
    "platforms": "list of tracks with a platform",
    "reach": "track layout",
    "sides": "track layout",
    "prefer": "use of the tracks",
    "public": "use by passengers",
    "reversible": "use of either track",
    "max_journey": "longest journey allowed",
    "pathing": "limit on pathing time",
    "start": "starting position",
}


def changes(before: Scenario, after: Scenario, works: Sequence[Work], plans: Plans | None = None) -> list[str]:
    """Return what is built, how else the line differs, how the trains do, and then all the rest."""
    match = LineMatch(before, after)
    return [
        *_built(works),
        *_taken_out(match),
        *_of_places(match),
        *service_changes(match, plans),
        *_of_trains(before.spec, after.spec),
        *_of_operation(before, after),
    ]


def _built(works: Sequence[Work]) -> Iterator[str]:
    by_kind = defaultdict(list)
    for work in works:
        by_kind[work.kind].append(work)
    for kind, own in by_kind.items():
        if kind == "loop" and own[1:]:
            yield f"It builds loops at {listed((work.way[0] for work in own), _MOST_WORKS)}."
        else:
            yield f"It builds {listed(_by_place(own), _MOST_WORKS)}."


def _by_place(works: Sequence[Work]) -> Iterator[str]:
    """Yield their names. Several new loops in one section are counted."""
    for (start, *rest), group in groupby(works, key=lambda work: work.place):
        own = list(group)
        if own[0].kind == "new-loop" and own[1:]:
            yield f"{len(own)} new loops between {start} and {rest[0]}"
        else:
            yield from (work.name for work in own)


def _taken_out(match: LineMatch) -> Iterator[str]:
    before, after = match.before, match.after
    kept = {station.name for station in match.earlier.values()}
    if gone := [name for name in before.station if name not in kept]:
        yield f"It does without {listed(gone, _MOST_NAMES)}."
    used = {before.section[hop] for old, _ in match.ways for hop in pairwise(old)}
    for way in joined(before, [section.ends for section in before.sections if section not in used]):
        yield f"It closes the line {stretch(before, way)}."
    singled = []
    for old, new in match.ways:
        if all(before.section[hop].double for hop in pairwise(old)):
            singled += [hop for hop in pairwise(new) if not after.section[hop].double]
        if (fewer := _signals(before, old) - _signals(after, new) - max(0, len(new) - len(old))) > 0:
            yield f"It takes out {counted(fewer, 'block signal/signals')} between {new[0]} and {new[-1]}."
    for way in joined(after, singled):
        yield f"It has single track {stretch(after, way)}, in place of double."
    for name, earlier in match.earlier.items():
        yield from _of_station(earlier, after.station[name])


def _signals(line: Scenario, way: Way) -> int:
    return sum(len(line.section[hop].blocks) - 1 for hop in pairwise(way))


def _of_station(before: Station, after: Station) -> Iterator[str]:
    name = after.name
    if name != before.name:
        yield f"{before.name} is called {name}."
    if before.has_loop and not after.has_loop:
        yield f"It takes out the loop at {name}."
    elif after.halt and not before.halt:
        yield f"{name} becomes a halt, without signals."
    elif before.has_loop and after.tracks and not before.tracks:
        yield f"{name} has {counted(len(after.tracks), 'track/tracks')}, where it had no limit."
    elif before.tracks and after.tracks:
        tracks = track_changes(before, after)
        if tracks.removed:
            yield f"It takes out {counted(tracks.removed, 'track/tracks')} at {name}."
        if tracks.shorter:
            yield f"At {name}, {counted(len(tracks.shorter), 'track/tracks is/are')} shorter."


def _of_places(match: LineMatch) -> Iterator[str]:
    """Yield the other keys of stations and sections that differ. Places with the same change share a sentence."""
    old, new = match.before.spec, match.after.spec
    stations = {entry.name: entry for entry in old.stations}
    pairs = {
        entry.name: (stations[match.earlier[entry.name].name], entry)
        for entry in new.stations
        if entry.name in match.earlier
    }
    yield from _shared_sentences("At {}", pairs, _OF_WORKS, match.after.notation)
    was, now = _section_entries(match.before), _section_entries(match.after)
    along = {"–".join(entry.between): (was[ends], entry) for ends, entry in now.items() if ends in was}
    yield from _shared_sentences("On {}", along, _OF_WORKS, match.after.notation)
    lengths = ((way, length_of(match.before, earlier), length_of(match.after, way)) for earlier, way in match.ways)
    if moved := [stretch(match.after, way) for way, km, later in lengths if km and later and abs(km - later) > 0.01]:
        yield f"The length of the line differs: {listed(moved, _MOST_NAMES)}."
    if old.profile != new.profile:
        yield "The line's speed limits or gradients differ."


def _section_entries(line: Scenario) -> dict[frozenset[str], SectionSpec]:
    """Return them by their ends. A file that lists no sections has a plain one between each two stations."""
    entries = line.spec.sections or [SectionSpec(between=section.ends) for section in line.sections]
    return {frozenset(entry.between): entry for entry in entries}


def _of_trains(old: Spec, new: Spec) -> Iterator[str]:
    notation = Notation(miles=new.in_miles)
    defaults = (old.defaults or DefaultsSpec(), new.defaults or DefaultsSpec())
    yield from _shared_sentences("Throughout", {"": defaults}, ("tracks",), notation)
    classes = {entry.name: entry for entry in old.classes}
    pairs = {entry.name: (classes[entry.name], entry) for entry in new.classes if entry.name in classes}
    yield from _shared_sentences("For {} trains", pairs, ("stops",), notation)
    trains = {entry.id: entry for entry in old.trains}
    same = {entry.id: (trains[entry.id], entry) for entry in new.trains if entry.id in trains}
    yield from _shared_sentences("For {}", same, (*_OF_SERVICES, "run", "accelerate", "brake"), notation)


def _shared_sentences(
    opening: str, pairs: Mapping[str, tuple[Entry, Entry]], told: Collection[str], notation: Notation
) -> Iterator[str]:
    """Yield a sentence for each change of a key, with the names of all the entries that have it."""
    names = defaultdict(list)
    for name, (old, new) in pairs.items():
        for key in keys_of(type(new)).values():
            was, now = getattr(old, key.attribute), getattr(new, key.attribute)
            if was != now and key.name not in (*told, *_NO_MEANING, *_OF_STUDIES):
                names[_clause(key, was, now, notation)].append(name)
    for clause, own in names.items():
        yield f"{opening.format(listed(dict.fromkeys(own), _MOST_NAMES))}, {clause}."


def _clause(key: Key, was: object, now: object, notation: Notation) -> str:
    what = _WORDS.get(key.name, key.name.replace("_", " "))
    old, new = _in_words(key, was, notation), _in_words(key, now, notation)
    if new and old:
        return f"the {what} is {new} instead of {old}"
    return f"the {what} is set to {new}" if new else f"the {what} differs"


def _in_words(key: Key, value: object, notation: Notation) -> str:
    """Return a value with its unit, or nothing if it is left out or too long for a sentence."""
    if isinstance(value, NamedFile):
        return Path(value.name).stem
    if value is None or isinstance(value, bool) or not isinstance(key.value, Value):
        return ""
    written = key.value.write(value, Style())
    if isinstance(written, list | tuple | dict):
        return ""
    if key.name == "speed" and isinstance(value, int | float):
        return notation.speed(value)
    unit = {"length": " m", "acceleration": " m/s²", "deceleration": " m/s²"}.get(key.name)
    return f"{value:g}{unit}" if unit else spelled_out(str(written))


def _of_operation(before: Scenario, after: Scenario) -> Iterator[str]:
    old, new = before.spec, after.spec
    for words, was, now in (
        ("closure/closures or speed restriction/restrictions", old.closures, new.closures),
        ("connection/connections", old.connections, new.connections),
        ("duty/duties", old.duties, new.duties),
    ):
        added = sum(entry not in was for entry in now)
        dropped = sum(entry not in now for entry in was)
        if changed := min(added, dropped):
            yield f"It changes {counted(changed, words)}."
        if added != dropped:
            yield f"It {'adds' if added > dropped else 'drops'} {counted(abs(added - dropped), words)}."
    if old.delays != new.delays and old.delays and new.delays:
        yield "It assumes other random delays."
    if before.period != after.period:
        yield f"Its timetable covers {counted(after.period, 'day/days')} instead of {before.period}."
