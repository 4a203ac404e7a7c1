"""The nodal market in figures: what is measured each day, and the metrics from it."""

from collections.abc import Mapping

import numpy as np

from ....clearing.ledger import CONSUMERS, Ledger
from ....core.arrays import Floats, checked
from ....errors import InputError
from ...market import Market
from ...results import (
    accounts,
    bus_measures,
    columns_of,
    common_metrics,
    daily,
    daily_energy,
    flow_measures,
    ratio,
    received,
    sales_measures,
)
from ...stages.day import Day
from .engine import Engine, NodalOutcome
from .rules import NodalRules


def ledger_of(engine: Engine, day: Day) -> Ledger:
    """With the payments between the other parties."""
    ledger = day.ledger.copy()
    for stage in engine.stages:
        stage.bill(day, ledger)
    return ledger


def operator_cost(rules: NodalRules, hours: float, outcome: NodalOutcome) -> Floats:
    """[world, period]: fuel, starts, curtailment, reserve, and the value of load shed."""
    items = outcome.items
    value = rules.energy.price_cap if rules.lost_load_value is None else rules.lost_load_value
    cost = (items.get("reserve", 0.0) - items["fuel"] - items["curtailment"]).sum(axis=-1)
    if outcome.day.schedule and "start_up" in items:
        cost -= items["start_up"].sum(axis=-1)
    return cost + hours * value * _shed(outcome.day).sum(axis=-1)


def measure(
    market: Market, rules: NodalRules, engine: Engine, outcome: NodalOutcome, has_lines: bool
) -> dict[str, Floats]:
    day, hours, total = outcome.day, market.period_hours, engine.assets.total
    cleared, demand = day.cleared, day.today(engine.demand)
    values = bus_measures(cleared.price, _shed(day), demand, market.mean_price(outcome))
    values |= {
        "awards/bid_price": outcome.bid_price,
        "awards/offered_mw": total(day.book.high),
        "awards/energy_mw": total(day.sold),
        "awards/purchase_mw": total(day.sold - cleared.award),
        "awards/shortfall_mw": total((day.real_time or day.delivery).shortfall),
        "awards/curtailed_mw": total(day.delivery.curtailed),
        "awards/emissions_t": hours * total(day.delivery.emissions),
        "operator_cost": operator_cost(rules, hours, outcome),
    }
    markup = hours * total(day.sold * _markup_per_mwh(engine, day))
    values |= sales_measures(values["awards/energy_mw"], outcome.items["energy"], markup)
    for stage in engine.listed_stages:
        values |= stage.measure(engine.named(outcome.bids), day)
    if market.operator:
        values["reserve_margin"] = outcome.conditions.given["operator"][:, 0]
    if market.network is not None and has_lines:
        award, shed = (day.output, _shed(day)) if day.moved else (cleared.award, cleared.shed)
        flow = engine.grid.flows(award, day.load - shed)
        values |= flow_measures(flow, market.network.limit)
    for name, result in day.results.items():
        table, shape = "awards", outcome.profit.shape
        if np.ndim(result) < 3:
            table, shape = "markets", day.rows.shape
        if f"{table}/{name}" in values or name in ("world", "period", "agent"):
            raise InputError(f"day.results: the table {table} has a column '{name}' already.")
        values[f"{table}/{name}"] = checked(result, shape, f"day.results['{name}']")
        values[f"own_results/{name}"] = values[f"{table}/{name}"]
    return values | accounts(outcome, ledger_of(engine, day))


def metrics(market: Market, means: Mapping[str, Floats]) -> dict[str, Floats]:
    values = common_metrics(market, means)
    for name in ("real_time", "reserve", "carbon"):
        if f"markets/{name}_price" in means:
            values[f"mean_{name}_price"] = means[f"markets/{name}_price"].mean(axis=1)
    if market.operator:
        values["reserve_margin"] = means["reserve_margin"]
    bought = daily_energy(market, means, "awards/energy_mw")
    values |= {
        "mean_price_paid": ratio(values["wholesale_cost"], bought),
        "operator_cost": daily(means, "operator_cost"),
        "shortfall_mwh": daily_energy(market, means, "awards/shortfall_mw"),
        "curtailed_mwh": daily_energy(market, means, "awards/curtailed_mw"),
    }
    for name, result in means.items():
        if name.startswith("own_results/") and result.ndim == 2:
            values[name.replace("own_results/", "mean_", 1)] = result.mean(axis=1)
    return values


def costs_of_the_design(market: Market, means: Mapping[str, Floats]) -> dict[str, Floats]:
    """By which market designs are compared, a day."""
    items = [name for name in ("profits/fuel", "profits/start_up") if name in means]
    paid = [received(market, means, CONSUMERS, item) for item in columns_of("ledger", means)]
    return {
        "production_cost": -np.sum([daily(means, name) for name in items], axis=0),
        "consumer_cost": -np.sum(paid, axis=0),
    }


def _markup_per_mwh(engine: Engine, day: Day) -> Floats:
    """By asset: its price less the marginal cost of its owner's dearest running unit.

    Behind a congested line, or under pay-as-bid, a cheap asset can be paid less than that unit
    costs. It then has no markup: only a price under the asset's own cost makes a negative one.
    """
    assets, own_cost = engine.assets, _marginal_cost(day)
    price = engine.settlement.price_of_last_mwh(day, engine.rulebook.period_hours)
    first_assets = np.flatnonzero(np.diff(assets.owner, prepend=-1))
    owners_cost = assets.of_owners(np.maximum.reduceat(own_cost, first_assets, axis=-1))
    return price - price.clip(own_cost, owners_cost)


def _marginal_cost(day: Day) -> Floats:
    """By asset; 0 where it does not run."""
    parts = [delivery.marginal_cost for delivery in day.delivery.by_type]
    if any(part is None for part in parts):
        steps = day.steps
        at_award = np.where(day.sold > 0.0, steps.price + steps.slope * day.sold, 0.0)
        parts = [
            each.places.of_assets(at_award) if part is None else part
            for each, part in zip(day.assets.types, parts, strict=True)
        ]
    return day.assets.gathered(parts, day.rows.shape, "marginal_cost")


def _shed(day: Day) -> Floats:
    """In the end, by bus."""
    if day.moved:
        return day.cleared.shed + day.moved.shed
    return (day.real_time.cleared if day.real_time else day.cleared).shed
