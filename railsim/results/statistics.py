"""Means with their confidence intervals."""

import math

import numpy as np
from numpy.typing import ArrayLike

_Z = 1.959964
_T = (12.706, 4.303, 3.182, 2.776, 2.571)  # Student's 97.5 % points for 1 to 5 degrees of freedom


def mean_ci95(values: ArrayLike) -> tuple[float, float, float]:
    """The mean, and both ends of Student's 95 % interval. One value gives an interval of no width."""
    sample = np.asarray(values, float)
    mean, freedom = float(sample.mean()), len(sample) - 1
    if not freedom:
        return mean, mean, mean
    terms = (
        _Z,
        (_Z**3 + _Z) / 4,
        (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
        (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
    )
    t = (
        _T[freedom - 1] if freedom <= len(_T) else sum(term / freedom**n for n, term in enumerate(terms))
    )  # Cornish–Fisher
    half = t * float(sample.std(ddof=1)) / math.sqrt(len(sample))
    return mean, mean - half, mean + half


def share_ci95(share: float, count: int) -> tuple[float, float]:
    """Return Wilson's 95 % interval for a share of so many independent trials."""
    spread = _Z**2 / count
    middle = (share + spread / 2) / (1 + spread)
    half = math.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return max(0.0, middle - half), min(1.0, middle + half)
