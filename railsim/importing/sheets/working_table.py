"""The working timetable that `railsim table` writes, read back. It may have been edited."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.cells import is_blank, is_hhmm, looks_like_time
from railsim.formats.common.table import Row
from railsim.importing.trips import Published, Timing, Trip, clean_name, merged
from railsim.railway.clock import DAY, WEEKDAYS, Notation, clock
from railsim.railway.spelling.units import measure, miles_as_km
from railsim.railway.spelling.values import clock_time, written_time
from railsim.results.sheet import ARRIVE, BEGINS, CLASS, DAY_OF, DEPART, NEXT, TRACK, corner

_CORNERS = {tuple(word.lower() for word in corner(unit)) for unit in ("km", "miles")}
_SIDE, _MOST_INDENT = 3, 30  # columns: those before the trains', and those in which a head is looked for
_ONLY_SHOWN = {
    "formed by",
    "from",
    "to",
    "meets",
    "overtakes",
    "overtaken by",
    "on by track",
    "waits for",
}  # these follow from the rest


class _Column(NamedTuple):
    line: int
    calls: list[Timing]
    category: str
    next: str


def _corner_at(cells: list[str]) -> int | None:
    """The column where a table's head begins. A user may have put others before it."""
    words = [cell.strip().lower() for cell in cells[:_MOST_INDENT]]
    return next((n for n in range(len(words)) if tuple(words[n : n + _SIDE]) in _CORNERS), None)


def heads_a_table(cells: list[str]) -> bool:
    """Is this the first row of a direction's table?"""
    return _corner_at(cells) is not None


def is_working_table(rows: list[Row]) -> bool:
    """A table with a row for each call may begin with the same three words."""
    corners = {_corner_at(row.cells) for row in rows}
    return any(row.cell(n + 2).lower() == DEPART for n in corners if n is not None for row in rows)


def read_working_table(rows: list[Row], published: Published, mistakes: Mistakes) -> None:
    """Fills in the trips, the kilometres and the tracks."""
    heads, columns = [n for n, row in enumerate(rows) if heads_a_table(row.cells)], defaultdict(list)
    above = " ".join(cell for row in rows[: heads[0]] for cell in row.cells)
    first_day = next((n for n, name in enumerate(WEEKDAYS) if BEGINS.format(name) in above), 0)
    for first, end in pairwise([*heads, len(rows)]):
        indent = _corner_at(rows[first].cells)
        head, *body = (row._replace(cells=row.cells[indent:]) for row in rows[first:end])
        for train, column in _Table(head, body, first_day, published, mistakes).columns():
            columns[train].append(column)
    published.trips = [_joined(train, own, mistakes) for train, own in columns.items()]
    in_miles = "miles" in (cell.lower() for cell in rows[heads[0]].cells)
    published.notation = Notation(first_day or None, in_miles)
    published.working, position = True, published.position
    published.apart = lambda a, b: abs(position[a] - position[b]) if a in position and b in position else None


class _Table:
    """One direction."""

    def __init__(self, head: Row, body: list[Row], first_day: int, published: Published, mistakes: Mistakes) -> None:
        self._head, self._first_day, self._published, self._mistakes = head, first_day, published, mistakes
        self._about: dict[str, Row] = {}  # the rows that belong to no station
        self._times: list[tuple[str, Row]] = []  # each with its station
        self._width, station = max(len(row.cells) for row in (head, *body)), ""
        for row in (row for row in body if any(row.cells[2:])):
            label, station = row.cell(2).lower().rstrip("."), clean_name(row.cell(0)) or station
            if label in (ARRIVE, DEPART, TRACK):
                self._add(station, label, row)
            elif label in (CLASS.lower(), DAY_OF.lower(), NEXT.lower()):
                self._about[label] = row
            elif label not in _ONLY_SHOWN:
                mistakes.warn(row.line, f"the row {shown(row.cell(2))} is not used.", "row")

    def _add(self, station: str, label: str, row: Row) -> None:
        tracks = self._published.tracks
        if not station:
            self._mistakes.add(row.line, "the station is missing.")
        elif label == TRACK:
            numbers = (int(cell) for cell in row.cells[3:] if cell.isascii() and cell.isdigit() and len(cell) < 4)
            tracks[station] = min(limits.TRACKS, max([tracks.get(station, 1), *numbers]))
        else:
            self._times.append((station, row))
            self._published.first = self._published.first or station
        try:
            if not is_blank(row.cell(1)):
                in_miles, text = self._head.cell(1).lower() == "miles", row.cell(1)
                km = miles_as_km(text, -100_000) if in_miles else measure(text, "km", -100_000)
                self._published.position[station] = km
        except InputError as error:
            self._mistakes.add(row.line, f"km: {error}")

    def columns(self) -> Iterator[tuple[str, _Column]]:
        for n in range(_SIDE, self._width):
            train, cells = clean_name(self._head.cell(n)), [row.cell(n) for _, row in self._times]
            if not any(looks_like_time(cell) or is_hhmm(cell.strip("() ")) for cell in cells):
                if train or any(cells):
                    self._mistakes.warn(self._head.line, f"the column {shown(train)} has no times, and is not used.")
                continue
            calls = self._calls(n, train)
            if calls and not train:
                self._mistakes.add(self._head.line, f"column {n + 1} has times, but no train's name above them.")
            elif train and len(calls) < 2:
                self._mistakes.add(self._head.line, f"train {train} needs times at two stations.")
            elif train:
                yield train, _Column(self._head.line, calls, self._said(CLASS, n), self._said(NEXT, n))

    def _said(self, label: str, column: int) -> str:
        return clean_name(row.cell(column)) if (row := self._about.get(label.lower())) else ""

    def _calls(self, column: int, train: str) -> list[Timing]:
        calls: list[Timing] = []
        for station, row in self._times:
            if not (cell := row.cell(column)) or is_blank(cell):
                continue
            try:
                time = self._time(cell.strip("() "), column, calls[-1].depart if calls else None)
            except InputError as error:
                self._mistakes.add(row.line, f"train {train} at {station}: {error}")
                continue
            calls.append(Timing(station, time, time, passes=cell.startswith("(")))
        return merged(calls)

    def _time(self, text: str, column: int, previous: int | None) -> int:
        """A column begins on its day, and runs on through midnight."""
        if not is_hhmm(text) and text.replace(".", "").replace(",", "").isdigit():
            raise InputError(f"{shown(text)} is ambiguous: write a clock time with a colon, such as 8:05.")
        time = written_time(text, self._first_day, hhmm=True)
        if previous is None:
            day = "" if time.is_dated else self._said(DAY_OF, column)
            day = f"day {day}" if day.isdigit() else day
            return time.seconds + (clock_time(f"{day} 0:00", self._first_day) if day else 0)
        later = time.first_from(previous)
        if later < previous or (later - previous > DAY // 2 and later != time.seconds):
            raise InputError(f"it goes back in time: it was at {clock(previous)}.")
        return later


def _joined(train: str, columns: list[_Column], mistakes: Mistakes) -> Trip:
    """Each of a train's columns begins with the call that the one before ends with."""
    left = sorted(columns, key=lambda column: (column.calls[0].depart, column.calls[-1].arrive))
    calls = list(left.pop(0).calls)
    while left:
        following = min(left, key=lambda column: column.calls[0].station != calls[-1].station)
        left.remove(following)
        if following.calls[0].station != calls[-1].station or following.calls[0].goes < calls[-1].comes:
            cause = f"no other goes on from {calls[-1].station} after {clock(calls[-1].comes)}"
            mistakes.add(following.line, f"train {train} has several columns, but {cause}.")
            break
        calls = merged(calls + following.calls)
    category, following_train = (max(texts) for texts in zip(*((c.category, c.next) for c in columns), strict=True))
    return Trip(train, category, calls, train, following_train)
