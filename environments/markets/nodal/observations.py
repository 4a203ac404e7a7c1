"""What agents in the DSO's markets see. A last axis of one is public; otherwise it is by agent."""

from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from .outcome import DSOOutcome

if TYPE_CHECKING:
    from .market import DSOMarket


def observe(market: "DSOMarket", day: int, yesterday: DSOOutcome | None) -> dict[str, Floats]:
    assets, total = market.fleet.assets, market.lots.total
    fields = {
        "demand": market.demand[day, :, None],
        "renewable_forecast": total(assets.forecast[day]),
        "own_load": total(assets.load[day]),
    }
    if market.rules.reserve.enabled:
        fields["reserve_need"] = market.reserve_need[day, :, None]
    if storage := market.storage:
        stored = storage.batteries.first_energy
        if yesterday is not None and yesterday.stored is not None:
            stored = yesterday.stored[:, -1:]
        fields["stored_mwh"] = total(storage.by_lot(stored))
    if yesterday is None:
        return market.first_day_fields(fields)

    could_sell = market.could_sell[yesterday.conditions.calendar_day[0]]
    fields["last_price"] = yesterday.price
    fields["last_award"] = yesterday.award
    fields["last_award_share"] = np.maximum(yesterday.award, 0.0) / could_sell
    for name, trade in yesterday.trades.items() if market.has_side_markets else ():
        fields[f"last_{name}_price"] = trade.result.price[..., None]
        fields[f"last_{name}_sales"] = yesterday.sold_in(name)[1]
    if yesterday.real_time:
        fields["last_real_time_price"] = yesterday.real_time.bus_price.take(market.agent_bus, -1)
    return fields


def bounds(market: "DSOMarket") -> dict[str, tuple[Floats | float, Floats | float]]:
    """In the order of `observe`. Only a congested price can leave its range."""
    rules, assets = market.rules, market.fleet.assets
    total, storage = market.lots.total, market.storage
    forecast, load = (total(each).max(axis=(0, 1)) for each in (assets.forecast, assets.load))
    capacity = total(assets.capacity)
    power = total(storage.by_lot(storage.batteries.power)) if storage else 0.0
    limits: dict[str, tuple[Floats | float, Floats | float]] = {
        "demand": (0.0, market.demand.max()),
        "renewable_forecast": (0.0, forecast),
        "own_load": (0.0, load),
    }
    if rules.reserve.enabled:
        limits["reserve_need"] = (0.0, market.reserve_need.max())
    if storage:
        limits["stored_mwh"] = (0.0, total(storage.by_lot(storage.batteries.max_energy)))
    limits["last_price"] = (rules.energy.price_floor, rules.energy.price_cap)
    limits["last_award"] = (-load - power, capacity + forecast + power)
    limits["last_award_share"] = (0.0, 1.0)
    for name, side, most in (
        ("reserve", rules.reserve, rules.reserve.capacity_share * capacity),
        ("carbon", rules.carbon, market.quota),
    ):
        if side.enabled:
            limits[f"last_{name}_price"] = (side.price_floor, side.price_cap)
            sales = min(side.price_floor, 0.0) * most, max(side.price_cap, 0.0) * most
            limits[f"last_{name}_sales"] = sales
    if rules.real_time.enabled:
        limits["last_real_time_price"] = limits["last_price"]
    return limits
