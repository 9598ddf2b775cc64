"""A timetable in a CSV file or a workbook, as a scenario."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from unicodedata import normalize

from railsim.core import limits
from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.cells import PASSES, TimeCells, is_blank, is_hhmm, looks_like_time, meaning, read_header
from railsim.formats.common.table import Row, read_table
from railsim.importing.assemble import assemble
from railsim.importing.imported import Imported
from railsim.importing.sheets.working_table import heads_a_table, is_working_table, read_working_table
from railsim.importing.trips import Published, Timing, Trip, clean_name, merged
from railsim.railway.clock import DAY, MILE, Notation, clock
from railsim.railway.spelling.values import Duration, after, amount

_COLUMNS = {"train", "station", "arrive", "depart", "km", "miles", "date", "class", "track", "sequence"}
_DISTANCES = "km", "miles"


@checked
def import_csv(
    file: str | Path,
    *,
    sheet: str | None = None,
    between: str | None = None,
    headway: Duration = "0",
    line: str | Path | None = None,
    turnrounds: bool = False,
) -> Imported:
    """The text of a scenario: from a row for each call, a grid with a column for each train, or a working timetable."""
    return assemble(published_table(Path(file), sheet), between, headway, line, turnrounds)


def published_table(path: Path, sheet: str | None) -> Published:
    """Return the trips of a CSV file, or of a workbook's sheet."""
    rows, mistakes = read_table(path, sheet, goes_on=heads_a_table), Mistakes(path)
    published = Published(clean_name(path.stem) or "Timetable", clean_name(path.name), [])
    (read_working_table if is_working_table(rows) else _read_any_table)(rows, published, mistakes)
    mistakes.raise_any()
    return published


def _read_any_table(rows: list[Row], published: Published, mistakes: Mistakes) -> None:
    if header := read_header(rows, _COLUMNS, mistakes):
        reader = _Reader(mistakes, TimeCells(mistakes, header.body, header.columns.get("date")))
        trips = reader.calls(header.columns, header.body)
    else:
        reader = _Reader(mistakes, TimeCells(mistakes, rows))
        hhmm = not any(re.search(r"\d:\d\d", cell) for row in rows for cell in row.cells[1:])
        trips = [trip for block in _blocks(rows, hhmm) for trip in reader.grid(*block, hhmm)]
    if not trips:
        cause = "expected the columns train, station, arrive and depart, "
        cause += "or stations down the side and a column of times for each train."
        reader.mistakes.add(rows[0].line, cause)
    published.trips, published.tracks, published.apart = trips, reader.tracks, reader.apart
    published.notation = Notation(miles=reader.in_miles)
    published.position = {} if reader.restarts else reader.position


class _Reader:
    def __init__(self, mistakes: Mistakes, times: TimeCells) -> None:
        self.mistakes, self._times = mistakes, times
        self.position: dict[str, float] = {}
        self.tracks: dict[str, int] = {}
        self._row: dict[str, int] = {}  # in a grid
        self._last_km: dict[str, float] = {}
        self.restarts = False  # some station has two kilometres
        self.in_miles = False
        self._spelling: dict[str, str] = {}

    def apart(self, a: str, b: str) -> float | None:
        scale = next(
            (scale for scale in ({} if self.restarts else self.position, self._row) if a in scale and b in scale), None
        )
        return abs(scale[a] - scale[b]) if scale else None

    def _station(self, cell: str, distance: str, unit: str, line: int) -> tuple[str, float | None]:
        name = self._spelling.setdefault(normalize("NFKC", clean_name(cell)).casefold().rstrip("."), clean_name(cell))
        if is_blank(distance):
            return name, self._last_km.get(name)
        try:
            number, in_miles = re.subn(r"(?i)mi(les?)?$", "", distance)
            km = amount(number, "km")
            if in_miles or unit == "miles":
                km, self.in_miles = round(km * MILE / 1000, 3), True
            if abs(km) > 100_000:
                raise InputError("it must be within 100000 km.")
        except InputError as error:
            self.mistakes.add(line, f"{unit}: {error}")
            return name, None
        if abs(self.position.setdefault(name, km) - km) > 0.01:
            cause = f"{name} is at km {self.position[name]:g} and at km {km:g}, so kilometres are counted afresh"
            self.mistakes.warn(line, f"{cause}, along each train's way.", "km")
            self.restarts = True
        self._last_km[name] = km
        return name, km

    def _call(
        self, station: str, km: float | None, cells: tuple[str, str], line: int, date: str = ""
    ) -> tuple[int, Timing]:
        arrive, depart = (self._times.read(cell, line, date) for cell in cells)
        arrive, depart = depart if arrive is None else arrive, arrive if depart is None else depart
        return line, Timing(station, arrive, depart, km, passes=depart is None)

    def _trip(self, train: str, category: str, calls: list[tuple[int, Timing]]) -> Trip:
        """Where a station has two rows with different kilometres, the count goes on from the first."""
        shift = 0.0
        for n, ((_, before), (line, call)) in enumerate(pairwise(calls[:]), 1):
            if call.km is not None:
                shift += before.km - call.km if before.station == call.station and before.km is not None else 0
                calls[n] = line, call._replace(km=call.km + shift)
        return Trip(train, category, _running_on(train, calls, self.mistakes))

    def calls(self, columns: dict[str, int], rows: list[Row]) -> list[Trip]:
        """A blank train or date is the one above. Rows are in the order of travel, or numbered."""
        found: dict[tuple[str, int], list[tuple[int, tuple[int, Timing]]]] = {}
        classes, train, date, unit = dict[str, str](), "", "", "km" if "km" in columns else "miles"
        journeys: dict[str, tuple[int, str]] = {}  # by train: the number of its present journey, and its last date
        for row in rows:
            cell = {key: row.cell(column) for key, column in columns.items()}
            times = cell.get("arrive", ""), cell.get("depart", "")
            if not clean_name(cell["station"]) and not any(times):  # a footnote
                continue
            train, date = clean_name(cell["train"]) or train, cell.get("date") or date
            if not train or not clean_name(cell["station"]):
                self.mistakes.add(row.line, f"the {'station' if train else 'train'} is missing.")
                continue
            station, km = self._station(cell["station"], cell.get(unit, ""), unit, row.line)
            if re.fullmatch("[0-9]{1,3}", cell.get("track", "")) and int(cell["track"]) <= limits.TRACKS:
                self.tracks[station] = max(self.tracks.get(station, 1), int(cell["track"]))
            classes[train] = classes.get(train) or clean_name(cell.get("class", ""))
            sequence = int(cell["sequence"]) if re.fullmatch("[0-9]{1,9}", cell.get("sequence", "")) else row.line
            call, (number, last_date) = self._call(station, km, times, row.line, date), journeys.get(train, (0, date))
            number += date != last_date and _is_another_day(found[train, number][-1][1][1], call[1])
            journeys[train] = number, date
            found.setdefault((train, number), []).append((sequence, call))
        return [
            self._trip(train, classes[train], [call for _, call in sorted(own, key=lambda item: item[0])])
            for (train, _), own in found.items()
        ]

    def grid(self, header: Row, body: list[Row], hhmm: bool) -> Iterator[Trip]:
        """A column is read upwards if its times run that way."""
        width = max(len(row.cells) for row in (header, *body))
        distances = {meaning(cell) or "": n for n, cell in enumerate(header.cells) if meaning(cell) in _DISTANCES}
        unit, km = min(distances.items(), default=("km", None))
        side = next((n for n in range(width) if n not in distances.values() and any(row.cell(n) for row in body)), 0)
        side = next((n for n, cell in enumerate(header.cells) if meaning(cell) == "station"), side)
        columns = [n for n in range(width) if n not in (side, *distances.values())]
        classes = next((row for row in body if meaning(row.cell(side)) == "class"), Row(0, []))
        places, name = [], ""
        for row in body:
            if any(_is_entry(row.cell(n), hhmm) for n in columns):
                name = (
                    re.sub(
                        r"(^|\s+)\(?(arr|dep|arrive|depart|arrival|departure)\.?\)?$|\s+[ad]\.?$(?-i:(?<=[ad.]))",
                        "",
                        row.cell(side),
                        flags=re.I,
                    )
                    or name
                )
                if (
                    not clean_name(name)
                    or re.fullmatch(r"[\d:]+:\d\d", name)
                    or (hhmm and is_hhmm(name) and not meaning(header.cell(side)))
                ):
                    self.mistakes.add(row.line, "the station is missing.")
                places.append((row, *self._station(name, row.cell(km), unit, row.line)))
                self._row.setdefault(places[-1][1], len(self._row))
            elif row is not classes and any(not is_blank(row.cell(n)) for n in columns):
                self.mistakes.warn(row.line, f"the row {shown(row.cell(side))} has no times, and is not used.", "row")
        for column in columns:
            cells = [(row, station, at) for row, station, at in places if row.cell(column)]
            if not _holds_times([row.cell(column) for row, _, _ in cells], hhmm):
                if any(not meaning(row.cell(column)) and not is_blank(row.cell(column)) for row, _, _ in cells):
                    name = shown(header.cell(column)) if header.cell(column) else f"number {column + 1}"
                    self.mistakes.warn(header.line, f"the column {name} has no times, and is not used.")
                continue
            if not (train := clean_name(header.cell(column))):
                self.mistakes.add(header.line, f"column {column + 1} has times, but no train's name above them.")
            calls = [
                self._call(station, at, _both_times(row.cell(column)), row.line)
                for row, station, at in cells
                if not is_blank(row.cell(column)) or PASSES.fullmatch(row.cell(column))
            ]
            yield self._trip(train, clean_name(classes.cell(column)), _forwards(calls))


def _is_another_day(last: Timing, call: Timing) -> bool:
    """Is a train with the same name, under another date, not the same one running on through midnight?"""
    return last.depart is None or call.arrive is None or not 0 <= call.arrive - last.depart < DAY // 2


def _is_entry(cell: str, hhmm: bool) -> bool:
    """With `hhmm`, the table has no colons, and so `0800` is a time."""
    return looks_like_time(cell) or bool(PASSES.fullmatch(cell)) or (hhmm and is_hhmm(cell))


def _holds_times(cells: list[str], hhmm: bool) -> bool:
    return any(_is_entry(cell, hhmm) and not PASSES.fullmatch(cell) for cell in cells)


def _blocks(rows: list[Row], hhmm: bool) -> Iterator[tuple[Row, list[Row]]]:
    """A header with its rows. Another header may follow, as for the other direction."""
    header, body, above = None, list[Row](), list[Row]()
    for row in rows:
        kms = [
            n for each in (header, *above) if each for n, cell in enumerate(each.cells) if meaning(cell) in _DISTANCES
        ]
        headed = bool(header) or any(any(each.cells[1:]) for each in above)
        numbers = hhmm and headed and not _is_header(row)  # a header's train numbers look like such times
        if not any(_is_entry(cell, numbers) for n, cell in enumerate(row.cells) if n and n not in kms):
            above.append(row)
            continue
        wide = [
            each for each in above if any(not is_blank(cell) for n, cell in enumerate(each.cells) if n and n not in kms)
        ]
        named = [each for each in wide if not each.cell(0) or _is_header(each)]
        if named or (wide and not header):
            yield from [(header, body)] if header else []
            header, body = max(named or wide, key=lambda each: sum(map(bool, each.cells))), []
        body += [*(each for each in above if each is not header), row]
        above = []
    yield from [(header, body)] if header else []


def _is_header(row: Row) -> bool:
    return any(meaning(cell) in ("train", "station", *_DISTANCES) for cell in row.cells[:2])


def _both_times(cell: str) -> tuple[str, str]:
    """`8:05/8:07` is an arrival and a departure."""
    pair = re.fullmatch(r"(\d+:[^/–-]*?)\s*[/–\n-]\s*(\d+:.*)", cell[:100])
    return (pair[1], pair[2]) if pair else (cell, "")


def _running_on(train: str, calls: list[tuple[int, Timing]], mistakes: Mistakes) -> list[Timing]:
    """Calls, each with its line, made to run on past midnight."""
    found, last = [], 0
    for line, call in calls:
        if call.arrive is not None and call.depart is not None:
            arrive = after(last, call.arrive)
            depart = after(arrive, call.depart)
            if not last <= arrive <= depart:
                mistakes.add(
                    line,
                    f"train {train} goes back in time at {call.station}: it was at {clock(max(last, arrive))}.",
                )
            if depart != call.depart and depart // DAY != last // DAY:
                mistakes.warn(line, f"train {train} is taken to run past midnight, to {clock(depart)}.", "midnight")
            call, last = call._replace(arrive=arrive, depart=depart), depart
        found.append(call)
    found = merged(found)
    if len(found) < 2:
        mistakes.add(calls[0][0], f"train {train} needs times at two stations.")
    return found


def _forwards(calls: list[tuple[int, Timing]]) -> list[tuple[int, Timing]]:
    """The calls in the order of travel. Either way, a station's two rows may have the arrival on top."""
    timed = [call for _, call in calls if call.depart is not None]
    steps = [(b.goes - a.goes) % DAY for a, b in pairwise(timed) if a.station != b.station]
    if sum(steps) <= sum(-step % DAY for step in steps):
        return calls
    calls = calls[::-1]
    for n, ((_, a), (_, b)) in enumerate(pairwise(calls[:])):
        if a.station == b.station and 0 < (a.goes - b.goes) % DAY < DAY // 2:
            calls[n], calls[n + 1] = calls[n + 1], calls[n]
    return calls
