"""The conflicts of a timetable as written, with every train running as if it were alone."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import Any, NamedTuple

from railsim.core.arguments import checked
from railsim.core.words import counted, listed
from railsim.railway.clock import DAY, WEEK, clock, span
from railsim.railway.connections import planned_arrival
from railsim.railway.line import Hop, Section, Station
from railsim.railway.roles import Detour, Visit
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train
from railsim.results.either_track import Clash, Way, unavoidable
from railsim.results.frames import Frames, Tabular, rows_from
from railsim.results.track_choice import TrackChoice

_CLEAR = 3600  # seconds after its end, by which no headway or separation of a train lasts any longer


class Conflict(NamedTuple):
    """Trains whose written times want one place at once, from `start` until `end`."""

    trains: tuple[str, ...]
    place: Station | Section
    start: int
    end: int
    kind: str  # as docs/reference/json.md lists them, such as opposing, tracks or turnround

    @property
    def cause(self) -> str:
        """In a few words."""
        if self.kind == "same-track":
            return "they are to take one track"
        if self.kind == "platforms":
            return "too few of its tracks have a platform"
        if self.kind == "reach":
            return "too few of its tracks lead where they come from and go to"
        if self.kind in ("turnround", "connection"):
            return f"the {self.kind} is {span(self.end - self.start)} too short"
        if isinstance(self.place, Station) and self.kind == "separation":
            return f"arrivals less than {span(self.place.separation)} apart"
        if isinstance(self.place, Station) and self.kind == "closure":
            return "too few tracks are open" if self.trains[1:] else "its track is closed"
        if isinstance(self.place, Station):
            count = len(self.place.tracks or ())
            return f"{len(self.trains)} trains, {counted(count, 'track/tracks')}"
        return {"opposing": "opposite directions", "following": "same direction", "closure": "closed"}[self.kind]

    def __str__(self) -> str:
        return f"{clock(self.start)}–{clock(self.end)} {self.place.name}: {listed(list(self.trains))} ({self.cause})"


class _ShortChange(Conflict):
    """One of the kind `duty`. It unpacks as any other does, so what works the duty is an attribute only."""

    worker = ""  # such as `the crew Ann`

    @property
    def cause(self) -> str:
        return f"the change for {self.worker} is {span(self.end - self.start)} too short"


class _Check(NamedTuple):
    scenario: Scenario
    conflicts: list[Conflict]
    late_alone: dict[str, int]  # the trains that miss their planned arrival even alone, and by how many seconds


class Check(Tabular, _Check):
    """What is wrong with a timetable as it is written, before any planning."""

    __slots__ = ()

    @property
    def warnings(self) -> list[str]:
        """A sentence for each train that is late even alone."""
        return [
            f"{train} is {span(late)} late even with the line to itself." for train, late in self.late_alone.items()
        ]

    def _facts(self) -> dict[str, Any]:
        return {"conflicts": len(self.conflicts), "late_alone": len(self.late_alone)}

    def _frames(self) -> Frames:
        return {
            "conflicts": lambda: rows_from(self.as_json()["conflicts"], "trains where from to kind"),
            "late_alone": lambda: (("train", "tardiness"), self.late_alone.items()),
        }

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "kind": "check",
            "conflicts": [
                {"trains": list(c.trains), "where": c.place.name, "from": c.start, "to": c.end, "kind": c.kind}
                for c in self.conflicts
            ],
            "late_alone": [{"id": train, "tardiness": late} for train, late in self.late_alone.items()],
        }


@checked
def check(scenario: Scenario) -> Check:
    """Return the conflicts of the timetable as it is written, in order of time, and the trains that are late alone."""
    found = [*_conflicts(scenario), *_with_next_period(scenario)]
    found.sort(key=lambda conflict: (conflict.start, conflict.end, conflict.trains))
    late = {train.id: train.alone[-1][0] - train.due for train in scenario.trains if train.alone[-1][0] > train.due}
    return Check(scenario, found, late)


def _conflicts(scenario: Scenario) -> Iterator[Conflict]:
    for rule in (_on_sections, _in_stations, _on_named_tracks, _at_entries, _at_turns, _at_connections):
        yield from rule(scenario)


def _with_next_period(scenario: Scenario) -> list[Conflict]:
    """A timetable with weekdays or a written period repeats, so the last night's trains meet the first day's."""
    period = scenario.period * DAY
    own = list(filter(scenario.is_of_the_period, scenario.trains))
    end = max((train.alone[-1][1] for train in own), default=0) + _CLEAR
    if end <= period or (scenario.notation.first_day is None and not scenario.notation.period):
        return []
    mark = {DAY: "next day", WEEK: "next week"}.get(period, "next period")
    late = [replace(train, next=None) for train in own if train.alone[-1][1] + _CLEAR > period]
    early = (train for train in own if train.depart + period < end)
    again = [
        replace(train.later(period), id=f"{train.id} ({mark})", next=None, formed_by=(), start=None) for train in early
    ]
    works = tuple(work._replace(start=work.start + period, end=work.end + period) for work in scenario.closures)
    lines = tuple(work._replace(start=work.start + period, end=work.end + period) for work in scenario.closed_lines)
    seam = replace(
        scenario,
        trains=(*late, *again),
        closures=works,
        closed_tracks=(),
        closed_lines=lines,
        connections=(),
        duties=(),
    )
    old = scenario.train.keys()
    return [c for c in _conflicts(seam) if old & set(c.trains) and (c.kind == "closure" or set(c.trains) - old)]


def _moves_alone(scenario: Scenario, number: int, detours: Iterable[Detour]) -> list[tuple[int, int]]:
    """The operations of a train that has the line to itself and makes these detours, each with its start."""
    problem, moves, ready = scenario.problem, [], 0
    twins = {own: other for detour in detours for own, other in zip(detour.own, detour.other, strict=True)}
    for op in (twins.get(op, op) for op in problem.goals[number].way):
        moves.append((op, max(ready, int(problem.earliest[op]))))
        ready = moves[-1][1] + int(problem.duration[op])
    return [*moves, (problem.network.first[0], _leaves_track(scenario, scenario.trains[number]))]  # that holds nothing


def _leaves_track(scenario: Scenario, train: Train) -> int:
    """When a train that runs as written gives up the track at its destination."""
    return max(train.alone[-1][1], scenario.train[train.next].depart if train.next and train.keeps_track else 0)


def _strangers(scenario: Scenario, a: str, b: str) -> bool:
    """A vehicle is not in its own way."""
    return scenario.vehicle_of[a] != scenario.vehicle_of[b]


class _Span(NamedTuple):
    """A train keeps others from a block or a section, headway included."""

    start: int
    end: int
    train: str
    hop: Hop
    way: Clash  # the choice of track that it depends on, if there is one


def _on_sections(scenario: Scenario) -> list[Conflict]:
    """Trains conflict within a block. Opposing ones also conflict anywhere between the same two stations.

    There is no conflict where a train may take the other track, and finds that free.
    """
    in_block: dict[Hashable, list[_Span]] = defaultdict(list)
    in_section: dict[Hashable, list[_Span]] = defaultdict(list)
    for number in range(len(scenario.trains)):
        for place, held in _spans(scenario, number):
            (in_block if isinstance(place, int) else in_section)[place].append(held)
    found = [each for spans in in_block.values() for each in _overlaps(scenario, spans)]
    found += [
        each for spans in in_section.values() for each in _overlaps(scenario, spans) if each[0].kind == "opposing"
    ]
    for hop, closes, opens in scenario.closed_ways:
        section = scenario.section[hop]
        blocks = scenario.layout.blocks[hop]
        for resource in {block.resource for block in blocks if section.double or hop == section.ends}:
            for start, end, name, _, way in in_block[resource]:
                if start < opens and end > closes:
                    found.append((Conflict((name,), section, max(start, closes), min(end, opens), "closure"), way))
    remain = unavoidable([clash for _, clash in found])
    return _joined([conflict for conflict, _ in compress(found, remain)])


def _spans(scenario: Scenario, number: int) -> Iterator[tuple[Hashable, _Span]]:
    """Yield what a train holds, by each track that it may take: blocks, and the tracks of sections with signals."""
    layout = scenario.layout
    train = scenario.trains[number]
    visits = layout.visits[number]
    needed = {visit.detour for visit in visits if visit.detour and visit.detour.is_needed}
    optional = _optional_detours(train, visits)
    for is_other in (False, True) if optional else (False,):
        taken = needed | optional if is_other else needed
        held: list[tuple[Hashable, int, int, int]] = []  # each place with its call, its start and its end
        for tenure in layout.tenures(_moves_alone(scenario, number, taken)):
            held.append(
                (tenure.resource, layout.duty[tenure.operation].call, tenure.start, tenure.end + tenure.headway)
            )
        for call, hop in enumerate(train.hops):
            if len((section := scenario.section[hop]).blocks) > 1:
                track = section.own_track(hop[::-1] if visits[call].detour in taken else hop)
                held.append(((section, track), call, train.alone[call][1], train.alone[call + 1][0]))
        for place, call, start, end in held:
            detour = visits[call].detour
            way = (Way(detour, is_other),) if detour and detour in optional else ()
            if way or not is_other:
                yield place, _Span(start, end, train.id, train.hops[call], way)


def _optional_detours(train: Train, visits: Sequence[Visit]) -> set[Detour]:
    """Return those that the train may make at its written times, but need not."""
    leaves: dict[Detour, int] = {}
    for visit, (_, depart) in zip(visits, train.alone, strict=True):
        if visit.detour and not visit.detour.is_needed:
            leaves.setdefault(visit.detour, depart)
    return {detour for detour, time in leaves.items() if detour.opens <= time <= detour.lapses}


def _overlaps(scenario: Scenario, spans: list[_Span]) -> Iterator[tuple[Conflict, Clash]]:
    inside: list[_Span] = []
    for held in sorted(spans, key=lambda each: (each.start, each.end, each.train, each.hop)):
        inside = [other for other in inside if other.end > held.start]
        for other in inside:
            if _strangers(scenario, other.train, held.train):
                kind = "following" if held.hop == other.hop else "opposing"
                times = held.start, min(held.end, other.end)
                yield (
                    Conflict((other.train, held.train), scenario.section[held.hop], *times, kind),
                    other.way + held.way,
                )
        inside.append(held)


def _joined(conflicts: list[Conflict]) -> list[Conflict]:
    """A conflict that goes on from block to block of a section is one."""
    groups: dict[Any, list[Conflict]] = defaultdict(list)
    for conflict in sorted(conflicts, key=lambda conflict: conflict.start):
        own = groups[frozenset(conflict.trains), conflict.place, conflict.kind]
        if (
            own
            and isinstance(conflict.place, Section)
            and len(conflict.place.blocks) > 1
            and conflict.start <= own[-1].end
        ):
            own[-1] = own[-1]._replace(end=max(own[-1].end, conflict.end))
        else:
            own.append(conflict)
    return [conflict for own in groups.values() for conflict in own]


def _at_entries(scenario: Scenario) -> Iterator[Conflict]:
    arrivals = defaultdict(list)
    for train in scenario.trains:
        for name, (arrive, _) in zip(train.route[1:], train.alone[1:], strict=True):
            arrivals[scenario.station[name]].append((arrive, train.id))
    for station, own in arrivals.items():
        for (earlier, first), (later, second) in pairwise(sorted(own)) if station.separation else ():
            if later < earlier + station.separation and _strangers(scenario, first, second):
                yield Conflict((first, second), station, later, earlier + station.separation, "separation")


def _at_turns(scenario: Scenario) -> Iterator[Conflict]:
    for link in scenario.formations.links:
        before, train = scenario.train[link.before], scenario.train[link.train]
        if train.depart < (ready := max(before.due, before.alone[-1][0]) + link.gap):
            clash = link[:2], scenario.station[train.route[0]], train.depart, ready
            if link.duty:
                conflict = _ShortChange(*clash, "duty")
                conflict.worker = link.what
                yield conflict
            else:
                yield Conflict(*clash, "turnround")


def _at_connections(scenario: Scenario) -> Iterator[Conflict]:
    for connection in scenario.connections:
        (arrival, departure), feeder = scenario.calls_of(connection), scenario.train[connection.feeder]
        ready = max(planned_arrival(feeder, arrival), feeder.alone[arrival][0]) + connection.change
        if (leaves := scenario.train[connection.train].alone[departure][1]) < ready:
            yield Conflict((feeder.id, connection.train), scenario.station[connection.at], leaves, ready, "connection")


class _Presence(NamedTuple):
    arrive: int
    depart: int
    train: Train
    comes: str | None
    goes: str | None
    track: int | None  # the one that it must take
    call: int


def _stays(scenario: Scenario) -> Iterator[tuple[str, _Presence]]:
    """Each time that a train takes a track. A vehicle's stay from one train to the next is one."""
    standing_by = {train.next for train in scenario.trains if train.keeps_track}
    for train in scenario.trains:
        sides = None, *train.route, scenario.train[train.next].route[1] if train.next and train.keeps_track else None
        times = [*train.alone[:-1], (train.alone[-1][0], _leaves_track(scenario, train))]
        first = 1 if train.id in standing_by or (train.start and train.start.in_section) else 0
        for n in range(first, len(times)):
            if scenario.station[train.route[n]].tracks and (train.id, n) not in scenario.formations.host_of:
                yield (
                    train.route[n],
                    _Presence(*times[n], train, sides[n], sides[n + 2], scenario.fixed_track(train, n), n),
                )


def _in_stations(scenario: Scenario) -> Iterator[Conflict]:
    stays = defaultdict(list)
    for name, stay in _stays(scenario):
        stays[name].append(stay)
    for name, own in stays.items():
        station = scenario.station[name]
        own.sort(key=lambda stay: stay[:2])
        choice = TrackChoice([_open_tracks(scenario, stay) for stay in own]) if station.limits_tracks else None
        present: list[int] = []
        for number, stay in enumerate(own):
            present = [other for other in present if own[other].depart >= stay.arrive]
            beside = [other for other in present if _are_together(scenario, name, stay, own[other])]
            crowding = list(_too_many(scenario, station, [*(own[other] for other in beside), stay]))
            yield from crowding
            if choice:
                choice.keep_only(present)
                if not choice.admits(number, beside) and not crowding:
                    yield from _unsuited(scenario, [*(own[other] for other in choice.rivals(number, beside)), stay])
            present.append(number)


def _are_together(scenario: Scenario, station: str, stay: _Presence, earlier: _Presence) -> bool:
    overlap = earlier.depart > stay.arrive or _at_once(scenario, station, stay, earlier)
    return overlap and _strangers(scenario, earlier.train.id, stay.train.id)


def _open_tracks(scenario: Scenario, stay: _Presence) -> frozenset[int]:
    """Return the tracks that suit a train, and are not closed while it is there."""
    name = stay.train.route[stay.call]
    works = (work for work in scenario.closed_tracks if work.start < stay.depart and work.end > stay.arrive)
    closed = {work.track for work in works if work.station == name}
    return frozenset(scenario.usable_tracks(stay.train, stay.call)) - closed


def _unsuited(scenario: Scenario, together: list[_Presence]) -> Iterator[Conflict]:
    """The station has room for them, but not on tracks that suit them. The last of them has just come."""
    last = together[-1]
    station = scenario.station[last.train.route[last.call]]
    if all(stay.track for stay in together):  # `_on_named_tracks` tells of those
        return
    usable = [set(scenario.usable_tracks(stay.train, stay.call)) for stay in together]
    reached = [set(station.usable_tracks(filter(None, (stay.comes, stay.goes)))) for stay in together]
    if usable != [_open_tracks(scenario, stay) for stay in together]:
        kind = "closure"
    elif station.platforms is None or usable == reached or len(set().union(*reached)) < len(together):
        kind = "reach"
    else:
        kind = "platforms"
    trains = tuple(stay.train.id for stay in together)
    yield Conflict(trains, station, last.arrive, min(stay.depart for stay in together), kind)


def _too_many(scenario: Scenario, station: Station, together: list[_Presence]) -> Iterator[Conflict]:
    """The last of them has just come."""
    trains, room = tuple(stay.train.id for stay in together), len(station.tracks or ())
    start, end = together[-1].arrive, min(stay.depart for stay in together)
    works = [w for w in scenario.closed_tracks if w.station == station.name and w.start < end and w.end > start]
    if len(together) > room:
        yield Conflict(trains, station, start, end, "tracks")
        return
    for time in sorted({max(start, work.start) for work in works}):
        closed = [work for work in works if work.start <= time < work.end]
        if len(together) > room - len({work.track for work in closed}):
            yield Conflict(trains, station, time, min(end, *(work.end for work in closed)), "closure")
            return


def _on_named_tracks(scenario: Scenario) -> Iterator[Conflict]:
    """A train is to take a track that is closed, or before another has left it, or in the same second as another."""
    named = defaultdict(list)
    for name, stay in _stays(scenario):
        if stay.track and len(scenario.station[name].tracks or ()) > 1:
            named[name, stay.track].append(stay)
    for (name, _), own in named.items():
        present: list[_Presence] = []
        for stay in sorted(own, key=lambda stay: (*stay[:2], stay.train.id)):
            present = [
                other for other in present if stay.arrive < other.depart or _comes_with(scenario, name, stay, other)
            ]
            for other in (other for other in present if _strangers(scenario, other.train.id, stay.train.id)):
                trains, end = (other.train.id, stay.train.id), min(other.depart, stay.depart)
                yield Conflict(trains, scenario.station[name], stay.arrive, end, "same-track")
            present.append(stay)
    for name, track, closes, opens in scenario.closed_tracks:
        for arrive, depart, train, *_ in named.get((name, track), ()):
            if arrive < opens and depart > closes:
                yield Conflict((train.id,), scenario.station[name], max(arrive, closes), min(depart, opens), "closure")


def _comes_with(scenario: Scenario, station: str, stay: _Presence, other: _Presence) -> bool:
    """Do two take a track in the same second? One that starts or ends there, and leaves at once, can go first."""
    if stay.arrive != other.arrive:
        return False
    is_brief = (each.arrive == each.depart and None in (each.comes, each.goes) for each in (stay, other))
    return not any(is_brief) or _at_once(scenario, station, stay, other)


def _at_once(scenario: Scenario, station: str, a: _Presence, b: _Presence) -> bool:
    """One leaves in the second that the other comes. They are there together only if each needs the other's section.

    So are two trains that are both said to stand there in that second.
    """
    if a.train.start and b.train.start and (a.comes, b.comes, a.arrive) == (None, None, b.arrive):
        return True
    single = [side and not scenario.section[station, side].double for side in (a.comes, a.goes)]
    return bool(a.comes == b.goes and single[0] and (a.depart > a.arrive or (a.goes == b.comes and single[1])))
