"""The plain ways to get a plan. The search and the exact method never end above any of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial

from railsim.core.errors import NoPlanError
from railsim.core.longest_paths import longest_paths
from railsim.core.plan import Orders, Plan
from railsim.core.problem import Problem
from railsim.planning.budget import Budget
from railsim.planning.graph.rules import RULES, Rule, by_rule
from railsim.planning.methods import TOY
from railsim.planning.repair import repair
from railsim.railway.layout import Layout, layout_of
from railsim.simulation import engine
from railsim.simulation.compiled_run import CompiledFirstCome
from railsim.simulation.completion import Completion
from railsim.simulation.keep_order import KeepOrder
from railsim.simulation.open_stations import OpenStations

_FIRST_COME = "first-come"
_SHARE = 0.2  # of a time limit, for the plans that take a run in SimPy
_SECONDS_EACH = 40e-6  # for each operation of such a run, about
_MOST_OPERATIONS = 60_000  # for such a run, where there is no clock to watch
# First-come is given up when it has refused so many moves, which takes some seconds. Only a hopeless jam needs more.
_MOST_REFUSALS = 5_000_000
# On a DISPLIB network, with its many routes, first-come takes seconds. So it runs only on one that is small enough.
_NETWORK_OPERATIONS_A_SECOND = 600  # of the time limit
_SMALL_NETWORK = 6000  # operations, where there is no clock to watch


class Rivals:
    """The plans to beat, to be gone through once. A scenario's first-come is made whatever the budget.

    Those of the timetable as written and of the rules are made while a fifth of the time lasts.
    `not_compared` names those that have not been tried, or were given up. One that locks the line counts as tried.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        self._budget = budget
        self._others: dict[str, Callable[[Problem], Plan | None]] = {}
        if layout := layout_of(problem):
            self._others["as-written"] = partial(_as_written, layout)
        self._others |= {name: partial(_by_rule, rule) for name, rule in RULES.items()}
        self.not_compared = [_FIRST_COME, *self._others]

    def __iter__(self) -> Iterator[Plan]:
        if _can_afford_first_come(self._problem, self._budget) and (plan := self._first_come()):
            yield plan
        for name, way in self._others.items():
            if _can_afford_one(self._problem, self._budget):
                self.not_compared.remove(name)
                if plan := way(self._problem):
                    yield plan

    def _first_come(self) -> Plan | None:
        engine = CompiledFirstCome(self._problem)
        engine.run(_MOST_REFUSALS, self._budget.stop)
        if not engine.has_given_up:
            self.not_compared.remove(_FIRST_COME)
        return engine.plan


@cache
def compile_rivals() -> None:
    """Compile or load the kernels that they need and the search does not, so that no time limit pays for that."""
    engine = CompiledFirstCome(TOY)
    engine.run()
    assert engine.plan, "a job shop cannot lock"
    longest_paths(TOY, engine.plan)


def _can_afford_first_come(problem: Problem, budget: Budget) -> bool:
    if layout_of(problem) or problem.goals:
        return True
    most = _SMALL_NETWORK if budget.time_limit is None else _NETWORK_OPERATIONS_A_SECOND * budget.time_limit
    return len(problem.duration) <= most


def _can_afford_one(problem: Problem, budget: Budget) -> bool:
    if budget.time_limit is None:
        return len(problem.duration) <= _MOST_OPERATIONS and not budget.interrupted
    return budget.seconds_left - _SECONDS_EACH * len(problem.duration) >= (1 - _SHARE) * budget.time_limit


def _as_written(layout: Layout, problem: Problem) -> Plan | None:
    return _completed(problem, written_orders(layout))


def written_orders(layout: Layout) -> Orders:
    """Each block in the order in which the trains are planned to enter its section. They may be unable to run."""
    turns, barred = defaultdict(list), layout.barred()
    for train, visits in zip(layout.scenario.trains, layout.visits, strict=True):
        for visit, (_, leaves), (arrives, _) in zip(visits, train.planned, train.planned[1:], strict=False):
            for op in visit.blocks_with(lambda op: op not in barred):
                for resource, turn in layout.turns(op):
                    turns[resource].append((leaves, arrives, turn))
    orders = {resource: tuple(dict.fromkeys(op for *_, op in sorted(own))) for resource, own in turns.items()}
    return Orders(orders, barred=barred)


def _by_rule(rule: Rule, problem: Problem) -> Plan | None:
    draft = by_rule(problem, rule)
    with suppress(NoPlanError):
        return _completed(problem, draft) or repair(problem, draft)
    return None


def _completed(problem: Problem, draft: Plan | Orders) -> Plan | None:
    if isinstance(draft, Plan):
        trial = engine.simulate(problem, partial(KeepOrder, plan=draft))
    elif OpenStations(problem, draft).hopeless():
        return None
    else:
        trial = engine.simulate(problem, partial(Completion, orders=draft))
    return Plan(tuple(trial.events)) if trial.feasible else None
