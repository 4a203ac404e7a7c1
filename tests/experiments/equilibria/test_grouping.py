"""Which runs count as one equilibrium: 5% in price and cost, and 10% in the agents' profits."""

from itertools import permutations

import numpy as np
import pytest

from gridagora.experiments.equilibria.grouping import group_alike

USUAL = {"price": [100, 100], "profit": [500, 500], "cost": 2000}


def groups_of(*runs):
    runs = [USUAL | run for run in runs]
    return group_alike(*(np.array([run[name] for run in runs], float) for name in USUAL)).tolist()


@pytest.mark.parametrize(
    ("other", "is_alike"),
    [
        ({"price": [96, 96]}, True),
        ({"price": [94, 94]}, False),
        ({"price": [90, 110]}, False),  # the same mean, from other hours
        ({"cost": 1920}, True),
        ({"cost": 1880}, False),
        ({"profit": [460, 540]}, True),  # 80 of 1,000
        ({"profit": [440, 560]}, False),  # 120 of 1,000, though the total is the same
    ],
)
def test_two_runs_are_alike_only_in_every_respect(other, is_alike):
    first, second = groups_of({}, other)
    assert (first == second) == is_alike


def test_small_profits_are_measured_against_a_tenth_of_the_cost():
    """That is 200, so profits may be 20 apart."""
    assert len(set(groups_of({"profit": [0, 0]}, {"profit": [19, 0]}))) == 1
    assert len(set(groups_of({"profit": [0, 0]}, {"profit": [21, 0]}))) == 2


def test_rounding_errors_around_zero_split_nothing():
    nothing = {"price": [0, 0], "profit": [0, 0], "cost": 0}
    assert (
        groups_of(nothing, nothing, {"price": [1e-9, 0], "profit": [0, -1e-9], "cost": 1e-9})
        == [0] * 3
    )


@pytest.mark.parametrize("prices", list(permutations([100, 103, 107])))
def test_a_chain_of_small_steps_joins_no_far_ends(prices):
    group = dict(zip(prices, groups_of(*({"price": [each]} for each in prices)), strict=True))
    assert group[100] == group[103] != group[107]
