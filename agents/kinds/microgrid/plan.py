"""What a microgrid's optimiser is asked, and what it answers."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from .site import Bids, SiteDispatch, SitePrices, State, Weather
from .uncertainty import Scenarios


@dataclass(frozen=True)
class Outlook:
    """One day as it is expected."""

    prices: SitePrices
    call_share: float  # of the reserve sold, called in every period
    forecast: Weather
    scenarios: Scenarios
    start: State
    final_energy: Floats
    sells_reserve: bool = True
    price_radius: float = 0.0
    """Real-time prices are taken to be worse by this share, whichever way the microgrid trades."""


@dataclass(frozen=True)
class Plan:
    bids: Bids
    ahead: SiteDispatch  # the schedule behind the bids, on the forecast
    ahead_energy: Floats  # [period, battery], at the period's end
    real_time: SiteDispatch  # [scenario, ...]
    real_time_energy: Floats
    export: Floats  # [scenario, period]
    losses: Floats
    expected_cost: float  # at the outlook's own prices
    doubt: float = 0.0  # the most by which another plan could be cheaper, in currency
    gap: float = 0.0  # that, as a share of the objective
    binaries: int = 0

    def real_time_sales(self, outlook: Outlook) -> Floats:
        """[period], expected, with the called reserve."""
        return outlook.scenarios.probability @ self.export - self.bids.exchange

    def exposure(self, outlook: Outlook) -> float:
        """What the cost rises by if every real-time price is worse by all its size."""
        return float(np.abs(outlook.prices.real_time * self.real_time_sales(outlook)).sum())
