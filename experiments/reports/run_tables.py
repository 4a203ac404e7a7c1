"""What the sections of a run's report share: means of its tables, and tiles of its metrics."""

from typing import Any

import pandas as pd

from .metric_names import describe
from .parts import LONG_TABLE, Tile

NOTHING = 1e-9


def metric_tiles(summary: dict[str, Any], *names: str) -> list[Tile]:
    metrics, currency = summary["metrics"], summary["currency"]
    return [describe(name, currency).tile(metrics[name]) for name in names if name in metrics]


def means_by(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Over the worlds, in the scenario's order."""
    return table.drop(columns="world").groupby(key, sort=False).mean()


def daily_sum(table: pd.DataFrame, column: str, key: str = "agent") -> pd.Series:
    """The sum over a day's periods, as a mean over the worlds."""
    by_world = table.groupby([key, "world"], sort=False)[column].sum(min_count=1)
    return by_world.groupby(key, sort=False).mean()


def reading_order(sizes: pd.Series) -> pd.Index:
    """The scenario's order, unless only the top of the table is in view: then largest first."""
    if len(sizes) <= LONG_TABLE:
        return sizes.index
    return sizes.sort_values(ascending=False, kind="stable").index
