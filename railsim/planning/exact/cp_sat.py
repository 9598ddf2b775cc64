"""Running CP-SAT within a budget."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from railsim.planning.budget import Budget, WorkClock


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
    elif isinstance(budget.clock, WorkClock):
        own.num_workers = 1
        own.max_deterministic_time = max(0.05, budget.seconds_left)
    else:
        own.max_time_in_seconds = max(0.05, budget.seconds_left)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, cp)
        try:
            while wait([solving], 0.05).not_done and not _is_over(budget):
                budget.report(0, None)
        finally:
            solver.stop_search()
    status = solving.result()
    if isinstance(budget.clock, WorkClock):
        budget.clock.spent += solver.deterministic_time
    return solver, status


def _is_over(budget: Budget) -> bool:
    """Where only work counts, the solver keeps its limit itself. To stop it from here would depend on the machine."""
    if isinstance(budget.clock, WorkClock) and budget.clock() == budget.clock.spent:
        return budget.interrupted
    return budget.seconds_left <= 0


def counting_work(budget: Budget) -> Budget:
    """Return a budget of iterations as one of seconds on a WorkClock, for a method that shares out its time."""
    if budget.iterations is None:
        return budget
    work = work_of(budget)
    return replace(budget, seconds=work, iterations=None, workers=1, clock=WorkClock(work, budget.seconds), _began=0.0)


def work_of(budget: Budget) -> float:
    """In the solver's deterministic seconds."""
    return max(1.0, (budget.iterations or 0) / 10_000)
