"""Can the trains that are on the line all get off it? The banker's test, with moves into loops.

Time plays no part. A `yes` comes with the moves that prove it. A `no` is not a proof: the question is NP-complete.
"""

from typing import NamedTuple

import numpy as np

from railsim.core.borrow import Records, borrow, record
from railsim.core.jit import helper, inlined, tight_kernel
from railsim.core.problem import Flat, Ints, Network

_MOVES, _STAMP, _RANDOM = range(3)
_FURTHEST, _CHANGED = 3, 4  # the highest operation that an exploration reached; bits of `looked_at` to be heeded
_STALE, _NO_MOVE, _BITS = -(2**62), 2**62, 62
# All that an exploration needs of most operations, side by side in memory.
_OPERATION = record(
    wide="seen",  # the stamp of the last exploration that reached it
    narrow="came_from"
    " first_successor end_of_successors"  # as in the Flat
    " resource",  # the one that it holds, if it needs nothing else and lies on no side way; else −1
    flags="is_out",  # a train there is in nobody's way, and awaited by nobody
)


class Escape(NamedTuple):
    """The arguments, the result and the scratch space of `escape`."""

    position: Ints  # for some trains: the operation, or −1 if it holds nothing. `escape` uses it up.
    moves: Ints  # the result: operations in an order that can be run
    owner: Ints  # by resource
    counters: Ints
    looked_at: Ints  # by resource: bit n is set if it matters to the exploration of an entry n, n + 62, …
    best_aside: Ints  # by entry of `position`: the best move that its exploration found
    score: Ints  # of that move, or _STALE
    reached: Ints  # by train that others await: how far it has come
    ops: Records


def new_escape(network: Network) -> Escape:
    """Empty, and large enough for any position on this network."""
    ops, trains, resources = len(network.uses), len(network.trains), len(network.resources)
    sizes = trains, ops, resources, 5, resources, trains, trains, trains
    return Escape._make([*(np.zeros(size, np.int64) for size in sizes), _operations(network.flat)])


def _operations(flat: Flat) -> Records:
    ops = np.zeros(len(flat.train), _OPERATION)
    ops["first_successor"] = flat.successor_at[:-1]
    ops["end_of_successors"] = flat.successor_at[1:]
    uses = np.diff(flat.use_at)
    is_plain = (uses == 1) & (np.diff(flat.awaited_at) == 0) & (flat.side_way == 0)
    ops["resource"] = -1
    ops["resource"][is_plain] = flat.resource[flat.use_at[:-1][is_plain]]
    is_awaited = np.arange(len(ops)) < flat.needed_until[flat.train]
    ops["is_out"] = ((uses == 0) & ~is_awaited) | (np.diff(flat.successor_at) == 0)
    return ops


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
            if here < 0 or work.ops[here].is_out:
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
    resource = work.ops[op].resource
    if resource >= 0:
        work.looked_at[resource] |= bit
        return bool(work.owner[resource] < 0 or work.owner[resource] == flat.train[op])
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
def _explore(flat: Flat, work: Escape, train: int) -> int:
    """Mark what the train can reach while the others stand still, up to the first way out, which is returned."""
    work.counters[_STAMP] += 1
    stamp, bit = work.counters[_STAMP], 1 << train % _BITS
    op = furthest = work.position[train]
    work.ops[op].seen = stamp
    while op <= furthest:
        here = work.ops[op]
        if here.seen == stamp:
            if here.is_out:
                return op
            for at in range(here.first_successor, here.end_of_successors):
                successor = flat.successor[at]
                there = work.ops[successor]
                if there.seen != stamp and _is_free(flat, work, op, successor, bit):
                    there.seen = stamp
                    there.came_from = op
                    furthest = max(furthest, successor)
        op += 1
    work.counters[_FURTHEST] = furthest
    return -1


@helper
def _move(flat: Flat, work: Escape, train: int, goal: int) -> None:
    """Take the train to `goal`, which its last exploration reached."""
    origin = work.position[train]
    first = end = work.counters[_MOVES]
    op = goal
    while op != origin:
        work.moves[end] = op
        end += 1
        op = work.ops[op].came_from
    for n in range((end - first) // 2):
        work.moves[first + n], work.moves[end - 1 - n] = work.moves[end - 1 - n], work.moves[first + n]
    work.counters[_MOVES] = end
    _hold(flat, work, origin, -1)
    _hold(flat, work, goal, flat.train[goal])
    work.position[train] = -1 if work.ops[goal].is_out else goal
    work.score[train] = _STALE
    work.reached[flat.train[goal]] = goal
    if origin < flat.needed_until[flat.train[goal]]:
        work.counters[_CHANGED] = (1 << _BITS) - 1


@inlined
def _leaves_room(flat: Flat, work: Escape, op: int) -> bool:
    """Is another way free beside `op`?"""
    before = work.ops[op].came_from
    for at in range(flat.successor_at[before], flat.successor_at[before + 1]):
        if flat.successor[at] != op and work.ops[flat.successor[at]].seen == work.counters[_STAMP]:
            return True
    return False


@helper
def _find_aside(flat: Flat, work: Escape, train: int) -> None:
    """After its exploration. The best move is from the open line to the nearest loop that others can still pass."""
    origin = work.position[train]
    work.score[train] = _NO_MOVE
    for op in range(origin + 1, work.counters[_FURTHEST] + 1):
        if work.ops[op].seen != work.counters[_STAMP]:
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
