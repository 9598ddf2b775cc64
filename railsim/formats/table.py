"""CSV files and workbooks, as rows of text."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from railsim.core.errors import InputError, one_of
from railsim.formats import limits
from railsim.formats.text import read_bytes, read_text, replacing, tidy
from railsim.railway.clock import clock

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def read_table(path: Path, sheet: str | None = None, one_column: bool = False) -> list[Row]:
    """The rows that are not empty. With `one_column`, a file of numbers such as `2,5` is not split at its commas."""
    data = read_bytes(path, limits.FILE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}:1: this is an old or a locked Excel file. Save it as .xlsx or CSV.")
    raw = _workbook(path, data, sheet) if data.startswith(b"PK\x03\x04") else _csv(path, one_column)
    rows, count = [], 0
    for line, cells in raw:
        count += len(cells) + 1
        if count > limits.CELLS:
            raise InputError(f"{path}:{line}: over the limit of {limits.CELLS:,} cells.")
        cells = [tidy(cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell) for cell in cells]
        if any(cells):
            rows.append(Row(line, cells))
    if not rows:
        raise InputError(f"{path}:1: the table is empty.")
    return rows


def delimiter_of(lines: list[str]) -> str:
    """The separator that splits most lines into as many cells. A comma may be a decimal one, so it loses ties."""

    def agreement(delimiter: str) -> int:
        counts = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
        return max((times for count, times in counts.items() if count), default=0)

    best = max("\t;,|", key=agreement)
    return best if agreement(best) else ","


def _csv(path: Path, one_column: bool) -> Iterator[tuple[int, list[str]]]:
    text = read_text(path)
    lines = [line[:10_000] for line in text[:1_000_000].split("\n", 200)[:200] if line.strip()]
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    delimiter = declared[1] if declared else delimiter_of(lines)
    if one_column and delimiter == "," and not all("," in line for line in lines[:1]):
        delimiter = ";"
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if not (declared and reader.line_num == 1):
                yield reader.line_num, cells
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}:1: this is not valid CSV: {error}.") from None


def _workbook(path: Path, data: bytes, sheet: str | None) -> Iterator[tuple[int, list[str]]]:
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > limits.WORKBOOK_BYTES:
            raise InputError(f"{path}: it unpacks to more than the limit of {limits.WORKBOOK_BYTES // limits.MB} MB.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = [book[one_of(sheet, book.sheetnames, "sheet")]] if sheet else book.worksheets
            for page in pages:
                if page.sheet_state != "visible" and not sheet:
                    continue
                page.reset_dimensions()
                widest, first_day = 0, list[datetime.datetime]()
                for line, row in enumerate(page.iter_rows(values_only=True), 1):
                    cells = [_cell_text(value, first_day) for value in row]
                    widest = max(widest, sum(map(bool, cells)))
                    yield line, cells
                if widest > 1:  # not an empty sheet or a cover
                    return
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, of XML parsers and of its own code through
        raise InputError(f"{path}:1: this is not a readable .xlsx workbook ({type(error).__name__}).") from None


def _cell_text(value: Any, first_day: list[datetime.datetime]) -> str:
    """A cell as a person would type it. Dates count from the first one seen, which is noted in `first_day`."""
    if isinstance(value, datetime.datetime):
        if value.year < 1905:  # 24 hours or more in a cell formatted as a time of day
            value -= datetime.datetime(1903 if value.year > 1903 else 1899, 12, 31)
        else:
            first_day += [] if first_day else [datetime.datetime.combine(value, datetime.time())]
            value -= first_day[0]
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return clock(value.total_seconds(), full=True)
    if isinstance(value, float):
        return f"{value:.10f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)


def write_rows(file: Any, rows: Iterable[Iterable[Any]]) -> None:
    """Write CSV in which no text starts a spreadsheet formula. `read_table` takes the added apostrophes off again."""
    csv.writer(file, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row] for row in rows
    )


def write_table(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, rows)
