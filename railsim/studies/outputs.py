"""Pictures, pages and folders of results, as files."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railsim.formats.displib import solution_text
from railsim.formats.files import File, write_plan
from railsim.formats.table import write_table
from railsim.formats.text import replacing, write_text
from railsim.formats.timetable_csv import timetable_rows
from railsim.formats.values import time_window
from railsim.railway.scenario import Scenario
from railsim.results.conflicts import Check
from railsim.results.run import Run, Subject
from railsim.results.running_times import RunningTimes
from railsim.results.stress import Stress
from railsim.studies.folder import Inputs, check_folder, files_of, staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = Run | Check | Stress


def _pages(
    thing: Result | Scenario | RunningTimes, kind: str, window: str | tuple[float, float] | None = None, **options: Any
) -> "Iterable[Figure]":
    from railsim.report.pictures.choose import pages

    return pages(thing, kind, window=time_window(window) if isinstance(window, str) else window, **options)


def draw(thing: Result | Scenario | RunningTimes, kind: str = "diagram", **options: Any) -> "Figure":
    """A matplotlib figure of a run, a check, a stress test, a train's running times, or a scenario as written.

    Kinds are diagram, tracks and network; for a stress test also distribution, punctuality and sweep. Options are
    `corridor="A,B"`, `window="06:00-10:00"`, `time_down`, `occupation`, and `ax` to draw on.
    """
    return next(iter(_pages(thing, kind, **options)))


def save_picture(thing: Result | Scenario | RunningTimes, file: File, kind: str = "diagram", **options: Any) -> None:
    """As `draw`, to an SVG, PNG or PDF file. A long diagram becomes a PDF of several pages."""
    from railsim.report.pictures.canvas import format_of

    write_pages(_pages(thing, kind, paged=format_of(Path(file)) == "pdf", **options), Path(file))


def write_pages(pages: "Iterable[Figure]", path: Path) -> None:
    from railsim.report.pictures.canvas import format_of, save

    with replacing(path) as temporary:
        save(pages, temporary, format_of(path))


def check_out(folder: Path, subject: Subject, kind: type[Result], inputs: Inputs, sweep: bool = False) -> None:
    """Refuse now what `save` could not write after the work is done."""
    like: dict[str, Any] = {"conflicts": []} if kind is Check else {"feasible": True}
    like |= {"trains": []} if subject.problem.goals else {}
    like |= {"dispatchers": [{}], "sweep": sweep} if kind is Stress else {}
    check_folder(folder, files_of(like), [*inputs, *named_files(subject)])


def named_files(subject: Subject) -> set[Path]:
    """The files of stock, profiles and delays that a scenario names. They are inputs too."""
    delays = (spec.file for train in getattr(subject, "trains", ()) for spec in train.delays[:3] if spec and spec.file)
    return set(map(Path, (*getattr(subject, "files", ()), *delays)))


def save(result: Result, folder: File, *, keep: Inputs = ()) -> None:
    """Write what `--out` does, all or nothing, in place of an earlier result. No file in `keep` is touched."""
    shown = result.base if isinstance(result, Stress) else result
    subject, summary = shown.subject if isinstance(shown, Run) else shown.scenario, result.as_json()
    writers: dict[str, Callable[[Path], None]] = {}
    if isinstance(shown, Run):
        writers["timetable.csv"] = partial(write_table, rows=timetable_rows(shown))
        writers["report.html"] = partial(_write_report, result if isinstance(result, Stress) else shown)
        writers["plan.yaml"] = partial(write_plan, subject=subject, plan=shown.plan)
        writers["solution.json"] = partial(_write_solution, shown)
    if isinstance(result, Stress):
        writers["runs.csv"] = partial(write_table, rows=result.run_rows())
    figures: dict[str, Figure] = {}
    with staged(Path(folder), summary, [*keep, *named_files(subject)]) as stage:
        for path in (stage / name for name in files_of(summary)):
            if path.name in writers:
                writers[path.name](path)
            else:
                figures = {path.stem: figures.get(path.stem) or draw(result, path.stem)}
                write_pages(figures.values(), path)


def _write_solution(run: Run, path: Path) -> None:
    write_text(path, solution_text(run.timetable.problem, run.plan, run.timetable.starts))


def _write_report(result: Run | Stress, path: Path) -> None:
    from railsim.report.html import report_text

    write_text(path, report_text(result))
