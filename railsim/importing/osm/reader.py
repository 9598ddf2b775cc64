"""From a map file to the text of a line."""

import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.words import counted, names_in
from railsim.importing.imported import Imported, commented
from railsim.importing.osm import CREDIT
from railsim.importing.osm.line import Line
from railsim.importing.osm.places import Place, place_named, places_of
from railsim.importing.osm.reading import Railways, read_railways
from railsim.importing.osm.routes import ways_through
from railsim.importing.osm.tracks import Tracks
from railsim.importing.osm.way import Way
from railsim.importing.trips import clean_name

_DETOUR = 3  # times the straight line
_ABOUT = (
    "A map shows tracks, and not how they are signalled or used. So a siding that joins the line at both ends is taken "
    "for a loop, and there are no block signals. It has no gradients either."
)


@checked
def import_osm(file: str | Path, between: str | Sequence[str] = ()) -> Imported:
    """The line `between` stations, as in "A,B". More names steer the way, and a list of such texts adds branches.

    The text has no trains. Without `between`, the InputError lists the map's stations.
    """
    path = Path(file)
    railways = read_railways(path)
    tracks = Tracks(railways)
    places = places_of(railways, tracks)
    if not (wanted := [between] if isinstance(between, str) else list(between)):
        found = f"The map has {counted(len(places), 'station/stations')}:"
        raise InputError(f"{path}: choose a line with --between A,B. {found}", *(f"  {place.name}" for place in places))
    try:
        ways = [way for text in wanted for way in ways_through(_named(text, places), tracks)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    line = Line(ways, places)
    if len(line.stations) > limits.STATIONS:
        raise InputError(f"{path}: over the limit of {limits.STATIONS:,} stations.")
    name, doubts = f"{ways[0].first.name} – {ways[0].last.name}"[: limits.NAME], list(_doubts(ways, line))
    for doubt in doubts:
        logging.getLogger("railsim").warning(doubt)
    remarks = "\n".join([f"Imported from {clean_name(path.name)}.", CREDIT, _ABOUT, *doubts])
    summary = _summary(line, railways, sum(place.name not in line.stations for place in places))
    return Imported.of(commented(line.spec(name), remarks), summary, line.first_train())


def _named(text: str, places: list[Place]) -> list[Place]:
    return [place_named(name, places) for name in names_in(text, [place.name for place in places])]


def _doubts(ways: list[Way], line: Line) -> Iterator[str]:
    import networkx

    for way in ways:
        if way.length > _DETOUR * (straight := math.dist(way.first.point, way.last.point)):
            lengths = f"{way.length / 1000:.1f} km, and a straight line {straight / 1000:.1f}"
            yield f"The way from {way.first.name} to {way.last.name} has {lengths}. Has the map a gap?"
    if not networkx.is_connected(networkx.Graph(section.ends for section in line.sections.values())):
        yield "The parts of this line are not all joined."


def _summary(line: Line, railways: Railways, elsewhere: int) -> list[str]:
    stations, doubles = line.stations.values(), [section for section in line.sections.values() if section.double]
    ends = {name for name in line.stations if sum(name in each for each in line.sections) == 1}
    on_double = {name for section in doubles for name in section.ends}
    loops = [station.name for station in stations if station.has_loop and station.name not in ends | on_double]
    nameless = sum(name in line.nameless for name in loops)
    took = [
        f"{line.km:.1f} km",
        counted(len(stations) - len(line.nameless), "station/stations")
        + f", of which {sum(station.halt for station in stations)} without a loop or signals",
        counted(len(loops), "loop/loops between the ends") + (f", {nameless} with no stop" if nameless else ""),
        *([f"{sum(section.km or 0 for section in doubles):.1f} km of double track"] if doubles else []),
    ]
    left_out = [
        *([counted(elsewhere, "station/stations that is/are not on this line")] if elsewhere else []),
        *(
            [counted(railways.unused, "piece/pieces of track that is/are disused or being built")]
            if railways.unused
            else []
        ),
        "dead ends, signals and gradients",
    ]
    guessed = ["the headway", "usable lengths"]
    guessed += [f"the speed on {line.km_without_limits:.1f} km"] if line.km_without_limits >= 0.05 else []
    lists = {"Took": took, "Left out": left_out, "Guessed": guessed}
    return [f"{title}: {'; '.join(items)}." for title, items in lists.items()]
