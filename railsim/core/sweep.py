"""One pass over a plan's events, which starts each as early as the orders, the closures and any holds allow."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from railsim.core.jit import helper, inlined, tight_kernel
from railsim.core.plan import Plan
from railsim.core.problem import NEVER, Feed, Flat, Ints, Problem, ints
from railsim.core.timetable import CLOSED

# One arrival and one departure of a Feed.
FEED_ROW = np.dtype([(name, np.int64) for name in ("departure", "arrival", *Feed._fields[2:])])
# An operation does not start before `until`. The train would else wait further on: at that `resource`, for that `trip`.
HOLD = np.dtype([(name, np.int64) for name in ("until", "resource", "trip")])


class Sweep(NamedTuple):
    """The inputs, workspace and results of `sweep`. Arrays are by operation unless they say otherwise."""

    events: Ints
    closures: Ints  # rows of (resource, start, end)
    feeds: Any  # FEED_ROWs, in the order of their departures
    feed_at: Ints  # where each operation's rows begin
    duration: Ints
    foreseen: Ints  # the duration without its delay
    earliest: Ints
    pathing: Any  # the problem's records
    holds: Any  # HOLDs; there are none unless a train may be held
    floor: Ints  # the earliest start, raised by holds and closures
    start: Ints
    waited: Ints
    waited_at: Ints  # the resource
    waited_for: Ints  # the trip, or CLOSED
    position: Ints  # by train: its current operation
    clear: Ints  # by resource: when its last user has released it
    user: Ints  # by resource: its last user
    last_trip: Ints  # by resource: the trip that user was on
    overrun: Ints  # by resource: the unforeseen delay that its holder has met there, for which a closure waits


def feed_rows(feeds: Iterable[Feed]) -> Any:
    """In the order of their departures."""
    return np.array(
        sorted((d, a, *feed[2:]) for feed in feeds for d in feed.departures for a in feed.arrivals), FEED_ROW
    )


def new_sweep(problem: Problem, plan: Plan) -> Sweep:
    """Ready for one sweep over the plan's events, with the problem's own times."""
    network = problem.network
    sizes = [len(problem.duration)] * 5 + [len(network.trains)] + [len(network.resources)] * 4
    feeds = feed_rows(problem.feeds)
    return Sweep(
        ints(plan.events),
        np.array(problem.closures, np.int64).reshape(-1, 3),
        feeds,
        np.searchsorted(feeds["departure"], np.arange(len(problem.duration) + 1)),
        problem.duration.copy(),
        problem.duration - (0 if problem.unforeseen is None else problem.unforeseen),
        problem.earliest.copy(),
        problem.pathing,
        np.zeros(len(problem.pathing), HOLD),
        *(np.full(size, -1, np.int64) for size in sizes),
    )


@tight_kernel
def sweep(flat: Flat, work: Sweep) -> None:
    """Start every event as early as the orders allow.

    A train that a closure would catch is held until it ends, and the pass is repeated. Times only grow from pass to
    pass, so each such hold is necessary. A delay that strikes inside the section is not held against a train.
    """
    set_floors(work)
    until_free_of_closures(flat, work)


@helper
def set_floors(work: Sweep) -> None:
    """Begin from the earliest starts and the holds."""
    for op in work.events:
        work.floor[op] = work.earliest[op]
    if len(work.holds):
        for op in work.events:
            work.floor[op] = max(work.floor[op], work.holds[op].until)


@helper
def until_free_of_closures(flat: Flat, work: Sweep) -> None:
    """Repeat the pass, from the floors as they are, until no closure catches a train."""
    caught = True
    while caught:
        if len(work.feeds):
            _await_feeders(flat, work)
        # Each call is compiled for its constant, which saves a sixth of the time.
        if len(work.closures):  # noqa: SIM108
            caught = _one_pass(flat, work, True)
        else:
            caught = _one_pass(flat, work, False)


@helper
def _await_feeders(flat: Flat, work: Sweep) -> None:
    """A feeder may come later in the plan than the train that waits for it. Such a train waits to its limit at first.

    Times then only fall from pass to pass, until each feeder's is that of the pass before.
    """
    work.start[:] = -1
    for op in work.events:
        work.start[op] = NEVER
    changed = True
    while changed:
        _one_pass(flat, work, False)
        changed = False
        for op in work.events:
            changed |= work.waited[op] > 0 and _stale_wait(work, op)


@helper
def _stale_wait(work: Sweep, op: int) -> bool:
    """Does it wait for a feeder that has turned out to come sooner?"""
    for row in range(work.feed_at[op], work.feed_at[op + 1]):
        if work.feeds[row].place == work.waited_at[op]:
            return bool(_fed(work, op)[0] < work.start[op])
    return False


@helper
def _fed(work: Sweep, op: int) -> tuple[int, int]:
    """When its feeders let it start, and the row of the last of them."""
    time, last = 0, -1
    for row in range(work.feed_at[op], work.feed_at[op + 1]):
        feed = work.feeds[row]
        if work.start[feed.arrival] >= 0 and work.earliest[feed.origin] <= feed.cutoff:
            ready = min(work.start[feed.arrival] + feed.gap, feed.limit)
            if ready > time:
                time, last = ready, row
    return time, last


@inlined
def _one_pass(flat: Flat, work: Sweep, minds_closures: bool) -> bool:
    empty_the_line(work)
    return start_events(flat, work, work.events, minds_closures)


@helper
def empty_the_line(work: Sweep) -> None:
    """Prepare for a pass over the events."""
    work.position[:] = -1
    work.user[:] = -1
    work.clear[:] = 0


@inlined
def start_events(flat: Flat, work: Sweep, events: Ints, minds_closures: bool) -> bool:
    """Start the next events of a pass in turn, and note what each waits for. Returns whether a closure caught any."""
    caught = False
    for op in events:
        train = flat.train[op]
        previous = work.position[train]
        ready = work.earliest[op]
        if previous >= 0:
            ready = max(ready, work.start[previous] + work.duration[previous])
        time, place, cause = ready, -1, CLOSED
        if work.floor[op] > time:
            time, place = work.floor[op], flat.resource[flat.use_at[op]]
            if len(work.holds) and work.holds[op].until == time:
                place, cause = work.holds[op].resource, work.holds[op].trip
        if work.feed_at[op] < work.feed_at[op + 1]:
            fed, row = _fed(work, op)
            if fed > time:
                time, place, cause = fed, work.feeds[row].place, flat.trip[work.feeds[row].arrival]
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
        if minds_closures:
            caught |= previous >= 0 and _is_caught(flat, work, previous, time)
            note_overrun(flat, work, previous, op)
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
def note_overrun(flat: Flat, work: Sweep, previous: int, op: int) -> None:
    """Add an operation's unforeseen delay to what its train has met on each of its resources."""
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        resource, kept = flat.resource[use], False
        for before in range(flat.use_at[max(previous, 0)], flat.use_at[previous + 1]):
            kept |= flat.resource[before] == resource
        work.overrun[resource] = kept * work.overrun[resource] + work.duration[op] - work.foreseen[op]
