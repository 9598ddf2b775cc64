"""Laying diagrams out on a figure, or on the pages of a PDF."""

import math
from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.railway.clock import clock
from railsim.report.corridors import Corridor, corridors
from railsim.report.pictures.canvas import heading, name_margin, panel, picture, plain_text, short
from railsim.report.pictures.diagram import Content, Diagram
from railsim.report.traces import Trace, traces

Window = tuple[float, float]
_PAGE_HOURS, _MOST_PAGES = 6, 60
_Part = tuple[Corridor, list[Trace]]


class Sheets:
    def __init__(
        self, content: Content, title: str, through: str | Sequence[str] | None, window: Window | None, down: bool
    ) -> None:
        self._content, self._title, self._down = content, title, down
        self._parts = [(c, traces(content.scenario, content.run, c)) for c in corridors(content.scenario, through)]
        self._window = window or self._whole()

    def _whole(self) -> Window:
        times = [t for _, own in self._parts for trace in own for t in (trace.points[0][0], trace.points[-1][0])]
        times += [hold.since for _, own in self._parts for trace in own for hold, _ in trace.waits[:1]]
        times += [band.max() for band in self._content.bands.values()]
        return padded(times or [train.depart for train in self._content.scenario.trains])

    def on(self, ax: Axes) -> None:
        """Given axes take the first corridor."""
        self._draw(ax, self._parts[0], self._window, 8)

    def figure(self) -> Figure:
        """All corridors, one below the other."""
        return self._sheet(self._parts, self._window)

    def pages(self) -> Iterator[Figure]:
        """A page for each corridor and each few hours."""
        start, end = self._window
        windows = [self._window]
        if end - start > 1.34 * _PAGE_HOURS * 3600:
            length = _PAGE_HOURS * 3600 * math.ceil((end - start) / (_MOST_PAGES * _PAGE_HOURS * 3600))
            windows = [(t, t + length) for t in range(int(start // 3600 * 3600), int(end), length)]
            windows = [(max(a, start), min(b, end)) for a, b in windows]
        for part in self._parts:
            for window in windows:
                yield self._sheet([part], window)

    @plain_text()
    def _sheet(self, parts: list[_Part], window: Window) -> Figure:
        trains = max(sum(t.points[0][0] < window[1] and t.points[-1][0] > window[0] for t in own) for _, own in parts)
        time_length = min(44.0, max(9.5, 0.2 * trains, min(0.5 * trains, 2.2 * (window[1] - window[0]) / 3600)))
        lengths = [min(60.0, max(3.6, 1.6 + 0.27 * len(corridor.stations), time_length / 3.6)) for corridor, _ in parts]
        names = name_margin((short(name) for corridor, _ in parts for name in corridor.stations), 9)
        if self._down:
            left, right, top = 0.7, 0.3 + 0.6 * names, 0.45 + 0.72 * names
            sizes = [(max(6.5, length), time_length) for length in lengths]
        else:
            left, right, top = names, 1.3, 0.5
            sizes = [(time_length, length) for length in lengths]
        keys = 10 + len({trace.style.label for _, own in parts for trace in own})
        below = 0.55 + 0.19 * math.ceil(keys / max(2, int(min(sizes)[0] * 72 / 115)))
        figure = picture(left + max(sizes)[0] + right, sum(top + height + below for _, height in sizes))
        reached = 0.0
        for part, (width, height) in zip(parts, sizes, strict=True):
            self._draw(panel(figure, left, reached + top, width, height), part, window, 72 * (top - 0.35))
            reached += top + height + below
        return figure

    def _draw(self, ax: Axes, part: _Part, window: Window, pad: float) -> None:
        corridor, own = part
        Diagram(ax, self._content, corridor, window, self._down).draw(own)
        notes = [self._title]
        if len(self._parts) > 1 or len(corridor.stations) < len(self._content.scenario.stations):
            notes.append(corridor.title)
        if window != self._window:
            notes.append(f"{clock(window[0])}–{clock(window[1])}")
        heading(ax, "  ·  ".join(notes), pad)


def padded(times: Sequence[float]) -> Window:
    """A little more than the span of some times, in whole minutes."""
    margin = max(120, 0.02 * (max(times) - min(times)))
    return max(0, (min(times) - margin) // 60 * 60), math.ceil((max(times) + 1.5 * margin) / 60) * 60
