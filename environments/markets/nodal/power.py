"""Each owner's market power: whether demand can be met without it, and what its sales fetch.

An owner's residual supply index (RSI) in a period is what all others could offer, divided by the
demand. Below 1, the owner is pivotal.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Bools, Floats
from ...measures import LOWEST, MeasuredDay
from ...results import markup_share, ratio, tidy
from ...stages.day import Day
from .engine import NodalOutcome
from .market import NodalMarket

if TYPE_CHECKING:
    from pandas import DataFrame

_ROUNDING = 1e-9


class OwnersPower:
    def __init__(self, market: NodalMarket, is_real: Bools) -> None:
        """Only the periods that are real count: [calendar day, period]."""
        self._market, self._is_real = market, is_real
        self._has_load = np.array([np.any(each.load) for each in market.assets.nameplates])

    def measure(self, day: MeasuredDay) -> dict[str, Floats]:
        """Sums over the day, [world, agent]."""
        outcome, truthful = day.outcome, day.truthful
        assert isinstance(outcome, NodalOutcome) and isinstance(truthful, NodalOutcome)
        today, hours = outcome.day, self._market.period_hours
        is_real = self._is_real[outcome.conditions.calendar_day[0]]
        index = self._residual_supply_index(today)[:, is_real]
        at_truthful_prices = today.assets.total(today.sold * truthful.day.price)
        return {
            f"{LOWEST}rsi": np.fmin.reduce(index, axis=1, initial=np.nan),
            "power/rsi": np.nansum(index, axis=1),
            "power/periods_with_demand": np.isfinite(index).sum(axis=1),
            "power/pivotal_periods": (index < 1.0 - _ROUNDING).sum(axis=1),
            "power/sold_mwh": hours * day.measured["sold_mw"][:, is_real].sum(axis=1),
            "power/revenue": day.measured["sales_revenue"][:, is_real].sum(axis=1),
            "power/truthful_revenue": hours * at_truthful_prices[:, is_real].sum(axis=1),
        }

    def table(self, means: Mapping[str, Floats]) -> "DataFrame":
        market, days = self._market, self._market.calendar_days
        pivotal_periods = (days * means["power/pivotal_periods"]).round(9)
        price = ratio(means["power/revenue"], means["power/sold_mwh"])
        truthful_price = ratio(means["power/truthful_revenue"], means["power/sold_mwh"])
        return tidy(
            {"owner": [agent.name for agent in market.agents]},
            mean_rsi=ratio(means["power/rsi"], means["power/periods_with_demand"]),
            min_rsi=means[f"{LOWEST}rsi"],
            pivotal_hours=market.period_hours * pivotal_periods,
            pivotal_share=pivotal_periods / self._is_real.sum(),
            price_received=price,
            truthful_price=truthful_price,
            markup_over_truthful=markup_share(price, truthful_price),
        )

    def _residual_supply_index(self, day: Day) -> Floats:
        """[world, period, agent]; NaN without demand.

        Offers are net of an asset's own load, so only the part of it that must be bought is demand.
        """
        steps = day.steps
        supply = day.assets.total(np.maximum(steps.high, 0.0))
        of_others = supply.sum(axis=-1, keepdims=True) - supply
        demand = day.load.sum(axis=-1) - steps.low[..., self._has_load].clip(max=0.0).sum(axis=-1)
        return ratio(of_others, demand[..., None])
