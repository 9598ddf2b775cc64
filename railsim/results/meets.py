"""What a planner reads off a timetable: the meets, the waits, and how busy each section is."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railsim.core.timetable import CLOSED
from railsim.railway.scenario import Scenario
from railsim.results.run import Run


class Meet(NamedTuple):
    """Two trains pass each other at a station on single track. In an overtake, `second` overtakes `first`."""

    time: int
    station: str
    first: str  # the train that came first
    second: str
    overtake: bool
    waited: int  # how long the first one was held there


class Hold(NamedTuple):
    """A train is kept waiting at call number `call`, or at that station's entry signal."""

    train: str
    call: int
    at_signal: bool
    since: int
    until: int
    place: str  # what it waits for
    cause: str | None  # the other train; None for a closure


class Occupation(NamedTuple):
    train: str
    hop: tuple[str, str]
    start: int
    end: int  # without the headway


class Load(NamedTuple):
    section: str
    trains: int
    busy: int  # seconds, headways included; on double track, of the busier direction
    share: float  # of the time from the first departure to the last arrival
    waiting: int  # seconds that trains waited to enter it


def holds(run: Run, scenario: Scenario) -> list[Hold]:
    layout, network = scenario.layout, scenario.problem.network
    found = []
    for op, since, resource, other in run.timetable.waits:
        train = network.train_of[op]
        call, visit = next((n, v) for n, v in enumerate(layout.visits[train]) if op <= v.leave)
        cause = None if other == CLOSED else network.trains[other]
        times = since, run.timetable.starts[op]
        found.append(
            Hold(
                network.trains[train], call, call > 0 and op != visit.leave, *times, layout.places[resource].name, cause
            )
        )
    return found


def meets(run: Run, scenario: Scenario) -> list[Meet]:
    """Trains that are in a station together and cross or overtake there. A train that starts or ends counts too."""
    waited: dict[tuple[str, int], int] = defaultdict(int)
    for hold in holds(run, scenario):
        waited[hold.train, hold.call] += 0 if hold.at_signal else hold.until - hold.since
    stays = defaultdict(list)
    for train in scenario.trains:
        sides = (None, *train.route, None)
        for n, call in enumerate(run.calls[train.id]):
            if call.arrive is not None and call.depart is not None:
                stays[call.station].append((call.arrive, call.depart, train.id, n, sides[n], sides[n + 2]))
    found = []
    for station, own in stays.items():
        present: list[tuple[int, int, str, int, str | None, str | None]] = []
        for stay in sorted(own, key=lambda stay: stay[:2]):
            arrive, depart, second, _, comes, goes = stay
            present = [other for other in present if other[1] >= arrive]
            for _, leaves, first, n, other_comes, other_goes in present:
                shared = [
                    side for side, theirs in ((comes, other_goes), (goes, other_comes)) if side and side == theirs
                ]
                overtake = bool(goes and comes) and (comes, goes) == (other_comes, other_goes) and depart < leaves
                if first != second and (overtake or any(not scenario.section[station, s].double for s in shared)):
                    found.append(Meet(arrive, station, first, second, overtake, waited[first, n]))
            present.append(stay)
    return sorted(found)


def occupations(run: Run, scenario: Scenario) -> Iterator[Occupation]:
    """Each time that a train held a section, to its departure from a track that it overhung."""
    for train in scenario.trains:
        for here, there in pairwise(run.calls[train.id]):
            lengths = scenario.station[there.station].tracks
            overhangs = lengths and there.track and lengths[there.track - 1] < train.length
            end = there.depart if overhangs else there.arrive
            if here.depart is not None and end is not None:
                yield Occupation(train.id, (here.station, there.station), here.depart, end)


def loads(run: Run, scenario: Scenario) -> list[Load]:
    """Each section that is used, the busiest first."""
    spans, waiting = defaultdict(list), defaultdict[str, int](int)
    for _, hop, start, end in occupations(run, scenario):
        spans[scenario.layout.line[hop]].append((start, end + scenario.section[hop].headway))
    for hold in holds(run, scenario):
        waiting[hold.place] += hold.until - hold.since
    every = [time for own in spans.values() for span in own for time in span]
    day = max(1, max(every, default=0) - min(every, default=0))
    found = []
    for section in scenario.sections:
        tracks = [
            spans[r] for r in {scenario.layout.line[hop] for hop in (section.ends, (section.ends[1], section.ends[0]))}
        ]
        if busy := max(map(_covered, tracks)):
            found.append(Load(section.name, sum(map(len, tracks)), busy, busy / day, waiting[section.name]))
    return sorted(found, key=lambda load: -load.busy)


def _covered(spans: list[tuple[int, int]]) -> int:
    total = reached = 0
    for start, end in sorted(spans):
        total, reached = total + max(0, end - max(start, reached)), max(reached, end)
    return total
