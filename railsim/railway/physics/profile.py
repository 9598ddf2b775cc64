"""Speed limits and gradients along the line."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import NamedTuple


class Piece(NamedTuple):
    """A piece of line with one limit and one gradient, in the direction of travel."""

    metres: float
    speed: float = math.inf  # km/h
    gradient: float = 0


class Profile(NamedTuple):
    """Rows in order of `km`. Each holds until the next, and the last until `end`. Uphill is as the km rise."""

    km: tuple[float, ...]
    speed: tuple[float, ...]  # km/h; infinite where the profile gives none
    gradient: tuple[float, ...]
    end: float = math.inf
    speed_back: tuple[float, ...] = ()  # as the km fall, if that differs anywhere

    def covers(self, start: float, end: float) -> bool:
        """To within a metre."""
        return self.km[0] <= min(start, end) + 0.001 and max(start, end) <= self.end + 0.001

    def between(self, start: float, end: float, metres: float) -> tuple[Piece, ...]:
        """From one km to another, in either direction, scaled to a length."""
        if start > end:
            rows_back = self._replace(speed=self.speed_back or self.speed).between(end, start, metres)
            return tuple(row._replace(gradient=-row.gradient) for row in reversed(rows_back))
        first = max(0, bisect_right(self.km, start) - 1)
        rows = range(first, max(first + 1, bisect_left(self.km, end)))
        marks = [start, *self.km[first + 1 : rows.stop], end]
        shares = [(b - a) / (end - start) if end > start else 1 for a, b in pairwise(marks)]
        return tuple(
            Piece(share * metres, self.speed[n], self.gradient[n]) for share, n in zip(shares, rows, strict=True)
        )
