"""The least holds with which a plan keeps its approaches."""

from typing import Any

import numpy as np

from railsim.core.jit import helper, tight_kernel
from railsim.core.problem import Flat, Ints, Problem
from railsim.core.sweep import Sweep, set_floors, until_free_of_closures

# What `_raise_holds` carries back along a train's path: when the last operation seen must start, or −1; the longest
# wait on the way, with its cause; and the pass that a stop should replace if the train cannot be held.
_NEED = np.dtype([(name, np.int64) for name in ("start", "waited", "resource", "trip", "culprit")])
# The rounds in which the first hold that still rises may stay the same one. After more, it rises for ever: a train
# waits, before a pass, for one that waits for it to set out.
_MOST_ROUNDS = 64
KEPT, UNAVOIDABLE = -1, -2  # in place of a pass that cannot be made: there is none, or no stop can replace it


def hold_for_passes(problem: Problem, work: Sweep) -> int:
    """Sweep, and hold trains back just so much that they keep their approaches. Return KEPT, or a pass that fails.

    With the orders fixed, approaches are difference constraints, and this is Bellman–Ford's method for them.
    """
    needs = np.zeros(len(problem.network.trains) if problem.approaches else 0, _NEED)
    latest = problem.last_starts if problem.approaches and not problem.is_delayed else problem.latest
    return _hold_for_passes(problem.network.flat, work, needs, latest)


@tight_kernel
def _hold_for_passes(flat: Flat, work: Sweep, needs: Any, latest: Ints) -> int:
    """Without `needs` it only sweeps. So a run compiles the sweep once, whether or not it has approaches."""
    settled, rounds = -1, 0
    set_floors(work)
    while True:
        until_free_of_closures(flat, work)
        if not len(needs):
            return KEPT
        first, culprit = _raise_holds(flat, work, needs, latest)
        if first == len(work.events):
            return KEPT
        rounds = 0 if first > settled else rounds + 1
        settled = max(settled, first)
        if first < 0 or rounds > _MOST_ROUNDS:
            return culprit


@helper
def _raise_holds(flat: Flat, work: Sweep, needs: Any, latest: Ints) -> tuple[int, int]:
    """Go back from each pass to where its approach begins, and hold the train there if it would lose too much.

    Returns the place in the plan of the first hold that rose, and the pass to blame for it. The place is the plan's
    length if none rose, and −1 if one would come after a latest start.
    """
    first, culprit = len(work.events), UNAVOIDABLE
    for train in range(len(needs)):
        needs[train].start = -1
    for at in range(len(work.events) - 1, -1, -1):
        op = work.events[at]
        need, rule, start = needs[flat.train[op]], work.pathing[op], work.start[op]
        need.start = need.start - work.duration[op] if rule.approaching else -1
        if need.start > start and _begins_a_run(work, op):
            if need.start > latest[op]:
                return -1, need.culprit
            hold = work.holds[op]
            hold.until, hold.resource, hold.trip = need.start, need.resource, need.trip
            start = work.floor[op] = need.start
            first, culprit = at, need.culprit
        if rule.allowance >= 0:
            if start == work.start[op]:
                need.waited, need.resource, need.trip = 0, flat.resource[flat.use_at[op]], flat.trip[op]
                need.culprit = UNAVOIDABLE
            if rule.may_stop and need.culprit == UNAVOIDABLE:
                need.culprit = op
            need.start = start - rule.allowance if start > rule.timed + rule.allowance else -1
        if work.waited[op] > need.waited:
            need.waited, need.resource, need.trip = work.waited[op], work.waited_at[op], work.waited_for[op]
    return first, culprit


@helper
def _begins_a_run(work: Sweep, op: int) -> bool:
    """Is this operation of an approach the first of that on its train's path?"""
    before = op - 1
    while work.start[before] < 0:
        before -= 1
    return bool(work.pathing[op].allowance >= 0 or not work.pathing[before].approaching)
