"""A witness that the line cannot lock: moves that would take all trains off it. First-come grants moves by it."""

from typing import NamedTuple

import numpy as np

from railsim.core.escape import Escape, escape, new_escape
from railsim.core.jit import helper, tight_kernel
from railsim.core.problem import Flat, Ints, Network

_HEAD, _END, _ON_LINE = range(3)
_MADE = -1  # in place of a move that has been made out of turn


class Witness(NamedTuple):
    standing: Ints  # by train: the operation in which it holds something, or is about to; else −1
    on_line: Ints  # those trains, in order
    moves: Ints
    counters: Ints  # where the moves begin and end, with −1 for the end if there is no witness; and the trains on line
    work: Escape


def new_witness(network: Network) -> Witness:
    trains = len(network.trains)
    arrays = np.full(trains, -1, np.int64), np.zeros(trains, np.int64), np.zeros(len(network.uses), np.int64)
    return Witness(*arrays, np.array([0, -1, 0], np.int64), new_escape(network))


@tight_kernel
def place(w: Witness, train: int, op: int) -> None:
    """Note where a train stands; −1 if it holds nothing."""
    count, was_on = w.counters[_ON_LINE], w.standing[train] >= 0
    w.standing[train] = op
    if op >= 0 and not was_on:
        at = count
        while at and w.on_line[at - 1] > train:
            w.on_line[at], at = w.on_line[at - 1], at - 1
        w.on_line[at], w.counters[_ON_LINE] = train, count + 1
    elif op < 0 and was_on:
        for at in range(count - 1):
            w.on_line[at] = w.on_line[at + (w.on_line[at] >= train)]
        w.counters[_ON_LINE] = count - 1


@tight_kernel
def renew(flat: Flat, w: Witness, seed: int) -> bool:
    """Look for a witness for the trains as they stand. If none is found, the old one stays."""
    work, count = w.work, w.counters[_ON_LINE]
    for at in range(count):
        work.position[at] = w.standing[w.on_line[at]]
    found = escape(flat, Escape(work.position[:count], *work[1:]), seed)
    if found >= 0:
        for at in range(found):
            w.moves[at] = work.moves[at]
        w.counters[_HEAD], w.counters[_END] = 0, found
    return found >= 0


@tight_kernel
def first_move(w: Witness) -> int:
    """−1 if there is none."""
    while w.counters[_HEAD] < w.counters[_END] and w.moves[w.counters[_HEAD]] == _MADE:
        w.counters[_HEAD] += 1
    return int(w.moves[w.counters[_HEAD]]) if w.counters[_HEAD] < w.counters[_END] else -1


@helper
def _only_gives_up(flat: Flat, here: int, op: int) -> bool:
    """Is this the train's only way on, and does it take nothing new? Then it cannot come too early."""
    if here < 0 or flat.successor_at[here + 1] - flat.successor_at[here] > 1 or flat.use_at[op] == flat.use_at[op + 1]:
        return False
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        held = False
        for before in range(flat.use_at[here], flat.use_at[here + 1]):
            held |= flat.resource[before] == flat.resource[use]
        if not held:
            return False
    return True


@tight_kernel
def grant(flat: Flat, w: Witness, op: int) -> bool:
    """May the operation start? It may if it is the witness's first, or if a witness is found for the line after it.

    So some train can always move. After True, the train stands there.
    """
    train, first = flat.train[op], first_move(w)
    here, takes = w.standing[train], flat.use_at[op] < flat.use_at[op + 1]
    is_next = first >= 0 and (first == op or _only_gives_up(flat, here, op))
    if is_next or not takes:
        for at in range(w.counters[_HEAD], w.counters[_END] if is_next or here >= 0 else 0):
            if w.moves[at] != _MADE and (w.moves[at] == op if is_next else flat.train[w.moves[at]] == train):
                w.moves[at] = _MADE
                if is_next:
                    break
    else:
        place(w, train, op)
        if not renew(flat, w, 0) and w.counters[_END] >= 0:
            place(w, train, here)
            return False
    place(w, train, op if takes and flat.successor_at[op] < flat.successor_at[op + 1] else -1)
    return True
