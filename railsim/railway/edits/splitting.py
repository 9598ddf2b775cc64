"""Adding a station, which may split a section in two."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from railsim.core.errors import InputError
from railsim.core.words import listed
from railsim.railway.clock import MILE, span
from railsim.railway.compiling.explicit import distance_keys
from railsim.railway.compiling.starts import start_call
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.edits import signals
from railsim.railway.edits.edit import Edit
from railsim.railway.edits.finding import Name, find
from railsim.railway.edits.following import (
    Cover,
    changed_times,
    closures_following,
    stations_following,
    with_line,
)
from railsim.railway.edits.neighbours import changes_of_neighbours, following_sections
from railsim.railway.edits.profiles import KM_DIGITS, divided_marks, marks_of, rows_of
from railsim.railway.edits.renaming import check_new_name
from railsim.railway.edits.trains import on_route
from railsim.railway.line import Hop
from railsim.railway.spec.model import ClosureSpec, SectionSpec, Spec, StationSpec, TrainSpec

_MOST_NAMED = 4  # trains in one sentence
_SAME_LENGTH = 0.005  # km. A section's own length that is so near to its stations' distance only repeats that


@dataclass(frozen=True)
class AddStation(Edit):
    """Add a station. It splits the section `between` two others, at its position or else at a `share` of the way.

    In a file that lists no sections, its position tells where it goes. A split divides all that is written of the
    section: its length, running times, signals and profile, and the routes and running times of its trains.
    """

    station: StationSpec
    between: Name | None = None
    share: float = 0.5  # from the section's first end

    def apply(self, spec: Spec) -> Spec:
        check_new_name(spec, self.station.name)
        if ends := self._section(spec):
            return _Split(spec, ends, self.station, self.share).spec()
        place = _place_along(spec.stations, self.station)
        if place and spec.sections:  # it splits none, so it is on a branch or beyond the end
            place = len(spec.stations)
        stations = (*spec.stations[:place], self.station, *spec.stations[place:])
        return following_sections(spec, replace(spec, stations=stations))

    def _section(self, spec: Spec) -> Hop | None:
        if self.between is not None:
            section: SectionSpec = find(spec, "sections", self.between).entry
            return section.between
        place = _place_along(spec.stations, self.station)
        if spec.sections or not 0 < place < len(spec.stations):
            return None
        return spec.stations[place - 1].name, spec.stations[place].name

    def side_effects(self, before: Spec, after: Spec) -> list[str]:
        if not (ends := self._section(before)):
            return changes_of_neighbours(before, after)
        added: StationSpec = find(after, "stations", self.station.name).entry
        said = []
        if self.station.position is None and added.position is not None:
            said.append(f"{added.name} has no position, so it is put in the middle of the section.")
        if self.station.position is not None:
            said += _Split(before, ends, self.station).doubts_of_position()
        if added.halt and added.block_signal:
            said.append(f"{added.name} stands where a signal was, and a halt has none. So two blocks become one.")
        return said + _new_stops(after, added.name) + changed_times(before, after)

    def __str__(self) -> str:
        if self.between is None or isinstance(self.between, int):
            return f"Add the station {self.station.name}."
        section = self.between if isinstance(self.between, str) else "–".join(self.between)
        return f"Add the station {self.station.name} in {section}."


def _new_stops(spec: Spec, station: str) -> list[str]:
    """Return a sentence on the trains that stop at a new station. None names it, so they have `stops: all`."""
    maker = TrainMaker(spec)
    stays = {}
    for entry in spec.trains:
        with suppress(InputError):
            for stop in maker.train(entry).stops[1:]:
                if stop.station == station and (stop.timed or stop.listed):
                    stays[entry.id] = stop.dwell
    if not stays:
        return []
    longest = max(stays.values())
    stay = f", for {'up to ' if min(stays.values()) < longest else ''}{span(longest)}" if longest else ""
    verb = "stop" if len(stays) > 1 else "stops"
    return [f"With `stops: all`, {listed(stays, _MOST_NAMED)} now {verb} at {station} too{stay}."]


def _place_along(stations: tuple[StationSpec, ...], new: StationSpec) -> int:
    """Return where it belongs in the list: at the end, unless all have positions that run one way."""
    positions = [station.position for station in stations if station.position is not None]
    if new.position is None or len(positions) < len(stations):
        return len(stations)
    if positions == sorted(positions):
        return sum(position <= new.position for position in positions)
    if positions == sorted(positions, reverse=True):
        return sum(position > new.position for position in positions)
    return len(stations)


class _Split:
    """One section, and the station that is put at a `share` of the way from its first end."""

    def __init__(self, spec: Spec, ends: Hop, station: StationSpec, share: float = 0.5) -> None:
        self._spec = spec
        self._old = TrainMaker(spec)
        if ends not in self._old.line.entries:
            raise InputError(f"the section {'–'.join(ends)} has mistakes.")
        self._ends = ends
        self._section = self._old.line.links[ends].section
        self._name = station.name
        self._station, self._share = self._placed(station, share)
        if self._old.line.entries[ends].miles and (km := self._section.km):
            self._share = round(self._share * km, 3) / km  # the halves' miles will be read to the metre

    def _placed(self, station: StationSpec, share: float) -> tuple[StationSpec, float]:
        start, end = self._km_of_ends
        if start is None or end is None:
            by_length = None if station.position is None else self._share_by_length(station.position)
            return station, share if by_length is None else by_length
        if station.position is None:
            station = replace(station, **distance_keys(start + share * (end - start), self._spec.in_miles))
        assert station.position is not None
        if not min(start, end) <= station.position <= max(start, end):
            raise InputError(f"the position of {station.name} is not between those of {' and '.join(self._ends)}.")
        return station, share if start == end else (station.position - start) / (end - start)

    @property
    def _km_of_ends(self) -> tuple[float | None, float | None]:
        stations = self._old.line.stations
        return stations[self._ends[0]].km, stations[self._ends[1]].km

    def _share_by_length(self, position: float) -> float | None:
        """Place a position where an end of the section has no km. None if it does not lie within its length.

        It counts on from the km of the other end, or else from 0 there, as on a branch. If neither end has km, it is
        the distance from the first.
        """
        start, end = self._km_of_ends
        length = self._section.km
        known = end if start is None else start
        for distance in (abs(position - (known or 0)), position):
            if length and 0 < distance < length:
                return distance / length if end is None else 1 - distance / length
        return None

    def doubts_of_position(self) -> list[str]:
        """Return a sentence on where the station is put, unless its position and those of both ends tell that."""
        start, end = self._km_of_ends
        length = self._section.km
        section = self._section.name
        if start is None or end is None:
            cause = f"{self._ends[0] if start is None else self._ends[1]} has no position"
            if self._share_by_length(self._station.position or 0) is None:
                return [f"{cause}, so that of {self._name} tells no place in {section}. It is put in the middle."]
        elif length is None or abs(abs(end - start) - length) < _SAME_LENGTH:
            return []
        else:
            cause = f"{section} has a length of its own, which is not the distance between its stations' positions"
        assert length is not None
        first, second = (self._distance(share * length) for share in (self._share, 1 - self._share))
        return [f"{cause}. {self._name} is put {first} from {self._ends[0]} and {second} from {self._ends[1]}."]

    def _distance(self, km: float) -> str:
        return f"{round(1000 * km / MILE, 3):g} miles" if self._spec.in_miles else f"{round(km, 3):g} km"

    def spec(self) -> Spec:
        """Return the Spec with the station in it."""
        spec = self._with_new_line()
        new = TrainMaker(spec)
        return replace(
            spec,
            stations=tuple(stations_following(spec.stations, self._old.line, new.line, self._towards)),
            trains=tuple(self._train(entry, new) for entry in spec.trains),
            closures=tuple(closures_following(spec.closures, self._old.line, new.line, self._covers)),
        )

    # The line

    def _with_new_line(self) -> Spec:
        entry = self._old.line.entries[self._ends]
        blocks = signals.divided(entry.blocks, self._section.km, self._share)
        station = self._station
        signal_would_stay = not station.halt and bool(blocks.first or blocks.second)  # as `RemoveStation` takes it
        if blocks.at_signal != signal_would_stay:
            station = replace(station, block_signal=blocks.at_signal)
        first_keys, second_keys = self._keys_of_halves(entry)
        halves = [
            replace(entry, between=(self._ends[0], self._name), blocks=blocks.first, **first_keys),
            replace(entry, between=(self._name, self._ends[1]), blocks=blocks.second, **second_keys),
        ]
        sections = [each for old in self._old.line.entries.values() for each in (halves if old is entry else [old])]
        stations = list(self._spec.stations)
        stations.insert(1 + min(place for place, each in enumerate(stations) if each.name in self._ends), station)
        return with_line(self._spec, stations, sections)

    def _keys_of_halves(self, entry: SectionSpec) -> tuple[dict[str, Any], dict[str, Any]]:
        first: dict[str, Any] = {}
        second: dict[str, Any] = {}
        km = self._section.km or 0
        first_km = round(self._share * km, KM_DIGITS if entry.miles is None else 3)
        if entry.length is not None:
            first |= distance_keys(first_km, entry.miles is not None)
            second |= distance_keys(km - first_km, entry.miles is not None)
        if entry.run:
            first["run"], second["run"] = zip(*(_parts(time, self._share) for time in entry.run), strict=True)
        if entry.profile:
            terrain = self._old.terrain
            marks = marks_of(terrain.of_profile(self._ends), terrain.of_profile((self._ends[1], self._ends[0])))
            first["profile"], second["profile"] = map(rows_of, divided_marks(marks, first_km))
        return first, second

    def _towards(self, station: str, neighbour: str) -> str:
        return self._name if (station, neighbour) in self._section.hops else neighbour

    def _covers(self, _: ClosureSpec, covers: list[Cover]) -> list[Cover]:
        found = []
        for cover in covers:
            if cover.ends != self._ends:
                found.append(cover)
                continue
            if cover.start < self._share or cover.start == self._share == 0:
                start, end = (
                    (min(1, share / self._share) for share in (cover.start, cover.end)) if self._share else (0, 1)
                )
                found.append(Cover((self._ends[0], self._name), cover.track, start, end))
            if cover.end > self._share or cover.end == self._share == 1:
                rest = 1 - self._share
                start, end = (max(0, 1 - (1 - share) / rest) for share in (cover.start, cover.end)) if rest else (0, 1)
                found.append(Cover((self._name, self._ends[1]), cover.track, start, end))
        return found

    # The trains

    def _train(self, entry: TrainSpec, new: TrainMaker) -> TrainSpec:
        try:
            old_route = self._old.route(entry)
        except InputError:  # that is for compiling to report, unless a later edit mends it
            return entry
        route = list(old_route)
        passages = [call for call, hop in enumerate(pairwise(old_route)) if hop in self._section.hops]
        changed = entry
        for call in reversed(passages):
            changed = self._with_times_divided(changed, call, is_forwards=route[call] == self._ends[0])
            route.insert(call + 1, self._name)
        with suppress(InputError):
            if not passages and new.route(entry) == old_route:
                return entry
        changed = on_route(changed, route, new)
        if passages and entry.start and entry.start.between and start_call(entry.start, old_route) == passages[0]:
            return self._with_start_moved(changed, passages[0], new)
        return changed

    def _with_times_divided(self, entry: TrainSpec, call: int, is_forwards: bool) -> TrainSpec:
        """A stop at the new station costs what the train's dearest one does."""
        run, accelerate, brake = entry.run, entry.accelerate, entry.brake
        if run and call < len(run):
            parts = _parts(run[call], self._share)
            run = (*run[:call], *(parts if is_forwards else parts[::-1]), *run[call + 1 :])
        if isinstance(accelerate, tuple) and accelerate:
            accelerate = (*accelerate[: call + 1], max(accelerate), *accelerate[call + 1 :])
        if isinstance(brake, tuple) and brake:
            brake = (*brake[:call], max(brake), *brake[call:])
        return replace(entry, run=run, accelerate=accelerate, brake=brake)

    def _with_start_moved(self, entry: TrainSpec, call: int, new: TrainMaker) -> TrainSpec:
        """Put a train that starts in the section into the half where its remaining time has it."""
        start = entry.start
        assert start
        whole = new.train(replace(entry, start=None, depart=entry.depart or start.time))
        beyond = whole.run[call + 1]
        if start.remaining is not None and start.remaining <= beyond:
            return replace(entry, start=replace(start, between=whole.hops[call + 1]))
        remaining = None if start.remaining is None else start.remaining - beyond
        return replace(entry, start=replace(start, between=whole.hops[call], remaining=remaining))


def _parts(seconds: int, share: float) -> tuple[int, int]:
    first = round(share * seconds)
    return first, seconds - first
