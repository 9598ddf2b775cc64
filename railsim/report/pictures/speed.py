"""Speed against distance, with the limits above the gradients."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from railsim.core.errors import InputError
from railsim.railway.clock import MILE, Notation
from railsim.railway.physics.drive import Drive, Task
from railsim.railway.physics.stock import Floats
from railsim.report.pictures import canvas
from railsim.report.running_times import headline
from railsim.results.running_times import RunningTimes

_SPEED, _STOP, _LIMIT = canvas.LOOKS[0][0], canvas.LOOKS[1][0], "#555555"
_MOST_STOPS = 60  # unplanned ones that are drawn


def speed_figure(times: RunningTimes, ax: Axes | None = None) -> Figure:
    """On given axes, the speeds alone."""
    if not (task := times.train.task):
        cause = "its times are not computed from `stock` or `acceleration`, so it has no speeds to draw"
        raise InputError(f"train {times.train.id}: {cause}.")
    drive, route, notation = Drive(task), times.train.route, times.scenario.notation
    stations = drive.stations[-len(route) :] / 1000  # a train with a `start` has lost the first
    names = [canvas.short(name, 24) for name in route]
    if not ax:
        top = 0.55 + 0.75 * canvas.name_margin(names)
        figure = canvas.picture(min(24, max(11, 0.3 * len(route))), top + 5.6)
        right = max(0.7, 0.72 * canvas.name_margin(names[-2:]))  # the names slant to the right
        width = figure.get_size_inches()[0] - 0.8 - right
        ax, below = canvas.panel(figure, 0.8, top, width, 3.3), canvas.panel(figure, 0.8, top + 3.45, width, 1.25)
        _gradients(below, drive, stations, notation)
        ax.tick_params(labelbottom=False)
        figure.text(0.02, 1 - 0.3 / (top + 5.6), canvas.short(headline(times), 120), size=11, parse_math=False)
    _speeds(ax, drive, task, times)
    _frame(ax, stations, "mph" if notation.miles else "km/h", notation)
    if notation.miles:
        _in_miles(ax.yaxis)
    above = ax.secondary_xaxis("top")
    above.set_ticks(stations, names, fontsize=8, rotation=45, ha="left", rotation_mode="anchor", parse_math=False)
    handles, labels = ax.get_legend_handles_labels()
    place = {"loc": "upper left", "bbox_to_anchor": (0, -0.57), "ncols": 5} if len(ax.figure.axes) > 1 else {}
    canvas.legend(ax, handles, labels, **place)
    return canvas.figure_of(ax)


def _speeds(ax: Axes, drive: Drive, task: Task, times: RunningTimes) -> None:
    km, ceiling = drive.metres / 1000, 1.12 * max([*drive.speed, *drive.posted[np.isfinite(drive.posted)], 1])
    ax.plot(km, drive.speed, color=_SPEED, linewidth=1.6, label="speed", zorder=4)
    if np.isfinite(drive.posted).any():
        posted = np.minimum(drive.posted, 2 * ceiling)
        ax.stairs(*_steps(posted, km), baseline=2 * ceiling, fill=True, color="#e4e4e4", label="above the line's limit")
    ax.stairs(
        *_steps(drive.limit, km),
        baseline=None,
        color=_LIMIT,
        linewidth=0.7,
        label="limit for the whole train",
        zorder=3,
    )
    first = len(task.sections) - len(times.legs)
    possible = [n for n, leg in enumerate(times.legs, first + 1) if leg.stop == "possible"]
    for count, call in enumerate(possible if len(possible) <= _MOST_STOPS else ()):
        speed = Drive(task._replace(stands=(*task.stands[:call], True, *task.stands[call + 1 :]))).speed
        slower = np.convolve(speed < drive.speed - 0.05, [1, 1, 1], "same") > 0
        label = None if count else "with one more stop"
        ax.plot(km, np.where(slower, speed, np.nan), color=_STOP, linewidth=0.9, linestyle="dashed", label=label)
    if barred := [drive.stations[n] / 1000 for n, leg in enumerate(times.legs, first + 1) if leg.stop == "impossible"]:
        ax.plot(barred, [0] * len(barred), "x", color=_STOP, clip_on=False, label="it could not start again", zorder=5)
    ax.set_ylim(0, ceiling)


def _in_miles(axis: Axis) -> None:
    """Mark an axis of km, or of km/h, at round numbers of miles."""
    low, high = (km * 1000 / MILE for km in axis.get_view_interval())
    miles = [mile for mile in AutoLocator().tick_values(low, high) if low <= mile <= high]
    axis.set_ticks([mile * MILE / 1000 for mile in miles], [f"{mile:g}" for mile in miles])


def _gradients(ax: Axes, drive: Drive, stations: Floats, notation: Notation) -> None:
    km, most = drive.metres / 1000, max(5, 1.2 * np.abs(drive.gradient).max(initial=0))
    ax.stairs(*_steps(drive.gradient, km), fill=True, color="#b9a27d")
    ax.axhline(0, color=_LIMIT, linewidth=0.5)
    ax.set_ylim(-most, most)
    ax.set_xlabel(f"{notation.unit} along the route", fontsize=8)
    _frame(ax, stations, "climb, ‰", notation)


def _frame(ax: Axes, stations: Floats, unit: str, notation: Notation) -> None:
    canvas.plain(ax)
    ax.vlines(stations, 0, 1, transform=ax.get_xaxis_transform(), colors="#b4b4b4", linewidths=0.6, zorder=2)
    ax.set_xlim(stations[0], max(stations[-1], stations[0] + 0.001))
    ax.set_ylabel(unit, fontsize=8)
    if notation.miles:
        _in_miles(ax.xaxis)


def _steps(values: Floats, km: Floats) -> tuple[Floats, Floats]:
    """The values of cells and their edges, with neighbours of one value joined."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan))
    return values[changes], np.append(km[changes], km[-1])
