"""Placing text in a diagram so that none overlaps. Places are found in points, on a grid of what is taken."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D

from railsim.report.pictures.canvas import size_in_points, text_width
from railsim.report.traces import Point

_CELL = 2.0
_Cells = tuple[Any, Any]


class Labeller:
    """Puts texts where they cover neither each other nor, if it can be helped, any line."""

    def __init__(self, ax: Axes, patience: int) -> None:
        """`patience` is how many places are tried for a name once one has been found."""
        self._patience = patience
        self._ax, self._size = ax, size_in_points(ax)
        to_points: Any = ax.transData + ax.transAxes.inverted() + Affine2D().scale(*self._size)
        self._to_points, self._to_data = to_points.frozen(), to_points.frozen().inverted()
        self._text, self._ink = (np.zeros([int(length / _CELL) + 1 for length in self._size], bool) for _ in range(2))

    def _in_points(self, points: list[Point]) -> Any:
        return self._to_points.transform(np.array(points, float))

    def avoid(self, points: list[Point]) -> None:
        """Note a drawn line, which text should rather not cross."""
        line = self._in_points(points)
        way = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
        steps = np.arange(0, way[-1], _CELL)
        x, y = (np.clip(np.interp(steps, way, line[:, k]), 0, self._size[k]) // _CELL for k in (0, 1))
        self._ink[x.astype(int), y.astype(int)] = True

    def reserve(self, corner: Point, opposite: Point) -> None:
        """Keep all text out of a rectangle."""
        low, high = (np.clip(np.sort(self._in_points([corner, opposite]), axis=0), 0, self._size) // _CELL).astype(int)
        self._text[low[0] : high[0] + 1, low[1] : high[1] + 1] = True

    def _cells(self, centre: Any, angle: float, width: float, height: float) -> _Cells | None:
        """The cells under a text, if all are inside the axes and free of other text."""
        along, across = (
            np.arange(-width / 2 - 1, width / 2 + 2, 1.4)[:, None],
            np.arange(-height / 2, height / 2 + 1, 1.4),
        )
        x = centre[0] + along * math.cos(angle) - across * math.sin(angle)
        y = centre[1] + along * math.sin(angle) + across * math.cos(angle)
        if min(x.min(), y.min()) < 0 or x.max() >= self._size[0] or y.max() >= self._size[1]:
            return None
        cells = (x // _CELL).astype(int), (y // _CELL).astype(int)
        return None if self._text[cells].any() else cells

    def _write(self, text: str, centre: Any, angle: float, cells: _Cells, size: float, **look: Any) -> None:
        self._text[cells] = True
        x, y = self._to_data.transform(centre)
        look |= {"ha": "center", "va": "center", "rotation": math.degrees(angle), "rotation_mode": "anchor"}
        self._ax.text(x, y, text, size=size, parse_math=False, zorder=6, **look)

    def along(self, text: str, points: list[Point], size: float, **look: Any) -> bool:
        """Write beside a line and parallel to it, early on, where it crosses the fewest other lines."""
        width, best = text_width(text, size), None
        for tried, (centre, angle) in enumerate(_beside(self._in_points(points), width, 0.5 * size + 2.2)):
            if cells := self._cells(centre, angle, width, size):
                score = self._ink[cells].sum() + 0.5 * tried
                if not best or score < best[0]:
                    best = score, centre, angle, cells
            if best and (best[0] <= 0.5 * tried + 2 or tried > self._patience):
                break
        if best:
            self._write(text, *best[1:], size, **look)
        return best is not None

    def near(
        self, text: str, point: Point, corners: list[Point], size: float, on_ink: bool, gap: float = 2.5, **look: Any
    ) -> bool:
        """Write in the first free corner of a point. A corner is a pair of signs."""
        width, at = text_width(text, size), self._in_points([point])[0]
        for corner in corners:
            centre = at + np.multiply(corner, (width / 2 + gap, size / 2 + 1.5))
            cells = self._cells(centre, 0, width, 0.75 * size)
            if cells and (on_ink or self._ink[cells].mean() < 0.06):
                self._write(text, centre, 0, cells, size, **look)
                return True
        return False


def _beside(line: Any, width: float, gap: float) -> Iterator[tuple[Any, float]]:
    """Centres and angles beside stretches of the line that are long and straight enough; then beside any."""
    way = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    starts = np.arange(min(8.0, way[-1] / 8), max(way[-1] - width, way[-1] / 8) + 0.1, max(9.0, way[-1] / 60))
    a, middle, b = (
        np.column_stack([np.interp(starts + share * width, way, line[:, k]) for k in (0, 1)]) for share in (0, 0.5, 1)
    )
    bent = np.hypot(*(middle - (a + b) / 2).T) > 1.5
    flat = np.abs(b - a).min(axis=1) < 1  # standing in a station
    for n in np.argsort(bent + 2 * flat, kind="stable"):
        dx, dy = b[n] - a[n]
        angle = math.atan(dy / dx) if dx else math.pi / 2
        for side in (gap, -gap):
            yield (a[n] + b[n]) / 2 + (-side * math.sin(angle), side * math.cos(angle)), angle
