"""The compiled engine's event queue: a binary heap that gives SimPy's order, by time and then as things were put in."""

from typing import NamedTuple

import numpy as np

from railsim.core.borrow import Records, record
from railsim.core.jit import helper
from railsim.core.problem import Ints

_ENTRY = record("time serial train what")
_SIZE = 0
_SERIAL = 1


class Agenda(NamedTuple):
    """Its first entry is the next."""

    entries: Records
    counters: Ints  # how many entries there are, and how many have ever been put in


def new_agenda(capacity: int) -> Agenda:
    """Return an empty one."""
    return Agenda(np.zeros(capacity, _ENTRY), np.zeros(2, np.int64))


def copied(agenda: Agenda, room: int) -> Agenda:
    """Return a copy with room for so many more entries."""
    size = agenda.counters[_SIZE]
    entries = np.empty(size + room, _ENTRY)
    entries[:size].view(np.int64)[:] = agenda.entries[:size].view(np.int64)  # records are copied more slowly
    return Agenda(entries, agenda.counters.copy())


@helper
def is_empty(agenda: Agenda) -> bool:
    """Is nothing left to happen?"""
    return bool(agenda.counters[_SIZE] == 0)


@helper
def room_in(agenda: Agenda) -> int:
    """Return how many more entries it can take."""
    return int(len(agenda.entries) - agenda.counters[_SIZE])


@helper
def put(agenda: Agenda, time: int, train: int, what: int) -> None:
    """Add an entry, behind all others of its time."""
    at = agenda.counters[_SIZE]
    agenda.counters[_SIZE] += 1
    agenda.counters[_SERIAL] += 1
    while at and agenda.entries[(at - 1) >> 1].time > time:
        agenda.entries[at] = agenda.entries[(at - 1) >> 1]
        at = (at - 1) >> 1
    entry = agenda.entries[at]
    entry.time = time
    entry.serial = agenda.counters[_SERIAL]
    entry.train = train
    entry.what = what


@helper
def _is_before(one: Records, other: Records) -> bool:
    return bool(one.time < other.time or (one.time == other.time and one.serial < other.serial))


@helper
def drop_first(agenda: Agenda) -> None:
    """Remove the next entry."""
    agenda.counters[_SIZE] -= 1
    size = agenda.counters[_SIZE]
    last = agenda.entries[size]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _is_before(agenda.entries[child + 1], agenda.entries[child]):
            child += 1
        if _is_before(last, agenda.entries[child]):
            break
        agenda.entries[at] = agenda.entries[child]
        at = child
    agenda.entries[at] = last
