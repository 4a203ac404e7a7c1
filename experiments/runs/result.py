"""The result of a run, in memory and on disk. See docs/results.md."""

import os

from ..results import storage
from ..results.run import RunFigures
from ..results.verdict_words import verdict


class Result(RunFigures):
    """A run's figures, which can be stored with their report."""

    def save(
        self, folder: str | os.PathLike[str], *, csv: bool = False, overwrite: bool = False
    ) -> None:
        """Store the summary, the scenario, the tables (also as CSV on request) and the report."""
        from ..reports.page import write_run_report

        with storage.staging(storage.claim_folder(folder, overwrite)) as stage:
            storage.write_scenario(stage, self.scenario)
            storage.write_tables(stage, self.tables, csv)
            write_run_report(self, stage)
            storage.write_summary(stage, self.summary)

    def __repr__(self) -> str:
        return f"<Result of {self.summary['scenario']}: {verdict(self.summary)}>"
