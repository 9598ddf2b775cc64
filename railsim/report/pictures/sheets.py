"""Laying diagrams out on a figure, or on the pages of a PDF."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.report.corridors import Corridor, corridors
from railsim.report.pictures.canvas import heading, name_margin, panel, picture, plain_text
from railsim.report.pictures.diagram import Content, Diagram
from railsim.report.pictures.names import short_names
from railsim.report.pictures.paper import printable_size
from railsim.report.time_scale import TimeScale, moving, padded, time_scale
from railsim.report.traces import Trace, station_note, traces

Window = tuple[float, float]
_PAGE_HOURS, MOST_PAGES = (24, 12, 8, 6, 4, 3, 2), 60
_TRAINS_PER_INCH, _INCHES_PER_JOURNEY = 3.2, 0.5  # the most and the least that a page is to have
_NAME = 0.135  # inches from one station's name to the next
_Part = tuple[Corridor, list[Trace]]


class Sheets:
    """A diagram cut into pages, by corridor and by time."""

    def __init__(
        self, content: Content, title: str, through: str | Sequence[str] | None, window: Window | None, down: bool
    ) -> None:
        self._content, self._title, self._down = content, title, down
        self._parts = [(c, traces(content.scenario, content.run, c)) for c in corridors(content.scenario, through)]
        self._window = window or self._whole()
        self._busy = moving(trace for _, own in self._parts for trace in own)
        self._busy += content.overlay.spans
        self._to_scale = bool(window)  # one that was asked for is drawn as it is

    def _whole(self) -> Window:
        times = [t for _, own in self._parts for trace in own for t in (trace.points[0][0], trace.points[-1][0])]
        times += [hold.since for _, own in self._parts for trace in own for hold, _ in trace.waits[:1]]
        times += [end for _, end in self._content.overlay.spans]
        return padded(times or [train.depart for train in self._content.scenario.trains])

    def on(self, ax: Axes) -> None:
        """Given axes take the first corridor."""
        self._draw(ax, self._parts[0], self._window, 8)

    def _scale(self, window: Window) -> TimeScale:
        return time_scale([] if self._to_scale else self._busy, window)

    @plain_text()
    def figure(self) -> Figure:
        """All corridors, one below the other, as large as they need."""
        hours = self._scale(self._window).length(*self._window) / 3600
        trains = max(len(_within(own, self._window)) for _, own in self._parts)
        along = min(44.0, max(9.5, 0.2 * trains, min(0.5 * trains, 2.2 * hours)))
        lengths = [min(60.0, max(3.6, 1.6 + 0.27 * len(corridor.stations), along / 3.6)) for corridor, _ in self._parts]
        sizes = [(max(6.5, length), along) if self._down else (along, length) for length in lengths]
        left, right, top, below = self._margins(self._parts, min(sizes)[0])
        figure = picture(left + max(sizes)[0] + right, sum(top + height + below for _, height in sizes))
        reached = 0.0
        for part, (width, height) in zip(self._parts, sizes, strict=True):
            self._draw(panel(figure, left, reached + top, width, height), part, self._window, 72 * (top - 0.35))
            reached += top + height + below
        return figure

    def _margins(self, parts: list[_Part], width: float) -> tuple[float, float, float, float]:
        """In inches: left, right, above and below a diagram of about this width."""
        names = name_margin((name for corridor, _ in parts for name in short_names(corridor.stations).values()), 9)
        keys = 11 + len({trace.style.label for _, own in parts for trace in own})
        below = 0.55 + 0.19 * math.ceil(keys / max(2, int(width * 72 / 115)))
        if self._down:
            return 0.7, 0.3 + 0.6 * names, 0.45 + 0.72 * names, below
        scenario = self._content.scenario
        stations = (scenario.station[name] for corridor, _ in parts for name in corridor.stations)
        notes = name_margin((station_note(scenario, station) for station in stations), 7.5)
        return names, max(1.3, notes), 0.5, below

    def pages(self, paper: str) -> Iterator[Figure]:
        """A page for each corridor and each span of time in which it has trains."""
        size = printable_size(paper)
        length = _page_span(self._parts[0][1], self._window, size[self._down] - 2)
        for part in self._parts:
            busy = [(trace.points[0][0], trace.points[-1][0]) for trace in part[1]]
            for window in page_windows(busy, self._window, length):
                yield self._page(part, window, *size)

    @plain_text()
    def _page(self, part: _Part, window: Window, width: float, height: float) -> Figure:
        """Where the stations' names need more room, the figure is larger than the paper, and is printed smaller."""
        left, right, top, below = self._margins([part], width - 2.5)
        across = 1.4 * _NAME if self._down else _NAME
        needed = 0.5 + across / min(b - a for a, b in pairwise(part[0].positions))
        larger = max(1.0, (needed + left + right) / width if self._down else (needed + top + below) / height)
        figure = picture(width := larger * width, height := larger * height)
        self._draw(
            panel(figure, left, top, width - left - right, height - top - below), part, window, 72 * (top - 0.35)
        )
        return figure

    def _draw(self, ax: Axes, part: _Part, window: Window, pad: float) -> None:
        corridor, own = part
        Diagram(ax, self._content, corridor, window, self._down).draw(own, self._scale(window))
        notes = [self._title]
        if window != self._window:
            notes.append(" – ".join(map(self._content.scenario.notation.clock, window)))
        if len(self._parts) > 1 or len(corridor.stations) < len(self._content.scenario.stations):
            notes.append(corridor.title)
        heading(ax, "  ·  ".join(notes), pad, self._content.scenario.name)


def _within(own: list[Trace], window: Window) -> list[Trace]:
    return [trace for trace in own if trace.points[0][0] < window[1] and trace.points[-1][0] > window[0]]


def _page_span(own: list[Trace], window: Window, inches: float) -> float:
    """The most seconds for a page, such that its trains are not too many and their lines not too steep."""
    shown, whole = _within(own, window), window[1] - window[0]
    journey = median([trace.points[-1][0] - trace.points[0][0] for trace in shown] or [whole])
    for length in (whole, *(3600 * hours for hours in _PAGE_HOURS if 3600 * hours < whole)):
        on_a_page = Counter(max(0, trace.points[0][0] - window[0]) // length for trace in shown)
        crowded = max(on_a_page.values(), default=0) > _TRAINS_PER_INCH * inches
        if not crowded and inches * journey / length >= _INCHES_PER_JOURNEY:
            break
    return max(length, 3600 * math.ceil(whole / MOST_PAGES / 3600))


def page_windows(busy: list[Window], whole: Window, length: float) -> list[Window]:
    """Each begins at a full hour, and hours in which nothing happens get no page. A short rest joins the last."""
    start, end = whole
    if end - start <= 1.25 * length:
        return [whole]
    windows: list[Window] = []
    while ahead := [max(a, start) for a, b in busy if b > start and max(a, start) < end]:
        start = max(start if windows else 0, min(ahead) // 3600 * 3600)
        stop = end if end - start <= 1.25 * length else start + length
        windows.append((max(start, whole[0]), stop))
        start = stop
    return windows or [whole]
