"""What the benchmarks share. Each part of a script prints one table, and keeps it as a CSV file in `results/`."""

import argparse
import csv
import importlib.util
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import railsim
from railsim.planning.budget import Budget
from railsim.results.run import Subject

SHARED = Path(os.environ.get("RAILSIM_SHARED", Path(__file__).parents[2] / "shared"))
DATA = SHARED / "data"
RESULTS = Path(__file__).with_name("results")
_printed: list[list[str]] = []  # the heads and rows of the part that is running
# A child's peak memory starts from its parent's size, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.check_call([sys.executable, *sys.argv[1:]])
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run_parts(about: str | None, *parts: Callable[[], None]) -> None:
    """Run the parts that the command line names. The table of each is kept as `results/SCRIPT-PART.csv`."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("part", nargs="*", help=f"any of {', '.join(named)}; by default all")
    for name in parser.parse_args().part or named:
        print(f"\n## {name}\n", flush=True)
        _printed.clear()
        named[name]()
        with (RESULTS / f"{Path(sys.argv[0]).stem}-{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(_printed)


def best_known(folder: str) -> dict[str, Any]:
    return json.loads((DATA / folder / "best.json").read_text())


def sub32() -> Path:
    """Return the file of a long, busy freight line."""
    return next((SHARED / "faults").rglob("sub32.yaml"))


@cache
def _referee() -> Any:
    spec = importlib.util.spec_from_file_location("referee", SHARED / "tools" / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def judged(path: Path, result: dict[str, Any]) -> dict[str, int]:
    """The criteria as the independent referee computes them. It raises if a rule is broken."""
    return _referee().judge(path, result)


def plain_cp_sat(subject: Subject, seconds: float) -> int | None:
    """The peer: the exact method's model, with no start and no bound from the search."""
    from railsim.planning.exact.solver import optimise

    try:
        return railsim.simulate(subject, optimise(subject.problem, Budget(seconds))).objective_value
    except railsim.NoPlanError:
        return None


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    out: str


def measured(*command: Any) -> Measured:
    """Wall time and peak memory of a Python process."""
    out = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *map(str, command)], text=True)
    out, _, figures = out.rstrip().rpartition("\n")
    seconds, kilobytes = map(float, figures.split())
    return Measured(seconds, kilobytes / 1024, out)


def command(*args: Any) -> Measured:
    return measured("-m", "railsim", *args)


def steps_a_second(subject: Subject) -> int:
    """Of the search, on one core."""
    seconds = []
    for iterations in (1, 1, 100_000):  # the first compiles, and the second times all that is not a step
        began = time.perf_counter()
        taken = railsim.plan(subject, iterations=iterations, workers=1).source.steps
        seconds.append(time.perf_counter() - began)
    return round(taken / (seconds[2] - seconds[1]))


def gap(cost: float, best: float) -> float:
    return 100 * (cost - best) / max(best, 1)


def _text(cell: Any) -> str:
    if cell is None:
        return ""
    return f"{cell:.2f}" if isinstance(cell, float) else str(cell)


def row(*cells: Any) -> None:
    _printed.append([_text(cell) for cell in cells])
    print("| " + " | ".join(_printed[-1]) + " |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")


def tabulate(columns: list[str], rows: Iterable[list[Any]]) -> None:
    """Print the rows as they come."""
    header(*columns)
    for cells in rows:
        row(*cells)


def mean(values: Iterable[float]) -> float:
    found = list(values)
    return sum(found) / len(found)
