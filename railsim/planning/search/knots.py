"""Knots: some trains that hold each other up are annealed under other priorities, while the rest stays cold.

One cooling of a timetable with many trains gets most of its busy places right, but never all at once. A knot's result
is taken only where it is better, so each place gets many tries. And on a congested line, heat always melts a plan the
same way: a slow train lets one more go first, and then one more. Under other priorities it keeps its place.
"""

import math
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.fusion import fuse
from railsim.planning.search.incumbent import Incumbent
from railsim.planning.search.replica import Found, Replica
from railsim.planning.search.state import State

_SIZE, _STEPS = (3, 24), 24  # trips in a knot; steps for each, under the knot's weights and again under the true ones
_HEAT, _HEAT_HOME = 1.2, 0.3  # in mean excess costs of the knot's trips; and as a share of that
_STAGES, _COLD = 8, 0.03  # of each of its two coolings
_SPREAD, _USUAL, _HEAVIEST = 0.8, 8, 240  # of the logarithm of a weight; the weight that stands for 1; the greatest
_NEAR, _DIFFERS = (
    0.2,
    3,
)  # the pull of a train that is close behind, against one that waits; and if a hint differs on it
_STEPS_PER_PLAN, _MOST_PLANS = 2000, 16  # a plan is kept for so many steps of each trip
_APART = 0.5  # by which share of their excess, trip by trip, the plans differ at first. At the end, by none
_WHOLE, _FRESH = 0.12, 0.5  # of several plans: the share of knots with all trips; and of those, from the first plan
_WHOLE_STEPS, _WHOLE_HEAT = 100, 3.5
_FEWEST_TRIPS, _MOST_HELD_UP = 40, 0.6
_UNTIL = 0.985  # of the budget


def is_quiet(excess: Ints) -> bool:
    """Are there many trips, of which a good share cost no more than alone? Else all is one knot."""
    return len(excess) >= _FEWEST_TRIPS and bool((excess > 0).mean() <= _MOST_HELD_UP)


class _Plan:
    """One that knots start from. The incumbent's model holds it, until that is given another."""

    def __init__(self, incumbent: Incumbent, times: Ints) -> None:
        self.excess = np.pad(incumbent.excess(times), (0, len(incumbent.problem.closures)))  # which are trips too
        self.found, self.links = incumbent.model.best, _links(incumbent.state)
        usual = np.percentile(self.excess[self.excess > 0], 90) if self.excess.any() else 0
        self.capped = np.minimum(self.excess, usual)  # a train that waits half a day must not draw all the work


class _Knot(NamedTuple):
    plan: _Plan
    trips: list[int]
    steps: int  # of each cooling
    temperature: float
    weights: Ints  # of all trips
    free: Ints  # what each may cost under those


class Knots:
    """Improves an Incumbent whose cost is a sum. If the line is busy and the budget ample, it keeps several plans.

    `hoped` has a cost for each trip, from a Hint. Knots then go where the best plan is dearer, with weights to match.
    """

    def __init__(self, incumbent: Incumbent, first: Found, hoped: Ints | None = None) -> None:
        own = self._incumbent = incumbent
        self._budget, self._random, self._idle = own.budget, own.random, 0
        self._scouts = [own.model.twin(self._random.getrandbits(63)) for _ in range(self._budget.workers)]
        self._first, self._plans = _Plan(own, first.times), [_Plan(own, own.best.times)]
        affordable = own.expected_steps(own.stint(self._budget, 1.0)) / own.trips / _STEPS_PER_PLAN
        one = self._budget.open_ended or is_quiet(own.excess())
        self._most_plans = 1 if one else max(1, int(min(affordable, _MOST_PLANS)))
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
        own, whole = self._incumbent, self._most_plans > 1 and self._random.random() < _WHOLE
        size = own.trips if whole else min(own.trips, int(_SIZE[0] * (_SIZE[1] / _SIZE[0]) ** self._random.random()))
        steps = int(size * (_WHOLE_STEPS if whole else _STEPS) * self._scatter(0.6))
        if self._budget.used(own.steps + 2 * steps * len(self._scouts)) >= _UNTIL:
            return False
        knots = [self._whole(steps) if whole else self._knot(size, steps) for _ in self._scouts]
        with ThreadPoolExecutor(len(knots)) as pool:
            done = list(pool.map(self._scout, self._scouts, knots))
        for knot, (found, taken) in zip(knots, done, strict=True):
            before = own.best.cost
            self._keep(found, knot.plan)
            self._idle = 0 if own.best.cost < before else self._idle + 1
            own.count(taken)
        return True

    def _scatter(self, width: float) -> float:
        return math.exp(self._random.uniform(-width, width))

    def _some_plan(self) -> _Plan:
        """Rather a good one."""
        return self._plans[min(self._random.randrange(len(self._plans)) for _ in range(2))]

    def _weights(self, trips: list[int], leanings: np.ndarray) -> Ints:
        weights, spread = np.full(len(leanings), _USUAL), _SPREAD * self._scatter(0.5)
        drawn = [round(_USUAL * leanings[trip] * self._random.lognormvariate(0, spread)) for trip in trips]
        weights[trips] = np.clip(drawn, 1, _HEAVIEST)
        return weights

    def _whole(self, steps: int) -> _Knot:
        fresh = self._random.random() < _FRESH * (1 - self._budget.used(self._incumbent.steps))
        plan, trips = self._first if fresh else self._some_plan(), list(range(self._incumbent.trips))
        temperature, nothing = 1 + _WHOLE_HEAT * self._plans[0].excess.mean() * self._scatter(1), 0 * self._hoped
        return _Knot(plan, trips, steps, temperature, self._weights(trips, nothing + 1), nothing)

    def _knot(self, size: int, steps: int) -> _Knot:
        """It grows from a late trip, along the links. The nearer a hint is to the cost, the more knots follow it."""
        plan, least = self._some_plan(), self._incumbent.state.trips["least"]
        hoped = np.maximum(self._hoped - least, 0)
        guided = self._random.random() < min(0.9, (hoped.sum() / max(1, plan.excess.sum())) ** 2)
        over = plan.excess - hoped if guided else 0 * hoped
        trips = self._random.choices(
            range(len(over)), (np.sqrt(over.clip(0) if guided else plan.capped) + 0.02).tolist()
        )
        pull = Counter(plan.links[trips[0]])
        while len(trips) < size and (others := [trip for trip in pull if trip not in trips]):
            trips += self._random.choices(others, [pull[trip] * (_DIFFERS if over[trip] else 1) for trip in others])
            pull.update(plan.links[trips[-1]])
        temperature = 1 + _HEAT * plan.capped[trips].mean() * self._scatter(1)
        small = 1 + plan.capped.mean()  # against which a cost counts as great
        weights = self._weights(trips, ((plan.excess + small) / (plan.excess - over + small)) ** self._scatter(0.5))
        return _Knot(plan, trips, steps * len(trips) // size, temperature, weights, np.where(over < 0, self._hoped, 0))

    def _scout(self, scout: Replica, knot: _Knot) -> tuple[Found, int]:
        if self._most_plans == 1:
            scout.copy(self._incumbent.model)  # which is far quicker
        else:
            scout.load(knot.plan.found.times)
        scout.confine(knot.trips)
        scout.weigh(knot.weights, knot.free)
        steps = self._cool(scout, _USUAL * knot.temperature, knot.steps)
        scout.weigh()
        steps += self._cool(scout, _HEAT_HOME * knot.temperature, knot.steps)
        return scout.best, steps

    def _cool(self, scout: Replica, hottest: float, steps: int) -> int:
        budget, temperatures = self._budget, (hottest * _COLD ** (stage / (_STAGES - 1)) for stage in range(_STAGES))
        return sum(scout.run(t, steps // _STAGES, budget.time_limit or math.inf, budget, -1) for t in temperatures)

    def _keep(self, found: Found, parent: _Plan) -> None:
        """The result, and the plans that it improves in part, compete with the plans so far."""
        own, kept = self._incumbent, list[_Plan]()
        fused = (fuse(own.state, plan.found.times, found.times) for plan in dict.fromkeys((parent, self._plans[0])))
        new = [times for times in fused if times is not None]
        if len(self._plans) < self._most_plans or found.beats(self._plans[-1].found):
            new.append(found.times)
        apart = _APART * (1 - self._budget.used(own.steps))
        for plan in sorted([*self._plans, *(_Plan(own, times) for times in new)], key=lambda plan: plan.found[:3]):
            if all(np.abs(plan.excess - other.excess).sum() > apart * other.excess.sum() for other in kept):
                kept.append(plan)
        self._plans = kept[: self._most_plans]
        own.take(kept[0].found)
        if new and self._most_plans == 1:
            own.model.load(own.best.times)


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
