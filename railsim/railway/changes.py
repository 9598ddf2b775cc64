"""Changes to a line that can only help its trains. Every plan for the line as it was has its like on the new one."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, count, pairwise
from typing import Any, NamedTuple

from railsim.core.errors import InputError
from railsim.railway.line import Section, Station, any_length
from railsim.railway.physics.drive import Drive
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Stop, Train, with_times

AT_STATIONS, ON_SECTIONS = ("loop", "track", "lengthen"), ("double", "signal", "new-loop")
KINDS = (*AT_STATIONS, *ON_SECTIONS)
_ORDER = (
    "double",
    "lengthen",
    "track",
    "loop",
    "signal",
    "new-loop",
)  # of making several: none undoes what a later needs
_MOST_BLOCKS = 100


class Change(NamedTuple):
    """One thing that could be built."""

    kind: str
    place: tuple[str, ...]  # a station, or the ends of a section
    cost: float = 1

    @property
    def name(self) -> str:
        """As a sentence would have it: `a loop at Birch`."""
        place = "–".join(self.place)
        return {
            "loop": f"a loop at {place}",
            "track": f"one more track at {place}",
            "lengthen": f"a longer track at {place}",
            "double": f"double track {place}",
            "signal": f"one more block {place}",
            "new-loop": f"a new loop in {place}",
        }[self.kind]

    def as_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {"kind": self.kind} | ({"between": list(self.place)} if self.place[1:] else {"at": self.place[0]})


def changed(scenario: Scenario, changes: Iterable[Change]) -> Scenario:
    """Raises InputError for a change that cannot be built, or would change nothing."""
    for change in sorted(changes, key=lambda change: (_ORDER.index(change.kind), change.place)):
        try:
            scenario = _MAKERS[change.kind](scenario, *change.place)
        except InputError as error:
            raise InputError(f"{change.name}: {error}") from None
    return scenario


def candidates(scenario: Scenario, kinds: Iterable[str]) -> Iterator[Change]:
    """Each change of these kinds that can be built where some train runs."""
    used = {scenario.section[hop] for train in scenario.trains for hop in train.hops}
    sections = [section for section in scenario.sections if section in used]
    served = {name for section in sections for name in section.ends}
    stations = [(station.name,) for station in scenario.stations if station.name in served]
    for kind in kinds:
        ends = (_through_halts(scenario, section) if kind == "double" else section.ends for section in sections)
        between = {frozenset((way[0], way[-1])): (way[0], way[-1]) for way in ends}
        for place in stations if kind in AT_STATIONS else between.values():
            try:
                _check(scenario, kind, place)
            except InputError:
                continue
            yield Change(kind, place)


def _check(scenario: Scenario, kind: str, place: tuple[str, ...]) -> None:
    """As making the change does, but without its work on every train."""
    if kind == "new-loop":
        _section_to_split(scenario, *place)
    else:
        _MAKERS[kind](scenario, *place)


def _with_station(scenario: Scenario, station: Station) -> Scenario:
    return replace(scenario, stations=tuple(station if old.name == station.name else old for old in scenario.stations))


def _with_sections(scenario: Scenario, new: dict[Section, list[Section]]) -> Scenario:
    sections = tuple(section for old in scenario.sections for section in new.get(old, [old]))
    works = (
        work._replace(section=each) for work in scenario.closures for each in new.get(work.section, [work.section])
    )
    lines = (work._replace(section=new.get(work.section, [work.section])[0]) for work in scenario.closed_lines)
    slow = (
        order._replace(section=each)
        for order in scenario.slow_orders
        for each in new.get(order.section, [order.section])
    )
    return replace(
        scenario, sections=sections, closures=tuple(works), closed_lines=tuple(lines), slow_orders=tuple(slow)
    )


def _refuse_if_both_ways(scenario: Scenario, section: Section) -> None:
    """A loop there would change when a train may take the other track, so an old plan might not fit."""
    way = {scenario.section[hop] for hop in pairwise(_through_halts(scenario, section))}
    if section.reversible or any(work.section in way for work in scenario.closed_lines):
        raise InputError("trains may take either track there.")


def _loop(scenario: Scenario, name: str) -> Scenario:
    if (station := scenario.station[name]).has_loop:
        raise InputError("trains can pass each other there already.")
    for section in (section for section in scenario.sections if station.halt and name in section.ends):
        _refuse_if_both_ways(scenario, section)
    if (
        station.halt
        and scenario.closed_ways
        and any(name in t.route[: scenario.sections_to_run_out(t)] for t in scenario.trains)
    ):
        raise InputError("a train starts out in the block of this halt, and a closure waits for it.")
    return _with_station(scenario, station._replace(tracks=(*(station.tracks or any_length(1)), math.inf), halt=False))


def _track(scenario: Scenario, name: str) -> Scenario:
    if not (station := scenario.station[name]).has_loop:
        raise InputError("it has no loop yet, so the kind is `loop`.")
    if not station.tracks:
        raise InputError("it holds any number of trains already.")
    return _with_station(scenario, station._replace(tracks=(*station.tracks, math.inf)))


def _lengthen(scenario: Scenario, name: str) -> Scenario:
    """The longest track that is too short gets room for the longest train."""
    longest = max((train.length for train in scenario.trains if name in train.route[1:]), default=0)
    tracks = list((station := scenario.station[name]).tracks or ())
    if not (short := [length for length in tracks if length < longest]):
        raise InputError("every train fits every track there already.")
    tracks[tracks.index(max(short))] = longest
    return _with_station(scenario, station._replace(tracks=tuple(tracks)))


def _through_halts(scenario: Scenario, section: Section) -> list[str]:
    """The stations from the last one with signals before a section to the first after it."""
    way = list(section.ends)
    for _ in range(2):
        while scenario.station[way[-1]].halt and way[-1] != way[0]:
            if not (onward := [b for a, b in scenario.section if a == way[-1] and b != way[-2]]):
                break
            way += onward
        way.reverse()
    return way


def _double(scenario: Scenario, a: str, b: str) -> Scenario:
    """A halt has no points, so the track is doubled through it."""
    ways = [_through_halts(scenario, section) for section in scenario.sections if a in section.ends]
    way = _through_halts(scenario, scenario.section[a, b]) if (a, b) in scenario.section else None
    if not (way := way or next((way for way in ways if {way[0], way[-1]} == {a, b}), None)):
        raise InputError("no section joins these.")
    if any(scenario.station[name].halt for name in (way[0], way[-1])):
        raise InputError("double track cannot end at a halt.")
    if scenario.section[way[0], way[1]].double:
        raise InputError("it is double already.")
    return _with_sections(scenario, {(s := scenario.section[hop]): [s._replace(double=True)] for hop in pairwise(way)})


def _section(scenario: Scenario, a: str, b: str) -> Section:
    if (a, b) not in scenario.section:
        raise InputError("no section joins these.")
    return scenario.section[a, b]


def _signal(scenario: Scenario, a: str, b: str) -> Scenario:
    """In the middle of the longest block, so that the other signals stay where they are."""
    section = _section(scenario, a, b)
    if len(section.blocks) >= _MOST_BLOCKS or min(section.blocks) < 0.002:
        raise InputError("it has too many blocks, or too short ones.")
    n, blocks = section.blocks.index(max(section.blocks)), section.blocks
    return _with_sections(
        scenario, {section: [section._replace(blocks=(*blocks[:n], blocks[n] / 2, blocks[n] / 2, *blocks[n + 1 :]))]}
    )


def _section_to_split(scenario: Scenario, a: str, b: str) -> Section:
    section = _section(scenario, a, b)
    if any(
        hop in section.hops for train in scenario.trains for hop in train.hops[: scenario.sections_to_run_out(train)]
    ):
        raise InputError("a train starts in this section.")
    _refuse_if_both_ways(scenario, section)
    return section


def _new_loop(scenario: Scenario, a: str, b: str) -> Scenario:
    """A station of two tracks in the middle of the section. Its signals stay where they are."""
    section = _section_to_split(scenario, a, b)
    first, last = (scenario.station[name] for name in section.ends)
    name = next(name for n in count() if (name := f"{section.name[:180]} loop{'+' * n}") not in scenario.station)
    km = None if first.km is None or last.km is None else round((first.km + last.km) / 2, 6)
    marks = [0, *accumulate(section.blocks)]
    marks, middle = sorted({round(mark, 9) for mark in (*marks, marks[-1] / 2)}), round(marks[-1] / 2, 9)
    halves = []
    for ends, own in (
        ((first.name, name), marks[: marks.index(middle) + 1]),
        ((name, last.name), marks[marks.index(middle) :]),
    ):
        blocks = tuple(round(y - x, 9) for x, y in pairwise(own))
        halves.append(
            section._replace(ends=ends, km=section.km and section.km / 2, blocks=blocks if blocks[1:] else (1.0,))
        )
    halves[1] = halves[1]._replace(run_delays=False)  # a train is no likelier to be delayed for the loop
    at = min(scenario.station_number[name] for name in section.ends) + 1
    old = [_facing(station, section, name) for station in scenario.stations]
    stations = *old[:at], Station(name, km, any_length(2)), *old[at:]
    trains = tuple(_through_new_loop(train, section, name) for train in scenario.trains)
    return replace(_with_sections(scenario, {section: halves}), stations=stations, trains=trains)


def _facing(station: Station, section: Section, name: str) -> Station:
    """At an end of the section, the track for trains that go into it is now that for trains to the new loop."""
    prefer = ((name if (station.name, to) in section.hops else to, track) for to, track in station.prefer)
    return station._replace(prefer=tuple(prefer))


def _through_new_loop(train: Train, section: Section, name: str) -> Train:
    """Its time is halved there. A stop costs what is computed for it, or else what the train's dearest one does."""
    for n in reversed([n for n, hop in enumerate(train.hops) if hop in section.hops]):
        brake, accelerate, barred = max(train.brake, default=0), max(train.accelerate, default=0), False
        task = train.task.halved(n) if train.task and len(train.task.sections) == len(train.run) else None
        if task and not (drive := Drive(task)).stall:
            times = drive.times()
            brake, accelerate, barred = times.brake[n], times.accelerate[n + 1], n + 1 in times.must_pass
        starting, stopping = (list(costs or [0] * len(train.run)) for costs in (train.accelerate, train.brake))
        starting.insert(n + 1, accelerate)
        stopping.insert(n, brake)
        stops = *train.stops[: n + 1], Stop(name, must_pass=barred), *train.stops[n + 1 :]
        run = *train.run[:n], train.run[n] // 2, train.run[n] - train.run[n] // 2, *train.run[n + 1 :]
        train = replace(with_times(train, stops, run, starting, stopping), task=task)
    return train


_MAKERS: dict[str, Callable[..., Scenario]] = dict(
    zip(KINDS, (_loop, _track, _lengthen, _double, _signal, _new_loop), strict=True)
)
