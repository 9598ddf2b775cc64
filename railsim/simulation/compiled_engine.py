"""The engine under first-come, as one kernel. It keeps every rule of `engine.py` and `first_come.py`, in their order.

`advance` runs until something needs `compiled_run.py`, and can then go on from where it was.
"""

from typing import NamedTuple

from railsim.core.borrow import Records, borrow, record
from railsim.core.jit import helper, tight_kernel
from railsim.core.problem import NEVER, Flat, Ints
from railsim.core.timetable import CLOSED
from railsim.simulation.agenda import Agenda, drop_first, is_empty, put, room_in
from railsim.simulation.line import NOBODY
from railsim.simulation.witness import Witness, find_moves_anew, is_granted, next_move, note_place, turn_pass_into_stop

# Why `advance` returns.
ENDED = 0  # no train can move any more
PAUSED = 1  # it has reached the number of events or of refusals that it was given
AGENDA_FULL = 2
CAUGHT = 3  # the operation that the granted one follows has run into a closure
CRAWLED = 4  # the granted operation is a pass that comes too late, where the train may not stop

# Entries of the agenda. One of 0 or more is a timer, for the sleep of that number.
_READY = -1
_WOKEN = -2

TRAINS_IN_A_WORD = 32  # of `watching`

PROGRESS = record(
    "now"
    " events"  # how many there are so far
    " sleeps"  # likewise
    " refusals"  # likewise, by the witness
    " asking"  # the train that asks next, before the agenda goes on; or −1
    " granted"  # the operation that starts next, before anything else happens; or −1
    " reopens",  # the end of the closure that has CAUGHT a train
    flags="has_begun",
)
TRAIN = record(
    "position"  # its operation, or −1
    " anchor"  # the operation in which it is about to appear, or −1
    " ready"  # when it first asked for its next move
    " sleep"  # the number of its present sleep, or −1
    " since"  # when it began to wait for a resource, or −1
    " blocked"  # how many `obstacles` it has: those with a resource, from when it last fell asleep
    " unhindered"  # as in a Line
)
RESOURCE = record("holder user last_trip clear reserved overrun")  # `overrun` is as in a Sweep
# Why a train could not take an option. It asks again at `until`, or when `watched` wakes it. Either may be −1.
OBSTACLE = record("op resource trip until watched")
OPERATION = record(
    "lapses"  # or NEVER
    " stop_cost first_pass end_of_passes"  # if it begins a stop: its cost, and the operations that pass instead
    " first_awaited end_of_awaited"  # its entries of `feed_lists`: the feeds that it waits for
    " first_fed end_of_fed"  # likewise, those of which it is an arrival
)
FEED = record("first_arrival end_of_arrivals gap limit place origin cutoff")  # its arrivals are in `feed_lists`
CLOSURE = record("resource start end")


class Rules(NamedTuple):
    """What no delay changes."""

    operations: Records
    foreseen: Ints  # by operation: its duration without a delay
    pathing: Records  # the problem's
    feeds: Records
    feed_lists: Ints
    closures: Records
    closure_at: Ints  # by resource: where its closures begin


class Moment(NamedTuple):
    """The state of the line."""

    progress: Records  # one record
    trains: Records
    resources: Records
    obstacles: Records  # for each train as many as there can be options
    watching: Ints  # for each resource, and then for any move: a row of bits for the trains that it wakes


class Day(NamedTuple):
    """The times of one run, by operation. They are those of a Sweep."""

    duration: Ints
    earliest: Ints
    events: Ints
    start: Ints
    waited: Ints
    waited_at: Ints
    waited_for: Ints


class CompiledEngine(NamedTuple):
    """All that `advance` works on."""

    flat: Flat
    rules: Rules
    day: Day
    line: Moment
    witness: Witness
    agenda: Agenda
    holds: Records  # a HOLD for each operation; none if there are no closures and no approaches
    first_tried: Ints  # by operation: how many events there were when a hold on it could first have mattered
    asked: Records  # the options of the train that is asking, each with its OBSTACLE
    waking: Ints  # a row of bits for the trains that a move wakes
    woken: Ints  # those trains, in order


@tight_kernel
def advance(engine: CompiledEngine, most_events: int, most_refusals: int, minds_crawls: bool) -> int:
    """Go on with the run, and return why it has stopped."""
    e = borrow(engine)
    progress = e.line.progress[0]
    if not progress.has_begun:
        _begin(e)
    while True:
        if room_in(e.agenda) <= len(e.woken) + len(e.asked):
            return AGENDA_FULL
        if progress.granted >= 0:
            _start(e, progress.granted)
        if progress.events >= most_events or progress.refusals >= most_refusals:
            return PAUSED
        if progress.asking < 0:
            if is_empty(e.agenda):
                return ENDED
            _take_next_entry(e)
        else:
            op = progress.granted = _ask(e, progress.asking)
            progress.asking = -1
            if op >= 0:
                _note_wait(e, op)
                if len(e.rules.closures) and _is_caught(e, op):
                    return CAUGHT
                if minds_crawls and progress.now > _last_chance(e, op) and not e.rules.pathing[op].may_stop:
                    return CRAWLED


@helper
def _begin(e: CompiledEngine) -> None:
    e.line.progress[0].has_begun = True
    for train in range(len(e.line.trains)):
        put(e.agenda, 0, train, _READY)
        if e.line.trains[train].anchor >= 0:
            note_place(e.witness, train, e.line.trains[train].anchor)
    find_moves_anew(e.flat, e.witness)


@helper
def _take_next_entry(e: CompiledEngine) -> None:
    progress = e.line.progress[0]
    entry = e.agenda.entries[0]
    train = entry.train
    what = entry.what
    progress.now = entry.time
    drop_first(e.agenda)
    own = e.line.trains[train]
    if what == _READY:
        own.ready = progress.now
    if what < 0:
        progress.asking = train
    elif what == own.sleep:
        own.sleep = -1
        put(e.agenda, progress.now, train, _WOKEN)


@helper
def _ask(e: CompiledEngine, train: int) -> int:
    """Return the operation that the train may start now. If there is none, return −1 and arrange its wake-up."""
    count = _list_options(e, train)
    for n in range(count):
        option = e.asked[n]
        if not (_breaks_a_rule(e, option) or _is_objected_to(e, option)):
            return int(option.op)
    _fall_asleep(e, train, count)
    return -1


@helper
def _list_options(e: CompiledEngine, train: int) -> int:
    """As `FirstCome.options`. Write them into `asked`, and return how many there are."""
    own = e.line.trains[train]
    if own.position < 0:
        op = e.asked[0].op = e.flat.first[train]
        return 1 if op == own.anchor or _is_open(e, op) else 0
    count = 0
    for at in range(e.flat.successor_at[own.position], e.flat.successor_at[own.position + 1]):
        op = e.flat.successor[at]
        if op == own.anchor:
            e.asked[0].op = op
            return 1
        if _is_open(e, op):
            e.asked[count].op = op
            count += 1
    return count


@helper
def _is_open(e: CompiledEngine, op: int) -> bool:
    """Has it not lapsed, and is it no pass for which the train must now stop instead?"""
    now = e.line.progress[0].now
    must_stop = now > _last_chance(e, op) and e.rules.pathing[op].may_stop
    return bool(now <= e.rules.operations[op].lapses and not must_stop)


@helper
def _last_chance(e: CompiledEngine, op: int) -> int:
    """As `Line.last_chance`."""
    if not len(e.rules.pathing) or e.rules.pathing[op].allowance < 0:
        return NEVER
    pathing = e.rules.pathing[op]
    return int(max(e.line.trains[e.flat.train[op]].unhindered, pathing.timed) + pathing.allowance)


@helper
def _blocked(option: Records, resource: int, trip: int, until: int, watched: int) -> bool:
    """Note the obstacle of an option, and return True."""
    option.resource = resource
    option.trip = trip
    option.until = until
    option.watched = watched
    return True


@helper
def _breaks_a_rule(e: CompiledEngine, option: Records) -> bool:
    """As `_Engine._obstacle`: do the rules of the line forbid it now? Then the option gets its obstacle."""
    flat = e.flat
    now = e.line.progress[0].now
    op = option.op
    train = flat.train[op]
    if e.day.earliest[op] > now:
        return _blocked(option, NOBODY, NOBODY, e.day.earliest[op], -1)
    if len(e.rules.feeds) and _awaits_a_feeder(e, option):
        return True
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        number = flat.resource[use]
        resource = e.line.resources[number]
        if resource.user != train and resource.holder != NOBODY:
            return _blocked(option, number, resource.last_trip, -1, number)
        if resource.user != train and resource.clear > now:
            return _blocked(option, number, resource.last_trip, resource.clear, -1)
    if not len(e.holds):
        return False
    e.first_tried[op] = min(e.first_tried[op], e.line.progress[0].events)
    hold = e.holds[op]
    if hold.until > now:
        return _blocked(option, hold.resource, hold.trip, hold.until, -1)
    row = _closure_met(e, op, now, now + e.day.duration[op])
    return row >= 0 and _blocked(option, e.rules.closures[row].resource, CLOSED, e.rules.closures[row].end, -1)


@helper
def _awaits_a_feeder(e: CompiledEngine, option: Records) -> bool:
    rules = e.rules
    for at in range(rules.operations[option.op].first_awaited, rules.operations[option.op].end_of_awaited):
        feed = rules.feeds[rules.feed_lists[at]]
        if e.day.earliest[feed.origin] > feed.cutoff:
            continue
        arrival = -1
        for each in range(feed.first_arrival, feed.end_of_arrivals):
            arrival = max(arrival, e.day.start[rules.feed_lists[each]])
        ready = feed.limit if arrival < 0 else min(arrival + feed.gap, feed.limit)
        if ready > e.line.progress[0].now:
            trip = e.flat.trip[rules.feed_lists[feed.first_arrival]]
            return _blocked(option, feed.place, trip, ready if ready < NEVER else -1, feed.place if arrival < 0 else -1)
    return False


@helper
def _overrun_with(e: CompiledEngine, op: int, resource: int) -> int:
    """Return the unforeseen delay that a train will have met on a resource, once it is through this operation."""
    train = e.flat.train[op]
    so_far = e.line.resources[resource].overrun if e.line.resources[resource].holder == train else 0
    if op == e.line.trains[train].position:
        return int(so_far)
    return int(so_far + e.day.duration[op] - e.rules.foreseen[op])


@helper
def _closure_met(e: CompiledEngine, op: int, start: int, end: int) -> int:
    """As `Problem.closure_met`, for a train's present or next operation: the number of the first, or −1."""
    for use in range(e.flat.use_at[op], e.flat.use_at[op + 1]):
        resource = e.flat.resource[use]
        for row in range(e.rules.closure_at[resource], e.rules.closure_at[resource + 1]):
            closure = e.rules.closures[row]
            if start < closure.end and end + e.flat.release[use] - _overrun_with(e, op, resource) > closure.start:
                return row
    return -1


@helper
def _is_caught(e: CompiledEngine, op: int) -> bool:
    """Has a closure caught the train in the operation that it leaves for this one?"""
    progress = e.line.progress[0]
    previous = e.line.trains[e.flat.train[op]].position
    row = _closure_met(e, previous, e.day.start[previous], progress.now) if previous >= 0 else -1
    if row >= 0:
        progress.reopens = e.rules.closures[row].end
    return row >= 0


@helper
def _is_objected_to(e: CompiledEngine, option: Records) -> bool:
    """As `FirstCome.objection`. If there is one, the option gets its obstacle."""
    flat = e.flat
    op = option.op
    any_move = len(e.line.resources)
    if e.line.trains[flat.train[op]].anchor >= 0:
        return False
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        other = e.line.resources[flat.resource[use]].reserved
        if other != NOBODY:
            return _blocked(option, flat.resource[use], flat.trip[e.line.trains[other].anchor], -1, any_move)
    until = _ease_off(e, op)
    if until >= 0:
        return _blocked(option, NOBODY, NOBODY, until, -1)
    if len(e.rules.pathing) and e.rules.pathing[op].allowance < 0:
        turn_pass_into_stop(flat, e.witness, e.rules.pathing, op)
    if is_granted(flat, e.witness, op):
        return False
    e.line.progress[0].refusals += 1
    wanted = flat.resource[flat.use_at[op]] if flat.use_at[op] < flat.use_at[op + 1] else NOBODY
    return _blocked(option, wanted, _in_the_way(e, op), -1, any_move)


@helper
def _ease_off(e: CompiledEngine, op: int) -> int:
    """As `reason_to_ease_off`: the time until which the train had better wait, or −1."""
    flat = e.flat
    now = e.line.progress[0].now
    stop = e.rules.operations[op]
    if stop.first_pass < stop.end_of_passes and now < e.day.earliest[stop.first_pass]:
        return int(e.day.earliest[stop.first_pass])
    for way in range(stop.first_pass, stop.end_of_passes):
        clear = 0
        is_free = True
        for use in range(flat.use_at[way], flat.use_at[way + 1]):
            resource = e.line.resources[flat.resource[use]]
            if resource.user != flat.train[op]:
                clear = max(clear, resource.clear)
                is_free &= resource.holder == NOBODY
        if is_free and now < clear <= min(now + stop.stop_cost, _last_chance(e, way)):
            return clear
    return -1


@helper
def _in_the_way(e: CompiledEngine, op: int) -> int:
    """Return the trip of the nearest train ahead, which is the one to blame for a refusal."""
    flat = e.flat
    train = flat.train[op]
    for use in range(flat.use_at[op], flat.use_at[flat.first[train + 1]]):
        resource = e.line.resources[flat.resource[use]]
        if resource.holder != NOBODY and resource.holder != train:
            return int(resource.last_trip)
    first = next_move(e.witness)
    return int(flat.trip[first if first >= 0 else op])


@helper
def _fall_asleep(e: CompiledEngine, train: int, options: int) -> None:
    progress = e.line.progress[0]
    own = e.line.trains[train]
    own.sleep = progress.sleeps
    progress.sleeps += 1
    own.since = -1
    own.blocked = 0
    for n in range(options):
        option = e.asked[n]
        if option.resource != NOBODY:
            if not own.blocked:
                own.since = max(own.ready, e.day.earliest[option.op])
            e.line.obstacles[train * len(e.asked) + own.blocked] = option
            own.blocked += 1
        if option.watched >= 0:
            word = option.watched * len(e.waking) + train // TRAINS_IN_A_WORD
            e.line.watching[word] |= 1 << train % TRAINS_IN_A_WORD
        if option.until >= 0 and (n == 0 or option.until != e.asked[n - 1].until):  # a second timer would do nothing
            put(e.agenda, option.until, train, own.sleep)


@helper
def _note_wait(e: CompiledEngine, op: int) -> None:
    """Book it to what kept the train from this option when it last asked, or else from its first blocked one."""
    train = e.flat.train[op]
    own = e.line.trains[train]
    e.day.waited[op] = 0
    if own.blocked:
        first = cause = train * len(e.asked)
        for at in range(first, first + own.blocked):
            if e.line.obstacles[at].op == op:
                cause = at
        e.day.waited[op] = e.line.progress[0].now - max(own.ready, e.day.earliest[op])
        e.day.waited_at[op] = e.line.obstacles[cause].resource
        e.day.waited_for[op] = e.line.obstacles[cause].trip
    own.blocked = 0


@helper
def _start(e: CompiledEngine, op: int) -> None:
    """Make the move that was granted, wake those who watch for it, and arrange when the train asks next."""
    flat = e.flat
    progress = e.line.progress[0]
    train = flat.train[op]
    own = e.line.trains[train]
    _wake(e, own.position, op)
    _hand_over(e, own.position, op)
    is_last = flat.successor_at[op] == flat.successor_at[op + 1]
    if own.anchor == op:
        own.anchor = -1
        for use in range(flat.use_at[op], flat.use_at[op + 1]):
            e.line.resources[flat.resource[use]].reserved = NOBODY
        note_place(e.witness, train, -1 if is_last else op)
    if len(e.rules.pathing):
        if own.position < 0 or e.rules.pathing[op].allowance >= 0 or not e.rules.pathing[own.position].approaching:
            own.unhindered = progress.now
        own.unhindered += e.day.duration[op]
    own.position = op
    own.ready = e.day.start[op] = progress.now
    e.day.events[progress.events] = op
    progress.events += 1
    progress.granted = -1
    if not is_last:
        if e.day.duration[op]:
            put(e.agenda, progress.now + e.day.duration[op], train, _READY)
        else:
            progress.asking = train


@helper
def _hand_over(e: CompiledEngine, previous: int, op: int) -> None:
    """Release the resources of a train's operation, if it has one, and take those of its next."""
    flat = e.flat
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        e.line.resources[flat.resource[use]].overrun = _overrun_with(e, op, flat.resource[use])
    if previous >= 0:
        for use in range(flat.use_at[previous], flat.use_at[previous + 1]):
            resource = e.line.resources[flat.resource[use]]
            resource.holder = NOBODY
            resource.clear = max(resource.clear, e.line.progress[0].now + flat.release[use])
    for use in range(flat.use_at[op], flat.use_at[op + 1]):
        resource = e.line.resources[flat.resource[use]]
        resource.holder = resource.user = flat.train[op]
        resource.last_trip = flat.trip[op]


@helper
def _wake(e: CompiledEngine, previous: int, op: int) -> None:
    """Wake the trains that watch for this move. The one that has waited longest asks first."""
    _take_watchers(e, len(e.line.resources))
    for at in range(e.rules.operations[op].first_fed, e.rules.operations[op].end_of_fed):
        feed = e.rules.feeds[e.rules.feed_lists[at]]
        if e.day.earliest[feed.origin] <= feed.cutoff:
            _take_watchers(e, feed.place)
    if previous >= 0:
        for use in range(e.flat.use_at[previous], e.flat.use_at[previous + 1]):
            _take_watchers(e, e.flat.resource[use])
    count = 0
    for word in range(len(e.waking)):
        bits = e.waking[word]
        e.waking[word] = 0
        train = word * TRAINS_IN_A_WORD
        while bits:
            if bits & 1 and e.line.trains[train].sleep >= 0:
                _queue_up(e, count, train)
                count += 1
            bits >>= 1
            train += 1
    for at in range(count):
        e.line.trains[e.woken[at]].sleep = -1
        put(e.agenda, e.line.progress[0].now, e.woken[at], _WOKEN)


@helper
def _take_watchers(e: CompiledEngine, row: int) -> None:
    """Move a row of `watching` into `waking`."""
    words = len(e.waking)
    for word in range(words):
        e.waking[word] |= e.line.watching[row * words + word]
        e.line.watching[row * words + word] = 0


@helper
def _queue_up(e: CompiledEngine, count: int, train: int) -> None:
    """Put a train among the first `count` of `woken`, behind all that have waited as long."""
    at = count
    while at and e.line.trains[e.woken[at - 1]].since > e.line.trains[train].since:
        e.woken[at] = e.woken[at - 1]
        at -= 1
    e.woken[at] = train
