"""The nodal market in figures: what is measured each day, and the metrics from it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ....clearing.ledger import close_ledger
from ....core.arrays import Floats
from ...results import (
    OWN_ITEMS,
    accounts,
    bus_measures,
    common_metrics,
    daily,
    daily_energy,
    flow_measures,
    ratio,
    sales_measures,
)
from .day_ahead import CARBON_PRICE, PRICE, RESERVE_PRICE
from .outcome import DayAhead, DSOOutcome

if TYPE_CHECKING:
    from .market import DSOMarket


def ledger(market: "DSOMarket", outcome: DSOOutcome) -> dict[str, Floats]:
    ahead, real, retail_price = outcome.ahead, outcome.real_time, market.rules.retail_price
    shed, hours = ahead.dispatch.shed.reshape(ahead.bus_price.shape), market.period_hours
    served = market.load[outcome.conditions.calendar_day] - shed
    bill = hours * (served * (ahead.bus_price - ahead.rebate)).sum(axis=-1)
    purchases = hours * (np.maximum(-ahead.award, 0.0) * (ahead.own_price - ahead.rebate)).sum(
        axis=-1
    )
    bills = {"energy": bill + purchases}
    if real:
        bills["balancing"] = hours * ((shed - real.shed) * real.bus_price).sum(axis=-1)
        bill, served = bill + bills["balancing"], served + shed - real.shed
    if retail_price is not None:
        bill = hours * retail_price * served.sum(axis=-1)
    payments = {item: each for item, each in outcome.items.items() if item not in OWN_ITEMS}
    return close_ledger(payments, bills, bill)


def operator_cost(market: "DSOMarket", outcome: DSOOutcome) -> Floats:
    """[world, period]: fuel and curtailment, payments for reserve, and the value of load shed."""
    rules, items = market.rules, outcome.items
    value = rules.energy.price_cap if rules.lost_load_value is None else rules.lost_load_value
    cost = (items.get("reserve", 0.0) - items["fuel"] - items["curtailment"]).sum(axis=-1)
    return cost + market.period_hours * value * _shed(outcome).sum(axis=-1)


def markup_per_mwh(market: "DSOMarket", outcome: DSOOutcome) -> Floats:
    """By lot: its price less the marginal cost of its owner's dearest running unit.

    Behind a congested line, or under pay-as-bid, a cheap lot can be paid less than that unit costs.
    It then has no markup: only a price under the lot's own cost makes a negative one.
    """
    own_cost, price = outcome.delivery.marginal_cost, _price_of_last_mwh(market, outcome.ahead)
    owners_cost = market.lots.spread(market.lots.highest(own_cost))
    return price - price.clip(own_cost, owners_cost)


def measure(market: "DSOMarket", outcome: DSOOutcome) -> dict[str, Floats]:
    ahead, delivery, real = outcome.ahead, outcome.delivery, outcome.real_time
    total, hours, day = market.lots.total, market.period_hours, outcome.conditions.calendar_day
    sold = np.maximum(ahead.award, 0.0)
    values = bus_measures(
        ahead.bus_price, _shed(outcome), market.demand[day], market.mean_price(outcome)
    )
    values |= {
        "awards/bid_price": outcome.bids[PRICE],
        "awards/offered_mw": total(ahead.offers.quantity),
        "awards/energy_mw": total(sold),
        "awards/purchase_mw": total(sold - ahead.award),
        "awards/shortfall_mw": total((real or delivery).shortfall),
        "awards/curtailed_mw": total(delivery.curtailed),
        "awards/emissions_t": hours * total(delivery.emissions),
        "operator_cost": operator_cost(market, outcome),
    }
    markup = hours * total(sold * markup_per_mwh(market, outcome))
    values |= sales_measures(values["awards/energy_mw"], outcome.items["energy"], markup)
    for name, trade in outcome.trades.items():
        unit, row, scale = (
            ("mw", RESERVE_PRICE, 1) if name == "reserve" else ("t", CARBON_PRICE, hours)
        )
        values[f"markets/{name}_price"] = trade.result.price
        values[f"markets/{name}_demand_{unit}"] = scale * trade.demand
        values[f"markets/{name}_shortage_{unit}"] = scale * trade.result.shortage
        values[f"awards/{name}_bid_price"] = outcome.bids[row]
        values[f"awards/{name}_{unit}"] = scale * outcome.sold_in(name)[0]
    if real:
        values["prices/real_time_price"] = real.bus_price
        values["markets/real_time_price"] = (real.bus_price * market.price_weight[day]).sum(axis=-1)
        values["awards/up_mw"] = total(np.maximum(real.output - ahead.award, 0.0))
        values["awards/down_mw"] = total(np.maximum(ahead.award - real.output, 0.0))
    if market.storage and outcome.stored is not None:
        values["awards/stored_mwh"] = total(market.storage.by_lot(outcome.stored))
    if market.operator:
        values["reserve_margin"] = outcome.conditions.given["operator"][:, 0]
    if market.network is not None:
        flow = market.dispatcher.flows(ahead.dispatch, market.load_rows, ahead.load_row)
        values |= flow_measures(flow.reshape(*sold.shape[:2], -1), market.network.limit)
    return values | accounts(outcome.items, ledger(market, outcome))


def metrics(market: "DSOMarket", means: Mapping[str, Floats]) -> dict[str, Floats]:
    values = common_metrics(market, means)
    for name in ("real_time", "reserve", "carbon"):
        if f"markets/{name}_price" in means:
            values[f"mean_{name}_price"] = means[f"markets/{name}_price"].mean(axis=1)
    if market.operator:
        values["reserve_margin"] = means["reserve_margin"]
    bought = daily_energy(market, means, "awards/energy_mw")
    return values | {
        "mean_price_paid": ratio(values["wholesale_cost"], bought),
        "operator_cost": daily(means, "operator_cost"),
        "shortfall_mwh": daily_energy(market, means, "awards/shortfall_mw"),
        "curtailed_mwh": daily_energy(market, means, "awards/curtailed_mw"),
    }


def _price_of_last_mwh(market: "DSOMarket", ahead: DayAhead) -> Floats:
    """By lot. Paid as bid, a rising offer earns less for its earlier MWh."""
    if market.rules.pricing != "pay_as_bid":
        return ahead.own_price
    price = ahead.price + market.fleet.offer_slope * ahead.award
    if market.storage:  # a battery names no price
        price[..., market.storage.places] = ahead.own_price[..., market.storage.places]
    return price


def _shed(outcome: DSOOutcome) -> Floats:
    """In the end, by bus."""
    planned = outcome.ahead.dispatch.shed.reshape(outcome.ahead.bus_price.shape)
    return outcome.real_time.shed if outcome.real_time else planned
