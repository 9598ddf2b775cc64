"""What may be built. A design that chooses among works is given the line with nearly all of them in it, and this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railsim.railway.line import Hop


class Site(NamedTuple):
    """A station of the given line where the real one has no signals: a halt, or a place on the open line.

    On the open line it can move by whole steps towards or from its neighbour `ahead`.
    """

    loop: int | None  # the work that makes it a loop
    signal: int | None = None  # the work that makes it a block signal
    ahead: str = ""
    steps: tuple[int, int] = (0, 0)  # the most back, which is negative, and the most ahead
    step: float = 0  # as a share of the way between its two neighbours


@dataclass(frozen=True)
class Prospects:
    """Works are known by their places in `costs`. Double track is the only one that the given line does not have."""

    costs: Sequence[int] = ()
    sites: Mapping[str, Site] = field(default_factory=dict)
    new_tracks: Mapping[tuple[str, int], int | None] = field(default_factory=dict)  # None if no work builds it
    longer_tracks: Mapping[tuple[str, int], tuple[int, float]] = field(default_factory=dict)  # with the length today
    doubles: Mapping[Hop, int] = field(default_factory=dict)  # in both directions
    alternatives: Sequence[Sequence[int]] = ()  # of each, at most one work is built
