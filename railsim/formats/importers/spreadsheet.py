"""A timetable in a CSV file or a workbook, as a scenario."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from unicodedata import normalize

from railsim.core.errors import InputError
from railsim.formats import limits
from railsim.formats.importers.assemble import assemble
from railsim.formats.importers.cells import PASSES, Times, is_blank, looks_like_time, meaning, read_header
from railsim.formats.importers.trips import Published, Timing, Trip, clean_name
from railsim.formats.table import Row, read_table
from railsim.formats.values import amount
from railsim.formats.yaml_tree import Mistakes
from railsim.railway.clock import DAY

_COLUMNS = {"train", "station", "arrive", "depart", "km", "class", "track", "sequence"}


def import_csv(file: str | Path, *, sheet: str | None = None, between: str | None = None, headway: str = "0") -> str:
    """The text of a scenario, from a row for each call, or from a grid with a column for each train."""
    path = Path(file)
    rows, reader = read_table(path, sheet), _Reader(Mistakes(path))
    if header := read_header(rows, _COLUMNS, reader.mistakes):
        trips = reader.calls(header.columns, header.body)
    else:
        trips = [trip for block in _blocks(rows) for trip in reader.grid(*block)]
    if not trips:
        cause = "expected the columns train, station, arrive and depart, "
        cause += "or stations down the side and a column of times for each train."
        reader.mistakes.add(rows[0].line, cause)
    reader.mistakes.raise_any()
    name = clean_name(path.stem) or "Timetable"
    return assemble(
        Published(name, clean_name(path.name), trips, reader.position, reader.tracks, reader.apart), between, headway
    )


class _Reader:
    def __init__(self, mistakes: Mistakes) -> None:
        self.mistakes, self._times = mistakes, Times(mistakes)
        self.position: dict[str, float] = {}
        self.tracks: dict[str, int] = {}
        self._row: dict[str, int] = {}  # in a grid
        self._spelling: dict[str, str] = {}

    def apart(self, a: str, b: str) -> float | None:
        scale = next((scale for scale in (self.position, self._row) if a in scale and b in scale), None)
        return abs(scale[a] - scale[b]) if scale else None

    def _station(self, cell: str, km: str, line: int) -> tuple[str, float | None]:
        name = self._spelling.setdefault(normalize("NFKC", clean_name(cell)).casefold().rstrip("."), clean_name(cell))
        if is_blank(km):
            return name, self.position.get(name)
        try:
            self.position.setdefault(name, amount(km, "km"))
            if abs(amount(km, "km")) > 100_000:
                raise InputError("it must be within 100000 km.")
        except InputError as error:
            self.mistakes.add(line, f"km: {error}")
            return name, None
        return name, amount(km, "km")

    def _call(self, station: str, km: float | None, cells: tuple[str, str], line: int) -> tuple[int, Timing]:
        arrive, depart = (self._times.read(cell, line) for cell in cells)
        return line, Timing(station, depart if arrive is None else arrive, arrive if depart is None else depart, km)

    def calls(self, columns: dict[str, int], rows: list[Row]) -> list[Trip]:
        """A blank train is the one above. Rows are in the order of travel, or numbered."""
        found: dict[str, list[tuple[int, tuple[int, Timing]]]] = {}
        classes, train = dict[str, str](), ""
        for row in rows:
            cell = {key: row.cell(column) for key, column in columns.items()}
            times = cell.get("arrive", ""), cell.get("depart", "")
            if not clean_name(cell["station"]) and not any(times):  # a footnote
                continue
            train = clean_name(cell["train"]) or train
            if not train or not clean_name(cell["station"]):
                self.mistakes.add(row.line, f"the {'station' if train else 'train'} is missing.")
                continue
            station, km = self._station(cell["station"], cell.get("km", ""), row.line)
            if re.fullmatch("[0-9]{1,3}", cell.get("track", "")) and int(cell["track"]) <= limits.TRACKS:
                self.tracks[station] = max(self.tracks.get(station, 1), int(cell["track"]))
            classes[train] = classes.get(train) or clean_name(cell.get("class", ""))
            sequence = int(cell["sequence"]) if re.fullmatch("[0-9]{1,9}", cell.get("sequence", "")) else row.line
            found.setdefault(train, []).append((sequence, self._call(station, km, times, row.line)))
        ordered = {train: [call for _, call in sorted(own, key=lambda item: item[0])] for train, own in found.items()}
        return [Trip(train, classes[train], self._times.in_order(train, own)) for train, own in ordered.items()]

    def grid(self, header: Row, body: list[Row]) -> Iterator[Trip]:
        """A column is read upwards if its times run that way."""
        width = max(len(row.cells) for row in (header, *body))
        km = next((n for n, cell in enumerate(header.cells) if meaning(cell) == "km"), None)
        side = next((n for n in range(width) if n != km and any(row.cell(n) for row in body)), 0)
        side = next((n for n, cell in enumerate(header.cells) if meaning(cell) == "station"), side)
        columns = [n for n in range(width) if n not in (side, km)]
        classes = next((row for row in body if meaning(row.cell(side)) == "class"), Row(0, []))
        places, name = [], ""
        for row in body:
            if any(_is_entry(row.cell(n)) for n in columns):
                name = (
                    re.sub(
                        r"(^|\s+)\(?(arr|dep|arrive|depart|arrival|departure)\.?\)?$|\s+[ad]\.?$(?-i:(?<=[ad.]))",
                        "",
                        row.cell(side),
                        flags=re.I,
                    )
                    or name
                )
                if not clean_name(name) or re.fullmatch(r"[\d:]+:\d\d", name):
                    self.mistakes.add(row.line, "the station is missing.")
                places.append((row, *self._station(name, row.cell(km), row.line)))
                self._row.setdefault(places[-1][1], len(self._row))
        for column in columns:
            cells = [(row, station, at) for row, station, at in places if row.cell(column)]
            if not any(looks_like_time(row.cell(column)) for row, _, _ in cells):
                continue
            if not (train := clean_name(header.cell(column))):
                self.mistakes.add(header.line, f"column {column + 1} has times, but no train's name above them.")
            calls = [
                self._call(station, at, _both_times(row.cell(column)), row.line)
                for row, station, at in cells
                if not is_blank(row.cell(column)) or PASSES.fullmatch(row.cell(column))
            ]
            yield Trip(train, clean_name(classes.cell(column)), self._times.in_order(train, _forwards(calls)))


def _is_entry(cell: str) -> bool:
    return looks_like_time(cell) or bool(PASSES.fullmatch(cell))


def _blocks(rows: list[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """A header with its rows. Another header may follow, as for the other direction."""
    header, body, above = None, list[Row](), list[Row]()
    for row in rows:
        kms = [n for each in (header, *above) if each for n, cell in enumerate(each.cells) if meaning(cell) == "km"]
        if not any(_is_entry(cell) for n, cell in enumerate(row.cells) if n and n not in kms):
            above.append(row)
            continue
        wide = [
            each for each in above if any(not is_blank(cell) for n, cell in enumerate(each.cells) if n and n not in kms)
        ]
        named = [each for each in wide if not each.cell(0) or meaning(each.cell(0)) in ("train", "station", "km")]
        if named or (wide and not header):
            yield from [(header, body)] if header else []
            header, body = max(named or wide, key=lambda each: sum(map(bool, each.cells))), []
        body += [*(each for each in above if each is not header), row]
        above = []
    yield from [(header, body)] if header else []


def _both_times(cell: str) -> tuple[str, str]:
    """`8:05/8:07` is an arrival and a departure."""
    pair = re.fullmatch(r"(\d+:[^/–-]*?)\s*[/–\n-]\s*(\d+:.*)", cell[:100])
    return (pair[1], pair[2]) if pair else (cell, "")


def _forwards(calls: list[tuple[int, Timing]]) -> list[tuple[int, Timing]]:
    """The calls in the order of travel. Either way, a station's two rows may have the arrival on top."""
    timed = [call for _, call in calls if call.depart is not None]
    steps = [((b.depart or 0) - (a.depart or 0)) % DAY for a, b in pairwise(timed) if a.station != b.station]
    if sum(steps) <= sum(-step % DAY for step in steps):
        return calls
    calls = calls[::-1]
    for n, ((_, a), (_, b)) in enumerate(pairwise(calls[:])):
        if a.station == b.station and 0 < ((a.depart or 0) - (b.depart or 0)) % DAY < DAY // 2:
            calls[n], calls[n + 1] = calls[n + 1], calls[n]
    return calls
