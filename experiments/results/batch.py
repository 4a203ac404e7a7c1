"""The result of a batch, in memory and on disk. See docs/batches.md."""

from typing import Any

import pandas as pd

from .contents import ResultContents


class BatchResult(ResultContents):
    """A cell is one combination of the swept values, and a run is one replication of a cell."""

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run: its settings, its seed, how it ended, and its metrics or error."""
        return self.tables["runs"]

    @property
    def statistics(self) -> pd.DataFrame:
        """Means with 95% confidence intervals, and quantiles, by cell and metric."""
        return self.tables["statistics"]

    def __repr__(self) -> str:
        return f"<BatchResult of {self.summary['scenario']}: {outcome_in_words(self.summary)}>"


def column_of(swept_key: str) -> str:
    """`days` is the one setting that shares its name with a result, the days that a run took."""
    return "max_days" if swept_key == "days" else swept_key


def outcome_in_words(summary: dict[str, Any]) -> str:
    finished, failed = summary["finished_runs"], summary["failed_runs"]
    return f"{finished:,} of {finished + failed:,} runs finished" + (
        f", {failed:,} failed" if failed else ""
    )
