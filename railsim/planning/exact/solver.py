"""Running CP-SAT: for the best plan, for any plan, or for tracks that make given orders run."""

import logging
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from math import ceil
from typing import Any

from ortools.sat.python import cp_model

from railsim.core.errors import NoPlanError
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Problem
from railsim.planning.budget import Budget
from railsim.planning.exact.model import Model, OutOfTime, TooLarge


def optimise(problem: Problem, budget: Budget, start: Plan | None = None) -> Plan:
    """The best plan found, never worse than `start`, with a lower bound on the cost."""
    cost = problem.cost(longest_paths(problem, start)) if start else None
    best, bound = start, max(problem.lower_bound, (start and start.source.lower_bound) or 0)
    try:
        if cost != bound:
            model = Model(problem, cost, budget=budget)
            model.minimise()
            if start:
                model.hint(start)
            solver, status = _solve(model, budget)
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                found = model.plan(solver)
                if cost is None or problem.cost(longest_paths(problem, found)) < cost:
                    best, cost = found, problem.cost(longest_paths(problem, found))
                bound = max(bound, ceil(solver.best_objective_bound - 1e-6))
            elif not start:
                raise NoPlanError(proven=status == cp_model.INFEASIBLE)
    except TooLarge:
        logging.getLogger("railsim").warning("The problem is too large for the exact model.")
    except OutOfTime:
        logging.getLogger("railsim").warning("There was no time to build the exact model, so nothing is proven.")
    if not best:
        raise NoPlanError(proven=False)
    return replace(best, source=Source("exact", optimal=cost == bound, lower_bound=bound))


def any_plan(problem: Problem, budget: Budget, orders: Orders | None = None) -> Plan:
    """A plan that runs, and keeps the orders if some are given."""
    try:
        model = Model(problem, orders=orders, budget=budget)
    except (TooLarge, OutOfTime):
        raise NoPlanError(proven=False) from None
    solver, status = _solve(model, budget)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise NoPlanError(proven=status == cp_model.INFEASIBLE)
    return model.plan(solver)


def _solve(model: Model, budget: Budget) -> tuple[Any, Any]:
    """The solver runs in a thread, so that this one can report progress and take a Ctrl-C."""
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.random_seed, settings.num_workers, settings.catch_sigint_signal = (
        budget.seed % 2**31,
        budget.workers,
        False,
    )
    if budget.time_limit is None:
        settings.num_workers, settings.max_deterministic_time = 1, max(1.0, (budget.iterations or 0) / 10_000)
    else:
        settings.max_time_in_seconds = max(0.05, budget.seconds_left)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model.cp)
        try:
            while wait([solving], 0.05).not_done and budget.seconds_left > 0:
                budget.report(0, None)
        finally:
            solver.stop_search()
    return solver, solving.result()
