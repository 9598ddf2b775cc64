"""A scenario's resources: which there are, and where each lies."""

from enum import Enum, auto
from typing import NamedTuple

from railsim.core.problem import Closure
from railsim.railway.scenario import Hop, Scenario, Section, Station


class Kind(Enum):
    BLOCK = auto()
    TRACK = auto()
    ENTRY = auto()  # of a station that keeps arrivals apart


class Place(NamedTuple):
    """The meaning of one resource."""

    kind: Kind
    where: Station | Section
    name: str


class Block(NamedTuple):
    """A stretch of line that holds one train."""

    resource: int
    headway: int


class Places:
    """Numbers the resources: first the sections' blocks, then the stations' tracks, then their entries."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.all: list[Place] = []  # by resource
        self.blocks: dict[Hop, tuple[Block, ...]] = {}  # in the order of travel
        self.tracks: dict[str, tuple[int, ...]] = {}  # by station, unless it holds any number of trains
        for section in scenario.sections:
            self._add_blocks(section)
        for station in scenario.stations:
            if station.tracks:
                names = (f"{station.name} track {n + 1}" for n in range(len(station.tracks)))
                self.tracks[station.name] = tuple(self._add(Kind.TRACK, station, name) for name in names)
        self.entries = {
            station.name: self._add(Kind.ENTRY, station, f"the entry of {station.name}")
            for station in scenario.stations
            if station.separation
        }

    def _add(self, kind: Kind, where: Station | Section, name: str) -> int:
        self.all.append(Place(kind, where, name))
        return len(self.all) - 1

    def _add_blocks(self, section: Section) -> None:
        for a, b in section.hops if section.double else [section.ends]:
            name = f"{a}→{b}" if section.double else section.name
            self.blocks[a, b] = (Block(self._add(Kind.BLOCK, section, name), section.headway),)
        self.blocks.setdefault(section.hops[1], self.blocks[section.ends])

    def closures(self) -> tuple[Closure, ...]:
        """A closure closes every block of its section. Those that overlap on one block become one."""
        written = {
            Closure(block.resource, start, end)
            for section, start, end in self._scenario.closures
            for hop in section.hops
            for block in self.blocks[hop]
        }
        merged: list[Closure] = []
        for closure in sorted(written):
            if merged and merged[-1].resource == closure.resource and closure.start < merged[-1].end:
                merged[-1] = merged[-1]._replace(end=max(merged[-1].end, closure.end))
            else:
                merged.append(closure)
        return tuple(merged)
