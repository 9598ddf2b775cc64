"""One machine with heads, tails and delayed precedences, by Carlier's branch and bound.

Job `j` starts at `head[j]` or later, keeps the machine for `hold[j]`, and costs its start plus `tail[j]`. Where
`delay[i, j] >= 0`, job `j` follows `i` and starts at least that long after it. The largest cost is minimised.
"""

import itertools
from typing import NamedTuple

import numpy as np

from railsim.core.borrow import borrow
from railsim.core.jit import helper, tight_kernel
from railsim.core.problem import Ints

_HUGE = 2**61


class _Node(NamedTuple):
    hold: Ints
    head: Ints
    tail: Ints
    delay: Ints  # the matrix, row after row


class _Work(NamedTuple):
    sequence: Ints
    start: Ints  # by job
    cause: Ints  # by job: the job that decides its start, or −1
    left: Ints  # by job: a count or a time, as each function needs


def solve(head: Ints, hold: Ints, tail: Ints, delay: Ints, most_nodes: int = 10**9) -> tuple[int, Ints]:
    """The least cost and its sequence; after `most_nodes` nodes, the best so far."""
    count = len(head)
    work = _Work(*(np.zeros(count, np.int64) for _ in range(4)))
    root = _Node(hold, head, tail, np.where(delay >= 0, np.maximum(delay, hold[:, None]), -1).ravel())
    best, sequence = _HUGE, work.sequence
    stack: list[tuple[_Node, list[int], list[int]]] = [(root, [], [])]  # with the jobs to put before which others
    for _ in range(most_nodes):
        if not stack:
            break
        parent, earlier, later = stack.pop()
        node = _child(parent, earlier, later)
        bound, value = _evaluate(node, work, best)
        if value < best:
            best, sequence = value, work.sequence.copy()
        if bound < best:
            stack += [(node, *branch) for branch in _branches(node, work, value)]
    return best, sequence


def _child(parent: _Node, earlier: list[int], later: list[int]) -> _Node:
    node = _Node(parent.hold, parent.head.copy(), parent.tail.copy(), parent.delay.copy())
    if earlier:
        hold, count = node.hold, len(node.hold)
        cells = np.add.outer(np.multiply(earlier, count), later)
        node.delay[cells] = np.maximum(node.delay[cells], hold[earlier][:, None])
        node.head[later] = np.maximum(node.head[later], node.head[earlier].min() + hold[earlier].sum())
        beyond = hold[later].sum() + (node.tail[later] - hold[later]).min()
        node.tail[earlier] = np.maximum(node.tail[earlier], hold[earlier] + beyond)
    return node


def _branches(node: _Node, work: _Work, value: int) -> list[tuple[list[int], list[int]]]:
    """Carlier's two branches where his argument holds. A delay on the critical path can spoil it: then two jobs."""
    hold, head, tail, delay = node.hold.tolist(), node.head.tolist(), node.tail.tolist(), node.delay
    count, cause = len(hold), work.cause.tolist()
    path = [int(work.sequence[np.flatnonzero((work.start + node.tail)[work.sequence] == value)[-1]])]
    while cause[path[-1]] >= 0:
        path.append(cause[path[-1]])
    beyond = [tail[job] - hold[job] for job in path]
    at = next((at for at in range(len(path)) if beyond[at] < beyond[0]), 0)
    job, block = path[at], path[:at]
    inside = min((head[j] for j in block), default=0) + sum(hold[j] for j in block) + hold[job] + beyond[0]
    if block and inside >= value and any(delay[job * count + j] < 0 for j in block):
        return [([job], block), (block, [job])]
    for later, earlier in itertools.pairwise(path):
        if delay[earlier * count + later] < 0:
            return [([earlier], [later]), ([later], [earlier])]
    return []


@tight_kernel
def _evaluate(branch: _Node, scratch: _Work, best: int) -> tuple[int, int]:
    """A lower bound for the node, and the cost of Schrage's sequence, which is left in the workspace."""
    node, work = borrow(branch), borrow(scratch)
    if not _propagate(node, work):
        return _HUGE, _HUGE
    bound = _preemptive_bound(node, work)
    return bound, _HUGE if bound >= best else _schrage(node, work)


@helper
def _count_predecessors(node: _Node, work: _Work) -> None:
    count = len(node.hold)
    for j in range(count):
        work.left[j] = 0
    for i in range(count):
        for j in range(count):
            work.left[j] += node.delay[i * count + j] >= 0


@helper
def _propagate(node: _Node, work: _Work) -> bool:
    """Push heads and tails along the precedences. False if those form a cycle."""
    count = len(node.hold)
    _count_predecessors(node, work)
    for at in range(count):
        i = 0
        while i < count and work.left[i]:
            i += 1
        if i == count:
            return False
        work.sequence[at], work.left[i] = i, -1
        for j in range(count):
            if node.delay[i * count + j] >= 0:
                node.head[j] = max(node.head[j], node.head[i] + node.delay[i * count + j])
                work.left[j] -= 1
    for at in range(count - 1, -1, -1):
        i = work.sequence[at]
        for j in range(count):
            if node.delay[i * count + j] >= 0:
                node.tail[i] = max(node.tail[i], node.delay[i * count + j] + node.tail[j])
    return True


@helper
def _preemptive_bound(node: _Node, work: _Work) -> int:
    """Jackson's schedule, in which a more urgent job may interrupt another."""
    count, time, bound = len(node.hold), 0, -_HUGE
    for j in range(count):
        work.left[j] = node.hold[j]
    unfinished = count
    while unfinished:
        job, release = -1, _HUGE
        for j in range(count):
            if node.head[j] > time:
                release = min(release, node.head[j])
            elif work.left[j] >= 0 and (job < 0 or node.tail[j] - node.hold[j] > node.tail[job] - node.hold[job]):
                job = j
        if job < 0:
            time = release
        elif time + work.left[job] > release:
            work.left[job] -= release - time
            time = release
        else:
            time += work.left[job]
            work.left[job], unfinished = -1, unfinished - 1
            bound = max(bound, time + node.tail[job] - node.hold[job])
    return bound


@helper
def _schrage(node: _Node, work: _Work) -> int:
    """Whenever the machine is free, start the most urgent job that can start soonest."""
    count, free, last, value = len(node.hold), 0, -1, -_HUGE
    _count_predecessors(node, work)
    for j in range(count):
        work.start[j], work.cause[j] = node.head[j], -1
    for at in range(count):
        job, key = -1, (_HUGE, _HUGE)
        for j in range(count):
            if work.left[j] == 0 and (max(free, work.start[j]), node.hold[j] - node.tail[j]) < key:
                job, key = j, (max(free, work.start[j]), node.hold[j] - node.tail[j])
        if last >= 0 and free >= work.start[job]:
            work.start[job], work.cause[job] = free, last
        work.sequence[at], work.left[job] = job, -1
        free, last = work.start[job] + node.hold[job], job
        value = max(value, work.start[job] + node.tail[job])
        for j in range(count):
            if node.delay[job * count + j] >= 0:
                work.left[j] -= 1
                if work.start[job] + node.delay[job * count + j] > work.start[j]:
                    work.start[j], work.cause[j] = work.start[job] + node.delay[job * count + j], job
    return value
