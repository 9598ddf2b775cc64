"""Every method, under its name. Each turns a Problem into a Plan, or into Orders that may be unable to run."""

import importlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from railsim.core.errors import NoPlanError
from railsim.core.escape import escape, new_escape
from railsim.core.jobshop import JobShop
from railsim.core.plan import Orders, Plan
from railsim.core.problem import NEVER, Problem
from railsim.planning.budget import Budget
from railsim.planning.graph.bottleneck import shifting_bottleneck
from railsim.planning.graph.rules import by_rule
from railsim.planning.graph.tabu import tabu_search
from railsim.planning.search.driver import Search
from railsim.railway.layout import layout_of

Method = Callable[[Problem, Budget], Plan | Orders]


def rule(name: str, problem: Problem, budget: Budget) -> Plan | Orders:
    return by_rule(problem, name)


def tabu(problem: Problem, budget: Budget, start: Method = shifting_bottleneck) -> Plan | Orders:
    return tabu_search(problem, budget, start(problem, budget.part(0.2)))


def search(problem: Problem, budget: Budget) -> Plan:
    """Where insertion finds no first plan, CP-SAT finds one or proves that there is none."""
    if any(problem.soonest[end - 1] >= NEVER for end in problem.network.first[1:]):
        raise NoPlanError(proven=True)
    if problem.worst_counts and _is_job_shop(problem) and isinstance(found := tabu(problem, budget), Plan):
        return replace(found, source=found.source._replace(method="search"))
    try:
        return Search(problem, budget).run()
    except NoPlanError:
        from railsim.planning.exact.solver import any_plan

    try:
        start = any_plan(problem, budget)
    except NoPlanError as error:
        if error.proven:
            raise
        start = None
    return Search(problem, budget, start, patient=True).run()


def _is_job_shop(problem: Problem) -> bool:
    """Then the mixed graph is the whole problem, and the tabu search is the stronger one for the worst train."""
    return bool(problem.goals) and not layout_of(problem)


def exact(problem: Problem, budget: Budget) -> Plan:
    from railsim.planning.exact.solver import optimise

    try:
        start: Plan | None = search(problem, budget.part(0.3, stop_when_dry=True))
    except NoPlanError as error:
        if error.proven:
            raise
        start = None
    found = optimise(problem, budget, start)
    if start and found.events == start.events:
        return found
    tidied = Search(
        problem, Budget(iterations=20 * len(problem.network.trips) * (budget.seconds_left > 0), workers=1), found
    ).polished()
    return replace(tidied, source=found.source)


METHODS: dict[str, Method] = {
    **{name: partial(rule, name) for name in ("srt", "sct", "sdd")},
    "bottleneck": shifting_bottleneck,
    "tabu": tabu,
    "search": search,
    "exact": exact,
}


@cache
def _run_on_a_toy(method: str) -> None:
    toy = JobShop("", 2, (((0, 3), (1, 2)), ((0, 2), (1, 3)), ((1, 1), (0, 1)))).problem.minimising("completion")
    METHODS[method](toy, Budget(iterations=20, workers=1))


def compile_ahead(method: str, problem: Problem) -> None:
    """Compile or load what a method needs, so that this does not count against a time limit."""
    if method == "exact":
        importlib.import_module("railsim.planning.exact.solver")
    if method in ("search", "exact"):
        method = "tabu" if problem.worst_counts and _is_job_shop(problem) else "search"
    _run_on_a_toy(method)
    if method == "search" and any(map(problem.anchors, range(len(problem.network.trains)))):
        work = new_escape(problem.network)
        work.position[:] = -1
        escape(problem.network.flat, work, 0)
