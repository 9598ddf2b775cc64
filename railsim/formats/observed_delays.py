"""Observed delays, from one column of a CSV file or a workbook."""

import logging
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.mistakes import some_lines
from railsim.core.words import shown
from railsim.formats.common.named_files import looks_like
from railsim.formats.common.table import Row, read_table
from railsim.railway.spelling.values import duration, number

_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden"), ("seconds", 1.0)),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuten"), ("minutes", 60.0)),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), ("hours", 3600.0)),
    **dict.fromkeys(("ms", "millis", "milliseconds"), ("milliseconds", 0.001)),
}
_GLUED = re.compile(rf"(?:delays?|late|lateness)(?:in)?({'|'.join(unit for unit in _UNITS if unit[1:])})")
_DELAY = re.compile("delay|late$|^lateness|versp(ä|ae)tung|retard")
_NOT_A_LENGTH = {
    "code",
    "reason",
    "cause",
    "type",
    "category",
    "class",
    "id",
    "flag",
    "is",
    "count",
    "status",
    "text",
    "date",
}
_KINDS = {"departure": ("dep",), "run": ("run", "travel", "section"), "dwell": ("dwell", "stop", "station")}
_SUMMARY = re.compile(r"((grand|sub) ?)?totals?|sum(me)?|mean|average|avg|median|gesamt", re.I)
_SOME_DELAY = r"\APK\x03|\A\xd0\xcf|delay|late|tung|retard|^[^a-z\n]{0,20}(PT)?\d"  # a workbook, a header or a number
_NO_VALUE = re.compile(r"[-–—]*|n/?a|nan|null|none", re.I)


class _Column(NamedTuple):
    number: int
    header: str
    rows: list[Row]

    @property
    def words(self) -> list[str]:
        """Of its header, which may be in camel case."""
        return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.header).lower())


def read_delays(path: Path, kind: str) -> tuple[int, ...]:
    """Seconds, of which an early arrival has 0. `kind` picks among several columns. What was taken is logged."""
    if not looks_like(path, _SOME_DELAY, limits.FILE_BYTES):
        raise InputError(f"{path}:1: the file has no delays: expected a column of numbers or durations.")
    rows = read_table(path, one_column=True, comments=True)
    column = _column(path, rows, kind)
    unit, factor = _unit(path, column)
    seconds, left_out, bare = list[int](), [], False
    for row in column.rows:
        text = row.cell(column.number)
        if _NO_VALUE.fullmatch(text) or any(_SUMMARY.fullmatch(cell.rstrip(": ")) for cell in row.cells):
            left_out.append(row.line)
            continue
        try:
            value, is_bare = _seconds(text, factor)
        except InputError as error:
            of_delays = seconds or any(map(_DELAY.search, column.words))  # else it may be any file, and is not quoted
            cause = error if of_delays else "expected a column of delays, such as 5, 90s or 0:04:30."
            raise InputError(f"{path}:{row.line}: {cause}") from None
        seconds.append(value)
        bare |= is_bare
    if not seconds:
        raise InputError(f"{path}:1: the file has no delays.")
    source = f"the column {shown(column.header)}" if column.header else "its only column"
    said = f"{len(seconds):,} {'delays' if len(seconds) > 1 else 'delay'} from {source}"
    said += (f", in {unit}" if bare else "") + f"; the mean is {sum(seconds) / len(seconds) / 60:.3g} minutes."
    if left_out:
        said += f" Totals and rows without a delay are left out: {some_lines(left_out)}."
    logging.getLogger("railsim").warning(f"{path}: {said}")
    return tuple(seconds)


def _column(path: Path, rows: list[Row], kind: str) -> _Column:
    headed = [
        [_Column(n, cell, rows[at + 1 :]) for n, cell in enumerate(row.cells) if cell]
        for at, row in enumerate(rows[:20])
    ]
    for columns in sorted(headed, key=lambda row: (len(row), -len(row[0].rows)), reverse=True):  # a title is narrow
        named = [column for column in columns if any(map(_DELAY.search, column.words))]
        if named and not any(_is_value(column.header) for column in columns):
            return _chosen(path, rows[-len(named[0].rows) - 1].line, named, kind)
    if len({n for row in rows for n, cell in enumerate(row.cells) if cell}) > 1:
        raise InputError(f'{path}:{rows[0].line}: there are several columns, and none is headed "delay".')
    words = next((at for at, (column,) in enumerate(headed) if _is_value(column.header)), len(headed))
    return headed[words - 1][0] if words else _Column(headed[0][0].number, "", rows)


def _chosen(path: Path, line: int, named: list[_Column], kind: str) -> _Column:
    """The one that holds lengths of time; of several, the one for this kind of delay."""
    lengths = [column for column in named if _NOT_A_LENGTH.isdisjoint(column.words)]
    fitting = [column for column in lengths if any(word.startswith(_KINDS[kind]) for word in column.words)]
    if len(found := fitting or lengths) == 1:
        return found[0]
    names = " and ".join(shown(column.header) for column in found or named)
    cause = (
        "could each be meant: keep one of them"
        if found
        else 'seems to hold no length of time: head that column "delay"'
    )
    raise InputError(f"{path}:{line}: {names} {cause}.")


def _unit(path: Path, column: _Column) -> tuple[str, float]:
    """Of bare numbers: minutes, unless the header says otherwise."""
    words = [glued[1] if (glued := _GLUED.fullmatch(word)) else word for word in column.words]
    units = {_UNITS[word] for word in words if word in _UNITS}
    if len(units) > 1:
        raise InputError(
            f"{path}:1: {shown(column.header)} could be in {' or '.join(sorted(name for name, _ in units))}."
        )
    return units.pop() if units else _UNITS["m"]


def _is_value(text: str) -> bool:
    return bool(re.match(r"[-+−–(\s]*(PT)?[.,]?\d", text))


def _seconds(text: str, factor: float) -> tuple[int, bool]:
    """The delay, and whether it was a bare number."""
    plain = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", unicodedata.normalize("NFKC", text).strip())
    early = re.fullmatch(r"[-−–—]\s*(.+)|\((.+)\)|(.+?)\s*-", plain)
    plain = next(filter(None, early.groups())) if early else plain.removeprefix("+").strip()
    if not re.fullmatch(r"[\d.,]+([eE][-+]?\d+)?", plain):
        return 0 if (seconds := duration(re.sub("^PT(?=\\d)", "", plain))) and early else seconds, False
    if factor <= 1 and re.fullmatch(r"[1-9]\d{0,2},\d{3}", plain):
        raise InputError(f"{shown(text)} is ambiguous: write {plain.replace(',', '')} or {plain.replace(',', '.')}.")
    seconds = duration(f"{number(plain) * factor:.3f}s")
    return 0 if early else seconds, True
