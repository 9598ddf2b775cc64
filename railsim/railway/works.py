"""Closures and slow orders."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from railsim.core.problem import Closure
from railsim.railway.line import Section


class TrackWork(NamedTuple):
    """A closure of a section, in both directions."""

    section: Section
    start: int
    end: int


class ClosedTrack(NamedTuple):
    """A closure of one track of a station."""

    station: str
    track: int  # counted from 1
    start: int
    end: int


class ClosedLine(NamedTuple):
    """A closure of one track of a double section."""

    section: Section
    track: int  # 1 or 2
    start: int
    end: int


class SlowOrder(NamedTuple):
    """A limit for the trains that are planned to enter a section in a span of time. Their times include it."""

    section: Section
    speed: float  # km/h
    part: tuple[float, float]  # where it begins and ends, as shares of the section from its first end
    track: int | None  # on double track, it may be for one direction only
    start: int
    end: int


_Work = TypeVar("_Work", TrackWork, ClosedTrack, ClosedLine, Closure)


def unbroken(works: Sequence[_Work]) -> tuple[_Work, ...]:
    """Closures of one place that touch or overlap become one, so that no train slips through between them."""
    found: dict[int, _Work] = {}
    last: dict[object, int] = {}  # by place: the key of its latest closure
    for n, work in sorted(enumerate(works), key=lambda each: each[1].start):
        before = found.get(last.get(work[:-2], -1))
        if before and work.start <= before.end:
            found[last[work[:-2]]] = before._replace(end=max(before.end, work.end))
        else:
            found[n], last[work[:-2]] = work, n
    return tuple(found[n] for n in sorted(found))
