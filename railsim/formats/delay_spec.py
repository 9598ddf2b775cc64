"""SPEC, the description of a random delay: `5m`, `exp:5m`, `uniform:0..10m`, `lognormal:5m,3m` or `from:FILE.csv`."""

import re
from pathlib import Path

from railsim.core.errors import InputError, suggestion
from railsim.formats.table import read_table
from railsim.formats.text import key_of
from railsim.formats.values import duration, shown
from railsim.railway.delays import SHAPES, Spec

_FORMS = "5m, exp:5m, uniform:0..10m, lognormal:5m,3m or from:FILE.csv"


def read_range(text: str) -> tuple[int, int]:
    """Both ends of `0..10m`, in seconds."""
    low, dots, high = text.partition("..")
    if not dots or duration(low) > duration(high):
        raise InputError(f"{shown(text)} is not a range from low to high, such as 0..10m.")
    return duration(low), duration(high)


def read_spec(text: str) -> Spec:
    """The SPEC as written. For `from:`, call `with_observations` next."""
    shape, colon, rest = (part.strip() for part in text.partition(":"))
    shape = shape.lower()
    if not colon or shape.isdigit():
        try:
            return Spec("fixed", (duration(text),))
        except InputError as error:
            raise InputError(f"{error} A delay is written {_FORMS}.") from None
    if shape == "exp":
        return Spec(shape, (duration(rest),))
    if shape == "uniform":
        return Spec(shape, read_range(rest))
    if shape == "lognormal":
        if rest.count(",") != 1 or not duration(rest.split(",")[0]):
            raise InputError(f"{shown(text)} needs a mean above 0 and a deviation, such as lognormal:5m,3m.")
        return Spec(shape, tuple(map(duration, rest.split(","))))
    if shape == "from" and rest:
        return Spec(shape, (), rest)
    raise InputError(f"{shown(text)} is not a delay: write {_FORMS}.{suggestion(shape, SHAPES[1:4])}")


def with_observations(spec: Spec, folder: Path) -> Spec:
    """The SPEC with its file read: the column whose header has `delay`, or the only one. Early counts as on time."""
    if spec.shape != "from":
        return spec
    path = folder / spec.file
    rows = read_table(path, one_column=True)
    column, unit = 0, ""
    headed = [
        (at, c) for at, row in enumerate(rows[:20]) for c, cell in enumerate(row.cells) if "delay" in cell.lower()
    ]
    if headed:
        at, column = max(headed, key=lambda found: found[0])
        unit = "s" if re.search(r"[_(\[](s|sec|secs|seconds)\W?$", key_of(rows[at].cells[column])) else ""
        rows = rows[at + 1 :]
    elif any(any(row.cells[1:]) for row in rows):
        raise InputError(f'{path}:{rows[0].line}: there are several columns, and none is headed "delay".')
    elif rows and not re.search("[0-9]", rows[0].cells[0]):
        unit, rows = "s" if key_of(rows[0].cells[0]) == "seconds" else "", rows[1:]
    observed = []
    for row in rows:
        if text := row.cell(column):
            try:
                seconds = duration(text.removeprefix("-") + (unit if text[-1].isdigit() and ":" not in text else ""))
            except InputError as error:
                raise InputError(f"{path}:{row.line}: {error}") from None
            observed.append(0 if text.startswith("-") else seconds)
    if not observed:
        raise InputError(f"{path}:1: the file has no delays.")
    return Spec("from", tuple(observed), str(path))
