"""What the search's kernels work on: a timetable that can be changed in one place at the cost of that place.

Times are in ticks. Every handover of a resource and every operation takes at least one tick, so sorting the events
by time gives an order in which they can happen, and trains never pass through each other.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railsim.core.borrow import Records, record
from railsim.core.jit import tight_kernel
from railsim.core.problem import NEVER, Cost, Ints, Problem, ints, offsets
from railsim.core.sweep import feed_rows
from railsim.railway.layout import layout_of

SHIFT = 24
SECOND = 1 << SHIFT  # in ticks
FOREVER = NEVER * SECOND

# The fixed facts of an operation. Its uses and cost terms run from `uses` to `uses_end`, and so on. Its successors,
# predecessors, `feeds` and written `timings` run from its own index in those arrays to the next operation's.
# `tail` is the least time from its start to the train's exit.
# A step may keep a train's way up to an operation that is `cut_after`, and from one that is `cut_before`. The start
# of one that `finishes` is the end of a trip. Two plans that start a `joint` together can be spliced there.
# One that `opens` a trip is the first of that on some path. One that is `approaching` lies on an Approach, and one
# that `passes` ends such. Their `pathing` has the rest.
FACT = record(
    "duration earliest latest tail",
    "train trip uses uses_end terms terms_end successors predecessors timings feeds",
    flags="cut_after cut_before finishes usual joint opens approaching passes",
)
# Where an operation stands now. `time` is −1 off the path. Without a `next`, it holds its resources `until` then.
# `fresh` is the step that placed it; `blocker` the other train's operation that it waits for. One that begins an
# approach starts no sooner than its `hold`, in seconds.
EVENT = record("time until cost fresh", "next previous blocker hold")
# One node of a resource's circular list of uses in time order. The last nodes are the resources' heads.
# `uneven`: a train's uses of this resource differ in release time, so its last use need not be the last to clear.
USE = record("release", "op train resource before after uneven")
# A tie to the `other` operation of a feed. This one `waits` for that, or else is waited for.
FEED = record("gap limit", "other waits")
TERM = record("threshold coeff increment")
# `fixed` is the last operation that cannot move; `dirty` tells that the train differs from the best plan.
TRAIN = record("", "first last fixed dirty")
# A trip's `first` operation is followed at once by any others that open it. `least` is the cost that it has alone.
# Steps start from the trips that are `listed` in the rows from the totals' `window` on, `width` of them.
TRIP = record("cost least", "train first last listed")
MARK = record("saved", "queued revised label label_end")  # `revised`: how often this step has changed its hold
LABEL = record("time leave_by cost latest")
RELINK = record("", "use before after")  # its neighbours if it was taken out of its list, else −1
QUEUED = record("key op")
PIECE = record(
    "expected", "trip start end"
)  # when it was at `end`; if that begins a trip, when it ended the one before
# Of plans of equal `cost`, the one that is less `late` for written times is better, and then the one with the least sum
# of the times at which trips `finish`. On an approach, a train that is `hopeful` counts on being held before the part
# of its way that is inserted. One that `presses_on` counts on no hold, and so stops where it has to wait.
TOTALS = record(
    "step random cost late finish best_cost best_late best_finish worst_counts shift_from shift_by gain_until typical"
    " saved relinked seeds heap pieces dirty focus window width feedings most_revisions hopeful presses_on",
    real="finish_weight",
)


class State(NamedTuple):
    """A plan that the search can change in place, with the problem's facts, as arrays."""

    facts: Records
    events: Records
    uses: Records
    terms: Records
    timings: Records  # the terms of `late`
    feeds: Records
    pathing: Records  # the Problem's, by operation
    trains: Records
    trips: Records
    links: Any  # the successors of all operations, then their predecessors
    finger: Any  # by resource: a node of its list, near where the search last looked
    totals: Records  # one record


CHANGING = ("events", "uses", "trains", "trips", "finger", "totals")  # the fields of a State that steps write to


class Scratch(NamedTuple):
    """What a step needs only while it lasts."""

    marks: Records
    labels: Records
    saved_ops: Any  # the undo log: operations, their old events, and the changes to lists
    saved_events: Records
    relinked: Records
    seeds: Any  # operations whose time may have to change
    heap: Records
    pieces: Records  # the parts of trains that are off the line
    best: Ints  # by operation: its time in the best plan, or −1
    dirty: Any


def new_state(problem: Problem) -> tuple[State, Scratch]:
    """An empty line. Closures are its last trains."""
    real_ops = len(problem.duration)
    problem = problem.closures_as_trains()
    network, flat, count = problem.network, problem.network.flat, len(problem.duration)
    links = np.append(flat.successor, ints(op for row in network.predecessors for op in row)).astype(np.int32)

    trains = np.zeros(len(network.trains), TRAIN)
    trains["first"], trains["last"] = flat.first[:-1], flat.first[1:] - 1
    trains["fixed"] = [_last_fixed(problem, op) for op in network.first[:-1]]
    trips = _trips(problem)

    facts = np.zeros(count + 1, FACT)
    facts["uses"], facts["successors"] = flat.use_at, flat.successor_at
    facts["predecessors"] = offsets(network.predecessors) + len(flat.successor)
    terms, facts["terms"] = _terms(problem.costs, count)
    timings, facts["timings"] = _terms(problem.written_costs if layout_of(problem) else (), count)
    feeds, facts["feeds"] = _feeds(problem)
    own = facts[:count]
    own["uses_end"], own["terms_end"] = facts["uses"][1:], facts["terms"][1:]
    own["train"], own["trip"], own["finishes"] = flat.train, flat.trip, _finishing(problem)
    own["joint"] = (np.bincount(trips["train"]) > 1)[flat.train] & network.unavoidable
    if problem.approaches:
        own["approaching"], own["passes"] = problem.pathing["approaching"], problem.pathing["allowance"] >= 0
        own["joint"][_within_approaches(problem)] = False
    if layout := layout_of(problem):
        own["usual"][layout.on_usual_track] = True
    own["opens"][[*trips["first"], *(op for goal in problem.goals for op in goal.firsts)]] = True
    own["cut_after"], own["cut_before"] = _cut_points(problem)
    own["duration"] = np.maximum(problem.duration * SECOND, 1)
    # Within a second the past comes first, then what can still move, then the start of a closure.
    head_start = np.where(np.arange(count) <= trains["fixed"][flat.train], 0, SECOND // 4)
    head_start[real_ops:] = SECOND // 2
    own["earliest"] = problem.earliest * SECOND + head_start
    fed = [op for feed in problem.live_feeds for op in feed.departures if problem.soonest[op] < NEVER]
    own["earliest"][fed] = ints(problem.soonest[op] for op in fed) * SECOND + head_start[fed]  # while a feeder is off
    own["latest"] = np.minimum(problem.latest + 1, NEVER) * SECOND - 1  # what an exit holds is never free again
    _fill_tails(facts, links)

    totals = np.zeros(1, TOTALS)
    totals["worst_counts"] = problem.worst_counts
    totals["width"] = len(trips)
    totals["typical"] = _typical(problem) * SECOND
    slope = float(terms["coeff"].mean()) if len(terms) else 1.0
    totals["finish_weight"] = max(slope, 0.1) * (0.3 / len(trips) if problem.worst_counts else 0.01)
    state = State(
        facts,
        np.zeros(count, EVENT),
        _uses(problem),
        terms,
        timings,
        feeds,
        problem.pathing,
        trains,
        trips,
        links,
        np.zeros(len(network.resources), np.int32),
        totals,
    )
    return state, new_scratch(state)


def new_scratch(state: State) -> Scratch:
    """Large enough for any step on this state."""
    count, uses = len(state.events), len(state.uses)
    return Scratch(
        np.zeros(count, MARK),
        np.zeros(200_000 + 4 * count, LABEL),
        np.zeros(count, np.int32),
        np.zeros(count, EVENT),
        np.zeros(4 * uses, RELINK),
        np.zeros(count + 8 * uses, np.int32),
        np.zeros(count + 1, QUEUED),
        np.zeros(32, PIECE),
        np.full(count, -1, np.int64),
        np.zeros(len(state.trains), np.int32),
    )


def twin(state: State) -> tuple[State, Scratch]:
    """A state for another worker. What never changes is shared."""
    other = state._replace(**{name: getattr(state, name).copy() for name in CHANGING})
    return other, new_scratch(other)


def copy_into(mine: State, theirs: State, *also: str) -> None:
    """Make a twin hold the same plan, and any other fields `also`. It keeps its own random numbers."""
    random, step = mine.totals["random"][0], max(mine.totals["step"][0], theirs.totals["step"][0])
    for name in (*CHANGING, *also):
        getattr(mine, name).view(np.uint8)[:] = getattr(theirs, name).view(np.uint8)  # far quicker than by field
    mine.totals["random"], mine.totals["step"] = random, step


def _terms(costs: Sequence[Cost], operations: int) -> tuple[Records, Ints]:
    """In the order of their operations; and where each operation's begin."""
    ordered = sorted(costs)
    first = np.searchsorted(ints(cost.operation for cost in ordered), np.arange(operations + 1))
    return np.array([cost[1:] for cost in ordered], TERM), first


def _feeds(problem: Problem) -> tuple[Records, Ints]:
    """From both sides, in the order of their operations; and where each operation's begin."""
    ties = []
    for departure, arrival, gap, limit, *_ in feed_rows(problem.live_feeds).tolist():
        ticks = gap * SECOND + 1, limit * SECOND + SECOND // 4
        ties += [(departure, *ticks, arrival, 1), (arrival, *ticks, departure, 0)]
    ties.sort()
    first = np.searchsorted(ints(tie[0] for tie in ties), np.arange(len(problem.duration) + 1))
    return np.array([tie[1:] for tie in ties], FEED), first


def _trips(problem: Problem) -> Records:
    flat, trips = problem.network.flat, np.zeros(len(problem.network.trips), TRIP)
    firsts = np.flatnonzero(np.diff(flat.trip, prepend=-1))
    order = flat.trip[firsts]
    trips["first"][order], trips["last"][order] = firsts, np.append(firsts[1:], len(flat.trip)) - 1
    trips["train"], trips["least"] = flat.train[trips["first"]], problem.least_costs
    trips["listed"] = np.arange(len(trips))
    return trips


def _finishing(problem: Problem) -> NDArray[np.bool_]:
    """A train's exit, and the arrivals of all its trips but the last."""
    flags = np.diff(problem.network.flat.successor_at) == 0
    flags[[op for goal in problem.goals if goal.after >= 0 for op in problem.goals[goal.after].arrivals]] = True
    return flags


def _cut_points(problem: Problem) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """A way is cut where the train stands aside; for one that passes a loop, in the blocks before and after it.

    A piece that reaches the end of a trip goes on to the start of the next, so that the track between them is open.
    """
    network, layout = problem.network, layout_of(problem)
    after, before = network.flat.aside.copy(), network.flat.aside.copy()
    for visit in (visit for visits in (layout.visits if layout else ()) for visit in visits):
        if visit.passes and any(network.flat.aside[op] for op in visit.stands.values()):
            after[network.predecessors[visit.passes[0]]] = before[visit.entries] = True
    for goal in (goal for goal in problem.goals if goal.after >= 0):
        before[min(problem.goals[goal.after].arrivals) : goal.way[0]], before[list(goal.firsts)] = False, True
    return after, before


def _within_approaches(problem: Problem) -> list[int]:
    """Return the operations of approaches that come after their start, at which two plans may have lost unequally."""
    before, approaching, passing = problem.network.predecessors, problem.approaching, problem.approach_to
    return [op for op in approaching if op not in passing and approaching.issuperset(before[op])]


def _last_fixed(problem: Problem, op: int) -> int:
    while problem.earliest[op] == problem.latest[op]:
        possible = [s for s in problem.network.successors[op] if problem.earliest[s] <= problem.latest[s]]
        if len(possible) != 1 or problem.earliest[possible[0]] != problem.latest[possible[0]]:
            break
        op = possible[0]
    return op


def _typical(problem: Problem) -> int:
    """How long a train commonly keeps others from a resource, in seconds. All time spans of a step scale with it."""
    flat = problem.network.flat
    held = np.repeat(problem.duration, np.diff(flat.use_at))
    held = (held + flat.release)[held > 0]
    return max(1, int(np.percentile(held, 75))) if len(held) else 1


def _uses(problem: Problem) -> Records:
    flat, resources = problem.network.flat, len(problem.network.resources)
    count = len(flat.resource)
    uses = np.zeros(count + resources, USE)
    uses["op"] = uses["train"] = -1
    own = uses[:count]
    own["op"] = np.repeat(np.arange(len(flat.train)), np.diff(flat.use_at))
    own["train"], own["release"] = flat.train[own["op"]], flat.release * SECOND + 1
    uses["resource"] = np.append(flat.resource, np.arange(resources))
    order = np.lexsort((own["train"], flat.resource))
    a, b = own[order[:-1]], own[order[1:]]
    differ = (a["resource"] == b["resource"]) & (a["train"] == b["train"]) & (a["release"] != b["release"])
    uses["uneven"] = np.isin(uses["resource"], a["resource"][differ])
    return uses


@tight_kernel
def _fill_tails(facts: Records, links: Any) -> None:
    for op in range(len(facts) - 2, -1, -1):
        least = FOREVER
        for at in range(facts[op].successors, facts[op + 1].successors):
            least = min(least, facts[links[at]].tail + facts[op].duration)
        facts[op].tail = 0 if least == FOREVER else least
