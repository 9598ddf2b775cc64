"""Other costs than the true ones, under which a plan takes a shape that it would not find by itself."""

import math
import random
from typing import NamedTuple

import numpy as np

from railsim.core.problem import Ints
from railsim.planning.search.state import State

USUAL_WEIGHT = 8  # it stands for 1, so that weights can be whole numbers
_HEAVIEST = 240


class Priorities(NamedTuple):
    """By trip, with closures last: its cost counts only above what is `free`, and then by its weight."""

    weights: Ints
    free: Ints

    def applied_to(self, state: State, true: State) -> State:
        """Return the State with the costs of its `true` twin changed so. Its trips' least costs change in place."""
        terms = true.terms.copy()
        trip_of_term = np.repeat(true.facts["trip"][:-1], np.diff(true.facts["terms"]))
        terms["threshold"] += self.free[trip_of_term] // np.maximum(terms["coeff"], 1)
        terms["coeff"] *= self.weights[trip_of_term]
        terms["increment"] *= self.weights[trip_of_term]
        state.trips["least"] = np.maximum(true.trips["least"] - self.free, 0) * self.weights
        return state._replace(terms=terms)


def random_weights(draw: random.Random, leanings: np.ndarray, trips: list[int], spread: float) -> Ints:
    """Return the usual weight for all trips but these. Theirs are log-normal, around their `leanings` times that."""
    weights = np.full(len(leanings), USUAL_WEIGHT)
    drawn = [round(USUAL_WEIGHT * leanings[trip] * draw.lognormvariate(0, spread)) for trip in trips]
    weights[trips] = np.clip(drawn, 1, _HEAVIEST)
    return weights


def about(draw: random.Random, value: float, width: float) -> float:
    """Return a random number whose logarithm is within `width` of the value's."""
    return value * math.exp(draw.uniform(-width, width))
