"""Works on the line: what can be built, and the edits that build it."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any, NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import listed
from railsim.railway.compiling.explicit import distance_keys
from railsim.railway.edits import signals
from railsim.railway.edits.edit import Edit, applied, edited
from railsim.railway.edits.entries import SetKeys
from railsim.railway.edits.finding import find
from railsim.railway.edits.following import changed_journeys, changed_times
from railsim.railway.edits.splitting import AddStation
from railsim.railway.line import Hop, Section, Station, any_length
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import Spec, StationSpec

AT_STATIONS = ("loop", "track", "lengthen")
ON_SECTIONS = ("double", "signal", "new-loop")
KINDS = (*AT_STATIONS, *ON_SECTIONS)
KEEP_CALLS = ("loop", "lengthen", "track", "double")  # the kinds after which a train has the same calls and signals
_ORDER = ("double", "lengthen", "track", "loop", "signal", "new-loop")  # none of these undoes what a later one needs
_NUDGES = (0.01, -0.01, 0.02, -0.02, 0.03, -0.03)  # km from the middle, where a new loop may round times better
_LONGEST_STEM = limits.NAME - 20  # characters of a new loop's name that come from its section


class Change(NamedTuple):
    """One thing that could be built."""

    kind: str
    place: tuple[str, ...]  # a station, or the ends of a section
    cost: float = 1

    @property
    def name(self) -> str:
        """As a sentence would have it: `a loop at Birch`."""
        place = "–".join(self.place)
        return {
            "loop": f"a loop at {place}",
            "track": f"one more track at {place}",
            "lengthen": f"a longer track at {place}",
            "double": f"double track {place}",
            "signal": f"one more block {place}",
            "new-loop": f"a new loop in {place}",
        }[self.kind]

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"kind": self.kind} | ({"between": list(self.place)} if self.place[1:] else {"at": self.place[0]})


@dataclass(frozen=True)
class Build(Edit):
    """Build one change. It is refused if it cannot be built, or would change nothing."""

    change: Change

    def apply(self, spec: Spec) -> Spec:
        return applied(spec, _steps(Scenario.from_spec(spec), self.change))

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        if self.change.kind == "new-loop":
            return changed_times(before, after)
        if self.change.kind not in ("loop", "track"):
            return []
        station: StationSpec = find(after, "stations", self.change.place[0]).entry
        has = ["has a platform"] * bool(station.platforms) + ["leads to every neighbour"] * bool(station.reach)
        return [f"The new track at {station.name} {listed(has)}."] if has else []

    def __str__(self) -> str:
        return f"Build {self.change.name}."


def edits_for(changes: Iterable[Change]) -> tuple[Build, ...]:
    """Return the edits that build a set of changes, in an order in which all can be built."""
    return tuple(map(Build, sorted(changes, key=lambda change: (_ORDER.index(change.kind), change.place))))


def built(scenario: Scenario, changes: Iterable[Change]) -> Scenario:
    """Return what the scenario compiles to with `edits_for` these changes. It only compiles less often than they do."""
    for edit in edits_for(changes):
        scenario = edited(scenario, _steps(scenario, edit.change))
    return scenario


def candidates(scenario: Scenario, kinds: Iterable[str]) -> Iterator[Change]:
    """Yield each change of these kinds that can be built where some train runs."""
    used = {scenario.section[hop] for train in scenario.trains for hop in train.hops}
    sections = [section for section in scenario.sections if section in used]
    served = {name for section in sections for name in section.ends}
    for kind in kinds:
        places: Iterable[tuple[str, ...]] = [section.ends for section in sections]
        if kind in AT_STATIONS:
            places = [(station.name,) for station in scenario.stations if station.name in served]
        elif kind == "double":
            ways = (_through_halts(scenario, section) for section in sections)
            places = {frozenset((way[0], way[-1])): (way[0], way[-1]) for way in ways}.values()
        for place in places:
            with suppress(InputError):
                if kind != "new-loop":  # which fits into any section, and takes long to place
                    _steps(scenario, Change(kind, place))
                yield Change(kind, place)


def _steps(scenario: Scenario, change: Change) -> list[Edit]:
    """Return the plain edits that a change comes to on this line."""
    try:
        is_whole = len(change.place) == (1 if change.kind in AT_STATIONS else 2)
        if not is_whole or not scenario.station.keys() >= set(change.place):
            raise InputError("the line has no such place.")
        return _STEPS[change.kind](scenario, *change.place)
    except InputError as error:
        raise InputError(f"{change.name}: {error}") from None


def _loop(scenario: Scenario, name: str) -> list[Edit]:
    station = scenario.station[name]
    if station.has_loop:
        raise InputError("trains can pass each other there already.")
    return [SetKeys("stations", name, _with_one_more_track(station) | {"halt": None})]


def _with_one_more_track(station: Station) -> dict[str, Any]:
    """The new track fits every train, leads to every neighbour, and has a platform if any track there has one."""
    tracks = (*(station.tracks or any_length(1)), math.inf)
    keys: dict[str, Any] = {"tracks": tracks}
    if station.platforms:
        keys["platforms"] = (*station.platforms, len(tracks))
    if station.reach:
        keys["reach"] = tuple((name, (*own, len(tracks))) for name, own in station.reach)
    return keys


def _track(scenario: Scenario, name: str) -> list[Edit]:
    station = scenario.station[name]
    if not station.has_loop:
        raise InputError("it has no loop yet, so the kind is `loop`.")
    if not station.tracks:
        raise InputError("it holds any number of trains already.")
    if len(station.tracks) >= limits.TRACKS:
        raise InputError(f"it has the limit of {limits.TRACKS} tracks already.")
    return [SetKeys("stations", name, _with_one_more_track(station))]


def _lengthen(scenario: Scenario, name: str) -> list[Edit]:
    """The longest track that is too short gets room for the longest train that may take it, in whole metres."""
    station = scenario.station[name]
    tracks = list(station.tracks or ())
    needed = [0.0] * len(tracks)
    for train in scenario.trains:
        for call in train.arrivals_at(name):
            for track in station.usable_tracks(train.route[call - 1 : call + 2], train.needs_platform(call)):
                needed[track - 1] = max(needed[track - 1], train.length)
    too_short = [place for place, length in enumerate(tracks) if length < needed[place]]
    if not too_short:
        raise InputError("every train fits every track there already.")
    place = max(too_short, key=tracks.__getitem__)
    tracks[place] = math.ceil(needed[place])
    return [SetKeys("stations", name, {"tracks": tuple(tracks)})]


def _through_halts(scenario: Scenario, section: Section) -> list[str]:
    """Return the stations from the last one with signals before a section to the first after it."""
    way = list(section.ends)
    for _ in ("onwards", "backwards"):
        while scenario.station[way[-1]].halt and way[-1] != way[0]:
            onward = [there for here, there in scenario.section if here == way[-1] and there != way[-2]]
            if not onward:
                break
            way += onward
        way.reverse()
    return way


def way_to_double(scenario: Scenario, first: str, second: str) -> list[str]:
    """Return the stations along which double track is built. A halt has no points, so it goes on through that."""
    if (first, second) in scenario.section:
        return _through_halts(scenario, scenario.section[first, second])
    ways = (_through_halts(scenario, section) for section in scenario.sections if first in section.ends)
    return next((way for way in ways if {way[0], way[-1]} == {first, second}), [])


def _double(scenario: Scenario, first: str, second: str) -> list[Edit]:
    if not (way := way_to_double(scenario, first, second)):
        raise InputError("no section joins these.")
    if scenario.station[way[0]].halt or scenario.station[way[-1]].halt:
        raise InputError("double track cannot end at a halt.")
    if scenario.section[way[0], way[1]].double:
        raise InputError("it is double already.")
    return [SetKeys("sections", hop, {"tracks": 2}) for hop in pairwise(way)]


def _section(scenario: Scenario, first: str, second: str) -> Section:
    if (first, second) not in scenario.section:
        raise InputError("no section joins these.")
    return scenario.section[first, second]


def _signal(scenario: Scenario, first: str, second: str) -> list[Edit]:
    """It goes in the middle of the longest block, so that the other signals stay where they are."""
    section = _section(scenario, first, second)
    if len(section.blocks) >= limits.BLOCKS or max(section.blocks) < 2 * limits.SHORTEST_BLOCK:
        raise InputError("it has too many blocks, or too short ones.")
    blocks = find(scenario.spec, "sections", section.ends).entry.blocks
    return [SetKeys("sections", section.ends, {"blocks": signals.with_one_more(blocks, section.km)})]


def new_loop_names(scenario: Scenario, section: Section, number: int) -> list[str]:
    """Return names that no station has, for so many new loops in a section."""
    stem = f"{'–'.join(section.ends)[:_LONGEST_STEM]} loop"
    stems = [stem] if number == 1 else [f"{stem} {each}" for each in range(1, number + 1)]
    tries = ([f"{each}{'+' * more}" for each in stems] for more in count())
    return next(names for names in tries if scenario.station.keys().isdisjoint(names))


def new_loop_edits(scenario: Scenario, name: str, ends: Hop, km: float | None, share: float = 0.5) -> list[Edit]:
    """A new loop has two tracks, and is not for passengers. Without a `km`, it lies at a `share` of the way."""
    position = distance_keys(km, scenario.notation.miles)
    station = StationSpec(name=name, **position, tracks=any_length(2), public=False)
    no_further_delays = SetKeys("sections", (name, ends[1]), {"run_delays": False})
    return [AddStation(station, ends, share), no_further_delays]


def _new_loop(scenario: Scenario, first: str, second: str) -> list[Edit]:
    """It lies in the middle of the section.

    Computed times are rounded for each section. Where that would make the two halves differ from the whole, the loop
    lies up to 30 m aside, if they add up there.
    """
    section = _section(scenario, first, second)
    (name,) = new_loop_names(scenario, section, 1)

    def loop_at(km: float | None) -> list[Edit]:
        return new_loop_edits(scenario, name, section.ends, km)

    start, end = (scenario.station[each].km for each in section.ends)
    if start is None or end is None:
        return loop_at(None)
    middle = (start + end) / 2
    if any(not entry.run for entry in scenario.spec.trains) and not _has_signal_in_the_middle(section):
        for km in (middle, *(middle + nudge for nudge in _NUDGES if abs(nudge) < abs(end - start) / 2)):
            if not changed_journeys(scenario, edited(scenario, loop_at(km))):
                return loop_at(km)
    return loop_at(middle)


def _has_signal_in_the_middle(section: Section) -> bool:
    return any(math.isclose(share, 0.5) for share in section.signals(section.ends))


_STEPS: dict[str, Callable[..., list[Edit]]] = {
    "loop": _loop,
    "track": _track,
    "lengthen": _lengthen,
    "double": _double,
    "signal": _signal,
    "new-loop": _new_loop,
}
