"""What a planner reads off a timetable: the meets and the waits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from railsim.core.timetable import CLOSED
from railsim.railway.layout import Tenure
from railsim.railway.places import Kind
from railsim.railway.roles import Role
from railsim.railway.scenario import Scenario
from railsim.results.calls import Simulated


class Meet(NamedTuple):
    """Two trains pass each other at a station on single track. In an overtake, `second` overtakes `first`."""

    time: int
    station: str
    first: str  # the train that came first
    second: str
    overtake: bool
    waited: int  # how long the first one was held there


class Hold(NamedTuple):
    """A train is kept waiting at call number `call`, or on its way there."""

    train: str
    call: int
    block: int | None  # on its way: the block that it waits in, counted from 0
    since: int
    until: int
    place: str  # what it waits for
    cause: str | None  # the other train; None for a closure
    for_connection: bool = False  # the other train is its feeder
    awaited: str = ""  # a portion, or what works a duty, if it waits for the other train to bring that

    @property
    def at_signal(self) -> bool:
        """Does it wait on its way, and not in the station?"""
        return self.block is not None


class Standstill(NamedTuple):
    """A disruption keeps a train standing inside a block, on its way to call number `call`."""

    train: str
    call: int
    since: int
    until: int
    share: float  # of the block, which lies behind it


class Easing(NamedTuple):
    """A train for which stops cost time takes longer through a block, on its way to call number `call`."""

    train: str
    call: int
    block: int
    lost: int  # seconds


def holds(run: Simulated, scenario: Scenario) -> list[Hold]:
    """Every wait for another train or for a closure."""
    layout, trains, found = scenario.layout, scenario.trains, []
    for op, since, resource, other in run.timetable.waits:
        duty, cause = layout.duty[op], None if other == CLOSED else trains[other].id
        call, block = duty.call, None
        if duty.role is Role.BLOCK and op not in layout.visit(op).entries:
            call, block = call + 1, duty.block - 1
        elif call and duty.role in (Role.BRAKE, Role.ENTER, Role.STAND, Role.PASS):
            block = len(layout.blocks[trains[duty.train].hops[call - 1]]) - 1
        kind, where, name = layout.place[resource]
        times = since, run.timetable.starts[op]
        reasons = kind is Kind.CONNECTION, name if kind is Kind.HANDOVER else ""
        found.append(Hold(trains[duty.train].id, call, block, *times, where.name, cause, *reasons))
    return found


def easings(run: Simulated, scenario: Scenario) -> Iterator[Easing]:
    """Slow running: for another train, for a closure, or for the train's own time at a timing point."""
    starts, duration = run.timetable.starts, run.timetable.problem.duration
    for train, visits in zip(scenario.trains, scenario.layout.visits, strict=True):
        for call, (here, there) in enumerate(pairwise(visits), 1) if train.pays_to_stop else ():
            braking = sum(int(duration[op]) for op in there.stopping if starts[op] >= 0 and op not in there.arrivals)
            blocks = here.blocks_with(lambda op: starts[op] >= 0)
            ends = [*(starts[op] for op in blocks[1:]), max(starts[op] for op in there.arrivals) - braking]
            for op, end in zip(blocks, ends, strict=True):
                if starts[op] >= 0 and (lost := end - starts[op] - int(duration[op])) > 0:
                    yield Easing(train.id, call, scenario.layout.duty[op].block, lost)


def meets(run: Simulated, scenario: Scenario) -> list[Meet]:
    """Trains that are in a station together and cross or overtake there. A train that starts or ends counts too."""
    waited: dict[tuple[str, int], int] = defaultdict(int)
    for hold in holds(run, scenario):
        waited[hold.train, hold.call] += 0 if hold.at_signal else hold.until - hold.since
    halts = {station.name for station in scenario.stations if station.halt}
    stays = defaultdict(list)
    for train in scenario.trains:
        sides = (None, *train.route, None)
        for n, call in enumerate(run.calls[train.id]):
            if call.arrive is not None and call.depart is not None and call.station not in halts:
                stays[call.station].append((call.arrive, call.depart, train.id, n, sides[n], sides[n + 2]))
    found = []
    for station, own in stays.items():
        present: list[tuple[int, int, str, int, str | None, str | None]] = []
        for stay in sorted(own, key=itemgetter(0, 1)):
            arrive, depart, second, number, comes, goes = stay
            present = [other for other in present if other[1] >= arrive]
            for _, leaves, first, n, other_comes, other_goes in present:
                shared = [
                    side for side, theirs in ((comes, other_goes), (goes, other_comes)) if side and side == theirs
                ]
                overtake = bool(goes and comes) and (comes, goes) == (other_comes, other_goes) and depart < leaves
                strangers = scenario.vehicle_of[first] != scenario.vehicle_of[second]
                ends = (first, n), (second, number)
                if strangers and (overtake or any(_one_track(run, ends, side) for side in shared)):
                    found.append(Meet(arrive, station, first, second, overtake, waited[first, n]))
            present.append(stay)
    return sorted(found)


def _one_track(run: Simulated, calls: Sequence[tuple[str, int]], side: str) -> bool:
    """Do two trains that go opposite ways, each at its call, use the same track of the section on one side?"""
    lines = []
    for train, n in calls:
        own = run.calls[train]
        lines.append(
            {own[k].line for k in (n - 1, n) if 0 <= k < len(own) - 1 and side in (own[k].station, own[k + 1].station)}
        )
    return not lines[0].isdisjoint(lines[1])


def occupations(run: Simulated, scenario: Scenario) -> list[Tenure]:
    """Each time that a train held a block."""
    paths, starts = run.plan.paths(scenario.problem.network), run.timetable.starts
    return [tenure for path in paths for tenure in scenario.layout.tenures([(op, starts[op]) for op in path])]
