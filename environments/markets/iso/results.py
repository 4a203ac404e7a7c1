"""The ISO's market in figures: its settlement, what is measured each day, and its metrics."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....clearing.offers import Dispatch
from ....core.arrays import Floats, Ints
from ...market import Market
from ...outcome import Outcome
from ...results import (
    common_metrics,
    daily,
    flow_measures,
    is_congested,
    received,
    sales_measures,
    settled_accounts,
)
from .sellers import Sellers


@dataclass
class ISOOutcome(Outcome):
    real_time_price: Floats
    ahead_price_by_sample: Floats  # [world, period, sample, agent]
    real_time_price_by_sample: Floats
    cost_by_sample: Floats  # [world, period, sample], of generation and shedding
    measured: dict[str, Floats]

    def details(self) -> dict[str, Floats]:
        return super().details() | {"real_time_price": self.real_time_price}


def settle(
    market: Market,
    sellers: Sellers,
    day: Ints,
    load_row: Ints,
    error: Floats,
    ahead: Dispatch,
    real: Dispatch,
) -> dict[str, Floats]:
    """The parts of an `ISOOutcome`, by name. `error` is forecast less wind, [row, farm].

    Everyone is paid the day-ahead price for its schedule, and the real-time price for the rest.
    """
    system, plants, count = sellers.system, sellers.system.plants, len(sellers.generators)
    shape = (len(day), market.periods, len(sellers.wind))
    place = np.argsort([*sellers.generators, *sellers.farms])  # from dispatch order to agents'

    def mean(by_row: Floats) -> Floats:
        return np.einsum("wps...->wp...", by_row.reshape(*shape, *by_row.shape[1:])) / shape[2]

    def by_agent(of_generators: Floats | float, of_farms: Floats | float) -> Floats:
        values = np.empty((*shape[:2], place.size))
        values[..., :count], values[..., count:] = of_generators, of_farms
        return values.take(place, axis=-1)

    def of_all(by_row: Floats) -> Floats:
        return mean(by_row).take(place, axis=-1)

    bus = system.ahead.offer_bus
    price, real_price = ahead.price.take(bus, axis=1), real.price.take(bus, axis=1)
    schedule, output, change = (
        ahead.award[:, :count],
        real.award[:, :count],
        real.award - ahead.award,
    )
    fuel, squared_error = plants.cost(schedule, output), mean(error**2)
    loss = squared_error * [farm.spec.loss_weight for farm in sellers.farms.values()]
    items = {"energy": of_all(price * ahead.award), "balancing": of_all(real_price * change)}
    items["fuel"] = by_agent(-mean(fuel), 0.0)
    cost = fuel.sum(axis=1) + system.shedding_cost * real.shed.sum(axis=1)
    emission_factor = [each.spec.emission_factor for each in sellers.generators.values()]
    served, weight = market.load_rows[load_row] - ahead.shed, market.price_weight[day]
    parts = items | {
        "utility": sum(items.values()) - by_agent(0.0, loss),
        "award": of_all(ahead.award),
        "price": of_all(price),
        "real_time_price": of_all(real_price),
        "ahead_price_by_sample": price.take(place, axis=1).reshape(*shape, -1),
        "real_time_price_by_sample": real_price.take(place, axis=1).reshape(*shape, -1),
        "cost_by_sample": cost.reshape(shape),
        "prices/price": mean(ahead.price),
        "prices/real_time_price": mean(real.price),
        "prices/shortage_mw": mean(real.shed),
        "markets/demand_mw": market.load[day].sum(axis=-1),
        "markets/congested_share": mean(is_congested(ahead.price).astype(float)),
        "awards/up_mw": of_all(np.maximum(change, 0.0)),
        "awards/down_mw": of_all(np.maximum(-change, 0.0)),
        "awards/spilled_mw": by_agent(0.0, sellers.wind.mean(axis=0) - mean(real.award[:, count:])),
        "awards/emissions_t": by_agent(mean(output) * emission_factor, 0.0),
        "squared_error": squared_error.sum(axis=-1),
        "cost": mean(cost),
        "day_ahead_cost": mean(plants.cost(schedule, schedule)).sum(axis=-1),
        "marginal_costs": by_agent(mean(schedule * plants.marginal_cost(schedule)), 0.0),
        "energy_bill": mean(served * ahead.price).sum(axis=-1),
        "balancing_bill": mean((ahead.shed - real.shed) * real.price).sum(axis=-1),
    }
    parts["markets/energy_price"] = (parts["prices/price"] * weight).sum(axis=-1)
    parts["markets/real_time_price"] = (parts["prices/real_time_price"] * weight).sum(axis=-1)
    if market.network is not None:
        flow = system.ahead.flows(ahead, market.load_rows, load_row)
        by_row = flow_measures(flow, market.network.limit)
        parts |= {name: mean(values) for name, values in by_row.items()}
    return parts


def measure(outcome: ISOOutcome) -> dict[str, Floats]:
    measured, items = outcome.measured, outcome.items
    bills = {item: measured[f"{item}_bill"] for item in ("energy", "balancing")}
    awards = {
        "awards/bid_price": outcome.bids[0],
        "awards/energy_mw": outcome.award,
        "awards/spread": outcome.price - outcome.real_time_price,
    }
    markup = items["energy"] - measured["marginal_costs"]
    sales = sales_measures(outcome.award, items["energy"], markup)
    return awards | sales | measured | settled_accounts(outcome, bills)


def metrics(market: Market, means: Mapping[str, Floats], dropped_rows: int) -> dict[str, Floats]:
    cost, ahead = daily(means, "cost"), daily(means, "day_ahead_cost")
    return common_metrics(market, means) | {
        "mean_real_time_price": means["markets/real_time_price"].mean(axis=1),
        "total_cost": cost,
        "day_ahead_cost": ahead,
        "real_time_cost": cost - ahead,
        "real_time_congestion_rent": received(market, means, "operator", "balancing"),
        "spilled_mwh": daily(means, "awards/spilled_mw"),
        "forecast_rmse_mw": np.sqrt(means["squared_error"].mean(axis=1)),
        "dropped_rows": np.full(len(cost), float(dropped_rows)),
    }
