"""What the headers and cells of a timetable spreadsheet mean."""

import re
from functools import lru_cache
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.core.words import key_of, shown
from railsim.formats.common.dates import ISO, Dates
from railsim.formats.common.table import Row
from railsim.railway.clock import DAY, clock
from railsim.railway.spelling.values import clock_time, hhmm_time, number

_WORDS = {
    "train": "train trains train_id train_no train_number train_name id trip trip_id service number no headcode",
    "station": "station stations station_name stop stops stop_name location place",
    "arrive": "arrive arrives arrival arrival_time arrive_time arr arr_time",
    "depart": "depart departs departure departure_time depart_time dep dep_time time",
    "planned_arrive": "planned_arrive planned_arrival",
    "planned_depart": "planned_depart planned_departure",
    "km": "km kilometre kilometer kilometres kilometers distance distance_km",
    "miles": "miles mile mi mileage distance_mi distance_miles milepost",
    "miles_and_chains": "m_ch m_c miles_chains miles_and_chains miles_&_chains m/ch m_&_ch",
    "chains": "chains ch chs",
    "days": "days days_run days_of_running days_of_operation running_days runs runs_on",
    "notes": "notes note remarks",
    "date": "date service_date operating_date",
    "class": "class category type train_type train_class",
    "track": "track platform plat",
    "sequence": "sequence seq stop_sequence order",
    "stopped": "stopped",
    "signals": "signals",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
PASSES = re.compile(r"[|¦│↓↑]+|pass(es)?|x", re.I)  # the train goes through
_DATED = re.compile(rf"({ISO.pattern})[ T](.+)")
_NOTHING = re.compile(r"[-–—.…·\s]*|n/?a", re.I)


@lru_cache(maxsize=4096)
def meaning(header: str) -> str | None:
    """What a column with this heading holds, if it is one that is known."""
    return _MEANING.get(key_of(re.sub(r"[][().#:]", " ", header[:100])))


class Header(NamedTuple):
    """Of a table with a row for each call."""

    line: int
    columns: dict[str, int]  # by meaning
    body: list[Row]


def read_header(rows: list[Row], used: set[str], mistakes: Mistakes) -> Header | None:
    """None if the table has another layout. Columns whose meaning is not `used` get a warning."""
    if header := find_header(rows, used, mistakes):
        row = next(row for row in rows if row.line == header.line)
        _warn_of_the_rest(row, header.body, header.columns, mistakes)
    return header


def find_header(rows: list[Row], used: set[str], mistakes: Mistakes) -> Header | None:
    """Return the header with those columns whose meaning is `used`, or None if the table has another layout."""
    for at, row in enumerate(rows[:50]):
        columns = {key: n for n, cell in reversed(list(enumerate(row.cells))) if (key := meaning(cell))}
        if columns.keys() & {"train", "station"} and columns.keys() & {"arrive", "depart", "planned_depart"}:
            if missing := {"train", "station"} - columns.keys():
                raise mistakes.fatal(row.line, f'the column "{min(missing)}" is missing.')
            if not columns.keys() & {"arrive", "depart"}:
                columns = {key.removeprefix("planned_"): n for key, n in columns.items()}
            columns = {key: n for key, n in columns.items() if key in used}
            body = [each for each in rows[at + 1 :] if each.cells != row.cells]
            return Header(row.line, columns, body)
    return None


def _warn_of_the_rest(header: Row, body: list[Row], columns: dict[str, int], mistakes: Mistakes) -> None:
    filled = {n for row in body for n, cell in enumerate(row.cells) if cell} - set(columns.values())
    if names := [shown(header.cell(n)) if header.cell(n) else f"number {n + 1}" for n in sorted(filled)]:
        mistakes.warn(
            header.line, f"{'these columns are' if names[1:] else 'this column is'} not used: {', '.join(names)}."
        )


def is_blank(cell: str) -> bool:
    """Does the cell give no time: is it empty, a dash, or a sign for passing?"""
    return bool(_NOTHING.fullmatch(cell) or PASSES.fullmatch(cell))


def looks_like_time(cell: str) -> bool:
    """Was it meant as a time, whether or not it is a valid one?"""
    return bool(re.search(r"\d[:.,]\d\d|^\d{1,2}\s*[ap]\.?m\b", cell, re.I))


def is_hhmm(cell: str) -> bool:
    """Could it be a time without a colon, as `805` is?"""
    return bool(re.fullmatch(r"[0-4]?[0-9][0-5][0-9]", cell))


class TimeCells:
    """Reads time cells, and notes what is wrong with them. Dates count from the earliest one in `rows`."""

    def __init__(self, mistakes: Mistakes, rows: list[Row], date_column: int | None = None) -> None:
        self._mistakes = mistakes
        dates = [found[1] for row in rows for cell in row.cells if (found := _DATED.fullmatch(cell))]
        self._dates = Dates([*dates, *filter(None, (row.cell(date_column) for row in rows))])

    def read(self, cell: str, line: int, date: str = "") -> int | None:
        """`date` is that of the row, if the table has a column for it."""
        try:
            return None if is_blank(cell) else self.seconds(cell, line, date)
        except InputError as error:
            self._mistakes.add(line, str(error))
            return None

    def seconds(self, cell: str, line: int, date: str) -> int:
        """Return the time in a cell that is not blank, or raise InputError."""
        if dated := _DATED.fullmatch(cell):
            date, cell = dated.groups()
        time = self._days(date, line) * DAY if date else 0
        if re.fullmatch(r"[0-2][.,]\d{3,}", cell):  # a spreadsheet's time that lost its format: a share of the day
            return time + round(number(cell) * DAY)
        if is_hhmm(cell):
            self._mistakes.warn(line, f"{cell} is taken as {clock(hhmm_time(cell))}.", "hhmm")
            return time + hhmm_time(cell)
        if re.fullmatch(r"[\d.,]+", cell):
            raise InputError(f"{shown(cell)} is ambiguous: write a clock time with a colon, such as 8:05.")
        return time + clock_time(cell)

    def _days(self, date: str, line: int) -> int:
        if (days := self._dates.day(date)) >= limits.SECONDS // DAY:
            raise InputError(f"{shown(date)} is over {limits.SECONDS // DAY} days after the table's first date.")
        if days:
            self._mistakes.warn(line, f"{shown(date)} is day {days + 1}: times count from {self._dates.first}.", "date")
        return days
