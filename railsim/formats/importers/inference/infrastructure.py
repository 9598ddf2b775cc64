"""The least infrastructure on which a published timetable runs, from where its trains cross and overtake."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from railsim.formats.importers.inference.leeway import Leeway
from railsim.railway.scenario import Scenario, Section, Station, any_length
from railsim.results.conflicts import Conflict, check

_ROUNDS = 8  # of settling conflicts, each of which may raise new ones
_REACH = 2  # how many stations away from its published place a meet may be


class _Wait(NamedTuple):
    """`second` departs from its call only after `first` has arrived at its own."""

    first: Leeway
    arrival: int
    second: Leeway
    departure: int


class _Remedy(NamedTuple):
    loop: str | None  # the station where both trains stand
    waits: list[_Wait]


@dataclass
class Infrastructure:
    trains: dict[str, Leeway]
    double: Counter[tuple[str, str]] = field(default_factory=Counter)  # how many crossings each double section takes
    tracks: dict[str, int] = field(default_factory=dict)
    crowded: dict[str, list[Conflict]] = field(default_factory=dict)  # when a station holds several trains
    following: list[Conflict] = field(default_factory=list)  # which no track can settle


def infer(new_trains: Callable[[], list[Leeway]], sections: list[Section], headway: int) -> Infrastructure:
    """Trains cross at a station if their times allow it, best at one with a loop. Else the track is double."""
    double: Counter[tuple[str, str]] = Counter()
    while True:
        found = Infrastructure({train.id: train for train in new_trains()}, double)
        line = tuple(section._replace(double=section.ends in double) for section in sections)
        conflicts, unsettled = _settle(found.trains, line, headway)
        if not unsettled:
            break
        most = max(unsettled.values())  # the rest may be knock-on from these
        double.update({ends: count for ends, count in unsettled.items() if 2 * count >= most})
    for section in line:
        for name in section.ends:
            found.tracks[name] = max(found.tracks.get(name, 1), 1 + section.double)
    for conflict in conflicts:
        if isinstance(conflict.place, Station):
            found.crowded.setdefault(conflict.place.name, []).append(conflict)
            found.tracks[conflict.place.name] = max(found.tracks[conflict.place.name], len(conflict.trains))
        else:
            found.following.append(conflict)
            if station := _overtaken_at(conflict, found.trains):
                found.crowded.setdefault(station, []).append(conflict)
                found.tracks[station] = max(found.tracks[station], 2 + conflict.place.double)
    return found


def _conflicts(trains: dict[str, Leeway], line: tuple[Section, ...]) -> list[Conflict]:
    stations = tuple(Station(name, None, any_length(1)) for name in {name for section in line for name in section.ends})
    return check(Scenario("", stations, line, tuple(train.as_train() for train in trains.values()))).conflicts


def _settle(
    trains: dict[str, Leeway], line: tuple[Section, ...], headway: int
) -> tuple[list[Conflict], Counter[tuple[str, str]]]:
    """Move the trains' times. Returns the conflicts that are left, and the sections where trains still cross."""
    for rounds in range(_ROUNDS + 1):
        conflicts = _conflicts(trains, line)
        options = {
            conflict: [remedy for remedy in _remedies(conflict, trains) if _possible(remedy, headway)]
            for conflict in conflicts
            if isinstance(conflict.place, Section)
        }
        hopeless = [c.place for c in options if c.kind == "opposing" and (not options[c] or rounds == _ROUNDS)]
        crossings = Counter(place.ends for place in hopeless if isinstance(place, Section))
        if crossings or not any(options.values()) or rounds == _ROUNDS:
            break
        needed = {c.place.name for c in conflicts if c not in options} | {n for s in line if s.double for n in s.ends}
        loops = _cover([{remedy.loop for remedy in own} for own in options.values() if own], {None, *needed})
        for own in options.values():
            usable = [remedy for remedy in own if remedy.loop in loops and _possible(remedy, headway)]
            for wait in min(usable, key=_shift).waits if usable else ():
                _impose(wait, headway)
    return conflicts, crossings


def _cover(needs: list[set[str | None]], chosen: set[str | None]) -> set[str | None]:
    """Few further stations, such that each need has one: always the one that serves the most."""
    while needs := [need for need in needs if not need & chosen]:
        chosen.add(Counter(name for need in needs for name in sorted(need, key=str)).most_common(1)[0][0])
    return chosen


def _entry(train: Leeway, conflict: Conflict) -> int:
    """The call from which the train enters the conflict's section."""
    ends = set(conflict.place.ends)  # type: ignore[union-attr]
    return max(
        n
        for n in range(len(train.route) - 1)
        if {*train.route[n : n + 2]} == ends and train.depart[n] <= conflict.start
    )


def _remedies(conflict: Conflict, trains: dict[str, Leeway]) -> list[_Remedy]:
    a, b = (trains[name] for name in conflict.trains)
    i, j = _entry(a, conflict), _entry(b, conflict)

    def together(at: int, other: int) -> bool:
        return 0 <= at < len(a.route) and 0 <= other < len(b.route) and a.route[at] == b.route[other]

    if conflict.kind == "following":
        return [_Remedy(None, [_Wait(a, i + 1, b, j)])] if a.arrive[i + 1] <= b.arrive[j + 1] else []
    remedies = []
    for at, step in ((i, -1), (i + 1, 1)):
        for _ in range(_REACH):
            other = i + j + 1 - at
            waits = [_Wait(a, at, b, other)] * together(at - 1, other + 1) + [_Wait(b, other, a, at)] * together(
                at + 1, other - 1
            )
            remedies.append(_Remedy(a.route[at] if len(waits) == 2 else None, waits))
            at += step
            if not together(at, i + j + 1 - at):
                break
    return remedies


def _possible(remedy: _Remedy, headway: int) -> bool:
    return all(
        w.first.soonest_arrival(w.arrival) + headway <= w.second.latest_departure(w.departure) for w in remedy.waits
    )


def _shift(remedy: _Remedy) -> int:
    return sum(max(0, w.first.arrive[w.arrival] - w.second.depart[w.departure]) for w in remedy.waits)


def _impose(wait: _Wait, headway: int) -> None:
    """Rather an early arrival than a late departure."""
    first, arrival, second, departure = wait
    time = max(first.soonest_arrival(arrival), min(first.arrive[arrival], second.depart[departure] - headway))
    first.arrive_by(arrival, time)
    second.depart_from(departure, time + headway)


def _overtaken_at(conflict: Conflict, trains: dict[str, Leeway]) -> str | None:
    """If the second train leaves the section first: the nearer end."""
    a, b = (trains[name] for name in conflict.trains)
    i, j = _entry(a, conflict), _entry(b, conflict)
    behind, ahead = b.depart[j] - a.depart[i], a.arrive[i + 1] - b.arrive[j + 1]
    return a.route[i + (ahead < behind)] if ahead > 0 else None
