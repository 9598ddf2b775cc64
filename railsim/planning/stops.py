"""Doing without stops that make way for nobody. They are no dearer where the train waits later anyway."""

from dataclasses import replace

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import Problem
from railsim.railway.layout import Layout, layout_of


def without_idle_stops(problem: Problem, plan: Plan) -> Plan:
    """The plan with a pass for each unplanned stop that a train leaves at once. No time gets later."""
    if not (layout := layout_of(problem)) or layout.stopping.isdisjoint(plan.events):
        return plan
    starts, place = longest_paths(problem, plan), {op: at for at, op in enumerate(plan.events)}
    events: list[list[int]] = [[op] for op in plan.events]
    for path in plan.paths(problem.network):
        for n in (n for n, op in enumerate(path) if op in layout.stopping):
            visit = layout.visit(path[n])
            end = next(k for k in range(n, len(path)) if path[k] in visit.entries)
            stop, other = path[n:end], layout.duty[path[end]].other
            arrival, departure = (
                next(op for op in path[n : end + 1] if op in own) for own in (visit.arrivals, visit.departures)
            )
            track = layout.duty[arrival].track
            way = next(op for op in visit.passes if (layout.duty[op].track, layout.duty[op].other) == (track, other))
            between = plan.events[place[arrival] : place[departure]]
            if starts[arrival] == starts[departure] and _undisturbed(layout, path[n - 1], way, between):
                for op in stop:
                    events[place[op]] = []
                events[place[departure]].insert(0, way)
    return replace(plan, events=tuple(op for ops in events for op in ops))


def _undisturbed(layout: Layout, behind: int, way: int, between: tuple[int, ...]) -> bool:
    """While the train stands, does no other take the block that it came from, or the station's entry?"""
    network = layout.problem.network
    held = {resource for op in (behind, way) for resource, _ in network.uses[op]}
    others = (op for op in between if network.train_of[op] != network.train_of[way])
    return not any(resource in held for op in others for resource, _ in network.uses[op])
