"""Taking back the changes of order that gain nothing."""

from collections.abc import Collection, Iterator
from graphlib import CycleError, TopologicalSorter
from heapq import merge
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import networkx

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.railway.places import Kind
from railsim.studies.recover.rest_of_day import RestOfDay

_MOST_EVENTS = 30_000  # in all the plans that are tried, which bounds the time on a long day
_LEAST_TRIALS = 3  # however long the day is


class _Use(NamedTuple):
    """A vehicle holds a resource through some operations in a row."""

    turn: int  # its place in the old plan's order
    train: int
    ops: list[int]


def in_old_order(rest: RestOfDay, plan: Plan) -> Plan:
    """Return the plan with trains back in their old order, on their old tracks, wherever that costs nothing.

    Trains that have changed places form groups. All groups without a late train are tried at once, then each group,
    and then each pair. The latest are first.
    """
    cost = rest.cost(plan)
    pairs = _reversed_pairs(rest, plan)
    groups = [frozenset(group) for group in networkx.connected_components(networkx.Graph(pairs))]
    groups.sort(key=lambda group: -min(rest.scenario.trains[train].depart for train in group))
    late = _late_trains(rest, plan)
    punctual = frozenset(train for group in groups if group.isdisjoint(late) for train in group)
    choices = dict.fromkeys(filter(None, [punctual, *groups, *map(frozenset, pairs)]))
    trials = max(_LEAST_TRIALS, _MOST_EVENTS // len(plan.events))
    restored: set[int] = set()
    for trains in islice((trains for trains in choices if not trains <= restored), trials):
        other = _with_old_turns(rest, plan, trains)
        if other and rest.is_sound(other) and rest.cost(other) <= cost:
            starts = longest_paths(rest.known, other).tolist()
            plan = Plan(tuple(sorted(other.events, key=starts.__getitem__)))
            cost = rest.cost(plan)
            restored |= trains
    return plan


def _late_trains(rest: RestOfDay, plan: Plan) -> set[int]:
    """Return the trains that arrive later than they would have without the disruption."""
    arrivals = zip(rest.day.parts, rest.timetable(plan).arrivals, strict=True)
    return {train for train, (part, time) in enumerate(arrivals) if time > rest.day.fleet.expected(part)}


def _reversed_pairs(rest: RestOfDay, plan: Plan) -> list[tuple[int, int]]:
    """Return each two trains that follow each other on a block against their old order, with the latest first."""
    place = {op: number for number, op in enumerate(plan.events)}
    found = []
    for resource, ops in enumerate(plan.orders(rest.known.network)):
        if rest.scenario.layout.place[resource].kind is Kind.BLOCK:
            uses = pairwise(_uses(rest, resource, ops))
            found += [(place[one.ops[0]], one.train, other.train) for one, other in uses if one.turn > other.turn]
    return list(dict.fromkeys((train, other) for _, train, other in sorted(found, reverse=True)))


def _uses(rest: RestOfDay, resource: int, ops: list[int]) -> Iterator[_Use]:
    """Yield the uses of a resource that some operations make, in their order."""
    layout = rest.scenario.layout
    turns = rest.day.fleet.situation.turns
    is_on_the_line = layout.place[resource].kind in (Kind.BLOCK, Kind.GATE)
    for train, group in groupby(ops, key=lambda op: layout.duty[op].train):
        own = list(group)
        duty = layout.duty[own[0]]
        part = rest.day.parts[train]
        call = part.first + duty.call
        turn = turns[part.train, call, None]
        if is_on_the_line:
            turn = turns.get((part.train, call, duty.block), turn)
        yield _Use(turn, train, own)


def _with_old_turns(rest: RestOfDay, plan: Plan, trains: Collection[int]) -> Plan | None:
    """Return the plan in which some trains have their old paths and turns. None if that would lock the line."""
    network = rest.known.network
    duty = rest.scenario.layout.duty
    others = [op for op in plan.events if duty[op].train not in trains]
    own = [op for path in rest.old_paths for op in path if duty[op].train in trains]
    paths = Plan(tuple(sorted(others + own))).paths(network)
    following = {op: after for path in paths for op, after in pairwise(path)}
    if any(after not in network.successors[op] for op, after in following.items()):
        return None
    before: dict[int, list[int]] = {op: [] for path in paths for op in path}
    for op, after in following.items():
        before[after].append(op)
    orders = zip(Plan(tuple(others)).orders(network), Plan(tuple(own)).orders(network), strict=True)
    for resource, (order, moved) in enumerate(orders):
        if moved:
            uses = merge(_uses(rest, resource, order), sorted(_uses(rest, resource, moved)))
            order = [op for use in uses for op in use.ops]
        for op, next_user in pairwise(order):
            if network.train_of[op] != network.train_of[next_user]:
                before[next_user].append(following[op])
    try:
        found = Plan(tuple(TopologicalSorter(before).static_order()))
    except CycleError:
        return None
    return found if found.is_possible(network) else None
