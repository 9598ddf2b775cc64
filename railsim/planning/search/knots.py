"""Knots: some trains that hold each other up are annealed under other priorities, while the rest stays cold.

One cooling of a timetable with many trains gets most of its busy places right, but never all at once. A knot's result
is taken only where it is better, so each place gets many tries.
"""

from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.priorities import USUAL_WEIGHT, Priorities, about, random_weights
from railsim.planning.search.replica import Found, Replica
from railsim.planning.search.state import State

_SIZE = (3, 24)  # the least and the most trips in a knot
_STEPS = 24  # for each of them, under the knot's priorities and again under the true costs
_HEAT = 1.2  # in mean excess costs of the knot's trips
_HEAT_HOME = 0.3  # as a share of that, under the true costs
_SPREAD = 0.8  # of the logarithm of a weight
_GUIDED = 0.9  # the greatest share of knots that follow a hint
_DIFFERS = 3  # the pull of a trip on which the hint differs
_NEAR = 0.2  # the pull of a train that is close behind, against one that waits
_UNTIL = 0.985  # of the budget
_FEWEST_TRIPS = 40  # of a quiet timetable
_MOST_HELD_UP = 0.6  # the share of its trips that cost more than alone


def is_quiet(excess: Ints) -> bool:
    """Are there many trips, of which a good share cost no more than alone?"""
    return len(excess) >= _FEWEST_TRIPS and bool((excess > 0).mean() <= _MOST_HELD_UP)


class _Knot(NamedTuple):
    trips: list[int]
    steps: int  # for each of them, in each cooling
    temperature: float
    priorities: Priorities


class Knots:
    """Improves an Incumbent whose cost is a sum. `hoped` has a Hint's cost for each trip."""

    def __init__(self, incumbent: Incumbent, hoped: Ints | None = None) -> None:
        self._incumbent = incumbent
        self._budget = incumbent.budget
        self._random = incumbent.random
        self._idle = 0
        self._replicas = [incumbent.model.twin(self._random.getrandbits(63)) for _ in range(self._budget.workers)]
        self._hoped = np.zeros(len(incumbent.state.trips), np.int64)
        self._hoped[: incumbent.trips] = 0 if hoped is None else hoped
        self._study_the_best()

    def _study_the_best(self) -> None:
        """Note who loses how much, and to whom. Closures count as trips. The incumbent's model then holds that plan."""
        own = self._incumbent
        self._excess = np.pad(own.excess(), (0, len(own.problem.closures)))
        self._links = _links(own.state)
        usual = np.percentile(self._excess[self._excess > 0], 90) if self._excess.any() else 0
        self._capped = np.minimum(self._excess, usual)  # a train that waits half a day must not draw all the work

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
        own = self._incumbent
        size = int(_SIZE[0] * (_SIZE[1] / _SIZE[0]) ** self._random.random())
        steps = int(about(self._random, _STEPS, 0.6))
        knots = [self._knot(size, steps) for _ in self._replicas]
        if self._budget.used(own.steps + sum(2 * knot.steps * len(knot.trips) for knot in knots)) >= _UNTIL:
            return False
        with ThreadPoolExecutor(len(knots)) as pool:
            done = list(pool.map(self._untied, self._replicas, knots))
        studied = own.best
        has_changed = False
        for found, taken in done:
            before = own.best.cost
            has_changed |= own.fuse(found.times)
            own.take(found)
            self._idle = 0 if own.best.cost < before else self._idle + 1
            own.count(taken)
        if has_changed or own.best is not studied:
            self._study_the_best()
        return True

    def _knot(self, size: int, steps: int) -> _Knot:
        """It grows from a late trip. The nearer a hint is to the cost, the more knots go where that hopes for less."""
        draw = self._random
        hoped = np.maximum(self._hoped - self._incumbent.state.trips["least"], 0)
        is_guided = draw.random() < min(_GUIDED, (hoped.sum() / max(1, self._excess.sum())) ** 2)
        over = self._excess - hoped if is_guided else np.zeros_like(hoped)
        lateness = over.clip(0) if is_guided else self._capped
        trips = draw.choices(range(len(over)), (np.sqrt(lateness) + 0.02).tolist())
        pull = Counter(self._links[trips[0]])
        while len(trips) < size and (others := [trip for trip in pull if trip not in trips]):
            trips += draw.choices(others, [pull[trip] * (_DIFFERS if over[trip] else 1) for trip in others])
            pull.update(self._links[trips[-1]])
        temperature = 1 + about(draw, _HEAT, 1) * self._capped[trips].mean()
        small = 1 + self._capped.mean()
        leanings = ((self._excess + small) / (self._excess - over + small)) ** about(draw, 1, 0.5)
        weights = random_weights(draw, leanings, trips, about(draw, _SPREAD, 0.5))
        return _Knot(trips, steps, temperature, Priorities(weights, np.where(over < 0, self._hoped, 0)))

    def _untied(self, replica: Replica, knot: _Knot) -> tuple[Found, int]:
        """Return the plan that a knot comes to, and the steps that it took. It runs in any thread."""
        steps = knot.steps * len(knot.trips)
        replica.copy(self._incumbent.model)
        replica.confine(knot.trips)
        replica.weigh(knot.priorities)
        taken = replica.cool(USUAL_WEIGHT * knot.temperature, steps, self._budget)
        replica.weigh(None)
        taken += replica.cool(_HEAT_HOME * knot.temperature, steps, self._budget)
        return replica.best, taken


def _links(s: State) -> dict[int, dict[int, float]]:
    """By trip: the others that it waits for, keeps waiting or closely follows, with their pull."""
    events, trip_of = s.events, s.facts["trip"]
    uses = s.uses[: len(s.uses) - len(s.finger)]
    uses = uses[events["time"][uses["op"]] >= 0]
    ahead, behind = uses["op"], s.uses["op"][uses["after"]]
    gap = events["time"][behind] - events["time"][events["next"][ahead]]
    near = (behind >= 0) & (gap < 3 * s.totals["typical"][0])
    waiting = np.flatnonzero((events["time"] >= 0) & (events["blocker"] >= 0))
    links = defaultdict[int, dict[int, float]](dict)
    for pull, first, second in ((_NEAR, ahead[near], behind[near]), (1.0, events["blocker"][waiting], waiting)):
        for a, b in sorted(set(zip(trip_of[first].tolist(), trip_of[second].tolist(), strict=True))):
            links[a][b] = links[b][a] = pull
    return links
