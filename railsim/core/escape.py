"""Can the trains that are on the line all get off it? The banker's test, with moves into loops.

Time plays no part. A `yes` comes with the moves that prove it. A `no` is not a proof: the question is NP-complete.
"""

from typing import NamedTuple

import numpy as np

from railsim.core.borrow import borrow
from railsim.core.jit import helper, inlined, tight_kernel
from railsim.core.problem import Flat, Ints, Network

_MOVES, _STAMP, _RANDOM = range(3)
_FURTHEST, _CHANGED = 3, 4  # the highest operation that an exploration reached; bits of `looked_at` to be heeded
_STALE, _NO_MOVE, _BITS = -(2**62), 2**62, 62


class Escape(NamedTuple):
    """The arguments, the result and the scratch space of `escape`."""

    position: Ints  # for some trains: the operation, or −1 if it holds nothing. `escape` uses it up.
    moves: Ints  # the result: operations in an order that can be run
    owner: Ints  # by resource
    came_from: Ints  # by operation
    seen: Ints  # by operation: the stamp of the last exploration that reached it
    counters: Ints
    looked_at: Ints  # by resource: bit n is set if it matters to the exploration of an entry n, n + 62, …
    best_aside: Ints  # by entry of `position`: the best move that its exploration found
    score: Ints  # of that move, or _STALE
    reached: Ints  # by train that others await: how far it has come


def new_escape(network: Network) -> Escape:
    """Empty, and large enough for any position on this network."""
    ops, trains, resources = len(network.uses), len(network.trains), len(network.resources)
    sizes = trains, ops, resources, ops, ops, 5, resources, trains, trains, trains
    return Escape(*(np.zeros(size, np.int64) for size in sizes))


@tight_kernel
def escape(flat: Flat, work: Escape, seed: int) -> int:
    """The number of moves that take every train to a place where it holds nothing, or −1 if none were found.

    Seed 0 always takes the most promising move; any other seed varies the choice.
    """
    return escape_by_loops(borrow(flat), borrow(work), len(work.position), seed)


@helper
def escape_by_loops(flat: Flat, work: Escape, entries: int, seed: int) -> int:
    """As `escape`, for the first `entries` of the positions.

    A train is explored again only after a resource that it looked at has changed hands.
    """
    _take_places(flat, work, entries)
    work.counters[_MOVES], work.counters[_RANDOM], work.counters[_CHANGED] = 0, seed, 0
    left = 0
    for train in range(entries):
        work.score[train] = _STALE
        left += work.position[train] >= 0
    while left:
        before, best = left, -1
        for train in range(entries):
            if work.position[train] < 0:
                continue
            if _is_stale(work, entries, train):
                way_out = _explore(flat, work, train)
                if way_out >= 0:
                    _move(flat, work, train, way_out)
                    left -= 1
                    continue
                _find_aside(flat, work, train)
            if best < 0 or work.score[train] < work.score[best]:
                best = train
        if left == before:
            if work.score[best] == _NO_MOVE:
                return -1
            _move(flat, work, best, work.best_aside[best])
    return work.counters[_MOVES]


@helper
def escape_as_written(flat: Flat, work: Escape, entries: int, written: Ints) -> int:
    """As `escape`, but the trains move an operation at a time, in the order of these times by operation.

    From any moment of a timetable that has no conflict, that is the rest of the timetable, however tight it is.
    """
    _take_places(flat, work, entries)
    count = 0
    while True:
        mover, move, left = -1, -1, 0
        for train in range(entries):
            here = work.position[train]
            if here < 0 or is_out(flat, here):
                continue
            left += 1
            for at in range(flat.successor_at[here], flat.successor_at[here + 1]):
                op = flat.successor[at]
                if (move < 0 or written[op] < written[move]) and _is_free(flat, work, here, op, 0):
                    mover, move = train, op
        if move < 0:
            return -1 if left else count
        _hold(flat, work, work.position[mover], -1)
        _hold(flat, work, move, flat.train[move])
        work.position[mover] = work.moves[count] = work.reached[flat.train[move]] = move
        count += 1


@helper
def _take_places(flat: Flat, work: Escape, entries: int) -> None:
    """A train that has no position is past all that others await."""
    for resource in range(len(work.owner)):
        work.owner[resource] = -1
        work.looked_at[resource] = 0
    for at in range(len(flat.awaited)):
        work.reached[flat.train[flat.awaited[at]]] = len(flat.train)
    for entry in range(entries):
        op = work.position[entry]
        if op >= 0:
            _hold(flat, work, op, flat.train[op])
            work.reached[flat.train[op]] = op


@inlined
def _hold(flat: Flat, work: Escape, op: int, train: int) -> None:
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        resource = flat.resource[use]
        work.owner[resource] = train
        work.counters[_CHANGED] |= work.looked_at[resource]
        work.looked_at[resource] = 0


@inlined
def _is_stale(work: Escape, entries: int, train: int) -> bool:
    """Has anything changed that its last exploration looked at?"""
    bit = train % _BITS
    if work.counters[_CHANGED] >> bit & 1:
        work.counters[_CHANGED] ^= 1 << bit
        for entry in range(bit, entries, _BITS):
            work.score[entry] = _STALE
    return bool(work.score[train] == _STALE)


@inlined
def _is_free(flat: Flat, work: Escape, here: int, op: int, bit: int) -> bool:
    """A way out enters no side way, since that may be shut by then."""
    if flat.side_way[op] and flat.side_way[op] != flat.side_way[here]:
        return False
    for at in range(flat.awaited_at[op], flat.awaited_at[op + 1]):
        goal = flat.awaited[at]
        if flat.train[goal] != flat.train[op] and work.reached[flat.train[goal]] < goal:
            return False
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        work.looked_at[flat.resource[use]] |= bit
        owner = work.owner[flat.resource[use]]
        if owner >= 0 and owner != flat.train[op]:
            return False
    return True


@helper
def is_out(flat: Flat, op: int) -> bool:
    """Is a train there in nobody's way, and awaited by nobody?"""
    holds_nothing = flat.use_at[op] == flat.use_at[op + 1] and op >= flat.needed_until[flat.train[op]]
    return holds_nothing or flat.successor_at[op] == flat.successor_at[op + 1]


@helper
def _explore(flat: Flat, work: Escape, train: int) -> int:
    """Mark what the train can reach while the others stand still, up to the first way out, which is returned."""
    work.counters[_STAMP] += 1
    stamp, bit = work.counters[_STAMP], 1 << train % _BITS
    op = furthest = work.position[train]
    work.seen[op] = stamp
    while op <= furthest:
        if work.seen[op] == stamp:
            if is_out(flat, op):
                return op
            for at in range(flat.successor_at[op], flat.successor_at[op + 1]):
                successor = flat.successor[at]
                if work.seen[successor] != stamp and _is_free(flat, work, op, successor, bit):
                    work.seen[successor], work.came_from[successor] = stamp, op
                    furthest = max(furthest, successor)
        op += 1
    work.counters[_FURTHEST] = furthest
    return -1


@helper
def _move(flat: Flat, work: Escape, train: int, goal: int) -> None:
    """Take the train to `goal`, which its last exploration reached."""
    origin, op, length = work.position[train], goal, 0
    while op != origin:
        op, length = work.came_from[op], length + 1
    op = goal
    for k in range(length):
        work.moves[work.counters[_MOVES] + length - 1 - k] = op
        op = work.came_from[op]
    work.counters[_MOVES] += length
    _hold(flat, work, origin, -1)
    _hold(flat, work, goal, flat.train[goal])
    work.position[train] = -1 if is_out(flat, goal) else goal
    work.score[train] = _STALE
    work.reached[flat.train[goal]] = goal
    if origin < flat.needed_until[flat.train[goal]]:
        work.counters[_CHANGED] = (1 << _BITS) - 1


@inlined
def _leaves_room(flat: Flat, work: Escape, op: int) -> bool:
    """Is another way free beside `op`?"""
    before = work.came_from[op]
    for at in range(flat.successor_at[before], flat.successor_at[before + 1]):
        if flat.successor[at] != op and work.seen[flat.successor[at]] == work.counters[_STAMP]:
            return True
    return False


@helper
def _find_aside(flat: Flat, work: Escape, train: int) -> None:
    """After its exploration. The best move is from the open line to the nearest loop that others can still pass."""
    origin = work.position[train]
    work.score[train] = _NO_MOVE
    for op in range(origin + 1, work.counters[_FURTHEST] + 1):
        if work.seen[op] != work.counters[_STAMP]:
            continue
        score = op - origin + (2000 if flat.aside[origin] else 0)
        if not flat.aside[op]:
            score += 8000
        elif not _leaves_room(flat, work, op):
            score += 1000 + (2000 if flat.aside[origin] else 0)
        if work.counters[_RANDOM]:
            work.counters[_RANDOM] = work.counters[_RANDOM] * 48271 % 2147483647
            luck = work.counters[_RANDOM]
            score += luck % 12 - (2500 if luck % 97 == 0 else 0)
        if score < work.score[train]:
            work.best_aside[train], work.score[train] = op, score
