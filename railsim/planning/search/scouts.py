"""Scouts: the trains that lose most are given earlier places, and the others are planned anew around them.

Heat always melts a congested plan the same way. A train lets one more go first, and then one more, and no single step
gives it its place back. A scout allows such a train a part of its present loss for free, and makes any more dear. It
then rolls through the day from shortly before that train, and cools the result mildly under the true costs.
"""

import math

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.incumbent import Incumbent, Stint
from railsim.planning.search.priorities import Priorities, random_weights
from railsim.planning.search.replica import Found
from railsim.planning.search.rolling import Rolling

_STEPS_PER_TRIP = 400  # of a scout's roll
_FEWEST_STEPS = 60  # for each trip. With fewer left, no scout is sent
_COOLING_SHARE = 0.3  # of those steps again, for its cooling
_HEAT = 0.3  # of that cooling, in mean excess costs of a trip
_PULL = 1.5  # a trip is chosen by its excess cost to this power
_ALLOWED = (0.1, 1.0)  # the share of its excess that is free for that trip
_OUTLIER = 3  # mean excess costs. A trip that loses more has given way on purpose, which a roll could not foresee
_OUTLIER_ALLOWED = (0.8, 1.0)  # so it keeps this share for free,
_OUTLIER_KEPT = 0.8  # with this probability
_DEAR = 2  # the weight of what a trip loses beyond its allowance
_SPREAD = 0.3  # of the logarithms of all weights
_LEAD = (0.5, 1.25)  # generations before the chosen trip, at which the roll begins
_MOST_IDLE = 6  # scouts in vain that end them, where no limit is given


class Scouts:
    """Improves an Incumbent whose cost is a sum, and whose trains make one trip each."""

    def __init__(self, incumbent: Incumbent, rolling: Rolling) -> None:
        self._incumbent = incumbent
        self._rolling = rolling
        self._random = incumbent.random
        self._replica = incumbent.model.twin(self._random.getrandbits(63))

    def explore(self, stint: Stint) -> list[Found]:
        """Send scouts while the stint lasts. Returns their plans, with the cheapest first and each cost once."""
        own = self._incumbent
        budget = own.budget
        last_step = own.steps + stint.steps
        found: dict[int, Found] = {}
        idle = 0
        while not own.solved and not (budget.open_ended and idle >= _MOST_IDLE) and not budget.interrupted:
            before = own.best.cost
            left = Stint(last_step - own.steps, stint.until)
            can_afford = budget.elapsed < left.until and own.expected_steps(left) >= _FEWEST_STEPS * own.trips
            if not can_afford or not (plan := self._scout(left, is_plain=not found)):
                break
            found[plan.cost] = plan
            own.fuse(plan.times)
            own.take(plan)
            idle = 0 if own.best.cost < before else idle + 1
        return [found[cost] for cost in sorted(found)]

    def _scout(self, left: Stint, is_plain: bool) -> Found | None:
        """A plain one rolls the whole day under the true costs. Returns None if its roll finds no way."""
        own = self._incumbent
        start = 0
        priorities = None
        if not is_plain:
            excess = own.excess()
            (trip,) = self._random.choices(range(own.trips), (excess.astype(float) ** _PULL + 1).tolist())
            start = self._rolling.place_before(trip, self._random.uniform(*_LEAD))
            priorities = self._priorities(trip, excess)
        steps = min(_STEPS_PER_TRIP * (own.trips - start), own.expected_steps(left) / (1 + _COOLING_SHARE))
        times = self._rolling.rest_of_the_day(start, Stint(steps, left.until), priorities)
        if times is None:
            return None
        self._replica.load(times)
        hottest = _HEAT * (own.best.cost - own.problem.lower_bound) / own.trips
        own.count(self._replica.cool(hottest, math.floor(_COOLING_SHARE * steps), own.budget))
        return self._replica.best

    def _priorities(self, chosen: int, excess: Ints) -> Priorities:
        draw = self._random
        outliers = np.flatnonzero(excess > _OUTLIER * excess.mean()).tolist()
        shares = {trip: draw.uniform(*_OUTLIER_ALLOWED) for trip in outliers if draw.random() < _OUTLIER_KEPT}
        shares[chosen] = draw.uniform(*_ALLOWED)
        least = self._incumbent.state.trips["least"]
        free = np.zeros(len(least), np.int64)
        leanings = np.ones(len(least))
        for trip, share in shares.items():
            free[trip] = least[trip] + share * excess[trip]
            leanings[trip] = _DEAR
        return Priorities(random_weights(draw, leanings, list(range(len(excess))), _SPREAD), free)
