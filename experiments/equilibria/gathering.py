"""From a search's batch to its equilibria."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.version import __version__
from ...environments.equilibrium.verdict import EQUILIBRIUM
from ..results.batch import BatchResult
from ..results.equilibria import FAILED, OUTCOMES
from ..results.storage import FORMAT_VERSION
from . import grouping
from .result import EquilibriaResult
from .search import Search

_RUN = ["cell", "replication"]


def gather(search: Search, batch: BatchResult) -> EquilibriaResult:
    scenario = search.plan.base
    # A fixed retail price would hide the market from the consumers' bill.
    has_tariff = getattr(scenario.market, "retail_price", None) is not None
    cost_metric = "wholesale_cost" if has_tariff else "retail_revenue"
    profits = [f"profit_{agent}" for agent in scenario.agents]

    runs = _runs_table(search, batch, cost_metric, profits)
    passed = runs[runs["verdict"] == EQUILIBRIUM]
    if len(passed):
        runs.loc[passed.index, "equilibrium"] = _numbers(passed, batch, profits)
    runs = runs.reset_index(drop=True)
    passed = runs.dropna(subset="equilibrium")
    tables = {
        "equilibria": _equilibria_table(passed),
        "profits": _profits_table(passed, list(scenario.agents)),
        "runs": runs,
    }
    summary = {
        "format_version": FORMAT_VERSION,
        "kind": "equilibria",
        "gridagora_version": __version__,
        "scenario": scenario.name,
        "seed": scenario.seed,
        "currency": scenario.currency,
        "synthetic_data": batch.summary["synthetic_data"],
        "rules": list(dict.fromkeys(attempt.rule for attempt in search.attempts)),
        "starts": search.plan.runs,
        "runs": len(runs),
        "verdicts": {name: int(count) for name, count in runs["verdict"].value_counts().items()},
        "equilibria": len(tables["equilibria"]),
        "ranges": {name: _range_of(passed[name]) for name in OUTCOMES},
        "consumers_cost_is": cost_metric,
        "tolerance": scenario.equilibrium.tolerance,
        "agents_move_prices": search.agents_move_prices,
        "alike_within": {
            "price": grouping.PRICE_TOLERANCE,
            "profit": grouping.PROFIT_TOLERANCE,
            "consumers_cost": grouping.COST_TOLERANCE,
        },
        "timing": {name: batch.summary["timing"][name] for name in ("seconds", "worker_seconds")},
    }
    return EquilibriaResult(summary, _without_policies(batch.scenario), tables)


def _runs_table(
    search: Search, batch: BatchResult, cost_metric: str, profits: list[str]
) -> pd.DataFrame:
    """Indexed by cell and replication. Runs that raised an error have no figures."""
    runs, checks = batch.runs.set_index(_RUN), batch.tables["checks"]
    last_checks = checks.drop_duplicates(_RUN, keep="last").set_index(_RUN)
    attempts = [search.attempts[cell] for cell in batch.runs["cell"]]
    runs = runs.assign(
        rule=[attempt.rule for attempt in attempts],
        first_bids=[attempt.first_bids for attempt in attempts],
        verdict=last_checks.get("verdict", FAILED),
        price=runs.get("mean_energy_price", np.nan),
        consumers_cost=runs.get(cost_metric, np.nan),
    )
    ending = ["verdict", "equilibrium", "days", "nash_conv_share"]
    columns = ["rule", "first_bids", "seed", *ending, *OUTCOMES, *profits, "error"]
    runs = runs.reindex(columns=columns).astype({"equilibrium": "Int64"})
    return runs.fillna({"verdict": FAILED})


def _numbers(passed: pd.DataFrame, batch: BatchResult, profits: list[str]) -> pd.Series:
    """Each run's equilibrium. They count from 1, by rising cost to consumers."""
    prices = batch.tables["markets"].pivot(index=_RUN, columns="period", values="energy_price")
    group = grouping.group_alike(
        prices.loc[passed.index].to_numpy(float),
        passed[profits].to_numpy(float),
        passed["consumers_cost"].to_numpy(float),
    )
    order = ["consumers_cost", "price", *profits]
    ranked = passed[order].groupby(group).mean().round(6).sort_values(order).index
    number = pd.Series(np.arange(1, len(ranked) + 1), ranked)
    return pd.Series(number.loc[group].to_numpy(), passed.index)


def _equilibria_table(passed: pd.DataFrame) -> pd.DataFrame:
    groups = passed.groupby("equilibrium")
    table = groups.size().to_frame("runs")
    table["rules"] = groups["rule"].agg(lambda rules: "; ".join(rules.unique()))
    for name in OUTCOMES:
        table[name] = groups[name].mean()
        table[f"{name}_min"] = groups[name].min()
        table[f"{name}_max"] = groups[name].max()
    return table.reset_index()


def _profits_table(passed: pd.DataFrame, agents: list[str]) -> pd.DataFrame:
    rows = [
        (number, agent, *runs[f"profit_{agent}"].agg(["mean", "min", "max"]))
        for number, runs in passed.groupby("equilibrium")
        for agent in agents
    ]
    columns = ["equilibrium", "agent", "profit", "profit_min", "profit_max"]
    return pd.DataFrame(rows, columns=columns)


def _range_of(values: pd.Series) -> list[float] | None:
    return [float(values.min()), float(values.max())] if len(values) else None


def _without_policies(scenario: dict[str, Any]) -> dict[str, Any]:
    """So that the stored scenario shows no policy that the runs did not use."""

    def without(settings: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in settings.items() if key != "policy"}

    agents = {name: without(agent) for name, agent in scenario["agents"].items()}
    return without(scenario) | {"agents": agents}
