"""After the day-ahead auctions: delivery, the carbon auction, and every agent's profit."""

from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from ...market import Conditions
from .day_ahead import CARBON_PRICE
from .outcome import DayAhead, DSOOutcome, Trade
from .real_time import redispatch

if TYPE_CHECKING:
    from .market import DSOMarket


def deliver_and_settle(
    market: "DSOMarket", bids: Floats, conditions: Conditions, ahead: DayAhead
) -> DSOOutcome:
    rules, lots, fleet, storage = market.rules, market.lots, market.fleet, market.storage
    day, penalty = conditions.calendar_day, rules.shortfall_penalty
    weather = fleet.weather(lots.spread(conditions.weather), day)
    standby, items, real, stored = ahead.offers.standby_price, dict(ahead.items), None, None
    # Reserve that can be called, or that was sold in place of energy, covers no shortfall.
    held = (
        ahead.reserve.result.award if ahead.reserve and (market.joint or market.balancer) else None
    )
    delivery = fleet.deliver(standby, ahead.award, held, weather, day, penalty)
    if storage:
        discharge, stored = storage.deliver(ahead.award, conditions.given["stored"], delivery)
    if market.balancer:
        real = redispatch(market, ahead, delivery.shortfall, weather, day)
        standby = np.where(real.activated > 0.0, np.inf, standby)
        delivery = fleet.deliver(standby, real.output, None, weather, day, penalty)
        if storage:
            discharge, stored = storage.deliver(real.output, conditions.given["stored"], delivery)
        items["balancing"] = real.payment
    items["penalty"] = -penalty * delivery.shortfall
    items["fuel"] = -delivery.fuel_cost
    items["curtailment"] = fleet.curtailment_value * delivery.curtailed
    if storage:
        items["wear"] = -storage.wear(discharge)
    if fleet.has_consumers:
        items["consumption"] = fleet.assets.load[day] * fleet.value_of_load
    if not lots.one_each:
        items = {item: lots.total(amounts) for item, amounts in items.items()}

    carbon = None
    if rules.carbon.enabled:
        surplus = market.quota - lots.total(delivery.emissions)
        deficit = np.maximum(-surplus, 0.0)
        offered, needed = np.maximum(surplus, 0.0), np.einsum("wpa->wp", deficit)
        carbon = Trade.of(market.carbon_auction, bids[CARBON_PRICE], offered, needed)
        items["carbon_sales"] = carbon.sales
        items["carbon_purchases"] = -carbon.result.price[..., None] * deficit
    if market.period_hours != 1:
        items = {item: market.period_hours * amounts for item, amounts in items.items()}
    energy, retail, *others = items.values()
    utility = profit = energy + retail
    for amounts in others:
        profit += amounts
    if storage and stored is not None:
        # Stored energy counts at yesterday's mean price, or charging would always seem a loss.
        gained = np.diff(stored, axis=1, prepend=conditions.given["stored"][:, None])
        utility = profit + conditions.given["worth"][:, None] * lots.total(storage.by_lot(gained))
    award, price = lots.total(ahead.award), ahead.own_price
    if not lots.one_each:
        price = ahead.bus_price.take(market.agent_bus, axis=-1)
    reserve_award = None if ahead.reserve is None else lots.total(ahead.reserve.result.award)
    return DSOOutcome(
        *(bids, conditions, items, profit, utility, award, price),
        *(ahead, delivery, real, carbon, reserve_award, stored),
    )
