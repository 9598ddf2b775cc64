"""Which picture a thing gets."""

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.core.arguments import checked
from railsim.core.errors import InputError, one_of
from railsim.railway.scenario import Scenario
from railsim.report.answers import fit_lines, recovery_lines
from railsim.report.design import design_headline
from railsim.report.pictures import bars, canvas, stress_plots
from railsim.report.pictures.capacity import capacity_figure
from railsim.report.pictures.diagram import Content
from railsim.report.pictures.savings import savings_figure
from railsim.report.pictures.schematic import schematic
from railsim.report.pictures.sheets import Sheets, Window, padded
from railsim.report.pictures.speed import speed_figure
from railsim.report.summary import headline
from railsim.results.compression import Capacity
from railsim.results.conflicts import Check
from railsim.results.design import Design
from railsim.results.investment import Investment
from railsim.results.meets import occupations
from railsim.results.paths import Fit
from railsim.results.recovery import Recovery
from railsim.results.run import Run
from railsim.results.running_times import RunningTimes
from railsim.results.stress import Stress

Drawable = Run | Scenario | Check | Stress | RunningTimes | Capacity | Fit | Investment | Recovery | Design
_STRESS_PLOTS = {
    "distribution": stress_plots.distribution,
    "punctuality": stress_plots.punctuality,
    "sweep": stress_plots.sweep,
}
KINDS = ("diagram", "tracks", "network", *_STRESS_PLOTS)


@canvas.plain_text()
@checked
def pages(
    thing: Drawable,
    kind: str = "diagram",
    *,
    corridor: str | Sequence[str] | None = None,
    window: Window | None = None,
    time_down: bool = False,
    occupation: bool = False,
    ax: Axes | None = None,
    paper: str | None = None,
    stretch: str | None = None,
) -> Iterable[Figure]:
    """One figure; several only for a diagram or a chart of tracks that is to go on `paper`."""
    if isinstance(thing, RunningTimes):
        return [speed_figure(thing, ax)]
    if isinstance(thing, Capacity):
        return [capacity_figure(thing, stretch, ax)]
    if isinstance(thing, Investment):
        return [savings_figure(thing, ax)]
    if one_of(kind, KINDS, "picture") in _STRESS_PLOTS:
        if not isinstance(thing, Stress) or not thing.outcomes:
            raise InputError(f"the picture {kind} needs a stress test.")
        return [_STRESS_PLOTS[kind](thing, ax)]
    run, paths = thing.base if isinstance(thing, Stress) else thing if isinstance(thing, Run) else None, []
    recovery = thing if isinstance(thing, Recovery) else None
    run = recovery.run if recovery else run
    if isinstance(thing, Design):
        if not thing.run:
            raise InputError("there is no timetable to draw.")
        run, window = thing.run, window or thing.window
    if isinstance(thing, Fit):
        run, paths = thing.replanned or thing.base, thing.paths[: thing.added if thing.replanned else None]
        window = window or padded([*thing.window, *(path.arrive for path in paths)])
    scenario: Any = run.subject if run else thing.scenario if isinstance(thing, Check) else thing
    if not isinstance(scenario, Scenario):
        if not run or kind != "diagram" or corridor:
            raise InputError("a job shop or a DISPLIB problem has no stations: only a run's Gantt chart can be drawn.")
        return [bars.gantt(run, headline(run), window, ax)]
    if kind == "network":
        return [schematic(scenario, ax)]
    if kind == "tracks":
        if not run:
            raise InputError("track occupation needs a plan.")
        return bars.track_charts(run, scenario, window, ax, paper)
    content = Content(
        scenario,
        run,
        run.meets if run and run.feasible else (),
        occupations(run, scenario) if run and occupation else (),
        thing.conflicts if isinstance(thing, Check) else (),
        thing.outcomes[0].bands() if isinstance(thing, Stress) and thing.outcomes else {},
        paths,
        recovery,
    )
    sheets = Sheets(content, _title(thing, run, scenario), corridor, window, time_down)
    if ax:
        sheets.on(ax)
        return [canvas.figure_of(ax)]
    return sheets.pages(paper) if paper else [sheets.figure()]


def _title(thing: Drawable, run: Run | None, scenario: Scenario) -> str:
    if isinstance(thing, Fit | Recovery):
        return (fit_lines(thing) if isinstance(thing, Fit) else recovery_lines(thing))[0]
    if isinstance(thing, Design):
        return design_headline(thing)
    return headline(run) if run else f"{scenario.name}: as written"
