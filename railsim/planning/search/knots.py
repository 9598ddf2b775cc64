"""Knots: a few trains that hold each other up are untied by a scout, while the rest of the plan stays cold.

One cooling of a timetable with many trains gets most of its busy places right, but never all at once. A knot's result
is taken only where it is better, so each place gets many tries.
"""

import math
import random
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints, Problem
from railsim.planning.budget import Budget
from railsim.planning.search.fusion import fuse
from railsim.planning.search.replica import Found, Replica
from railsim.planning.search.scouts import USUAL_WEIGHT, cool, random_weights
from railsim.planning.search.state import State

_SIZE = (3, 14)  # trips in a knot
_STEPS = 32  # for each of them, under the scout's weights and again under the true ones
_HEAT, _HEAT_HOME = 3.0, 0.3  # in mean excess costs of the knot's trips; and as a share of that
_NEAR = 0.2  # the pull of a train that is close behind, against one that waits
MOST_STEPS = 2 * _STEPS * _SIZE[1]  # of one knot
_FEWEST_TRIPS, _MOST_OPERATIONS, _MOST_HELD_UP = 40, 60_000, 0.6


def may_have_knots(problem: Problem) -> bool:
    """Each knot passes over the whole plan, which on the longest timetables takes more time than its steps."""
    many = len(problem.network.trips) >= _FEWEST_TRIPS
    return many and len(problem.duration) <= _MOST_OPERATIONS and not problem.worst_counts


def runs_freely(problem: Problem, s: State) -> bool:
    """Does a good share of the trips in the State's plan run as if alone? Else all is one knot."""
    trips = s.trips[: len(problem.network.trips)]
    return bool((trips["cost"] > trips["least"]).mean() <= _MOST_HELD_UP)


class _Knot(NamedTuple):
    trips: list[int]
    temperature: float
    weights: Ints  # of all trips


class Knots:
    """`best` never gets worse. `model` works on `state`. `idle` counts the knots since the last gain."""

    def __init__(self, model: Replica, state: State, best: Found, budget: Budget, chance: random.Random) -> None:
        self._model, self._state, self._budget, self._random = model, state, budget, chance
        self._scouts = [model.twin(chance.getrandbits(63)) for _ in range(budget.workers)]
        self._take(best.times)

    def _take(self, times: Ints) -> None:
        self._model.load(times)
        self.best, self.idle, self._links = self._model.best, 0, _links(self._state)
        excess = np.maximum(self._state.trips["cost"] - self._state.trips["least"], 0)
        usual = np.percentile(excess[excess > 0], 90) if excess.any() else 0
        self._excess = np.minimum(excess, usual)  # a train that waits half a day must not draw all the work

    def untie(self) -> int:
        """One knot for each worker. Returns the steps."""
        size = self._random.randint(*_SIZE)
        with ThreadPoolExecutor(len(self._scouts)) as pool:
            done = list(pool.map(self._scout, self._scouts, [self._knot(size) for _ in self._scouts]))
        for found, _ in done:
            self.idle += 1
            if (times := fuse(self._state, self.best.times, found.times)) is not None:
                self._take(times)
            elif found.beats(self.best):  # it waits less
                self._model.load(found.times)
                self.best = self._model.best
        return sum(steps for _, steps in done)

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
        scout.copy(self._model)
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
