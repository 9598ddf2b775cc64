"""The times by which one pattern's trains follow the first train of another."""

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
    """Those `within` some bounds, in order, between two `values` that lie beyond the bounds.

    Of two holdings, the second's trains up to the one shifted by `values[k]` go first, and the rest after. So `k`
    is all that is to be decided for the pair. Where the values are evenly spaced, it is the k of `c + k·g`.
    """

    def __init__(self, own: tuple[int, ...], theirs: tuple[int, ...], unit: int, within: tuple[int, int]) -> None:
        every, (low, high) = _differences(own, theirs, unit), within
        self.inside: list[int] = every[(low <= every) & (every <= high)].tolist()
        self.is_endless = bool(every[0] < low and high < every[-1])  # neither day ends within the bounds
        self._within = within
        self._arrange()

    def without_zero(self) -> "Shifts":
        """For two holdings of one pattern, which a train need not keep apart from its own."""
        self.inside = [shift for shift in self.inside if shift]
        self._arrange()
        return self

    def _arrange(self) -> None:
        (low, high), inside = self._within, self.inside or [0]
        steps = {b - a for a, b in pairwise(inside)} or {max(inside[0] - low, high - inside[0], 0) + 1}
        step = min(steps)
        self.values = [min(inside[0] - step, low - 1), *inside, max(inside[-1] + step, high + 1)]
        self._step = step if _is_even(self.values) else None

    def around(self, cp: cp_model.CpModel, k: Any) -> tuple[Any, Any]:
        """The shifts of the last train that goes first, and of the first that follows."""
        if self._step:
            return self.values[0] + self._step * k, self.values[1] + self._step * k
        before, after = (cp.new_int_var(self.values[0], self.values[-1], "") for _ in range(2))
        cp.add_element(k, self.values[:-1], before)
        cp.add_element(k, self.values[1:], after)
        return before, after

    @property
    def is_cyclic(self) -> bool:
        """Would the same hold if both patterns had run for ever?"""
        return self.is_endless and bool(self._step)


def _is_even(values: Sequence[int]) -> bool:
    return len({b - a for a, b in pairwise(values)}) == 1
