"""The input for a second, exact solution, where the file's trains would not run just as in the first.

That has three causes. Computed running times change when an added stop becomes a planned one. A pattern allows for
slow orders that few or none of its trains then meet, so the others come early. And a train that was to run slower
before a stop does so only if its running times are written.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from railsim.core.problem import NEVER
from railsim.planning.design.patterns import DesignInput, Pattern, Window
from railsim.railway.compiling.trains import TrainMaker
from railsim.railway.scenario import Scenario
from railsim.railway.slow_orders import holds_for, slowed
from railsim.railway.trains import Train
from railsim.railway.works import SlowOrder
from railsim.results.calls import Call


def settled(given: DesignInput, calls: dict[str, list[Call]], filled: Scenario) -> DesignInput:
    """Return the input with the running times of the `filled` scenario, which has the times of these calls."""
    maker = TrainMaker(filled.spec)
    entries = {entry.id: entry for entry in filled.spec.trains}
    patterns = {pattern.id: pattern for pattern in given.patterns}
    for pattern in (pattern for pattern in given.patterns if not pattern.kept):
        trains = [train for train in filled.trains if (train.entry or train.id) == pattern.id]
        unslowed = maker.train(entries[pattern.id])
        exact = _with_times_of(pattern, trains)
        if given.eases_anywhere and not unslowed.start:
            exact = _with_pathing_time(exact, unslowed, calls[pattern.id], filled.slow_orders)
        windows = tuple(_same_slow_orders(filled, unslowed, trains))
        patterns[pattern.id] = replace(
            exact, windows=windows, added_time=exact.least + exact.added_time - pattern.least
        )
    connections = [
        connection._replace(feeder=patterns[connection.feeder.id], fed=patterns[connection.fed.id])
        for connection in given.connections
    ]
    return replace(given, patterns=list(patterns.values()), connections=connections, eases_anywhere=False)


def _with_times_of(pattern: Pattern, trains: Sequence[Train]) -> Pattern:
    """A train with computed times makes the stops that were added, and no others, since they would change those."""
    by_section = list(zip(*(train.run for train in trains), strict=True))
    train = replace(pattern.train, run=tuple(map(max, by_section)))
    pattern = replace(pattern, train=train, quicker_by=tuple(max(times) - min(times) for times in by_section))
    if not train.task:
        return pattern
    first = trains[0]
    stops = tuple(
        stop._replace(listed=stands, must_pass=not stands)
        for stop, stands in zip(train.stops, first.stands, strict=True)
    )
    added = {call for call, stands in enumerate(first.stands) if stands and not train.stands[call]}
    train = replace(train, stops=stops, accelerate=first.accelerate, brake=first.brake)
    return replace(pattern, train=train, added_stops=pattern.added_stops | added)


def _with_pathing_time(
    pattern: Pattern, unslowed: Train, calls: Sequence[Call], orders: Sequence[SlowOrder]
) -> Pattern:
    """Whatever the calls lose between stations goes into the running times."""
    least = replace(unslowed, run=pattern.train.run).least
    run = list(pattern.train.run)
    written = list(unslowed.run)
    for section, (call, after) in enumerate(pairwise(calls)):
        if (lost := after.comes - call.goes - least[section]) > 0:
            run[section] += lost
            written[section] = _time_to_write(unslowed, section, run[section], orders)
    if tuple(run) == pattern.train.run:
        return pattern
    return replace(pattern, train=replace(pattern.train, run=tuple(run)), written_run=tuple(written))


def _time_to_write(train: Train, section: int, wanted: int, orders: Sequence[SlowOrder]) -> int:
    """Return the longest running time for a section that any slow orders there make no longer than is wanted."""

    def with_slow_orders(time: int) -> int:
        run = (*train.run[:section], time, *train.run[section + 1 :])
        return slowed(replace(train, run=run), orders).run[section]

    return bisect_right(range(wanted + 1), wanted, lo=train.run[section] + 1, key=with_slow_orders) - 1


def _same_slow_orders(filled: Scenario, unslowed: Train, trains: Sequence[Train]) -> Iterator[Window]:
    """Yield the times between which the written departures may move, so that each train meets the same slow orders."""
    timed = 0  # the last call with a written departure
    for call, hop in enumerate(unslowed.hops):
        if unslowed.stops[call].depart is not None:
            timed = call
        enters = [unslowed.planned[call][1] + train.depart - unslowed.depart for train in trains]
        orders = (order for order in filled.slow_orders if holds_for(order, hop))
        shifts = [edge - time for order in orders for edge in (order.start, order.end) for time in enters]
        leaves = unslowed.stops[timed].not_before + trains[0].depart - unslowed.depart
        if shifts:
            earliest = max((leaves + shift for shift in shifts if shift <= 0), default=0)
            latest = min((leaves + shift - 1 for shift in shifts if shift > 0), default=NEVER)
            yield Window(timed, earliest, latest)
