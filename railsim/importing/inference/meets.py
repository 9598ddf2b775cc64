"""Moving the trains' times within their leeway, until they cross and overtake only at stations."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railsim.importing.inference.leeway import Leeway, arrival, departure
from railsim.importing.inference.occupation import (
    Overlap,
    Passage,
    by_hop,
    crowds,
    loops_in_use,
    overlaps,
    stays,
)
from railsim.railway.scenario import Hop, Section

_ROUNDS = 12  # of settling conflicts, each of which may raise new ones
_REACH, _REACH_TO_A_LOOP = 2, 12  # how many stations away from its published place a meet may be
_ROUNDING = 60  # seconds for which trains may seem to follow each other into a section, though they do not
_SHORTEST_BLOCK, _MOST_BLOCKS = 30, 40  # seconds of running time, and blocks of a section that are ever guessed


class _Wait(NamedTuple):
    """An event of `second` comes at least `gap` after an event of `first`."""

    first: Leeway
    before: int
    second: Leeway
    after: int
    gap: int

    @property
    def shift(self) -> int:
        return max(0, self.first.times[self.before] + self.gap - self.second.times[self.after])

    @property
    def possible(self) -> bool:
        return self.first.soonest(self.before) + self.gap <= self.second.latest(self.after)

    def impose(self) -> None:
        """Rather an early arrival than a late departure."""
        wanted = min(self.first.times[self.before], self.second.times[self.after] - self.gap)
        time = min(max(self.first.soonest(self.before), wanted), self.second.latest(self.after) - self.gap)
        self.first.no_later(self.before, time)
        self.second.no_sooner(self.after, time + self.gap)


class _Remedy(NamedTuple):
    loop: str | None  # the station where both trains then stand
    waits: list[_Wait]

    @property
    def shift(self) -> int:
        return sum(wait.shift for wait in self.waits)

    @property
    def possible(self) -> bool:
        return all(wait.possible for wait in self.waits)


def blocks_needed(overlap: Overlap) -> int | None:
    """The fewest equal blocks on which the second train follows the first at their present times, if any do."""
    counts = range(2, _most_blocks(overlap) + 1)
    first, second, headway = overlap.first, overlap.second, overlap.section.headway
    return next((n for n in counts if not _behind(first, second, n, headway).shift), None)


def _most_blocks(overlap: Overlap) -> int:
    return max(2, min(_MOST_BLOCKS, max(overlap.first.run, overlap.second.run) // _SHORTEST_BLOCK))


def _behind(first: Passage, second: Passage, blocks: int, headway: int) -> _Remedy:
    """The second enters and leaves the section a block behind the first."""
    a, i, b, j = *first, *second
    if blocks == 1:
        return _Remedy(None, [_Wait(a, arrival(i + 1), b, departure(j), headway)])
    entering = _Wait(a, departure(i), b, departure(j), -(-first.run // blocks) + headway)
    return _Remedy(None, [entering, _Wait(a, arrival(i + 1), b, arrival(j + 1), -(-second.run // blocks) + headway)])


class Meets:
    """With `loops`, the line is given: trains meet only at those, and follow on the sections' blocks.

    Without, any station may have a loop, and any section as many blocks as it needs. Few loops are used.
    """

    def __init__(self, trains: Sequence[Leeway], sections: Sequence[Section], loops: set[str] | None = None) -> None:
        self._trains, self._loops = trains, loops
        self.squeezed = Counter[Hop]()  # by a section's ends: the crossings that took the last of the leeway
        self._sections = by_hop(sections)

    def settle(self) -> list[Overlap]:
        """Returns crossings that cannot be moved out of their sections. Unless the line is given, it stops at those."""
        for _ in range(_ROUNDS):
            options = [(conflict, self._options(conflict)) for conflict in self._conflicts()]
            hopeless = [conflict for conflict, remedies in options if conflict.opposing and not remedies]
            needs = sorted((remedies for _, remedies in options if remedies), key=len)
            if not needs or (hopeless and self._loops is None):
                return hopeless
            loops = (
                {None, *self._loops}
                if self._loops is not None
                else _cover(needs, {None, *loops_in_use(self._trains, self._sections)})
            )
            for remedies in needs:
                usable = [remedy for remedy in remedies if remedy.loop in loops and remedy.possible]
                for wait in min(usable, key=lambda remedy: remedy.shift).waits if usable else ():
                    if wait.possible:
                        wait.impose()
        return [overlap for overlap in overlaps(self._trains, self._sections) if overlap.opposing]

    def _conflicts(self) -> list[Overlap]:
        """On a given line, these include trains that cross at a station without a loop."""
        found = list(overlaps(self._trains, self._sections))
        for station, own in stays(self._trains, self._sections).items() if self._loops is not None else ():
            for *others, coming in crowds(own) if station not in (self._loops or ()) else ():
                for other in (other for other in others if coming.before and other.after == coming.before):
                    first, second = Passage(coming.train, coming.call - 1), Passage(other.train, other.call)
                    found.append(Overlap(self._sections[first.hop], first, second))
        return found

    def _options(self, conflict: Overlap) -> list[_Remedy]:
        """The remedies that are possible. Only if there is none are the trains taken to be quicker than they seem."""
        _, first, second = conflict
        remedies = list(self._crossings(conflict) if conflict.opposing else self._followings(conflict))
        remedies = [r for r in remedies if self._loops is None or r.loop in self._loops or r.loop is None]
        if remedies and not any(remedy.possible for remedy in remedies):
            for train, call in (first, second):
                train.squeeze(call)
                train.squeeze(call + 1)
            if conflict.opposing:
                self.squeezed[conflict.section.ends] += 1
            else:
                first.train.allow(first.call, second.run)
        return [remedy for remedy in remedies if remedy.possible]

    def _crossings(self, conflict: Overlap) -> Iterator[_Remedy]:
        """A meet at each of the nearest stations, on both sides, that the two trains share."""
        (a, i), (b, j) = conflict.first, conflict.second

        def shared(at: int) -> bool:
            return (
                0 <= at < len(a.route) and 0 <= i + j + 1 - at < len(b.route) and a.route[at] == b.route[i + j + 1 - at]
            )

        for at, step in ((i, -1), (i + 1, 1)):
            for _ in range(_REACH if self._loops is None else _REACH_TO_A_LOOP):
                other, waits = i + j + 1 - at, []
                if shared(at - 1) and not (section := self._sections[a.route[at - 1], a.route[at]]).double:
                    waits.append(_Wait(a, arrival(at), b, departure(other), section.headway))
                if shared(at + 1) and not (section := self._sections[a.route[at], a.route[at + 1]]).double:
                    waits.append(_Wait(b, arrival(other), a, departure(at), section.headway))
                yield _Remedy(a.route[at] if len(waits) == 2 else None, waits)
                if len(waits) < 2 or a.route[at] in (self._loops or ()):
                    break
                at += step

    def _followings(self, conflict: Overlap) -> Iterator[_Remedy]:
        """Nothing, if blocks let the trains follow as they do. One that overtakes does so at either end."""
        section, first, second = conflict
        blocks = _most_blocks(conflict) if self._loops is None else len(section.blocks)
        apart, behind = (_behind(first, second, count, section.headway) for count in (1, blocks))
        if self._loops is None and apart.shift <= _ROUNDING and apart.possible:
            yield apart
        elif first.leaves <= second.leaves and behind.shift and behind.possible:
            yield behind
        elif behind.shift:
            goes_on = all(call + 2 < len(train.route) for train, call in (first, second))
            for leader, follower, loop in (
                (first, second, first.hop[1] if goes_on and first.leaves > second.leaves else None),
                (second, first, first.hop[0] if first.call else None),
            ):
                counts = [n for n in (4, 8, 16) if n < blocks and self._loops is None] + [blocks]
                orders = [_behind(leader, follower, count, section.headway) for count in counts]
                yield next((order for order in orders if order.possible), orders[-1])._replace(loop=loop)


def _cover(needs: list[list[_Remedy]], chosen: set[str | None]) -> set[str | None]:
    """Few further loops, so that each need has a remedy: always the one that serves most, and moves times least."""
    while needs := [need for need in needs if not any(remedy.loop in chosen for remedy in need)]:
        served, shift = Counter[str | None](), defaultdict[str | None, int](int)
        for remedy in (remedy for need in needs for remedy in need):
            served[remedy.loop] += 1
            shift[remedy.loop] += remedy.shift
        chosen.add(min(served, key=lambda loop: (-served[loop], shift[loop])))
    return chosen
