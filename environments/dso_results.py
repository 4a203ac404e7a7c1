"""The DSO's markets in figures: what is measured each day, and the metrics from it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats
from ..clearing.ledger import close_ledger
from .dso_outcome import DSOOutcome
from .results import AT_LIMIT, accounts, common_metrics, daily, is_congested

if TYPE_CHECKING:
    from .dso_market import DSOMarket

_COSTS = ("fuel", "curtailment")  # paid to nobody in the market


def ledger(market: "DSOMarket", outcome: DSOOutcome) -> dict[str, Floats]:
    ahead, retail_price = outcome.ahead, market.rules.retail_price
    shed = ahead.dispatch.shed.reshape(ahead.bus_price.shape)
    served = market.load[outcome.conditions.calendar_day] - shed
    at_nodal_prices = (served * ahead.bus_price).sum(axis=-1)
    purchases = (np.maximum(-outcome.award, 0.0) * outcome.price).sum(axis=-1)
    bill = at_nodal_prices if retail_price is None else retail_price * served.sum(axis=-1)
    payments = {item: each for item, each in outcome.items.items() if item not in _COSTS}
    return close_ledger(payments, {"energy": at_nodal_prices + purchases}, bill)


def measure(market: "DSOMarket", outcome: DSOOutcome) -> dict[str, Floats]:
    ahead, delivery = outcome.ahead, outcome.delivery
    sold = np.maximum(outcome.award, 0.0)
    values = {
        "prices/price": ahead.bus_price,
        "prices/shortage_mw": ahead.dispatch.shed.reshape(ahead.bus_price.shape),
        "markets/demand_mw": market.demand[outcome.conditions.calendar_day],
        "markets/energy_price": market.mean_price(outcome),
        "markets/congested_share": is_congested(ahead.bus_price),
        "awards/bid_price": outcome.bids[market.fields.index("price")],
        "awards/offered_mw": ahead.offers.quantity,
        "awards/energy_mw": sold,
        "awards/purchase_mw": sold - outcome.award,
        "awards/shortfall_mw": delivery.shortfall,
        "awards/curtailed_mw": delivery.curtailed,
        "awards/emissions_t": delivery.emissions,
        "above_marginal_cost": sold * (outcome.price - delivery.marginal_cost),
    }
    for name, trade in outcome.trades.items():
        unit = "mw" if name == "reserve" else "t"
        values[f"markets/{name}_price"] = trade.result.price
        values[f"markets/{name}_demand_{unit}"] = trade.demand
        values[f"markets/{name}_shortage_{unit}"] = trade.result.shortage
        values[f"awards/{name}_bid_price"] = trade.bid
        values[f"awards/{name}_{unit}"] = trade.result.award
    if market.network is not None:
        flow = market.dispatcher.flows(ahead.dispatch, market.load_rows, ahead.load_row)
        flow = values["flows/flow_mw"] = flow.reshape(*sold.shape[:2], -1)
        values["flows/binding_share"] = np.abs(flow) >= market.network.limit - AT_LIMIT
    return values | accounts(outcome.items, ledger(market, outcome))


def metrics(market: "DSOMarket", means: Mapping[str, Floats]) -> dict[str, Floats]:
    values = common_metrics(market, means)
    for name in ("reserve", "carbon"):
        if f"markets/{name}_price" in means:
            values[f"mean_{name}_price"] = means[f"markets/{name}_price"].mean(axis=1)
    return values | {
        "shortfall_mwh": daily(means, "awards/shortfall_mw"),
        "curtailed_mwh": daily(means, "awards/curtailed_mw"),
    }
