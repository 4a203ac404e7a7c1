"""Means with their confidence intervals, and quantiles, over each cell's replications."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..._arrays import Floats
from ..intervals import UPPER_TAIL, Interval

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
    """Wilson's interval, which keeps its width when all runs end alike."""
    count, share = outcomes.size, outcomes.mean()
    weight = ndtri(UPPER_TAIL) ** 2 / count
    centre = (share + weight / 2) / (1 + weight)
    margin = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    # Rounding could leave a share of 0 or 1 just outside its own interval.
    low, high = np.clip(centre - margin, 0.0, share), np.clip(centre + margin, share, 1.0)
    return {"mean": share, "ci_low": low, "ci_high": high}
