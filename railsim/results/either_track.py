"""Which trains take the other track of a double section, so that their written times do not conflict.

Each conflict rules out one combination of at most two choices, so this is 2-satisfiability.
"""

from collections import ChainMap, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from railsim.railway.roles import Detour


class Way(NamedTuple):
    """One of the two tracks that a train may take from one station with signals to the next."""

    detour: Detour
    is_other: bool


Clash = tuple[Way, ...]  # ways that conflict if they are all taken. With none, the conflict cannot be avoided


def unavoidable(clashes: Sequence[Clash]) -> list[bool]:
    """Tell for each clash whether it remains. Trains leave their own track only where that makes no new one."""
    by_way = defaultdict(list)
    for clash in clashes:
        for way in clash:
            by_way[way].append(clash)
    on_the_other: dict[Detour, bool] = {}
    for clash in clashes:
        if _happens(clash, on_the_other):
            attempts = (_avoiding(way, by_way, on_the_other) for way in reversed(clash))
            on_the_other |= next(filter(None, attempts), {})
    return [_happens(clash, on_the_other) for clash in clashes]


def _happens(clash: Iterable[Way], on_the_other: Mapping[Detour, bool]) -> bool:
    return all(on_the_other.get(way.detour, False) == way.is_other for way in clash)


def _avoiding(
    first: Way, by_way: Mapping[Way, list[Clash]], on_the_other: dict[Detour, bool]
) -> dict[Detour, bool] | None:
    """Return the changes of track that follow if a way is given up, or None if they lead to a conflict."""
    changes = {first.detour: not first.is_other}
    changed = ChainMap(changes, on_the_other)
    waiting = [Way(first.detour, not first.is_other)]
    while waiting:
        for clash in by_way.get(waiting.pop(), ()):
            if not _happens(clash, changed):
                continue
            movable = next((way for way in clash if way.detour not in changes), None)
            if not movable:
                return None
            changes[movable.detour] = not movable.is_other
            waiting.append(Way(movable.detour, not movable.is_other))
    return changes
