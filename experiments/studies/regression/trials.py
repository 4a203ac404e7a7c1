"""Wind farms' forecast models, tried in the market one day at a time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

import numpy as np

from ....agents.actions import Decision
from ....agents.kinds.wind import WindProducer
from ....core.arrays import Floats
from ....environments.markets.iso.market import BIAS, ISOMarket, ISOOutcome
from ....learners.kernel_regression import least_squares, minimise_in_l1_ball
from ....scenarios.building import Blueprint

Models = dict[int, Floats]
"""By agent: a farm's bias, its foresight and then its weights, as they stand in the bids."""

_WEIGHTS = 2  # where they start in a model
_SETTLED, _SETTLED_DAYS = 1e-3, 10  # the mean move of a forecast, as a share of capacity, in days
_FIRST_STEP, _DOUBLINGS = 0.01, 5  # of a line search; the step is a share of capacity


class RegressionTrial:
    """The day loop of one scenario, with its farms bidding what they are told to."""

    def __init__(self, blueprint: Blueprint) -> None:
        self._loop = blueprint.build([(0, 0)]).loop
        self.market = cast(ISOMarket, self._loop.market)

    def play(self, models: Models) -> ISOOutcome:
        actions = {self.market.agents[i].name: Decision("bias", each) for i, each in models.items()}
        return cast(ISOOutcome, self._loop.step(actions))

    def utility(self, models: Models, agent: int) -> float:
        return float(self.play(models).utility[0, 0, agent])

    def with_weights(self, weights: Sequence[Floats], foresight: float = 0.0) -> Models:
        pairs = zip(self.market.farms, weights, strict=True)
        return {agent: np.concatenate([[0.0, foresight], each]) for agent, each in pairs}

    def learn(self, most_days: int) -> tuple[Models, int]:
        """Let the farms' own policies play until their forecasts settle. Also returns the days."""
        farms, earlier = self.market.farms, None
        for day in range(1, most_days + 1):
            bids = self._loop.step().bids
            if day % _SETTLED_DAYS == 0:
                now = [
                    self.market.sellers.unbiased_forecast(bids, i) / farms[i].spec.capacity
                    for i in farms
                ]
                if (
                    earlier is not None
                    and np.abs(np.subtract(now, earlier)).mean(-1).max() < _SETTLED
                ):
                    break
                earlier = now
        sizes = {
            i: _WEIGHTS + farm.forecaster.least_squares_weights.size for i, farm in farms.items()
        }
        return {i: bids[BIAS : BIAS + size, 0, 0, i] for i, size in sizes.items()}, day


def forecast_of(farm: WindProducer, model: Floats) -> Floats:
    """MW by sample, as bid, for a model without bias or foresight."""
    return farm.forecaster.prediction(weights_of(model)).clip(0.0, farm.spec.capacity)


def weights_of(model: Floats) -> Floats:
    return model[_WEIGHTS:]


def best_deviation(
    trial: RegressionTrial, models: Models, agent: int, others: Sequence[Models]
) -> Floats:
    """The best model found for one farm alone, with the market cleared again for each.

    Utility is not concave in a model, so this searches along a few lines, for a lower bound.
    """
    farm, best = trial.market.farms[agent], models[agent]
    outcome = trial.play(models)
    most = outcome.utility[0, 0, agent]
    spread = outcome.ahead_price_by_sample - outcome.real_time_price_by_sample
    for direction in _directions(farm, best, spread[0, 0, :, agent], [m[agent] for m in others]):
        start = best
        for sign in (1.0, -1.0):
            for doubling in range(_DOUBLINGS):
                model = _allowed(farm, start + sign * _FIRST_STEP * 2**doubling * direction)
                utility = trial.utility({**models, agent: model}, agent)
                if utility <= most:
                    break
                best, most = model, utility
            if best is not start:
                break
    return best


def gains(
    trial: RegressionTrial, models: Models, deviations: Mapping[int, Floats]
) -> dict[int, float]:
    """What each farm adds to its utility by deviating alone."""
    before = trial.play(models).utility[0, 0]
    return {i: trial.utility({**models, i: each}, i) - before[i] for i, each in deviations.items()}


def _directions(
    farm: WindProducer, model: Floats, spread: Floats, others: Sequence[Floats]
) -> Iterator[Floats]:
    """Each moves the forecast by one capacity, in the root mean square."""
    if model[1]:  # the oracle has no weights to change, but it can shade the truth
        yield np.eye(model.size)[0]
        return
    features, weights = farm.forecaster.samples.features, weights_of(model)
    level, signal = (
        least_squares(features, each, np.inf) for each in (np.ones(len(spread)), spread)
    )
    towards = (weights_of(other) - weights for other in others if not other[1])
    for move in (level, weights, *towards, signal):
        if (size := np.sqrt(np.mean((features @ move) ** 2))) > 1e-6:
            yield np.concatenate([np.zeros(_WEIGHTS), move / size])


def _allowed(farm: WindProducer, model: Floats) -> Floats:
    """The model in the l1 ball whose forecasts are nearest."""
    curvature = farm.forecaster.samples.features.T @ farm.forecaster.samples.features
    weights = minimise_in_l1_ball(curvature, curvature @ weights_of(model), farm.spec.weight_limit)
    return np.concatenate([model[:_WEIGHTS], weights])
