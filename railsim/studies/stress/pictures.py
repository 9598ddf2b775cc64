"""Plots of a stress test."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.railway.clock import span
from railsim.report.pictures import canvas
from railsim.studies.stress.outcomes import Outcomes

_MOST_TRAINS = 60


def _axes(ax: Axes | None, title: str, left: float = 0.9, height: float = 3.6) -> Axes:
    ax = ax or canvas.panel(canvas.picture(left + 7.2, height + 1.2), left, 0.55, 6.9, height)
    canvas.plain(ax)
    canvas.heading(ax, title)
    ax.grid(color="#e6e6e6", linewidth=0.5)
    ax.set_axisbelow(True)
    return ax


def _left_out(stress: Outcomes) -> str:
    return (
        f", less {sum(each.deadlocks for each in stress.outcomes):,} runs that could not finish" if stress.stuck else ""
    )


def distribution(stress: Outcomes, ax: Axes | None = None) -> Figure:
    """How often each total tardiness came up, for each dispatcher."""
    ax = _axes(ax, f"Total tardiness in {stress.runs:,} runs{_left_out(stress)}")
    edges, shares = stress.histogram()
    for outcome, share, (color, style, _) in zip(stress.outcomes, shares, cycle(canvas.LOOKS), strict=False):
        label = f"{outcome.label}, mean {span(outcome.total_tardiness['mean'] or 0)}"
        ax.stairs(100 * share, edges / 60, fill=True, color=color, alpha=0.15)
        ax.stairs(100 * share, edges / 60, color=color, linestyle=style, linewidth=1.4, label=label)
    ax.set(xlabel=f"total tardiness (minutes){stress.beyond_histogram()}", ylabel="share of runs (%)")
    ax.legend(fontsize=8, frameon=False)
    return canvas.figure_of(ax)


def punctuality(stress: Outcomes, ax: Axes | None = None) -> Figure:
    """The share of runs in which each train was on time, the worst first."""
    trains = stress.outcomes[0].trains
    order = np.argsort([train["punctuality"] for train in trains], kind="stable")[:_MOST_TRAINS]
    names = [canvas.short(trains[n]["id"]) for n in order]
    title = f"Arrivals within {span(stress.on_time)}{_left_out(stress)}"
    if len(trains) > len(order):
        title += f": the {_MOST_TRAINS} least punctual trains"
    ax = _axes(ax, title, canvas.name_margin(names), max(1.5, 0.19 * len(order)))
    for outcome, (color, _, marker) in zip(stress.outcomes, cycle(canvas.LOOKS), strict=False):
        shares = [100 * outcome.trains[n]["punctuality"] for n in order]
        ax.plot(
            shares,
            range(len(order)),
            marker,
            color=color,
            markersize=5,
            alpha=0.8,
            label=outcome.label,
            clip_on=False,
        )
    ax.set_yticks(range(len(order)), names, parse_math=False)
    ax.set(xlim=(0, 100), ylim=(len(order) - 0.5, -0.5), xlabel="share of runs (%)")
    if len(stress.plans) > 1:  # their labels are too long to stand beside the title
        ax.legend(fontsize=8)
    else:
        ax.legend(fontsize=8, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderpad=0)
    return canvas.figure_of(ax)


def sweep(stress: Outcomes, ax: Axes | None = None) -> Figure:
    """Total tardiness as one train starts later."""
    assert stress.sweep
    ax = _axes(ax, f"As {stress.sweep.train} starts later")
    for (name, totals), (color, style, marker) in zip(
        stress.sweep.total_tardiness.items(), cycle(canvas.LOOKS), strict=False
    ):
        minutes = np.array(stress.sweep.delays) / 60, np.array(totals, float) / 60
        ax.plot(*minutes, color=color, linestyle=style, marker=marker, markersize=3, label=name)
    ax.set(xlabel="its departure delay (minutes)", ylabel="total tardiness (minutes)", ylim=(0, None))
    ax.legend(fontsize=8, frameon=False)
    return canvas.figure_of(ax)


PICTURES = {"distribution": distribution, "punctuality": punctuality, "sweep": sweep}
