"""Where in a Problem a train's delays strike."""

from collections.abc import Mapping
from dataclasses import replace

from railsim.core.problem import NEVER, Problem


def departure_ops(problem: Problem, train: int) -> list[int]:
    """The train's first operations whose start is free. A train that is already on the line stays there longer."""
    found, layer = set(), {problem.network.first[train]}
    while layer:
        found |= {op for op in layer if problem.latest[op] >= NEVER}
        layer = {s for op in layer if problem.latest[op] < NEVER for s in problem.network.successors[op]}
    return sorted(op for op in found if problem.soonest[op] < NEVER)


def starting_late(problem: Problem, delays: Mapping[int, int]) -> Problem:
    """The problem with some trains starting that many seconds late."""
    if not any(delays.values()):
        return problem
    earliest = problem.earliest.copy()
    for train, seconds in delays.items():
        for op in departure_ops(problem, train):
            earliest[op] = problem.soonest[op] + seconds
    return replace(problem, earliest=earliest)
