"""How full the line is: each stretch's timetable, compressed in the manner of UIC leaflet 406."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from heapq import nlargest
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from railsim.railway.scenario import Scenario
from railsim.results.calls import Simulated
from railsim.results.cycle_time import Arc, shortest_cycle
from railsim.results.frames import Frames, Tabular
from railsim.results.passing_places import restricted_loops, standing_aside
from railsim.results.transits import Holding, Stretch, Transit, resources, stretches, transits

HOUR = 3600
PEAK_GUIDE, DAY_GUIDE = 0.75, 0.60  # the usual upper shares for mixed traffic
_BUSY_HOURS = 12  # of a stretch that are compressed alone, to find the busiest
_ENTERS = attrgetter("enters")
Window = tuple[int, int]


class Usage(NamedTuple):
    """A stretch's use in a window. `occupied` is the shortest period in which its transits could repeat."""

    window: Window
    transits: Sequence[Transit]
    entries: list[int]  # of each once they are pushed together, and last of the first one's second time
    closed: int = 0  # the seconds of the window for which some part of the stretch is closed

    @property
    def trains(self) -> int:
        """How many enter the stretch in the window."""
        return len({(transit.stay, train) for transit in self.transits for train in transit.trains})

    @property
    def occupied(self) -> int:
        """The seconds that they take when pushed together."""
        return self.entries[-1] - self.entries[0] if self.entries else 0

    @property
    def share(self) -> float:
        """Of the window. It may be above 1."""
        return self.occupied / max(1, self.window[1] - self.window[0])

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"trains": self.trains, "occupied": self.occupied, "share": self.share}


class Load(NamedTuple):
    """How heavily one stretch is used."""

    stretch: Stretch
    usage: Usage
    peak: Usage | None  # its busiest hour, unless a window was asked for
    waiting: int  # the seconds that trains waited for it, at any time


class _Capacity(NamedTuple):
    run: Simulated
    scenario: Scenario
    window: Window
    loads: list[Load]  # along the line


class Capacity(Tabular, _Capacity):
    """The answer of `capacity`: each stretch's use in a window."""

    __slots__ = ()

    @property
    def bottleneck(self) -> Load | None:
        """None if no train enters any stretch in the window."""
        return max((load for load in self.loads if load.usage.trains), key=lambda load: load.usage.share, default=None)

    def _facts(self) -> dict[str, Any]:
        return {"bottleneck": worst.stretch.name, "share": worst.usage.share} if (worst := self.bottleneck) else {}

    def _frames(self) -> Frames:
        rows = [
            (at.name, at.double, use.trains, use.occupied, use.share, peak and peak.share)
            for at, use, peak, _ in self.loads
        ]
        return {"stretches": lambda: (("stretch", "double", "trains", "occupied", "share", "peak_share"), rows)}

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        stretches = [
            {"between": list(stretch.between), **usage.as_json(), "closed": usage.closed, "double": stretch.double}
            | ({"peak": {"window": list(peak.window), **peak.as_json()}} if peak else {})
            for stretch, usage, peak, _ in self.loads
        ]
        worst = self.bottleneck
        return {
            "kind": "capacity",
            "window": list(self.window),
            "stretches": stretches,
            "bottleneck": worst and list(worst.stretch.between),
        }


def capacity_of(run: Simulated, scenario: Scenario, window: Window | None = None) -> Capacity:
    """Without a window: from the first departure's minute to the last arrival's, and each stretch's busiest hour."""
    restricted = restricted_loops(scenario)
    every = stretches(scenario, restricted)
    owner = {resource: stretch for stretch in every for resource in resources(scenario, stretch)}
    every_transit = transits(run, scenario, owner, standing_aside(run, scenario, restricted))
    waiting = Counter[Stretch | None]()
    for op, since, resource, _ in run.timetable.waits:
        waiting[owner.get(resource)] += run.timetable.starts[op] - since
    first = min((own[0].enters for own in every_transit.values()), default=0)
    whole = first // 60 * 60, (max([first, *run.timetable.arrivals]) // 60 + 1) * 60
    loads = []
    for stretch in every:
        own = every_transit[stretch]
        usage = _usage(own, window or whole)._replace(closed=_closed(scenario, stretch, window or whole))
        loads.append(Load(stretch, usage, None if window else _busiest_hour(own, usage), waiting[stretch]))
    return Capacity(run, scenario, window or whole, loads)


def _closed(scenario: Scenario, stretch: Stretch, window: Window) -> int:
    """Return the seconds of a window in which no train can run through a stretch. Closures at one time count once."""
    hops = set(pairwise(stretch.stations))
    single = {name for name in stretch.stations[1:-1] if not scenario.station[name].has_loop}
    closures = [(start, end) for hop, start, end in scenario.closed_ways if hop in hops]
    closures += [(work.start, work.end) for work in scenario.closed_tracks if work.station in single]
    seconds = 0
    counted_until = window[0]
    for start, end in sorted(closures):
        seconds += max(0, min(end, window[1]) - max(start, counted_until))
        counted_until = max(counted_until, end)
    return seconds


def _entering(every: Sequence[Transit], window: Window) -> slice:
    return slice(bisect_left(every, window[0], key=_ENTERS), bisect_left(every, window[1], key=_ENTERS))


def _busiest_hour(every: Sequence[Transit], whole: Usage) -> Usage:
    """Of the hours that begin with an entry. Those that take longest within the whole are compressed alone."""

    times = [transit.enters for transit in every]

    def length(hour: Window) -> int:
        return whole.entries[bisect_left(times, hour[1])] - whole.entries[bisect_left(times, hour[0])]

    hours = nlargest(_BUSY_HOURS, ((time, time + HOUR) for time in times), key=length)
    nothing = _usage([], (whole.window[0], whole.window[0] + HOUR))
    return max((_usage(every, hour) for hour in sorted(hours)), key=lambda usage: usage.occupied, default=nothing)


def _usage(every: Sequence[Transit], window: Window) -> Usage:
    """Trains at their least times, each block in the plan's order, and then all of them again.

    That can take longer than the window though the timetable repeats with it: a train may need its wait, or share a
    block with the next window's trains. Then the plan's own times, and its own overlap of windows, count too.
    """
    inside, length = every[_entering(every, window)], window[1] - window[0]
    usual = _pushed_together(inside, window, folded=False)
    if usual and usual.occupied <= length:
        return usual
    as_run = [transit._replace(holdings=transit.as_run) for transit in inside]
    others = (_pushed_together(*each) for each in ((inside, window, True), (as_run, window, True), (as_run, window)))
    return min(filter(None, (usual, *others)), key=lambda usage: usage.occupied)


def _pushed_together(inside: Sequence[Transit], window: Window, folded: bool = False) -> Usage | None:
    """None if they cannot keep their orders at these times. At the plan's own, and not `folded`, they can."""
    if not inside:
        return Usage(window, inside, [])
    arcs = sorted(_arcs(inside, window[1] - window[0] if folded else None), key=attrgetter("periods", "first"))
    cycle = shortest_cycle(len(inside), arcs)
    return cycle and Usage(window, inside, [*cycle.starts, cycle.starts[0] + cycle.period])


# A holding with its place in the order, the number of periods after the first that it is taken in, and its transit.
_Use = tuple[tuple[int, ...], int, int, Holding]


def _arcs(inside: Sequence[Transit], period: int | None) -> Iterator[Arc]:
    """From each holding to the next of its resource, and from the last to the first.

    With a `period`, the order is that of a timetable that repeats so.
    """
    by_resource: dict[int, list[_Use]] = defaultdict(list)
    for n, transit in enumerate(inside):
        if not period:
            for holding in transit.holdings:
                by_resource[holding.resource].append(((holding.turn,), 0, n, holding))
            continue
        for holding, run in zip(transit.holdings, transit.as_run, strict=True):
            lap, time = divmod(transit.enters - inside[0].enters + run.start, period)
            by_resource[holding.resource].append(((time, run.end - run.start, holding.turn), lap, n, holding))
    for uses in map(sorted, by_resource.values()):
        order, lap, n, holding = uses[0]
        uses.append((order, lap - 1, n, holding))
        for (_, lap, first, before), (_, next_lap, second, after) in pairwise(uses):
            yield Arc(first, second, before.end + before.headway - after.start, lap - next_lap)
