import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gridagora.experiments.batches.statistics import statistics_table


def figures(**metrics):
    runs = pd.DataFrame({"cell": 0, "days": 1, **metrics, "error": None})
    return statistics_table(runs, pd.DataFrame({"cell": [0]})).set_index("metric")


def test_a_sample_by_hand():
    """The standard error of 1 to 5 is the root of 1/2, and t for 4 degrees of freedom is 2.7764."""
    row = figures(price=[5, 1, np.nan, 3, 2, 4]).loc["price"]
    margin = 2.7764 * 0.5**0.5
    expected = [5, 3, 3 - margin, 3 + margin, 1.2, 3, 4.8]
    assert row["count":].tolist() == pytest.approx(expected, abs=1e-4)


def test_one_value_has_no_interval():
    row = figures(price=[7.0]).loc["price"]
    assert row["mean"] == row["median"] == 7
    assert row[["ci_low", "ci_high"]].isna().all()


@pytest.mark.parametrize(("converged", "runs"), [(0, 10), (3, 10), (10, 10), (1, 1), (57, 100)])
def test_the_share_that_converged_has_wilsons_interval(converged, runs):
    outcomes = pd.array([True] * converged + [False] * (runs - converged) + [None], "boolean")
    row = figures(converged=outcomes).loc["converged"]
    expected = stats.binomtest(converged, runs).proportion_ci(method="wilson")
    assert (row["count"], row["mean"]) == (runs, converged / runs)
    assert (row["ci_low"], row["ci_high"]) == pytest.approx(tuple(expected))
