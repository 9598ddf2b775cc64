"""A schematic of the network: main lines straight, branches below them."""

import math
import statistics
from collections.abc import Mapping
from itertools import accumulate, groupby, pairwise, product, starmap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from railsim.core.words import counted
from railsim.railway.line import Section
from railsim.railway.scenario import Scenario
from railsim.report.corridors import covering_paths
from railsim.report.pictures import canvas
from railsim.report.pictures.names import short_names
from railsim.report.station_tracks import DrawnTrack, drawn_tracks, shows_platforms
from railsim.report.traces import ALARM_COLOR

Place = tuple[float, float]  # across, and down
MOST_TRACKS = 6  # drawn at one station
_HALF, _LONGEST_HALF, _RAMP = 0.2, 0.36, 0.08  # of a track, in the least distance between two stations
_WIDEST = 4  # of a section, likewise
_PLATFORM: dict[str, Any] = {"color": "#f0b840", "linewidth": 4.2, "solid_capstyle": "butt"}


def schematic(scenario: Scenario, ax: Axes | None = None) -> Figure:
    """The network's stations and sections, with their tracks."""
    places, halves = station_places(scenario), _halves(scenario)
    xs, rows = [x for x, _ in places.values()], max(row for _, row in places.values())
    short = short_names(places)
    names = canvas.name_margin(short.values())
    if ax is None:
        width, height = (
            min(200.0, max(6.0, 0.62 * (max(xs) - min(xs) + 2) + 0.7 * names)),
            (rows + 1) * (0.8 + 0.7 * names),
        )
        ax = canvas.panel(canvas.picture(width + 0.4, min(height, 100) + 0.6), 0.2, 0.5, width, min(height, 100))
    below = 0.5 / (0.8 + 0.7 * names)
    ax.set(xlim=(min(xs) - 0.7, max(xs) + 0.7 + names), ylim=(rows + below, below - 1))
    ax.set_axis_off()
    canvas.heading(ax, scenario.name)
    for section in scenario.sections:
        line = section_line(places, section, 0.8 * below)
        ax.plot(*line, color=canvas.INK, linewidth=4.6 if section.double else 1.4, solid_capstyle="butt", zorder=1)
        if section.double:
            ax.plot(*line, color="white", linewidth=1.8, zorder=2)
        for share in section.signals(section.ends) if len(line[0]) == 2 else ():
            (xa, ya), (xb, yb) = (places[name] for name in section.ends)
            along = 0.3 + 0.4 * float(share)  # between the two stations' loops
            ax.plot(xa + along * (xb - xa), ya + along * (yb - ya), "|", color=ALARM_COLOR, markersize=8, zorder=4)
    _legend(ax, scenario)
    forks = {a: places[b][0] < places[a][0] for a, b in scenario.section if places[b][1] > places[a][1]}  # to the left
    with_platforms = shows_platforms(scenario.stations)
    for station in scenario.stations:
        (x, y), count = places[station.name], len(station.tracks or ())
        if count <= 1:
            marker, size = ("o", 5) if count or station.halt else ("s", 9)
            ax.plot(
                x,
                y,
                marker,
                color=canvas.INK,
                markerfacecolor=canvas.INK if count else "white",
                markersize=size,
                zorder=4,
            )
        neighbours = [there for here, there in scenario.section if here == station.name]
        left = [name for name in neighbours if places[name][0] < x]
        right = [name for name in neighbours if name not in left]
        tracks = drawn_tracks(station, left, right, with_platforms)
        for track, half in zip(tracks, halves[station.name], strict=True):
            if count > 1 and track.rank <= MOST_TRACKS:
                draw_track(ax, track, (x, y), half, 0.14 * below)
        notes = [counted(count, "track/tracks") if count else "halt" if station.halt else "unlimited"]
        notes += [f"{longest:.0f} m"] if count > 1 and (longest := max(station.tracks or ())) < math.inf else []
        if station.platforms is not None:
            notes.append(counted(len(station.platforms), "platform/platforms") if station.platforms else "no platform")
        if bays := sum(not (track.left and track.right) for track in tracks) if left and right else 0:
            notes.append(counted(bays, "bay/bays"))
        notes += ["reversal"] if any(starmap(station.turns_back, product(left, right))) else []
        notes += [scenario.notation.position(station.km)] if station.km is not None else []
        name = ax.text(x - 0.05, y - 0.55 * below, short[station.name], size=8, parse_math=False)
        name.set(rotation=40, rotation_mode="anchor", weight="bold" if station.has_loop else "normal")
        beside, align = x, "center"
        if station.name in forks:
            beside, align = (x + 0.1, "left") if forks[station.name] else (x - 0.1, "right")
        ax.text(beside, y + 0.45 * below, "\n".join(notes), size=6, color=canvas.FAINT, ha=align, va="top")
    return canvas.figure_of(ax)


def section_line(places: Mapping[str, Place], section: Section, drop: float) -> tuple[list[float], list[float]]:
    """Return the x and the y of its corners. One that closes a ring goes round the stations between, `drop` lower."""
    (x0, y0), (x1, y1) = sorted((places[name] for name in section.ends), key=lambda place: place[1])
    if y0 == y1 and any(y == y0 and min(x0, x1) < x < max(x0, x1) for x, y in places.values()):
        return [x0, x0, x1, x1], [y0, y0 + drop, y0 + drop, y1]
    return [x0, x1], [y0, y1]


def draw_track(
    ax: Axes,
    track: DrawnTrack,
    station: Place,
    half: float,
    spacing: float,
    color: str = canvas.INK,
    width: float = 1.1,
) -> None:
    """It has a ramp to the line at each end that joins it, and a buffer stop at any other."""
    x, y = station
    side = y - (-1) ** track.rank * (track.rank // 2) * spacing
    points = [(x - half, side), (x + half, side)]
    for is_joined, direction in ((track.left, -1), (track.right, 1)):
        if is_joined:
            points.append((x + direction * (half + _RAMP), y))
        else:
            ax.plot(x + direction * half, side, "|", color=color, markersize=5, markeredgewidth=1.6, zorder=4)
    ax.plot(*zip(*sorted(points), strict=True), color=color, linewidth=width, zorder=3)
    if track.platform:
        ax.plot([x - 0.7 * half, x + 0.7 * half], [side, side], zorder=2.5, **_PLATFORM)


def _halves(scenario: Scenario) -> dict[str, list[float]]:
    """By station and track: half its length as it is drawn. All that are known are to one scale."""
    known = [length for station in scenario.stations for length in station.tracks or () if length < math.inf]
    scale = _LONGEST_HALF / max([1.0, *known])
    return {s.name: [scale * each if each < math.inf else _HALF for each in s.tracks or ()] for s in scenario.stations}


def _steps(scenario: Scenario, path: list[str]) -> list[float]:
    """How far each station is drawn from the first. Sections are to scale, as far as that leaves room for names."""
    kms = [scenario.section[hop].km for hop in pairwise(path)]
    usual = statistics.median(km or 0 for km in kms) if kms and None not in kms else 0
    return [0.0, *accumulate(min(_WIDEST, max(1.0, 1.4 * (km or 0) / usual)) if usual else 1.0 for km in kms)]


def _legend(ax: Axes, scenario: Scenario) -> None:
    """The stations' marks need none, since each has its words."""
    marks = {}
    if any(len(section.blocks) > 1 for section in scenario.sections):
        marks["block signal"] = Line2D([], [], linestyle="", marker="|", color=ALARM_COLOR, markersize=8)
    if shows_platforms(scenario.stations):
        marks["track with a platform"] = Line2D([], [], **_PLATFORM)
    if marks:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderpad": 0, "ncols": len(marks)}
        canvas.legend(ax, list(marks.values()), list(marks), **place)


def station_places(scenario: Scenario) -> dict[str, tuple[float, int]]:
    """Each stretch of stations not yet placed gets a new row, starting beside the station that it hangs on."""
    places: dict[str, tuple[float, int]] = {}
    paths, row = covering_paths(scenario, unused_too=True), 0
    while paths:
        path = paths.pop(next((n for n, path in enumerate(paths) if not places.keys().isdisjoint(path)), 0))
        path = path[:-1] if path[0] == path[-1] and path[0] not in places else path
        for stretch in [list(names) for placed, names in groupby(path, key=places.__contains__) if not placed]:
            first, last = path.index(stretch[0]), path.index(stretch[-1])
            start, along = places[path[first - 1]][0] + 1 if first else 0.0, _steps(scenario, stretch)
            step = 1
            if last + 1 < len(path) and not first:
                start = places[path[last + 1]][0] - along[-1] - 1
            elif first and _branches_left(scenario, places, path[: first + 1]):
                start, step = start - 2, -1
            places |= {name: (start + step * x, row) for x, name in zip(along, stretch, strict=True)}
            row += 1
    alone = [name for name in scenario.station if name not in places]
    return places | {name: (2.0 * n, row) for n, name in enumerate(alone)}


def _branches_left(scenario: Scenario, places: dict[str, tuple[float, int]], way: list[str]) -> bool:
    """The last station of a way hangs on the one before it: on the side that `sides` tell, or else straight on."""
    *behind, junction, branch = way
    x = places[junction][0]
    station = scenario.station[junction]
    if placed := [name for side in station.sides for name in side if name in places]:
        return (places[placed[0]][0] < x) == station.turns_back(placed[0], branch)
    return bool(behind) and places[behind[-1]][0] > x
