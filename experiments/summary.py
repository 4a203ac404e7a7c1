"""A finished run as a summary and tables."""

from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from .._arrays import Floats
from ..environments.equilibrium import Evaluation, frozen_days, share_of_profit
from ..environments.market import Market
from ..environments.results import market_tables, tidy
from ..scenarios.building import Blueprint
from .storage import FORMAT_VERSION
from .world_groups import Ending


def metrics_by_world(market: Market, evaluation: Evaluation) -> dict[str, Floats]:
    by_agent = {
        f"profit_{agent.name}": evaluation.profit[:, index]
        for index, agent in enumerate(market.agents)
    }
    total = {"total_profit": evaluation.profit.sum(axis=1)}
    return market.metrics(evaluation.means) | total | by_agent


def world_table(ending: Ending) -> pd.DataFrame:
    """A row for each world: how it ended, and its metrics."""
    evaluation = ending.evaluation
    states = {
        "world": np.arange(len(ending.days_run)),
        "days": ending.days_run,
        "converged": evaluation.passes(ending.equilibrium.tolerance),
        "nash_conv": evaluation.nash_conv,
        "nash_conv_share": share_of_profit(evaluation.nash_conv, evaluation.absolute_profit),
    }
    return pd.DataFrame(states | metrics_by_world(ending.market, evaluation))


def summarise(
    blueprint: Blueprint, ending: Ending
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    scenario, market, evaluation = blueprint.scenario, ending.market, ending.evaluation
    worlds, tolerance = world_table(ending), ending.equilibrium.tolerance
    means = worlds.loc[:, "mean_energy_price":].mean()
    summary = {
        "format_version": FORMAT_VERSION,
        "kind": "run",
        "gridagora_version": __version__,
        "scenario": scenario.name,
        "seed": scenario.seed,
        "days": int(ending.days_run.max()),
        "worlds": len(worlds),
        "currency": scenario.currency,
        "synthetic_data": blueprint.is_synthetic,
        "policies": {name: scenario.policy_of(name).name for name in scenario.agents},
        **evaluation.verdict(tolerance),
        "equilibrium": {
            "tolerance": tolerance,
            "converged_worlds": int(worlds["converged"].sum()),
            "rounds": frozen_days(market, ending.equilibrium.rounds),
            "figure": market.figure,
            "undercuts": bool(market.undercut) and market.agents_move_prices,
            "gains_by": "day" if market.couples_periods else "period",
            "agents_move_prices": market.agents_move_prices,
            "first_mover": market.first_mover,
        },
        "notes": market.notes(means.to_dict()) + _unfinished_tuning(market),
        "metrics": {name: None if np.isnan(mean) else float(mean) for name, mean in means.items()},
    }
    tables = {"worlds": worlds, "gains": _gains(market, evaluation), "checks": _checks(ending)}
    return summary, market_tables(market, evaluation.means) | market.tables(
        evaluation.means
    ) | tables


def _unfinished_tuning(market: Market) -> list[str]:
    if market.is_tuning:
        return ["The run ended before the operator's trials did. It kept the best one so far."]
    return []


def _gains(market: Market, evaluation: Evaluation) -> pd.DataFrame:
    """The period is missing where gains are for the whole day."""
    periods = [None] if market.couples_periods else range(1, market.periods + 1)
    axes = {"period": periods, "agent": [agent.name for agent in market.agents]}
    return tidy(axes, gain=evaluation.gain).astype({"period": "Int64"})


def _checks(ending: Ending) -> pd.DataFrame:
    checks = ending.checks
    table = pd.DataFrame(
        {
            "world": np.concatenate([check.worlds for check in checks]),
            "day": np.concatenate([np.full(check.worlds.size, check.day) for check in checks]),
            "nash_conv": np.concatenate([check.nash_conv for check in checks]),
            "nash_conv_share": np.concatenate([check.nash_conv_share for check in checks]),
        }
    )
    return table.sort_values(["world", "day"], ignore_index=True)
