"""The charts of a comparison of variants."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.report.pictures import canvas
from railsim.report.pictures.names import short_names
from railsim.report.summary import percent
from railsim.results.statistics import share_ci95
from railsim.studies.variants.comparison import Comparison, cost_text, journey_of
from railsim.studies.variants.durations import duration, rough_duration
from railsim.studies.variants.journeys import Pair
from railsim.studies.variants.variant import Estimate, Variant

_FIRST, _OTHERS = "#9aa5b1", "#0072b2"  # the colours of the bars
_SIZE = 8  # points
_TITLE = 0.36  # inches, for two lines
_LETTER = 0.62  # the width of a bold letter, for type of 1 point
_BAR = 0.2  # inches
_MOST_PLACES = 5
_MOST_SERIES = 6  # each of which has a colour


def overview_height(comparison: Comparison) -> float:
    """Return the inches that the overview needs."""
    return _TITLE + _BAR * len(comparison.variants)


class _Bar(NamedTuple):
    """What a panel shows of one variant or place."""

    values: Sequence[float | Estimate]  # several share its row, as a journey and its return do
    text: str
    is_a_part: bool = False  # of a whole that is not known, so it is hatched


def _bar(value: float | Estimate | None, show: Callable[[float], str]) -> _Bar:
    if value is None:
        return _Bar([], "–")
    return _Bar([value], show(value.mean if isinstance(value, Estimate) else value))


def _cost_bar(variant: Variant) -> _Bar:
    if not variant.is_priced:
        return _Bar([], "no price" if variant.works else "no works")
    cost = variant.cost or 0
    if variant.unpriced:
        return _Bar([cost], f"at least {cost_text(cost)}", is_a_part=True)
    return _bar(cost, cost_text)


def _journey_bar(variant: Variant, ways: Sequence[Pair]) -> _Bar:
    times = [journey.timetabled for way in ways if (journey := journey_of(variant, way))]
    return _Bar(times, " / ".join(dict.fromkeys(map(rough_duration, times))) or "–")


def _part(ax: Axes, left: float, right: float, title: str, below: float = 0) -> Axes:
    """Return axes within others, between two places in inches from the left, with a title above them."""
    width, height = (points / 72 for points in canvas.size_in_points(ax))
    ax.set_axis_off()
    part = ax.inset_axes((left / width, below / height, (right - left) / width, 1 - (_TITLE + below) / height))
    canvas.plain(part)
    fitting = short_names([title], max(10, int(72 * (right - left) / _SIZE / _LETTER)), 2)[title]
    part.set_title(fitting, loc="left", size=_SIZE, weight="bold", color=canvas.INK, pad=4, parse_math=False)
    return part


def _bars(ax: Axes, bars: Sequence[_Bar], colors: Sequence[str]) -> None:
    """Draw each from 0, with its text, and with a whisker if it has an interval. The texts end within the axes."""
    width = canvas.size_in_points(ax)[0]
    reach = 0.0
    for place, (bar, color) in enumerate(zip(bars, colors, strict=True)):
        end = 0.0
        for row, value in enumerate(bar.values):
            mean, low, high = value if isinstance(value, Estimate) else [value] * 3
            height = 0.68 / len(bar.values)
            y = place - 0.34 + (row + 0.5) * height
            ax.barh(y, mean, height, color=color, edgecolor="white", linewidth=0.3, hatch="////" * bar.is_a_part)
            if high > low:
                ax.errorbar(mean, y, xerr=[[mean - low], [high - mean]], color=canvas.INK, linewidth=0.8, capsize=2)
            end = max(end, high)
        ax.annotate(
            bar.text, (end, place), (5, 0), textcoords="offset points", size=_SIZE, va="center", color=canvas.INK
        )
        reach = max(reach, end / max(0.2, 1 - (canvas.text_width(bar.text, _SIZE) + 7) / width))
    ax.set(xlim=(0, reach or 1), ylim=(len(bars) - 0.5, -0.5), xticks=[], yticks=[])
    ax.spines[["top", "right", "bottom"]].set_visible(False)


@canvas.plain_text()
def overview(comparison: Comparison, ax: Axes | None = None) -> Figure:
    """Bars of the trains, the units, the cost, the main journey time and the punctuality of each variant."""
    height = overview_height(comparison)
    ax = ax or canvas.panel(canvas.picture(11.4, height + 0.4), 0.2, 0.2, 11, height)
    variants = comparison.variants
    panels = {
        "Trains": [_bar(each.trains, "{:,.0f}".format) for each in variants],
        "Units": [_bar(each.units, "{:,.0f}".format) for each in variants],
    }
    if comparison.assumptions.options:
        panels["Cost of the works"] = [*map(_cost_bar, variants)]
    if pair := comparison.main_pair:
        ways = [way for way in (pair, (pair[1], pair[0])) if way in comparison.served_pairs]
        panels[" to ".join(pair) + " / back" * len(ways[1:])] = [_journey_bar(each, ways) for each in variants]
    on_time = duration(comparison.assumptions.on_time)
    panels[f"Punctual within {on_time}"] = [_bar(each.punctual, percent) for each in variants]
    names = [*short_names(each.name for each in variants).values()]
    left = canvas.name_margin(names)
    step = (canvas.size_in_points(ax)[0] / 72 - left) / len(panels)
    for place, (title, bars) in enumerate(panels.items()):
        part = _part(ax, left + place * step, left + (place + 1) * step - 0.15, title)
        _bars(part, bars, [_FIRST, *[_OTHERS] * (len(variants) - 1)])
        if not place:
            part.set_yticks(range(len(names)), names, parse_math=False)
    return canvas.figure_of(ax)


@canvas.plain_text()
def punctuality(variant: Variant, on_time: int, ax: Axes) -> Figure:
    """How often each train is punctual, through the day; and where trains wait most. The variant has an outcome."""
    assert variant.outcome
    width = canvas.size_in_points(ax)[0] / 72
    title = f"Days on which each train is within {duration(on_time)} (%)"
    _by_train(variant, _part(ax, 0.45, 0.6 * width, title, 0.62))
    places = [place for place in variant.outcome.places[:_MOST_PLACES] if place["waiting"] >= 1]
    if places:
        short = short_names((place["name"] for place in places), 44, 2)
        names = [short[place["name"]] for place in places]
        margin = canvas.name_margin((line for name in names for line in name.split("\n")), _SIZE - 1)
        period = "per day" if variant.scenario.period == 1 else f"in {variant.scenario.period} days"
        part = _part(ax, 0.6 * width + margin, width, f"Where trains wait, {period}", 0.1)
        _bars(part, [_bar(place["waiting"], rough_duration) for place in places], [_OTHERS] * len(places))
        part.set_yticks(range(len(names)), names, size=_SIZE - 1, parse_math=False)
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
    canvas.legend(ax, handles, [*short_names(series).values()], ncols=3, labelspacing=0.2, **place)
