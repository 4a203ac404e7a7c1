"""ADMM's first block: each participant answers the operator's signal from its own data alone.

A participant proposes MW for both stages, [stage, sample]. It maximises its profit at the signalled
prices, less `step / 2` times the squared distance from the quantities last accepted. Completing the
square leaves one signal, `target = accepted + price / step`, which it weighs against its own cost.
"""

from dataclasses import dataclass

import numpy as np

from .....core.arrays import Floats
from .l1_refit import L1Refit
from .problem import FarmData


@dataclass(frozen=True)
class GeneratorStep:
    min_output: float
    capacity: float
    linear_cost: float
    quadratic_cost: float
    up_cost: float
    down_cost: float

    def propose(self, target: Floats, step: float) -> Floats:
        """The schedule p and the output g.

        Regulation is worth between the down and the up cost, which gives each of the two a range.
        Each comes as near as its range allows to the best quantity with no regulation.
        """
        ahead, real_time = step * target[0] - self.linear_cost, step * target[1]
        stiffness = step + 2 * self.quadratic_cost
        unregulated = (ahead + real_time) / (step + stiffness)
        schedule = unregulated.clip((ahead + self.down_cost) / step, (ahead + self.up_cost) / step)
        output = unregulated.clip(
            (real_time - self.up_cost) / stiffness, (real_time - self.down_cost) / stiffness
        )
        return np.array([schedule, output]).clip(self.min_output, self.capacity)


class FarmStep:
    def __init__(self, data: FarmData, spillage_cost: float) -> None:
        self._data, self._spillage_cost = data, spillage_cost
        self._regression = L1Refit(data.features, data.weight_limit)
        self.weights = np.zeros(data.features.shape[1])

    def propose(self, target: Floats, step: float) -> Floats:
        """The forecast, from a regression on a blend of wind and target, and the wind delivered."""
        data, accuracy = self._data, 2 * self._data.loss_weight
        blend = (accuracy * data.output + step * target[0]) / (accuracy + step)
        self.weights = self._regression.fit(blend)
        delivered = (target[1] + self._spillage_cost / step).clip(0.0, data.output)
        return np.array([data.features @ self.weights, delivered])
