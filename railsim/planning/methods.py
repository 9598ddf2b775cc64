"""Every method, under its name. Each turns a Problem into a Plan, or into Orders that may be unable to run."""

import importlib
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from itertools import count, takewhile

from railsim.core.errors import NoPlanError
from railsim.core.escape import escape, new_escape
from railsim.core.jobshop import JobShop
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import NEVER, Problem
from railsim.planning.budget import Budget
from railsim.planning.exact.pair_bound import pair_bound
from railsim.planning.first_plan import first_plan
from railsim.planning.graph.bottleneck import shifting_bottleneck
from railsim.planning.graph.rules import RULES, Rule, by_rule
from railsim.planning.graph.tabu import tabu_search
from railsim.planning.search.driver import Search
from railsim.planning.search.roll import compile_rolls
from railsim.railway.layout import layout_of

Method = Callable[[Problem, Budget], Plan | Orders]
_WORTH_A_SOLVER, _BOUND_SHARE = 5.0, 0.07  # the seconds of search from which CP-SAT gives its bound, and in what share
_OPERATIONS_PER_STEP = 0.3  # with more, even the quick bound would take too large a share
_MOST_FOR_LAZY = 60_000  # operations
_FIRST_STEPS, _FIRST_SHARE = 200, 0.3  # before a proof begins: for each train, and of the budget at most
_SMALL, _PROOF_SECONDS = 15_000, 1.0  # operations up to which a search without limits tries a proof, and for how long


def method_by(rule: Rule) -> Method:
    """A priority rule as a method. It needs no budget."""
    return lambda problem, budget: by_rule(problem, rule)


def tabu(problem: Problem, budget: Budget, start: Method = shifting_bottleneck) -> Plan | Orders:
    """Tabu search from the plan of `start`, which gets a fifth of the budget."""
    return tabu_search(problem, budget, start(problem, budget.part(0.2)))


def search(problem: Problem, budget: Budget, rivals: Iterable[Plan] = (), start: Plan | None = None) -> Plan:
    """Never above a rival. Where insertion finds no first plan, CP-SAT finds one or proves that there is none."""
    if any(problem.soonest[end - 1] >= NEVER for end in problem.network.first[1:]):
        raise NoPlanError(proven=True)
    if start and budget.used(0) >= 1:
        return replace(start, source=Source("search", lower_bound=problem.lower_bound, improving=True))
    if problem.worst_counts and _is_job_shop(problem):
        plans = [*rivals, start or _plan(shifting_bottleneck(problem, budget.part(0.2)))]
        found = _plan(tabu_search(problem, budget, min(plans, key=partial(_cost, problem))))
        return replace(found, source=found.source._replace(method="search"))
    try:
        return Search(problem, budget, start, rivals).run()
    except NoPlanError:
        pass
    try:
        first: Plan | None = first_plan(problem, budget)
    except NoPlanError as error:
        if error.proven:
            raise
        first = None
    return Search(problem, budget, first, patient=True).run()


def _plan(found: Plan | Orders) -> Plan:
    assert isinstance(found, Plan), "in a job shop, the orders leave nothing open"
    return found


def _cost(problem: Problem, plan: Plan) -> int:
    return problem.cost(longest_paths(problem, plan))


def _is_job_shop(problem: Problem) -> bool:
    """Then the mixed graph is the whole problem, and the tabu search is the stronger one for the worst train."""
    return bool(problem.goals) and not layout_of(problem)


def bounded_search(problem: Problem, budget: Budget, rivals: Iterable[Plan] = (), start: Plan | None = None) -> Plan:
    """The search, with a bound on what any plan costs. That takes a second, or under a tenth of a given time."""
    if problem.worst_counts:
        return search(problem, budget, rivals, start)
    if budget.open_ended and _suits_lazy(problem) and len(problem.duration) <= _SMALL:
        return _proved_or_searched(problem, budget, rivals, start)
    by_solver = (budget.seconds or 0) >= _WORTH_A_SOLVER and _suits_lazy(problem)
    found = search(problem, budget.part(1 - _BOUND_SHARE) if by_solver else budget, rivals, start)
    if found.source.optimal or budget.interrupted or len(problem.duration) > _OPERATIONS_PER_STEP * found.source.steps:
        return found
    found = _with_bound(problem, found, pair_bound(problem, found.source.steps // 4))
    return _lazily_bounded(problem, found, budget) if by_solver else found


def _proved_or_searched(problem: Problem, budget: Budget, rivals: Iterable[Plan], start: Plan | None) -> Plan:
    """A short search, and a short try at a proof. If that fails, the search goes on towards its bound."""
    first = search(problem, _first_steps(problem, budget), rivals, start)
    if first.source.optimal or budget.interrupted:
        return first
    importlib.import_module("railsim.planning.exact.lazy")  # which is no part of the proof's time
    found = _lazily_bounded(problem, first, replace(budget, seconds=budget.elapsed + _PROOF_SECONDS, progress=None))
    if found.source.optimal and found.events == first.events:
        return found
    found = Search(problem, budget, found, bound=found.source.lower_bound or 0).run()
    return replace(found, source=found.source._replace(steps=first.source.steps + found.source.steps))


def _first_steps(problem: Problem, budget: Budget) -> Budget:
    """For the plan that a proof starts from."""
    part = budget.part(_FIRST_SHARE)
    return replace(part, iterations=_FIRST_STEPS * len(problem.network.trips), stop_when_dry=False, progress=None)


def _lazily_bounded(problem: Problem, plan: Plan, budget: Budget) -> Plan:
    from railsim.planning.exact.lazy import Lazy

    lazy = Lazy(problem, plan, budget)
    lazy.run()
    return _with_bound(problem, replace(lazy.plan, source=plan.source), max(lazy.bound, plan.source.lower_bound or 0))


def _with_bound(problem: Problem, plan: Plan, bound: int) -> Plan:
    optimal = _cost(problem, plan) <= bound
    source = plan.source._replace(lower_bound=bound, optimal=optimal, improving=plan.source.improving and not optimal)
    return replace(plan, source=source)


def _suits_lazy(problem: Problem) -> bool:
    """In a job shop all is in conflict with all, and the whole model reasons better about that."""
    return not problem.worst_counts and not _is_job_shop(problem) and len(problem.duration) <= _MOST_FOR_LAZY


def exact(problem: Problem, budget: Budget, rivals: Iterable[Plan] = (), start: Plan | None = None) -> Plan:
    """The best plan with a proof, if the budget allows; else with a bound. Never above a rival."""
    from railsim.planning.exact.solver import optimise

    lazily = _suits_lazy(problem)
    beside = lazily and budget.time_limit is not None and budget.workers > 1  # the search goes on beside the proof
    first = _first_steps(problem, budget) if beside else budget.part(_FIRST_SHARE, stop_when_dry=True)
    try:
        start = search(problem, first, rivals, start)
    except NoPlanError as error:
        if error.proven:
            raise
        start = None
    proof = _proved_lazily(problem, start, budget, beside) if start and lazily else None
    if proof and (proof.source.optimal or budget.seconds_left <= 0):
        found = proof
    else:
        found = optimise(problem, budget, proof or start)
    source = Source("exact", optimal=found.source.optimal, lower_bound=found.source.lower_bound)
    if not start or found.events != start.events:
        polish = Budget(iterations=20 * len(problem.network.trips) if budget.seconds_left > 0 else 0, workers=1)
        found = Search(problem, polish, found).polished()
    return replace(found, source=source)


def _proved_lazily(problem: Problem, start: Plan, budget: Budget, beside: bool) -> Plan:
    from railsim.planning.exact.lazy import Lazy

    lazy, done = Lazy(problem, start, budget), threading.Event()

    def improve() -> None:
        """Ever longer searches, each from the best plan."""
        for n in takewhile(lambda _: not done.is_set() and budget.seconds_left > 0, count()):
            steps = _FIRST_STEPS * len(problem.network.trips) * 3 ** (n + 1)
            own = Budget(max(0, budget.seconds_left), steps, budget.seed + n + 1, budget.workers - 1, stop=done)
            lazy.offer(Search(problem, own, lazy.plan).run())

    with ThreadPoolExecutor(1) as pool:
        searching = pool.submit(improve) if beside and lazy.bound < lazy.cost else None
        try:
            lazy.run()
        finally:
            done.set()
    if searching:
        searching.result()
    return _with_bound(problem, lazy.plan, lazy.bound)


WITH_RIVALS = {"search": bounded_search, "exact": exact}  # they take plans to beat, and their own always run
METHODS: dict[str, Method] = {
    **{name: method_by(rule) for name, rule in RULES.items()},
    "bottleneck": shifting_bottleneck,
    "tabu": tabu,
    **WITH_RIVALS,
}


TOY = JobShop("", 2, (((0, 3), (1, 2)), ((0, 2), (1, 3)), ((1, 1), (0, 1)))).problem.minimising("completion")


@cache
def _run_on_a_toy(method: str) -> None:
    METHODS[method](TOY, Budget(iterations=20, workers=1))


@cache
def _compile_rolls() -> None:
    compile_rolls(TOY)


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
    if method == "search" and len(problem.network.trips) > len(problem.network.trains):
        _compile_rolls()
