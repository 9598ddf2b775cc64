"""Every method, under its name. Each turns a Problem into a Plan, or into Orders that may be unable to run."""

import importlib
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from itertools import count, takewhile
from typing import TYPE_CHECKING

from railsim.core.errors import NoPlanError
from railsim.core.escape import escape, new_escape
from railsim.core.jobshop import JobShop
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan, Source
from railsim.core.problem import NEVER, Problem, ints
from railsim.planning.budget import Budget
from railsim.planning.exact.pair_bound import pair_bound
from railsim.planning.first_plan import first_plan
from railsim.planning.graph.bottleneck import shifting_bottleneck
from railsim.planning.graph.rules import RULES, Rule, by_rule
from railsim.planning.graph.tabu import tabu_search
from railsim.planning.search.driver import Search
from railsim.planning.search.knots import is_quiet
from railsim.planning.search.roll import compile_rolls
from railsim.railway.layout import layout_of

if TYPE_CHECKING:
    from railsim.planning.exact.lazy import Lazy

Method = Callable[[Problem, Budget], Plan | Orders]
_WORTH_A_PROOF = 5.0  # seconds of search
_PROOF_SHARE, _PROOF_SHARE_IF_QUIET = 0.07, 0.35  # on a busy line its bound stays weak, and its hints are of no use
_OPERATIONS_PER_STEP = 0.3  # with more, even the quick bound would take too large a share
_MOST_FOR_LAZY = 60_000  # operations
_FIRST_STEPS, _FIRST_SHARE = 200, 0.3  # before a proof begins: for each train, and of the budget at most
_FIRST_SHARE_IF_TIMED = 0.06  # since the search goes on beside the proof
_SMALL, _PROOF_SECONDS = 15_000, 1.0  # operations up to which a search without limits tries a proof, and for how long
# A few trains with approaches that defy the proof are so entangled that short rounds end in the same wrong valley.
_FEW_TRIPS, _STEPS_FOR_FEW = 12, 400_000
_FEWEST_TRIPS_TO_ROLL = 16  # the search rolls through no shorter day, which so need not compile the kernels for that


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
    """The search, with a bound on what any plan costs: from a try at a proof, if there is time for that."""
    has_time = budget.iterations is None and (budget.seconds or 0) >= _WORTH_A_PROOF
    may_prove = _suits_lazy(problem) and (len(problem.duration) <= _SMALL if budget.open_ended else has_time)
    if may_prove and not budget.open_ended and len(problem.network.trips) > len(problem.network.trains):
        found = search(problem, budget.part(1 - _PROOF_SHARE), rivals, start)  # rolls take no hints
        if not found.source.optimal and not budget.interrupted:
            found, _ = _proved_lazily(problem, found, budget, beside=False)
    elif may_prove:
        found = _proved_or_searched(problem, budget, rivals, start)
    else:
        found = search(problem, budget, rivals, start)
    too_slow = len(problem.duration) > _OPERATIONS_PER_STEP * found.source.steps
    if problem.worst_counts or found.source.optimal or budget.interrupted or too_slow:
        return found
    return _with_bound(problem, found, max(found.source.lower_bound or 0, pair_bound(problem, found.source.steps // 4)))


def _proved_or_searched(problem: Problem, budget: Budget, rivals: Iterable[Plan], start: Plan | None) -> Plan:
    """A short search, and a try at a proof. If that fails, the search goes on with its hint, towards its bound."""
    first = search(problem, _first_steps(problem, budget), rivals, start)
    if first.source.optimal or budget.interrupted:
        return first
    importlib.import_module("railsim.planning.exact.lazy")  # which is no part of the proof's time
    if budget.open_ended:
        seconds = _PROOF_SECONDS
    else:
        seconds = (_PROOF_SHARE_IF_QUIET if _is_quiet(problem, first) else _PROOF_SHARE) * budget.seconds_left
    until = min(1.0, (budget.elapsed + seconds) / (budget.time_limit or 1))
    beside = budget.workers > 1 and not budget.open_ended
    found, lazy = _proved_lazily(problem, first, budget.part(until), beside)
    if found.source.optimal and found.events == first.events:
        return found
    if budget.open_ended and problem.approaches and len(problem.network.trips) <= _FEW_TRIPS:
        budget = replace(budget, seconds=budget.time_limit, iterations=_STEPS_FOR_FEW, stop_when_dry=False)
    hint = None if found.source.optimal else lazy.hint
    start = found if start else None  # without one of the caller's, a long timetable may be planned anew
    found = Search(problem, budget, start, [found], found.source.lower_bound or 0).run(hint, cooled=beside)
    return replace(found, source=found.source._replace(steps=first.source.steps + found.source.steps))


def _is_quiet(problem: Problem, plan: Plan) -> bool:
    return is_quiet(ints(problem.costs_by_trip(longest_paths(problem, plan))) - problem.least_costs)


def _first_steps(problem: Problem, budget: Budget) -> Budget:
    """For the plan that a proof starts from."""
    part = budget.part(_FIRST_SHARE if budget.open_ended else _FIRST_SHARE_IF_TIMED)
    return replace(part, iterations=_FIRST_STEPS * len(problem.network.trips), stop_when_dry=False, progress=None)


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
    proof = _proved_lazily(problem, start, budget, beside)[0] if start and lazily else None
    if proof and (proof.source.optimal or budget.seconds_left <= 0):
        found = proof
    else:
        found = optimise(problem, budget, proof or start)
    source = Source("exact", optimal=found.source.optimal, lower_bound=found.source.lower_bound)
    if not start or found.events != start.events:
        polish = Budget(iterations=20 * len(problem.network.trips) if budget.seconds_left > 0 else 0, workers=1)
        found = Search(problem, polish, found).polished()
    return replace(found, source=source)


def _proved_lazily(problem: Problem, start: Plan, budget: Budget, beside: bool) -> tuple[Plan, "Lazy"]:
    """The best plan, with its bound; and the proof as it was left, which can give a hint."""
    from railsim.planning.exact.lazy import Lazy

    lazy, done = Lazy(problem, start, budget), threading.Event()

    def improve() -> None:
        """Ever longer searches, each from the best plan."""
        for n in takewhile(lambda _: not done.is_set() and budget.seconds_left > 0, count()):
            steps = _FIRST_STEPS * len(problem.network.trips) * 3 ** (n + 1)
            own = Budget(max(0, budget.seconds_left), steps, budget.seed + n + 1, budget.workers - 1, stop=done)
            lazy.offer(Search(problem, own, lazy.plan).run(lazy.hint if n else None, cooled=n > 0))

    with ThreadPoolExecutor(1) as pool:
        searching = pool.submit(improve) if beside and lazy.bound < lazy.cost else None
        try:
            lazy.run()
        finally:
            done.set()
    if searching:
        searching.result()
    return _with_bound(problem, replace(lazy.plan, source=start.source), lazy.bound), lazy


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
def _compile_rolls(of_vehicles: bool) -> None:
    compile_rolls(TOY, of_vehicles)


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
    trips = len(problem.network.trips)
    if method == "search" and trips >= _FEWEST_TRIPS_TO_ROLL:
        _compile_rolls(of_vehicles=trips > len(problem.network.trains))
