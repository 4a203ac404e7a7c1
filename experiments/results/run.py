"""What a run leaves. See docs/results.md."""

import pandas as pd

from .contents import ResultContents


class RunFigures(ResultContents):
    """Figures are means over the days of the last equilibrium check, with learning frozen."""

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
