"""Pictures, pages and folders of results, as files."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from railsim.core.arguments import checked
from railsim.formats.common.table import write_table
from railsim.formats.common.text import File, replacing, write_text
from railsim.formats.displib import solution_text
from railsim.formats.files import write_plan
from railsim.formats.scenario.writer import scenario_text, spec_text
from railsim.formats.timetable_csv import timetable_rows
from railsim.railway.clock import Notation
from railsim.railway.scenario import Scenario
from railsim.railway.spelling.values import time_window
from railsim.results.compression import Capacity
from railsim.results.conflicts import Check
from railsim.results.design import Design
from railsim.results.investment import Investment
from railsim.results.paths import Fit
from railsim.results.recovery import Recovery
from railsim.results.run import Run, Subject
from railsim.results.running_times import RunningTimes
from railsim.results.stress import Stress
from railsim.studies.folder import Inputs, check_folder, files_of, staged
from railsim.studies.tables import save_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = Run | Check | Stress | Capacity | Fit | Investment | Recovery | Design
_LIKE: dict[type, dict[str, Any]] = {  # enough of each kind's JSON to tell its files
    Check: {"conflicts": []},
    Capacity: {"stretches": []},
    Investment: {"options": []},
    Fit: {"feasible": True, "added": 1},
    Design: {"feasible": True, "entries": []},
    Recovery: {"feasible": True, "actions": []},
}


def _pages(
    thing: Result | Scenario | RunningTimes, kind: str, window: str | tuple[float, float] | None = None, **options: Any
) -> "Iterable[Figure]":
    from railsim.report.pictures.choose import pages

    if isinstance(window, str):
        window = time_window(window, first_day=_notation_of(thing).first_day)
    return pages(thing, kind, window=window, **options)


def _notation_of(thing: Result | Scenario | RunningTimes) -> Notation:
    if isinstance(thing, Run | Stress | Fit):
        subject = thing.subject if isinstance(thing, Run) else thing.base.subject
        return subject.notation if isinstance(subject, Scenario) else Notation()
    return (thing if isinstance(thing, Scenario) else thing.scenario).notation


@checked
def draw(thing: Result | Scenario | RunningTimes, kind: str = "diagram", **options: Any) -> "Figure":
    """A matplotlib figure of any result, of a train's running times, or of a scenario as written.

    Kinds are diagram, tracks and network; for a stress test also distribution, punctuality and sweep. Options are
    `corridor="A,B"`, `window="06:00-10:00"`, `time_down`, `occupation`, and `ax` to draw on.
    """
    return next(iter(_pages(thing, kind, **options)))


@checked
def save_picture(
    thing: Result | Scenario | RunningTimes, file: File, kind: str = "diagram", *, paper: str = "A4", **options: Any
) -> None:
    """As `draw`, to an SVG, PNG or PDF file. A PDF is on pages of `paper`: A4, A3 or letter."""
    from railsim.report.pictures.canvas import format_of

    printed = paper if format_of(Path(file)) == "pdf" else None
    write_pages(_pages(thing, kind, paper=printed, **options), Path(file), paper)


def write_pages(pages: "Iterable[Figure]", path: Path, paper: str = "A4") -> None:
    """Only a PDF takes more than the first page."""
    from railsim.report.pictures.canvas import format_of, save
    from railsim.report.pictures.paper import save_pdf

    with replacing(path) as temporary:
        if (kind := format_of(path)) == "pdf":
            save_pdf(pages, temporary, paper)
        else:
            save(next(iter(pages)), temporary, kind)


def check_out(folder: Path, subject: Subject, kind: type[Result], inputs: Inputs, sweep: bool = False) -> None:
    """Refuse now what `save` could not write after the work is done."""
    like: dict[str, Any] = dict(_LIKE.get(kind, {"feasible": True}))
    like |= {"trains": []} if isinstance(subject, Scenario) else {"starts": []} if subject.problem.goals else {}
    like |= {"dispatchers": [{}], "sweep": sweep} if kind is Stress else {}
    check_folder(folder, files_of(like), [*inputs, *named_files(subject)])


def named_files(subject: Subject) -> set[Path]:
    """The files of stock, profiles and delays that a scenario names. They are inputs too."""
    delays = (spec.file for train in getattr(subject, "trains", ()) for spec in train.delays[:3] if spec and spec.file)
    return set(map(Path, (*getattr(subject, "files", ()), *delays)))


@checked
def save(result: Result, folder: File, *, keep: Inputs = (), **drawing: Any) -> None:
    """Write what `--out` does, all or nothing, in place of an earlier result. No file in `keep` is touched."""
    run, summary = _run_of(result), result.as_json()
    summary = run.as_json() | summary if run and isinstance(result, Fit) and result.added else summary
    writers = _writers(result, run, Path(folder)) if run else {}
    subject = result.scenario if isinstance(result, Check) else run and run.subject
    figures: dict[str, Figure] = {}
    with staged(Path(folder), summary, [*keep, *(named_files(subject) if subject else ())]) as stage:
        for path in (stage / name for name in files_of(summary)):
            if path.name in writers:
                writers[path.name](path)
            else:
                figures = {path.stem: figures.get(path.stem) or _picture(result, path.stem, drawing)}
                write_pages(figures.values(), path)


def _run_of(result: Result) -> Run | None:
    """The one whose plan and timetable go into the folder."""
    if isinstance(result, Capacity | Fit | Recovery | Design):
        return cast(Run | None, result.run)
    if isinstance(result, Stress | Investment):
        return result.base if isinstance(result, Stress) else result.after
    return result if isinstance(result, Run) else None


def _writers(result: Result, run: Run, folder: Path) -> dict[str, Callable[[Path], None]]:
    """By the names of all files but pictures."""
    writers: dict[str, Callable[[Path], None]] = {
        "timetable.csv": lambda path: write_table(path, timetable_rows(run)),
        "report.html": partial(_write_report, result if isinstance(result, Stress | Recovery | Design) else run),
        "plan.yaml": partial(write_plan, subject=run.subject, plan=run.plan),
        "solution.json": partial(_write_solution, run),
    }
    if isinstance(line := run.subject, Scenario):
        writers["timetable.xlsx"] = partial(save_table, run)
        is_the_users_own = isinstance(result, Investment | Fit | Design)
        text = partial(spec_text, line.spec) if is_the_users_own else partial(scenario_text, line, for_programs=True)
        writers["scenario.yaml"] = lambda path: write_text(path, text(folder))
    return writers | ({"runs.csv": partial(write_table, rows=result.run_rows())} if isinstance(result, Stress) else {})


def _picture(result: Result, name: str, drawing: dict[str, Any]) -> "Figure":
    if isinstance(result, Investment) and name != "savings":
        return draw(result.before if name == "before" else result.after)
    if isinstance(result, Fit):
        return draw(result if name == "paths" else result.run)
    return draw(result, name, **drawing)


def _write_solution(run: Run, path: Path) -> None:
    write_text(path, solution_text(run.timetable.problem, run.plan, run.timetable.starts))


def _write_report(result: Run | Stress | Recovery | Design, path: Path) -> None:
    from railsim.report.html import report_text

    write_text(path, report_text(result))
