"""The folder of `--out`. It is written whole or not at all, and holds one result at a time."""

import json
import logging
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from railsim.core.errors import InputError
from railsim.formats.common.text import check_writable, refuse_overwrite

RESULT = "result.json"  # every folder has one, and it tells which other files belong to it
PICTURES = ("svg", "png")
Inputs = Iterable[Path | None]


def pictures(*stems: str) -> list[str]:
    """The files' names, in each format that a folder has."""
    return [f"{stem}.{suffix}" for stem in stems for suffix in PICTURES]


def files_of(result: dict[str, Any]) -> list[str]:
    """The names of the files that go with a result, as `--json` prints it, in the order in which they are written."""
    if "experiments" in result:
        numbers = dict.fromkeys(each["experiment"] for each in result["experiments"])
        return ["experiments.csv", *pictures(*(f"experiment-{int(number)}" for number in numbers))]
    if "results" in result:
        return ["compare.csv"]
    if "entries" in result:
        return ["scenario.yaml", *files_of({"feasible": True, "trains": []})] if result["feasible"] else []
    if "stretches" in result:
        return pictures("capacity")
    if "options" in result:
        return ["scenario.yaml", "plan.yaml", *pictures("savings", "before", "after")]
    if result.get("added"):
        return ["scenario.yaml", *files_of(result | {"added": 0}), *pictures("paths")]
    if "actions" in result:
        return ["scenario.yaml", *files_of({key: value for key, value in result.items() if key != "actions"})]
    if "conflicts" in result:
        return pictures("diagram")
    if "infeasible" in result or "feasible" not in result:
        return []
    if not result.keys() & {"trains", "starts", "dispatchers"}:
        return ["solution.json"] if result["feasible"] else []
    names = ["timetable.csv", "report.html", *pictures("diagram")]
    if result["feasible"]:
        names.insert(0, "plan.yaml")
        if "trains" in result and "dispatchers" not in result:
            names.append("timetable.xlsx")
    if result.get("dispatchers"):
        names += ["runs.csv", *pictures("distribution", "punctuality"), *(pictures("sweep") if result["sweep"] else ())]
    return names


def check_folder(folder: Path, names: Iterable[str], inputs: Inputs) -> None:
    """Refuse now what could not be written after the work is done."""
    if any(os.path.isfile(path) for path in (folder, *folder.parents)):
        raise InputError(f"{folder}: --out needs a folder, and a file is in the way.")
    paths = [folder / name for name in (RESULT, *names)]
    refuse_overwrite(paths, inputs)
    for path in paths:
        check_writable(path)


@contextmanager
def staged(folder: Path, result: dict[str, Any], inputs: Inputs = ()) -> Iterator[Path]:
    """A place in which to write `files_of(result)`. Once all are there, they replace the folder's earlier result."""
    inputs, names = list(inputs), [*files_of(result), RESULT]
    check_folder(folder, names, inputs)
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    stage = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".railsim-", dir=folder) as temporary:
            yield (stage := Path(temporary))
            (stage / RESULT).write_text(json.dumps(result, ensure_ascii=False) + "\n", encoding="utf-8")
            _swap(folder, stage, names, _left_over(folder, names, inputs))
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}. Nothing in it has changed.") from None
    except InputError as error:
        raise InputError(*(mistake.replace(str(stage), str(folder)) for mistake in error.mistakes)) from None
    finally:
        with suppress(OSError):  # they are empty only if the writing failed
            for path in new:
                path.rmdir()


def _left_over(folder: Path, names: list[str], inputs: list[Path | None]) -> list[Path]:
    """The earlier result's files that the new one does not replace. One that is an input, or was edited, stays."""
    try:
        earlier = [folder / name for name in files_of(json.loads((folder / RESULT).read_bytes())) if name not in names]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return []
    written, found = (folder / RESULT).stat().st_mtime, []
    for path in (path for path in earlier if path.is_file() and not path.is_symlink()):
        if any(source and source.exists() and path.samefile(source) for source in inputs):
            continue
        if path.stat().st_mtime > written:
            logging.getLogger("railsim").warning(f"{path} is not of this result. It was changed later, so it stays.")
        else:
            found.append(path)
    return found


def _swap(folder: Path, stage: Path, names: list[str], left_over: list[Path]) -> None:
    """Old files go aside first, so that they can be put back."""
    targets = {Path(os.path.realpath(folder / name)): stage / name for name in names}
    done: list[tuple[Path, Path]] = []
    moves = [(path, stage / f"old-{n}") for n, path in enumerate([*left_over, *targets]) if path.exists()]
    try:
        for source, target in [*moves, *((source, target) for target, source in targets.items())]:
            shutil.move(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            shutil.move(target, source)
        raise
