"""A time axis on which the hours without trains take little room."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from railsim.railway.clock import DAY
from railsim.report.traces import Trace

_HOUR, _ROUND, _CLEAR = 3600, 1800, 300  # a lull's ends are round times, and that far from any train
_AT_NIGHT, _BY_DAY = 1.5 * _HOUR, 4 * _HOUR  # the shortest lull
_SHARE = 0.022  # of the busy time: what a lull is drawn as
_FAR = 1e10
Span = tuple[float, float]


class TimeScale:
    """Each lull is as long as `width` seconds elsewhere. Up to the first, squeezed times are true ones."""

    def __init__(self, lulls: list[Span], width: float) -> None:
        self.lulls = [(a, b) for a, b in lulls if b - a > 2 * width]
        self.true, self.drawn, saved = [-_FAR], [-_FAR], 0.0  # the corners of the scale
        for a, b in self.lulls:
            self.true += [a, b]
            self.drawn += [a - saved, a - saved + width]
            saved += b - a - width
        self.true.append(_FAR)
        self.drawn.append(_FAR - saved)

    def squeezed(self, times: Any) -> Any:
        return np.interp(times, self.true, self.drawn)

    def stretched(self, places: Any) -> Any:
        return np.interp(places, self.drawn, self.true)

    def length(self, start: float, end: float) -> float:
        return float(self.squeezed(end) - self.squeezed(start)) if self.lulls else end - start


def moving(traces: Iterable[Trace]) -> list[Span]:
    """When trains are between stations, or are planned to be."""
    lines = (line for t in traces for line in (t.points, t.planned if t.train.arrive is not None else []))
    return [(a[0], b[0]) for line in lines for a, b in pairwise(line) if a[1] != b[1]]


def time_scale(busy: list[Span], window: Span) -> TimeScale:
    """For a window, given all the times at which something moves."""
    start, end = window
    lulls = [(max(a, start), min(b, end)) for a, b in _lulls(busy) if a < end and b > start]
    rest = end - start - sum(b - a for a, b in lulls)
    return TimeScale(lulls if rest > 0 else [], _SHARE * rest)


def _lulls(busy: list[Span]) -> Iterator[Span]:
    until = min(busy, default=(0, 0))[0]
    for start, end in sorted(busy):
        a, b = -(-(until + _CLEAR) // _ROUND) * _ROUND, (start - _CLEAR) // _ROUND * _ROUND
        at_night = not 6 * _HOUR < (a + b) / 2 % DAY < 22 * _HOUR
        if b - a >= (_AT_NIGHT if at_night else _BY_DAY):
            yield a, b
        until = max(until, end)


def padded(times: Sequence[float]) -> tuple[float, float]:
    """Return a little more than the span of some times, in whole minutes."""
    margin = max(120, 0.02 * (max(times) - min(times)))
    return max(0, (min(times) - margin) // 60 * 60), math.ceil((max(times) + 1.5 * margin) / 60) * 60
