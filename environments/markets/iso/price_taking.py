"""What agents in the ISO's market would earn with other bids, if prices stayed as they were."""

from functools import partial

import numpy as np

from ....agents.kinds.generator import GeneratorSpec
from ....agents.wind_model import WindModel
from ....core.arrays import Floats
from ...bids import BidForm
from ...outcome import Record
from ...replays.replay import Replay
from ...replays.replayable import Replayable
from .rules import ISORules
from .sellers import Sellers


class PriceTakingReplay(Replay):
    def __init__(
        self,
        market: Replayable,
        agent: int,
        form: BidForm,
        record: Record,
        sellers: Sellers,
        rules: ISORules,
    ) -> None:
        super().__init__(market, agent, form, record)
        self._sellers, self._rules = sellers, rules

    def _mean_scores(self, actions: Floats | None, sides: bool) -> Floats:
        record, sellers, agent = self.record, self._sellers, self.agent
        if "outcome" not in record.notes:
            record.notes["outcome"] = self.market.play(record.bids, record.conditions)
        outcome = record.notes["outcome"]
        if actions is None:
            return record.mean(outcome.utility[..., agent])[:, None, :, None]
        ahead = outcome.ahead_price_by_sample[..., agent]
        real_time = outcome.real_time_price_by_sample[..., agent]
        if agent in sellers.farms:
            model, unbiased = (
                sellers.farms[agent].forecaster,
                sellers.unbiased_forecast(record.bids, agent),
            )
            utility_of = partial(_farm, model, self._rules.spillage_cost, unbiased)
        else:
            utility_of = partial(
                _generator, sellers.generators[agent].spec, max(self._rules.shares)
            )
        bids, utilities = record.bids.copy(), []
        for alternative in range(actions.shape[1]):
            self.form.fill(bids, actions[:, alternative].repeat(record.rounds, axis=0))
            legal = bids[self.form.rows, :, :, agent, None]
            utilities.append(record.mean(utility_of(ahead, real_time, *legal)))
        return np.stack(utilities, axis=1)[..., None]


def _farm(
    model: WindModel,
    spillage_cost: float,
    unbiased: Floats,
    ahead: Floats,
    real_time: Floats,
    bias: Floats,
) -> Floats:
    wind = model.samples.output
    forecast = (unbiased + bias * model.capacity).clip(0.0, model.capacity)
    floor = -spillage_cost + 1e-9
    sold, delivered = forecast * (ahead > floor), wind * (real_time > floor)
    revenue = ahead * sold + real_time * (delivered - sold)
    return (revenue - model.loss_weight * (forecast - wind) ** 2).mean(axis=-1)


def _generator(
    spec: GeneratorSpec,
    usual_share: float,
    ahead: Floats,
    real_time: Floats,
    bid: Floats,
    share: Floats | None = None,
) -> Floats:
    low, high, slope = spec.min_output, spec.capacity, max(2 * spec.quadratic_cost, 1e-12)
    offered = np.maximum((usual_share if share is None else share) * high, low)
    schedule = ((ahead - bid) / slope).clip(low, offered)
    raised = ((real_time - spec.cost_of_raising) / slope).clip(schedule, high) - schedule
    lowered = schedule - ((real_time - spec.saving_of_lowering) / slope).clip(low, schedule)
    profit = (ahead - spec.linear_cost) * schedule
    profit += (real_time - spec.cost_of_raising) * raised
    profit += (spec.saving_of_lowering - real_time) * lowered
    return (profit - spec.quadratic_cost * (schedule + raised - lowered) ** 2).mean(axis=-1)
