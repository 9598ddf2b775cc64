"""A diagram of qETRC or pyETRC (`.pyetgr`, `.json`), as a scenario."""

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import networkx

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.formats.common.json_document import Where
from railsim.importing.account import Account, some
from railsim.importing.assemble import assemble
from railsim.importing.editors.common import TRAINS_TRACKS, Unused, chosen, leave_out_unused, running_on
from railsim.importing.editors.qetrc_lines import QetrcFile, RailLine, text_of
from railsim.importing.imported import Imported
from railsim.importing.inference.network import shortest
from railsim.importing.trips import Published, Timing, Trip, clean_name, merged, shifted
from railsim.railway.clock import DAY, Notation
from railsim.railway.spelling.values import Duration

_NO_PASSENGERS = 0  # a train's `passenger`, where 1 leaves that to its type


@checked
def import_qetrc(
    file: str | Path,
    *,
    ruler: str | None = None,
    between: str | None = None,
    headway: Duration = "0",
    line: str | Path | None = None,
    turnrounds: bool = False,
) -> Imported:
    """Return the text of a scenario. Stops cost what the diagram's own ruler says, unless another is named."""
    return assemble(published_qetrc(Path(file), ruler), between, headway, line, turnrounds)


def published_qetrc(path: Path, ruler: str | None) -> Published:
    """Return the trips of a diagram."""
    return _Reader(path, ruler).published()


def ruler_names(path: Path) -> list[str]:
    """Return the names of the rulers that a diagram's lines have."""
    return _Reader(path, None).ruler_names


class _Reader:
    def __init__(self, path: Path, ruler: str | None) -> None:
        self._path, self._file, self._account = path, QetrcFile(path), Account()
        self._root = self._file.mapping(self._file.root, (), {"line", "trains"}, None)
        self._period = self._read_period()
        self._days = None if self._period % DAY else self._period // DAY  # if it is whole days
        places: list[tuple[Where, Any]] = [(("line",), self._root["line"]), *self._file.entries(self._root, ("lines",))]
        self._lines = [RailLine(self._file, path, raw, at, self._account) for at, raw in places]
        if ruler is not None:
            self._choose_ruler(ruler)
        self._used: dict[RailLine, None] = {}  # the lines that trains run on
        self._network: networkx.Graph[str] = networkx.Graph()
        for line in reversed(self._lines):
            for a, b in pairwise(line.km):
                self._network.add_edge(a, b, length=abs(line.km[b] - line.km[a]), line=line)
        served = {name for line in self._lines for name in line.km if name not in line.without_passengers}
        self._without_passengers = set(self._network) - served
        self._with_tracks = 0  # trains that name some

    def _read_period(self) -> int:
        options = self._file.mapping(self._root.get("options") or {}, ("options",), set(), None)
        hours = options.get("period_hours", 24)
        return 3600 * self._file.whole(hours, ("options", "period_hours"), 1, limits.SECONDS // 7200)

    @property
    def ruler_names(self) -> list[str]:
        return list(dict.fromkeys(name for line in self._lines for name in line.ruler_names))

    def _choose_ruler(self, wanted: str) -> None:
        """For each line that has one of that name."""
        names = self.ruler_names
        name = names[chosen(self._path, "ruler", names, wanted, 0, self._account)]
        for line in (line for line in self._lines if name in line.ruler_names):
            line.wanted_ruler = name

    def published(self) -> Published:
        trips = self._with_vehicles(list(self._trips()))
        lines = [line for line in self._lines if line in self._used] or self._lines[:1]
        name = ", ".join(filter(None, (line.name for line in lines))) or clean_name(self._path.stem) or "Timetable"
        found = Published(name, clean_name(self._path.name), trips, self._account, working=True, lists_tracks=True)
        found.first, found.position = next(iter(lines[0].km)), {} if lines[1:] else lines[0].km
        found.notation = Notation(period=self._days)
        for line in lines:
            found.tracks |= line.tracks
            found.stop_costs |= {hop: (rule.start, rule.stop) for hop, rule in line.ruler.items()}
            found.closed += line.windows(self._period)
            found.double |= self._double_track(line)
        paths = self._root.get("paths")
        unused = [
            Unused(*TRAINS_TRACKS, self._with_tracks),
            Unused(
                "line's/lines' kilometres of the up track",
                "the kilometres of the up track",
                sum(line.has_counter_km for line in lines),
            ),
            Unused(
                "path/paths over several lines",
                "the trains' paths over several lines, which are taken from their timetables",
                len(paths) if isinstance(paths, list) else 0,
            ),
        ]
        leave_out_unused(self._path, unused, self._account)
        for line in (line for line in self._lines if line not in lines):
            self._account.leave_out("line/lines without trains", line.name or next(iter(line.km)))
        return found

    def _double_track(self, line: RailLine) -> dict[frozenset[str], bool]:
        """Sections are double unless marked. But a file with no mark at all is one in which nobody has set them."""
        hops = list(pairwise(line.km))
        if line.one_way:
            cause = f"Only one direction's track passes {some(line.one_way)}"
            self._account.warn(f"{cause}. The other's trains are taken to pass there too, on double track.")
        if any(each.single for each in self._lines):
            return {frozenset(hop): hop not in line.single for hop in hops}
        self._account.warn("The file marks no section as single track, so which are double is a guess.")
        return {frozenset(hop): True for hop in hops if set(hop) & set(line.one_way)}

    def _trips(self) -> Iterator[Trip]:
        config = self._root.get("config")
        colors = config.get("default_colors") if isinstance(config, dict) else None
        for where, train in self._file.entries(self._root, ("trains",)):
            name, kind = _number_of(train.get("checi")) or f"train {int(where[-1]) + 1}", text_of(train.get("type"))
            try:
                calls = self._calls(train, where)
            except InputError as error:
                self._account.leave_out("bad train/trains", name, cause=f"{error} The train {name} is left out.")
                continue
            color = _color(train.get("UI"), "Color") or _color(colors, kind)
            pieces = list(self._on_the_lines(Trip(name, kind, calls, name, color=color)))
            yield from (shifted(piece, pieces[0].depart % self._period - pieces[0].depart) for piece in pieces)
            if not pieces:
                self._account.leave_out("train/trains with fewer than two stations on the line", name)
            elif any(call.station not in self._network for call in calls):
                self._account.leave_out("train's/trains' calls at stations that no line has", name)

    def _calls(self, train: dict[str, Any], at: Where) -> list[Timing]:
        """A train passes where it arrives and leaves at one time, except at its two ends."""
        calls, ends = [], {self._station(train.get(key)) for key in ("sfz", "zdz")}
        rows = list(self._file.entries(train, (*at, "timetable"), "zhanming", "ddsj", "cfsj"))
        self._with_tracks += any(row.get("track") for _, row in rows)
        marks_business = any(row.get("business") is True for _, row in rows)
        for where, row in rows:
            arrive, depart = (self._file.time(row[key], (*where, key)) for key in ("ddsj", "cfsj"))
            station = self._station(row["zhanming"])
            passes = arrive == depart and station not in ends
            is_served = row.get("business") is True or not (marks_business or station in self._without_passengers)
            public = passes or (is_served and train.get("passenger") != _NO_PASSENGERS)
            calls.append(Timing(station, arrive, depart, passes=passes, public=public))
        try:
            return merged(list(running_on(calls, self._period)))
        except InputError as error:
            raise self._file.error((*at, "timetable"), str(error)) from None

    def _station(self, value: Any) -> str:
        """`A::B` is the yard B of the station A. Either side may leave the yard out."""
        name, known = text_of(value), (station for line in self._lines for station in line.km)
        alike = (other for other in known if name.partition("::")[0] == other or other.startswith(f"{name}::"))
        return name if name in self._network else next(alike, name)

    def _on_the_lines(self, trip: Trip) -> Iterator[Trip]:
        """With all the stations of the lines that it passes, and no others. It is cut where no line joins two."""
        known = [n for n, call in enumerate(trip.calls) if call.station in self._network]
        joined = (range(a, b) for a, b in pairwise(known) if self._way(trip.calls[a].station, trip.calls[b].station))
        for piece in trip.along(leg for legs in joined for leg in legs):
            listed = merged([call for call in piece.calls if call.station in self._network])
            calls = [*listed[:1], *(call for a, b in pairwise(listed) for call in (*self._passed(a, b), b))]
            lengths = (self._network.edges[a.station, b.station]["length"] for a, b in pairwise(calls))
            if len(calls) > 1:
                kms = accumulate(lengths, initial=0.0)
                yield piece._replace(calls=[call._replace(km=km) for call, km in zip(calls, kms, strict=True)])

    def _way(self, a: str, b: str) -> list[str]:
        """Along the line that has both and the fewest stations between, or else the shortest over several."""
        ways = filter(None, (line.way(a, b) for line in self._lines))
        return min(ways, key=len, default=[]) or shortest(self._network, a, b)

    def _passed(self, a: Timing, b: Timing) -> Iterator[Timing]:
        """The stations that a timetable leaves out. The rulers share out the time, if they have them all."""
        way, runs = self._way(a.station, b.station), []
        for hop in pairwise(way):
            self._used[line := self._network.edges[hop]["line"]] = None
            runs.append(line.ruler[hop].run if hop in line.ruler else 0)
        for name, reached in zip(way[1:-1], accumulate(runs), strict=False):
            start, end = a.goes, b.comes
            time = start + (end - start) * reached // sum(runs) if all(runs) else None
            yield Timing(name, time, time, passes=True, estimated=True)

    def _with_vehicles(self, trips: list[Trip]) -> list[Trip]:
        """A circuit lists its trains in order. Some are virtual: they run outside this diagram.

        The diagram repeats, daily as a rule. Where a vehicle's next train here is of the next period, it is added.
        """
        period = self._period
        by_key, following, tomorrow = {trip.key: trip for trip in trips}, dict[str, str](), dict[str, Trip]()
        for at, circuit in self._file.entries(self._root, ("circuits",)):
            names = (_number_of(node.get("checi")) for _, node in self._file.entries(circuit, (*at, "order")))
            for first, second in pairwise(by_key[name] for name in names if name in by_key):
                if second.depart < first.arrive <= second.depart + period and second.stations[0] == first.stations[-1]:
                    name = f"{second.id} (next {'day' if period == DAY else 'period'})"
                    second = tomorrow[name] = shifted(second, period)._replace(id=name, key=name, day=self._days)
                    self._account.warn(f"{name} is added, since the vehicle of {first.id} works it.", kind="next day")
                following[first.key] = second.key
        return [*(trip._replace(next=following.get(trip.key, "")) for trip in trips), *tomorrow.values()]


def _number_of(checi: Any) -> str:
    """A train has a full number, and one for each direction."""
    return next(filter(None, map(text_of, checi if isinstance(checi, list) else [checi])), "")


def _color(colors: Any, key: str) -> str | None:
    color = colors.get(key) if isinstance(colors, dict) else None
    return color.lower() if isinstance(color, str) and re.fullmatch("#[0-9a-fA-F]{6}", color) else None
