"""What agents in the DSO's markets see. A last axis of one is public; otherwise it is by agent."""

from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats
from .dso_outcome import DSOOutcome

if TYPE_CHECKING:
    from .dso_market import DSOMarket


def observe(market: "DSOMarket", day: int, yesterday: DSOOutcome | None) -> dict[str, Floats]:
    assets = market.fleet.assets
    fields = {
        "demand": market.demand[day, :, None],
        "renewable_forecast": assets.forecast[day],
        "own_load": assets.load[day],
    }
    if market.rules.reserve.enabled:
        fields["reserve_need"] = market.reserve_need[day, :, None]
    if yesterday is None:
        return market.first_day_fields(fields)

    could_sell = assets.capacity + assets.forecast[yesterday.conditions.calendar_day[0]]
    fields["last_price"] = yesterday.price
    fields["last_award"] = yesterday.award
    fields["last_award_share"] = np.maximum(yesterday.award, 0.0) / np.maximum(could_sell, 1e-9)
    for name, trade in yesterday.trades.items():
        fields[f"last_{name}_price"] = trade.result.price[..., None]
        fields[f"last_{name}_sales"] = trade.sales
    return fields


def bounds(market: "DSOMarket") -> dict[str, tuple[Floats | float, Floats | float]]:
    """In the order of `observe`. Only a congested price can leave its range."""
    rules, assets = market.rules, market.fleet.assets
    forecast, load = assets.forecast.max(axis=(0, 1)), assets.load.max(axis=(0, 1))
    limits: dict[str, tuple[Floats | float, Floats | float]] = {
        "demand": (0.0, market.demand.max()),
        "renewable_forecast": (0.0, forecast),
        "own_load": (0.0, load),
    }
    if rules.reserve.enabled:
        limits["reserve_need"] = (0.0, market.reserve_need.max())
    limits["last_price"] = (rules.energy.price_floor, rules.energy.price_cap)
    limits["last_award"] = (-load, assets.capacity + forecast)
    limits["last_award_share"] = (0.0, 1.0)
    for name, side, most in (
        ("reserve", rules.reserve, rules.reserve.capacity_share * assets.capacity),
        ("carbon", rules.carbon, market.fleet.quota),
    ):
        if side.enabled:
            limits[f"last_{name}_price"] = (side.price_floor, side.price_cap)
            sales = min(side.price_floor, 0.0) * most, max(side.price_cap, 0.0) * most
            limits[f"last_{name}_sales"] = sales
    return limits
