"""One plan that the search works on, behind plain Python."""

import math
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.budget import Budget
from railsim.planning.search.build import load_times, recount
from railsim.planning.search.priorities import Priorities
from railsim.planning.search.state import Scratch, State, copy_into, twin
from railsim.planning.search.step import anneal

_STAGES = 8  # of a short cooling
_COLD = 0.03  # its last temperature, as a share of the first


class Found(NamedTuple):
    """A plan, in ticks by operation. Of equal costs the one that keeps its stops better wins, and then less waiting."""

    cost: int
    late: int  # its stop tardiness
    finish: int  # the sum of the times at which trains leave the line
    times: Ints

    def beats(self, other: "Found") -> bool:
        return self[:3] < other[:3]


NO_PLAN = Found(2**63, 0, 0, np.zeros(0, np.int64))  # any plan beats it


class Replica:
    """A plan that steps change, with the best one that they have come by."""

    def __init__(self, state: State, scratch: Scratch) -> None:
        self._state, self._scratch = state, scratch
        self._true = state._replace(trips=state.trips.copy())  # for its costs
        self.energy = 0.0  # the mean over its last run, which is steadier than the last value

    def twin(self, seed: int) -> "Replica":
        other = Replica(*twin(self._state))
        other._state.totals["random"] = seed
        return other

    @property
    def best_cost(self) -> int:
        return int(self._state.totals["best_cost"][0])

    @property
    def best(self) -> Found:
        totals = self._state.totals[0]
        return Found(self.best_cost, int(totals["best_late"]), int(totals["best_finish"]), self._scratch.best.copy())

    @property
    def times(self) -> Ints:
        """Of the plan that it holds now."""
        return self._state.events["time"].copy()

    def load(self, times: Ints) -> None:
        """Hold a plan of the search's own, as its best too. Compaction moves nothing later, so that cannot fail."""
        if not load_times(self._state, self._scratch, times):
            raise AssertionError("a plan of the search misses a bound on a start")

    def confine(self, trips: list[int]) -> None:
        """Until it copies another, each step starts from one of these trips."""
        self._state.trips["listed"][: len(trips)] = trips
        self._state.totals["width"], self._state.totals["focus"] = len(trips), trips[0]

    def weigh(self, priorities: Priorities | None) -> None:
        """Count its costs by these, or with None truly again. Its plan becomes its best."""
        if priorities:
            self._state = priorities.applied_to(self._state, self._true)
        else:
            self._state = self._state._replace(terms=self._true.terms)
            self._state.trips["least"] = self._true.trips["least"]
        recount(self._state, self._scratch)

    def copy(self, other: "Replica") -> None:
        """Take over the other's plans, but not its random numbers."""
        copy_into(self._state, other._state)
        self._scratch.best[:], self._scratch.dirty[:] = other._scratch.best, other._scratch.dirty

    def run(self, temperature: float, steps: float, until: float, budget: Budget, bound: int) -> int:
        """Anneal for these steps, until the budget's clock shows `until`, or to the bound. Returns the steps."""
        done, batch, total = 0, 16, 0.0
        while done + 1 <= steps and budget.elapsed < until and not budget.interrupted and self.best_cost > bound:
            count, began = int(min(batch, steps - done)), budget.elapsed
            total += count * anneal(self._state, self._scratch, count, temperature)
            done += count
            # With a clock to watch, a batch lasts a few milliseconds; without, nothing may depend on the clock.
            if batch < 128 and (budget.time_limit is None or budget.elapsed - began < 0.004):
                batch *= 2
        if done:
            self.energy = total / done
        return done

    def cool(self, hottest: float, steps: int, budget: Budget) -> int:
        """Anneal from a temperature down, for these steps or to the end of the budget. Returns the steps."""
        temperatures = (hottest * _COLD ** (stage / (_STAGES - 1)) for stage in range(_STAGES))
        until = budget.time_limit or math.inf
        return sum(self.run(temperature, steps // _STAGES, until, budget, -1) for temperature in temperatures)
