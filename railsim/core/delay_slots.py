"""Where in a Problem a train's delays strike."""

from collections.abc import Mapping
from dataclasses import replace

from railsim.core.problem import NEVER, Problem


def departures(problem: Problem, trip: int) -> dict[int, int]:
    """The trip's first operations whose start is free, each with the time that a delay counts from.

    A train that is already on the line stays there longer. A trip's own delay does not add to one that it inherits.
    """
    goal = problem.goals[trip] if problem.goals else None
    if goal and goal.after >= 0:
        return dict.fromkeys(goal.firsts or goal.way[:1], int(problem.earliest[goal.way[0]]))
    found, layer = set(), {goal.way[0] if goal and goal.way else problem.network.first[trip]}
    while layer:
        found |= {op for op in layer if problem.latest[op] >= NEVER}
        layer = {s for op in layer if problem.latest[op] < NEVER for s in problem.network.successors[op]}
    times = {op: problem.soonest[op] for op in sorted(found) if problem.soonest[op] < NEVER}
    return times | {op: min(times.values()) for op in times if op in problem.lapses}


def starting_late(problem: Problem, delays: Mapping[int, int]) -> Problem:
    """The problem with some trips starting that many seconds late."""
    if not any(delays.values()):
        return problem
    earliest = problem.earliest.copy()
    for trip, seconds in delays.items():
        for op, time in departures(problem, trip).items():
            earliest[op] = max(earliest[op], time + seconds)
    return replace(problem, earliest=earliest, is_delayed=True)
