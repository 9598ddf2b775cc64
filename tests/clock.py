"""Time limits that count work, so that no test depends on how fast or how busy the machine is."""

import math
import time
from itertools import count

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget
from railsim.studies import spread

TICK = 0.003  # seconds for each look at the clock. A search looks twice for each batch of its steps


def ticking(step=TICK):
    """Return a clock that moves on each time that it is read."""
    return count(1000, step).__next__


def count_work_in_place_of_time(monkeypatch):
    """Give each Budget a ticking clock of its own, and let CP-SAT count its deterministic seconds.

    Work goes to other processes only where a test asks for that, and not because the machine seems slow.
    """
    start_budget = Budget.__post_init__
    solve = cp_model.CpSolver.solve

    def start_ticking(budget):
        if budget.clock is time.monotonic:
            budget.clock = ticking()
        start_budget(budget)

    def solve_for_work(solver, *arguments):
        limits = solver.parameters
        limits.max_deterministic_time = min(limits.max_deterministic_time, limits.max_time_in_seconds)
        limits.max_time_in_seconds = math.inf
        return solve(solver, *arguments)

    monkeypatch.setattr(Budget, "__post_init__", start_ticking)
    monkeypatch.setattr(cp_model.CpSolver, "solve", solve_for_work)
    monkeypatch.setattr(spread, "WORTH_PROCESSES", math.inf)
