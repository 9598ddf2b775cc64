"""The charts of a comparison of variants."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.railway.clock import span
from railsim.report.pictures import canvas
from railsim.report.summary import percent
from railsim.results.statistics import share_ci95
from railsim.studies.variants.comparison import Comparison, journey_of, rough
from railsim.studies.variants.variant import Estimate, Variant

_FIRST, _OTHERS = "#9aa5b1", "#0072b2"  # the colours of the bars
_SIZE = 8  # points
_TITLE = 0.25  # inches
_BAR = 0.2  # inches
_MOST_PLACES = 6
_MOST_SERIES = 6  # each of which has a colour


def overview_height(comparison: Comparison) -> float:
    """Return the inches that the overview needs."""
    return _TITLE + _BAR * len(comparison.variants)


def _duration(seconds: float) -> str:
    return span(rough(seconds))


def _part(ax: Axes, left: float, right: float, title: str, below: float = 0) -> Axes:
    """Return axes within others, between two places in inches from the left, with a title above them."""
    width, height = (points / 72 for points in canvas.size_in_points(ax))
    ax.set_axis_off()
    part = ax.inset_axes((left / width, below / height, (right - left) / width, 1 - (_TITLE + below) / height))
    canvas.plain(part)
    fitting = canvas.fitted(title, 72 * (right - left) / 1.15, _SIZE)
    part.set_title(fitting, loc="left", size=_SIZE, weight="bold", color=canvas.INK, pad=4, parse_math=False)
    return part


def _bars(
    ax: Axes, values: Sequence[float | Estimate | None], show: Callable[[float], str], colors: Sequence[str]
) -> None:
    """Draw a bar from 0 for each value, with its figure, and with a whisker if it has an interval."""
    reach = 0.0
    for place, (value, color) in enumerate(zip(values, colors, strict=True)):
        mean, low, high = value if isinstance(value, Estimate) else [value or 0] * 3
        ax.barh(place, mean, 0.68, color=color)
        if high > low:
            ax.errorbar(mean, place, xerr=[[mean - low], [high - mean]], color=canvas.INK, linewidth=0.8, capsize=2)
        text = "–" if value is None else show(mean)
        ax.annotate(text, (high, place), (5, 0), textcoords="offset points", size=_SIZE, va="center", color=canvas.INK)
        reach = max(reach, high)
    ax.set(xlim=(0, 1.45 * reach or 1), ylim=(len(values) - 0.5, -0.5), xticks=[], yticks=[])
    ax.spines[["top", "right", "bottom"]].set_visible(False)


@canvas.plain_text()
def overview(comparison: Comparison, ax: Axes | None = None) -> Figure:
    """Bars of the trains, the units, the main journey time and the punctuality of each variant."""
    height = overview_height(comparison)
    ax = ax or canvas.panel(canvas.picture(11.4, height + 0.4), 0.2, 0.2, 11, height)
    variants = comparison.variants
    panels: dict[str, tuple[Sequence[float | Estimate | None], Callable[[float], str]]] = {
        "Trains": ([each.trains for each in variants], "{:,.0f}".format),
        "Units": ([each.units for each in variants], "{:,.0f}".format),
    }
    if pair := comparison.main_pair:
        times = [journey.mean if (journey := journey_of(each, pair)) else None for each in variants]
        panels[" to ".join(pair)] = times, _duration
    panels[f"Punctual within {span(comparison.assumptions.on_time)}"] = [each.punctual for each in variants], percent
    names = [canvas.short(each.name, 28) for each in variants]
    left = canvas.name_margin(names)
    step = (canvas.size_in_points(ax)[0] / 72 - left) / len(panels)
    for place, (title, (values, show)) in enumerate(panels.items()):
        part = _part(ax, left + place * step, left + (place + 1) * step - 0.15, title)
        _bars(part, values, show, [_FIRST, *[_OTHERS] * (len(variants) - 1)])
        if not place:
            part.set_yticks(range(len(names)), names, parse_math=False)
    return canvas.figure_of(ax)


@canvas.plain_text()
def punctuality(variant: Variant, on_time: int, ax: Axes) -> Figure:
    """How often each train is punctual, through the day; and where trains wait most. The variant has an outcome."""
    assert variant.outcome
    width = canvas.size_in_points(ax)[0] / 72
    _by_train(variant, _part(ax, 0.45, 0.6 * width, f"Days on which each train is within {span(on_time)} (%)", 0.62))
    places = [place for place in variant.outcome.places[:_MOST_PLACES] if place["waiting"] >= 1]
    if places:
        names = [canvas.short(place["name"], 30) for place in places]
        period = "per day" if variant.scenario.period == 1 else f"in {variant.scenario.period} days"
        part = _part(ax, 0.61 * width + canvas.name_margin(names), width, f"Waiting to enter, {period}", 0.62)
        _bars(part, [place["waiting"] for place in places], _duration, [_OTHERS] * len(places))
        part.set_yticks(range(len(names)), names, parse_math=False)
        part.set_ylim(_MOST_PLACES - 0.5, -0.5)
    return canvas.figure_of(ax)


def _by_train(variant: Variant, ax: Axes) -> None:
    """Each train is a dot at its departure, with its 95 % interval. Trains with the same ends have one colour."""
    assert variant.outcome
    days = variant.outcome.runs - variant.outcome.deadlocks
    series = defaultdict(list)
    for train, figures in zip(variant.scenario.trains, variant.outcome.trains, strict=True):
        share = figures["punctuality"]
        series[f"{train.route[0]} to {train.route[-1]}"].append((train.depart, share, *share_ci95(share, days)))
    if len(series) > _MOST_SERIES:
        names = sorted(series, key=lambda name: -len(series[name]))[_MOST_SERIES - 1 :]
        series["other trains"] = [point for name in names for point in series.pop(name)]
    handles = []
    for points, (color, _, marker) in zip(series.values(), cycle(canvas.LOOKS), strict=False):
        times, shares, lows, highs = np.array(points).T
        ax.vlines(times, 100 * lows, 100 * highs, color=color, linewidth=0.7)
        handles += ax.plot(times, 100 * shares, marker, color=color, markersize=3, clip_on=False)
    departures = [train.depart for train in variant.scenario.trains]
    start, end = max(0, min(departures) - 1800), max(departures) + 1800
    canvas.clock_axis(ax, variant.scenario.notation, start, end)
    lowest = min(point[2] for points in series.values() for point in points)
    ax.set_ylim(min(50, 10 * math.floor(10 * lowest)), 100)
    ax.grid(axis="y", color="#e6e6e6", linewidth=0.5)
    ax.set_axisbelow(True)
    below = -(24 if variant.scenario.notation.names_the_day(end - 1) else 13) / canvas.size_in_points(ax)[1]
    place = {"loc": "upper left", "bbox_to_anchor": (0, below), "borderpad": 0, "borderaxespad": 0.3}
    canvas.legend(ax, handles, list(series), ncols=3, labelspacing=0.2, **place)
