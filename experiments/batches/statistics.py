"""Means with their confidence intervals, and quantiles, over each cell's replications."""

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...core.statistics import wilson_interval
from ..results.intervals import Interval

_QUANTILES = {"q05": 0.05, "median": 0.5, "q95": 0.95}
_FIGURES = ("mean", "ci_low", "ci_high", *_QUANTILES)


def statistics_table(runs: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell and metric. Failed runs, and values that are missing, do not count."""
    metrics = runs.loc[:, "days":].columns.drop("error")
    rows = []
    for cell, group in runs.groupby("cell"):
        for metric in metrics:
            values = group[metric].dropna().to_numpy(np.float64)
            describe = _of_share if metric == "converged" else _of_sample
            figures = describe(values) if values.size else {}
            rows.append({"cell": cell, "metric": metric, "count": values.size, **figures})
    table = pd.DataFrame(rows).reindex(columns=["cell", "metric", "count", *_FIGURES])
    return cells.merge(table, on="cell")


def _of_sample(values: Floats) -> dict[str, float]:
    quantiles = np.quantile(values, list(_QUANTILES.values()))
    return dict(zip(_FIGURES, [*Interval.of(values), *quantiles], strict=True))


def _of_share(outcomes: Floats) -> dict[str, float]:
    share = outcomes.mean()
    low, high = map(float, wilson_interval(share, outcomes.size))
    return {"mean": share, "ci_low": low, "ci_high": high}
