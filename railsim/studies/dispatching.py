"""The dispatchers by name. `replan` gets the search as its planner here."""

from functools import partial

from railsim.core.errors import NoPlanError
from railsim.core.plan import Plan
from railsim.core.problem import Problem
from railsim.core.timetable import Timetable
from railsim.planning.budget import Budget
from railsim.planning.search.driver import Search
from railsim.simulation.engine import simulate
from railsim.simulation.first_come import FirstCome
from railsim.simulation.keep_order import KeepOrder
from railsim.simulation.replan import Replan

DISPATCHERS = ("keep-order", "first-come", "replan")
_FEWEST_STEPS, _MOST_STEPS = 100, 1500  # for one replanning: two for each second of new delay, within these
_TRIPS_AT_ONCE, _LONGEST = 16, 12  # a whole day gets those steps for each so many trains, up to so many times


def dispatch_run(dispatch: str, expected: Problem, actual: Problem, plan: Plan | None, seed: int) -> Timetable:
    """Simulate the `actual` problem under a dispatcher that has a plan for the `expected` one."""
    if dispatch == "first-come" or not plan:
        return simulate(actual, FirstCome)
    if dispatch == "keep-order":
        return simulate(actual, partial(KeepOrder, plan=plan))
    return simulate(actual, partial(Replan, plan=plan, expected=expected, planner=partial(_improve, seed)))


def _improve(seed: int, problem: Problem, plan: Plan, news: int) -> Plan:
    length = min(max(1, len(problem.network.trips) // _TRIPS_AT_ONCE), _LONGEST)
    budget = Budget(iterations=length * min(max(2 * news, _FEWEST_STEPS), _MOST_STEPS), seed=seed + news, workers=1)
    try:
        return Search(problem, budget, plan).run()
    except NoPlanError:  # a train will be caught by a closure, and the engine will hold it back
        return plan
