"""The result of a calibration, in memory and on disk. See docs/calibration.md."""

import os
from dataclasses import dataclass

import pandas as pd

from ..results import storage
from ..results.contents import ResultContents


@dataclass(frozen=True, repr=False, eq=False)
class CalibrationResult(ResultContents):
    """Its `scenario` is the fitted one, which `run` accepts."""

    @property
    def values(self) -> dict[str, float]:
        """The fitted values by dotted key, as `overrides` takes them."""
        return self.summary["values"]

    @property
    def parameters(self) -> pd.DataFrame:
        """Each parameter's bounds, its start, its fitted value, and the bound that it ended at."""
        return self.tables["parameters"]

    @property
    def scores(self) -> pd.DataFrame:
        """MAE, RMSE and correlation, before and after, of fitted and held-out periods apart."""
        return self.tables["scores"]

    def save(
        self, folder: str | os.PathLike[str], *, csv: bool = False, overwrite: bool = False
    ) -> None:
        """Store the fitted scenario, the summary and the tables (also as CSV on request)."""
        with storage.staging(storage.claim_folder(folder, overwrite)) as stage:
            storage.write_scenario(stage, self.scenario)
            storage.write_tables(stage, self.tables, csv)
            storage.write_summary(stage, self.summary)

    def __repr__(self) -> str:
        count = len(self.parameters)
        return f"<CalibrationResult of {self.summary['scenario']}: {count} parameters>"
