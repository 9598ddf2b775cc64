"""Stations, and the sections between them."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from railsim.core.words import from_to
from railsim.railway.globe import Location

Hop = tuple[str, str]  # a section in one direction: the stations that a train comes from and goes to


def any_length(count: int) -> tuple[float, ...]:
    """That many tracks that fit every train."""
    return (math.inf,) * count


class Station(NamedTuple):
    """A place where trains may stop, and meet if it has the tracks. Lengths are in metres, times in seconds."""

    name: str
    km: float | None = None
    tracks: tuple[float, ...] | None = None  # usable lengths; None holds any number of trains
    separation: int = 0  # the least time between two arrivals
    halt: bool = False  # it has no signals and no tracks of its own: a train there holds the block
    prefer: tuple[tuple[str, int], ...] = ()  # a neighbouring station, and the track for trains that go on to it
    location: Location | None = None
    public: bool = True  # else no stop here is for passengers
    platforms: tuple[int, ...] | None = None  # the tracks that have one, counted from 1. None is all
    reach: tuple[tuple[str, tuple[int, ...]], ...] = ()  # a neighbouring station, and the only tracks that lead there
    sides: tuple[tuple[str, ...], ...] = ()  # the neighbouring stations at each end

    @property
    def has_loop(self) -> bool:
        """Can two trains be here at once?"""
        return not self.halt and (self.tracks is None or len(self.tracks) > 1)

    @property
    def limits_tracks(self) -> bool:
        """May `platforms` or `reach` keep a train from some of its tracks?"""
        return bool(self.tracks) and (self.platforms is not None or bool(self.reach))

    def lacks_track(self, track: int) -> str:
        """Return a sentence if it has no track of this number."""
        count = len(self.tracks or ())
        if 0 < track <= count:
            return ""
        why = f"it has {count}" if count else "give it a number of `tracks`"
        return f"{self.name} has no track {track}: {'it is a halt' if self.halt else why}."

    def turns_back(self, before: str, after: str) -> bool:
        """Must a train that comes from one neighbour reverse here, to go on to another?"""
        return before == after or any(before in side and after in side for side in self.sides)

    def usable_tracks(self, neighbours: Iterable[str], needs_platform: bool = False) -> list[int]:
        """Return the tracks that lead to all these neighbours, counted from 1. A station without `tracks` has none."""
        reach = dict(self.reach)
        limits = [reach[name] for name in neighbours if name in reach]
        if needs_platform and self.platforms is not None:
            limits.append(self.platforms)
        return [track for track in range(1, len(self.tracks or ()) + 1) if all(track in limit for limit in limits)]


class Section(NamedTuple):
    """The line between two neighbouring stations."""

    ends: tuple[str, str]
    double: bool = False
    headway: int = 0
    km: float | None = None  # its length
    blocks: tuple[float, ...] = (1.0,)  # their lengths from the first end on, in any unit
    run_delays: bool = True  # random ones strike here. Not so where it is a part of a section that has them
    reversible: bool = False  # on double track: a train may take either track

    @property
    def name(self) -> str:
        """`Alder–Birch`."""
        return from_to(*self.ends)

    @property
    def hops(self) -> tuple[Hop, Hop]:
        """Both directions."""
        return self.ends, (self.ends[1], self.ends[0])

    def own_track(self, hop: Hop) -> int | None:
        """On double track: 1 for trains from its first end, and 2 for those from the other."""
        return (1 if hop == self.ends else 2) if self.double else None

    def signals(self, hop: Hop) -> tuple[Fraction, ...]:
        """How far along the section each signal stands, as a share, in the order of travel."""
        if len(self.blocks) == 1:
            return ()
        return _shares(self.blocks if hop == self.ends else self.blocks[::-1])


@lru_cache(maxsize=1024)
def _shares(lengths: tuple[float, ...]) -> tuple[Fraction, ...]:
    """Exact in the decimals as they were typed, since times are rounded down from these."""
    *reached, total = accumulate(Fraction(str(length)) for length in lengths)
    return tuple(length / total for length in reached)
