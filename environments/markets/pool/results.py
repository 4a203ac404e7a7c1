"""The pool in figures: its settlement, and rates of breaches with their confidence intervals."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....clearing.pool.pool import PoolResult
from ....clearing.pool.risk import breaches
from ....core.arrays import Floats
from ....core.statistics import wilson_interval
from ...market import Market
from ...outcome import Outcome
from ...results import (
    bus_measures,
    common_metrics,
    daily_energy,
    flow_measures,
    sales_measures,
    settled_accounts,
    tidy,
)
from .sellers import PoolSellers

if TYPE_CHECKING:
    from pandas import DataFrame

_SPLITS = ("tuning", "unseen")
_SAME_PRICE = 4  # decimals; the solver's prices differ in the later ones


@dataclass
class PoolOutcome(Outcome):
    reserve: Floats
    reserve_price: Floats  # by agent
    measured: dict[str, Floats]

    def details(self) -> dict[str, Floats]:
        return super().details() | {
            "reserve_price": self.reserve_price,
            "reserve_award": self.reserve,
        }


def settle(
    market: Market,
    sellers: PoolSellers,
    reserve_need: Floats,
    day: int,
    cleared: PoolResult,
    epsilon: Floats,
) -> dict[str, Floats]:
    """One world's day, but for what its delivery decides."""
    by_agent, hours = sellers.by_agent, market.period_hours
    output = by_agent(cleared.thermal_output, cleared.output)
    reserve = by_agent(cleared.thermal_reserve, cleared.reserve)
    nodal, award = cleared.price[:, market.agent_bus], output - sellers.own_load[day]
    price = by_agent(nodal[:, sellers.thermal], cleared.microgrid_price)
    reserve_price = by_agent(cleared.reserve_price[:, None], cleared.microgrid_reserve_price)
    linear, quadratic, standby = (
        by_agent(getattr(sellers.thermal_costs, name), getattr(sellers.microgrid_costs, name))
        for name in ("linear_cost", "quadratic_cost", "reserve_cost")
    )
    items = {
        "energy": hours * price * award,
        "reserve": hours * reserve_price * reserve,
        "fuel": -hours * (linear + quadratic * output) * output,
        "standby": -hours * standby * reserve,
    }
    paid = (items["energy"] + items["reserve"])[:, sellers.microgrids].sum()
    thermal_cost = -(items["fuel"] + items["standby"])[:, sellers.thermal].sum()
    at_nodal_prices = ((market.load[day] - cleared.shed) * cleared.price).sum(axis=1)
    emission_factor = [agent.emission_factor for agent in market.agents]  # type: ignore[attr-defined]
    sold, marginal_cost = np.maximum(award, 0.0), linear + 2 * quadratic * output
    parts = items | {
        "award": award,
        "price": price,
        "reserve_price": reserve_price,
        # What a leader saves on the microgrids goes to the consumers.
        "energy_bill": hours * (at_nodal_prices + ((price - nodal) * award).sum(axis=1)),
        "pool_cost": np.array(cleared.objective),
        "operator_cost": thermal_cost + paid,
        "awards/energy_mw": sold,
        "awards/purchase_mw": np.maximum(-award, 0.0),
        "awards/reserve_mw": reserve,
        "awards/emissions_t": hours * output * emission_factor,
        "markets/reserve_price": cleared.reserve_price,
        "markets/reserve_demand_mw": reserve_need[day],
        "markets/reserve_shortage_mw": cleared.reserve_shortage,
        "risk/epsilon": by_agent(np.nan, epsilon)[0],
        "risk/robust_penalty": by_agent(0.0, cleared.penalty)[0],
        "risk/cap_price": by_agent(0.0, cleared.risk_price)[0],
    }
    parts |= sales_measures(sold, hours * price * sold, hours * (price - marginal_cost) * sold)
    for split in _SPLITS:
        errors = getattr(sellers.errors, split)
        own = breaches(errors, cleared.reserve, hours, sellers.rules.shortfall_cap)
        parts[f"risk/{split}_rate"] = by_agent(0.0, own.mean(axis=0))[0]
        parts[f"{split}_joint_rate"] = own.any(axis=1).mean()
    demand = market.load[day].sum(axis=1) + sellers.own_load[day].sum(axis=1)
    mean_price = (cleared.price * market.price_weight[day]).sum(axis=1)
    parts |= bus_measures(cleared.price, cleared.shed, demand, mean_price)
    parts["markets/congested_share"] = np.ptp(cleared.price, axis=1).round(_SAME_PRICE) > 0
    return parts | (flow_measures(cleared.flow, market.network.limit) if market.network else {})


def measure(outcome: PoolOutcome) -> dict[str, Floats]:
    bills = {"energy": outcome.measured["energy_bill"]}
    bills["reserve"] = outcome.items["reserve"].sum(axis=-1)
    bids = {"awards/bid_price": outcome.bids[0], "awards/reserve_bid_price": outcome.bids[1]}
    return bids | outcome.measured | settled_accounts(outcome, bills)


def metrics(market: Market, sellers: PoolSellers, means: Mapping[str, Floats]) -> dict[str, Floats]:
    values = common_metrics(market, means) | {
        "mean_reserve_price": means["markets/reserve_price"].mean(axis=1),
        "shortfall_mwh": daily_energy(market, means, "awards/shortfall_mw"),
        "pool_cost": means["pool_cost"],
        "operator_cost": means["operator_cost"],
    }
    if not sellers.microgrids:
        return values
    epsilon = means["risk/epsilon"][:, sellers.microgrids].mean(axis=1)
    values["mean_epsilon"] = np.where(np.isfinite(epsilon), epsilon, np.nan)
    values["microgrid_reserve_mw"] = means["awards/reserve_mw"][..., sellers.microgrids].mean(
        (1, 2)
    )
    values["microgrid_profit"] = means["profit"][..., sellers.microgrids].sum(axis=(1, 2))
    values["drawn_joint_rate"] = means["breached"]
    values["target_met"] = 1.0 * (means["tuning_joint_rate"] <= sellers.rules.target + 1e-12)
    for split in _SPLITS:
        values |= _with_interval(
            sellers, split, f"{split}_joint_rate", means[f"{split}_joint_rate"]
        )
    return values


def tables(
    market: Market, sellers: PoolSellers, means: Mapping[str, Floats]
) -> dict[str, "DataFrame"]:
    seats = sellers.microgrids
    columns = {n[len("risk/") :]: v[:, seats] for n, v in means.items() if n.startswith("risk/")}
    for split in _SPLITS:
        columns |= _with_interval(sellers, split, f"{split}_rate", columns[f"{split}_rate"])
    return {"risk": tidy({"agent": [market.agents[seat].name for seat in seats]}, **columns)}


def notes(sellers: PoolSellers, metrics: Mapping[str, float]) -> list[str]:
    if not sellers.microgrids:
        return []
    target, epsilon = sellers.rules.target, metrics["mean_epsilon"]
    tuning, unseen = (
        f"{metrics[name]:.1%} of {split} days ({metrics[f'{name}_low']:.1%} to "
        f"{metrics[f'{name}_high']:.1%})"
        for split, name in ((split, f"{split}_joint_rate") for split in _SPLITS)
    )
    rule = "no limit" if np.isnan(epsilon) else f"ε = {epsilon:.3f}"
    found = [f"With {rule}, some microgrid breaches on {tuning}, and on {unseen}."]
    if metrics["target_met"] < 1:
        found.append(f"The target of at most {target:.0%} on the tuning days is not met.")
    elif np.isclose(epsilon, target):
        found.append(f"The rate stays under the target of {target:.0%} even at the largest ε.")
    return found


def _with_interval(sellers: PoolSellers, split: str, name: str, rate: Floats) -> dict[str, Floats]:
    days = getattr(sellers.errors, split).shape[1]
    low, high = wilson_interval(np.round(rate * days) / days, days)
    return {name: rate, f"{name}_low": low, f"{name}_high": high}
