"""The longest paths of a plan's graph: its timetable, without a simulation."""

from typing import NamedTuple

import numpy as np

from railsim.core.jit import helper, tight_kernel
from railsim.core.plan import Plan
from railsim.core.problem import Flat, Ints, Problem, ints
from railsim.core.timetable import CLOSED


class Sweep(NamedTuple):
    """The inputs, workspace and results of `sweep`. Arrays are by operation unless they say otherwise."""

    events: Ints
    closures: Ints  # rows of (resource, start, end)
    duration: Ints
    foreseen: Ints  # the duration without its delay
    earliest: Ints
    floor: Ints  # the earliest start, raised by closures
    start: Ints
    waited: Ints
    waited_at: Ints  # the resource
    waited_for: Ints  # the trip, or CLOSED
    position: Ints  # by train: its current operation
    clear: Ints  # by resource: when its last user has released it
    user: Ints  # by resource: its last user
    last_trip: Ints  # by resource: the trip that user was on
    overrun: Ints  # by resource: the unforeseen delay that its holder has met there, for which a closure waits


def new_sweep(problem: Problem, plan: Plan) -> Sweep:
    """Ready for one sweep over the plan's events, with the problem's own times."""
    network = problem.network
    sizes = [len(problem.duration)] * 5 + [len(network.trains)] + [len(network.resources)] * 4
    return Sweep(
        ints(plan.events),
        np.array(problem.closures, np.int64).reshape(-1, 3),
        problem.duration.copy(),
        problem.duration - (0 if problem.unforeseen is None else problem.unforeseen),
        problem.earliest.copy(),
        *(np.full(size, -1, np.int64) for size in sizes),
    )


def longest_paths(problem: Problem, plan: Plan) -> Ints:
    """Each operation's start under a plan that can run; −1 off the paths."""
    work = new_sweep(problem, plan)
    sweep(problem.network.flat, work)
    return work.start


@tight_kernel
def sweep(flat: Flat, work: Sweep) -> None:
    """Start every event as early as the orders allow.

    A train that a closure would catch is held until it ends, and the pass is repeated. Times only grow from pass to
    pass, so each such hold is necessary. A delay that strikes inside the section is not held against a train.
    """
    for op in work.events:
        work.floor[op] = work.earliest[op]
    while _one_pass(flat, work):
        pass


@helper
def _one_pass(flat: Flat, work: Sweep) -> bool:
    work.position[:] = -1
    work.user[:] = -1
    work.clear[:] = 0
    caught = False
    for op in work.events:
        train = flat.train[op]
        previous = work.position[train]
        ready = work.earliest[op]
        if previous >= 0:
            ready = max(ready, work.start[previous] + work.duration[previous])
        time, place, cause = ready, -1, CLOSED
        if work.floor[op] > time:
            time, place = work.floor[op], flat.resource[flat.use_at[op]]
        for use in range(flat.use_at[op], flat.use_at[op + 1]):
            resource = flat.resource[use]
            if work.user[resource] != train and work.clear[resource] > time:
                time, place, cause = work.clear[resource], resource, work.last_trip[resource]
            work.user[resource], work.last_trip[resource] = train, flat.trip[op]
        work.start[op], work.position[train] = time, op
        work.waited[op], work.waited_at[op], work.waited_for[op] = time - ready, place, cause
        if previous >= 0:
            for use in range(flat.use_at[previous], flat.use_at[previous + 1]):
                resource = flat.resource[use]
                work.clear[resource] = max(work.clear[resource], time + flat.release[use])
        if len(work.closures):
            caught |= previous >= 0 and _is_caught(flat, work, previous, time)
            _note_overrun(flat, work, previous, op)
    return caught


@helper
def _is_caught(flat: Flat, work: Sweep, op: int, end: int) -> bool:
    """Does the operation run into a closure? Then it is held until that is over."""
    caught = False
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        resource = flat.resource[use]
        clear = end + flat.release[use] - work.overrun[resource]
        for row in range(len(work.closures)):
            closes, opens = work.closures[row, 1], work.closures[row, 2]
            if work.closures[row, 0] == resource and work.start[op] < opens and clear > closes:
                work.floor[op], caught = max(work.floor[op], opens), True
    return caught


@helper
def _note_overrun(flat: Flat, work: Sweep, previous: int, op: int) -> None:
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        resource, kept = flat.resource[use], False
        for before in range(flat.use_at[max(previous, 0)], flat.use_at[previous + 1]):
            kept |= flat.resource[before] == resource
        work.overrun[resource] = kept * work.overrun[resource] + work.duration[op] - work.foreseen[op]
