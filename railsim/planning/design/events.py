"""The events of a design and the time between them for which a train holds something. Times are in the model's unit."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from railsim.core.problem import NEVER
from railsim.planning.design.patterns import Pattern
from railsim.railway.line import Hop


class Event(NamedTuple):
    """An arrival, a departure or the passing of a signal. Its `time` is a variable or a number, within the bounds."""

    time: Any
    low: int
    high: int
    along: int = 0  # the least time from the train's first event to this one
    play: int = 0  # by how much that may be less or more, at a site that can move

    @classmethod
    def fixed(cls, time: int) -> "Event":
        """Return an event that has no choice of time."""
        return cls(time, time, time)

    def least_until(self, later: "Event") -> int:
        """Return the least time from this event to a later one of the same train."""
        return later.along - later.play - self.along - self.play

    def earlier(self, by: int) -> "Event":
        """Return the event so much earlier."""
        return Event(self.time - by, self.low - by, self.high - by, self.along - by, self.play) if by else self


@dataclass(eq=False)
class Holding:
    """A train has a block, a station's entry or one of its `tracks`, if all the literals in `when` are true."""

    pattern: Pattern
    resource: int  # of a station's tracks, the first
    start: Event
    end: Event
    release: int = 0  # how long after its end the resource stays shut
    when: tuple[Any, ...] = ()
    tracks: dict[int, Any] = field(default_factory=dict)  # a literal for each that it may take
    in_turn: Any = None  # a literal, where in place of one of those it may take whichever is free
    ahead: "Holding | None" = None  # for a block: the next one on the same track of the line
    behind: "Holding | None" = None
    call: int | None = None  # for a block: the call between it and the one `ahead`; None at a signal
    # The rest matters only where works are chosen.
    hops: frozenset[Hop] = frozenset()  # those of a block, or into and out of a site
    needs: dict[int, list[Any]] = field(default_factory=dict)  # by track: the literals without which it cannot take it
    joined: list[tuple["Holding", list[Any]]] = field(
        default_factory=list
    )  # blocks ahead, and when they are one with it

    @property
    def last_end(self) -> Event:
        """Its end if no signals are built ahead of it."""
        return self.joined[-1][0].end if self.joined else self.end


class Step(NamedTuple):
    """What one train alone asks of an event."""

    least: int  # after the event before it
    earliest: int = 0
    latest: int = NEVER


def time_windows(steps: list[Step], most_lost: int) -> list[tuple[int, int]]:
    """Return the bounds of each event of a train, from its own and those of its neighbours.

    The steps begin with its arrival at its origin and its departure from there. The last event comes at most
    `most_lost` after the last written time, or after the time that the train would take from its latest departure.
    """
    lows = [steps[0].earliest]
    for step in steps[1:]:
        lows.append(max(step.earliest, lows[-1] + step.least))
    departure = steps[1]
    last_written = max(step.latest for step in steps if step.latest < NEVER)
    alone = lows[-1] + departure.latest - departure.earliest
    highs = [max(last_written, alone) + most_lost]  # from the last event backwards
    for later, step in pairwise(reversed(steps)):
        highs.append(min(step.latest, highs[-1] - later.least))
    highs[0] = min(highs[0], max(lows[-1], highs[1] + steps[-1].least))
    return list(zip(lows, reversed(highs), strict=True))
