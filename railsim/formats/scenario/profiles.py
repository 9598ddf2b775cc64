"""A `profile`: rows in the scenario, or a CSV file or a railtoolkit running path that is named in their place."""

import math
import re
from pathlib import Path
from typing import Any

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.entries import Read
from railsim.formats.common.named_files import looks_like
from railsim.formats.common.table import Row, read_table
from railsim.formats.common.yaml_tree import Map
from railsim.formats.railtoolkit import is_running_path, read_running_path
from railsim.formats.scenario.schema import ProfileRow
from railsim.railway.physics.profile import Profile

_HEADERS = {  # with the one unit that each column may name
    "km": r"km|(position|distance|kilomet(re|er)s?)( km)?",
    "speed": r"(speed|limit|speed limit|line speed|vmax)( km ?h| kph)?",
    "gradient": r"(gradient|grade|slope)( ‰| per ?mille?)?",
}
_PLACE, _VALUE = r"\b(km|position|distance|kilomet[a-z]+)", r"\b(speed|limit|vmax|gradient|grade|slope)"
_TABLE = rf"{_PLACE}.{{0,200}}{_VALUE}|{_VALUE}.{{0,200}}{_PLACE}"


def read_profile(owner: Read[Any], folder: Path, named: list[Path]) -> Profile | None:
    """None if the entry has none, or has mistakes, which are reported. A file that is read is added to `named`."""
    given = owner.raw.get("profile", "")
    if not isinstance(given, str) or not given:
        profile = _from_rows(owner.many("profile", ProfileRow))
    else:
        named.append(folder / given)
        try:
            profile = _from_file(folder / given)
        except InputError as error:
            profile = None
            for mistake in error.mistakes:
                owner.complain(f"profile: {mistake}", "profile")
    if given and not profile:
        owner.bad.add("profile")
    return profile


def _from_rows(rows: list[Read[ProfileRow]]) -> Profile | None:
    kms, speeds, back, gradients = [-math.inf], [math.inf], [math.inf], [0.0]
    for row in (row for row in rows if not row.bad):
        km, speed, gradient = row.value.km, row.value.speed, row.value.gradient
        if km <= kms[-1]:
            row.complain(f"profile: the rows are out of order: km {km:g} comes after km {kms[-1]:g}.", "km")
            row.bad.add("km")
        kms.append(km)
        speeds.append(speed or speeds[-1])
        back.append(row.value.speed_back or speed or back[-1])
        gradients.append(gradients[-1] if gradient is None else gradient)
    sound = rows and not any(row.bad for row in rows)
    return (
        Profile(tuple(kms[1:]), tuple(speeds[1:]), tuple(gradients[1:]), speed_back=tuple(back[1:])) if sound else None
    )


def _from_file(path: Path) -> Profile | None:
    if is_running_path(path):
        return read_running_path(path)
    if not looks_like(path, _TABLE):
        cause = "expected a CSV file with the columns km, speed and gradient, or a railtoolkit running-path file"
        raise InputError(f"{path}:1: {cause}.")
    mistakes, rows = Mistakes(path), read_table(path)
    at = next((n for n, row in enumerate(rows[:20]) if "km" in map(_meaning, row.cells) and any(row.cells[1:])), None)
    if at is None:
        raise InputError(f"{path}:1: expected a row with the headers km, speed and gradient.")
    columns = _columns(rows[at], mistakes)
    if not 0 < len(body := rows[at + 1 :]) <= limits.PROFILE_ROWS:
        raise mistakes.fatal(rows[at].line, f"expected from 1 to the limit of {limits.PROFILE_ROWS:,} rows below this.")
    profile = _from_rows([Read(ProfileRow, _as_entry(row, columns), row.line, mistakes) for row in body])
    mistakes.raise_any()
    return profile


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
