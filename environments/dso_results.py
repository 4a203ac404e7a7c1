"""The DSO's markets in figures: what is measured each day, and the metrics and tables from it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats
from ..clearing.ledger import OTHER_PARTIES, close_ledger
from .dso_outcome import DSOOutcome
from .market import tidy

if TYPE_CHECKING:
    from pandas import DataFrame

    from .dso_market import DSOMarket

_COSTS = ("fuel", "curtailment")  # paid to nobody in the market
_AT_LIMIT = 1e-6  # MW


def ledger(market: "DSOMarket", outcome: DSOOutcome) -> dict[str, Floats]:
    ahead, retail_price = outcome.ahead, market.rules.retail_price
    shed = ahead.dispatch.shed.reshape(ahead.bus_price.shape)
    served = market.load[outcome.conditions.calendar_day] - shed
    at_nodal_prices = (served * ahead.bus_price).sum(axis=-1)
    purchases = (np.maximum(-outcome.award, 0.0) * outcome.price).sum(axis=-1)
    bill = at_nodal_prices if retail_price is None else retail_price * served.sum(axis=-1)
    payments = {item: each for item, each in outcome.items.items() if item not in _COSTS}
    return close_ledger(payments, at_nodal_prices + purchases, bill)


def measure(market: "DSOMarket", outcome: DSOOutcome) -> dict[str, Floats]:
    """Names are "table/column", and arrays [world, period, ...]."""
    ahead, delivery = outcome.ahead, outcome.delivery
    sold = np.maximum(outcome.award, 0.0)
    values = {
        "prices/price": ahead.bus_price,
        "prices/shortage_mw": ahead.dispatch.shed.reshape(ahead.bus_price.shape),
        "markets/demand_mw": market.demand[outcome.conditions.calendar_day],
        "markets/energy_price": market.mean_price(outcome),
        "markets/congested_share": np.ptp(ahead.bus_price, axis=-1) > 1e-6,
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
        values["flows/binding_share"] = np.abs(flow) >= market.network.limit - _AT_LIMIT
    values |= {f"profits/{item}": amounts for item, amounts in outcome.items.items()}
    return values | {f"ledger/{item}": each for item, each in ledger(market, outcome).items()}


def metrics(market: "DSOMarket", means: Mapping[str, Floats]) -> dict[str, Floats]:
    """Amounts are for a day; prices are means over its periods."""

    def daily(name: str) -> Floats:
        return means[name].reshape(len(means[name]), -1).sum(axis=1)

    def received(party: str, item: str) -> Floats:
        column = len(market.agents) + OTHER_PARTIES.index(party)
        return means[f"ledger/{item}"][..., column].sum(axis=1)

    price, sold = means["markets/energy_price"], means["awards/energy_mw"].sum(axis=1)
    values = {
        "mean_energy_price": price.mean(axis=1),
        "min_energy_price": price.min(axis=1),
        "max_energy_price": price.max(axis=1),
    }
    for name in ("reserve", "carbon"):
        if f"markets/{name}_price" in means:
            values[f"mean_{name}_price"] = means[f"markets/{name}_price"].mean(axis=1)
    return values | {
        "shortage_mwh": daily("prices/shortage_mw"),
        "shortfall_mwh": daily("awards/shortfall_mw"),
        "curtailed_mwh": daily("awards/curtailed_mw"),
        "emissions_t": daily("awards/emissions_t"),
        "fuel_cost": -daily("profits/fuel"),
        "wholesale_cost": -received("retailer", "energy"),
        "retail_revenue": received("retailer", "retail"),
        "congestion_rent": received("operator", "energy"),
        "congested_share": means["markets/congested_share"].mean(axis=1),
        "lerner_index": _ratio(daily("above_marginal_cost"), daily("profits/energy")),
        "hhi": 1e4 * _ratio((sold**2).sum(axis=1), sold.sum(axis=1) ** 2),
    }


def tables(market: "DSOMarket", means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
    def columns(table: str) -> dict[str, Floats]:
        prefix = f"{table}/"
        return {n.removeprefix(prefix): each for n, each in means.items() if n.startswith(prefix)}

    def daily(table: str) -> dict[str, Floats]:
        return {name: each.sum(axis=1) + 0.0 for name, each in columns(table).items()}

    network, names = market.network, [agent.name for agent in market.agents]
    period = {"period": range(1, market.periods + 1)}
    profits, payments = daily("profits"), daily("ledger")
    lerner = _ratio(means["above_marginal_cost"].sum(axis=1), profits["energy"])
    built = {
        "prices": tidy({**period, "bus": network.bus_ids if network else [1]}, **columns("prices")),
        "markets": tidy(period, **columns("markets")),
        "awards": tidy({**period, "agent": names}, **columns("awards")),
        "profits": tidy({"agent": names}, profit=means["profit"].sum(axis=1), **profits),
        "markups": tidy({"agent": names}, lerner_index=lerner),
        "ledger": tidy({"party": [*names, *OTHER_PARTIES]}, **payments),
    }
    if network is not None:
        built["flows"] = tidy({**period, "line": network.line_names}, **columns("flows"))
        ends = {"from_bus": network.line_from, "to_bus": network.line_to, "limit_mw": network.limit}
        lines = tidy({"line": network.line_names}, **{k: v[None] for k, v in ends.items()})
        built["lines"] = lines.drop(columns="world")
    return built


def _ratio(part: Floats, whole: Floats) -> Floats:
    """NaN where there is no whole."""
    return part / np.where(whole != 0, whole, np.nan)
