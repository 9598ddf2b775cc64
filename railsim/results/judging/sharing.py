"""The rules between vehicles: who holds what, headways, and moves within one second."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from railsim.railway.clock import clock, span
from railsim.results.judging.journeys import Move
from railsim.results.judging.judgement import Breach
from railsim.results.judging.line import Thing

_MOST_STATES = 200_000  # in the search for an order of one second's moves
Day = list[Move]  # of one vehicle


class Occupation(NamedTuple):
    """A vehicle holds a thing from one move to its next."""

    start: int
    end: int
    vehicle: int
    move: Move


def stays_of(days: list[Day]) -> dict[Thing, list[Occupation]]:
    """In order of time."""
    stays = defaultdict(list)
    for vehicle, day in enumerate(days):
        for move, following in pairwise(day):
            for thing in move.holds:
                stays[thing].append(Occupation(move.time, following.time, vehicle, move))
    return {thing: sorted(own, key=lambda stay: stay[:3]) for thing, own in stays.items()}


def wait_at_signals(days: list[Day], closed: dict[Thing, list[tuple[int, int]]]) -> None:
    """Put off each move that has no given time until its block is clear and open, as far as the arrival allows."""
    changed = any(move.latest is not None for day in days for move in day)
    while changed:
        changed = False
        for thing, stays in stays_of(days).items():
            stays.sort(key=lambda stay: stay.start if stay.move.sure is None else stay.move.sure)
            for ahead, (start, end, vehicle, move) in zip([None, *stays], stays, strict=False):
                if move.latest is not None:
                    free = [ahead.end + thing.gap] if ahead and ahead.vehicle != vehicle else []
                    free += [
                        b for a, b in closed.get(thing, ()) if a < end + thing.gap and start < b and not move.sheltered
                    ]
                    move.time = max(start, min(max(free, default=0), move.latest))
                    changed |= move.time > start
        for before, move in (pair for day in days for pair in pairwise(day)):
            if move.latest is not None:
                move.time = max(move.time, before.time + before.least)


def overlaps(thing: Thing, stays: list[Occupation]) -> Iterator[Breach]:
    """A vehicle comes while there is no room, or within the gap behind another."""
    inside: dict[int, Occupation] = {}
    for stay in stays:
        inside = {vehicle: other for vehicle, other in inside.items() if other.end + thing.gap > stay.start}
        others = [other for vehicle, other in inside.items() if vehicle != stay.vehicle]
        if len(others) >= thing.room and stay.vehicle not in inside:
            names, gap = tuple(other.move.train for other in others), stay.start - others[0].end
            why = f"while it holds {' and '.join(names)}"
            why = why if gap < 0 else f"{span(gap)} after {names[0]} has left it; the headway is {span(thing.gap)}"
            yield Breach(
                stay.start,
                (*names, stay.move.train),
                f"{stay.move.train} enters {thing.name} at {clock(stay.start)}, {why}.",
            )
        inside[stay.vehicle] = stay


def swaps(days: list[Day], notes: list[str]) -> Iterator[Breach]:
    """The moves of one second must be possible one after another. It takes days in which nothing overlaps."""
    every = sorted(((move.time, vehicle, n) for vehicle, day in enumerate(days) for n, move in enumerate(day)))
    holding: list[tuple[Thing, ...]] = [() for _ in days]
    taken: Counter[Thing] = Counter()
    for time, group in groupby(every, key=lambda each: each[0]):
        steps: dict[int, list[tuple[Thing, ...]]] = {}
        names = {}
        for _, vehicle, n in group:
            steps.setdefault(vehicle, [holding[vehicle]]).append(days[vehicle][n].holds)
            names[vehicle] = days[vehicle][n].train
        taken.subtract(thing for vehicle in steps for thing in holding[vehicle])  # leaves those of the ones that stand
        for knot in _knots(steps):
            trains, possible = tuple(names[vehicle] for vehicle in knot), _has_order([steps[v] for v in knot], taken)
            if possible is None:
                notes.append(
                    f"So many trains move at {clock(time)} that it was not checked whether they can do so in turn."
                )
            elif not possible:
                yield Breach(
                    time, trains, f"At {clock(time)}, {' and '.join(trains)} would have to pass through each other."
                )
        for vehicle, own in steps.items():
            holding[vehicle] = own[-1]
            taken.update(own[-1])


def _knots(steps: dict[int, list[tuple[Thing, ...]]]) -> list[list[int]]:
    """The groups of two or more vehicles that touch the same things."""
    knots: list[tuple[list[int], set[Thing]]] = []
    for vehicle, own in steps.items():
        things = {thing for holds in own for thing in holds}
        joined = [knot for knot in knots if knot[1] & things]
        knots = [knot for knot in knots if not knot[1] & things]
        knots.append(([*(v for members, _ in joined for v in members), vehicle], things.union(*(t for _, t in joined))))
    return [members for members, _ in knots if len(members) > 1]


def _has_order(steps: list[list[tuple[Thing, ...]]], taken: Counter[Thing]) -> bool | None:
    """Can each vehicle get from its first holding to its last? None if that takes too long to tell."""
    goal, seen = tuple(len(own) - 1 for own in steps), set[tuple[int, ...]]()
    open_states = [(0,) * len(steps)]
    while open_states and len(seen) < _MOST_STATES:
        if (state := open_states.pop()) == goal:
            return True
        held = Counter(thing for own, at in zip(steps, state, strict=True) for thing in own[at])
        for n, (own, at) in enumerate(zip(steps, state, strict=True)):
            following = (*state[:n], at + 1, *state[n + 1 :])
            wanted = (thing for thing in own[at + 1] if thing not in own[at]) if at < goal[n] else None
            if wanted is not None and following not in seen and all(taken[t] + held[t] < t.room for t in wanted):
                seen.add(following)
                open_states.append(following)
    return None if open_states else False
