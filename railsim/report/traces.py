"""Trains as lines in a corridor's plane of time and position. The pictures and the page both draw these."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from railsim.railway.scenario import Scenario, Train
from railsim.report.corridors import Corridor
from railsim.results.meets import Hold, holds
from railsim.results.run import Run
from railsim.results.verdict import deadlock_time

Point = tuple[float, float]
Times = Sequence[tuple[int | None, int | None]]  # arrival and departure at each call

# Okabe and Ito's colours, which colour-blind readers can tell apart. The dashes do the same in greyscale.
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#222222", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ((), (7, 1.6), (7, 1.5, 1.5, 1.5), (3, 1.4), (12, 2), (7, 1.5, 1.5, 1.5, 1.5, 1.5))
WAIT_COLOR, ALARM_COLOR = "#f0c000", "#c00020"


class Style(NamedTuple):
    label: str
    color: str
    dashes: tuple[float, ...] = ()


class Trace(NamedTuple):
    """One unbroken stay of a train in the corridor."""

    train: Train
    style: Style
    calls: dict[int, float]  # the numbers of its calls, and their positions
    points: list[Point]
    planned: list[Point]
    waits: list[tuple[Hold, float]]  # each with its position


def class_styles(scenario: Scenario) -> dict[str, Style]:
    names = list(dict.fromkeys(train.category for train in scenario.trains))
    colors = {train.category: train.color for train in reversed(scenario.trains) if train.category}
    return {
        name: Style(name or "trains", colors.get(name) or _COLORS[n % len(_COLORS)], _DASHES[n % len(_DASHES)])
        for n, name in enumerate(names)
    }


def traces(scenario: Scenario, run: Run | None, corridor: Corridor) -> list[Trace]:
    """Without a run, each train runs as if alone. A run that got stuck ends at its deadlock."""
    styles, hops, found = class_styles(scenario), corridor.hops, []
    held: dict[str, list[Hold]] = {}
    for hold in holds(run, scenario) if run else ():
        held.setdefault(hold.train, []).append(hold)
    end = deadlock_time(run.timetable) if run and run.timetable.stuck else None
    for train in scenario.trains:
        times: Times = [call[1:3] for call in run.calls[train.id]] if run else train.alone
        for calls in _stays(train, hops):
            style = styles[train.category]
            if len(styles) == 1:  # colour is then free to show the direction
                style = _by_direction(corridor, list(calls.values()))
            own = [
                hold for hold in held.get(train.id, ()) if hold.call - hold.at_signal in calls and hold.call in calls
            ]
            waits = [(hold, _signal(calls, hold.call) if hold.at_signal else calls[hold.call]) for hold in own]
            points = _points(train, calls, times, {h.call: h.since for h in own if h.at_signal}, end)
            if points:
                planned: list[Point] = [(time, y) for n, y in calls.items() for time in train.planned[n]]
                planned = planned[
                    max((n + 1 for n, (a, b) in enumerate(pairwise(planned)) if b[0] < a[0]), default=0) :
                ]
                waits = [(hold, y) for hold, y in waits if end is None or hold.until <= end]
                found.append(
                    Trace(train, style._replace(color=train.color or style.color), calls, points, planned, waits)
                )
    return found


def _by_direction(corridor: Corridor, positions: list[float]) -> Style:
    downwards = {b > a for a, b in pairwise(positions)}
    if len(downwards) > 1:
        return Style("turns back", _COLORS[2])
    down, ring = downwards.pop(), corridor.stations[0] == corridor.stations[-1]
    towards = corridor.stations[(1 if down else -2) if ring else (-1 if down else 0)]
    return Style(f"towards {towards}", _COLORS[not down])


def _stays(train: Train, hops: dict[tuple[str, str], tuple[float, float]]) -> Iterator[dict[int, float]]:
    for inside, group in groupby(enumerate(pairwise(train.route)), key=lambda item: item[1] in hops):
        calls: dict[int, float] = {}
        for n, hop in group if inside else ():
            if calls.get(n, hops[hop][0]) != hops[hop][0]:  # round a ring, from the bottom edge to the top
                yield calls
                calls = {}
            calls[n], calls[n + 1] = hops[hop]
        if calls:
            yield calls


def _signal(calls: dict[int, float], call: int) -> float:
    """Where the entry signal is drawn: a little short of the station."""
    length = calls[call] - calls[call - 1]
    return calls[call] - max(-0.015, min(0.015, 0.3 * length))


def _points(
    train: Train, calls: dict[int, float], times: Times, signals: dict[int, int], end: int | None
) -> list[Point]:
    points: list[Point] = []
    for n, y in calls.items():
        arrive, depart = times[n]
        if arrive is None and points:
            stop = points[-1][0] + train.run[n - 1]
            points += [(stop, _signal(calls, n)), (max(stop, end or 0), _signal(calls, n))]
        if arrive is None:
            break
        if n in signals:
            points += [(signals[n], _signal(calls, n)), (arrive, _signal(calls, n))]
        points += [(arrive, y), (max(arrive, end or 0) if depart is None else depart, y)]
        if depart is None:
            break
    return points if end is None else clipped(points, 0, end)


def clipped(points: list[Point], start: float, end: float) -> list[Point]:
    """The part of a line within a time span."""
    if not points or (start <= points[0][0] and points[-1][0] <= end):
        return points
    kept: list[Point] = []
    for (t0, y0), (t1, y1) in pairwise(points):
        if t1 >= start and t0 <= end:
            slope = (y1 - y0) / (t1 - t0) if t1 > t0 else 0
            kept += [] if kept else [(max(t0, start), y0 + slope * (max(t0, start) - t0))]
            kept.append((min(t1, end), y1 - slope * (t1 - min(t1, end))))
    return kept
