"""Running CP-SAT within a budget."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget


def solved(
    cp: cp_model.CpModel, budget: Budget, workers: int, work: float | None = None, settings: str = ""
) -> tuple[Any, Any]:
    """The solver, and its status. Without a clock to watch it has one core, and the `work` that the budget allows.

    It runs in a thread, so that this one can report progress and take a Ctrl-C. `settings` are CP-SAT's, as text.
    """
    solver = cp_model.CpSolver()
    own = solver.parameters
    own.merge_text_format(settings)
    own.random_seed, own.num_workers, own.catch_sigint_signal = budget.seed % 2**31, workers, False
    if budget.time_limit is None:
        own.num_workers, own.max_deterministic_time = 1, work_of(budget) if work is None else work
    else:
        own.max_time_in_seconds = max(0.05, budget.seconds_left)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, cp)
        try:
            while wait([solving], 0.05).not_done and budget.seconds_left > 0:
                budget.report(0, None)
        finally:
            solver.stop_search()
    return solver, solving.result()


def work_of(budget: Budget) -> float:
    """In the solver's deterministic seconds."""
    return max(1.0, (budget.iterations or 0) / 10_000)
