"""The result of a run, in memory and on disk. See docs/results.md."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..scenarios.yaml_files import read_yaml, to_yaml
from . import storage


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
        """Store the summary, the scenario, the tables (also as CSV on request) and the figures."""
        from .figures import save_figures

        with storage.staging(storage.claim_folder(folder, overwrite)) as stage:
            (stage / "scenario.yaml").write_text(to_yaml(self.scenario), encoding="utf-8")
            storage.write_tables(stage, self.tables, csv)
            save_figures(self, stage)
            storage.write_summary(stage, self.summary)

    def __repr__(self) -> str:
        return f"<Result of {self.summary['scenario']}: {verdict(self.summary)}>"


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a stored run. The data files that it was made from are not needed."""
    path = Path(folder)
    summary = storage.read_summary(path)
    if summary.get("kind") != "run":
        raise InputError(f"{path} holds a {summary.get('kind')}, not a single run.")
    tables = storage.read_tables(path, summary)
    del summary["files"]
    return Result(summary, read_yaml(path / "scenario.yaml"), tables)


def verdict(summary: dict[str, Any]) -> str:
    """Whether a run reached equilibrium, and by how much it missed, in words."""
    check = summary["equilibrium"]
    state = "Equilibrium reached" if summary["converged"] else "No equilibrium"
    least = "at least " if check["figure"] == "lower bound" else ""
    days = "1 day" if summary["days"] == 1 else f"{summary['days']:,} days"
    worlds = f" {check['converged_worlds']} of {summary['worlds']} worlds converged."
    return (
        f"{state} after {days}: by bidding otherwise, "
        f"agents could gain {least}{summary['nash_conv']:,.2f} {summary['currency']} a day "
        f"(NashConv), {summary['nash_conv_share']:.2%} of their profit. The tolerance is "
        f"{100 * check['tolerance']:g}%.{worlds if summary['worlds'] > 1 else ''}"
    )


def method_note(summary: dict[str, Any]) -> str:
    """What kind of figure NashConv is."""
    check = summary["equilibrium"]
    tried = {
        "grid": "the best fixed bid on the grid",
        "lower bound": "the best of the fixed bids tried, so it is a lower bound",
    }
    by = "by hour" if check["gains_by"] == "period" else "by day"
    return (
        f"Each gain is that of {tried[check['figure']]}, {by}, against {check['rounds']} recorded "
        "days of frozen play. Agents move prices; rivals do not react."
    )
