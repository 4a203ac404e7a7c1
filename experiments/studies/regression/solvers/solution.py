"""What a solver of the regression equilibrium returns."""

from dataclasses import dataclass

from .....core.arrays import Floats


@dataclass(frozen=True)
class FittedWeights:
    """`objective` is the mean total cost plus each farm's weighted mean squared error."""

    weights: list[Floats]  # by farm, each [feature]
    objective: float
    iterations: int
    seconds: float
    converged: bool
