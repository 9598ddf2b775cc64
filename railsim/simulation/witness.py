"""A witness that the line cannot lock: moves that would take all trains off it. First-come grants moves by it.

Each kernel is for dispatchers in Python. It only borrows its arguments for a helper, which the compiled engine calls.
"""

from typing import Any, NamedTuple

import numpy as np

from railsim.core.borrow import borrow
from railsim.core.escape import Escape, escape_as_written, escape_by_loops, new_escape
from railsim.core.jit import helper, tight_kernel
from railsim.core.pathing import MOST_IN_A_STOP, stop_instead
from railsim.core.problem import Flat, Ints, Network

# The counters.
_HEAD = 0  # where the moves begin
_END = 1  # where they end, or −1 if there is no witness
_ON_LINE = 2  # how many trains are
_GRANTED = 3  # how many moves have been, counted from 1
_RETRIES = 4  # how often a way out was sought again for a refusal that stands
# There may be so many retries at once, and one more for every so many moves. Only a jam needs more.
_FREE_RETRIES = 1000
_MOVES_PER_RETRY = 4
_TRIES = 300
_MADE = -1  # in place of a move that has been made out of turn


class Witness(NamedTuple):
    """Moves that clear the line from the present position: the proof that it is no deadlock."""

    standing: Ints  # by train: the operation in which it holds something, or is about to; else −1
    on_line: Ints  # those trains, in order
    moves: Ints
    counters: Ints
    refused_at: Ints  # by operation: the count of granted moves when it was last refused, or 0
    taken_at: Ints  # by resource: that count once it was last taken
    work: Escape
    written: Ints  # the network's
    stop: Ints  # the workspace of `expect_a_stop`


def new_witness(network: Network) -> Witness:
    """For an empty line. A train that others await counts as on the line from the start."""
    trains = len(network.trains)
    arrays = np.full(trains, -1, np.int64), np.zeros(trains, np.int64), np.zeros(len(network.uses), np.int64)
    counters = np.array([0, -1, 0, 1, 0], np.int64)
    refused_at = np.zeros(len(network.uses), np.int64)
    taken_at = np.zeros(len(network.resources), np.int64)
    stop = np.zeros(MOST_IN_A_STOP, np.int64)
    witness = Witness(*arrays, counters, refused_at, taken_at, new_escape(network), network.written, stop)
    for train in np.flatnonzero(network.flat.needed_until).tolist():
        witness.standing[train] = network.first[train]
        witness.on_line[counters[_ON_LINE]] = train
        counters[_ON_LINE] += 1
    return witness


class SavedWitness(NamedTuple):
    """A copy of all that a Witness remembers."""

    standing: Ints
    on_line: Ints
    moves: Ints
    counters: Ints
    refused: Ints  # the operations that have been
    refused_at: Ints  # for each of those
    taken_at: Ints

    @classmethod
    def of(cls, w: Witness) -> "SavedWitness":
        """Return the witness as it is now."""
        moves = w.moves[: max(w.counters[_END], 0)]
        refused = np.flatnonzero(w.refused_at > 0)
        arrays = w.standing, w.on_line, moves, w.counters, refused, w.refused_at[refused], w.taken_at
        return cls(*(array.copy() for array in arrays))

    def restore(self, w: Witness) -> None:
        """Make the witness as it was."""
        w.standing[:] = self.standing
        w.on_line[:] = self.on_line
        w.moves[: len(self.moves)] = self.moves
        w.counters[:] = self.counters
        w.refused_at[:] = 0
        w.refused_at[self.refused] = self.refused_at
        w.taken_at[:] = self.taken_at


@tight_kernel
def place(w: Witness, train: int, op: int) -> None:
    """Note where a train stands; −1 if it holds nothing."""
    note_place(borrow(w), train, op)


@helper
def note_place(w: Witness, train: int, op: int) -> None:
    """As `place`."""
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
def place_after(flat: Flat, w: Witness, op: int) -> None:
    """Note that a train has started an operation."""
    note_place(borrow(w), flat.train[op], -1 if w.work.ops[op].is_out else op)


@helper
def _as_they_stand(w: Witness) -> int:
    """Give the Escape the trains' positions, and return how many there are."""
    for at in range(w.counters[_ON_LINE]):
        w.work.position[at] = w.standing[w.on_line[at]]
    return int(w.counters[_ON_LINE])


@helper
def _way_out(flat: Flat, w: Witness, seed: int) -> int:
    """As `escape`. Its moves can lose their way in a full line or a vehicle's long day; the timetable is tried then."""
    found = escape_by_loops(flat, w.work, _as_they_stand(w), seed)
    if found < 0 and len(w.written):
        return escape_as_written(flat, w.work, _as_they_stand(w), w.written)
    return found


@helper
def _renewed(flat: Flat, w: Witness, seed: int) -> bool:
    """Look for a witness for the trains as they stand. If none is found, the old one stays."""
    found = _way_out(flat, w, seed)
    if found >= 0:
        for at in range(found):
            w.moves[at] = w.work.moves[at]
        w.counters[_HEAD], w.counters[_END] = 0, found
    return found >= 0


@tight_kernel
def start_anew(flat: Flat, w: Witness) -> None:
    """Forget the moves, and try in several ways to find some for the trains as they stand."""
    find_moves_anew(borrow(flat), borrow(w))


@helper
def find_moves_anew(flat: Flat, w: Witness) -> None:
    """As `start_anew`."""
    w.counters[_HEAD], w.counters[_END] = 0, -1
    for seed in range(_TRIES):
        if _renewed(flat, w, seed):
            return


@tight_kernel
def first_move(w: Witness) -> int:
    """−1 if there is none."""
    return next_move(borrow(w))


@helper
def next_move(w: Witness) -> int:
    """As `first_move`."""
    while w.counters[_HEAD] < w.counters[_END] and w.moves[w.counters[_HEAD]] == _MADE:
        w.counters[_HEAD] += 1
    return int(w.moves[w.counters[_HEAD]]) if w.counters[_HEAD] < w.counters[_END] else -1


@helper
def _share_a_resource(flat: Flat, op: int, other: int) -> bool:
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        for theirs in range(flat.use_at[other], flat.use_at[other + 1]):
            if flat.resource[use] == flat.resource[theirs]:
                return True
    return False


@helper
def _turn_of(flat: Flat, w: Witness, op: int) -> int:
    """Its place among the moves, if none before it is its own train's or needs what it takes; else −1."""
    for at in range(w.counters[_HEAD], w.counters[_END]):
        move = w.moves[at]
        if move == op:
            return at
        if move != _MADE and (flat.train[move] == flat.train[op] or _share_a_resource(flat, op, move)):
            break
    return -1


@tight_kernel
def expect_a_stop(flat: Flat, w: Witness, pathing: Any, op: int) -> None:
    """A train asks for an operation that is no pass. If the moves have it pass next, let them have it stop instead.

    So the moves never rest on a pass for which a train has lost too much time.
    """
    turn_pass_into_stop(borrow(flat), borrow(w), pathing, op)


@helper
def turn_pass_into_stop(flat: Flat, w: Witness, pathing: Any, op: int) -> None:
    """As `expect_a_stop`."""
    train = flat.train[op]
    here, at, end = w.standing[train], w.counters[_HEAD], w.counters[_END]
    if here < 0 or not pathing[here].approaching:
        return
    while at < end and (w.moves[at] == _MADE or flat.train[w.moves[at]] != train):
        at += 1
    if at < end and pathing[w.moves[at]].may_stop:
        count = stop_instead(flat, here, w.moves[at], w.stop)
        for later in range(end - 1, at, -1):
            w.moves[later + count - 1] = w.moves[later]
        for n in range(count):
            w.moves[at + n] = w.stop[n]
        w.counters[_END] = end + count - 1


@helper
def _matters(flat: Flat, op: int) -> bool:
    """Does it take anything, or do others still await its train?"""
    return flat.use_at[op] < flat.use_at[op + 1] or op < flat.needed_until[flat.train[op]]


@helper
def _refusal_stands(flat: Flat, w: Witness, op: int) -> bool:
    """Was the operation refused, and has no train taken any of its resources since?

    Then all moves since could as well have been made after it. So if it locked the line then, it does so now.
    """
    stands = w.refused_at[op] > 0
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        stands &= w.taken_at[flat.resource[use]] <= w.refused_at[op]
    return bool(stands)


@helper
def _stays_refused(flat: Flat, w: Witness, op: int) -> bool:
    """Does its refusal stand, with no retry to spare?

    A way out can be missed, so it is sought again after each move. In a jam that would take hours, nearly all in vain.
    No train waits for ever without: it is let go when the witness has it next, or when the line is empty.
    """
    is_jammed = w.counters[_RETRIES] >= _FREE_RETRIES + w.counters[_GRANTED] // _MOVES_PER_RETRY
    return is_jammed and _refusal_stands(flat, w, op) and next_move(w) >= 0


@tight_kernel
def is_safe(flat: Flat, w: Witness, op: int) -> bool:
    """Would `grant` let the operation start? Nothing changes."""
    return _is_safe(borrow(flat), borrow(w), op)


@helper
def _is_safe(flat: Flat, w: Witness, op: int) -> bool:
    train = flat.train[op]
    here = w.standing[train]
    if not _matters(flat, op) or op == here or w.counters[_END] < 0:
        return True
    if here >= 0 and next_move(w) >= 0 and _turn_of(flat, w, op) >= 0:
        return True
    if _stays_refused(flat, w, op):
        return False
    note_place(w, train, op)
    found = _way_out(flat, w, 0)
    note_place(w, train, here)
    return found >= 0


@tight_kernel
def grant(flat: Flat, w: Witness, op: int) -> bool:
    """May the operation start? It may if the witness has it next on its resources, or if a new one is found after it.

    So some train can always move. After True, the train stands there.
    """
    return is_granted(borrow(flat), borrow(w), op)


@helper
def is_granted(flat: Flat, w: Witness, op: int) -> bool:
    """As `grant`."""
    train, takes = flat.train[op], _matters(flat, op)
    here, turn = w.standing[train], -1
    if op == here:
        return True
    if here >= 0 and next_move(w) >= 0:
        turn = _turn_of(flat, w, op)
    if turn >= 0:
        w.moves[turn] = _MADE
    elif takes:
        if _stays_refused(flat, w, op):
            return False
        w.counters[_RETRIES] += _refusal_stands(flat, w, op)
        note_place(w, train, op)
        if not _renewed(flat, w, 0) and w.counters[_END] >= 0:
            note_place(w, train, here)
            w.refused_at[op] = w.counters[_GRANTED]
            return False
    elif here >= 0:  # it leaves the line by another way than the witness has
        for at in range(w.counters[_HEAD], w.counters[_END]):
            if w.moves[at] != _MADE and flat.train[w.moves[at]] == train:
                w.moves[at] = _MADE
    note_place(w, train, -1 if w.work.ops[op].is_out else op)
    w.counters[_GRANTED] += 1
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        w.taken_at[flat.resource[use]] = w.counters[_GRANTED]
    return True
