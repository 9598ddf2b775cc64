"""One step of the search, and simulated annealing over such steps."""

import math

from railsim.core.borrow import borrow
from railsim.core.jit import helper, tight_kernel
from railsim.planning.search.edit import begin, below, lift, save, undo, uniform
from railsim.planning.search.insert import insert
from railsim.planning.search.settle import settle
from railsim.planning.search.state import FOREVER, SECOND, Scratch, State

# Chances in one step, and spans in typical times. They come from a random search over Norwegian and DISPLIB problems.
_WINDOW, _REJOIN, _REACH = (
    0.95,
    0.65,
    (1.2, 14.0),
)  # keep a train's way up to, and then also from, this far off the wait
_VICTIM, _BLOCKER, _MORE = 0.92, 0.85, 0.35  # remove the train that waits, the one it waits for, and each further one
_MORE_IN_THE_WAY = 0.7  # likewise, where a vehicle finds no way on
_NEAR = 0.25  # the weight of a train that is close by, against one that is linked by a wait
_COMPACT, _SHIFT = 0.04, 0.8
_SHIFT_FROM, _SHIFT_BY = (2.0, 3.5), (0.5, 7.0)  # before and after the wait; least and most
_FAR_SHIFT = 0.2  # make the room well after the wait, so that a slow train can let many others go first
_VICTIM_FIRST, _LATE = 0.3, 0.3  # insert the train that waited first; let a train run as late as it can
_HOPEFUL = 0.5  # count on holding a train before the part of its way that is cut out
_PRESS_ON = 0.15  # count on no hold at all. That frees the line behind the train, for those that are inserted after it


@helper
def _waited(s: State, op: int) -> int:
    """For how many ticks another train kept this event back."""
    event = s.events[op]
    if event.blocker < 0 or event.previous < 0:
        return 0
    return event.time - max(s.facts[op].earliest, s.events[event.previous].time + s.facts[event.previous].duration)


@helper
def _origin(s: State, trip: int) -> int:
    """The event that a trip's first movable one follows. It is never before the train's last fixed one."""
    first = s.trips[trip].first
    while s.events[first].time < 0 and first < s.trips[trip].last and s.facts[first + 1].opens:
        first += 1
    return max(s.trains[s.trips[trip].train].fixed, s.events[first].previous)


@helper
def _pick_event(s: State, trip: int) -> int:
    """One of the trip's movable events: nearly always a wait, and rather a long one."""
    op = chosen = _origin(s, trip)
    total = 0.0
    while 0 <= s.events[op].next <= s.trips[trip].last:
        op = s.events[op].next
        waited = _waited(s, op)
        weight = math.sqrt(waited / s.totals[0].typical) if waited > 0 else 0.002
        total += weight
        if uniform(s) * total < weight:
            chosen = op
    return chosen


@helper
def _neighbour(s: State, trip: int, since: int, until: int) -> int:
    """A trip next to this one on some resource within a time span: rather one that it waits for, or keeps waiting."""
    op, train, chosen, total = _origin(s, trip), s.trips[trip].train, -1, 0.0
    while 0 <= op <= s.trips[trip].last and s.events[op].time <= until:
        event = s.events[op]
        if event.next >= 0 and s.events[event.next].time >= since:
            for use in range(s.facts[op].uses, s.facts[op].uses_end):
                for behind in (False, True):
                    other = s.uses[s.uses[use].after if behind else s.uses[use].before]
                    if other.op < 0 or other.train == train:
                        continue
                    if behind:
                        waits = s.events[other.op].blocker == op
                        gap = s.events[other.op].time - s.events[event.next].time
                    else:
                        waits = event.blocker == other.op
                        gap = event.time - s.events[other.op].time
                    if waits or gap < 3 * s.totals[0].typical:
                        weight = 1.0 if waits else _NEAR
                        total += weight
                        if uniform(s) * total < weight:
                            chosen = s.facts[other.op].trip
        op = event.next
    return chosen


@helper
def _add_piece(s: State, w: Scratch, trip: int) -> None:
    """Note that a trip is to be cut, unless its train cannot move or has a piece already."""
    if trip < 0:
        return
    totals, train = s.totals[0], s.trips[trip].train
    if s.trains[train].fixed == s.trains[train].last:
        return
    for at in range(totals.pieces):
        if s.trips[w.pieces[at].trip].train == train:
            return
    w.pieces[totals.pieces].trip = trip
    totals.pieces += 1


@helper
def _ends_of_cut(s: State, trip: int, since: int, until: int) -> tuple[int, int]:
    """A loop before `since` and a loop after `until`. A span that is open reaches to that end of the trip."""
    train, op = s.trains[s.trips[trip].train], _origin(s, trip)
    if op != train.fixed:
        since = since or s.events[op].time + 1
        while op != train.fixed and not (s.facts[op].cut_after and s.events[op].time < since):
            op = s.events[op].previous
    start = op
    while s.events[op].next != train.last and s.events[op].time < since:
        if s.facts[op].cut_after:
            start = op
        op = s.events[op].next
    end, last = s.events[op].next, s.trips[trip].last if until == FOREVER else train.last
    while end != train.last and not (
        s.facts[end].cut_before and (s.events[s.events[end].next].time > until or end > last)
    ):
        end = s.events[end].next
    return start, end


@helper
def _cut(s: State, w: Scratch, piece: int, since: int, until: int) -> None:
    """Take a train off the line around a time span."""
    start, end = _ends_of_cut(s, w.pieces[piece].trip, since, until)
    w.pieces[piece].start, w.pieces[piece].end = start, end
    turns = s.facts[end].opens
    w.pieces[piece].expected = s.events[s.events[end].previous if turns else end].time
    op = s.events[start].next
    save(s, w, start)
    s.events[start].next, s.events[start].until = -1, s.events[op].time
    while op != end:
        lift(s, w, op)
        op = s.events[op].next
    save(s, w, end)
    s.events[end].previous = -1


@helper
def _between(s: State, low: float, high: float) -> int:
    """A number of ticks from `low` to `high` typical times, uniform in its logarithm."""
    return int(s.totals[0].typical * low * math.exp(uniform(s) * math.log(high / low)))


@helper
def _next_trip(s: State) -> int:
    """Where to work next. On a long timetable, steps stay in one place for a while, where the fingers already are."""
    first, count, trip = s.totals[0].window, s.totals[0].width, s.totals[0].focus
    if below(s, count) < 40:
        trip, other = s.trips[first + below(s, count)].listed, s.trips[first + below(s, count)].listed
        if s.trips[other].cost - s.trips[other].least > s.trips[trip].cost - s.trips[trip].least:
            trip = other
    else:
        other = _neighbour(s, trip, 0, FOREVER)
        trip = other if other >= 0 else s.trips[first + below(s, count)].listed
    s.totals[0].focus = trip
    return trip


@helper
def _rebuild(s: State, w: Scratch) -> bool:
    """Remove a few trains that are linked to a wait, wholly or around it, and insert them again."""
    totals = s.totals[0]
    trip = _next_trip(s)
    op = _pick_event(s, trip)
    moment = s.events[op].time - int(uniform(s) * _waited(s, op))
    since, until = 0, FOREVER
    if uniform(s) < _WINDOW:
        since = moment - _between(s, _REACH[0], _REACH[1])
        if uniform(s) < _REJOIN:
            until = moment + _between(s, _REACH[0], _REACH[1])
    if s.events[op].blocker < 0 or uniform(s) < _VICTIM:
        _add_piece(s, w, trip)
    if s.events[op].blocker >= 0 and (totals.pieces == 0 or uniform(s) < _BLOCKER):
        _add_piece(s, w, s.facts[s.events[op].blocker].trip)
    if totals.pieces == 0:
        return False
    while totals.pieces < 10 and uniform(s) < _MORE:
        _add_piece(s, w, _neighbour(s, w.pieces[below(s, totals.pieces)].trip, since, until))
    for piece in range(totals.pieces):
        _cut(s, w, piece, since, until)
    if uniform(s) < _COMPACT:
        settle(s, w, math.inf)
    if until < FOREVER or uniform(s) < _SHIFT:
        _shift(s, moment, since, until)
    return _insert_pieces(s, w)


@helper
def _shift(s: State, moment: int, since: int, until: int) -> None:
    """Make room near a moment, within a time span."""
    totals = s.totals[0]
    earliest = max(since, moment - int(_SHIFT_FROM[0] * totals.typical))
    latest = min(until, moment + int(_SHIFT_FROM[1] * totals.typical))
    totals.shift_from = earliest + int(uniform(s) * (latest - earliest))
    if uniform(s) < _FAR_SHIFT:
        totals.shift_from = min(until, moment + _between(s, 1.0, _REACH[1]))
    totals.shift_by = SECOND + _between(s, _SHIFT_BY[0], _SHIFT_BY[1])


@helper
def _insert_pieces(s: State, w: Scratch) -> bool:
    totals = s.totals[0]
    for left in range(totals.pieces, 0, -1):
        at = 0 if left == totals.pieces and uniform(s) < _VICTIM_FIRST else below(s, left)
        start, end, expected = w.pieces[at].start, w.pieces[at].end, w.pieces[at].expected
        expected += totals.shift_by if expected >= totals.shift_from else 0
        w.pieces[at] = w.pieces[left - 1]
        if len(s.pathing):
            totals.hopeful, totals.presses_on = uniform(s) < _HOPEFUL, uniform(s) < _PRESS_ON
        late_until = end if uniform(s) < _LATE else -1
        if not insert(s, w, start, end, expected, 4, late_until):
            return False
    return True


@tight_kernel
def extend(state: State, scratch: Scratch, trip: int, horizon: int, expected: int, tries: int) -> bool:
    """Move a vehicle's `last` operation on, from the start of a trip to a later `horizon`. False if it finds no way.

    The old horizon takes up its resources again, and drops the costs that stood for the rest of the day. Others may
    have taken what the vehicle was to keep, so each further try also moves some of them. `expected` is for `insert`.
    """
    s, w = borrow(state), borrow(scratch)
    totals, train = s.totals[0], s.trains[s.trips[trip].train]
    op = train.last
    fact, before, moment = s.facts[op], s.facts[s.events[op].previous].trip, s.events[op].time
    for attempt in range(tries):
        begin(s)
        since = moment - (_between(s, 0.5, _REACH[1]) if attempt else 0)
        _add_piece(s, w, before)
        while attempt and totals.pieces < 10 and uniform(s) < _MORE_IN_THE_WAY:
            _add_piece(s, w, _neighbour(s, w.pieces[below(s, totals.pieces)].trip, since, FOREVER))
        for piece in range(totals.pieces):
            _cut(s, w, piece, since, FOREVER - 1)
        if attempt and uniform(s) < _SHIFT:
            _shift(s, moment, since, FOREVER)
        lift(s, w, op)
        uses_end, terms, terms_end = fact.uses_end, fact.terms, fact.terms_end
        fact.uses_end = s.facts[op + 1].uses
        fact.terms, fact.terms_end = s.facts[op - 1].terms_end, s.facts[op + 1].terms
        train.last = w.pieces[0].end = horizon
        w.pieces[0].expected = expected
        if _insert_pieces(s, w) and settle(s, w, math.inf):
            return True
        undo(s, w)
        fact.uses_end, fact.terms, fact.terms_end, train.last = uses_end, terms, terms_end, op
    return False


@helper
def _cost(s: State) -> int:
    if not s.totals[0].worst_counts:
        return s.totals[0].cost
    worst = 0
    for trip in range(len(s.trips)):
        worst = max(worst, s.trips[trip].cost)
    return worst


@helper
def keep_if_best(s: State, w: Scratch) -> None:
    """Note what the step changed, and copy the changed trains to the best plan if this one is better."""
    totals = s.totals[0]
    for row in range(totals.saved):
        train = s.facts[w.saved_ops[row]].train
        if not s.trains[train].dirty:
            s.trains[train].dirty, w.dirty[totals.dirty] = 1, train
            totals.dirty += 1
    cost = _cost(s)
    if (cost, totals.late, totals.finish) < (totals.best_cost, totals.best_late, totals.best_finish):
        totals.best_cost, totals.best_late, totals.best_finish = cost, totals.late, totals.finish
        for at in range(totals.dirty):
            changed = s.trains[w.dirty[at]]
            changed.dirty = 0
            for op in range(changed.first, changed.last + 1):
                w.best[op] = s.events[op].time
        totals.dirty = 0


@tight_kernel
def anneal(state: State, scratch: Scratch, steps: int, temperature: float) -> float:
    """Take some steps at a temperature, in units of cost. Returns the energy: the cost, plus a little for waiting.

    At a temperature of 0, a step is kept only if the plan is no worse for it, with ties broken as for the best plan.
    """
    s, w = borrow(state), borrow(scratch)
    totals = s.totals[0]
    energy = _cost(s) + totals.finish_weight * totals.finish
    for _ in range(steps):
        allowed = energy - temperature * math.log(1 - uniform(s))
        before = _cost(s), totals.late, totals.finish
        begin(s)
        if _rebuild(s, w):
            ceiling = allowed - totals.finish_weight * totals.finish + 0.05 * (totals.typical >> 24)
            if totals.worst_counts:
                ceiling = math.inf
            elif not temperature:
                ceiling = before[0]
            if settle(s, w, ceiling):
                reached = _cost(s) + totals.finish_weight * totals.finish
                if reached <= allowed if temperature else (_cost(s), totals.late, totals.finish) <= before:
                    energy = reached
                    keep_if_best(s, w)
                    continue
        undo(s, w)
    return energy
