"""The stations and sections of a scenario file, and routes and running times over them."""

import math
from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from railsim.core import limits
from railsim.core.errors import suggestion
from railsim.core.words import shown
from railsim.formats.common.entries import Read
from railsim.formats.scenario.doubts import doubt_station, jumps_in_km
from railsim.formats.scenario.schema import DefaultsEntry, ScenarioFile, SectionEntry, StationEntry
from railsim.railway.globe import Location
from railsim.railway.line import Section, Station


class Link(NamedTuple):
    """A section, with what its entry says of running times."""

    section: Section
    speed: float | None
    run: int | None
    own_speed: bool = False  # the speed is the section's, and not the default

    @property
    def running_time(self) -> int | None:
        """For a train with no speed of its own, and without any profile."""
        times = [] if self.run is None else [self.run]
        if self.speed and self.section.km is not None:
            times.append(round(self.section.km / self.speed * 3600))
        return max(times, default=None)


class NetworkReader:
    """A file's defaults, stations and sections. Mistakes are noted, and reading goes on."""

    def __init__(self, file: Read[ScenarioFile]) -> None:
        given = file.one("defaults", DefaultsEntry)
        self.defaults_entry = given
        self.defaults = given.value if given else DefaultsEntry.model_construct()
        self.stations: dict[str, Station] = {}
        self.links: dict[tuple[str, str], Link] = {}  # under both orders of its ends
        self.entries: dict[tuple[str, str], Read[SectionEntry]] = {}  # by the ends of each section that is listed
        self._routes: dict[tuple[str, str], list[str] | None] = {}
        entries = file.many("stations", StationEntry)
        if len(entries) > limits.STATIONS:
            file.complain(f"over the limit of {limits.STATIONS:,} stations.", "stations")
        for entry in entries:
            self._add_station(entry)
            doubt_station(entry)
        if len(entries) < 2 and "stations" not in file.bad:
            file.complain("a scenario needs at least two stations.", "stations")
        sections = file.many("sections", SectionEntry)
        self.in_miles = any("miles" in entry.raw for group in (entries, sections) for entry in group)
        joined = [self._add_section(entry) for entry in sections]
        if not sections:
            for ends in pairwise(self.stations):
                self._link(ends, SectionEntry.model_construct(between=list(ends)))
        self._check_halts(entries)
        for entry in (entry for entry in entries if entry.value.prefer and entry.value.name):
            self._add_preference(entry)
        self._doubt_lengths(entries, sections)
        # After a mistake in the network, a missing route or running time is only its echo.
        named = len(entries) > 1 and not any("name" in entry.bad for entry in entries)
        self.sound = named and all(joined) and "sections" not in file.bad
        parts: list[Read[Any]] = [*entries, *sections, *filter(None, [given])]
        self.timed = self.sound and not any(entry.bad for entry in parts)

    @property
    def sections(self) -> tuple[Section, ...]:
        return tuple(link.section for ends, link in self.links.items() if ends == link.section.ends)

    def _add_station(self, entry: Read[StationEntry]) -> None:
        station = entry.value
        if ("lat" in entry.raw) != ("lon" in entry.raw):
            entry.complain("give both `lat` and `lon`, or neither.")
        location = None if station.lat is None or station.lon is None else Location(station.lat, station.lon)
        if station.name in self.stations:
            entry.complain("this name is repeated.", "name")
        elif station.name and station.halt:
            for key in sorted(entry.raw.keys() & {"tracks", "separation"}):
                entry.complain(
                    f"a halt has no `{key}`: a train there holds the block. For a block post, drop `halt`.", key
                )
            self.stations[station.name] = Station(station.name, station.km, halt=True, location=location)
        elif station.name:
            tracks = station.tracks if "tracks" in entry.raw else self.defaults.tracks
            separation = self.defaults.separation if station.separation is None else station.separation
            self.stations[station.name] = Station(station.name, station.km, tracks, separation, location=location)

    def _add_section(self, entry: Read[SectionEntry]) -> bool:
        if not entry.value.between or not self.knows(entry, "between", entry.value.between):
            return False
        a, b = entry.value.between
        if a == b:
            entry.complain(f"it cannot join {a} to itself.", "between")
        elif (a, b) in self.links:
            entry.complain("it is repeated. For double track, write `tracks: 2`.", "between")
        else:
            self._link((a, b), entry.value)
            self.entries[a, b] = entry
            _check_blocks(entry, self.links[a, b].section)
            if entry.value.reversible and entry.value.tracks != 2 and "tracks" not in entry.bad:
                entry.complain("only double track can be `reversible`. For that, write `tracks: 2`.", "reversible")
        return a != b

    def _link(self, ends: tuple[str, str], entry: SectionEntry) -> None:
        a, b = (self.stations[name].km for name in ends)
        km = abs(a - b) if entry.km is None and a is not None and b is not None else entry.km
        headway = self.defaults.headway if entry.headway is None else entry.headway
        speed = self.defaults.speed if entry.speed is None and entry.run is None else entry.speed
        section = Section(ends, entry.tracks == 2, headway, km, entry.blocks or (1.0,), entry.run_delays is not False)
        section = section._replace(reversible=bool(entry.reversible) and section.double)
        for hop, run in zip(section.hops, entry.run or (None, None), strict=True):
            self.links[hop] = Link(section, speed, run, entry.speed is not None)

    def _add_preference(self, entry: Read[StationEntry]) -> None:
        """A direction is named by any station that lies that way. It is kept as the first one on the way there."""
        here, found = entry.value.name, dict[str, int]()
        for name, track in entry.value.prefer.items():
            if name not in self.stations:
                cause = f"no station {shown(name)}: name one that the trains head for."
                entry.complain(f"prefer: {cause}{suggestion(name, self.stations)}", "prefer")
            elif len(way := self.shortest(here, name) or []) < 2:
                entry.complain(f"prefer: no line leads from here to {name}.", "prefer")
            elif self.has_track(entry, "prefer", here, track) and found.setdefault(way[1], track) != track:
                entry.complain(f"prefer: the direction of {way[1]} is given two tracks.", "prefer")
        self.stations[here] = self.stations[here]._replace(prefer=tuple(found.items()))

    def has_track(self, entry: Read[Any], key: str, name: str, track: int) -> bool:
        """Complains if not."""
        station, count = self.stations[name], len(self.stations[name].tracks or ())
        if track > count:
            why = "it is a halt" if station.halt else f"it has {count}" if count else "give it a number of `tracks`"
            entry.complain(f"{name} has no track {track}: {why}.", key)
        return track <= count

    def _check_halts(self, entries: list[Read[StationEntry]]) -> None:
        around = defaultdict(list)
        for (a, _), link in self.links.items():
            around[a].append(link.section)
        for entry in (entry for entry in entries if entry.value.halt):
            sections = around[entry.value.name]
            if len(sections) > 2:
                entry.complain(
                    f"a halt has no signals, so it cannot be a junction of {len(sections)} sections.", "halt"
                )
            elif len(doubles := [section.name for section in sections if section.double]) == 1:
                entry.complain(f"a halt has no points, so the double track {doubles[0]} cannot end there.", "halt")

    def _doubt_lengths(self, stations: list[Read[StationEntry]], sections: list[Read[SectionEntry]]) -> None:
        entries: dict[Any, Read[Any]] = {entry.value.name: entry for entry in stations}
        entries |= {tuple(entry.value.between or ()): entry for entry in sections}
        for section in jumps_in_km(self.stations, self.sections):
            entry, (a, b) = entries.get(section.ends) or entries[section.ends[1]], section.ends
            if section.ends not in entries or entry.value.km is None:
                cause = f"from km {self.stations[a].km:g} to km {self.stations[b].km:g}, where the count turns round"
                what = "it" if section.ends in entries else section.name
                entry.warn(f"{what} is taken as {section.km:g} km, {cause}. Give the section its own `km`.")
        for ends, entry in self.entries.items():
            if entry.value.speed and self.links[ends].section.km is None:
                entry.warn("its `speed` is ignored, since it has no length.", "speed", kind="no km")

    def knows(self, entry: Read[Any], key: str, names: list[str]) -> bool:
        """Are all the names under a key stations? Complains of those that are not."""
        unknown = [(at, name) for at, name in enumerate(names) if name not in self.stations]
        for at, name in unknown if self.stations else ():
            entry.complain(f"no station {shown(name)}.{suggestion(name, self.stations)}", key, at)
        return not unknown

    def joins(self, entry: Read[Any], key: str, names: list[str]) -> bool:
        """Is each of the stations under a key joined to the next? Complains where not."""
        known = self.knows(entry, key, names)
        gaps = [(at, hop) for at, hop in enumerate(pairwise(names), 1) if hop not in self.links]
        for at, (a, b) in gaps if self.sound else ():
            if a in self.stations and b in self.stations:
                entry.complain(f"no section joins {a} and {b}.", key, at)
        return known and not gaps

    def shortest(self, origin: str, destination: str) -> list[str] | None:
        import networkx

        if (origin, destination) not in self._routes:
            try:
                route = networkx.shortest_path(self._graph, origin, destination, weight="weight")
            except networkx.NetworkXNoPath:
                route = None
            self._routes[origin, destination] = route
        return self._routes[origin, destination]

    @cached_property
    def _graph(self) -> Any:
        """Weighted by length; failing that by running time; failing that by the number of sections."""
        import networkx

        links = self.links.values()
        measures: list[list[Any]] = [[link.section.km for link in links], [link.running_time for link in links]]
        weights = next((m for m in measures if None not in m), [1] * len(links))
        graph = networkx.Graph()
        graph.add_nodes_from(self.stations)
        graph.add_weighted_edges_from((*ends, weight) for ends, weight in zip(self.links, weights, strict=True))
        return graph


def _check_blocks(entry: Read[SectionEntry], section: Section) -> None:
    total = sum(section.blocks)
    if isinstance(entry.raw.get("blocks"), list) and section.km and not math.isclose(total, section.km, rel_tol=0.02):
        cause = f"its blocks add up to {total:g} km, but it has {section.km:g}."
        entry.warn(f"{cause} They are taken as proportions.", "blocks")
