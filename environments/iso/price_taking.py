"""What agents in the ISO's market would earn with other bids, if prices stayed as they were."""

from typing import TYPE_CHECKING

import numpy as np

from ..._arrays import Floats

if TYPE_CHECKING:
    from .market import ISOMarket, ISOOutcome


def utilities(market: "ISOMarket", outcome: "ISOOutcome") -> list[Floats]:
    """For each agent, [world, action on its grid, period]."""
    found = []
    for index, agent in enumerate(market.agents):
        prices = (
            outcome.ahead_price_by_sample[..., index],
            outcome.real_time_price_by_sample[..., index],
        )
        if index in market.farms:
            unbiased = market.unbiased_forecast(outcome.bids, index)
            by_action = [_farm(market, index, unbiased, *prices, *a) for a in agent.grid.main]
        else:
            by_action = [_generator(market, index, *prices, *action) for action in agent.grid.main]
        found.append(np.stack(by_action, axis=1))
    return found


def _farm(
    market: "ISOMarket", agent: int, unbiased: Floats, ahead: Floats, real_time: Floats, bias: float
) -> Floats:
    spec, wind = market.farms[agent].spec, market.farms[agent].samples.output
    forecast = (unbiased + bias * spec.capacity).clip(0.0, spec.capacity)
    floor = -market.rules.spillage_cost + 1e-9
    sold, delivered = forecast * (ahead > floor), wind * (real_time > floor)
    revenue = ahead * sold + real_time * (delivered - sold)
    return (revenue - spec.loss_weight * (forecast - wind) ** 2).mean(axis=-1)


def _generator(
    market: "ISOMarket",
    agent: int,
    ahead: Floats,
    real_time: Floats,
    bid: float,
    share: float | None = None,
) -> Floats:
    spec = market.generators[agent].spec
    low, high, slope = spec.min_output, spec.capacity, max(2 * spec.quadratic_cost, 1e-12)
    offered = max((max(market.rules.shares) if share is None else share) * high, low)
    schedule = ((ahead - bid) / slope).clip(low, offered)
    raised = ((real_time - spec.cost_of_raising) / slope).clip(schedule, high) - schedule
    lowered = schedule - ((real_time - spec.saving_of_lowering) / slope).clip(low, schedule)
    profit = (ahead - spec.linear_cost) * schedule
    profit += (real_time - spec.cost_of_raising) * raised
    profit += (spec.saving_of_lowering - real_time) * lowered
    return (profit - spec.quadratic_cost * (schedule + raised - lowered) ** 2).mean(axis=-1)
