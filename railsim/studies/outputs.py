"""Pictures, pages and folders of results, as files."""

import json
import logging
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railsim.core.problem import Problem
from railsim.formats.displib import solution_text
from railsim.formats.files import File, write_plan
from railsim.formats.table import write_table
from railsim.formats.text import refuse_overwrite, replacing, write_text
from railsim.formats.timetable_csv import timetable_rows
from railsim.formats.values import time_window
from railsim.railway.scenario import Scenario
from railsim.results.conflicts import Check
from railsim.results.run import Run, Subject
from railsim.results.stress import Stress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = Run | Check | Stress
PICTURES = ("svg", "png")


def _pages(
    thing: Result | Scenario, kind: str, window: str | tuple[float, float] | None = None, **options: Any
) -> "Iterable[Figure]":
    from railsim.report.pictures.choose import pages

    return pages(thing, kind, window=time_window(window) if isinstance(window, str) else window, **options)


def draw(thing: Result | Scenario, kind: str = "diagram", **options: Any) -> "Figure":
    """A matplotlib figure of a run, a check, a stress test, or a scenario as written.

    Kinds are diagram, tracks and network; for a stress test also distribution, punctuality and sweep. Options are
    `corridor="A,B"`, `window="06:00-10:00"`, `time_down`, `occupation`, and `ax` to draw on.
    """
    return next(iter(_pages(thing, kind, **options)))


def save_picture(thing: Result | Scenario, file: File, kind: str = "diagram", **options: Any) -> None:
    """As `draw`, to an SVG, PNG or PDF file. A long diagram becomes a PDF of several pages."""
    from railsim.report.pictures.canvas import format_of

    write_pages(_pages(thing, kind, paged=format_of(Path(file)) == "pdf", **options), Path(file))


def write_pages(pages: "Iterable[Figure]", path: Path) -> None:
    from railsim.report.pictures.canvas import format_of, save

    with replacing(path) as temporary:
        save(pages, temporary, format_of(path))


def write_json(value: Any, path: Path) -> None:
    write_text(path, json.dumps(value, ensure_ascii=False) + "\n")


def file_names(subject: Subject, kind: type[Result], sweep: bool = False) -> list[str]:
    """What `save` may write, so that a command can refuse to overwrite its inputs before it starts to work."""
    if isinstance(subject, Problem):
        return ["result.json", "solution.json"]
    plots = ("diagram", "distribution", "punctuality", *["sweep"] * sweep) if kind is Stress else ("diagram",)
    others = () if kind is Check else ("plan.yaml", "timetable.csv", "report.html", *["runs.csv"] * (kind is Stress))
    return ["result.json", *others, *(f"{plot}.{suffix}" for plot in plots for suffix in PICTURES)]


def save(result: Result, folder: File, *, keep: Iterable[Path | None] = ()) -> None:
    """Write what `--out` does. No file in `keep` is overwritten."""
    shown = result.base if isinstance(result, Stress) else result
    run, subject = (shown, shown.subject) if isinstance(shown, Run) else (None, shown.scenario)
    stress = result if isinstance(result, Stress) and result.outcomes else None
    kind = Stress if stress else Run if run else Check
    paths = [Path(folder, name) for name in file_names(subject, kind, bool(stress and stress.sweep))]
    refuse_overwrite(paths, keep)
    writers: dict[str, Callable[[Path], None]] = {"result.json": partial(write_json, result.as_json())}
    if run:
        writers["timetable.csv"] = partial(write_table, rows=timetable_rows(run))
        writers["report.html"] = partial(_write_report, stress or run)
    if run and run.feasible:
        writers["plan.yaml"] = partial(write_plan, subject=subject, plan=run.plan)
        writers["solution.json"] = partial(_write_solution, run)
    if stress:
        writers["runs.csv"] = partial(write_table, rows=stress.run_rows())
    figures: dict[str, Figure] = {}
    for path in paths:
        if path.name in writers:
            writers[path.name](path)
        elif path.suffix[1:] in PICTURES:
            figures = {path.stem: figures.get(path.stem) or draw(result, path.stem)}
            write_pages(figures.values(), path)
        elif path.exists():
            logging.getLogger("railsim").warning(f"{path} is from an earlier run: this one has no plan to write.")


def _write_solution(run: Run, path: Path) -> None:
    write_text(path, solution_text(run.timetable.problem, run.plan, run.timetable.starts))


def _write_report(result: Run | Stress, path: Path) -> None:
    from railsim.report.html import report_text

    write_text(path, report_text(result))
