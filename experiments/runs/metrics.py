"""A run's metrics: one number for each world."""

import numpy as np

from ...agents.calendar import Calendar
from ...core.arrays import Bools, Floats
from ...environments.equilibrium.evaluation import Evaluation
from ...environments.market import Market
from ...environments.measures import BY_DAY
from ...environments.results import markup_share
from ..results.scores import price_scores


def real_periods(calendar: Calendar, market: Market) -> Bools:
    """[calendar day, period]: all but those that only fill up a dated scenario's last day."""
    if calendar.dates is None:
        return np.ones((market.calendar_days, market.periods), np.bool_)
    return calendar.dates.is_real


def metrics_by_world(
    calendar: Calendar, market: Market, evaluation: Evaluation
) -> dict[str, Floats]:
    is_real, own = real_periods(calendar, market), market.metrics(evaluation.means)
    prices = evaluation.means[f"{BY_DAY}energy_price"][:, is_real]
    metrics = {
        "mean_energy_price": own["mean_energy_price"],
        "min_energy_price": prices.min(axis=1),
        "max_energy_price": prices.max(axis=1),
        **own,
        "total_profit": evaluation.profit.sum(axis=1),
    }
    for index, agent in enumerate(market.agents):
        metrics[f"profit_{agent.name}"] = evaluation.profit[:, index]
    if market.traits.is_game:
        truthful = evaluation.means["truthful_price"].mean(axis=1)
        metrics["truthful_energy_price"] = truthful
        metrics["markup_over_truthful"] = markup_share(metrics["mean_energy_price"], truthful)
    if calendar.observed is not None:
        observed = calendar.observed[is_real]
        scores = [price_scores(each, observed, market.period_hours) for each in prices]
        metrics |= {name: np.array([each[name] for each in scores]) for name in scores[0]}
    return metrics
