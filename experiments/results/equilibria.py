"""The result of a search for equilibria, in memory and on disk. See docs/equilibria.md."""

from typing import Any

import pandas as pd

from ...environments.equilibrium.verdict import EQUILIBRIUM, NO_EQUILIBRIUM, UNDECIDED
from .contents import ResultContents

FAILED = "error"  # stands for the verdict of a run that raised one
OUTCOMES = {
    "price": "Energy price",
    "total_profit": "Total profit",
    "consumers_cost": "Consumers' cost",
}
"""The columns that equilibria are compared by, and their headings."""

MORE_MAY_EXIST = "Others may exist: a search finds only those that its rules and starts lead to."
IF_NONE = "That does not show that none exists. Try more days, more starts or other rules."

_LEFT_OUT = {NO_EQUILIBRIUM: "at no equilibrium", UNDECIDED: "undecided", FAILED: "with an error"}


class EquilibriaFigures(ResultContents):
    """An equilibrium here is a group of runs that passed the check and ended alike."""

    @property
    def equilibria(self) -> pd.DataFrame:
        """A row for each: its runs, and their price, total profit and consumers' cost."""
        return self.tables["equilibria"]

    @property
    def profits(self) -> pd.DataFrame:
        """A day's profit, by equilibrium and agent."""
        return self.tables["profits"]

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each run, also for those that did not pass and so have no `equilibrium`."""
        return self.tables["runs"]


def headline(summary: dict[str, Any]) -> str:
    found, kind = summary["equilibria"], "" if summary["agents_move_prices"] else "competitive "
    if found > 1:
        return f"{found:,} different {kind}equilibria found"
    return f"{'One' if found else 'No'} {kind}equilibrium found"


def runs_in_words(summary: dict[str, Any]) -> str:
    verdicts, runs = summary["verdicts"], summary["runs"]
    passed = verdicts.get(EQUILIBRIUM, 0)
    text = f"{passed:,} of {runs:,} {'run' if runs == 1 else 'runs'} passed the check."
    others = [
        f"{verdicts[name]:,} {words}" for name, words in _LEFT_OUT.items() if name in verdicts
    ]
    return f"{text} Left out: {', '.join(others)}." if others else text


def cost_in_words(summary: dict[str, Any]) -> str:
    if summary["consumers_cost_is"] == "wholesale_cost":
        return (
            "The retail price is fixed, so consumers' cost is what their retailer pays for energy."
        )
    return "Consumers' cost is their whole bill, at the market's prices."


def unit_of(outcome: str, currency: str) -> str:
    return f"{currency} per MWh" if outcome == "price" else f"{currency} a day"
