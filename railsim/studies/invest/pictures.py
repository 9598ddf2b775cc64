"""What each change would save, along the line."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from railsim.railway.edits.building import KINDS, Change
from railsim.railway.scenario import Scenario
from railsim.report.corridors import Corridor, corridors
from railsim.report.pictures import canvas
from railsim.studies.invest.option import Option

_COLORS = dict(zip(KINDS, ("#0072b2", "#56b4e9", "#cc79a7", "#d55e00", "#e69f00", "#009e73"), strict=True))


class Savings(NamedTuple):
    """What the picture shows."""

    scenario: Scenario
    title: str
    options: Sequence[Option]  # each of one change
    chosen: Sequence[Change]


def savings_figure(savings: Savings, ax: Axes | None = None) -> Figure:
    """A panel for each corridor. Given axes take the first."""
    parts = corridors(savings.scenario)
    if ax:
        _panel(ax, savings, parts[0])
        return canvas.figure_of(ax)
    below = 0.3 + 0.72 * canvas.name_margin(canvas.short(name, 24) for part in parts for name in part.stations)
    width = min(30, max(9.5, 0.34 * max(len(part.stations) for part in parts)))
    figure = canvas.picture(width + 1.3, len(parts) * (3.7 + below))
    for n, part in enumerate(parts):
        _panel(canvas.panel(figure, 0.9, 0.95 + n * (3.7 + below), width, 3), savings, part)
    return figure


def _panel(ax: Axes, savings: Savings, corridor: Corridor) -> None:
    """Stations are evenly spaced. Options at one place stand side by side."""
    at, places = {name: n for n, name in enumerate(corridor.stations)}, defaultdict[float, list[Option]](list)
    for option in (option for option in savings.options if at.keys() >= set(option.changes[0].place)):
        places[fmean(at[name] for name in option.changes[0].place)].append(option)
    for x, options in places.items():
        for n, option in enumerate(sorted(options, key=lambda option: KINDS.index(option.changes[0].kind))):
            (change,), middle = option.changes, x + 0.15 * (n - (len(options) - 1) / 2)
            error = [[(option.ci95[1] - option.saving) / 60]] * 2 if option.ci95 and option.saving else None
            look = {"edgecolor": canvas.INK if change in savings.chosen else "none", "error_kw": {"linewidth": 0.7}}
            ax.bar(middle, option.saving / 60, 0.14, yerr=error, color=_COLORS[change.kind], **look)  # type: ignore[arg-type]
            if change in savings.chosen:
                ax.annotate(
                    "▼", (middle, max(option.saving, *option.ci95 or (0,)) / 60), ha="center", va="bottom", size=8
                )
    canvas.plain(ax)
    canvas.heading(ax, savings.title.replace(" would save", "\nwould save"), pad=26)
    names = [canvas.short(name, 24) for name in corridor.stations]
    ax.set_xticks(range(len(names)), names, rotation=45, ha="right", rotation_mode="anchor", parse_math=False)
    most = max((max(option.saving, *option.ci95 or (0,)) for option in savings.options), default=0)
    ax.set(xlim=(-0.5, len(names) - 0.5), ylim=(0, max(1, 1.12 * most / 60)), axisbelow=True)
    ax.set_ylabel("saving of each alone, weighted minutes", fontsize=8)
    ax.grid(color="#e6e6e6", linewidth=0.5)
    kinds = [kind for kind in KINDS if any(option.changes[0].kind == kind for option in savings.options)]
    handles = [Patch(color=_COLORS[kind]) for kind in kinds]
    canvas.legend(ax, handles, kinds, loc="lower left", bbox_to_anchor=(0, 1), ncols=len(KINDS), borderpad=0)
