"""The entries under `closures:`."""

from itertools import pairwise
from typing import NamedTuple

from railsim.core import limits
from railsim.formats.common.entries import Read
from railsim.formats.scenario.doubts import doubt_closure, on_its_day
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.repeats import first_time, occurrences
from railsim.formats.scenario.schema import ClosureEntry, ScenarioFile
from railsim.railway.line import Section
from railsim.railway.spelling.days import Dated, next_such_time
from railsim.railway.trains import Train
from railsim.railway.works import ClosedLine, ClosedTrack, SlowOrder, TrackWork


class Works(NamedTuple):
    """One for each section or track, and each time."""

    closures: list[TrackWork]
    closed_tracks: list[ClosedTrack]
    closed_lines: list[ClosedLine]
    slow_orders: list[SlowOrder]


def read_closures(file: Read[ScenarioFile], network: NetworkReader, trains: list[Train]) -> Works:
    """All that `closures:` says."""
    works = Works([], [], [], [])
    for entry in file.many("closures", ClosureEntry):
        sections = _sections(entry, network)
        if entry.bad or sections is None or not (spans := closed_spans(entry)):
            continue
        if sum(len(kind) for kind in works) + len(spans) * max(1, len(sections)) > limits.CLOSURES:
            entry.complain(f"over the limit of {limits.CLOSURES:,} closures of a section or a track.")
            break
        given = entry.value
        if given.at:
            works.closed_tracks.extend(ClosedTrack(given.at, given.track, *span) for span in spans)
        elif given.speed:
            parts = _slow_parts(entry, network, sections)
            works.slow_orders.extend(
                SlowOrder(s, given.speed, part, given.track, *span) for span in spans for s, part in parts
            )
        elif given.track:
            works.closed_lines.extend(ClosedLine(section, given.track, *span) for span in spans for section in sections)
        else:
            works.closures.extend(TrackWork(section, *span) for span in spans for section in sections)
        if not file.value.days_as_written:
            doubt_closure(entry, spans[0][0], spans[-1][1], trains)
    return works


def _slow_parts(
    entry: Read[ClosureEntry], network: NetworkReader, sections: list[Section]
) -> list[tuple[Section, tuple[float, float]]]:
    """The sections that a limit touches, each with the shares of it where that begins and ends."""
    parts = []
    for section in sections:
        if not section.km:
            entry.complain(
                f"a `speed` needs the length of {section.name}. Give it `km`, or give its stations theirs.", "speed"
            )
            return []
        start, end = (network.stations[name].km for name in section.ends)
        if start is None or end is None or start == end:  # then the km count from its first station
            start, end = 0, section.km
        shares = sorted(min(1, max(0, (km - start) / (end - start))) for km in entry.value.km or (start, end))
        parts += [(section, (shares[0], shares[1]))] if shares[0] < shares[1] else []
    if not parts:
        entry.complain("no part of the line between these stations lies between these `km`.", "km")
    return parts


def _sections(entry: Read[ClosureEntry], network: NetworkReader) -> list[Section] | None:
    """There are none for a track of a station. None after a mistake."""
    given = entry.value
    if entry.bad & {"between", "at", "track"}:
        return None
    if bool(given.between) == bool(given.at) or (given.at and not given.track):
        entry.complain("give either `between` with two stations, or `at` with one station and its `track`.")
        return None
    if (given.at and given.speed) or (given.km and not given.speed and "speed" not in entry.bad):
        entry.complain("a slow order has `between` and a `speed`, and only that has `km`.")
        return None
    if given.at:
        there = network.knows(entry, "at", [given.at]) and network.has_track(entry, "track", given.at, given.track)
        return [] if there else None
    if not network.knows(entry, "between", given.between) or not network.sound:
        return None
    a, b = given.between
    if len(way := [a, b] if (a, b) in network.links else network.shortest(a, b) or []) < 2:
        entry.complain(f"no sections join {a} and {b}.", "between")
        return None
    sections = [network.links[hop].section for hop in pairwise(way)]
    return sections if not given.track or _has_one_such_track(entry, way, sections) else None


def _has_one_such_track(entry: Read[ClosureEntry], way: list[str], sections: list[Section]) -> bool:
    """Complains if not."""
    if single := next((section for section in sections if not section.double), None):
        entry.complain(f"{single.name} is single track, so it has no `track` to choose. Leave that out.", "track")
    elif entry.value.track > 2:
        entry.complain("a double section has the tracks 1 and 2.", "track")
    elif len({section.ends == hop for section, hop in zip(sections, pairwise(way), strict=True)}) > 1:
        entry.complain(
            "these sections are not written the same way round, so their tracks differ. Close each alone.", "track"
        )
    else:
        return True
    return False


def closed_spans(entry: Read[ClosureEntry]) -> list[tuple[int, int]]:
    """Work that has a day or repeats may run through midnight without a word."""
    start = first_time(entry, "from", entry.value.start)
    if isinstance(start, Dated) or "repeat" in entry.raw:
        end = next_such_time(start, entry.value.to)
    else:
        end = on_its_day(entry, "to", start, entry.value.to)
    if end <= start:
        entry.complain("it must end after it starts. For a later day, write it as in day 2 06:00.", "to")
        return []
    return [(start + by, end + by) for by in occurrences(entry, start).values()]
