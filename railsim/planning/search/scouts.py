"""Scouts: short searches that each follow other priorities for a while.

On a congested line, heat always melts a plan the same way: a slow train lets one more go first, and then one more, and
never gets its place back. A scout that cares more for some trains, by chance, finds the valleys where it keeps it.
"""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.budget import Budget
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.replica import Found, Replica

_SPREAD, USUAL_WEIGHT = 0.8, 8  # of the logarithm of a weight; and the weight that stands for 1
_ASTRAY, _HOME = 120, 100  # steps for each train: under the scout's own weights, and then under the true ones
_HEAT_ASTRAY, _HEAT_HOME = 0.7, 0.2
_FRESH, _PARENTS = 0.3, 6  # the share that start from the first plan; the others start from one of so many best
_STAGES, _COLD = 8, 0.03


class Scouts:
    """`found` has the plans that they came back with, one for each cost, the best first."""

    def __init__(self, incumbent: Incumbent, first: Found) -> None:
        self._incumbent, self._first = incumbent, first
        self._trips, self._budget, self._random = incumbent.trips, incumbent.budget, incumbent.random
        self._scouts = [incumbent.model.twin(self._random.getrandbits(63)) for _ in range(self._budget.workers)]
        self.found: list[Found] = []

    def send(self, temperature: float) -> None:
        """One for each worker. `temperature` is that which a long cooling starts from."""
        own, parents = self._incumbent, [self._parent() for _ in self._scouts]
        weights = [random_weights(self._trips, self._random) for _ in self._scouts]
        with ThreadPoolExecutor(len(self._scouts)) as pool:
            done = list(pool.map(partial(self._scout, temperature, own.bound), self._scouts, parents, weights))
        for found, steps in done:
            self.add(found)
            own.take(found)
            own.count(steps)

    def add(self, found: Found) -> None:
        by_cost = {each.cost: each for each in (*self.found, found)}
        self.found = [by_cost[cost] for cost in sorted(by_cost)[: 2 * _PARENTS]]

    def _parent(self) -> Found:
        return (
            self._random.choice(self.found[:_PARENTS]) if self.found and self._random.random() > _FRESH else self._first
        )

    def _scout(self, temperature: float, bound: int, scout: Replica, parent: Found, weights: Ints) -> tuple[Found, int]:
        scout.load(parent.times)
        scout.weigh(weights)
        steps = cool(scout, USUAL_WEIGHT * _HEAT_ASTRAY * temperature, _ASTRAY * self._trips, self._budget)
        scout.load(scout.best.times)
        scout.weigh()
        steps += cool(scout, _HEAT_HOME * temperature, _HOME * self._trips, self._budget, bound)
        return scout.best, steps


def random_weights(count: int, chance: random.Random) -> Ints:
    """Weights for trains, scattered about the usual one."""
    weights = [round(USUAL_WEIGHT * chance.lognormvariate(0, _SPREAD)) for _ in range(count)]
    return np.clip(weights, 1, 30 * USUAL_WEIGHT)


def cool(replica: Replica, hottest: float, steps: int, budget: Budget, bound: int = -1) -> int:
    """A scout's short cooling. Returns the steps taken."""
    temperatures = (hottest * _COLD ** (stage / (_STAGES - 1)) for stage in range(_STAGES))
    return sum(replica.run(t, steps // _STAGES, budget.time_limit or math.inf, budget, bound) for t in temperatures)
