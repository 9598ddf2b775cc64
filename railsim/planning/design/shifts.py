"""The offsets at which the trains of one pattern follow those of another."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from railsim.core.problem import Ints


@lru_cache(maxsize=256)
def _differences(own: tuple[int, ...], theirs: tuple[int, ...], unit: int) -> Ints:
    return np.unique(np.subtract.outer(theirs, own)) // unit


class Shifts:
    """The sorted offsets at which two patterns' trains could conflict, in the model's unit.

    `inside` has those that lie `within` the given bounds. `values` has the same, with a sentinel at each end that lies
    beyond the bounds. Of two holdings, the second one's trains up to that at the offset `values[k]` go first, and the
    rest go after. So `k` is all that is to be decided for the pair.
    """

    def __init__(self, own: tuple[int, ...], theirs: tuple[int, ...], unit: int, within: tuple[int, int]) -> None:
        every = _differences(own, theirs, unit)
        low, high = within
        self.inside: list[int] = every[(low <= every) & (every <= high)].tolist()
        self._is_endless = bool(every[0] < low and high < every[-1])  # neither day ends within the bounds
        self._within = within
        self._add_sentinels()

    def drop_zero(self) -> None:
        """Leave out the offset 0. It is for two holdings of one pattern, since a train cannot conflict with itself."""
        self.inside = [shift for shift in self.inside if shift]
        self._add_sentinels()

    def _add_sentinels(self) -> None:
        """They go on with the offsets' own spacing, if that takes them beyond the bounds."""
        low, high = self._within
        inside = self.inside or [0]
        beyond_the_bounds = max(inside[0] - low, high - inside[0], 0) + 1
        step = min((second - first for first, second in pairwise(inside)), default=beyond_the_bounds)
        self.values = [min(inside[0] - step, low - 1), *inside, max(inside[-1] + step, high + 1)]
        self.step = step if _is_evenly_spaced(self.values) else None  # from each offset to the next

    def around(self, cp: cp_model.CpModel, k: cp_model.IntVar) -> tuple[Any, Any]:
        """Return `values[k]` and `values[k + 1]`: the offsets of the last train that goes first, and of the next."""
        if self.step:
            return self.values[0] + self.step * k, self.values[1] + self.step * k
        before = cp.new_int_var(self.values[0], self.values[-1], f"offset before, {k.name}")
        after = cp.new_int_var(self.values[0], self.values[-1], f"offset after, {k.name}")
        cp.add_element(k, self.values[:-1], before)
        cp.add_element(k, self.values[1:], after)
        return before, after

    @property
    def is_cyclic(self) -> bool:
        """Would the offsets be the same if both patterns had run for ever?"""
        return self._is_endless and bool(self.step)


def _is_evenly_spaced(values: Sequence[int]) -> bool:
    return len({second - first for first, second in pairwise(values)}) == 1
