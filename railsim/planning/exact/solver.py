"""The whole model: for the best plan, for any plan, or for tracks that make given orders run."""

import logging
from dataclasses import replace
from math import ceil

from ortools.sat.python import cp_model

from railsim.core.errors import NoPlanError
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import Problem
from railsim.planning.budget import Budget
from railsim.planning.exact.cp_sat import solved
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
            solver, status = solved(model.cp, budget, budget.workers)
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
    solver, status = solved(model.cp, budget, budget.workers)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise NoPlanError(proven=status == cp_model.INFEASIBLE)
    return model.plan(solver)
