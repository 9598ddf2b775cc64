"""Each kind of file that can be imported, with the choices that it leaves, which the editor offers as lists."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from railsim.core.errors import InputError
from railsim.formats.common.table import sheet_names
from railsim.importing.account import Account
from railsim.importing.assemble import assemble
from railsim.importing.editors.oudia import published_oudia, timetable_names
from railsim.importing.editors.qetrc import published_qetrc, ruler_names
from railsim.importing.gtfs.days import ServiceDays
from railsim.importing.gtfs.feed import Feed
from railsim.importing.gtfs.reader import published_gtfs
from railsim.importing.gtfs.routes import choose_trips, route_titles
from railsim.importing.imported import Imported
from railsim.importing.osm.places import places_of
from railsim.importing.osm.reader import import_osm
from railsim.importing.osm.reading import read_railways
from railsim.importing.osm.tracks import Tracks
from railsim.importing.sheets.reader import has_notes_of_days, published_table
from railsim.importing.trips import Published
from railsim.railway.clock import WEEKDAYS

Chosen = Mapping[str, Any]  # by the name of a choice: a value, or a list of them
_SAMPLE = 4096  # bytes, in which a map in JSON shows what it is
_MOST_DATES = 800  # in one list


class Choice(NamedTuple):
    """One thing to choose from a list."""

    name: str
    label: str
    options: Sequence[tuple[str, str]]  # each value, and the words for it
    value: str | list[str]  # what is chosen. It is a list where several can be
    if_empty: str = ""  # what it means to choose none, if that is allowed


def _one_of(name: str, label: str, options: Sequence[tuple[str, str]], chosen: Chosen, if_empty: str = "") -> Choice:
    """What was chosen stays if it is still among the options. Otherwise the first is taken, unless none need be."""
    values = [value for value, _ in options]
    usual = "" if if_empty or not values else values[0]
    return Choice(name, label, options, chosen[name] if chosen.get(name) in values else usual, if_empty)


def _named(names: Sequence[str]) -> list[tuple[str, str]]:
    return [(name, name) for name in names]


class Source(ABC):
    """A file to import. Its methods raise InputError if it is no such file."""

    kind: ClassVar[str]  # in words
    has_trains: ClassVar[bool] = True

    def __init__(self, path: Path) -> None:
        self.path = path

    @abstractmethod
    def choices(self, chosen: Chosen) -> Iterator[Choice]:
        """Yield what there is to choose, given what is chosen so far. A later choice may depend on an earlier one."""

    @abstractmethod
    def imported(self, chosen: Chosen, line: Path | None) -> Imported:
        """Return the scenario for choices that are `complete`. The trains run on the `line`, if one is given."""

    def complete(self, chosen: Chosen) -> Chosen:
        """Return a value for each choice, which is one of its options or none."""
        return {choice.name: choice.value for choice in self.choices(chosen)}


class _Timetable(Source):
    """A published timetable, of which a part between two stations can be taken."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._stations: dict[str, list[str]] = {}  # by its own choices

    @abstractmethod
    def _own_choices(self, chosen: Chosen) -> list[Choice]:
        """Return those that decide which trains are read."""

    @abstractmethod
    def _published(self, chosen: Chosen) -> Published:
        """Read those trains."""

    def _is_chosen(self, chosen: Chosen) -> bool:
        return True

    def choices(self, chosen: Chosen) -> Iterator[Choice]:
        own = self._own_choices(chosen)
        yield from own
        values = {choice.name: choice.value for choice in own}
        if not self._is_chosen(values):
            return
        if (key := repr(values)) not in self._stations:
            names = {name for trip in self._published(values).trips for name in trip.stations}
            self._stations[key] = sorted(names, key=str.casefold)
        for name, label in (("from", "Only from"), ("to", "To")):
            yield _one_of(name, label, _named(self._stations[key]), chosen, "the whole line")
        yield _one_of("turnrounds", "Vehicles", [("guess", "guess what each works next")], chosen, "as the file says")

    def imported(self, chosen: Chosen, line: Path | None) -> Imported:
        if not self._is_chosen(chosen):
            raise InputError("Choose at least one route.")
        if bool(chosen["from"]) != bool(chosen["to"]):
            raise InputError("Choose both ends of the part that is to be taken, or neither.")
        between = f"{chosen['from']},{chosen['to']}" if chosen["from"] else None
        return assemble(self._published(chosen), between, "0", line, bool(chosen["turnrounds"]))


class _Gtfs(_Timetable):
    kind = "a GTFS feed"

    @cached_property
    def _routes(self) -> dict[str, str]:
        return route_titles(Feed(self.path))

    def _own_choices(self, chosen: Chosen) -> list[Choice]:
        wanted = chosen.get("routes", [*self._routes] if len(self._routes) == 1 else [])
        routes = Choice("routes", "Routes", [*self._routes.items()], [key for key in self._routes if key in wanted])
        return [routes, _one_of("date", "Date", self._dates(routes.value), chosen)] if routes.value else [routes]

    def _dates(self, routes: Sequence[str]) -> list[tuple[str, str]]:
        feed = Feed(self.path)
        services = {trip.service for trip in choose_trips(feed, routes, False, Account()).trains}
        days = [*map(datetime.date.fromordinal, ServiceDays(feed, services).days(services)[:_MOST_DATES])]
        return [(day.isoformat(), f"{day.isoformat()}, {day:%A}") for day in days]

    def _is_chosen(self, chosen: Chosen) -> bool:
        return bool(chosen["routes"])

    def _published(self, chosen: Chosen) -> Published:
        return published_gtfs(self.path, chosen["routes"], chosen["date"], every_train=False)


class _Table(_Timetable):
    kind = "a timetable in a spreadsheet"

    def _own_choices(self, chosen: Chosen) -> list[Choice]:
        names = sheet_names(self.path)
        sheets = [_one_of("sheet", "Sheet", _named(names), chosen, "all that fit together")] if names[1:] else []
        if not has_notes_of_days(self.path):
            return sheets
        return [*sheets, _one_of("day", "Day", _named(WEEKDAYS), chosen, "the one with most trains")]

    def _published(self, chosen: Chosen) -> Published:
        return published_table(self.path, chosen.get("sheet") or None, chosen.get("day") or None)


class _Oudia(_Timetable):
    kind = "a file of OuDia"

    def _own_choices(self, chosen: Chosen) -> list[Choice]:
        return [_one_of("timetable", "Timetable", _named(timetable_names(self.path)), chosen)]

    def _published(self, chosen: Chosen) -> Published:
        return published_oudia(self.path, chosen["timetable"] or None)


class _Qetrc(_Timetable):
    kind = "a diagram of qETRC"

    def _own_choices(self, chosen: Chosen) -> list[Choice]:
        names = ruler_names(self.path)
        return [_one_of("ruler", "Ruler", _named(names), chosen, "the diagram's own")] if names else []

    def _published(self, chosen: Chosen) -> Published:
        return published_qetrc(self.path, chosen.get("ruler") or None)


class _Map(Source):
    kind = "a map from OpenStreetMap"
    has_trains = False

    @cached_property
    def _places(self) -> list[tuple[str, str]]:
        railways = read_railways(self.path)
        if len(places := places_of(railways, Tracks(railways))) < 2:
            raise InputError(f"{self.path}: the map has no two stations by its tracks. Fetch the stations too.")
        return _named([place.name for place in places])

    def choices(self, chosen: Chosen) -> Iterator[Choice]:
        for name, label, if_empty in (("from", "From", "choose…"), ("to", "To", "choose…"), ("via", "Via", "any way")):
            yield _one_of(name, label, self._places, chosen, if_empty)

    def imported(self, chosen: Chosen, line: Path | None) -> Imported:
        if not chosen["from"] or not chosen["to"]:
            raise InputError("Choose the stations at both ends of the line.")
        return import_osm(self.path, ",".join(filter(None, (chosen["from"], chosen["via"], chosen["to"]))))


SUFFIXES: dict[str, type[Source]] = {
    ".zip": _Gtfs,
    **dict.fromkeys((".xlsx", ".csv", ".tsv", ".txt"), _Table),
    **dict.fromkeys((".oud", ".oud2"), _Oudia),
    **dict.fromkeys((".pyetgr", ".json"), _Qetrc),
    **dict.fromkeys((".osm", ".pbf", ".gz", ".bz2"), _Map),
}


def source_of(path: Path) -> Source:
    """Return the file as the kind that its suffix tells. Both maps and diagrams come as JSON."""
    with path.open("rb") as file:
        is_a_map = path.suffix == ".json" and b'"elements"' in file.read(_SAMPLE)
    return (_Map if is_a_map else SUFFIXES[path.suffix])(path)
