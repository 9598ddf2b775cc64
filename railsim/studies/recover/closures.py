"""The closures of a disrupted day: the planned works and the blockages. Each waits for a train that it would catch."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railsim.core.plan import Plan
from railsim.core.problem import Closure
from railsim.core.timetable import Timetable
from railsim.railway.layout import Layout
from railsim.railway.line import Section
from railsim.railway.places import Places
from railsim.railway.scenario import Scenario
from railsim.railway.works import ClosedLine, ClosedTrack, TrackWork, unbroken
from railsim.studies.recover.situation import Situation

Work = TrackWork | ClosedLine | ClosedTrack


class Closures(NamedTuple):
    """All that is closed from now on, by block and by track. Those have the same numbers in each day's scenario."""

    firm: tuple[Closure, ...]  # every train must be clear of these when they begin
    yielding: tuple[Closure, ...]  # these let the trains that are inside run out, and let no other in

    @classmethod
    def of(cls, situation: Situation) -> "Closures":
        """Return the planned ones with those of the disruption. Only those that have begun yield."""
        layout = situation.scenario.layout
        works = (*planned_works(situation.scenario), *situation.closed)
        closures = sorted(
            Closure(resource, work.start, work.end)
            for work in works
            for resource in resources_of(work, layout)
            if work.end > situation.now
        )
        merged = unbroken(closures)
        return cls(merged, ()).yielding_at([closure for closure in merged if closure.start <= situation.now])

    def yielding_at(self, closures: Sequence[Closure]) -> "Closures":
        """Return them with some of the firm ones yielding too."""
        firm = tuple(closure for closure in self.firm if closure not in closures)
        return Closures(firm, (*self.yielding, *closures))


def gates_of(scenario: Scenario) -> dict[int, int]:
    """Return by block the resource that is closed in its place, where a train with a `start` must run out of it."""
    return Places(scenario).gates if any(train.start for train in scenario.trains) else {}


def planned_works(scenario: Scenario) -> tuple[Work, ...]:
    """Return the scenario's closures of all kinds."""
    return *scenario.closures, *scenario.closed_tracks, *scenario.closed_lines


def resources_of(work: Work, layout: Layout) -> set[int]:
    """Return the blocks, or the station's track, that are closed."""
    if isinstance(work, ClosedTrack):
        return {layout.tracks[work.station][work.track - 1]}
    hops = work.section.hops if isinstance(work, TrackWork) else [work.section.hops[work.track - 1]]
    return {block.resource for hop in hops for block in layout.blocks[hop]}


def name_of(work: Work) -> str:
    """Return what is closed, as in `track 1 at Birch`."""
    if isinstance(work, ClosedTrack):
        return f"track {work.track} at {work.station}"
    if isinstance(work, ClosedLine):
        return f"track {work.track} of {work.section.name}"
    return work.section.name


class Postponement(NamedTuple):
    """A closure begins only when some trains are clear of it. That may be after its end."""

    work: Work
    start: int
    trains: list[str]


def postponements(works: Iterable[Work], scenario: Scenario, timetable: Timetable) -> Iterator[Postponement]:
    """Yield each of the closures that a train of the timetable is in during its time."""
    layout = scenario.layout
    network = timetable.problem.network
    closed = {work: resources_of(work, layout) for work in works}
    watched = {resource for resources in closed.values() for resource in resources}
    stays = defaultdict(list)  # by resource: when each train took it, and when it was clear again
    for path in Plan(tuple(timetable.events)).paths(network):
        for op, following in pairwise(path):
            for resource, release in network.uses[op]:
                if resource in watched:
                    train = scenario.trains[layout.duty[op].train].id
                    stays[resource].append((timetable.starts[op], timetable.starts[following] + release, train))
    for work, resources in closed.items():
        inside = sorted(
            (clear, train)
            for resource in resources
            for taken, clear, train in stays[resource]
            if taken < work.end and clear > work.start
        )
        if inside:
            yield Postponement(work, inside[-1][0], list(dict.fromkeys(train for _, train in inside)))


def worked_both_ways(postponed: Iterable[Postponement], scenario: Scenario, starts: Sequence[int]) -> set[Section]:
    """Return the sections in which a train goes round a closed track, before the closure has in fact begun."""
    layout = scenario.layout
    uses = scenario.problem.network.uses
    found = set()
    for work, start, _ in postponed:
        if not isinstance(work, ClosedLine):
            continue
        blocks = resources_of(work, layout)
        for detour in layout.detours:
            is_taken_before = any(0 <= starts[op] < start for op in detour.other)
            if is_taken_before and any(resource in blocks for op in detour.own for resource, _ in uses[op]):
                duties = [layout.duty[op] for op in detour.own if op in layout.visit(op).blocks]
                found |= {scenario.section[scenario.trains[duty.train].hops[duty.call]] for duty in duties}
    return found
