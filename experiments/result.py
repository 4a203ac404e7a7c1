"""The result of a run, in memory and on disk. See docs/results.md."""

import os
from dataclasses import dataclass
from typing import Any

import pandas as pd

from . import storage
from .verdict_words import verdict


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Figures are means over the days of the last equilibrium check, with learning frozen."""

    summary: dict[str, Any]
    scenario: dict[str, Any]
    """The resolved scenario, which `run` accepts."""
    tables: dict[str, pd.DataFrame]

    @property
    def prices(self) -> pd.DataFrame:
        """Energy prices by world, period and bus."""
        return self.tables["prices"]

    @property
    def awards(self) -> pd.DataFrame:
        """Bids, sales and deliveries by world, period and agent."""
        return self.tables["awards"]

    @property
    def profits(self) -> pd.DataFrame:
        """A day's profit and its items, by world and agent."""
        return self.tables["profits"]

    @property
    def gains(self) -> pd.DataFrame:
        """What each agent could gain by bidding otherwise, by world, period and agent."""
        return self.tables["gains"]

    def save(
        self, folder: str | os.PathLike[str], *, csv: bool = False, overwrite: bool = False
    ) -> None:
        """Store the summary, the scenario, the tables (also as CSV on request) and the report."""
        from .reports.page import write_run_report

        with storage.staging(storage.claim_folder(folder, overwrite)) as stage:
            storage.write_scenario(stage, self.scenario)
            storage.write_tables(stage, self.tables, csv)
            write_run_report(self, stage)
            storage.write_summary(stage, self.summary)

    def __repr__(self) -> str:
        return f"<Result of {self.summary['scenario']}: {verdict(self.summary)}>"
