import math

import pytest

from gridagora.experiments.results.scores import price_scores


def test_scores_count_only_observed_periods():
    # The errors are -1, 3 and -2. About their means, the series are (-4, 2, 2) and (-3, -1, 4).
    scores = price_scores([-2, 4, -50, 4], [-1, 1, math.nan, 6], period_hours=0.5)
    assert scores == pytest.approx(
        {
            "mae": 2,
            "rmse": math.sqrt(14 / 3),
            "correlation": 18 / math.sqrt(24 * 26),
            "negative_hours": 0.5,
            "observed_negative_hours": 0.5,
            "mean_observed_price": 2,
            "scored_hours": 1.5,
        }
    )


def test_a_constant_price_has_no_correlation_and_a_rounded_zero_is_not_negative():
    scores = price_scores([0, -1e-12], [1, 3])
    assert math.isnan(scores["correlation"])
    assert (scores["mae"], scores["negative_hours"]) == pytest.approx((2, 0))


def test_without_an_observed_price_nothing_is_scored():
    scores = price_scores([1, 2], [math.nan, math.nan])
    assert scores["scored_hours"] == 0
    assert math.isnan(scores["mae"])


def test_series_of_other_lengths_are_refused():
    with pytest.raises(ValueError, match="shape"):
        price_scores([1, 2], [1])
