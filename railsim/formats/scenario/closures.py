"""The entries under `closures:`."""

from itertools import pairwise

from railsim.formats.common import limits
from railsim.formats.common.days import Dated, next_such_time
from railsim.formats.common.entries import Read
from railsim.formats.scenario.doubts import doubt_closure, on_its_day
from railsim.formats.scenario.network import NetworkReader
from railsim.formats.scenario.repeats import first_time, occurrences
from railsim.formats.scenario.schema import ClosureEntry, ScenarioFile
from railsim.railway.scenario import ClosedTrack, Section, TrackWork, Train


def read_closures(
    file: Read[ScenarioFile], network: NetworkReader, trains: list[Train]
) -> tuple[tuple[TrackWork, ...], tuple[ClosedTrack, ...]]:
    """One for each section or track, and each time that it is closed."""
    works, tracks = list[TrackWork](), list[ClosedTrack]()
    for entry in file.many("closures", ClosureEntry):
        given, sections = entry.value, _sections(entry, network)
        if entry.bad or sections is None or not (spans := closed_spans(entry)):
            continue
        if len(works) + len(tracks) + len(spans) * max(1, len(sections)) > limits.CLOSURES:
            entry.complain(f"over the limit of {limits.CLOSURES:,} closures of a section or a track.")
            break
        works += [TrackWork(section, *span) for span in spans for section in sections]
        tracks += [ClosedTrack(given.at, given.track, *span) for span in spans if given.at]
        if not file.value.days_as_written:
            doubt_closure(entry, spans[0][0], spans[-1][1], trains)
    return tuple(works), tuple(tracks)


def _sections(entry: Read[ClosureEntry], network: NetworkReader) -> list[Section] | None:
    """There are none for a track of a station. None after a mistake."""
    given = entry.value
    if entry.bad & {"between", "at", "track"}:
        return None
    if bool(given.between) == bool(given.at) or bool(given.at) != bool(given.track):
        entry.complain("give either `between` with two stations, or `at` with one station and its `track`.")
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
    return [network.links[hop].section for hop in pairwise(way)]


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
