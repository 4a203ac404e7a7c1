"""Who sells in the ISO's market, and what the fields of their bids mean."""

from typing import NamedTuple

import numpy as np

from ....agents.kinds.generator import Generator
from ....agents.kinds.wind import WindProducer
from ....clearing.two_settlement import TwoSettlement
from ....core.arrays import Floats

PRICE, SHARE, BIAS, WEIGHT_OF_TRUTH, FIRST_WEIGHT = range(5)


class Sellers(NamedTuple):
    generators: dict[int, Generator]  # by their places among the agents
    farms: dict[int, WindProducer]
    wind: Floats  # MW, [sample, farm]
    system: TwoSettlement

    def unbiased_forecast(self, bids: Floats, agent: int) -> Floats:
        """MW, [world, period, sample]: a weighted mean of the farm's model and the true wind."""
        model = self.farms[agent].forecaster
        weights = bids[FIRST_WEIGHT:, :, :, agent][: model.least_squares_weights.size]
        modelled = model.prediction(np.ascontiguousarray(np.moveaxis(weights, 0, -1)))
        of_truth = bids[WEIGHT_OF_TRUTH, :, :, agent, None]
        return (1 - of_truth) * modelled + of_truth * model.samples.output
