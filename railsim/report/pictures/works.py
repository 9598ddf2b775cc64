"""A schematic of a line, with what is new against an earlier version in colour.

Across, it has the places of the plain schematic. Down, it is laid out in points, so that it suits axes of any size.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.railway.line import Station
from railsim.railway.scenario import Scenario
from railsim.report.pictures import canvas
from railsim.report.pictures.names import short_names
from railsim.report.pictures.schematic import MOST_TRACKS, Place, draw_track, section_line, station_places
from railsim.report.station_tracks import drawn_tracks
from railsim.results.new_works import Work, joined, new_works

NEW_COLOR = "#d6204b"
_SIZE = 8.0  # points, of names and labels, where there is room
_SLANT = 50  # degrees, of the stations' names
_NAME_PITCH = 1.5  # the least distance between two names along the line, for type of 1 point
_LONGEST_NAME = 24  # characters on one line
_MOST_NAME_LINES = 3
_TRACK_PITCH = 4.5  # points from one track to the next
_CLEARANCE = 15.0  # points from the line to the names above it, and to the labels below it
_LEADING = 1.25  # from one line of a label to the next, for type of 1 point
_HALF_LOOP = 0.27  # of the least distance between two stations
_LONGEST_HALF_LOOP = 14.0  # points
_INCHES_PER_STATION = 0.24  # at the least distance, on a figure of its own
_TITLE = 0.4  # inches


class _Label(NamedTuple):
    text: str
    x: float
    row: float  # on a section between two rows, it is half way
    level: int  # 0 is nearest to the line


class _Schematic:
    """The layout for axes that are `width` points wide."""

    def __init__(self, before: Scenario, after: Scenario, width: float) -> None:
        self._line = after
        self._works = new_works(before, after)
        self._rows = station_places(after)
        xs = [x for x, _ in self._rows.values()]
        span = max(xs) - min(xs) + 1.4
        self._size = min(_SIZE, 0.93 * width / span / _NAME_PITCH)
        name_lines = int(0.75 * width / span / (_NAME_PITCH * self._size))
        self._names = short_names(self._rows, _LONGEST_NAME, max(1, min(_MOST_NAME_LINES, name_lines)))
        names = {
            name: max(canvas.text_width(line, self._size) for line in text.split("\n"))
            for name, text in self._names.items()
        }
        last = max(self._rows, key=lambda name: self._rows[name][0])
        overhang = min(width / 4, 1.15 * names[last] * math.cos(math.radians(_SLANT)))
        self._unit = (width - overhang) / span  # points
        self._limits = min(xs) - 0.7, min(xs) - 0.7 + width / self._unit
        self._labels = self._placed_labels()
        lines = max((label.text.count("\n") + 1 for label in self._labels), default=0)
        self._level = lines * _LEADING * self._size + 3
        levels = max((label.level + 1 for label in self._labels), default=0)
        above = _CLEARANCE + 1.1 * max(names.values()) * math.sin(math.radians(_SLANT)) + self._size
        above += self._size * max(text.count("\n") for text in self._names.values()) / 2
        self._pitch = above + _CLEARANCE + 4 + levels * self._level
        self._places: dict[str, Place] = {name: (x, above + row * self._pitch) for name, (x, row) in self._rows.items()}
        self._above = above
        self.height = self._pitch * (1 + max(row for _, row in self._rows.values()))

    def _placed_labels(self) -> list[_Label]:
        """Each takes the first level at which it clears the label to its left. Works at one place share one."""
        doubled = [hop for work in self._works if work.kind == "double" for hop in pairwise(work.way)]
        ways = [(work.way, work.label) for work in self._works if work.kind != "double"]
        ways += [(way, "double track") for way in joined(self._line, doubled)]
        texts = defaultdict(list)
        for way, text in ways:
            middle = [self._rows[way[place]] for place in ((len(way) - 1) // 2, len(way) // 2)]
            texts[sum(row for _, row in middle) / 2, sum(x for x, _ in middle) / 2].append(text)
        labels = []
        reached: dict[tuple[float, int], float] = {}
        for (row, x), own in sorted(texts.items()):
            text = "\n".join(own)
            half = (1.15 * max(canvas.text_width(line, self._size) for line in text.split("\n")) + 4) / 2 / self._unit
            level = 0
            while reached.get((row, level), -math.inf) > x - half:
                level += 1
            reached[row, level] = x + half
            labels.append(_Label(text, x, row, level))
        return labels

    def draw(self, ax: Axes) -> None:
        """Axes that are too low for it get smaller type. Higher ones keep their spare room at the bottom."""
        room = canvas.size_in_points(ax)[1]
        size = self._size * min(1.0, room / self.height)
        ax.set(xlim=self._limits, ylim=(max(room, self.height), 0))
        ax.set_axis_off()
        self._draw_sections(ax)
        for station in self._line.stations:
            self._draw_station(ax, station, size)
        for label in self._labels:
            y = self._above + label.row * self._pitch
            top = y + _CLEARANCE + 2 + label.level * self._level
            ax.plot([label.x, label.x], [y + 5, top - 1], color=NEW_COLOR, linewidth=0.5, zorder=0)
            ground = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            ax.text(
                label.x, top, label.text, size=size, color=NEW_COLOR, weight="bold", ha="center", va="top", bbox=ground
            )

    def _draw_sections(self, ax: Axes) -> None:
        line = self._line
        built = (work for work in self._works if work.kind in ("double", "line"))
        new_sections = {line.section[hop] for work in built for hop in pairwise(work.way)}
        new_signals = {signal for work in self._works for signal in work.signals}
        for section in line.sections:
            corners = section_line(self._places, section, _CLEARANCE - 3)
            is_new = section in new_sections
            width = 4.6 if section.double else 2.2 if is_new else 1.3
            ax.plot(*corners, color=_color(is_new), linewidth=width, solid_capstyle="butt", zorder=1)
            if section.double:
                ax.plot(*corners, color="white", linewidth=1.5, solid_capstyle="butt", zorder=2)
            (xa, ya), (xb, yb) = (self._places[name] for name in section.ends)
            back = reversed(section.signals(section.hops[1]))
            for share, other in zip(section.signals(section.ends), back, strict=True):
                is_new = not new_signals.isdisjoint({(section.ends, float(share)), (section.hops[1], float(other))})
                along = 0.3 + 0.4 * float(share)  # between the two stations' loops
                y = ya + along * (yb - ya) if len(corners[0]) == 2 else corners[1][1]
                look: dict[str, Any] = {"markersize": 10 if is_new else 7, "markeredgewidth": 2 if is_new else 0.8}
                ax.plot(xa + along * (xb - xa), y, "|", color=_color(is_new), zorder=4, **look)

    def _draw_station(self, ax: Axes, station: Station, size: float) -> None:
        x, y = self._places[station.name]
        works = [work for work in self._works if work.way == (station.name,)]
        is_new = bool(works) or any(self._brings(work, station) for work in self._works)
        count = len(station.tracks or ())
        if count <= 1:
            marker, across = ("o", 4.5) if count or station.halt else ("s", 7)
            face = _color(is_new) if count else "white"
            ax.plot(x, y, marker, color=_color(is_new), markerfacecolor=face, markersize=across, zorder=4)
        else:
            neighbours = [there for here, there in self._line.section if here == station.name]
            left = [name for name in neighbours if self._places[name][0] < x]
            right = [name for name in neighbours if name not in left]
            half = min(_HALF_LOOP, _LONGEST_HALF_LOOP / self._unit)
            marked = {track for work in works for track in work.tracks}
            for number, track in enumerate(drawn_tracks(station, left, right, False), 1):
                is_marked = number in marked or (is_new and not works)
                if track.rank <= MOST_TRACKS or is_marked:
                    shown = track._replace(rank=min(track.rank, MOST_TRACKS), platform=False)
                    draw_track(ax, shown, (x, y), half, _TRACK_PITCH, _color(is_marked), 2.2 if is_marked else 1)
        text = self._names[station.name]
        shift = size * text.count("\n") / 2 / self._unit  # further lines of a name stand to the left of its last
        name = ax.text(x + shift, y - _CLEARANCE, text, size=size, parse_math=False)
        name.set(rotation=_SLANT, rotation_mode="anchor", weight="bold" if is_new else "normal")
        name.set_color(NEW_COLOR if is_new else canvas.INK if station.has_loop else canvas.FAINT)

    def _brings(self, work: Work, station: Station) -> bool:
        """Is the work a new line, and the station one that only new lines lead to?"""
        if work.kind != "line" or station.name not in work.way:
            return False
        new = {self._line.section[hop] for each in self._works if each.kind == "line" for hop in pairwise(each.way)}
        return all(section in new for section in self._line.sections if station.name in section.ends)


def _color(is_new: bool) -> str:
    return NEW_COLOR if is_new else canvas.INK


def works_height(before: Scenario, after: Scenario, width: float) -> float:
    """Return the inches of height that `draw_works` needs on axes so many inches wide, without its title."""
    return _Schematic(before, after, 72 * width).height / 72


def works_width(line: Scenario) -> float:
    """Return the inches of width at which a line's names have their full size."""
    xs = [x for x, _ in station_places(line).values()]
    return min(200.0, max(6.0, _INCHES_PER_STATION * (max(xs) - min(xs) + 2)))


@canvas.plain_text()
def draw_works(before: Scenario, after: Scenario, ax: Axes | None = None, title: str = "") -> Figure:
    """Draw the line `after`, and mark and label all that it has and `before` lacks.

    To stack several, give each axes of the size that `works_width` and `works_height` tell. The title stands above.
    """
    if ax is None:
        width = works_width(after)
        height = min(100.0, works_height(before, after, width))
        ax = canvas.panel(canvas.picture(width + 0.6, height + _TITLE + 0.1), 0.3, _TITLE, width, height)
    _Schematic(before, after, canvas.size_in_points(ax)[0]).draw(ax)
    if title:
        canvas.heading(ax, title, pad=4)
    return canvas.figure_of(ax)


@canvas.plain_text()
def draw_sets_of_works(before: Scenario, lines: Mapping[str, Scenario]) -> Figure:
    """Draw several versions of a line one above the other, each under its title and with its works marked."""
    width = max(map(works_width, lines.values()))
    heights = [min(100.0 / len(lines), works_height(before, line, width)) for line in lines.values()]
    figure = canvas.picture(width + 0.6, sum(heights) + _TITLE * len(lines) + 0.1)
    top = _TITLE
    for (title, line), height in zip(lines.items(), heights, strict=True):
        draw_works(before, line, canvas.panel(figure, 0.3, top, width, height), title)
        top += height + _TITLE
    return figure
