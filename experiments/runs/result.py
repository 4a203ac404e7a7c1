"""The result of a run, in memory and on disk. See docs/results.md."""

import os
from dataclasses import dataclass

from ...core.archives import write_archive
from ...scenarios.policy_files import POLICY_FILE, PolicyFile
from ..results import storage
from ..results.run import RunFigures
from ..results.verdict_words import verdict


@dataclass(frozen=True, repr=False, eq=False)
class Result(RunFigures):
    """A run's figures, which can be stored with their report."""

    _policies: PolicyFile | bytes | None = None  # bytes are those of a stored result's file

    def save(
        self, folder: str | os.PathLike[str], *, csv: bool = False, overwrite: bool = False
    ) -> None:
        """Store the summary, the scenario, the tables (also as CSV on request) and the report."""
        from ..reports.page import write_run_report

        with storage.staging(storage.claim_folder(folder, overwrite)) as stage:
            storage.write_scenario(stage, self.scenario)
            storage.write_tables(stage, self.tables, csv)
            if isinstance(self._policies, bytes):
                (stage / POLICY_FILE).write_bytes(self._policies)
            elif self._policies is not None:
                write_archive(stage / POLICY_FILE, self._policies.contents())
            write_run_report(self, stage)
            storage.write_summary(stage, self.summary)

    def __repr__(self) -> str:
        return f"<Result of {self.summary['scenario']}: {verdict(self.summary)}>"
