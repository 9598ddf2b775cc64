"""Knots: a few trains that hold each other up are untied by a scout, while the rest of the plan stays cold.

One cooling of a timetable with many trains gets most of its busy places right, but never all at once. A knot's result
is taken only where it is better, so each place gets many tries.
"""

import math
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.replica import Found, Replica
from railsim.planning.search.scouts import USUAL_WEIGHT, cool, random_weights
from railsim.planning.search.state import State

_SIZE = (3, 14)  # trips in a knot
_STEPS = 32  # for each of them, under the scout's weights and again under the true ones
_HEAT, _HEAT_HOME = 3.0, 0.3  # in mean excess costs of the knot's trips; and as a share of that
_NEAR = 0.2  # the pull of a train that is close behind, against one that waits
_MOST_STEPS = 2 * _STEPS * _SIZE[1]  # of one knot
_FEWEST_TRIPS, _MOST_OPERATIONS, _MOST_HELD_UP = 40, 60_000, 0.6
_FEWEST_ROUNDS, _UNTIL = 20, 0.985  # that the budget must pay for; and the share of it at which they end


def has_knots(incumbent: Incumbent) -> bool:
    """Are there many trips, of which a good share run as if alone in the best plan? Else all is one knot.

    Each knot passes over the whole plan, which on the longest timetables takes more time than its steps.
    """
    problem, budget = incumbent.problem, incumbent.budget
    if incumbent.trips < _FEWEST_TRIPS or len(problem.duration) > _MOST_OPERATIONS:
        return False
    if incumbent.stint(budget, 1.0).steps < _FEWEST_ROUNDS * _MOST_STEPS * budget.workers:
        return False
    return bool((incumbent.excess() > 0).mean() <= _MOST_HELD_UP)


class _Knot(NamedTuple):
    trips: list[int]
    temperature: float
    weights: Ints  # of all trips


class Knots:
    """Improves an Incumbent, whose model holds the best plan all the while."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._budget, self._random = incumbent, incumbent.budget, incumbent.random
        self._scouts = [incumbent.model.twin(self._random.getrandbits(63)) for _ in range(self._budget.workers)]
        self._survey()

    def _survey(self) -> None:
        """Of a plan that is cheaper than the last."""
        closures = len(self._incumbent.problem.closures)  # which are trips too
        excess = np.pad(self._incumbent.excess(), (0, closures))
        self._idle, self._links = 0, _links(self._incumbent.state)
        usual = np.percentile(excess[excess > 0], 90) if excess.any() else 0
        self._excess = np.minimum(excess, usual)  # a train that waits half a day must not draw all the work

    @property
    def dry(self) -> bool:
        """Have there been more knots in vain, since the last gain, than there are trips?"""
        return self._idle > self._incumbent.trips

    def untie_all(self) -> None:
        """Knot after knot, to the end of the budget; or without a limit, until they are dry."""
        own, budget = self._incumbent, self._budget
        while budget.used() < _UNTIL and own.stint(budget, 1.0).steps > _MOST_STEPS * budget.workers:
            if own.solved or (budget.open_ended and self.dry):
                break
            self.untie()

    def untie(self) -> None:
        """One knot for each worker."""
        own, size = self._incumbent, self._random.randint(*_SIZE)
        with ThreadPoolExecutor(len(self._scouts)) as pool:
            done = list(pool.map(self._scout, self._scouts, [self._knot(size) for _ in self._scouts]))
        for found, steps in done:
            self._idle += 1
            if own.fuse(found.times):
                self._survey()
            elif found.beats(own.best):  # it waits less
                own.model.load(found.times)
                own.take(own.model.best)
            own.count(steps)

    def _knot(self, size: int) -> _Knot:
        """It grows from a late trip, along the links."""
        trips = self._random.choices(range(len(self._excess)), (np.sqrt(self._excess) + 0.02).tolist())
        pull = Counter(self._links[trips[0]])
        while len(trips) < size and (others := [trip for trip in pull if trip not in trips]):
            trips += self._random.choices(others, [pull[trip] for trip in others])
            pull.update(self._links[trips[-1]])
        weights = np.full(len(self._excess), USUAL_WEIGHT)
        weights[trips] = random_weights(len(trips), self._random)
        temperature = 1 + _HEAT * self._excess[trips].mean() * math.exp(self._random.uniform(-1, 1))
        return _Knot(trips, temperature, weights)

    def _scout(self, scout: Replica, knot: _Knot) -> tuple[Found, int]:
        scout.copy(self._incumbent.model)
        scout.confine(knot.trips)
        scout.weigh(knot.weights)
        steps = cool(scout, USUAL_WEIGHT * knot.temperature, _STEPS * len(knot.trips), self._budget)
        scout.weigh()
        steps += cool(scout, _HEAT_HOME * knot.temperature, _STEPS * len(knot.trips), self._budget)
        return scout.best, steps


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
