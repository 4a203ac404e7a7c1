"""The result of a search for equilibria, in memory and on disk. See docs/equilibria.md."""

import os

from ..results import storage
from ..results.equilibria import EquilibriaFigures, headline


class EquilibriaResult(EquilibriaFigures):
    """A search's figures, which can be stored with their report."""

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Store the summary, the scenario, the tables, the figure and the report."""
        from ..reports.page import write_equilibria_report

        with storage.staging(storage.claim_folder(folder, overwrite)) as stage:
            storage.write_scenario(stage, self.scenario)
            storage.write_tables(stage, self.tables, csv=True)
            write_equilibria_report(self, stage)
            storage.write_summary(stage, self.summary)

    def __repr__(self) -> str:
        return f"<EquilibriaResult of {self.summary['scenario']}: {headline(self.summary)}>"
