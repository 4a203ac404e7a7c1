"""What agents in the ISO's market would earn with other bids, if prices stayed as they were."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from ...bids import BidForm
from ...replay import Record, Replay

if TYPE_CHECKING:
    from .market import ISOMarket


class PriceTakingReplay(Replay):
    def __init__(self, market: "ISOMarket", agent: int, form: BidForm, record: Record) -> None:
        super().__init__(market, agent, form, record)
        self._iso = market

    def _mean_scores(self, actions: Floats | None, sides: bool) -> Floats:
        record, market, agent = self.record, self._iso, self.agent
        if "outcome" not in record.notes:
            record.notes["outcome"] = market.play(record.bids, record.conditions)
        outcome = record.notes["outcome"]
        if actions is None:
            return record.mean(outcome.utility[..., agent])[:, None, :, None]
        ahead = outcome.ahead_price_by_sample[..., agent]
        real_time = outcome.real_time_price_by_sample[..., agent]
        if agent in market.farms:
            utility_of = partial(_farm, market, agent, market.unbiased_forecast(record.bids, agent))
        else:
            utility_of = partial(_generator, market, agent)
        bids, utilities = record.bids.copy(), []
        for alternative in range(actions.shape[1]):
            self.form.fill(bids, actions[:, alternative].repeat(record.rounds, axis=0))
            legal = bids[self.form.rows, :, :, agent, None]
            utilities.append(record.mean(utility_of(ahead, real_time, *legal)))
        return np.stack(utilities, axis=1)[..., None]


def _farm(
    market: "ISOMarket",
    agent: int,
    unbiased: Floats,
    ahead: Floats,
    real_time: Floats,
    bias: Floats,
) -> Floats:
    spec, wind = market.farms[agent].spec, market.farms[agent].forecaster.samples.output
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
    bid: Floats,
    share: Floats | None = None,
) -> Floats:
    spec = market.generators[agent].spec
    low, high, slope = spec.min_output, spec.capacity, max(2 * spec.quadratic_cost, 1e-12)
    offered = np.maximum((max(market.rules.shares) if share is None else share) * high, low)
    schedule = ((ahead - bid) / slope).clip(low, offered)
    raised = ((real_time - spec.cost_of_raising) / slope).clip(schedule, high) - schedule
    lowered = schedule - ((real_time - spec.saving_of_lowering) / slope).clip(low, schedule)
    profit = (ahead - spec.linear_cost) * schedule
    profit += (real_time - spec.cost_of_raising) * raised
    profit += (spec.saving_of_lowering - real_time) * lowered
    return (profit - spec.quadratic_cost * (schedule + raised - lowered) ** 2).mean(axis=-1)
