"""The dispatcher of a delay–volume curve: first-come, and then a short, mild annealing of its plan.

First-come copes with a saturated line far better than a search from nothing can in the time, but it ignores the
trains' weights and limits. The annealing brings those in, and never ends above it.
"""

import math

from railsim.core.plan import Plan
from railsim.core.problem import Problem
from railsim.planning.budget import Budget
from railsim.planning.methods import TOY, compile_ahead, search
from railsim.planning.search.build import plan_of
from railsim.planning.search.incumbent import Incumbent, Stint
from railsim.planning.search.population import Population
from railsim.simulation.compiled_run import CompiledFirstCome

_STEPS_PER_TRAIN = 50
_HEAT = 0.15  # as a share of that with which a search begins
_REFUSALS_PER_TRAIN = 2000  # with more, first-come is in a jam that could take it hours


def compile_dispatcher() -> None:
    """Compile or load its kernels, so that other processes find them."""
    compile_ahead("search", TOY)
    dispatched(TOY, 0)


def dispatched(problem: Problem, seed: int) -> Plan:
    """Return a plan that depends on the seed alone. Where first-come gives none, the search begins by itself."""
    steps = _STEPS_PER_TRAIN * len(problem.network.trips)
    budget = Budget(iterations=steps, seed=seed, workers=1)
    incumbent = Incumbent(problem, budget)
    first_come = CompiledFirstCome(problem)
    first_come.run(_REFUSALS_PER_TRAIN * len(problem.network.trips))
    start = first_come.plan
    if not start or not incumbent.offer(start):
        return search(problem, budget)
    Population(incumbent).cool(Stint(steps, math.inf), _HEAT)
    return plan_of(problem, incumbent.best.times)
