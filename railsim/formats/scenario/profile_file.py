"""A file that a `profile` names in place of its rows: a CSV file, or a railtoolkit running path."""

import re
from pathlib import Path

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.entries import EntryReader
from railsim.formats.common.named_files import looks_like
from railsim.formats.common.table import Row, read_table
from railsim.formats.common.yaml_tree import Map
from railsim.formats.railtoolkit import is_running_path, read_running_path
from railsim.railway.compiling.terrain import profile_of
from railsim.railway.physics.profile import Profile
from railsim.railway.spec.findings import Findings
from railsim.railway.spec.model import ProfileRow

_MOST_TITLE_ROWS = 20  # above the header
_HEADERS = {  # with the one unit that each column may name
    "km": r"km|(position|distance|kilomet(re|er)s?)( km)?",
    "speed": r"(speed|limit|speed limit|line speed|vmax)( km ?h| kph)?",
    "gradient": r"(gradient|grade|slope)( ‰| per ?mille?)?",
}
_PLACE, _VALUE = r"\b(km|position|distance|kilomet[a-z]+)", r"\b(speed|limit|vmax|gradient|grade|slope)"
_TABLE = rf"{_PLACE}.{{0,200}}{_VALUE}|{_VALUE}.{{0,200}}{_PLACE}"


def read_profile(path: Path) -> Profile:
    """Read a CSV file or a running path. InputError has all the file's mistakes."""
    if is_running_path(path):
        return read_running_path(path)
    if not looks_like(path, _TABLE):
        cause = "expected a CSV file with the columns km, speed and gradient, or a railtoolkit running-path file"
        raise InputError(f"{path}:1: {cause}.")
    findings = Findings(path)
    rows = read_table(path)
    headers = (place for place, row in enumerate(rows[:_MOST_TITLE_ROWS]) if _is_header(row))
    header = next(headers, None)
    if header is None:
        raise InputError(f"{path}:1: expected a row with the headers km, speed and gradient.")
    columns = _columns(rows[header], findings)
    body = rows[header + 1 :]
    if not 0 < len(body) <= limits.PROFILE_ROWS:
        cause = f"expected from 1 to the limit of {limits.PROFILE_ROWS:,} rows below this."
        raise findings.fatal(rows[header].line, cause)
    reader = EntryReader(findings)
    profile = profile_of([reader.entry(ProfileRow, _as_entry(row, columns), row.line) for row in body], findings)
    findings.raise_any()
    assert profile, "rows without mistakes make a profile"
    return profile


def _is_header(row: Row) -> bool:
    return "km" in map(_meaning, row.cells) and any(row.cells[1:])


def _meaning(header: str) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+|[‰%]", header.lower()))
    return next((key for key, pattern in _HEADERS.items() if re.fullmatch(pattern, words)), None)


def _columns(header: Row, mistakes: Mistakes) -> dict[str, int]:
    """A column that names another unit is refused: it must not be passed over, nor taken for the usual one."""
    columns: dict[str, int] = {}
    for n, cell in enumerate(header.cells):
        if (key := _meaning(cell)) and key not in columns:
            columns[key] = n
        elif key or _meaning(re.split(r"[\W_]", cell)[0]) in _HEADERS.keys() - map(_meaning, header.cells):
            mistakes.add(header.line, f"{shown(cell)}: expected one column each for km, km/h and per mille.")
        elif cell:
            mistakes.warn(header.line, f"this column is not used: {shown(cell)}.")
    for key in sorted(_HEADERS.keys() - columns.keys()):
        mistakes.warn(
            header.line, f"there is no column {key}, so the line is taken to have no {key.replace('speed', 'limits')}."
        )
    return columns


def _as_entry(row: Row, columns: dict[str, int]) -> Map:
    entry = Map({key: row.cell(n) for key, n in columns.items() if row.cell(n)})
    entry.line, entry.lines = row.line, dict.fromkeys(entry, row.line)
    return entry
