"""Long timetables: the plan is built in time order, and annealed just behind its growing end.

With no later trains on the line, a step touches only its own hours. Each worker takes a part of the time.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from railsim.core.problem import Ints, Problem
from railsim.planning.budget import Budget
from railsim.planning.search.build import append, by_departure, constrained, load_times
from railsim.planning.search.state import SECOND, SHIFT, Scratch, State, twin
from railsim.planning.search.step import anneal

_FEWEST_TRAINS, _FEWEST_GENERATIONS = 150, 10  # of a long timetable, and of a worker's part. See `Rolling`
_HEAT = (0.25, 0.15, 0.08, 0.04, 0.01)  # of the batches behind the end, in mean excess costs of a train
_BATCH = 0.5  # of a generation


class Rolling:
    """A generation is as many trains as leave during the usual time that one takes."""

    def __init__(self, problem: Problem, state: State, budget: Budget) -> None:
        self._problem, self._state, self._budget = problem, state, budget
        self._order = by_departure(problem)
        ends = np.array(problem.soonest)[state.trains["last"][self._order]]
        leaves = ends - (state.facts["tail"][state.trains["first"][self._order]] >> SHIFT)
        under_way = np.arange(len(ends)) - np.searchsorted(np.sort(ends), np.sort(leaves))
        self._generation = max(8, int(np.median(under_way)))
        self._counts: list[int] = []  # of steps; threads may append to a list, but not add to a number

    @property
    def steps(self) -> int:
        return sum(self._counts)

    @property
    def suits(self) -> bool:
        """Is the timetable long, with a trip for each train, and a cost that is a sum?"""
        trains, problem = len(self._order), self._problem
        is_long = trains >= max(_FEWEST_TRAINS, _FEWEST_GENERATIONS * self._generation)
        return is_long and len(problem.network.trips) == trains and not problem.worst_counts

    def plan(self, times: Ints, share: float) -> Ints | None:
        """A new plan's ticks, in a share of what is left of the budget. Constrained trains begin as in `times`."""
        fixed, train_of = constrained(self._problem), self._state.facts["train"][:-1]
        order = [train for train in self._order if train not in fixed]
        count = max(1, min(self._budget.workers, len(order) // (_FEWEST_GENERATIONS * self._generation)))
        parts = [part.tolist() for part in np.array_split(np.array(order, np.int64), count)]
        closures = np.where(train_of >= len(self._order), times, -1)
        starts = [np.where(np.isin(train_of, list(fixed)), times, closures), *[closures] * (count - 1)]
        seconds = share * self._budget.seconds_left
        steps = math.inf if self._budget.iterations is None else share * self._budget.iterations / max(1, len(order))
        with ThreadPoolExecutor(count) as pool:
            rolled = pool.map(lambda n: self._roll(starts[n], parts[n], 0.94 * seconds, steps, n), range(count))
            done = [found for found in rolled if found is not None]
        if len(done) < count:
            return None
        joined, seams = done[0], []
        for part, found in zip(parts[1:], done[1:], strict=True):
            early = self._before(joined, found, part)
            joined = np.where(np.isin(train_of, part) & ~np.isin(train_of, early), found, joined)
            seams += early
        return self._roll(joined, seams, 0.06 * seconds, steps, count) if seams else joined

    def _before(self, earlier: Ints, later: Ints, trains: list[int]) -> list[int]:
        """Those trains of a later part that take some resource before the earlier parts have cleared it."""
        s = self._state
        uses = s.uses[: len(s.uses) - len(s.finger)]
        uses = uses[uses["train"] < len(self._order)]
        path, ends = np.flatnonzero(earlier >= 0), np.full(len(earlier), -SECOND * 2**36)
        ends[path[:-1]] = earlier[path[1:]]
        clear = np.full(len(s.finger), -1)
        np.maximum.at(clear, uses["resource"], ends[uses["op"]] + uses["release"])
        start = later[uses["op"]]
        clashing = set(uses["train"][(start >= 0) & (start < clear[uses["resource"]])].tolist())
        return [train for train in trains if train in clashing]

    def _roll(self, start: Ints, trains: list[int], seconds: float, steps: float, seed: int) -> Ints | None:
        """Add trains to a plan, with this many steps for each, or in this time. None if one finds no way."""
        s, w = twin(self._state)
        load_times(s, w, start)
        s.totals["random"], s.trips["listed"][: len(trains)] = (self._budget.seed + 7919 * seed) % 2**62, trains
        size, began = max(4, int(_BATCH * self._generation)), self._budget.elapsed
        rounds = math.ceil(len(trains) / size) + len(_HEAT) - 1
        slots = [
            (n, n - lag, heat)
            for n in range(rounds)
            for lag, heat in enumerate(_HEAT)
            if 0 <= (n - lag) * size < len(trains)
        ]
        added = 0
        for done, (end, batch, heat) in enumerate(slots, 1):
            for train in trains[added : (end + 1) * size]:
                if not append(s, w, train, self._problem.soonest[s.trains[train]["last"]] * SECOND):
                    return None
                added += 1
            s.totals["window"], s.totals["width"] = batch * size, min(size, len(trains) - batch * size)
            s.totals["focus"], s.totals["best_cost"] = trains[batch * size], -1  # no plan on the way is worth keeping
            own = s.trips[trains[max(0, added - 20 * size) : added]]
            temperature = heat * max(1.0, float((own["cost"] - own["least"]).mean()))
            self._anneal(s, w, temperature, steps * size / len(_HEAT), began + seconds * done / len(slots))
            if not seed:
                self._budget.report(self.steps, None)
        return s.events["time"].copy()

    def _anneal(self, s: State, w: Scratch, temperature: float, steps: float, until: float) -> None:
        done = 0
        while done < steps and self._budget.elapsed < until and not self._budget.interrupted:
            anneal(s, w, count := math.ceil(min(100, steps - done)), temperature)
            done += count
        self._counts.append(done)
