"""The five experiments of Gholami and Sotskov (2012), on seeded random job shops and single-track lines."""

import time
from collections.abc import Callable
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from railsim.core.arguments import checked
from railsim.core.errors import InputError
from railsim.core.garbage import without_collection
from railsim.formats.common.table import write_table
from railsim.results.run import Subject
from railsim.results.series import Series
from railsim.studies import running
from railsim.studies.folder import write_folder
from railsim.studies.generate import generate_jobshop, generate_line
from railsim.studies.outputs import figure_files
from railsim.studies.result import Files, Json

_RULES = ("srt", "sct", "sdd")
_SQUARE = [(n, n) for n in (3, 5, 8, 10, 12, 15)]
_MORE_JOBS, _MORE_MACHINES = [(n, 5) for n in (5, 10, 15, 20)], [(5, m) for m in (5, 10, 15, 20)]
_PROGRAMME = (  # the experiment, its methods, its measure, its sizes
    (1, ("srt", "bottleneck"), "milliseconds", _SQUARE),
    (1, ("srt", "bottleneck"), "makespan", _SQUARE),
    (1, ("srt", "bottleneck"), "makespan", _MORE_MACHINES),
    (2, ("srt",), "milliseconds", _MORE_JOBS),
    (2, ("srt",), "milliseconds", _MORE_MACHINES),
    (3, _RULES, "makespan", _SQUARE),
    (4, _RULES, "total_completion", _SQUARE),
    (5, _RULES, "total_tardiness", _SQUARE),
)
_FAMILIES: dict[str, Callable[[int, int, int], Subject]] = {
    "Job shops": generate_jobshop,
    "Lines": lambda trains, sections, seed: generate_line(trains, sections, seed, per_hour=6, tracks=0, headway="0"),
}


@checked
def experiments(samples: int = 20, seed: int = 0, progress: Callable[[float], None] | None = None) -> list[Series]:
    """Repeat the experiments of Gholami and Sotskov (2012), and return a series of figures for each.

    All methods meet the same `samples` problems of each size. Times count from the first train's planned start.
    """
    if not 2 <= samples <= 10_000:
        raise InputError("give from 2 to 10,000 samples.")

    @cache
    def measured(family: str, size: tuple[int, int], sample: int, method: str) -> dict[str, float]:
        subject = _FAMILIES[family](*size, seed * 10_000 + sample)
        zero = min((train.depart for train in getattr(subject, "trains", ())), default=0)
        problem = subject.problem.minimising("makespan")
        with without_collection():  # whose pauses are longer than a rule's whole work
            began = time.perf_counter()
            plan = running.plan(problem, method, repair=False)
            seconds = time.perf_counter() - began
        figures = {"milliseconds": 1000 * seconds, **running.simulate(subject, plan).criteria}
        figures["makespan"] -= zero
        figures["total_completion"] -= zero * size[0]
        return figures

    for method in (*_RULES, "bottleneck"):
        running.plan(generate_jobshop(3, 3), method)  # compiles
    found: list[Series] = []
    for number, methods, measure, sizes in _PROGRAMME:
        for family in _FAMILIES:
            values = {
                method: np.array(
                    [[measured(family, size, n, method)[measure] for n in range(samples)] for size in sizes]
                )
                for method in methods
            }
            found.append(Series(number, family, measure, sizes, values))
            if progress:
                progress(len(found) / len(_PROGRAMME) / len(_FAMILIES))
    return found


def save_experiments(series: list[Series], folder: Path) -> list[str]:
    """Write the series' figures as CSV, and their pictures. Returns the names of the files."""
    from railsim.report.pictures.series_plots import series_figure

    def figures(group: list[Series]) -> list[Any]:
        return [series_figure(group)]

    rows = [
        [each.experiment, each.family, each.measure, *size, method, *interval]
        for each in series
        for method in each.values
        for size, interval in zip(each.sizes, each.means(method), strict=True)
    ]
    header = ["experiment", "family", "measure", "jobs", "machines", "method", "mean", "low", "high"]
    files: Files = {"experiments.csv": partial(write_table, rows=[header, *rows])}
    for number, group in groupby(series, key=lambda each: each.experiment):
        files |= figure_files(f"experiment-{number}", partial(figures, list(group)))
    return write_folder(folder, experiments_json(series), files)


def experiments_json(series: list[Series]) -> Json:
    """Return what `--json` prints."""
    return {"kind": "experiments", "experiments": [each.as_json() for each in series]}
