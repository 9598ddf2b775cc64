"""The entries under `closures:`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from railsim.core import limits
from railsim.railway.compiling.doubts import doubt_closure, on_its_day
from railsim.railway.compiling.network import Line
from railsim.railway.compiling.repeats import first_time, occurrences
from railsim.railway.line import Section
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ClosureSpec, Spec
from railsim.railway.trains import Train
from railsim.railway.works import ClosedLine, ClosedTrack, SlowOrder, TrackWork


class Works(NamedTuple):
    """There is one of these for each section or track, and each time."""

    closures: list[TrackWork]
    closed_tracks: list[ClosedTrack]
    closed_lines: list[ClosedLine]
    slow_orders: list[SlowOrder]


def works_of(spec: Spec, line: Line, trains: Sequence[Train]) -> Works:
    """Return all that `closures:` says."""
    works = Works([], [], [], [])
    for entry in spec.closures:
        sections = _sections(entry, line)
        if entry.bad or sections is None or not (spans := closed_spans(entry, line.findings)):
            continue
        if sum(len(kind) for kind in works) + len(spans) * max(1, len(sections)) > limits.CLOSURES:
            line.findings.complain(entry, f"over the limit of {limits.CLOSURES:,} closures of a section or a track.")
            break
        parts = _slow_parts(entry, line, sections) if entry.speed else []
        for start, end in spans:
            if entry.at and entry.track:
                works.closed_tracks.append(ClosedTrack(entry.at, entry.track, start, end))
            elif speed := entry.speed:
                works.slow_orders.extend(
                    SlowOrder(section, speed, part, entry.track, start, end) for section, part in parts
                )
            elif track := entry.track:
                works.closed_lines.extend(ClosedLine(section, track, start, end) for section in sections)
            else:
                works.closures.extend(TrackWork(section, start, end) for section in sections)
        if not spec.days_as_written:
            doubt_closure(entry, spans[0][0], spans[-1][1], trains, line.findings)
    return works


def closed_spans(entry: ClosureSpec, findings: Findings) -> list[tuple[int, int]]:
    """Return each time that it begins and ends. Work that has a day or repeats may run through midnight unremarked."""
    start = first_time(entry, "from", entry.start, findings)
    if start.is_dated or entry.repeat:
        end = entry.to.first_from(start.seconds)
    else:
        end = on_its_day(entry, "to", start, entry.to, findings)
    if end <= start.seconds:
        findings.complain(entry, "it must end after it starts. For a later day, write it as in day 2 06:00.", "to")
        return []
    return [(start.seconds + each.offset, end + each.offset) for each in occurrences(entry, findings)]


def km_of_ends(section: Section, line: Line) -> tuple[float, float]:
    """Return the positions by which a slow order names a section's ends.

    They are its stations' km. Where those tell nothing, the km count from its first station.
    """
    start, end = (line.stations[name].km for name in section.ends)
    if start is None or end is None or start == end:
        return 0, section.km or 0
    return start, end


def slow_part(entry: ClosureSpec, section: Section, line: Line) -> tuple[float, float] | None:
    """Return the shares of a section, which has a length, where a limit begins and ends. None if it misses that."""
    start, end = km_of_ends(section, line)
    first, last = sorted(min(1, max(0, (km - start) / (end - start))) for km in entry.km or (start, end))
    return (first, last) if first < last else None


def _slow_parts(entry: ClosureSpec, line: Line, sections: list[Section]) -> list[tuple[Section, tuple[float, float]]]:
    parts = []
    for section in sections:
        if not section.km:
            cause = f"a `speed` needs the length of {section.name}. Give it `km`, or give its stations theirs."
            line.findings.complain(entry, cause, "speed")
            return []
        if part := slow_part(entry, section, line):
            parts.append((section, part))
    if not parts:
        line.findings.complain(entry, "no part of the line between these stations lies between these `km`.", "km")
    return parts


def _sections(entry: ClosureSpec, line: Line) -> list[Section] | None:
    """Return the sections that it concerns, which are none for a track of a station. None after a mistake."""
    findings = line.findings
    if entry.bad & {"between", "at", "track"}:
        return None
    if bool(entry.between) == bool(entry.at) or (entry.at and not entry.track):
        findings.complain(entry, "give either `between` with two stations, or `at` with one station and its `track`.")
        return None
    if (entry.at and entry.speed) or (entry.km and not entry.has("speed")):
        findings.complain(entry, "a slow order has `between` and a `speed`, and only that has `km`.")
        return None
    if entry.at and entry.track:
        is_there = line.knows(entry, "at", [entry.at]) and line.has_track(entry, "track", entry.at, entry.track)
        return [] if is_there else None
    if not entry.between or not line.knows(entry, "between", entry.between) or not line.sound:
        return None
    way = line.way_between(entry.between)
    if len(way) < 2:
        findings.complain(entry, f"no sections join {entry.between[0]} and {entry.between[1]}.", "between")
        return None
    sections = [line.links[hop].section for hop in pairwise(way)]
    if entry.track and (cause := _why_no_such_track(entry.track, way, sections)):
        findings.complain(entry, cause, "track")
        return None
    return sections


def _why_no_such_track(track: int, way: Sequence[str], sections: list[Section]) -> str:
    """Return nothing if the number names one track all the way."""
    if single := next((section for section in sections if not section.double), None):
        return f"{single.name} is single track, so it has no `track` to choose. Leave that out."
    if track > 2:
        return "a double section has the tracks 1 and 2."
    if len({section.ends == hop for section, hop in zip(sections, pairwise(way), strict=True)}) > 1:
        return "these sections are not written the same way round, so their tracks differ. Close each alone."
    return ""
