"""A published timetable, as any source gives it."""

from collections.abc import Callable
from typing import NamedTuple

from railsim.formats import limits
from railsim.formats.text import printable, tidy


class Timing(NamedTuple):
    """Both times are None where the source gives none. If it gives one, both are that."""

    station: str
    arrive: int | None
    depart: int | None
    km: float | None = None  # along the trip


class Trip(NamedTuple):
    id: str
    category: str
    calls: list[Timing]


class Published(NamedTuple):
    name: str
    source: str  # the file's name
    trips: list[Trip]
    position: dict[str, float]  # each station's kilometre, where the source has it
    tracks: dict[str, int]  # the highest track number, where the source has them
    apart: Callable[[str, str], float | None]  # a distance between any two stations, if the source tells one
    on_a_map: bool = False  # `apart` is in a straight line, and not a difference of kilometres or of rows


def clean_name(text: str) -> str:
    return tidy(" ".join("".join(c if printable(c) else " " for c in text).split())[: limits.NAME - 20])


def unique(name: str, taken: set[str]) -> str:
    """The name, with a number after it if it is taken. It is then taken."""
    found, count = name, 1
    while found in taken:
        count += 1
        found = f"{name} ({count})"
    taken.add(found)
    return found


def merged(calls: list[Timing]) -> list[Timing]:
    """Calls in a row at one station become one. Those without times at either end are dropped."""
    found: list[Timing] = []
    for call in calls:
        if found and found[-1].station == call.station:
            last = found.pop()
            call = last if call.depart is None else call if last.arrive is None else call._replace(arrive=last.arrive)
        found.append(call)
    timed = [n for n, call in enumerate(found) if call.depart is not None]
    return found[timed[0] : timed[-1] + 1] if timed else []
