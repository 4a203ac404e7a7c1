"""What a solver of the regression equilibrium returns."""

from dataclasses import dataclass

from ..._arrays import Floats


@dataclass(frozen=True)
class Solution:
    """`objective` is the mean total cost plus each farm's weighted mean squared error."""

    weights: list[Floats]  # by farm, each [feature]
    objective: float
    iterations: int
    seconds: float
    converged: bool
