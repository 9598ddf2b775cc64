"""The time–distance diagram of one corridor, on given axes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from railsim.railway.clock import DAY, clock
from railsim.railway.layout import Tenure
from railsim.railway.line import Station
from railsim.railway.scenario import Scenario
from railsim.report.corridors import Corridor
from railsim.report.drawing import Overlay
from railsim.report.pictures.canvas import FAINT, INK, clock_axis, legend, plain, size_in_points
from railsim.report.pictures.lettering import Lettering, oriented
from railsim.report.pictures.names import short_names
from railsim.report.time_scale import TimeScale
from railsim.report.traces import (
    ALARM_COLOR,
    KEPT_COLOR,
    LINK_COLOR,
    SLOW_COLOR,
    WAIT_COLOR,
    Point,
    Style,
    Trace,
    band,
    block_boxes,
    cancelled_lines,
    clipped,
    connection_lines,
    earlier_lines,
    lines_through,
    station_note,
    work_boxes,
)
from railsim.report.traces import traces as traces_of
from railsim.results.conflicts import Conflict
from railsim.results.meets import Meet
from railsim.results.run import Run
from railsim.results.verdict import deadlock_time, deadlocked

_PATH_COLOR = "#7b2fbe"
_CROWDED = 3.0  # trains per inch of time axis, beyond which lines are drawn thinner


@dataclass(frozen=True)
class Content:
    """What there is to show, in any corridor."""

    scenario: Scenario
    run: Run | None = None
    meets: Sequence[Meet] = ()
    occupations: Sequence[Tenure] = ()
    conflicts: Sequence[Conflict] = ()
    overlay: Overlay = field(default_factory=Overlay)


class Diagram:
    """One corridor's time–distance diagram for one window, on given axes."""

    def __init__(self, ax: Axes, content: Content, corridor: Corridor, window: tuple[float, float], down: bool) -> None:
        self._ax, self._content, self._corridor, self._window, self._down = ax, content, corridor, window, down
        self._hops = corridor.hops
        self._keys: dict[str, Any] = {}  # the legend

    def draw(self, traces: list[Trace], scale: TimeScale) -> None:
        ax, (start, end) = self._ax, self._window
        shown = [t._replace(points=points) for t in traces if (points := clipped(t.points, start, end))]
        plain(ax)
        clock_axis(ax, self._content.scenario.notation, start, end, self._down, scale)
        self._stations()
        self._signals()
        self._trains(shown)
        self._earlier()
        brackets = self._links(traces)
        self._closures()
        self._lulls(scale)
        self._occupations()
        self._bands(traces)
        self._actual(traces)
        self._waits(shown)
        self._connections()
        self._disruption(shown)
        self._meets()
        self._conflicts()
        self._paths()
        lettering = Lettering(ax, shown, brackets, self._content.run, self._down)
        lettering.names(stuck=self._deadlock(shown))
        for key, color in lettering.tardiness().items():
            self._keys[key] = Line2D([], [], linestyle="", marker="+", color=color)
        lettering.minutes()
        columns = max(2, int(size_in_points(ax)[0] / 115))
        anchor = 0, -(12 if self._down else 26) / size_in_points(ax)[1]
        legend(
            ax,
            [*self._keys.values()],
            [*self._keys],
            loc="upper left",
            bbox_to_anchor=anchor,
            ncols=columns,
            handlelength=2.6,
        )

    def _xy(self, points: Sequence[Point]) -> list[Point]:
        return oriented(points, self._down)

    def _lines(self, lines: Sequence[Sequence[Point]], key: str | None = None, **look: Any) -> None:
        if lines:
            self._ax.add_collection(LineCollection([self._xy(line) for line in lines], **look), autolim=False)
            if key:
                self._keys.setdefault(key, Line2D([], [], **{k: v for k, v in look.items() if k != "capstyle"}))

    def _boxes(self, boxes: Sequence[tuple[float, float, float, float]], key: str, **look: Any) -> None:
        """Each is two times and two positions."""
        start, end = self._window
        corners = [[(a, x), (b, x), (b, y), (a, y)] for a, b, x, y in boxes if a <= end and b >= start]
        self._areas(corners, key, **look)

    def _areas(self, outlines: list[list[Point]], key: str, **look: Any) -> None:
        if outlines:
            self._ax.add_collection(PolyCollection([self._xy(outline) for outline in outlines], **look), autolim=False)
            self._keys.setdefault(key, Patch(**look))

    def _marks(self, points: Sequence[Point], key: str, **look: Any) -> None:
        if points := [point for point in points if self._window[0] <= point[0] <= self._window[1]]:
            self._keys[key] = self._ax.plot(*zip(*self._xy(points), strict=True), linestyle="", **look)[0]

    def _paths(self) -> None:
        """Each with its number at its start."""
        for n, path in enumerate(self._content.overlay.paths, 1):
            own = traces_of(path.scenario, path.run, self._corridor, only=path.train)
            if lines := [points for trace in own if (points := clipped(trace.points, *self._window))]:
                self._lines(lines, "new path", color=_PATH_COLOR, linewidth=2.4, alpha=0.85, zorder=6)
                ring = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": _PATH_COLOR}
                self._ax.annotate(str(n), self._xy(lines[0])[0], size=7, ha="center", va="center", bbox=ring, zorder=7)

    def _stations(self) -> None:
        """A loop has a solid line and a bold name, any other station a dotted line. Double track is shaded."""
        ax, scenario, corridor = self._ax, self._content.scenario, self._corridor
        stations = [scenario.station[name] for name in corridor.stations]
        margin = 16 / size_in_points(ax)[not self._down]
        axis = ax.xaxis if self._down else ax.yaxis
        slant: dict[str, Any] = {"rotation": 45, "ha": "left", "rotation_mode": "anchor"} if self._down else {}
        if self._down:
            ax.xaxis.tick_top()
            ax.set_xlim(-margin, 1 + margin)
        else:
            ax.set_ylim(1 + margin, -margin)
        names = short_names(corridor.stations)
        axis.set_ticks(corridor.positions, [names[s.name] for s in stations], parse_math=False, **slant)
        for label, station, y in zip(axis.get_ticklabels(), stations, corridor.positions, strict=True):
            label.set(weight="bold") if station.has_loop else label.set(color=FAINT, style="italic")
            if (note := station_note(scenario, station)) and not self._down:
                ax.text(1, y, "  " + note, transform=ax.get_yaxis_transform(), size=7, color=FAINT, va="center")
        for loop, look in ((True, {"color": "#8a8a8a"}), (False, {"color": "#a8a8a8", "linestyle": (0, (1, 2.5))})):
            rows = [y for station, y in zip(stations, corridor.positions, strict=True) if station.has_loop == loop]
            self._lines([[(t, y) for t in self._window] for y in rows], linewidth=0.6, zorder=1, **look)
        double = [
            (*self._window, *self._hops[hop]) for hop in pairwise(corridor.stations) if scenario.section[hop].double
        ]
        self._boxes(double, "double track", facecolor="#7f9db922", linewidth=0, zorder=0.5)

    def _signals(self) -> None:
        lines = [[(time, y) for time in self._window] for y in self._corridor.signals(self._content.scenario)]
        self._lines(lines, "block signal", color="#b0b0b0", linewidth=0.5, linestyle=(0, (8, 3)), zorder=1)

    def _links(self, traces: list[Trace]) -> list[list[Point]]:
        """A bracket beyond the station joins an arrival to the departure of each next train. Returns them."""
        drawn: list[list[Point]] = []
        point = 1 / size_in_points(self._ax)[not self._down]
        for siding, key, dashes in ((False, "vehicle turns", "solid"), (True, "in a siding", (0, (2, 1.5)))):
            brackets: list[list[Point]] = []
            for arrive, depart, y, side, lane, *_ in (
                link for t in traces for link in t.links if link.siding == siding
            ):
                beyond = y + side * (5 + 3.5 * lane) * point
                if arrive <= self._window[1] and depart >= self._window[0]:
                    brackets.append([(arrive, y), (arrive, beyond), (depart, beyond), (depart, y)])
            self._lines(brackets, key, color=LINK_COLOR, linewidth=0.9, linestyle=dashes, zorder=3.5)
            drawn += brackets
        return drawn

    def _trains(self, traces: list[Trace]) -> None:
        crowded = len(traces) > _CROWDED * size_in_points(self._ax)[self._down] / 72
        groups: dict[Style, list[Trace]] = defaultdict(list)
        for trace in traces:
            groups[trace.style].append(trace)
        keys, self._keys, planned_key = self._keys, {}, False
        for style, group in groups.items():
            dashes = (0, style.dashes) if style.dashes else "solid"
            look = {"color": style.color, "linewidth": 1.0 if crowded else 1.4, "linestyle": dashes, "zorder": 4}
            self._lines([trace.points for trace in group], style.label, **look)
            planned = [clipped(t.planned, *self._window) for t in group if self._shows_planned(t)]
            self._lines(
                list(filter(None, planned)),
                color=style.color,
                linewidth=0.6,
                alpha=0.7,
                linestyle=(0, (1.5, 2.5)),
                zorder=2,
            )
            planned_key |= any(planned)
        if planned_key:
            key = "late train, as timetabled" if self._content.overlay.is_for_a_client else "planned"
            self._keys[key] = Line2D([], [], color=FAINT, linewidth=0.8, linestyle=(0, (1.5, 2.5)))
        self._keys |= keys

    def _shows_planned(self, trace: Trace) -> bool:
        run = self._content.run
        if not run or not trace.strays:
            return False
        return not self._content.overlay.is_for_a_client or bool(run.tardiness.get(trace.train.id))

    def _earlier(self) -> None:
        lines = earlier_lines(self._content.run, self._corridor) if self._content.run else ()
        shown = [points for line in lines if (points := clipped(line, *self._window))]
        self._lines(shown, "before", color="#000000", linewidth=1.6, alpha=0.2, zorder=2.5)

    def _closures(self) -> None:
        works = list(work_boxes(self._content.scenario, self._corridor))
        look = {"facecolor": "#00000012", "edgecolor": "#888888", "linewidth": 0.6, "zorder": 1.5}
        slow = look | {"facecolor": "#e69f001f", "edgecolor": "#c98a00"}
        for kind, key, own in (
            ("closed", "closed", look | {"hatch": "////"}),
            ("half", "one of two tracks closed", look | {"hatch": "//", "facecolor": "none"}),
            ("slow", "slow order", slow),
        ):
            self._boxes([box for its_kind, _, box, _ in works if its_kind == kind], key, **own)
        position, half = self._corridor.position, 4 / size_in_points(self._ax)[not self._down]
        here = (work for work in self._content.scenario.closed_tracks if work.station in position)
        boxes = [(start, end, position[at] - half, position[at] + half) for at, _, start, end in here]
        self._boxes(boxes, "one track closed", hatch="xxxx", **look)

    def _lulls(self, scale: TimeScale) -> None:
        self._boxes([(*lull, -1, 2) for lull in scale.lulls], "time shortened", facecolor="#dcdcdc", lw=0, zorder=0.8)
        for a, b in scale.lulls:
            (x, y), words = self._xy([((a + b) / 2, 0.5)])[0], f"no trains {clock(a % DAY)} – {clock(b % DAY)}"
            self._ax.text(x, y, words, size=7, color=INK, ha="center", va="center", rotation=0 if self._down else 90)

    def _occupations(self) -> None:
        held, clearing = block_boxes(self._content.scenario, self._content.occupations, self._corridor)
        self._boxes(held, "block held", facecolor="#0072b226", linewidth=0, zorder=1.2)
        self._boxes(clearing, "headway", facecolor="#00000038", linewidth=0, zorder=1.2)

    def _bands(self, traces: list[Trace]) -> None:
        overlay = self._content.overlay
        for trace in traces:
            if trace.train.id in overlay.bands and (outline := band(trace, overlay.bands[trace.train.id])):
                look = {"facecolor": trace.style.color, "alpha": 0.18, "linewidth": 0, "zorder": 2}
                self._areas([outline], overlay.band_name, **look)

    def _actual(self, traces: list[Trace]) -> None:
        """Draw the trains as they ran, and as they are forecast to run."""
        overlay = self._content.overlay
        for key, times, dashes in (
            ("as it ran", overlay.actual, "solid"),
            ("forecast", overlay.expected, (0, (3, 1.5))),
        ):
            shown = [points for line in lines_through(traces, times) if (points := clipped(line, *self._window))]
            self._lines(shown, key, color=INK, linewidth=1.3, linestyle=dashes, zorder=4.2)

    def _waits(self, traces: list[Trace]) -> None:
        waits = [(hold, y) for trace in traces for hold, y in trace.waits]
        bars = [[(hold.since, y), (hold.until, y)] for hold, y in waits]
        self._lines(bars, "waiting", color=WAIT_COLOR, linewidth=4.5, alpha=0.75, capstyle="butt", zorder=3)
        signals = [(hold.since, y) for hold, y in waits if hold.at_signal]
        self._marks(signals, "held at a signal", marker="s", markersize=3, color=INK, zorder=5)
        slow = [clipped(list(each.ends), *self._window) for trace in traces for each in trace.slow]
        self._lines(
            list(filter(None, slow)),
            "runs slower",
            color=SLOW_COLOR,
            linewidth=4.5,
            alpha=0.6,
            capstyle="butt",
            zorder=3,
        )
        other = (clipped(line, *self._window) for trace in traces for line in trace.other_track)
        self._lines(
            [*filter(None, other)],
            "on the other track",
            color="#56b4e9",
            linewidth=4.5,
            alpha=0.45,
            capstyle="butt",
            zorder=3,
        )
        stops = [stop for trace in traces for stop in trace.stops]
        self._marks(stops, "unplanned stop", marker="v", markersize=4.5, color=INK, markeredgewidth=0, zorder=5.5)

    def _connections(self) -> None:
        """A bow above the station's line, from the arrival to the departure."""
        lines = list(connection_lines(self._content.scenario, self._content.run, self._corridor))
        rise = 9 / size_in_points(self._ax)[not self._down]
        for kept, key, color in ((True, "connection", KEPT_COLOR), (False, "connection missed", ALARM_COLOR)):
            own = (box for _, box, is_kept in lines if is_kept == kept and self._window[0] <= box[1] <= self._window[1])
            bows = [[(a + (b - a) * n / 8, y - rise * n * (8 - n) / 16) for n in range(9)] for a, b, y, _ in own]
            self._lines(bows, key, color=color, linewidth=1.1, zorder=4.5)

    def _disruption(self, traces: list[Trace]) -> None:
        """Draw the old paths of what is cancelled, the trains that are held inside a section, and a line at now."""
        overlay = self._content.overlay
        lines = cancelled_lines(self._content.scenario, overlay.cancelled, self._corridor)
        shown = [points for line in lines if (points := clipped(line, *self._window))]
        self._lines(shown, "cancelled", color=ALARM_COLOR, linewidth=1.3, linestyle=(0, (2, 2)), zorder=3)
        held = [[(each.since, y), (each.until, y)] for trace in traces for each, y in trace.standstills]
        look: dict[str, Any] = {"color": ALARM_COLOR, "linewidth": 4.5, "alpha": 0.4, "capstyle": "butt", "zorder": 3}
        self._lines(held, "held in the section", **look)
        if overlay.now is not None:
            self._lines([[(overlay.now, -1), (overlay.now, 2)]], "now", color=INK, linewidth=3, alpha=0.3, zorder=3)

    def _meets(self) -> None:
        position = self._corridor.position
        for overtake, key, marker in ((False, "meet", "o"), (True, "overtake", "D")):
            points = [
                (m.time, position[m.station])
                for m in self._content.meets
                if m.overtake == overtake and m.station in position
            ]
            self._marks(
                points,
                key,
                marker=marker,
                markersize=4,
                color=INK,
                markerfacecolor="white",
                markeredgewidth=0.7,
                zorder=5,
            )

    def _conflicts(self) -> None:
        position = self._corridor.position
        boxes, points = [], []
        for _, place, start, end, _ in self._content.conflicts:
            if isinstance(place, Station):
                points += [((start + end) / 2, position[place.name])] if place.name in position else []
            elif place.ends in self._hops:
                boxes.append((start, end, *self._hops[place.ends]))
        self._boxes(boxes, "conflict", facecolor=ALARM_COLOR + "30", edgecolor=ALARM_COLOR, linewidth=0.8, zorder=3)
        self._marks(
            points, "too many trains", marker="X", markersize=8, color=ALARM_COLOR, markeredgecolor="white", zorder=5
        )

    def _deadlock(self, traces: list[Trace]) -> list[Trace]:
        """Marks the trains that lock each other, and returns their traces."""
        run = self._content.run
        if not run or not run.timetable.stuck:
            return []
        time, trains = (
            deadlock_time(run.timetable),
            [self._content.scenario.trains[t] for t in deadlocked(run.timetable)],
        )
        self._lines([[(time, -1), (time, 2)]], color=ALARM_COLOR, linewidth=0.9, zorder=3)
        stuck = [trace for trace in traces if trace.train in trains and trace.points[-1][0] >= time]
        self._marks(
            [trace.points[-1] for trace in stuck],
            "deadlock",
            marker="X",
            markersize=9,
            color=ALARM_COLOR,
            markeredgecolor="white",
            zorder=7,
        )
        return stuck
