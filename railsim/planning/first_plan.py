"""A plan where insertion finds none."""

from dataclasses import replace

from railsim.core.plan import Plan
from railsim.core.problem import Problem
from railsim.planning.budget import Budget
from railsim.planning.exact.contraction import Legs
from railsim.planning.search.build import constrained, with_the_rest


def first_plan(problem: Problem, budget: Budget) -> Plan:
    """Any plan that runs. Raises NoPlanError, proven if there is none.

    CP-SAT gets only the trains that cannot wait outside the network: if those cannot run, nothing can. The others are
    inserted, which fails only behind an exit that holds a resource for ever. Then CP-SAT gets them all.
    """
    from railsim.planning.exact.solver import any_plan

    trains, legs = sorted(constrained(problem)), Legs(problem)
    if 0 < len(trains) < len(problem.network.trains):
        small, number = legs.contracted(trains, marked=range(len(legs.first)))
        original = {own: op for op, own in number.items()}
        events = any_plan(replace(small, closures=problem.closures), budget).events
        if plan := with_the_rest(problem, Plan(tuple(original[op] for op in events))):
            return plan
    return any_plan(problem, budget)
