"""Long timetables of independent trains: each worker rolls a part of the time."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.incumbent import Incumbent, Stint
from railsim.planning.search.roll import Mask, Outlook, Roll
from railsim.planning.search.state import FOREVER

_FEWEST_TRAINS, _FEWEST_GENERATIONS = 150, 10  # of a long timetable, and of each part
_FOR_SEAMS = 0.06  # of the time
_BATCH = 0.5  # of a generation: so many trains are added at a time
_HEATS = (0.25, 0.15, 0.08, 0.04, 0.01)  # of the batches behind the end, as `Roll.anneal` counts it


class Parts:
    """Improves an Incumbent whose cost is a sum, and whose trains make one trip each."""

    def __init__(self, incumbent: Incumbent, outlook: Outlook) -> None:
        self._incumbent, self._outlook = incumbent, outlook
        self._budget, self._problem, self._generation = incumbent.budget, incumbent.problem, outlook.generation

    @property
    def suits(self) -> bool:
        """Is the timetable much longer than its journeys, and free of ties that its seams would cut?"""
        return not self._problem.live_feeds and self._incumbent.trips >= max(
            _FEWEST_TRAINS, _FEWEST_GENERATIONS * self._generation
        )

    def plan(self, stint: Stint) -> None:
        """Each worker rolls a part of the time. The trains that clash at the seams are then added again."""
        own, now = self._incumbent, self._budget.elapsed
        free = np.flatnonzero(~self._outlook.constrained)
        order = free[np.argsort(self._outlook.leaves[free], kind="stable")]
        count = max(1, min(self._budget.workers, len(order) // (_FEWEST_GENERATIONS * self._generation)))
        parts = [np.isin(np.arange(own.trips), part) for part in np.array_split(order, count)]
        rolls = [Roll(self._outlook, own.random.getrandbits(63)) for _ in parts]
        for roll, part in zip(rolls, parts, strict=True):
            roll.begin(own.best.times, self._outlook.constrained & (roll is rolls[0]), part)
        alone = partial(self._alone, stint.steps / max(1, len(order)))
        with ThreadPoolExecutor(count) as pool:
            done = list(pool.map(partial(alone, now + (1 - _FOR_SEAMS) * (stint.until - now)), rolls))
        if all(done):
            joined, seams = self._joined([roll.times for roll in rolls], parts)
            rolls[0].begin(joined, ~seams, seams)
            if alone(stint.until, rolls[0]):
                own.model.load(rolls[0].times)
                own.take(own.model.best)

    def _alone(self, steps_per_trip: float, until: float, roll: Roll) -> bool:
        """Add all of a roll's trips, a batch at a time. False if one finds no way."""
        size, began, first = max(4, int(_BATCH * self._generation)), self._budget.elapsed, len(roll.added)
        batches = math.ceil(roll.left / size)
        rounds = range(batches + len(_HEATS) - 1)
        slots = [(n, n - lag, heat) for n in rounds for lag, heat in enumerate(_HEATS) if 0 <= n - lag < batches]
        for done, (newest, batch, heat) in enumerate(slots, 1):
            while roll.left and len(roll.added) < first + (newest + 1) * size:
                if not roll.add():
                    return False
            window, steps = range(first + batch * size, first + (batch + 1) * size), steps_per_trip * size / len(_HEATS)
            while steps > 0 and self._budget.elapsed < began + (until - began) * done / len(slots):
                if self._budget.interrupted:
                    break
                roll.anneal(window, count := math.ceil(min(100, steps)), heat)
                steps -= count
                self._incumbent.count(count)
        return True

    def _joined(self, plans: list[Ints], parts: list[Mask]) -> tuple[Ints, Mask]:
        """One plan of the parts' plans; and the trips that it lacks, since they would clash with an earlier part."""
        trip_of, joined = self._incumbent.state.facts["trip"][:-1], plans[0]
        seams = np.zeros(self._incumbent.trips, np.bool_)
        for plan, part in zip(plans[1:], parts[1:], strict=True):
            seams[self._too_early(joined, plan)] = True
            joined = np.where(np.isin(trip_of, np.flatnonzero(part & ~seams)), plan, joined)
        return joined, seams

    def _too_early(self, earlier: Ints, later: Ints) -> Ints:
        """The trips of a later plan that take some resource before the earlier plan has cleared it."""
        s = self._incumbent.state
        uses = s.uses[: len(s.uses) - len(s.finger)]
        uses = uses[uses["op"] < len(self._problem.duration)]  # not those of closures
        path, ends = np.flatnonzero(earlier >= 0), np.full(len(earlier), -FOREVER)
        ends[path[:-1]] = earlier[path[1:]]
        clear = np.full(len(s.finger), -1)
        np.maximum.at(clear, uses["resource"], ends[uses["op"]] + uses["release"])
        start = later[uses["op"]]
        return s.facts["trip"][uses["op"][(start >= 0) & (start < clear[uses["resource"]])]]
