"""The lines of a qETRC diagram: their stations, rulers and maintenance windows."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from railsim.core import limits
from railsim.core.words import shown
from railsim.formats.common.json_document import Document, Where
from railsim.importing.account import Account
from railsim.importing.editors.common import chosen
from railsim.importing.trips import Window, clean_name
from railsim.railway.clock import DAY
from railsim.railway.line import Hop
from railsim.railway.spelling.values import clock_time

_DOWN_ONLY, _UP_ONLY = 1, 2  # values of a station's `direction`


class QetrcFile(Document):
    """A file of qETRC."""

    def entries(self, owner: dict[str, Any], where: Where, *required: str) -> Iterator[tuple[Where, dict[str, Any]]]:
        """The objects in the list at `where`, which is a key of `owner`; none if that is missing."""
        for n, value in enumerate(self.items(owner.get(str(where[-1])) or [], where)):
            yield (*where, n), self.mapping(value, (*where, n), set(required), None)

    def time(self, value: Any, where: Where) -> int:
        """Seconds since the diagram's period began."""
        if isinstance(value, str) and re.fullmatch(r"[0-9]{1,4}(:[0-5][0-9]){1,2}", value.strip()):
            return clock_time(value)
        raise self.error(where, f"{shown(str(value))} is not a time such as 08:05:00.")


class Rule(NamedTuple):
    """What a ruler says of a section, in seconds."""

    run: int  # at speed
    start: int  # what a stop before it adds
    stop: int


def text_of(value: Any) -> str:
    """A name, or nothing if the value is none."""
    return clean_name(str(value)) if type(value) in (str, int, float) else ""


class RailLine:
    """One line. Its ruler is the `wanted_ruler`, or else the one that it is drawn by."""

    def __init__(self, file: QetrcFile, path: Path, raw: Any, at: Where, account: Account) -> None:
        self._file, self._path, self._at, self._account = file, path, at, account
        self.wanted_ruler: str | None = None
        self._raw = file.mapping(raw, at, {"stations"}, None)
        self.name = text_of(self._raw.get("name"))
        self.km: dict[str, float] = {}  # in the line's order
        self.tracks: dict[str, int] = {}
        self.one_way: list[str] = []  # the stations that only one direction's track passes
        self.without_passengers: set[str] = set()
        self.single: set[Hop] = set()  # the sections that are marked so
        self.has_counter_km = False  # the up track has kilometres of its own
        for where, station in file.entries(self._raw, (*at, "stations"), "zhanming", "licheng"):
            self._add_station(where, station)
        if not 2 <= len(self.km) <= limits.STATIONS:
            raise file.error((*at, "stations"), f"expected from 2 to the limit of {limits.STATIONS:,} stations.")
        self._stations, self._number = list(self.km), {name: n for n, name in enumerate(self.km)}

    def _add_station(self, where: Where, station: dict[str, Any]) -> None:
        name, km, tracks = text_of(station["zhanming"]), station["licheng"], station.get("tracks")
        if not name or name in self.km:
            raise self._file.error((*where, "zhanming"), "each station needs a name of its own.")
        if type(km) not in (int, float) or not abs(km) <= 100_000:
            raise self._file.error((*where, "licheng"), "expected a kilometre, within 100000.")
        if self.km and station.get("prevSingle") is True:
            self.single.add((next(reversed(self.km)), name))
        self.km[name] = round(km, 3)
        if isinstance(tracks, list) and tracks:
            self.tracks[name] = len(tracks)
        if station.get("direction") in (_DOWN_ONLY, _UP_ONLY):
            self.one_way.append(name)
        if station.get("passenger") is False:
            self.without_passengers.add(name)
        self.has_counter_km |= type(station.get("counter")) in (int, float)

    def way(self, a: str, b: str) -> list[str]:
        """The stations from one to another, with both; none unless both are on this line."""
        if a not in self.km or b not in self.km:
            return []
        first, last = self._number[a], self._number[b]
        return self._stations[first : last + 1] if first < last else self._stations[last : first + 1][::-1]

    @cached_property
    def ruler_names(self) -> list[str]:
        return [text_of(ruler.get("name")) for _, ruler in self._file.entries(self._raw, (*self._at, "rulers"))]

    @cached_property
    def ruler(self) -> dict[Hop, Rule]:
        """By section and direction. Asking for it says which of several rulers is taken."""
        if not (names := self.ruler_names):
            return {}
        drawn_by = text_of(self._raw.get("ordinate"))
        usual = names.index(drawn_by) if drawn_by in names else 0
        number = chosen(self._path, "ruler", names, self.wanted_ruler, usual, self._account)
        at, ruler = list(self._file.entries(self._raw, (*self._at, "rulers")))[number]
        found: dict[Hop, Rule] = {}
        for where, node, way in self._nodes(ruler, at, "interval", "start", "stop"):
            rule = Rule(*(self._file.whole(node[key], (*where, key), 0, DAY) for key in ("interval", "start", "stop")))
            found |= self._shared_out(rule, way)
        return found

    def _nodes(self, owner: dict[str, Any], at: Where, *keys: str) -> Iterator[tuple[Where, dict[str, Any], list[str]]]:
        """What a ruler or a window says from station to station; both ways, unless it tells them apart."""
        for where, node in self._file.entries(owner, (*at, "nodes"), "fazhan", "daozhan", *keys):
            way = self.way(text_of(node["fazhan"]), text_of(node["daozhan"]))
            yield from ((where, node, each) for each in ([way] if owner.get("different", True) else [way, way[::-1]]))

    def _shared_out(self, rule: Rule, way: list[str]) -> dict[Hop, Rule]:
        """One entry spans several sections where it skips a station of the other direction."""
        hops = list(pairwise(way))
        lengths = [abs(self.km[b] - self.km[a]) or 0.001 for a, b in hops]
        return {
            hop: Rule(
                round(rule.run * length / sum(lengths)),
                rule.start if hop == hops[0] else 0,
                rule.stop if hop == hops[-1] else 0,
            )
            for hop, length in zip(hops, lengths, strict=True)
        }

    def windows(self, period: int) -> Iterator[Window]:
        """Those for maintenance, and those for construction."""
        for key in (key for key in ("forbid", "forbid2") if self._raw.get(key)):
            owner = self._file.mapping(self._raw[key], (*self._at, key), set(), None)
            for where, node, way in self._nodes(owner, (*self._at, key), "begin", "end"):
                start, end = (self._file.time(node[name], (*where, name)) % period for name in ("begin", "end"))
                if length := (end - start) % period:
                    yield from (Window(hop, start, start + length, period) for hop in pairwise(way))
