"""Charts of who holds what and when: station tracks, and the Gantt chart of machines or resources."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from railsim.core.errors import InputError
from railsim.railway.scenario import Scenario
from railsim.report.pictures import canvas
from railsim.report.pictures.labels import Labeller
from railsim.report.pictures.sheets import Window, padded
from railsim.report.traces import class_styles
from railsim.results.run import Run

_MOST_ROWS = 150  # of a Gantt chart; the busiest resources are shown
_MOST_LABELS = 1500


class _Bar(NamedTuple):
    row: int
    start: int
    end: int
    label: str
    color: str


def track_chart(run: Run, scenario: Scenario, title: str, window: Window | None, ax: Axes | None) -> Figure:
    """A station with unlimited tracks gets as many rows as it needs."""
    styles, rows, bars, edges = class_styles(scenario), list[str](), [], []
    stays: dict[str, list[tuple[int, int, int | None, str, str]]] = {name: [] for name in scenario.station}
    last = max(run.timetable.starts)
    for train in scenario.trains:
        color = train.color or styles[train.category].color
        for station, arrive, depart, track in run.calls[train.id]:
            if arrive is not None and (track or not scenario.station[station].tracks):
                stays[station].append((arrive, last if depart is None else depart, track, train.id, color))
    for station, own in stays.items():
        free = [-1] * max((track or 0 for _, _, track, _, _ in own), default=0)
        for arrive, depart, track, name, color in sorted(own, key=lambda stay: stay[:2]):
            row = track - 1 if track else next((n for n, time in enumerate(free) if time < arrive), len(free))
            free[row : row + 1] = [depart]
            bars.append(_Bar(len(rows) + row, arrive, depart, name, color))
        rows += [f"{canvas.short(station)}  {n + 1}" for n in range(len(free))]
        edges.append(len(rows))
    if not bars:
        raise InputError("no train reached a station, so there is no track occupation to draw.")
    window = window or padded([time for bar in bars for time in bar[1:3]])
    ax = _axes(ax, rows, min(30.0, max(9.5, 2.2 * (window[1] - window[0]) / 3600)), title)
    canvas.clock_axis(ax, *window)
    ax.hlines([edge - 0.5 for edge in edges], *window, colors="#8a8a8a", linewidths=0.6)
    _bars(ax, bars, 0.22, edge=None)
    labeller = Labeller(ax, patience=0)
    for bar in sorted(bars, key=lambda bar: bar.start - bar.end)[:_MOST_LABELS]:
        labeller.near(canvas.short(bar.label, 16), (bar.end, bar.row), [(1, 0)], 6, True, color=bar.color)
    if len(styles) > 1:
        keys = [Patch(color=style.color) for style in styles.values()]
        canvas.legend(
            ax, keys, [style.label for style in styles.values()], loc="lower right", bbox_to_anchor=(1, 1), ncols=6
        )
    return canvas.figure_of(ax)


def gantt(run: Run, title: str, window: Window | None, ax: Axes | None) -> Figure:
    network, starts = run.timetable.problem.network, run.timetable.starts
    spans: dict[int, list[tuple[int, int, int]]] = {}
    for train, path in enumerate(run.plan.paths(network)):
        for op, following in pairwise(path):
            for resource, _ in network.uses[op]:
                spans.setdefault(resource, []).append((starts[op], starts[following], train))
    shown = sorted(sorted(spans, key=lambda r: sum(start - end for start, end, _ in spans[r]))[:_MOST_ROWS])
    colors = [to_hex(0.45 + 0.55 * color) for color in colormaps["tab20"](range(20))]
    bars = [
        _Bar(row, start, end, network.trains[train].removeprefix("train "), colors[(2 * train + train // 10) % 20])
        for row, resource in enumerate(shown)
        for start, end, train in spans[resource]
    ]
    ax = _axes(
        ax, [canvas.short(network.resources[r]) for r in shown], min(24.0, max(9.5, len(network.trains) * 0.4)), title
    )
    start, end = window or (min((bar.start for bar in bars), default=0), max((bar.end for bar in bars), default=0))
    ax.set(xlim=(start, start + 1.01 * max(1, end - start)), xlabel="time", axisbelow=True)
    ax.grid(axis="x", color="#e0e0e0", linewidth=0.5)
    _bars(ax, bars, 0.38, edge=canvas.INK)
    scale = canvas.size_in_points(ax)[0] / max(1, end - start)
    roomy = [bar for bar in bars if (bar.end - bar.start) * scale > canvas.text_width(bar.label, 6.5) + 1]
    for bar in [bar for bar in roomy if start <= bar.start and bar.end <= end][:_MOST_LABELS]:
        ax.text((bar.start + bar.end) / 2, bar.row, bar.label, size=6.5, ha="center", va="center", zorder=4)
    return canvas.figure_of(ax)


def _axes(ax: Axes | None, rows: Sequence[str], width: float, title: str) -> Axes:
    if ax is None:
        left, height = canvas.name_margin(rows), min(120.0, max(2.0, len(rows) * (0.32 if len(rows) < 25 else 0.17)))
        ax = canvas.panel(canvas.picture(left + width + 0.3, height + 1.1), left, 0.5, width, height)
    canvas.plain(ax)
    canvas.heading(ax, title)
    ax.set_yticks(range(len(rows)), rows, parse_math=False)
    ax.set_ylim(max(1, len(rows)) - 0.5, -0.5)
    return ax


def _bars(ax: Axes, bars: list[_Bar], half: float, edge: str | None) -> None:
    """Without an edge of another colour, a stay of no length still shows as a stroke."""
    outlines = [[(a, row - half), (b, row - half), (b, row + half), (a, row + half)] for row, a, b, _, _ in bars]
    colors = [bar.color for bar in bars]
    shapes = PolyCollection(outlines, facecolors=colors, edgecolors=edge or colors, lw=0.4 if edge else 1.0, zorder=3)
    ax.add_collection(shapes, autolim=False)
