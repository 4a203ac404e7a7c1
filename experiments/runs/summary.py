"""A finished run as a summary and tables."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.version import __version__
from ...data.dates import Dates
from ...environments.equilibrium.coverage import searched
from ...environments.equilibrium.evaluation import Evaluation
from ...environments.equilibrium.measuring import frozen_days
from ...environments.equilibrium.verdict import EQUILIBRIUM
from ...environments.market import Market
from ...environments.results import market_tables, tidy
from ...scenarios.building import Blueprint
from ..results.storage import FORMAT_VERSION
from .metrics import metrics_by_world
from .world_groups import Ending

_REPEATING_DAYS = (
    "These figures are for days that repeat after the run's own. For the first day, from the "
    "units' initial states, give the scenario a `start` and an `end`."
)


def _endings(ending: Ending) -> pd.DataFrame:
    """A row for each world."""
    evaluation = ending.evaluation
    states = {
        "world": np.arange(len(ending.days_run)),
        "days": ending.days_run,
        "converged": evaluation.verdicts == EQUILIBRIUM,
        "nash_conv": evaluation.nash_conv,
        "nash_conv_share": evaluation.nash_conv_share,
    }
    return pd.DataFrame(states)


def summarise(
    blueprint: Blueprint, ending: Ending
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    scenario, market, evaluation = blueprint.scenario, ending.market, ending.evaluation
    calendar, pooled = blueprint._calendar, evaluation.pooled()
    metrics = pd.DataFrame(metrics_by_world(calendar, market, evaluation))
    worlds, means = _endings(ending).join(metrics), metrics.mean()
    notes = market.notes(means.to_dict()) + _unfinished_tuning(market)
    if calendar.dates is None and "starts" in means and not scenario.equilibrium.check:
        notes.append(_REPEATING_DAYS)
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
        "verdict": str(pooled.verdicts[0]),
        "converged": bool(pooled.verdicts[0] == EQUILIBRIUM),
        "nash_conv": _or_null(pooled.nash_conv[0]),
        "nash_conv_share": _or_null(pooled.nash_conv_share[0]),
        "nash_conv_low": _or_null(pooled.gains.total_low[0]),
        "equilibrium": _about_the_check(ending),
        "notes": notes,
        "metrics": {name: _or_null(mean) for name, mean in means.items()},
    }
    if calendar.dates is not None:
        summary["dates"] = _about_the_dates(calendar.dates)
    tables = market_tables(market, evaluation.means) | market.tables(evaluation.means)
    tables |= {"worlds": worlds, "gains": _gains(market, evaluation)}
    tables["checks"] = _by_check(ending, "nash_conv", "nash_conv_share")
    tables["verdicts"] = _by_check(ending, "verdict", "nash_conv_low", "nash_conv_low_share")
    return summary, tables


def _about_the_dates(dates: Dates) -> dict[str, str]:
    starts = dates.starts[dates.is_real]
    return {"first": f"{starts[0]}Z", "last": f"{starts[-1]}Z", "time_zone": dates.time_zone}


def _or_null(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _about_the_check(ending: Ending) -> dict[str, Any]:
    market, pooled = ending.market, ending.evaluation.pooled()
    shares, days = pooled.agent_shares[0], int(pooled.gains.days[0])
    worst = market.agents[shares.argmax()].name if shares.any() and pooled.has_verdict else None
    is_profit = pooled.stakes.of_market[0] <= np.abs(pooled.profit).sum()
    prices = [agent.grid.fields[0] for agent in market.agents]
    undercuts = any(field.can_be_undercut for field in prices)
    return {
        "tolerance": ending.equilibrium.tolerance,
        "converged_worlds": int((ending.evaluation.verdicts == EQUILIBRIUM).sum()),
        "rounds": frozen_days(market, ending.equilibrium.rounds),
        "figure": market.traits.figure,
        "undercuts": undercuts and market.traits.agents_move_prices,
        "gains_by": "day" if market.traits.couples_periods else "period",
        "agents_move_prices": market.traits.agents_move_prices,
        "first_mover": market.traits.first_mover,
        "measured_against": "profit" if is_profit else "turnover",
        "worst_agent": worst,
        "worst_agent_share": _or_null(shares.max()),
        "searched": searched(market, days) if ending.equilibrium.check else [],
        "unsearched": market.unsearched(),
        "searched_rounds": days * int(pooled.gains.rounds[0]),
    }


def _unfinished_tuning(market: Market) -> list[str]:
    if market.is_tuning:
        return ["The run ended before the operator's trials did. It kept the best one so far."]
    return []


def _gains(market: Market, evaluation: Evaluation) -> pd.DataFrame:
    """The period is missing where gains are for the whole day."""
    periods = [None] if market.traits.couples_periods else range(1, market.periods + 1)
    axes = {"period": periods, "agent": [agent.name for agent in market.agents]}
    return tidy(axes, gain=evaluation.gains.high).astype({"period": "Int64"})


def _by_check(ending: Ending, *columns: str) -> pd.DataFrame:
    checks = ending.checks
    table = pd.DataFrame(
        {
            "world": np.concatenate([check.worlds for check in checks]),
            "day": np.concatenate([np.full(check.worlds.size, check.day) for check in checks]),
        }
    )
    for name in columns:
        table[name] = np.concatenate([getattr(check, name) for check in checks])
    return table.sort_values(["world", "day"], ignore_index=True)
