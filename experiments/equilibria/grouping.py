"""Which runs count as the same equilibrium. docs/equilibria.md states the rule."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from ...core.arrays import Floats, Ints

PRICE_TOLERANCE = 0.05
COST_TOLERANCE = 0.05
PROFIT_TOLERANCE = 0.10  # what one agent gains from another counts twice

_PROFIT_FLOOR = 0.1  # of the consumers' cost; bids a cent apart would else split small profits
_LEAST_SIZE = 0.01  # currency, so that rounding errors around zero split nothing


def group_alike(price: Floats, profit: Floats, consumers_cost: Floats) -> Ints:
    """A group for each run, numbered from 0. Every two runs of one group are alike.

    `price` is [run, period], `profit` is [run, agent] and `consumers_cost` is [run]. The nearest
    groups are joined first (complete linkage), so that a chain of small steps joins no far ends.
    """
    if len(price) < 2:
        return np.zeros(len(price), np.int64)
    profit_floor = _PROFIT_FLOOR * np.abs(consumers_cost)
    distance = np.maximum.reduce(
        [
            _relative_gaps(price) / PRICE_TOLERANCE,
            _relative_gaps(consumers_cost[:, None]) / COST_TOLERANCE,
            _relative_gaps(profit, profit_floor) / PROFIT_TOLERANCE,
        ]
    )
    tree = linkage(squareform(distance, checks=False), method="complete")
    return np.asarray(fcluster(tree, 1.0, criterion="distance") - 1, np.int64)


def _relative_gaps(values: Floats, floor: Floats | float = 0.0) -> Floats:
    """[run, run]: two rows' absolute differences, added up, as a share of the larger row."""
    size = np.maximum(np.abs(values).sum(axis=1), np.maximum(floor, _LEAST_SIZE))
    gaps = np.array([np.abs(values - row).sum(axis=1) for row in values])
    return gaps / np.maximum.outer(size, size)
