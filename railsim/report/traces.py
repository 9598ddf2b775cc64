"""Trains as lines in a corridor's plane of time and position. The pictures and the page both draw these."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from railsim.railway.layout import Tenure
from railsim.railway.line import Section, Station
from railsim.railway.railway import Connection
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.report.corridors import Corridor, block_ends
from railsim.results.calls import Call
from railsim.results.meets import Easing, Hold, Standstill, easings, holds
from railsim.results.run import Run
from railsim.results.verdict import deadlock_time

Point = tuple[float, float]
Box = tuple[int, int, float, float]  # two times and two positions

# Okabe and Ito's colours, which colour-blind readers can tell apart. The dashes do the same in greyscale.
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#222222", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ((), (7, 1.6), (7, 1.5, 1.5, 1.5), (3, 1.4), (12, 2), (7, 1.5, 1.5, 1.5, 1.5, 1.5))
WAIT_COLOR, SLOW_COLOR, LINK_COLOR, ALARM_COLOR = "#f0c000", "#b9a0e8", "#555555", "#c00020"
KEPT_COLOR = "#00795a"


class Style(NamedTuple):
    """How the trains of one class are drawn."""

    label: str
    color: str
    dashes: tuple[float, ...] = ()


class Slow(NamedTuple):
    """A block through which a train runs slower than it could."""

    ends: tuple[Point, Point]
    lost: int  # seconds
    cause: Hold | None  # None for its own time at a timing point
    call: int  # the number of the one that it is on its way to


class Layover(NamedTuple):
    """A vehicle's time between two trains."""

    arrive: int
    depart: int
    position: float
    side: int  # −1 or 1: away from where the train came from
    lane: int  # vehicles on different tracks keep apart
    next: str
    siding: bool  # it holds no running track
    formed: int  # when all the units of the next train have come


class Trace(NamedTuple):
    """One unbroken stay of a train in the corridor."""

    train: Train
    style: Style
    calls: dict[int, float]  # the numbers of its calls, and their positions
    points: list[Point]
    planned: list[Point]
    waits: list[tuple[Hold, float]]  # each with its position
    slow: list[Slow]
    stops: list[Point]  # those that were not planned, and cost time
    links: list[Layover]  # to each train that takes units of it on, in the order in which those leave
    other_track: Sequence[list[Point]] = ()  # its runs on the other direction's track
    standstills: Sequence[tuple[Standstill, float]] = ()  # each with its position

    @property
    def strays(self) -> bool:
        """Is the train anywhere off its planned line?"""
        return len(self.planned) > 1 and not set(self.planned) <= set(self.points)


def station_note(scenario: Scenario, station: Station) -> str:
    """What stands beside a station's name: `km 12 · 2 tracks`."""
    place = "" if station.km is None else scenario.notation.position(station.km)
    tracks = f"{len(station.tracks)} tracks" if station.tracks and len(station.tracks) > 1 else ""
    if tracks and (longest := max(station.tracks or ())) < math.inf:
        tracks += f", {longest:.0f} m"
    return " · ".join(filter(None, (place, "halt" if station.halt else tracks)))


def class_styles(scenario: Scenario) -> dict[str, Style]:
    """By class. A colour that the scenario gives is kept."""
    names = list(dict.fromkeys(train.category for train in scenario.trains))
    colors = {train.category: train.color for train in reversed(scenario.trains) if train.category}
    return {
        name: Style(name or "trains", colors.get(name) or _COLORS[n % len(_COLORS)], _DASHES[n % len(_DASHES)])
        for n, name in enumerate(names)
    }


def traces(scenario: Scenario, run: Run | None, corridor: Corridor, only: str | None = None) -> list[Trace]:
    """Of all trains, or `only` one. Without a run, each runs as if alone. A stuck run ends at its deadlock."""
    tracer = Tracer(scenario, run, corridor)
    trains = scenario.trains if only is None else [scenario.train[only]]
    return [trace for train in trains for trace in tracer.traces(train) if trace.points]


def earlier_lines(run: Run, corridor: Corridor) -> Iterator[list[Point]]:
    """The paths in the run that this one was planned on from, of the trains that no longer take them."""
    assert isinstance(run.subject, Scenario)
    hops = corridor.hops
    for train, calls in run.before.calls.items() if run.before else ():
        now = run.calls.get(train, ())
        if calls != now and [call[:3] for call in calls] != [call[:3] for call in now]:
            for inside, own in groupby(pairwise(calls), key=lambda pair: (pair[0].station, pair[1].station) in hops):
                if inside:
                    yield [point for a, b in own for point in _passage(run.subject, a, b, hops[a.station, b.station])]


def cancelled_lines(
    scenario: Scenario, cancelled: Iterable[Sequence[Call]], corridor: Corridor
) -> Iterator[list[Point]]:
    """Yield a line for each section of what is cancelled, as that was to run."""
    hops = corridor.hops
    for calls in cancelled:
        for a, b in pairwise(calls):
            if (a.station, b.station) in hops:
                yield _passage(scenario, a, b, hops[a.station, b.station])


def _passage(scenario: Scenario, start: Call, end: Call, positions: tuple[float, float]) -> list[Point]:
    """From a departure to an arrival, past the signals if the section still has as many."""
    ends = block_ends(scenario, (start.station, end.station), *positions)
    signals = zip(start.signals, ends[1:-1], strict=True) if len(start.signals) + 2 == len(ends) else ()
    return [(start.goes, ends[0]), *((time, y) for time, y in signals if time is not None), (end.comes, ends[-1])]


def connection_lines(scenario: Scenario, run: Run | None, corridor: Corridor) -> Iterator[tuple[Connection, Box, bool]]:
    """Each from the feeder's arrival to the departure, with whether it is kept."""
    position = corridor.position
    for connection in (each for each in scenario.connections if each.at in position):
        (arrival, departure), y = scenario.calls_of(connection), position[connection.at]
        feeder, train = (run.calls[name] if run else _alone(scenario.train[name]) for name in connection[:2])
        if (comes := feeder[arrival].arrive) is not None and (goes := train[departure].depart) is not None:
            yield connection, (comes, goes, y, y), goes >= comes + connection.change


def work_boxes(scenario: Scenario, corridor: Corridor) -> Iterator[tuple[str, Section, Box, str]]:
    """What is closed or slow on the sections: its kind, `closed`, `half` or `slow`; where; and in words."""
    hops = corridor.hops
    for section, start, end in scenario.closures:
        if section.ends in hops:
            yield "closed", section, (start, end, *hops[section.ends]), f"{section.name} is closed"
    for section, track, start, end in scenario.closed_lines:
        if section.ends in hops:
            yield "half", section, (start, end, *hops[section.ends]), f"track {track} of {section.name} is closed"
    for section, speed, part, _, start, end in scenario.slow_orders:
        if section.ends in hops:
            a, b = hops[section.ends]
            yield (
                "slow",
                section,
                (start, end, a + part[0] * (b - a), a + part[1] * (b - a)),
                f"{scenario.notation.speed(speed)} in {section.name}",
            )


def band(trace: Trace, times: Any) -> list[Point]:
    """The outline of where a train is in most runs of a stress test. `times` is its entry in `Outcome.bands`."""
    early, late = (line_through(trace, side) for side in times)
    return early + late[::-1]


def line_through(trace: Trace, times: Any) -> list[Point]:
    """Return a train's line with other times: an arrival and a departure for each call, of which some may be NaN."""
    return [(time, y) for n, y in trace.calls.items() for time in times[n] if not math.isnan(time)]


def lines_through(own: Iterable[Trace], times: Mapping[str, Any]) -> list[list[Point]]:
    """Return such a line for each train that has times."""
    lines = (line_through(trace, times[trace.train.id]) for trace in own if trace.train.id in times)
    return [line for line in lines if len(line) > 1]


def block_boxes(scenario: Scenario, tenures: Sequence[Tenure], corridor: Corridor) -> tuple[list[Box], list[Box]]:
    """When blocks are held, and when their headways run."""
    hops, extents = corridor.hops, defaultdict(list)  # a block through a halt has several
    for hop in hops if tenures else ():
        ends = pairwise(block_ends(scenario, hop, *hops[hop]))
        for block, extent in zip(scenario.layout.blocks[hop], ends, strict=True):
            if scenario.section[hop].double or hop == scenario.section[hop].ends:
                extents[block.resource].append(extent)
    here = [(each, extent) for each in tenures for extent in extents[each.resource]]
    held = [(each.start, each.end, *extent) for each, extent in here]
    return held, [(each.end, each.end + each.headway, *extent) for each, extent in here if each.headway]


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


def _short_of(ends: Sequence[float], block: int) -> float:
    """Where a train is drawn that stands at the end of a block: a little short of the signal or the station."""
    return ends[block + 1] - max(-0.015, min(0.015, 0.3 * (ends[block + 1] - ends[block])))


class Tracer:
    """A train whose stops are free waits at a signal. One whose stops cost time is drawn running slower."""

    def __init__(self, scenario: Scenario, run: Run | None, corridor: Corridor) -> None:
        self._scenario = scenario
        self._corridor = corridor
        self._hops = corridor.hops
        self._styles = class_styles(scenario)
        self._calls = run.calls if run else {train.id: _alone(train) for train in scenario.trains}
        self._end = deadlock_time(run.timetable) if run and run.timetable.stuck else None
        self._standing_by = {following for _, following in scenario.formations.turns_on_track}
        self._holds: dict[str, list[Hold]] = defaultdict(list)
        self._easings: dict[str, list[Easing]] = defaultdict(list)
        self._standstills = {(each.train, each.call): each for each in run.standstills} if run else {}
        for hold in holds(run, scenario) if run else ():
            self._holds[hold.train].append(hold)
        for easing in easings(run, scenario) if run else ():
            self._easings[easing.train].append(easing)

    def traces(self, train: Train) -> list[Trace]:
        """Return one for each stay in the corridor. It has no points if a deadlock keeps the train from there."""
        found = []
        for calls in _stays(train, self._hops):
            style = self._styles[train.category]
            if len(self._styles) == 1:  # colour is then free to show the direction
                style = _by_direction(self._corridor, list(calls.values()))
            found.append(self._trace(train, style._replace(color=train.color or style.color), calls))
        return found

    def inputs(self, train: Train) -> tuple[object, ...]:
        """Return all that a train's traces are made from."""
        calls = self._calls[train.id]
        last = len(train.run)
        layovers = list(self._links(train, {last - 1: 0, last: 1}))  # at any positions
        line = self._scenario.sections, self._corridor, self._styles
        hindrances = self._holds[train.id], self._easings[train.id], self._standstills, self._end
        return train, calls, list(map(vars, calls)), layovers, train.id in self._standing_by, line, hindrances

    def _trace(self, train: Train, style: Style, calls: dict[int, float]) -> Trace:
        """`calls` has the positions of some calls in a row."""
        ends = {n + 1: block_ends(self._scenario, train.hops[n], calls[n], calls[n + 1]) for n in list(calls)[:-1]}
        own = [hold for hold in self._holds[train.id] if hold.call in (ends if hold.at_signal else calls)]
        standing = [hold for hold in own if not (hold.at_signal and train.pays_to_stop)]
        waits = [(h, calls[h.call] if h.block is None else _short_of(ends[h.call], h.block)) for h in standing]
        points = self._points(train, calls, ends, {(h.call, h.block): (h, y) for h, y in waits})
        times = self._calls[train.id]
        stops = [(times[n].comes, y) for n, y in calls.items() if times[n].stopped and not train.stands[n]]
        return Trace(
            train,
            style,
            calls,
            points if self._end is None else clipped(points, 0, self._end),
            _planned(train, calls),
            [(hold, y) for hold, y in waits if self._happened(hold.until)],
            [slow for n in ends for slow in self._slow(train, n, ends[n], own) if self._happened(slow.ends[1][0])],
            [stop for stop in stops if train.pays_to_stop and self._happened(stop[0])],
            [*self._links(train, calls)],
            [
                [p for p in points if times[n - 1].goes <= p[0] <= times[n].comes]
                for n in ends
                if self._is_other(train, n - 1)
            ],
            [stand for n in ends for stand in self._standing(train, n, ends[n]).values()],
        )

    def _standing(self, train: Train, call: int, ends: list[float]) -> dict[int, tuple[Standstill, float]]:
        """By block: how a disruption holds the train on its way to a call, and at which position."""
        if not (standstill := self._standstills.get((train.id, call))):
            return {}
        entries = self._entries(train, call, ends)
        block = max(n for n, (time, _) in entries.items() if time <= standstill.since and n + 1 < len(ends))
        _, start = entries[block]
        reached = start + standstill.share * (ends[block + 1] - start)
        return {block: (standstill, min(reached, _short_of(ends, block), key=lambda y: abs(y - ends[block])))}

    def _is_other(self, train: Train, call: int) -> bool:
        line, hop = self._calls[train.id][call].line, train.hops[call]
        return line is not None and line != self._scenario.section[hop].own_track(hop)

    def _happened(self, time: float) -> bool:
        return self._end is None or time <= self._end

    def _entries(self, train: Train, call: int, ends: list[float]) -> dict[int, Point]:
        """By index: when and where the train entered each block on its way to a call, and last that call itself."""
        before, after = self._calls[train.id][call - 1 : call + 1]
        times = [before.depart, *(before.signals or [None] * (len(ends) - 2)), after.arrive]
        entries: dict[int, Point] = {n: (time, ends[n]) for n, time in enumerate(times) if time is not None}
        if call == 1 and train.start and train.start.done and 0 in entries:  # it starts part of the way along
            y = ends[0] + (ends[-1] - ends[0]) * train.start.done / (train.start.done + train.run[0])
            block = sum(abs(signal - ends[0]) <= abs(y - ends[0]) for signal in ends[1:-1])
            entries = {min([block, *(n - 1 for n in entries if n)]): (entries.pop(0)[0], y)} | entries
        return entries

    def _points(
        self, train: Train, calls: dict[int, float], ends: dict[int, list[float]], waits: dict[Any, tuple[Hold, float]]
    ) -> list[Point]:
        points: list[Point] = []
        for n, y in calls.items():
            _, arrive, depart, _ = self._calls[train.id][n]
            if n in ends:
                standing = self._standing(train, n, ends[n])
                for block, entry in self._entries(train, n, ends[n]).items():
                    points += [entry] if block + 1 < len(ends[n]) else []
                    if block in standing:
                        standstill, place = standing[block]
                        points += [(standstill.since, place), (standstill.until, place)]
                    if (n, block) in waits:
                        hold, place = waits[n, block]
                        points += [(hold.since, place), (hold.until, place)]
                if arrive is None:
                    stuck = points[-1][0] + train.least[n - 1] / (len(ends[n]) - 1), _short_of(ends[n], block)
                    return [*points, stuck, (max(stuck[0], self._end or 0), stuck[1])]
            if arrive is None:
                break
            if depart is None:
                return [*points, (arrive, y), (max(arrive, self._end or 0), y)]
            if n or (train.stands[0] and train.id not in self._standing_by):  # else that time belongs to a link
                points.append((arrive, y))
            points += [] if n + 1 in ends else [(depart, y)]
        return points

    def _slow(self, train: Train, call: int, ends: list[float], waits: list[Hold]) -> Iterator[Slow]:
        for _, _, block, lost in (each for each in self._easings[train.id] if each.call == call):
            entries = self._entries(train, call, ends)
            cause = next((hold for hold in reversed(waits) if (hold.call, hold.block) == (call, block)), None)
            if stand := self._standing(train, call, ends).get(block):  # it runs slower only after that
                standstill, place = stand
                entries[block] = standstill.until, place
            if block in entries and block + 1 in entries:
                yield Slow((entries[block], entries[block + 1]), lost, cause, call)

    def _links(self, train: Train, calls: dict[int, float]) -> Iterator[Layover]:
        last = len(train.run)
        arrive, track = self._calls[train.id][last].arrive, self._calls[train.id][last].track
        if last not in calls or arrive is None or not self._happened(arrive):
            return
        formations = self._scenario.formations
        side = 1 if calls[last] > calls[last - 1] else -1
        for following in formations.after.get(train.id, ()):
            depart = self._or_the_end(self._calls[following][0].depart)
            formed = max(self._or_the_end(self._calls[name][-1].arrive) for name in formations.before[following])
            siding = (train.id, following) not in formations.turns_on_track
            yield Layover(arrive, depart, calls[last], side, ((track or 1) - 1) % 3, following, siding, formed)

    def _or_the_end(self, time: int | None) -> int:
        """Return the time, or that of the deadlock if it never came."""
        return (self._end or 0) if time is None or not self._happened(time) else time


def _alone(train: Train) -> list[Call]:
    return [Call(station, *times, None) for station, times in zip(train.route, train.alone, strict=True)]


def _planned(train: Train, calls: dict[int, float]) -> list[Point]:
    """The written times, from the last place where they go backwards, as a late train's may."""
    planned: list[Point] = [(time, y) for n, y in calls.items() for time in train.written[n] if time is not None]
    return planned[max((n + 1 for n, (a, b) in enumerate(pairwise(planned)) if b[0] < a[0]), default=0) :]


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
