"""Plans that stay near an earlier one."""

import math
from dataclasses import replace

from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Plan
from railsim.core.problem import Problem
from railsim.planning.budget import Budget
from railsim.planning.search.build import plan_of
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.replica import NO_PLAN


def nearest(problem: Problem, start: Plan, found: Plan) -> Plan:
    """A plan that costs no more than `found`, and leaves `start` only in those parts of the day where that gains."""
    if found.events == start.events:
        return found
    cost = problem.cost(longest_paths(problem, found))
    if problem.cost(longest_paths(problem, start)) <= cost:
        return replace(found, events=start.events)
    if problem.worst_counts:
        return found
    own = Incumbent(problem, Budget())
    own.offer(found)
    times, own.best = own.best.times, NO_PLAN
    if own.offer(start) and own.fuse(times) and own.best.cost <= cost:
        return replace(found, events=plan_of(problem, own.best.times).events)
    return found


def mended(problem: Problem, plan: Plan, trips: list[int], steps: int) -> Plan | None:
    """The plan after a few steps that start from these trips, and make nothing worse. None if it misses a bound."""
    budget = Budget(iterations=steps)
    own = Incumbent(problem, budget)
    if not own.offer(plan):
        return None
    own.model.confine(trips)
    own.model.run(0.0, steps, math.inf, budget, own.bound)
    return plan_of(problem, own.model.best.times) if own.model.best_cost < own.best.cost else plan
