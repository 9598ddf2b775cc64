"""From a map file to the text of a line."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.words import counted, names_in
from railsim.importing.imported import Imported, commented
from railsim.importing.matching import plain_name
from railsim.importing.osm import CREDIT
from railsim.importing.osm.accounting import MapAccount
from railsim.importing.osm.line import Line
from railsim.importing.osm.places import Place, Survey, place_named, places_of, unnumbered_name
from railsim.importing.osm.platforms import Platforms
from railsim.importing.osm.reading import Railways, read_railways
from railsim.importing.osm.routes import Route, route_through
from railsim.importing.osm.tracks import Tracks
from railsim.importing.trips import clean_name

_NO_STATIONS = (
    "the map has tracks, but no named station at them. Fetch the stations too: add "
    '`nwr[railway~"^(station|halt)$"];` to the Overpass query.'
)
_ABOUT = (
    "A map shows tracks, and not how they are signalled or used. So a siding that joins the line at both ends is taken "
    "for a loop, and there are no block signals. It has no gradients either."
)


@checked
def import_osm(file: str | Path, between: str | Sequence[str] = ()) -> Imported:
    """Return the line `between` stations, as in "A,B". More names steer the way, and a list of texts adds branches.

    The text has no trains. Without `between`, the InputError lists the map's stations.
    """
    path = Path(file)
    railways = read_railways(path)
    wanted = [between] if isinstance(between, str) else list(between)
    if not wanted:
        raise _choice(path, railways)
    try:
        railways, survey, routes = _routed(wanted, railways)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    line = Line(routes, survey.places, Platforms(railways, survey.tracks))
    if len(line.stations) > limits.STATIONS:
        raise InputError(f"{path}: over the limit of {limits.STATIONS:,} stations.")
    name = f"{routes[0][0].first.name} – {routes[0][-1].last.name}"[: limits.NAME]
    books = MapAccount(line, survey, railways)
    books.account.say()
    remarks = "\n".join([f"Imported from {clean_name(path.name)}.", CREDIT, _ABOUT, *books.account.warnings()])
    return Imported.of(commented(line.spec(name), remarks), _summary(line, books.left_out), line.first_train())


def _choice(path: Path, railways: Railways) -> InputError:
    """Return the error that lists the map's stations."""
    names = [place.name for place in places_of(railways, Tracks(railways))]
    further = []
    if railways.light_rail:
        known = set(map(unnumbered_name, names))
        wider = railways.with_light_rail()
        further = [place.name for place in places_of(wider, Tracks(wider)) if unnumbered_name(place.name) not in known]
    if not names and not further:
        return InputError(f"{path}: {_NO_STATIONS}")
    lines = [f"  {name}" for name in names]
    if further:
        lines += ["On light rail:", *(f"  {name}" for name in further)]
    found = f"The map has {counted(len(names) + len(further), 'station/stations')}:"
    return InputError(f"{path}: choose a line with --between A,B. {found}", *lines)


def _routed(wanted: list[str], railways: Railways) -> tuple[Railways, Survey, list[Route]]:
    """Find the routes, and the map as they use it. It has light rail only if there is no line without."""
    survey = Survey(railways, Tracks(railways))
    try:
        return railways, survey, [route_through(_named(text, survey), survey) for text in wanted]
    except InputError:
        if railways.light_rail:
            with suppress(InputError):
                return _routed(wanted, railways.with_light_rail())
        raise


def _named(text: str, survey: Survey) -> list[Place]:
    if not survey.places:
        raise InputError(_NO_STATIONS)
    known = [name for place in survey.places for name in (place.name, *place.other_names)]
    return [_place(name, survey) for name in names_in(text, known)]


def _place(name: str, survey: Survey) -> Place:
    """If the map has the name, but not as one of its places, the error says why."""
    try:
        return place_named(name, survey.places)
    except InputError as error:
        for rejected in survey.rejected:
            if plain_name(rejected.name) == plain_name(name):
                raise InputError(f"{error} Left out by that name: {counted(1, rejected.reason)}.") from None
        raise


def _summary(line: Line, left_out: list[str]) -> list[str]:
    stations, doubles = line.stations.values(), [section for section in line.sections.values() if section.double]
    ends = {name for name in line.stations if sum(name in each for each in line.sections) == 1}
    on_double = {name for section in doubles for name in section.ends}
    loops = [station.name for station in stations if station.has_loop and station.name not in ends | on_double]
    made_up = line.nameless.keys() | line.reversing_points
    nameless = sum(name in made_up for name in loops)
    took = [
        f"{line.km:.1f} km",
        counted(len(stations) - len(made_up), "station/stations")
        + f", of which {sum(station.halt for station in stations)} without a loop or signals",
        counted(len(loops), "loop/loops between the ends") + (f", {nameless} with no stop" if nameless else ""),
        *([f"{sum(section.km or 0 for section in doubles):.1f} km of double track"] if doubles else []),
    ]
    if limited := sum(station.platforms is not None for station in stations):
        took.append(counted(limited, "station/stations where not every track has a platform"))
    if line.reversing_points:
        took.append(counted(len(line.reversing_points), "reversing point/points with no station"))
    if private := sum(not station.public and station.name not in made_up for station in stations):
        took.append(counted(private, "station/stations that is/are not for passengers"))
    guessed = ["the headway", "the most pathing time", "usable lengths"]
    guessed += [f"the speed on {line.km_without_limits:.1f} km"] if line.km_without_limits >= 0.05 else []
    if line.platform_doubts and not line.platforms:
        guessed.append("a platform at every track, since the map has no platforms")
    elif line.platform_doubts:
        guessed.append(f"a platform at every track of {counted(len(line.platform_doubts), 'station/stations')}")
    lists = {"Took": took, "Left out": left_out, "Guessed": guessed}
    return [f"{title}: {'; '.join(items)}." for title, items in lists.items()]
