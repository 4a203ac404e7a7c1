"""The data of the joint program, read from an ISO's market."""

from dataclasses import dataclass, replace

import numpy as np

from .....clearing.two_settlement import TwoSettlement
from .....core.arrays import Floats
from .....environments.market import Market
from .....environments.markets.iso.market import ISOMarket
from .....errors import InputError


@dataclass(frozen=True)
class FarmData:
    """What only the farm knows. Its forecast is `features @ weights`, and is not clipped."""

    features: Floats  # [sample, feature], times the capacity
    output: Floats  # [sample], MW
    loss_weight: float  # gamma
    weight_limit: float  # tau

    def loss(self, weights: Floats) -> float:
        return self.loss_weight * float(np.mean((self.features @ weights - self.output) ** 2))


@dataclass(frozen=True)
class Problem:
    system: TwoSettlement
    load: Floats  # [bus], MW, in every sample
    farms: list[FarmData]

    @classmethod
    def of(cls, market: Market) -> "Problem":
        if not isinstance(market, ISOMarket) or not (market.farms and market.generators):
            raise InputError(
                "The forecast solvers need a market of kind iso, with a wind farm and a generator."
            )
        if len(market.load_rows) != 1:
            raise InputError(
                "The forecast solvers take one demand for all samples, but this scenario has "
                f"{len(market.load_rows)}. Set periods to 1, and give one day of demand."
            )
        farms = [
            FarmData(
                farm.spec.capacity * farm.forecaster.training.features,
                farm.forecaster.training.output,
                farm.spec.loss_weight,
                farm.spec.weight_limit,
            )
            for farm in market.farms.values()
        ]
        return cls(market.system, market.load_rows[0], farms)

    @property
    def samples(self) -> int:
        return self.farms[0].output.size

    @property
    def wind(self) -> Floats:
        """MW, [sample, farm]."""
        return np.column_stack([farm.output for farm in self.farms])

    def thinned(self, stride: int) -> "Problem":
        """The same problem on one sample in every `stride`."""
        farms = [
            replace(farm, features=farm.features[::stride], output=farm.output[::stride])
            for farm in self.farms
        ]
        return replace(self, farms=farms)
