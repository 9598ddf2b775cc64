"""A diagram of qETRC or pyETRC (`.pyetgr`, `.json`), as a scenario."""

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError
from railsim.formats.common import limits
from railsim.formats.common.json_document import Document, Where
from railsim.formats.common.values import clock_time, shown
from railsim.importing.account import Account
from railsim.importing.assemble import Imported, assemble
from railsim.importing.editors.common import chosen, running_on
from railsim.importing.trips import Published, Timing, Trip, clean_name, merged, shifted
from railsim.railway.clock import DAY
from railsim.railway.scenario import Hop


def import_qetrc(
    file: str | Path,
    *,
    ruler: str | None = None,
    between: str | None = None,
    headway: str = "0",
    line: str | Path | None = None,
    turnrounds: bool = False,
) -> Imported:
    """The text of a scenario. Stops cost what the diagram's own ruler says, unless another is named."""
    path = Path(file)
    reader = _Reader(path, ruler)
    published = Published(
        reader.name or clean_name(path.stem) or "Timetable",
        clean_name(path.name),
        reader.with_vehicles(list(reader.trips())),
        reader.account,
        reader.km,
        reader.tracks,
        first=next(iter(reader.km)),
        working=True,
        stop_costs={hop: (start, stop) for hop, (_, start, stop) in reader.ruler.items()},
    )
    return assemble(published, between, headway, line, turnrounds)


class _Reader:
    def __init__(self, path: Path, ruler: str | None) -> None:
        self._path, self._file, self.account = path, Document(path), Account()
        self._root = self._file.mapping(self._file.root, (), {"line", "trains"}, None)
        self._line = self._file.mapping(self._root["line"], ("line",), {"stations"}, None)
        self.name = _text(self._line.get("name"))
        self.km: dict[str, float] = {}  # in the line's order
        self.tracks: dict[str, int] = {}
        self._read_stations()
        self._stations, self._number = list(self.km), {name: n for n, name in enumerate(self.km)}
        self.ruler = dict(self._read_ruler(ruler))  # by section: the time at speed, and what starting and stopping add
        if others := len(self._root.get("lines") or ()) if isinstance(self._root.get("lines"), list) else 0:
            self.account.warn(f"{path}: only the first of its {others + 1} lines is taken.")

    def _entries(self, owner: dict[str, Any], where: Where, *required: str) -> Iterator[tuple[Where, dict[str, Any]]]:
        """The objects in the list at `where`, which is a key of `owner`; none if that is missing."""
        for n, value in enumerate(self._file.items(owner.get(str(where[-1])) or [], where)):
            yield (*where, n), self._file.mapping(value, (*where, n), set(required), None)

    def _read_stations(self) -> None:
        for where, station in self._entries(self._line, ("line", "stations"), "zhanming", "licheng"):
            name, km, tracks = _text(station["zhanming"]), station["licheng"], station.get("tracks")
            if not name or name in self.km:
                raise self._file.error((*where, "zhanming"), "each station needs a name of its own.")
            if type(km) not in (int, float) or not abs(km) <= 100_000:
                raise self._file.error((*where, "licheng"), "expected a kilometre, within 100000.")
            self.km[name] = round(km, 3)
            if isinstance(tracks, list) and tracks:
                self.tracks[name] = len(tracks)
        if not 2 <= len(self.km) <= limits.STATIONS:
            raise self._file.error(
                ("line", "stations"), f"expected from 2 to the limit of {limits.STATIONS:,} stations."
            )

    def _read_ruler(self, wanted: str | None) -> Iterator[tuple[Hop, tuple[int, int, int]]]:
        rulers = list(self._entries(self._line, ("line", "rulers")))
        if not rulers and wanted is None:
            return
        names, drawn_by = [_text(ruler.get("name")) for _, ruler in rulers], _text(self._line.get("ordinate"))
        usual = names.index(drawn_by) if drawn_by in names else 0
        at, ruler = rulers[chosen(self._path, "ruler", names, wanted, usual, self.account)]
        keys = "interval", "start", "stop"
        for where, node in self._entries(ruler, (*at, "nodes"), "fazhan", "daozhan", *keys):
            a, b = _text(node["fazhan"]), _text(node["daozhan"])
            run, start, stop = (self._file.whole(node[key], (*where, key), 0, DAY) for key in keys)
            for hop in [(a, b)] if ruler.get("different", True) else [(a, b), (b, a)]:
                yield hop, (run, start, stop)

    def trips(self) -> Iterator[Trip]:
        config = self._root.get("config")
        colors = config.get("default_colors") if isinstance(config, dict) else None
        for where, train in self._entries(self._root, ("trains",)):
            name, kind = _number_of(train.get("checi")) or f"train {int(where[-1]) + 1}", _text(train.get("type"))
            try:
                calls = self._calls(train, where)
            except InputError as error:
                self.account.leave_out("bad train/trains", name, cause=f"{error} The train {name} is left out.")
                continue
            color = _color(train.get("UI"), "Color") or _color(colors, kind)
            if trip := self._on_the_line(Trip(name, kind, calls, name, color=color)):
                yield shifted(trip, trip.depart % DAY - trip.depart)
            else:
                self.account.leave_out("train/trains with fewer than two stations on the line", name)

    def _calls(self, train: dict[str, Any], at: Where) -> list[Timing]:
        """A train passes where it arrives and leaves at one time, except at its two ends."""
        calls, ends = [], {self._station(train.get(key)) for key in ("sfz", "zdz")}
        for where, row in self._entries(train, (*at, "timetable"), "zhanming", "ddsj", "cfsj"):
            arrive, depart = (self._time(row[key], (*where, key)) for key in ("ddsj", "cfsj"))
            station = self._station(row["zhanming"])
            calls.append(
                Timing(station, arrive, depart, self.km.get(station), arrive == depart and station not in ends)
            )
        try:
            return merged(list(running_on(calls)))
        except InputError as error:
            raise self._file.error((*at, "timetable"), str(error)) from None

    def _station(self, value: Any) -> str:
        """`A::B` is the yard B of the station A. Either side may leave the yard out."""
        name = _text(value)
        alike = (other for other in self._stations if name.partition("::")[0] == other or other.startswith(f"{name}::"))
        return name if name in self.km else next(alike, name)

    def _time(self, value: Any, where: Where) -> int:
        if isinstance(value, str) and re.fullmatch(r"[0-9]{1,2}(:[0-5][0-9]){1,2}", value.strip()):
            return clock_time(value)
        raise self._file.error(where, f"{shown(str(value))} is not a time such as 08:05:00.")

    def _on_the_line(self, trip: Trip) -> Trip | None:
        """From its first station on the line to its last, with all of those in between and no others."""
        on_line = [n for n, call in enumerate(trip.calls) if call.station in self.km]
        for piece in trip.along(range(on_line[0], on_line[-1]) if on_line else ()):
            listed = merged([call for call in piece.calls if call.station in self.km])
            calls = [listed[0], *(call for a, b in pairwise(listed) for call in (*self._passed(a, b), b))]
            return piece._replace(calls=calls) if len(calls) > 1 else None
        return None

    def _passed(self, a: Timing, b: Timing) -> Iterator[Timing]:
        """The stations that a timetable leaves out. The ruler shares out the time, if it has them all."""
        first, last = self._number[a.station], self._number[b.station]
        way = self._stations[first : last + 1] if first < last else self._stations[last : first + 1][::-1]
        runs = [self.ruler.get(hop, (0, 0, 0))[0] for hop in pairwise(way)]
        for name, reached in zip(way[1:-1], accumulate(runs), strict=False):
            start, end = a.depart or 0, b.arrive or 0
            time = start + (end - start) * reached // sum(runs) if all(runs) else None
            yield Timing(name, time, time, self.km[name], passes=True, estimated=True)

    def with_vehicles(self, trips: list[Trip]) -> list[Trip]:
        """A circuit lists its trains in order. Some are virtual: they run outside this diagram.

        The diagram repeats daily. Where a vehicle's next train here is tomorrow's, that train is added.
        """
        by_key, following, tomorrow = {trip.key: trip for trip in trips}, dict[str, str](), dict[str, Trip]()
        for at, circuit in self._entries(self._root, ("circuits",)):
            names = (_number_of(node.get("checi")) for _, node in self._entries(circuit, (*at, "order")))
            for first, second in pairwise(by_key[name] for name in names if name in by_key):
                if second.depart < first.arrive <= second.depart + DAY and second.stations[0] == first.stations[-1]:
                    name = f"{second.id} (next day)"
                    second = tomorrow[name] = shifted(second, DAY)._replace(id=name, key=name)
                    self.account.warn(f"{name} is added, since the vehicle of {first.id} works it.", kind="next day")
                following[first.key] = second.key
        return [*(trip._replace(next=following.get(trip.key, "")) for trip in trips), *tomorrow.values()]


def _text(value: Any) -> str:
    return clean_name(str(value)) if type(value) in (str, int, float) else ""


def _number_of(checi: Any) -> str:
    """A train has a full number, and one for each direction."""
    return next(filter(None, map(_text, checi if isinstance(checi, list) else [checi])), "")


def _color(colors: Any, key: str) -> str | None:
    color = colors.get(key) if isinstance(colors, dict) else None
    return color.lower() if isinstance(color, str) and re.fullmatch("#[0-9a-fA-F]{6}", color) else None
