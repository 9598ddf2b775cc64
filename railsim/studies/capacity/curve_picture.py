"""The delay–volume curve, with its confidence band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from railsim.core.words import counted
from railsim.railway.clock import span
from railsim.report.pictures import canvas
from railsim.report.traces import ALARM_COLOR
from railsim.studies.capacity.measuring import Point


class Allowance(NamedTuple):
    """A mean delay in seconds, and the most trains a day that keep within it."""

    delay: int
    most: int | None


def curve_figure(
    curve: Sequence[Point], title: str, allowance: Allowance | None, today: float, ax: Axes | None = None
) -> Figure:
    """`today` is the file's own volume, which is marked if it lies on the curve."""
    ax = ax or canvas.panel(canvas.picture(8.4, 5), 0.9, 0.55, 7.2, 3.8)
    canvas.plain(ax)
    canvas.heading(ax, title.replace(" goes from", "\ngoes from"))
    ax.grid(color="#e6e6e6", linewidth=0.5)
    ax.set_axisbelow(True)
    _delays(ax, curve)
    if curve[0].trains_per_day <= today <= curve[-1].trains_per_day:
        ax.axvline(today, color=canvas.FAINT, linewidth=0.8, linestyle="dotted", label=f"in the file: {today:.3g}")
    if allowance:
        _allowance(ax, curve, allowance)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_ylim(0, max(1, ax.get_ylim()[1]))
    ax.set_xlabel("trains a day", fontsize=8)
    ax.set_ylabel("minutes for each train", fontsize=8)
    ax.legend(fontsize=8, loc="upper left", edgecolor="white")
    return canvas.figure_of(ax)


def _delays(ax: Axes, curve: Sequence[Point]) -> None:
    volumes = [point.trains_per_day for point in curve]
    low, high = np.array([point.ci95 for point in curve]).T / 60
    color = canvas.LOOKS[0][0]
    ax.plot(volumes, [point.mean_delay / 60 for point in curve], "o-", color=color, markersize=3, label="mean delay")
    ax.fill_between(volumes, low, high, color=color, alpha=0.15, label="its 95 % interval")
    if curve[0].others_delay is not None:
        others = [(point.others_delay or 0) / 60 for point in curve]
        ax.plot(volumes, others, "^-.", color=canvas.LOOKS[2][0], markersize=3, linewidth=1, label="other trains")


def _allowance(ax: Axes, curve: Sequence[Point], allowance: Allowance) -> None:
    label = f"allowed: {span(allowance.delay)}"
    ax.axhline(allowance.delay / 60, color=ALARM_COLOR, linewidth=0.8, linestyle="dashed", label=label)
    for point in curve:
        if point.trains_per_day == allowance.most:
            label = f"the most within it: {counted(point.trains_per_day, 'train/trains')}"
            ax.plot(point.trains_per_day, point.mean_delay / 60, "o", color=ALARM_COLOR, fillstyle="none", label=label)
            ax.vlines(point.trains_per_day, 0, point.mean_delay / 60, color=ALARM_COLOR, linewidth=0.8)
