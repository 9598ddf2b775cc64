"""Knots: some trains that hold each other up are annealed under other priorities, while the rest stays cold.

One cooling of a timetable with many trains gets most of its busy places right, but never all at once. A knot's result
is taken only where it is better, so each place gets many tries. And on a congested line, heat always melts a plan the
same way: a slow train lets one more go first, and then one more. Under other priorities it keeps its place.
"""

import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.contenders import Contender, Contenders
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.replica import Found, Replica

_SIZE, _STEPS = (3, 24), 24  # trips in a knot; steps for each, under the knot's weights and again under the true ones
_HEAT, _HEAT_HOME = 1.2, 0.3  # in mean excess costs of the knot's trips; and as a share of that
_STAGES, _COLD = 8, 0.03  # of each of its two coolings
_SPREAD, _USUAL, _HEAVIEST = 0.8, 8, 240  # of the logarithm of a weight; the weight that stands for 1; the greatest
_GUIDED, _DIFFERS = 0.9, 3  # the greatest share of knots that follow a hint; the pull of a trip on which that differs
_STEPS_PER_PLAN, _MOST_PLANS = 2000, 16  # a plan is kept for so many steps of each trip
_SCOUTS, _FRESH = 0.12, 0.5  # with several plans: the share of knots with all trips; and of those, from the first plan
_SCOUT_STEPS, _SCOUT_HEAT = 100, 3.5
_FEWEST_TRIPS, _MOST_HELD_UP, _UNTIL = 40, 0.6, 0.985  # of a quiet timetable; and the share of the budget for knots


def is_quiet(excess: Ints) -> bool:
    """Are there many trips, of which a good share cost no more than alone?"""
    return len(excess) >= _FEWEST_TRIPS and bool((excess > 0).mean() <= _MOST_HELD_UP)


class _Knot(NamedTuple):
    plan: Contender
    trips: list[int]
    steps: int  # for each of them, in each cooling
    temperature: float
    weights: Ints  # of all trips
    free: Ints  # what each may cost under those


class Knots:
    """Improves an Incumbent whose cost is a sum. `hoped` has a Hint's cost for each trip."""

    def __init__(self, incumbent: Incumbent, first: Found, hoped: Ints | None = None) -> None:
        own = self._incumbent = incumbent
        self._budget, self._random, self._idle = own.budget, own.random, 0
        self._replicas = [own.model.twin(self._random.getrandbits(63)) for _ in range(self._budget.workers)]
        affordable = own.expected_steps(own.stint(self._budget, 1.0)) / own.trips / _STEPS_PER_PLAN
        most = 1 if self._budget.open_ended or is_quiet(own.excess()) else max(1, int(min(affordable, _MOST_PLANS)))
        self._first, self.contenders = Contender(own, first.times), Contenders(own, most)
        self._hoped = np.zeros_like(self._first.excess)
        self._hoped[: own.trips] = 0 if hoped is None else hoped

    @property
    def dry(self) -> bool:
        """Have there been more knots in vain, since the last gain, than there are trips?"""
        return self._idle > self._incumbent.trips

    def untie_all(self) -> None:
        """Knot after knot, to the end of the budget; or without a limit, until they are dry."""
        while not (self._incumbent.solved or (self._budget.open_ended and self.dry)) and self.untie():
            pass

    def untie(self) -> bool:
        """One knot for each worker, all of one size. False if the budget does not pay for them."""
        own, scouting = self._incumbent, self.contenders.most > 1 and self._random.random() < _SCOUTS
        size, steps = int(_SIZE[0] * (_SIZE[1] / _SIZE[0]) ** self._random.random()), self._about(_STEPS, 0.6)
        knots = [self._scout(steps) if scouting else self._knot(size, steps) for _ in self._replicas]
        if self._budget.used(own.steps + sum(2 * knot.steps * len(knot.trips) for knot in knots)) >= _UNTIL:
            return False
        with ThreadPoolExecutor(len(knots)) as pool:
            done = list(pool.map(self._untied, self._replicas, knots))
        for knot, (found, taken) in zip(knots, done, strict=True):
            before = own.best.cost
            self.contenders.offer(found, knot.plan)
            self._idle = 0 if own.best.cost < before else self._idle + 1
            own.count(taken)
        return True

    def _about(self, value: float, width: float) -> float:
        return value * math.exp(self._random.uniform(-width, width))

    def _weights(self, trips: list[int], leanings: np.ndarray) -> Ints:
        weights, spread = np.full(len(leanings), _USUAL), self._about(_SPREAD, 0.5)
        drawn = [round(_USUAL * leanings[trip] * self._random.lognormvariate(0, spread)) for trip in trips]
        weights[trips] = np.clip(drawn, 1, _HEAVIEST)
        return weights

    def _scout(self, steps: float) -> _Knot:
        """A knot of all trips, which looks for another valley."""
        fresh = self._random.random() < _FRESH * (1 - self._budget.used(self._incumbent.steps))
        plan, trips = self._first if fresh else self.contenders.draw(), list(range(self._incumbent.trips))
        temperature = 1 + self._about(_SCOUT_HEAT, 1) * self.contenders.plans[0].excess.mean()
        weights, free = self._weights(trips, np.ones_like(self._hoped)), np.zeros_like(self._hoped)
        return _Knot(plan, trips, int(steps * _SCOUT_STEPS / _STEPS), temperature, weights, free)

    def _knot(self, size: int, steps: float) -> _Knot:
        """It grows from a late trip. The nearer a hint is to the cost, the more knots go where that hopes for less."""
        plan, hoped = self.contenders.draw(), np.maximum(self._hoped - self._incumbent.state.trips["least"], 0)
        guided = self._random.random() < min(_GUIDED, (hoped.sum() / max(1, plan.excess.sum())) ** 2)
        over = plan.excess - hoped if guided else np.zeros_like(hoped)
        lateness = over.clip(0) if guided else plan.capped
        trips = self._random.choices(range(len(over)), (np.sqrt(lateness) + 0.02).tolist())
        pull = Counter(plan.links[trips[0]])
        while len(trips) < size and (others := [trip for trip in pull if trip not in trips]):
            trips += self._random.choices(others, [pull[trip] * (_DIFFERS if over[trip] else 1) for trip in others])
            pull.update(plan.links[trips[-1]])
        temperature, small = 1 + self._about(_HEAT, 1) * plan.capped[trips].mean(), 1 + plan.capped.mean()
        weights = self._weights(trips, ((plan.excess + small) / (plan.excess - over + small)) ** self._about(1, 0.5))
        return _Knot(plan, trips, int(steps), temperature, weights, np.where(over < 0, self._hoped, 0))

    def _untied(self, replica: Replica, knot: _Knot) -> tuple[Found, int]:
        self.contenders.load(replica, knot.plan)
        replica.confine(knot.trips)
        replica.weigh(knot.weights, knot.free)
        steps = self._cool(replica, _USUAL * knot.temperature, knot.steps * len(knot.trips))
        replica.weigh()
        steps += self._cool(replica, _HEAT_HOME * knot.temperature, knot.steps * len(knot.trips))
        return replica.best, steps

    def _cool(self, replica: Replica, hottest: float, steps: int) -> int:
        budget, temperatures = self._budget, (hottest * _COLD ** (stage / (_STAGES - 1)) for stage in range(_STAGES))
        return sum(replica.run(t, steps // _STAGES, budget.time_limit or math.inf, budget, -1) for t in temperatures)
