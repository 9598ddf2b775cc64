"""The tabu search's inner loop: moves in the blocks of a critical path (the N7 neighbourhood).

A move is a stretch `first … last` of one section's chain. Forward, `first` goes behind `last`; backward, `last` goes
ahead of `first`.
"""

from typing import Any, NamedTuple

import numpy as np

from railsim.core.borrow import Records, borrow, record
from railsim.core.jit import helper, tight_kernel
from railsim.planning.graph.mixed import Graph, arc, update_heads, update_tails

_HUGE = 2**61
_TENURE = 4  # plus jobs for each machine: a pair stays forbidden for one to two times that many steps
_SAMPLE = 8  # moves that are tried in one step where the cost is a sum, which has no quick estimate
MOVE = record("", "first last forward")
STATUS = record("random iteration best worst_counts tenure stride moves stale")


class Work(NamedTuple):
    """The tabu search's memory and scratch space."""

    status: Records  # one record. Heads are out of date from the place `stale` on.
    forbidden: Any  # by the hash of two nodes: until which iteration the one may not again precede the other
    path: Any
    moves: Records
    stretch: Any
    heads: Any
    marked: Any
    best_order: Any


def new_work(graph: Graph, worst_counts: bool, seed: int) -> Work:
    """For a search that has made no move yet."""
    count, longest = len(graph.nodes), int(np.diff(graph.member_at).max())
    status = np.zeros(1, STATUS)
    status["random"], status["worst_counts"], status["stride"] = seed, worst_counts, longest
    status["tenure"] = _TENURE + longest // np.count_nonzero(np.diff(graph.member_at))
    path, stretch, marked, best_order = (np.zeros(count, np.int32) for _ in range(4))
    forbidden = np.zeros(1 << min(20, (count * longest).bit_length()), np.int64)
    return Work(
        status, forbidden, path, np.zeros(4 * count, MOVE), stretch, np.zeros(count, np.int64), marked, best_order
    )


@helper
def _below(w: Work, count: int) -> int:
    status = w.status[0]
    status.random = status.random * 6364136223846793005 + 1442695040888963407
    return ((status.random >> 20) & 0x7FFFFFFFFFF) % count


@helper
def _lateness(g: Graph, train: int) -> int:
    last = g.nodes[g.trains[train].last]
    return max(0, last.head + last.own_tail) * g.trains[train].weight


@helper
def _cost(g: Graph, w: Work) -> int:
    cost = 0
    for train in range(len(g.trains)):
        cost = max(cost, _lateness(g, train)) if w.status[0].worst_counts else cost + _lateness(g, train)
    return cost


@helper
def _critical_path(g: Graph, w: Work, cost: int) -> int:
    """Write the path to a train that counts into `path`, from its end. Returns its length."""
    v, total = -1, 0
    for train in range(len(g.trains)):
        share = _lateness(g, train)
        if w.status[0].worst_counts:
            share = 1 if share == cost else 0
        elif share:
            share = 1 + (share - 1) // 4 + cost // len(g.trains) // 4
        total += share
        if share and _below(w, total) < share:
            v = g.trains[train].last
    length = 0
    while v >= 0:
        w.path[length], node = v, g.nodes[v]
        length += 1
        by_train = node.previous >= 0 and g.nodes[node.previous].head + g.nodes[node.previous].step == node.head
        by_section = node.before >= 0 and g.nodes[node.before].head + arc(g, node.before, v) == node.head
        v = node.before if by_section and (not by_train or _below(w, 2)) else node.previous if by_train else -1
    return length


@helper
def _may_reach(g: Graph, w: Work, u: int, v: int) -> bool:
    """False only if no path leads from one node to the other."""
    if u < 0 or v < 0:
        return False
    a, b = g.nodes[u], g.nodes[v]
    if a.place >= b.place:
        return u == v
    return a.head + a.first <= b.head and (not w.status[0].worst_counts or a.tail >= a.first + b.tail)


@helper
def _offer(g: Graph, w: Work, first: int, last: int, forward: bool) -> None:
    if not (
        _may_reach(g, w, g.nodes[first].next, last) if forward else _may_reach(g, w, first, g.nodes[last].previous)
    ):
        move = w.moves[w.status[0].moves]
        move.first, move.last, move.forward = first, last, forward
        w.status[0].moves += 1


@helper
def _list_moves(g: Graph, w: Work, length: int) -> None:
    """Only a move that changes a block's first or last node can shorten the path."""
    w.status[0].moves = end = 0
    while end < length:
        start = end
        while start + 1 < length and g.nodes[w.path[start]].before == w.path[start + 1]:
            start += 1
        first, last = w.path[start], w.path[end]
        front_counts = g.nodes[first].head > 0
        back_counts = not w.status[0].worst_counts or g.nodes[last].tail != g.nodes[last].run
        for at in range(end + 1, start + 1):
            if back_counts or at == start:
                _offer(g, w, w.path[at], last, True)
                if at > end + 1:
                    _offer(g, w, w.path[at], last, False)
            if front_counts and at < start:
                _offer(g, w, first, w.path[at], False)
                if at < start - 1:
                    _offer(g, w, first, w.path[at], True)
        end = start + 1


@helper
def _slot(g: Graph, w: Work, earlier: int, later: int) -> int:
    return (earlier * w.status[0].stride + g.nodes[later].rank) & (len(w.forbidden) - 1)


@helper
def _lay_out(g: Graph, w: Work, first: int, last: int, forward: int) -> tuple[int, bool]:
    """Write the stretch's new order. Returns its length, and whether it brings back a forbidden pair."""
    moving, v = (first, g.nodes[first].after) if forward else (last, first)
    length, tabu, end = 1 - forward, False, g.nodes[last].after if forward else last
    while v != end:
        slot = _slot(g, w, v, moving) if forward else _slot(g, w, moving, v)
        tabu |= w.forbidden[slot] > w.status[0].iteration
        w.stretch[length], v = v, g.nodes[v].after
        length += 1
    w.stretch[length if forward else 0] = moving
    return length + forward, tabu


@helper
def _estimate(g: Graph, w: Work, before: int, after: int, length: int) -> int:
    """The longest path through the new stretch, if all other heads and tails stay (Balas and Vazacopoulos)."""
    free = g.nodes[before].head + g.nodes[before].hold if before >= 0 else 0
    for at in range(length):
        node = g.nodes[w.stretch[at]]
        head = max(free, node.release)
        if node.previous >= 0:
            head = max(head, g.nodes[node.previous].head + g.nodes[node.previous].step)
        w.heads[at], free = head, head + node.hold
    tail, longest = g.nodes[after].tail if after >= 0 else -_HUGE, -_HUGE
    for at in range(length - 1, -1, -1):
        node = g.nodes[w.stretch[at]]
        tail = max(tail + node.hold, node.own_tail, node.step + g.nodes[node.next].tail if node.next >= 0 else -_HUGE)
        longest = max(longest, w.heads[at] + tail)
    return longest


@helper
def _join(g: Graph, earlier: int, later: int) -> None:
    if earlier >= 0:
        g.nodes[earlier].after = later
    if later >= 0:
        g.nodes[later].before = earlier


@helper
def _apply(g: Graph, w: Work, first: int, last: int, forward: int) -> None:
    """Make the move. In the topological order, `first` and what follows from it slip behind `last`."""
    moving = first if forward else last
    _join(g, g.nodes[moving].before, g.nodes[moving].after)
    before, after = (last, g.nodes[last].after) if forward else (g.nodes[first].before, first)
    _join(g, before, moving)
    _join(g, moving, after)
    low, high = g.nodes[first].place, g.nodes[last].place
    w.status[0].stale = min(w.status[0].stale, low)
    place, slipped = low, 0
    for at in range(low, high + 1):
        v = g.order[at]
        node = g.nodes[v]
        if (
            v == first
            or (node.previous >= 0 and w.marked[node.previous])
            or (node.before >= 0 and w.marked[node.before])
        ):
            w.marked[v], w.path[slipped] = 1, v
            slipped += 1
        else:
            g.order[place], node.place = v, place
            place += 1
    for at in range(slipped):
        v = w.path[at]
        g.order[place + at], g.nodes[v].place, w.marked[v] = v, place + at, 0


@helper
def _refreshed_cost(g: Graph, w: Work) -> int:
    update_heads(g, w.status[0].stale)
    w.status[0].stale = len(g.order)
    return _cost(g, w)


@helper
def _try(g: Graph, w: Work, first: int, last: int, forward: int) -> int:
    """The cost after a move, which is then taken back."""
    back_first, back_last = (g.nodes[first].after, first) if forward else (last, g.nodes[last].before)
    _apply(g, w, first, last, forward)
    cost = _refreshed_cost(g, w)
    _apply(g, w, back_first, back_last, 1 - forward)
    return cost


@helper
def _choose(g: Graph, w: Work) -> int:
    """The best move that is not tabu, or that beats the best plan. Failing that, any."""
    status = w.status[0]
    chosen, least, ties = -1, _HUGE, 0
    for at in range(status.moves if status.worst_counts else min(status.moves, _SAMPLE)):
        if not status.worst_counts:
            other = w.moves[at + _below(w, status.moves - at)]
            mine = w.moves[at]
            mine.first, other.first = other.first, mine.first
            mine.last, other.last = other.last, mine.last
            mine.forward, other.forward = other.forward, mine.forward
        move = w.moves[at]
        length, tabu = _lay_out(g, w, move.first, move.last, move.forward)
        if status.worst_counts:
            value = _estimate(g, w, g.nodes[move.first].before, g.nodes[move.last].after, length)
        else:
            value = _try(g, w, move.first, move.last, move.forward)
        if value <= least and (not tabu or value < status.best):
            ties = ties + 1 if value == least else 1
            if ties == 1 or _below(w, ties) == 0:
                chosen, least = at, value
    return chosen if chosen >= 0 else _below(w, status.moves)


@tight_kernel
def walk(graph: Graph, work: Work, steps: int) -> None:
    """Take steps from the graph's orders, whose heads and tails are up to date. Keeps the best plan seen."""
    g, w = borrow(graph), borrow(work)
    status = w.status[0]
    status.stale = len(g.order)
    cost = _cost(g, w)
    for step in range(steps + 1):
        if cost < status.best:
            status.best = cost
            for at in range(len(g.order)):
                w.best_order[at] = g.order[at]
        if step == steps or cost == 0:
            return
        status.iteration += 1
        _list_moves(g, w, _critical_path(g, w, cost))
        if status.moves == 0:
            continue
        move = w.moves[_choose(g, w)]
        length, _ = _lay_out(g, w, move.first, move.last, move.forward)
        until, high = status.iteration + status.tenure + _below(w, status.tenure), g.nodes[move.last].place
        for at in range(1 - move.forward, length - move.forward):
            v = w.stretch[at]
            w.forbidden[_slot(g, w, move.first, v) if move.forward else _slot(g, w, v, move.last)] = until
        _apply(g, w, move.first, move.last, move.forward)
        cost = _refreshed_cost(g, w)
        if status.worst_counts:
            update_tails(g, high)
