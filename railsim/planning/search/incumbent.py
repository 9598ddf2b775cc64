"""What all the phases of a search share: the best plan so far, and the count of steps."""

import math
import random
import threading
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railsim.core.plan import Plan
from railsim.core.problem import Ints, Problem
from railsim.planning.budget import Budget
from railsim.planning.search.build import load_plan
from railsim.planning.search.fusion import fuse
from railsim.planning.search.replica import NO_PLAN, Found, Replica
from railsim.planning.search.state import new_state


class Stint(NamedTuple):
    """A phase ends after these steps, or when the budget's clock shows `until`. Either may be infinite."""

    steps: float
    until: float

    def parts(self, now: float, sizes: Sequence[int]) -> list["Stint"]:
        """Parts that follow each other from now on, in proportion to their sizes. Their steps are whole."""
        shares = [size / sum(sizes) for size in accumulate(sizes)]
        if self.steps == math.inf:
            steps = [math.inf] * len(sizes)
        else:
            steps = [int(self.steps * end) - int(self.steps * start) for start, end in pairwise([0, *shares])]
        return [Stint(own, now + (self.until - now) * share) for own, share in zip(steps, shares, strict=True)]


class Incumbent:
    """`best` never gets worse. `model` works on `state` and `scratch`, and any phase may load a plan into it."""

    def __init__(self, problem: Problem, budget: Budget, bound: int = 0) -> None:
        self.problem, self.budget, self.trips = problem, budget, len(problem.network.trips)
        self.state, self.scratch = new_state(problem)
        self.model, self.best = Replica(self.state, self.scratch), NO_PLAN
        self.bound = max(bound, problem.lower_bound)  # no plan costs less
        self.random, self.steps = random.Random(budget.seed), 0
        self._began, self._counting = budget.elapsed, threading.Lock()

    @property
    def solved(self) -> bool:
        """Has the best plan reached the bound?"""
        return self.best.cost <= self.bound

    def take(self, found: Found) -> None:
        """Make it the best plan, if it is better."""
        if found.beats(self.best):
            self.best = found

    def offer(self, plan: Plan) -> bool:
        """Take a plan from outside the search. False if it misses a bound of the problem."""
        fits = load_plan(self.state, self.scratch, self.problem, plan)
        if fits:
            self.take(self.model.best)
        return fits

    def fuse(self, times: Ints, unfinished: NDArray[np.bool_] | None = None) -> bool:
        """Let the best plan take whichever parts of another make it cheaper. False if none do."""
        fused = fuse(self.state, self.best.times, times, unfinished)
        if fused is not None:
            self.model.load(fused)
            self.take(self.model.best)
        return fused is not None

    def excess(self, times: Ints | None = None) -> Ints:
        """By trip: how much more it costs than alone, in a plan or the best one. The model holds that afterwards."""
        self.model.load(self.best.times if times is None else times)
        trips = self.state.trips[: self.trips]
        return np.maximum(trips["cost"] - trips["least"], 0)

    def report(self) -> None:
        """Tell the budget's listener how far the search is."""
        self.budget.report(self.steps, self.best.cost)

    def count(self, steps: int) -> None:
        """Note steps, from any thread."""
        with self._counting:
            self.steps += steps
        self.report()

    def start_pacing(self) -> None:
        """The steps begin: their speed counts from now."""
        self._began = self.budget.elapsed

    def stint(self, budget: Budget, share: float, most_steps: float = math.inf) -> Stint:
        """A share of what is left of a budget, which is the search's own or a first part of it."""
        steps_left = math.inf if budget.iterations is None else max(0, budget.iterations - self.steps)
        return Stint(min(share * steps_left, most_steps), budget.elapsed + share * budget.seconds_left)

    def expected_steps(self, stint: Stint) -> float:
        """How many steps the stint will allow, at the speed so far."""
        if stint.until == math.inf or not self.steps:
            return stint.steps
        now = self.budget.elapsed
        return min(stint.steps, max(0.0, stint.until - now) * self.steps / max(1e-6, now - self._began))
