"""The result of a run, in memory and on disk. See docs/results.md."""

import os
from dataclasses import dataclass
from typing import Any

import pandas as pd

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
        """Store the summary, the scenario, the tables (also as CSV on request) and the report."""
        from .reports.page import write_run_report

        with storage.staging(storage.claim_folder(folder, overwrite)) as stage:
            storage.write_scenario(stage, self.scenario)
            storage.write_tables(stage, self.tables, csv)
            write_run_report(self, stage)
            storage.write_summary(stage, self.summary)

    def __repr__(self) -> str:
        return f"<Result of {self.summary['scenario']}: {verdict(self.summary)}>"


def verdict(summary: dict[str, Any]) -> str:
    """Whether a run reached equilibrium, and by how much it missed, in words."""
    check = summary["equilibrium"]
    state = "Equilibrium reached" if summary["converged"] else "No equilibrium"
    tolerance = f"{100 * check['tolerance']:.12f}".rstrip("0").rstrip(".")
    least = "at least " if check["figure"] == "lower bound" else ""
    worlds = f" {check['converged_worlds']} of {summary['worlds']} worlds converged."
    return (
        f"{state} after {_days(summary['days'])}: by bidding otherwise, "
        f"agents could gain {least}{summary['nash_conv']:,.2f} {summary['currency']} a day "
        f"(NashConv), {summary['nash_conv_share']:.2%} of their profit. The tolerance is "
        f"{tolerance}%.{worlds if summary['worlds'] > 1 else ''}"
    )


def method_note(summary: dict[str, Any]) -> str:
    """What kind of figure NashConv is."""
    check = summary["equilibrium"]
    prices = "Agents move prices" if check["agents_move_prices"] else "Agents take prices as given"
    if check["figure"] == "exact":
        leader = check["first_mover"]
        reaction = f"only {leader}'s rivals react to it" if leader else "rivals do not react"
        return (
            f"A gain is exact: that of the agent's own optimiser, against "
            f"{_days(check['rounds'])} of frozen play. {prices}; {reaction}."
        )
    under = " or just under a rival's" if check["undercuts"] else ""
    by = check["gains_by"]
    bound = " Plans that vary more could gain more." if check["figure"] == "lower bound" else ""
    return (
        f"A gain is that of the best fixed bids on a grid{under}, by {by}, against "
        f"{_days(check['rounds'])} of frozen play.{bound} {prices}; rivals do not react."
    )


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count:,} days"
