"""What must be built to turn one version of a line into another."""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from railsim.core.words import counted, from_to, listed
from railsim.railway.line import Hop, Station, any_length
from railsim.railway.scenario import Scenario
from railsim.results.line_match import LineMatch, Way, length_of


class Work(NamedTuple):
    """One thing that is built. The kinds are those of an options file, and also `station` and `line`."""

    kind: str
    place: tuple[str, ...]  # as an options file would name it on the earlier line: a station, or two
    name: str  # as a sentence would have it: `a loop at Birch`
    label: str  # beside its mark on a schematic
    way: Way  # its station on the later line, or the stations along it
    tracks: tuple[int, ...] = ()  # at a station: those that are new or longer, counted from 1
    signals: tuple[tuple[Hop, float], ...] = ()  # the new ones, each with its share of the way along a section

    @property
    def pieces(self) -> int:
        """How many options of its kind it would take to build it."""
        if self.kind in ("track", "lengthen", "signal"):
            return max(1, len(self.tracks), len(self.signals))
        return 1

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        where = {"between": list(self.place)} if self.place[1:] else {"at": self.place[0]}
        return {"kind": self.kind} | where | {"name": self.name}


class TrackChanges(NamedTuple):
    """How a station's tracks differ. Tracks are counted from 1, on the later line."""

    added: tuple[int, ...]
    longer: tuple[int, ...]
    shorter: tuple[int, ...]
    removed: int  # how many


def new_works(before: Scenario, after: Scenario) -> list[Work]:
    """Return all that `after` has and `before` lacks, in the order of the stations."""
    match = LineMatch(before, after)
    works = [*_double_track(match), *_new_lines(match)]
    for name, earlier in match.earlier.items():
        works += _at_station(earlier, after.station[name])
    for old, new in match.ways:
        works += _new_stations(match, old, new)
        works += _signals(match, old, new)
    return sorted(works, key=lambda work: (min(map(after.station_number.__getitem__, work.way)), len(work.way)))


def track_changes(before: Station, after: Station) -> TrackChanges:
    """Compare two stations' tracks. Those of equal length are taken to be the same, however they are numbered."""
    old = dict(enumerate(before.tracks or any_length(1), 1))
    new = dict(enumerate(after.tracks or any_length(1), 1))
    for track in [track for track, length in new.items() if old.get(track) == length]:
        del old[track], new[track]
    for track, length in list(old.items()):
        if same := next((other for other in new if new[other] == length), None):
            del old[track], new[same]
    pairs = list(zip(new, old.values(), strict=False))
    return TrackChanges(
        added=tuple(new)[len(old) :],
        longer=tuple(track for track, length in pairs if new[track] > length),
        shorter=tuple(track for track, length in pairs if new[track] < length),
        removed=max(0, len(old) - len(new)),
    )


def _at_station(before: Station, after: Station) -> Iterator[Work]:
    name = after.name

    def work(kind: str, what: str, label: str, tracks: tuple[int, ...] = ()) -> Work:
        return Work(kind, (before.name,), f"{what} at {name}{_lengths(after, tracks)}", label, (name,), tracks)

    if after.halt or (before.has_loop and not (before.tracks and after.has_loop)):
        return
    if after.has_loop and not after.tracks:
        yield work("track", "further tracks", "more tracks") if before.has_loop else work("loop", "a loop", "loop")
        return
    changes = track_changes(before, after)
    added = changes.added
    if added and not before.has_loop:
        yield work("loop", "a loop", "loop", added[:1])
        added = added[1:]
    elif before.halt and not after.halt:
        yield work("station", "signals", "signals")
    if added:
        more = "one more track" if len(added) == 1 else f"{len(added)} more tracks"
        yield work("track", more, f"+{counted(len(added), 'track/tracks')}", added)
    if len(changes.longer) == 1:
        yield work("lengthen", "a longer track", "longer track", changes.longer)
    elif changes.longer:
        yield work("lengthen", f"{len(changes.longer)} longer tracks", "longer tracks", changes.longer)


def _lengths(station: Station, tracks: Iterable[int]) -> str:
    """Return ` (600 m)`, or nothing if the length of one of the tracks is not given."""
    lengths = [(station.tracks or ())[track - 1] for track in tracks]
    if not lengths or math.inf in lengths:
        return ""
    return f" ({listed(dict.fromkeys(f'{length:.0f}' for length in lengths))} m)"


def _new_stations(match: LineMatch, old: Way, new: Way) -> Iterator[Work]:
    place = (old[0], old[-1])
    stations = [match.after.station[name] for name in new[1:-1]]
    positions = ["" if each.km is None else match.after.notation.position(round(each.km, 1)) for each in stations]
    for station, position in zip(stations, positions, strict=True):
        where = f"{f' at {position}' if position else ''} between {new[0]} and {new[-1]}"
        if not station.name.startswith(place) or positions.count(position) > 1:
            where += f" ({station.name})"
        what = "new loop" if station.has_loop else "new halt" if station.halt else "new station"
        kind = "new-loop" if station.has_loop else "station"
        tracks = tuple(range(2, len(station.tracks or ()) + 1))
        yield Work(kind, place, f"a {what}{where}", f"{what}\n{position}".strip(), (station.name,), tracks)


def _signals(match: LineMatch, old: Way, new: Way) -> Iterator[Work]:
    """The new signals are those that stand furthest from any earlier one."""
    earlier = _signal_positions(match.before, old)
    later = _signal_positions(match.after, new)
    count = len(later) - len(earlier)
    if count > 0:
        furthest = sorted(later, key=lambda each: -min((abs(later[each] - at) for at in earlier.values()), default=0))
        what = "a block signal" if count == 1 else f"{count} block signals"
        label = "signal" if count == 1 else f"{count} signals"
        name = f"{what} between {new[0]} and {new[-1]}"
        yield Work("signal", (old[0], old[-1]), name, label, new, signals=tuple(furthest[:count]))


def _signal_positions(line: Scenario, way: Way) -> dict[tuple[Hop, float], float]:
    """Return how far along a way each block signal stands, as a share."""
    hops = list(pairwise(way))
    lengths = [line.section[hop].km or 1.0 for hop in hops]
    starts = accumulate(lengths, initial=0.0)
    return {
        (hop, float(share)): (start + float(share) * length) / sum(lengths)
        for hop, start, length in zip(hops, starts, lengths, strict=False)
        for share in line.section[hop].signals(hop)
    }


def _double_track(match: LineMatch) -> Iterator[Work]:
    """Yield a work for each stretch between two stations that had signals, as an options file has them."""
    doubled: list[Hop] = []
    for old, new in match.ways:
        if not all(match.before.section[hop].double for hop in pairwise(old)):
            doubled += [hop for hop in pairwise(new) if match.after.section[hop].double]
    had_signals = {name for name, station in match.earlier.items() if not station.halt}
    for way in joined(match.after, doubled, had_signals):
        ends = (way[0], way[-1])
        place = tuple(match.earlier[name].name if name in match.earlier else name for name in ends)
        yield Work("double", place, f"double track {stretch(match.after, way)}", "double track", way)


def _new_lines(match: LineMatch) -> Iterator[Work]:
    known = {match.after.section[hop] for _, new in match.ways for hop in pairwise(new)}
    hops = [section.ends for section in match.after.sections if section not in known]
    for way in joined(match.after, hops, set(match.earlier)):
        yield Work("line", (way[0], way[-1]), f"a new line {stretch(match.after, way)}", "new line", way)


def stretch(line: Scenario, way: Way) -> str:
    """Return `Alder–Cedar (12.5 km)`, with the length if that is known."""
    km = length_of(line, way)
    return from_to(way[0], way[-1]) + (
        f" ({round(line.notation.distance(km), 1):g} {line.notation.unit})" if km else ""
    )


def joined(line: Scenario, hops: Iterable[Hop], ends: Iterable[str] = ()) -> list[Way]:
    """Join sections into ways. A way stops where it forks, and at any of the `ends`."""
    left = list(dict.fromkeys(line.section[hop].ends for hop in hops))
    names = sorted(name for hop in left for name in hop)
    passed = {name for name, same in groupby(names) if len(list(same)) == 2} - set(ends)
    ways = []
    while left:
        way = list(left.pop(0))
        for _ in ("onwards", "backwards"):
            while way[-1] in passed and (onward := next((hop for hop in left if way[-1] in hop), None)):
                left.remove(onward)
                way.append(onward[onward[0] == way[-1]])
            way.reverse()
        ways.append(tuple(way))
    return ways
