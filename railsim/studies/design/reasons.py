"""Why there is no timetable, in a planner's words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from railsim.core.words import counted, listed
from railsim.planning.design.model import Rule
from railsim.planning.design.patterns import DesignInput, Pattern, PatternConnection
from railsim.railway.clock import span

_SIDING = (
    "All trains of a repeat take one track, so a vehicle that stays longer than the interval needs `siding: true`."
)


def too_long(given: DesignInput) -> Iterator[str]:
    """A train that must stop where it fits no track."""
    for train in (pattern.train for pattern in given.patterns if not pattern.kept):
        for stop, stands in zip(train.stops, train.stands, strict=True):
            tracks = given.line.station[stop.station].tracks
            if stands and tracks and train.length > (tracks[stop.track - 1] if stop.track else max(tracks)):
                yield f"{train.id} is {train.length:g} m long, and would overhang its track at {stop.station}."


def reason(given: DesignInput, rules: Sequence[Rule], most: int | None) -> str:
    """Of rules that cannot all be kept, with at most so many vehicles."""
    by_kind: dict[str, list[Any]] = defaultdict(list)
    for kind, what in rules:
        by_kind[kind].append(what)
    patterns = [pattern for pattern in given.patterns if pattern.id in by_kind["service"] and not pattern.pinned]
    names, others = listed((pattern.id for pattern in patterns), 8), [rule for rule in rules if rule.kind != "service"]
    is_among_others = len(patterns) < len(by_kind["service"])
    if not others:
        return _alone(patterns[0]) if len(patterns) == 1 and most is None else f"{names} need more vehicles."
    if (
        [rule.kind for rule in others] == ["stretch"]
        and not is_among_others
        and (said := _full(given, others[0].what, patterns))
    ):
        return said
    with_few = f" with {counted(most, 'vehicle/vehicles')}" if most is not None and by_kind["turn"] else ""
    if with_few and len(others) == len(by_kind["turn"]):
        time = sum(pattern.least + (pattern.turn.least + given.buffer if pattern.turn else 0) for pattern in patterns)
        return f"{names} cannot run{with_few}: with their turnrounds they take {_minutes(time)}{_intervals(patterns)}."
    causes = [*_places(by_kind["stretch"], by_kind["station"])]
    clock = given.line.notation.clock
    causes += dict.fromkeys(
        f"the closure of {given.layout.place[resource].where.name} from {clock(start)} to {clock(end)}"
        for resource, start, end in by_kind["closure"]
    )
    causes += [f"the turnround of {listed(by_kind['turn'], 4)}"] if by_kind["turn"] else []
    causes += map(_connection, by_kind["connection"])
    within = " at the times that the file allows" if not all(map(_is_open, patterns)) else ""
    within += ", among the fixed trains" if is_among_others else ""
    said = f"{names} cannot run{with_few}{within}, because of {listed(causes)}."
    staying = (each for each in patterns if each.id in by_kind["turn"] and each.turn and not each.turn.siding)
    is_crowded = any(each.train.route[-1] in by_kind["station"] for each in staying)
    return f"{said} {_SIDING}" if is_crowded else said


def _is_open(pattern: Pattern) -> bool:
    """May it leave at any minute?"""
    return bool(pattern.period and (pattern.train.stops[0].ranges.depart or 0) >= pattern.period - 60)


def _minutes(seconds: int) -> str:
    return counted(seconds // 60, "minute/minutes") if not seconds % 60 else span(seconds)


def _intervals(patterns: Sequence[Pattern]) -> str:
    periods = sorted({pattern.period for pattern in patterns if pattern.period})
    minutes = listed(f"{period / 60:g}" for period in periods)
    return f", and the {'intervals are' if periods[1:] else 'interval is'} {minutes}" if periods else ""


def _alone(pattern: Pattern) -> str:
    return f"{pattern.id} cannot keep its own written times and dwells: it takes at least {_minutes(pattern.least)}."


def _full(given: DesignInput, stations: tuple[str, ...], patterns: Sequence[Pattern]) -> str | None:
    """Where a stretch takes so long that no choice of minutes helps."""
    if not all(map(_is_open, patterns)):
        return None
    times = {}
    for train in (pattern.train for pattern in patterns):
        inside = [n for n, hop in enumerate(train.hops) if {*hop} <= {*stations}]
        times[train.id] = sum(train.least[n] for n in inside) + sum(train.stops[n].dwell for n in inside[1:])
    if len(times) == 2 and len(set(times.values())) == 1:
        takes = f"{_minutes(max(times.values()))} each way"
    else:
        takes = listed(f"{name} {_minutes(time)}" for name, time in times.items())
    said = f"{stations[0]}–{stations[-1]} takes {takes}{_intervals(patterns)}."
    headway = given.line.section[stations[0], stations[1]].headway + given.buffer
    is_close = headway and sum(times.values()) <= min(pattern.period or 0 for pattern in patterns)
    return f"{said} After each train it must stay clear for {span(headway)}." if is_close else said


def _places(stretches: Sequence[tuple[str, ...]], stations: Sequence[str]) -> Iterator[str]:
    if stretches:
        yield f"the line {listed((f'{way[0]}–{way[-1]}' for way in stretches), 8)}"
    if stations:
        yield f"the tracks at {listed(stations, 8)}"


def _connection(change: PatternConnection) -> str:
    entry = change.entry
    longest = f" to {span(change.longest)}" if change.longest else ""
    return f"the connection from {entry.feeder} to {entry.to} at {entry.at} in {span(change.least)}{longest}"
