"""The explicit form: a Spec with every route and running time spelled out, from the parts of a Scenario."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from railsim.railway.clock import DAY, WEEK, Notation
from railsim.railway.delays import Distribution, Disturbance
from railsim.railway.line import Section, Station
from railsim.railway.period import SMALL_HOURS, day_by_time
from railsim.railway.railway import Connection, Railway
from railsim.railway.spec.entry import NamedFile
from railsim.railway.spec.model import (
    ClassSpec,
    ClosureSpec,
    ConnectionSpec,
    DefaultsSpec,
    DelaySpec,
    DutySpec,
    SectionSpec,
    Spec,
    StartSpec,
    StationSpec,
    StopSpec,
    TrainSpec,
)
from railsim.railway.spec.values import ALWAYS, Span
from railsim.railway.spelling.days import Dating, Time
from railsim.railway.trains import Train

Timing = Callable[[int], Time]  # gives a second as it is to be written


def explicit_spec(railway: Railway, for_programs: bool = False, timing: Timing | None = None) -> Spec:
    """Return a Spec that compiles to the same trains. It has no slow orders, since the running times include them.

    Miles, weekdays and the trains' classes are kept. The form `for_programs` has no classes, has `accelerate` and
    `brake` for each section of each train, and lets the hours run on past midnight.
    """
    notation = railway.notation
    timing = timing or (Time if for_programs else timing_by(notation))
    headways = Counter(section.headway for section in railway.sections)
    headway = max(headways, key=headways.__getitem__, default=0)
    colors = {} if for_programs else _class_colors(railway)
    trains = []
    for train in railway.trains:
        entry = train_spec(train, timing, for_programs)
        if (day := railway.service_day[train.id]) != day_by_time(train.depart, railway.period):
            entry = replace(entry, service_day=day + 1)
        trains.append(replace(entry, color=None) if colors.get(train.category) else entry)
    return Spec(
        name=railway.name,
        days_as_written=_seems_a_day_early(railway) or None,
        first_day=notation.first_day,
        period=notation.period or _period_unless_plain(railway),
        defaults=DefaultsSpec(headway=headway),
        stations=tuple(station_spec(station, notation) for station in railway.stations),
        sections=tuple(section_spec(section, railway, headway) for section in railway.sections),
        classes=tuple(ClassSpec(name=name, color=color) for name, color in colors.items()),
        trains=tuple(trains),
        closures=tuple(closure_specs(railway, timing)),
        connections=tuple(_without_plain_calls(connection_spec(each), railway) for each in railway.connections),
        duties=tuple(
            DutySpec(name=name, kind=kind or None, trains=ids, change=change or None)
            for name, kind, ids, change in railway.duties
        ),
        delays=(
            *(_delay_spec(train) for train in railway.trains if train.delays != Disturbance()),
            *_local_delay_specs(railway.trains),
        ),
        dispatch=railway.dispatch,
    )


def timing_by(notation: Notation) -> Timing:
    """Return how a file of this notation writes a second: with its day, if it has weekdays."""
    if notation.first_day is None:
        return Time
    return lambda seconds: Time(seconds, Dating.WEEKDAY if seconds < WEEK else Dating.NUMBER)


def _period_unless_plain(railway: Railway) -> int | None:
    """Return the period, unless it is one day or one week within which all trains leave."""
    usual = DAY if railway.notation.first_day is None else WEEK
    is_plain = railway.period * DAY == usual and all(train.depart < usual for train in railway.trains)
    return None if is_plain else railway.period


def _seems_a_day_early(railway: Railway) -> bool:
    """Might a reader take a train or a closure to be meant for another day?"""
    if not railway.trains:
        return False
    first = min(train.depart for train in railway.trains)
    last = max(train.due for train in railway.trains)
    works: tuple[Any, ...] = (*railway.closures, *railway.closed_lines, *railway.closed_tracks)
    return first < SMALL_HOURS or any(work.end <= first or work.start > last for work in works)


def _class_colors(railway: Railway) -> dict[str, str | None]:
    """Return each class, with its colour if all its trains have the same."""
    colors = defaultdict(set)
    for train in railway.trains:
        colors[train.category].add(train.color)
    return {name: own.pop() if len(own) == 1 else None for name, own in colors.items() if name}


def _short(number: float) -> float:
    """Drop the last digits, which arithmetic has left."""
    return float(f"{number:.10g}")


def distance_keys(km: float | None, in_miles: bool) -> dict[str, Any]:
    """Return the `km` and the `miles` of an entry, of which one has the distance. Miles are read to the metre."""
    if km is None:
        return {"km": None, "miles": None}
    return {"km": None, "miles": round(km, 3)} if in_miles else {"km": _short(km), "miles": None}


def station_spec(station: Station, notation: Notation) -> StationSpec:
    """Return the entry of a station, for a file without default tracks or separation."""
    location = station.location
    return StationSpec(
        name=station.name,
        **distance_keys(station.km, notation.miles),
        tracks=tuple(map(_short, station.tracks)) if station.tracks else None,
        separation=station.separation or None,
        halt=station.halt or None,
        public=None if station.public else False,
        prefer=station.prefer or None,
        platforms=station.platforms,
        reach=station.reach or None,
        sides=station.sides or None,
        lat=_short(location.lat) if location else None,
        lon=_short(location.lon) if location else None,
    )


def section_spec(section: Section, railway: Railway, usual_headway: int) -> SectionSpec:
    """Return the entry of a section. It has a length only if its stations' positions do not tell that."""
    start, end = (railway.station[name].km for name in section.ends)
    is_implied = start is not None and end is not None and math.isclose(abs(start - end), section.km or 0, abs_tol=1e-6)
    blocks: int | tuple[float, ...] | None = len(section.blocks) if len(section.blocks) > 1 else None
    if len(set(section.blocks)) > 1:
        blocks = tuple(map(_short, section.blocks))
    return SectionSpec(
        between=section.ends,
        tracks=2 if section.double else None,
        reversible=section.reversible or None,
        **distance_keys(None if is_implied else section.km, railway.notation.miles),
        headway=None if section.headway == usual_headway else section.headway,
        blocks=blocks,
        run_delays=None if section.run_delays else False,
    )


def train_spec(train: Train, timing: Timing = Time, for_programs: bool = False) -> TrainSpec:
    """Return the entry of one train, for a file whose classes and defaults say nothing of trains."""
    run = train.run
    start = None
    if train.start:
        run = (run[0] + train.start.done, *run[1:])
        start = StartSpec(
            time=timing(train.start.time),
            at=None if train.start.in_section else train.route[0],
            between=train.hops[0] if train.start.in_section else None,
            track=train.start.track,
            remaining=train.run[0] if train.start.done else None,
        )
    return TrainSpec(
        id=train.id,
        category=None if for_programs else train.category or None,
        weight=None if train.weight == 1 else train.weight,
        length=_short(train.length) or None,
        color=train.color,
        depart=timing(train.depart),
        arrive=timing(train.due) if train.arrive is not None or train.start else None,
        track=train.stops[0].track,
        units=None if train.units == 1 else train.units,
        fleet=train.fleet or None,
        formed_by=train.formed_by or None,
        next=train.portions or train.next,
        turnround=train.turnround or None,
        pathing=train.pathing,
        max_journey=train.max_journey,
        max_wait=train.max_wait,
        siding=train.siding or None,
        public=None if train.public else False,
        public_origin=None if train.stops[0].public else False,
        start=start,
        route=train.route,
        run=run,
        accelerate=_stop_costs(train.accelerate, len(run), for_programs),
        brake=_stop_costs(train.brake, len(run), for_programs),
        stops=tuple(_stop_specs(train, timing)) or None,
    )


def _stop_costs(costs: tuple[int, ...], sections: int, as_list: bool) -> int | tuple[int, ...] | None:
    if as_list or len(set(costs)) > 1:
        return costs or (0,) * sections
    return costs[0] if costs else None


def _stop_specs(train: Train, timing: Timing) -> Iterator[StopSpec]:
    """An earlier call at a listed station is listed too, or it would take that stop."""
    last_listed = {
        stop.station: call
        for call, stop in enumerate(train.stops)
        if stop.timed or stop.listed or stop.must_pass or stop.track or (train.stands[call] and stop.is_restricted)
    }
    for call, stop in enumerate(train.stops):
        if 0 < call <= last_listed.get(stop.station, 0):
            yield StopSpec(
                at=stop.station,
                arrive=None if stop.arrive is None else timing(stop.arrive),
                depart=None if stop.depart is None else timing(stop.depart),
                track=stop.track,
                dwell=Span(stop.dwell) if stop.dwell else None,
                passes=None if train.stands[call] else True,
                must_pass=stop.must_pass or None,
                public=None if stop.public else False,
                request=stop.request or None,
                set_down_only=stop.set_down_only or None,
                pick_up_only=stop.pick_up_only or None,
            )


def closure_specs(railway: Railway, timing: Timing = Time) -> Iterator[ClosureSpec]:
    """Yield an entry for each closure of a section or a track."""
    for section, start, end in railway.closures:
        yield ClosureSpec(between=section.ends, start=timing(start), to=timing(end))
    for station, track, start, end in railway.closed_tracks:
        yield ClosureSpec(at=station, track=track, start=timing(start), to=timing(end))
    for section, track, start, end in railway.closed_lines:
        yield ClosureSpec(between=section.ends, track=track, start=timing(start), to=timing(end))


def connection_spec(connection: Connection) -> ConnectionSpec:
    """Return the entry that names the two trains and their calls outright."""
    return ConnectionSpec(
        feeder=connection.feeder,
        to=connection.train,
        at=connection.at,
        change=Span(connection.change, connection.longest),
        wait=ALWAYS if connection.wait is None else connection.wait,
        from_call=connection.feeder_call,
        to_call=connection.train_call,
    )


def _without_plain_calls(entry: ConnectionSpec, railway: Railway) -> ConnectionSpec:
    """Return the entry without the call of a train that comes only once."""
    if len(railway.train[entry.feeder].arrivals_at(entry.at)) == 1:
        entry = replace(entry, from_call=None)
    if len(railway.train[entry.to].departures_from(entry.at)) == 1:
        entry = replace(entry, to_call=None)
    return entry


def _delay_spec(train: Train) -> DelaySpec:
    departure, run, dwell, share = train.delays
    return DelaySpec(train=train.id, departure=_delay(departure), run=_delay(run), dwell=_delay(dwell), share=share)


def _local_delay_specs(trains: Sequence[Train]) -> Iterator[DelaySpec]:
    """Yield one rule for a delay that all trains have, and else one for each train that has it."""
    owners = defaultdict(list)
    for train in trains:
        for delay in train.local_delays:
            owners[delay].append(train.id)
    for delay, names in owners.items():
        way = delay.way
        kinds: dict[str, Any] = {delay.kind: _delay(delay.distribution)} if delay.kind else {}
        rule = DelaySpec(
            at=way[0] if len(way) == 1 else None,
            between=(way[0], way[-1]) if len(way) > 1 else None,
            during=delay.during,
            share=None if delay.kind and delay.share == 1 else delay.share,
            **kinds,
        )
        if len(names) == len(trains):
            yield rule
        else:
            yield from (replace(rule, train=name) for name in names)


def _delay(delay: Distribution | None) -> Distribution | NamedFile | None:
    return NamedFile(delay.file, Path(delay.file), delay.values) if delay and delay.file else delay
