"""A backtest in figures: costs that were expected and realised, beside some benchmarks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from ...market import Market
from ...outcome import Outcome
from ...results import bus_measures, common_metrics, daily, sales_measures, settled_accounts, tidy
from .rules import PriceDays
from .trader import PRICE, Traded, Trader

if TYPE_CHECKING:
    from pandas import DataFrame

_BY_DAY = "backtest/"


@dataclass
class GivenPriceOutcome(Outcome):
    trades: list[Traded]

    @property
    def bid_price(self) -> Floats:
        return np.where(self.conditions.given["delegated"][:, None], np.nan, self.bids[PRICE])

    def details(self) -> dict[str, Floats]:
        reserve = np.stack([each.bids.reserve for each in self.trades], axis=-1)
        return super().details() | {"reserve_award": reserve}


def measure(
    market: Market,
    traders: Sequence[Trader],
    price_days: PriceDays,
    with_benchmarks: bool,
    outcome: GivenPriceOutcome,
) -> dict[str, Floats]:
    day = outcome.conditions.calendar_day
    prices, by_agent = price_days.actual[day], []
    for agent, (trader, traded) in enumerate(zip(traders, outcome.trades, strict=True)):
        costs = {"realised": -traded.profit.sum(axis=1)}
        costs["expected"] = -trader.expect(outcome.bids[..., agent], traded.day)[0]
        costs |= trader.benchmarks(traded.day) if with_benchmarks else {}
        # Each calendar day has a place of its own, so that the mean over all days keeps it apart.
        is_today = day[:, None] == np.arange(market.calendar_days)
        by_day = {
            f"{_BY_DAY}{name}_cost": np.where(is_today, market.calendar_days * cost[:, None], 0.0)
            for name, cost in costs.items()
        }
        by_agent.append(by_day | _physical(trader, traded))
    values = {name: np.stack([each[name] for each in by_agent], axis=-1) for name in by_agent[0]}
    values["awards/bid_price"] = outcome.bid_price
    unknown = np.full(outcome.award.shape, np.nan)  # a price taker has no markup to measure
    values |= sales_measures(values["awards/energy_mw"], outcome.items["energy"], unknown)
    values["markets/real_time_price"], values["markets/reserve_price"] = prices[:, 1], prices[:, 2]
    load = np.sum([traded.day.weather.load for traded in outcome.trades], axis=0)
    values |= bus_measures(prices[:, 0, :, None], 0.0 * load[..., None], load, prices[:, 0])
    bills = {item: outcome.items[item].sum(axis=-1) for item in ("energy", "balancing", "reserve")}
    return values | settled_accounts(outcome, bills)


def _physical(trader: Trader, traded: Traded) -> dict[str, Floats]:
    output, charge, discharge, renewable = (each.sum(axis=-1) for each in traded.dispatch)
    surplus = output + discharge - charge + renewable - traded.day.weather.load
    emissions = traded.dispatch.output * trader.site.units.emission_factor
    return {
        "awards/energy_mw": np.maximum(traded.bids.exchange, 0.0),
        "awards/purchase_mw": np.maximum(-traded.bids.exchange, 0.0),
        "awards/reserve_mw": traded.bids.reserve,
        "awards/export_mw": traded.export,
        "awards/generation_mw": output,
        "awards/storage_mw": discharge - charge,
        "awards/stored_mwh": traded.energy.sum(axis=-1),
        "awards/losses_mw": surplus - traded.export,
        "awards/emissions_t": emissions.sum(axis=-1),
        "awards/breach_share": traded.breach > 0.0,
    }


def metrics(market: Market, means: Mapping[str, Floats]) -> dict[str, Floats]:
    values = common_metrics(market, means)
    for name in ("congestion_rent", "congested_share", "lerner_index", "hhi", "shortage_mwh"):
        del values[name]  # the rest of the market is not modelled
    del values["wholesale_cost"], values["retail_revenue"]
    values |= {name: each.mean(axis=1).sum(axis=1) for name, each in _by_day(means).items()}
    return values | {
        "mean_real_time_price": means["markets/real_time_price"].mean(axis=1),
        "mean_reserve_price": means["markets/reserve_price"].mean(axis=1),
        "losses_mwh": daily(means, "awards/losses_mw"),
        "breach_hours": daily(means, "awards/breach_share"),
    }


def tables(
    market: Market, price_days: PriceDays, means: Mapping[str, Floats]
) -> dict[str, "DataFrame"]:
    days, agents = price_days.labels[: market.calendar_days], [a.name for a in market.agents]
    return {"backtest": tidy({"day": days, "agent": agents}, **_by_day(means))}


def notes(metrics: Mapping[str, float]) -> list[str]:
    if metrics["breach_hours"]:
        return [f"A limit was broken in {metrics['breach_hours']:.2g} hours a day."]
    return []


def _by_day(means: Mapping[str, Floats]) -> dict[str, Floats]:
    return {n.removeprefix(_BY_DAY): each for n, each in means.items() if n.startswith(_BY_DAY)}
