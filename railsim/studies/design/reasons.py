"""Why there is no timetable, in a planner's words."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railsim.core.problem import Closure
from railsim.core.words import counted, from_to, listed
from railsim.planning.design.conflict_set import ConflictSet
from railsim.planning.design.overloads import overloads
from railsim.planning.design.parts import Part
from railsim.planning.design.patterns import DesignInput, Pattern, PatternConnection
from railsim.railway.clock import span
from railsim.railway.compiling.after import by_in_words
from railsim.studies.design.restrictions import without_slow_orders

_MOST_NAMED = 8  # services or places in one sentence
_MOST_STRETCHES = 5  # that get a sentence each
_MOST_FURTHER = 20  # stretches that are only named
_SIDING = "With `siding: true`, a vehicle would leave its track free between two trains."
_ONE_TRACK = "All trains of a repeat take the same track of the line, so none of them can go round a closure."


def too_long(given: DesignInput) -> Iterator[str]:
    """Yield a sentence for each train that must stop where it fits no track."""
    for train in (pattern.train for pattern in given.patterns if not pattern.kept):
        for call, stop in enumerate(train.stops):
            if train.stands[call] and train.length > given.line.longest_track(train, call):
                overhangs = f"{train.id} is {train.length:g} m long, and would overhang its track at {stop.station}."
                yield f"{overhangs} `design` allows no such stop, though `run` does."


def overloaded(given: DesignInput) -> list[str]:
    """Return a few sentences on all stretches that plain arithmetic shows to be too long, with the worst first.

    There are none if only the slow orders make them so, since it may be that few trains meet those.
    """
    found = overloads(given)
    if found and given.line.slow_orders and not overloads(without_slow_orders(given)):
        return []
    return _shortened({each.stations: _full(given, each.stations, each.patterns) for each in found})


def reasons(given: DesignInput, conflicts: ConflictSet, most_vehicles: int | None) -> list[str]:
    """Return the sentence on a minimal conflict set. If that is a stretch which is too long, all others follow."""
    parts = conflicts.minimal()
    if not _is_a_full_stretch(given, parts):
        return [reason(given, parts, most_vehicles)]
    further = (each for each in conflicts.further_stretches(parts) if _is_a_full_stretch(given, each))
    return _shortened({each[-1].what: reason(given, each, most_vehicles) for each in (parts, *further)})


def _shortened(by_stretch: Mapping[tuple[str, ...], str]) -> list[str]:
    """Return the sentences on the first few stretches, and one that names the rest."""
    said = list(by_stretch.values())[:_MOST_STRETCHES]
    if rest := [from_to(stations[0], stations[-1]) for stations in by_stretch][_MOST_STRETCHES:]:
        said.append(f"{listed(rest, _MOST_FURTHER)} {'are' if rest[1:] else 'is'} too long as well.")
    return said


def _is_a_full_stretch(given: DesignInput, parts: Sequence[Part]) -> bool:
    """Is the conflict one of a single stretch, and of services that may leave at any minute?"""
    patterns = (pattern for pattern in given.patterns if Part("service", pattern.id) in parts)
    return [part.kind for part in parts if part.kind != "service"] == ["stretch"] and all(map(_is_open, patterns))


def reason(given: DesignInput, parts: Sequence[Part], most_vehicles: int | None) -> str:
    """Say that these parts of the model cannot all hold, with at most so many vehicles."""
    limited = (each for each in given.patterns if Part("service", each.id) in parts and each.longest_journey)
    longest = [f"{pattern.id} {span(pattern.longest_journey or 0)}" for pattern in limited]
    said = _conflict(given, parts, most_vehicles)
    return f"{said} Journeys are kept within `max_journey`: {listed(longest, _MOST_NAMED)}." if longest else said


def _conflict(given: DesignInput, parts: Sequence[Part], most_vehicles: int | None) -> str:
    by_kind: dict[str, list[Any]] = defaultdict(list)
    for kind, what in parts:
        by_kind[kind].append(what)
    patterns = [pattern for pattern in given.patterns if pattern.id in by_kind["service"] and not pattern.pinned]
    names = listed((pattern.id for pattern in patterns), _MOST_NAMED)
    other_kinds = [part.kind for part in parts if part.kind != "service"]
    is_among_fixed_trains = len(patterns) < len(by_kind["service"])
    if not other_kinds:
        return _alone(patterns[0]) if len(patterns) == 1 and most_vehicles is None else f"{names} need more vehicles."
    if _is_a_full_stretch(given, parts):
        return _full(given, by_kind["stretch"][0], patterns)
    said = f"{names} cannot run"
    if most_vehicles is not None and by_kind["turn"]:
        said += f" with {counted(most_vehicles, 'vehicle/vehicles')}"
        if set(other_kinds) == {"turn"}:
            time = sum(pattern.least * pattern.train.units for pattern in patterns)
            time += sum((turn.least + given.buffer) * turn.units for pattern in patterns for turn in pattern.turns)
            of_units = " over all their units" if any(pattern.train.units > 1 for pattern in patterns) else ""
            return f"{said}: with their turnrounds they take {_minutes(time)}{of_units}{_intervals(patterns)}."
    if not all(map(_is_open, patterns)):
        said += " at the times that the file allows"
    if is_among_fixed_trains:
        said += ", among the fixed trains"
    said += f", because of {listed(list(_causes(given, by_kind)))}."
    if any(pattern.period for pattern in patterns) and _closes_one_of_two_tracks(given, by_kind["closure"]):
        said += f" {_ONE_TRACK}"
    staying = (each for each in patterns if each.id in by_kind["turn"] and not each.turns[0].siding)
    is_crowded = any(each.train.route[-1] in by_kind["station"] for each in staying)
    return f"{said} {_SIDING}" if is_crowded else said


def _closes_one_of_two_tracks(given: DesignInput, closures: Sequence[Closure]) -> bool:
    one_track = {(section, start, end) for section, _, start, end in given.line.closed_lines}
    return any((given.layout.place[resource].where, start, end) in one_track for resource, start, end in closures)


def _causes(given: DesignInput, by_kind: Mapping[str, list[Any]]) -> Iterator[str]:
    if stretches := by_kind["stretch"]:
        yield f"the line {listed((from_to(way[0], way[-1]) for way in stretches), _MOST_NAMED)}"
    if stations := by_kind["station"]:
        yield f"the tracks at {listed(stations, _MOST_NAMED)}"
    clock = given.line.notation.clock
    yield from dict.fromkeys(
        f"the closure of {given.layout.place[resource].where.name} from {clock(start)} to {clock(end)}"
        for resource, start, end in by_kind["closure"]
    )
    if turning := by_kind["turn"]:
        yield f"the turnround of {listed(turning, _MOST_NAMED // 2)}"
    yield from map(_connection, by_kind["connection"])
    yield from (f"the duty {name}" for name in by_kind["duty"])
    for after in by_kind["after"]:
        yield f"{after.own.id} leaving {after.station} {by_in_words(after.entry)}"
    if waiting := [each for each in given.patterns if each.id in by_kind["max_wait"]]:
        limits = (f"{each.id} ({span(each.max_wait or 0)})" for each in waiting)
        yield f"the `max_wait` of {listed(limits, _MOST_NAMED)}"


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


def _full(given: DesignInput, stations: tuple[str, ...], patterns: Sequence[Pattern]) -> str:
    """Say that a stretch takes so long that no choice of minutes helps."""
    times = {}
    for train in (pattern.train for pattern in patterns):
        inside = [n for n, hop in enumerate(train.hops) if {*hop} <= {*stations}]
        times[train.id] = sum(train.least[n] for n in inside) + sum(train.stops[n].dwell for n in inside[1:])
    if len(times) == 2 and len(set(times.values())) == 1:
        takes = f"{_minutes(max(times.values()))} each way"
    else:
        takes = listed(f"{name} {_minutes(time)}" for name, time in times.items())
    said = f"{from_to(stations[0], stations[-1])} takes {takes}{_intervals(patterns)}."
    headway = given.line.section[stations[0], stations[1]].headway + given.buffer
    is_close = headway and sum(times.values()) <= min(pattern.period or 0 for pattern in patterns)
    return f"{said} After each train it must stay clear for {span(headway)}." if is_close else said


def _connection(connection: PatternConnection) -> str:
    entry = connection.entry
    longest = f" to {span(connection.longest)}" if connection.longest else ""
    return f"the connection from {entry.feeder} to {entry.to} at {entry.at} in {span(connection.least)}{longest}"
