"""Metrics and tables that every market has.

A market's measurements are arrays [world, period, ...]. One named "table/column" becomes that
column of that table.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..clearing.ledger import AGENTS, CONSUMERS, OPERATOR, OTHER_PARTIES, RETAILER, Ledger
from ..core.arrays import Bools, Floats
from .market import Market
from .outcome import Outcome

if TYPE_CHECKING:
    from pandas import DataFrame

AT_LIMIT = 1e-6  # MW


def is_congested(bus_price: Floats) -> Bools:
    return np.ptp(bus_price, axis=-1) > 1e-6


def bus_measures(
    bus_price: Floats, shed: Floats, demand: Floats, energy_price: Floats
) -> dict[str, Floats]:
    return {
        "prices/price": bus_price,
        "prices/shortage_mw": shed,
        "markets/demand_mw": demand,
        "markets/energy_price": energy_price,
        "markets/congested_share": is_congested(bus_price).astype(float),
    }


def flow_measures(flow: Floats, limit: Floats) -> dict[str, Floats]:
    binds = np.abs(flow) >= limit - AT_LIMIT
    return {"flows/flow_mw": flow, "flows/binding_share": binds.astype(float)}


def sales_measures(sold: Floats, revenue: Floats, markup: Floats) -> dict[str, Floats]:
    """What market power is judged by, [world, period, agent]. Purchases are no part of it.

    `sold` is in MW. `markup` is the part of the `revenue` for it that lies above marginal cost.
    """
    return {"sold_mw": sold, "sales_revenue": revenue, "above_marginal_cost": markup}


def settled_accounts(outcome: Outcome, bills: Mapping[str, Floats]) -> dict[str, Floats]:
    """Where the operator pays the agents, and the retailer passes its `bills` on to consumers."""
    ledger = Ledger(outcome.profit.shape)
    for item in outcome.paid_items:
        ledger.pay(item, OPERATOR, AGENTS, outcome.items[item])
    for item, bill in bills.items():
        ledger.pay(item, RETAILER, OPERATOR, bill)
        ledger.pay("retail", CONSUMERS, RETAILER, bill)
    return accounts(outcome, ledger)


def accounts(outcome: Outcome, ledger: Ledger) -> dict[str, Floats]:
    profits = {f"profits/{item}": amounts for item, amounts in outcome.items.items()}
    return profits | {f"ledger/{item}": amounts for item, amounts in ledger.accounts().items()}


def daily(means: Mapping[str, Floats], name: str) -> Floats:
    return means[name].reshape(len(means[name]), -1).sum(axis=1)


def daily_energy(market: Market, means: Mapping[str, Floats], name: str) -> Floats:
    """MWh, from MW."""
    return market.period_hours * daily(means, name)


def received(market: Market, means: Mapping[str, Floats], party: str, item: str) -> Floats:
    column = len(market.agents) + OTHER_PARTIES.index(party)
    return means[f"ledger/{item}"][..., column].sum(axis=1)


def common_metrics(market: Market, means: Mapping[str, Floats]) -> dict[str, Floats]:
    """Amounts are for a day; prices are means over its periods."""
    price, sold = means["markets/energy_price"], means["sold_mw"].sum(axis=1)
    revenue = daily(means, "sales_revenue")
    return {
        "mean_energy_price": price.mean(axis=1),
        "shortage_mwh": daily_energy(market, means, "prices/shortage_mw"),
        "emissions_t": daily(means, "awards/emissions_t"),
        "fuel_cost": -daily(means, "profits/fuel"),
        "wholesale_cost": -received(market, means, "retailer", "energy"),
        "retail_revenue": received(market, means, "retailer", "retail"),
        "congestion_rent": received(market, means, "operator", "energy"),
        "congested_share": means["markets/congested_share"].mean(axis=1),
        "lerner_index": ratio(daily(means, "above_marginal_cost"), revenue),
        "hhi": 1e4 * ratio((sold**2).sum(axis=1), sold.sum(axis=1) ** 2),
    }


def columns_of(table: str, means: Mapping[str, Floats]) -> dict[str, Floats]:
    prefix = f"{table}/"
    return {n.removeprefix(prefix): each for n, each in means.items() if n.startswith(prefix)}


def market_tables(market: Market, means: Mapping[str, Floats]) -> dict[str, "DataFrame"]:
    columns = partial(columns_of, means=means)

    def by_day(table: str) -> dict[str, Floats]:
        return {name: each.sum(axis=1) + 0.0 for name, each in columns(table).items()}

    network, names = market.network, [agent.name for agent in market.agents]
    period = {"period": range(1, market.periods + 1)}
    profits, payments = by_day("profits"), by_day("ledger")
    lerner = ratio(means["above_marginal_cost"].sum(axis=1), means["sales_revenue"].sum(axis=1))
    built = {
        "prices": tidy({**period, "bus": network.bus_ids if network else [1]}, **columns("prices")),
        "markets": tidy(period, **columns("markets")),
        "awards": tidy({**period, "agent": names}, **columns("awards")),
        "profits": tidy({"agent": names}, profit=means["profit"].sum(axis=1), **profits),
        "markups": tidy({"agent": names}, lerner_index=lerner),
        "ledger": tidy({"party": [*names, *OTHER_PARTIES]}, **payments),
    }
    if network is not None and columns("flows"):
        built["flows"] = tidy({**period, "line": network.line_names}, **columns("flows"))
        ends = {"from_bus": network.line_from, "to_bus": network.line_to, "limit_mw": network.limit}
        lines = tidy({"line": network.line_names}, **{k: v[None] for k, v in ends.items()})
        built["lines"] = lines.drop(columns="world")
    return built


def sales_column(awards: "DataFrame") -> str:
    """The MW sold in all. In the forward market, `energy_mw` is the forward sale alone."""
    return "output_mw" if "output_mw" in awards else "energy_mw"


def ratio(part: Floats, whole: Floats) -> Floats:
    """NaN unless the whole is positive."""
    return part / np.where(whole > 0, whole, np.nan)


def markup_share(price: Floats, truthful: Floats) -> Floats:
    """The part of a price that would go under truthful bids."""
    return np.where(np.isclose(price, truthful), 0.0, ratio(price - truthful, np.abs(price)))


def tidy(axes: Mapping[str, Sequence[Any] | np.ndarray], **columns: np.ndarray) -> "DataFrame":
    """A table with a row for each world and each combination of the further axes' labels."""
    import pandas as pd

    worlds = range(len(next(iter(columns.values()))))
    index = pd.MultiIndex.from_product([worlds, *axes.values()], names=["world", *axes])
    return pd.DataFrame({name: each.ravel() for name, each in columns.items()}, index).reset_index()
