"""How full the line is: each stretch's timetable, compressed in the manner of UIC leaflet 406."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from railsim.railway.roles import Role
from railsim.railway.scenario import Scenario
from railsim.results.run import Run

HOUR = 3600
PEAK_GUIDE, DAY_GUIDE = 0.75, 0.60  # the usual upper shares for mixed traffic
Window = tuple[int, int]


class Stretch(NamedTuple):
    """From one place where trains can pass each other, a junction or an end of the line, to the next."""

    stations: tuple[str, ...]  # on double track, in the direction of travel
    double: bool

    @property
    def between(self) -> tuple[str, str]:
        return self.stations[0], self.stations[-1]

    @property
    def name(self) -> str:
        return ("→" if self.double else "–").join(self.between)


class Holding(NamedTuple):
    """Times count from the train's entry. Others must keep out until `end` plus `headway`."""

    resource: int
    start: int
    end: int
    headway: int


class Transit(NamedTuple):
    """A vehicle's unbroken stay in a stretch, at its least times."""

    enters: int  # in the plan
    trains: tuple[str, ...]  # several if it turns round there
    holdings: tuple[Holding, ...]


class Usage(NamedTuple):
    """A stretch's use in a window."""

    window: Window
    transits: Sequence[Transit]
    entries: list[int]  # of each once they are pushed together, and last of the first one's second time

    @property
    def trains(self) -> int:
        return sum(len(transit.trains) for transit in self.transits)

    @property
    def occupied(self) -> int:
        return self.entries[-1] if self.entries else 0

    @property
    def share(self) -> float:
        return self.occupied / max(1, self.window[1] - self.window[0])

    def as_json(self) -> dict[str, Any]:
        return {"trains": self.trains, "occupied": self.occupied, "share": self.share}


class Load(NamedTuple):
    stretch: Stretch
    usage: Usage
    peak: Usage | None  # its busiest hour, unless a window was asked for
    waiting: int  # the seconds that trains waited for it, at any time


class Capacity(NamedTuple):
    run: Run
    scenario: Scenario
    window: Window
    loads: list[Load]  # along the line

    @property
    def bottleneck(self) -> Load | None:
        """None if no train enters any stretch in the window."""
        return max((load for load in self.loads if load.usage.trains), key=lambda load: load.usage.share, default=None)

    def as_json(self) -> dict[str, Any]:
        stretches = [
            {"between": list(stretch.between), **usage.as_json(), "double": stretch.double}
            | ({"peak": {"window": list(peak.window), **peak.as_json()}} if peak else {})
            for stretch, usage, peak, _ in self.loads
        ]
        worst = self.bottleneck
        return {
            "window": list(self.window),
            "stretches": stretches,
            "bottleneck": worst and list(worst.stretch.between),
        }


def capacity_of(run: Run, scenario: Scenario, window: Window | None = None) -> Capacity:
    """Without a window: from the first departure's minute to the last arrival's, and each stretch's busiest hour."""
    every = stretches(scenario)
    owner = {resource: stretch for stretch in every for resource in resources(scenario, stretch)}
    transits, waiting = defaultdict[Stretch, list[Transit]](list), Counter[Stretch | None]()
    for stretch, transit in _transits(run, scenario, owner):
        transits[stretch].append(transit)
    for op, since, resource, _ in run.timetable.waits:
        waiting[owner.get(resource)] += run.timetable.starts[op] - since
    first = min((own[0].enters for own in transits.values()), default=0)
    whole = first // 60 * 60, (max([first, *run.timetable.arrivals]) // 60 + 1) * 60
    loads = []
    for stretch in every:
        own = transits[stretch]
        hours = (_usage(own, (transit.enters, transit.enters + HOUR)) for transit in own)
        peak = (
            None if window else max(hours, key=lambda usage: usage.occupied, default=_usage([], (first, first + HOUR)))
        )
        loads.append(Load(stretch, _usage(own, window or whole), peak, waiting[stretch]))
    return Capacity(run, scenario, window or whole, loads)


def _usage(transits: list[Transit], window: Window) -> Usage:
    first, end = (bisect_left(transits, time, key=lambda transit: transit.enters) for time in window)
    inside = transits[first:end]
    return Usage(window, inside, compressed([*inside, *inside[:1]]))


def compressed(transits: Sequence[Transit]) -> list[int]:
    """Each one's entry, counted from the first: in order, and as early as the blocks and their headways allow."""
    clear, entries = dict[int, int](), list[int]()
    for transit in transits:
        entries.append(max([*entries[-1:], 0, *(clear.get(h.resource, 0) - h.start for h in transit.holdings)]))
        for resource, _, end, headway in transit.holdings:
            clear[resource] = max(clear.get(resource, 0), entries[-1] + end + headway)
    return entries


def stretches(scenario: Scenario) -> list[Stretch]:
    """In the order of the sections. A ring with no such place is one stretch."""
    around = defaultdict(list)
    for a, b in scenario.section:
        around[a].append(b)

    def inner(name: str) -> bool:
        tracks = {scenario.section[name, other].double for other in around[name]}
        return len(around[name]) == 2 and len(tracks) == 1 and not scenario.station[name].has_loop

    found, seen = [], set[frozenset[str]]()
    for section in (section for section in scenario.sections if frozenset(section.ends) not in seen):
        way = list(section.ends)
        for _ in range(2):  # onwards, and then backwards
            while inner(way[-1]) and way[-1] != way[0]:
                way += [name for name in around[way[-1]] if name != way[-2]]
            way.reverse()
        seen.update(map(frozenset, pairwise(way)))
        found += [Stretch(tuple(row), section.double) for row in (way, way[::-1])[: 1 + section.double]]
    return found


def resources(scenario: Scenario, stretch: Stretch) -> list[int]:
    """Along a stretch: its blocks, and on single track the one track of each station within it."""
    layout, found = scenario.layout, list[int]()
    for n, hop in enumerate(pairwise(stretch.stations)):
        found += layout.tracks.get(hop[0], ()) if n and not stretch.double else ()
        found += [block.resource for block in layout.blocks[hop]]
    return list(dict.fromkeys(found))


def _transits(run: Run, scenario: Scenario, owner: dict[int, Stretch]) -> list[tuple[Stretch, Transit]]:
    """In the plan's order of entry."""
    place = {op: at for at, op in enumerate(run.timetable.events)}
    paths = run.plan.paths(scenario.problem.network)
    stays = sorted(
        (stay for path in paths for stay in _stays(scenario, path, owner)), key=lambda stay: place[stay[1][0]]
    )
    return [(stretch, _at_least_times(run, scenario, ops, stretch, owner)) for stretch, ops in stays]


def _stays(scenario: Scenario, path: list[int], owner: dict[int, Stretch]) -> Iterator[tuple[Stretch, list[int]]]:
    """Each run of operations that hold something in one stretch."""
    uses, inside = scenario.problem.network.uses, dict[Stretch, list[int]]()
    for op in path:
        now = dict.fromkeys(owner[resource] for resource, _ in uses[op] if resource in owner)
        yield from ((stretch, inside.pop(stretch)) for stretch in list(inside) if stretch not in now)
        for stretch in now:
            inside.setdefault(stretch, []).append(op)


def _at_least_times(
    run: Run, scenario: Scenario, ops: list[int], stretch: Stretch, owner: dict[int, Stretch]
) -> Transit:
    """Planned stops count. Waiting does not, and nor does what an unplanned stop costs."""
    problem, duty, time = scenario.problem, scenario.layout.duty, 0
    holdings, latest = list[Holding](), dict[int, int]()  # by resource: the index of its last holding
    for op in ops:
        end = time + (0 if duty[op].role in (Role.BRAKE, Role.ACCELERATE) else int(problem.duration[op]))
        for resource, headway in (use for use in problem.network.uses[op] if owner.get(use[0]) == stretch):
            if resource in latest and holdings[latest[resource]].end == time:
                holdings[latest[resource]] = holdings[latest[resource]]._replace(end=end)
            else:
                latest[resource] = len(holdings)
                holdings.append(Holding(resource, time, end, headway))
        time = end
    trains = dict.fromkeys(scenario.trains[duty[op].train].id for op in ops)
    return Transit(run.timetable.starts[ops[0]], tuple(trains), tuple(holdings))
