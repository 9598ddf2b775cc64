"""A slow order lengthens the running times of the trains that are planned to enter its section in its time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from railsim.railway.line import Hop
from railsim.railway.physics.drive import Stall, Task, driven
from railsim.railway.physics.profile import Piece
from railsim.railway.trains import Train
from railsim.railway.works import SlowOrder

Limit = tuple[float, float, float]  # where it begins and ends, as shares of a section in the order of travel; and km/h


def slowed(train: Train, orders: Sequence[SlowOrder], within: int = 0) -> Train:
    """With `within`, it may also be planned to leave up to so many seconds later."""
    if not orders:
        return train
    limits: list[list[Limit]] = []  # by section of its route
    km: dict[Hop, float] = {}  # of those that have any
    for hop, (_, enters) in zip(train.hops, train.planned, strict=False):
        own = [order for order in orders if holds_for(order, hop) and order.start - within <= enters < order.end]
        limits.append([_as_seen(order, hop) for order in own])
        if own:
            km[hop] = own[0].section.km or 0
    if not km:
        return train
    if train.task and len(train.task.sections) == len(train.run) and (braking := _driven(train, train.task, limits)):
        return braking
    times = zip(train.hops, train.run, limits, strict=True)
    return replace(train, run=tuple(_at_speed(run, km[hop], own) if own else run for hop, run, own in times))


def holds_for(order: SlowOrder, hop: Hop) -> bool:
    """Does it limit the trains that run through a section in this direction?"""
    return hop in order.section.hops and order.track in (None, order.section.own_track(hop))


def _as_seen(order: SlowOrder, hop: Hop) -> Limit:
    start, end = order.part
    return (start, end, order.speed) if hop == order.section.ends else (1 - end, 1 - start, order.speed)


def _limited(pieces: Sequence[Piece], limits: list[Limit]) -> tuple[Piece, ...]:
    """A section's pieces, parted where a limit begins or ends."""
    marks = [0.0, *accumulate(piece.metres for piece in pieces)]
    spans, found = [(start * marks[-1], end * marks[-1], speed) for start, end, speed in limits], []
    for piece, (first, last) in zip(pieces, pairwise(marks), strict=True):
        cuts = sorted({cut for span in spans for cut in span[:2] if first < cut < last})
        for a, b in pairwise([first, *cuts, last]):
            speeds = (speed for start, end, speed in spans if start <= (a + b) / 2 <= end)
            found.append(piece._replace(metres=b - a, speed=min([piece.speed, *speeds])))
    return tuple(found)


def _at_speed(run: int, km: float, limits: list[Limit]) -> int:
    """A train whose time is given is taken to run at one speed, and to change that at once."""
    pieces = _limited([Piece(1000 * km)], limits)
    return max(
        run, round(sum(max(run * piece.metres / 1000 / km, 3.6 * piece.metres / piece.speed) for piece in pieces))
    )


def _driven(train: Train, free: Task, limits: list[list[Limit]]) -> Train | None:
    """It brakes for each limit, and gathers speed after it. None if it would then stall."""
    limited = free._replace(sections=tuple(map(_limited, free.sections, limits)))
    before = driven(free)
    after = driven(limited)
    if isinstance(before, Stall) or isinstance(after, Stall):
        return None
    times = zip(train.run, before.run, after.run, strict=True)
    return replace(train, run=tuple(run + max(0, new - old) for run, old, new in times), task=limited)
