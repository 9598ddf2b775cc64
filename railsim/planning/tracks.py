"""Giving each train a track that fits, and each direction one track of a station, where that delays nobody."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import Problem
from railsim.railway.connections import ends_of
from railsim.railway.layout import Layout, layout_of
from railsim.railway.roles import Role, Visit


@dataclass(eq=False, slots=True)
class _TrackUse:
    """A train holds a track through some of a plan's events, and gives it up at the event `end`."""

    visit: Visit
    events: list[int]  # their indices in the plan
    end: int
    track: int
    fitting: frozenset[int]  # the tracks that it may take, and that are long enough
    usual: int | None  # the track that it should take if that delays nobody
    closed: frozenset[int] = frozenset()  # the tracks that are closed at some time of it, or that the problem bars


def with_usual_tracks(problem: Problem, plan: Plan, usual: Mapping[int, int | None] | None = None) -> Plan:
    """The plan with trains moved to tracks that fit, and to their usual ones. No time gets later.

    `usual` may name other tracks than those that the directions keep to, by the operation with which a train arrives.
    """
    if not (layout := layout_of(problem)) or not layout.tracks:
        return plan
    events, by_station = list(plan.events), _stays(layout, plan, usual or {})
    if problem.latest.min() < 0:
        for stay in (stay for stays in by_station.values() for stay in stays):
            stands = stay.visit.stands.items()
            stay.closed = frozenset(track for track, op in stands if track and problem.latest[op] < 0)
    times = longest_paths(problem, plan)[events].tolist() if layout.scenario.closed_tracks else []
    for station, track, start, end in layout.scenario.closed_tracks:
        for stay in by_station[station]:
            stay.closed |= {track} if times[stay.events[0]] <= end and times[stay.end] >= start else set()
    for stays in by_station.values():
        while sum(_swap(layout, knot, pair) for pair in _wishes(stays) for knot in _knots(stays, pair)):
            pass
    _part_connecting_trains(layout, by_station)
    for stay in (stay for stays in by_station.values() for stay in stays):
        for at in stay.events:
            events[at] = _on_track(layout, events[at], stay.track)
    return replace(plan, events=tuple(events))


def _stays(layout: Layout, plan: Plan, usual: Mapping[int, int | None]) -> dict[str, list[_TrackUse]]:
    """By station, in order of arrival."""
    stays, standing, train_of = defaultdict(list), dict[int, _TrackUse](), layout.problem.network.train_of
    for at, op in enumerate(plan.events):
        track, stay = layout.duty[op].track, standing.get(train_of[op])
        if stay and track:
            stay.events.append(at)
        elif stay:
            standing.pop(train_of[op]).end = at
        elif track:
            visit = layout.visit(op)
            fitting = _fitting(layout, visit, layout.duty[op].train)
            standing[train_of[op]] = _TrackUse(visit, [at], at, track, fitting, usual.get(op, visit.usual))
            stays[visit.station].append(standing[train_of[op]])
    return stays


def _fitting(layout: Layout, visit: Visit, train: int) -> frozenset[int]:
    lengths = layout.scenario.station[visit.station].tracks or ()
    return _long_enough(tuple(visit.stands), lengths, layout.scenario.trains[train].length)


@lru_cache(maxsize=1024)
def _long_enough(tracks: tuple[int | None, ...], lengths: tuple[float, ...], train: float) -> frozenset[int]:
    return frozenset(track for track in tracks if track and lengths[track - 1] >= train)


def _wishes(stays: list[_TrackUse]) -> list[tuple[int, int]]:
    """The pairs of tracks between which some train would rather change."""
    too_short = {(stay.track, other) for stay in stays if stay.track not in stay.fitting for other in stay.fitting}
    unusual = {(stay.track, usual) for stay in stays if (usual := stay.usual) and usual != stay.track}
    return list(dict.fromkeys((min(pair), max(pair)) for pair in (*sorted(too_short), *sorted(unusual))))


def _knots(stays: list[_TrackUse], pair: tuple[int, int]) -> Iterator[list[_TrackUse]]:
    """The stays on two tracks, parted wherever both are free. Within a part, the two can change places."""
    knot, until = list[_TrackUse](), -1
    for stay in [stay for stay in stays if stay.track in pair]:
        if knot and stay.events[0] > until:
            yield knot
            knot = []
        knot.append(stay)
        if stay.end > until:
            until = stay.end
    yield knot


def _swap(layout: Layout, knot: list[_TrackUse], pair: tuple[int, int]) -> bool:
    """Let two tracks change places if more trains then fit, or as many and more are on their usual one.

    No train may overhang that did not. So the events can keep their order.
    """
    other, fit, usual = {pair[0]: pair[1], pair[1]: pair[0]}, 0, 0
    for stay in knot:
        fit += (other[stay.track] in stay.fitting) - (stay.track in stay.fitting)
        usual += (other[stay.track] == stay.usual) - (stay.track == stay.usual)
    if (fit, usual) <= (0, 0):
        return False
    if not all(_may_move(layout, stay, other[stay.track]) for stay in knot):
        return False
    for stay in knot:
        stay.track = other[stay.track]
    return True


def _may_move(layout: Layout, stay: _TrackUse, track: int) -> bool:
    now, then = stay.visit.stands.get(stay.track), stay.visit.stands.get(track)
    if now is None or then is None or track in stay.closed:
        return False
    return layout.duty[then].overhangs <= layout.duty[now].overhangs


def _part_connecting_trains(layout: Layout, by_station: dict[str, list[_TrackUse]]) -> None:
    """On its feeder's track, a train could not leave without it."""
    if not layout.scenario.connections:
        return
    stay_of = {op: stay for stays in by_station.values() for stay in stays for op in stay.visit.arrivals}
    for connection, *visits in ends_of(layout.scenario, layout.visits):
        feeder, fed = (stay_of.get(visit.arrivals[0]) if visit.arrivals else None for visit in visits)
        if not feeder or not fed:
            continue
        others = by_station[connection.at]
        for stay in (stay for stay in (fed, feeder) if feeder.track == fed.track):
            taken = {other.track for other in others if other.events[0] <= stay.end and stay.events[0] <= other.end}
            free = [track for track in sorted(stay.fitting - taken) if _may_move(layout, stay, track)]
            if free:
                stay.track = free[0]


def _on_track(layout: Layout, op: int, track: int) -> int:
    """The operation that does the same as this one on some track."""
    duty = layout.duty[op]
    if duty.track == track:
        return op
    visit = layout.visit(op)
    if duty.role is Role.STAND:
        return visit.stands[track]
    alike = (other for other in (*visit.arrivals, visit.stands[track]) if layout.duty[other].role is duty.role)
    return next(other for other in alike if (layout.duty[other].track, layout.duty[other].other) == (track, duty.other))
