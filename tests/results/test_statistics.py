import numpy as np
import pytest

import railsim
from railsim.results.series import Series
from railsim.results.statistics import mean_ci95
from tests.support import case


@pytest.mark.parametrize(("count", "t"), [(2, 12.706), (3, 4.303), (4, 3.182), (5, 2.776), (6, 2.571), (31, 2.042)])
def test_an_interval_has_the_width_of_students_table(count, t):
    mean, low, high = mean_ci95(range(count))
    error = np.std(range(count), ddof=1) / count**0.5
    assert (mean - low, high - mean) == pytest.approx((t * error, t * error), rel=0.001)


def test_a_histogram_shares_out_all_runs():
    edges, (shares,) = railsim.stress(case("lone"), departure_delay="uniform:0..10m", runs=4000).histogram()
    assert shares.sum() == pytest.approx(1)
    assert shares[edges[1:] <= 301].sum() == pytest.approx(0.5, abs=0.04)


def test_a_method_that_costs_more_lies_above_the_first():
    series = Series(1, "", "", [(2, 2)], {"first": np.array([[10, 30]]), "other": np.array([[12, 36]])})
    assert series.against_first("other")[0][0] == pytest.approx(0.2)
