"""Correcting a solution whose file has other running times than the model took."""

import threading
from dataclasses import replace

from railsim.planning.budget import Budget
from railsim.planning.design.patterns import DesignInput
from railsim.planning.design.settling import settled
from railsim.planning.design.solve import Solution, Solver
from railsim.studies.design.confirming import confirmed
from railsim.studies.design.result import Design

_MOST_CORRECTIONS = 3  # each can bring trains into other slow orders
_LEAST_SECONDS = 3.0  # for a correction, even when the time is up


def corrected(given: DesignInput, best: Solution, more: Solution | None, budget: Budget, most: int | None) -> Design:
    """Return the design of a solution. If its file is late or has conflicts, it is solved again more exactly."""
    found = latest = confirmed(given, best, more)
    solution = best
    has_other_times = (
        given.eases_anywhere or given.line.slow_orders or any(pattern.train.task for pattern in given.patterns)
    )
    for _ in range(_MOST_CORRECTIONS if has_other_times else 0):
        if latest.feasible and not latest.conflicts:
            break
        given = settled(given, solution.calls, latest.scenario)
        if not (again := _solved_again(given, best, budget, most)):
            break
        solution = again
        latest = confirmed(given, solution, more if more and more.lost <= solution.lost else None)
        if latest.feasible and (not found.feasible or len(latest.conflicts) < len(found.conflicts)):
            found = latest
    return found if found.feasible else replace(found, scenario=given.line)


def _solved_again(given: DesignInput, first: Solution, budget: Budget, most: int | None) -> Solution | None:
    """Look near the first solution, and only then everywhere. The bounds stay those of the first."""
    own = replace(budget, seconds=max(_LEAST_SECONDS, budget.seconds_left), progress=None, stop=threading.Event())
    own.start()
    solver = Solver(given, own, most)
    found = solver.near(first, own.seconds_left)
    if not found:
        own.start()
        found = solver.best()
    if not found:
        return None
    found = solver.evened(found)
    optimal = first.optimal and solver.rank(found) <= solver.rank(first)
    return found._replace(optimal=optimal, fewest=first.fewest, bound=min(first.bound, found.lost))
