"""Can the trains that are on the line all get off it? The banker's test, with moves into loops.

Time plays no part. A `yes` comes with the moves that prove it. A `no` is not a proof: the question is NP-complete.
"""

from typing import NamedTuple

import numpy as np

from railsim.core.jit import helper, tight_kernel
from railsim.core.problem import Flat, Ints, Network

_MOVES, _STAMP, _RANDOM, _FURTHEST = range(4)  # the last is the highest operation that an exploration reached


class Escape(NamedTuple):
    position: Ints  # by train: its operation, or −1 if it holds nothing. `escape` uses it up.
    moves: Ints  # the result: operations in an order that can be run
    owner: Ints  # by resource
    came_from: Ints  # by operation
    seen: Ints  # by operation: the stamp of the last exploration that reached it
    counters: Ints


def new_escape(network: Network) -> Escape:
    ops = len(network.uses)
    return Escape(*(np.zeros(n, np.int64) for n in (len(network.trains), ops, len(network.resources), ops, ops, 4)))


@tight_kernel
def escape(flat: Flat, work: Escape, seed: int) -> int:
    """The number of moves that take every train to a place where it holds nothing, or −1 if none were found.

    Seed 0 always takes the most promising move; any other seed varies the choice.
    """
    work.owner[:] = -1
    work.counters[_MOVES], work.counters[_RANDOM] = 0, seed
    left = 0
    for train in range(len(work.position)):
        if work.position[train] >= 0:
            _hold(flat, work, work.position[train], train)
            left += 1
    while left:
        before = left
        for train in range(len(work.position)):
            if work.position[train] >= 0:
                way_out = _explore(flat, work, train)
                if way_out >= 0:
                    _move(flat, work, train, way_out)
                    left -= 1
        if left == before and not _step_aside(flat, work):
            return -1
    return work.counters[_MOVES]


@helper
def _hold(flat: Flat, work: Escape, op: int, train: int) -> None:
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        work.owner[flat.resource[use]] = train


@helper
def _is_free(flat: Flat, work: Escape, op: int) -> bool:
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        owner = work.owner[flat.resource[use]]
        if owner >= 0 and owner != flat.train[op]:
            return False
    return True


@helper
def _is_out(flat: Flat, op: int) -> bool:
    return flat.use_at[op] == flat.use_at[op + 1] or flat.successor_at[op] == flat.successor_at[op + 1]


@helper
def _explore(flat: Flat, work: Escape, train: int) -> int:
    """Mark what the train can reach while the others stand still, up to the first way out, which is returned."""
    work.counters[_STAMP] += 1
    stamp = work.counters[_STAMP]
    op = furthest = work.position[train]
    work.seen[op] = stamp
    while op <= furthest:
        if work.seen[op] == stamp:
            if _is_out(flat, op):
                return op
            for at in range(flat.successor_at[op], flat.successor_at[op + 1]):
                successor = flat.successor[at]
                if work.seen[successor] != stamp and _is_free(flat, work, successor):
                    work.seen[successor], work.came_from[successor] = stamp, op
                    furthest = max(furthest, successor)
        op += 1
    work.counters[_FURTHEST] = furthest
    return -1


@helper
def _move(flat: Flat, work: Escape, train: int, goal: int) -> None:
    """Take the train to `goal`, which the last exploration reached."""
    origin, op, length = work.position[train], goal, 0
    while op != origin:
        op, length = work.came_from[op], length + 1
    op = goal
    for k in range(length):
        work.moves[work.counters[_MOVES] + length - 1 - k] = op
        op = work.came_from[op]
    work.counters[_MOVES] += length
    _hold(flat, work, origin, -1)
    _hold(flat, work, goal, train)
    work.position[train] = -1 if _is_out(flat, goal) else goal


@helper
def _leaves_room(flat: Flat, work: Escape, op: int) -> bool:
    """Is another way free beside `op`?"""
    before = work.came_from[op]
    for at in range(flat.successor_at[before], flat.successor_at[before + 1]):
        if flat.successor[at] != op and _is_free(flat, work, flat.successor[at]):
            return True
    return False


@helper
def _step_aside(flat: Flat, work: Escape) -> bool:
    """Move one train forward: best from the open line to the nearest loop that others can still pass."""
    best_train, best_op, best_score = -1, -1, 2**62
    for train in range(len(work.position)):
        origin = work.position[train]
        if origin < 0:
            continue
        _explore(flat, work, train)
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
            if score < best_score:
                best_train, best_op, best_score = train, op, score
    if best_train < 0:
        return False
    _explore(flat, work, best_train)
    _move(flat, work, best_train, best_op)
    return True
