"""What a check found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints
from .verdict import EQUILIBRIUM, NOT_APPLICABLE, Gains, Stakes, judge, share_of


@dataclass
class Evaluation:
    """Frozen play in each world."""

    means: dict[str, Floats]  # of what the market measures, [world, ...]
    stakes: Stakes
    gains: Gains
    tolerance: float
    has_verdict: bool  # a backtest has none

    @property
    def profit(self) -> Floats:
        """[world, agent], a day."""
        return self.stakes.profit

    @property
    def nash_conv(self) -> Floats:
        return self.gains.total_high

    @property
    def nash_conv_share(self) -> Floats:
        return share_of(self.nash_conv, self.stakes.of_market)

    @property
    def agent_shares(self) -> Floats:
        """[world, agent]: each one's gain as a share of its turnover."""
        return share_of(self.gains.high.sum(axis=1), self.stakes.of_agents)

    @property
    def has_settled(self) -> NDArray[np.bool_]:
        """Whether nobody has enough to gain, which ends a backtest too."""
        return judge(self.gains, self.stakes, self.tolerance) == EQUILIBRIUM

    @property
    def verdicts(self) -> NDArray[np.str_]:
        if not self.has_verdict:
            return np.full(len(self.profit), NOT_APPLICABLE)
        return judge(self.gains, self.stakes, self.tolerance)

    def pooled(self) -> "Evaluation":
        """All worlds as one: their mean gains against their mean stakes."""
        stakes, gains = self.stakes.pooled(), self.gains.pooled()
        return Evaluation({}, stakes, gains, self.tolerance, self.has_verdict)

    def overall(self) -> dict[str, Any]:
        pooled = self.pooled()
        return {
            "converged": bool(pooled.verdicts[0] == EQUILIBRIUM),
            "nash_conv": float(pooled.nash_conv[0]),
            "nash_conv_share": float(pooled.nash_conv_share[0]),
        }

    def overwrite(self, worlds: Ints, newer: "Evaluation") -> None:
        """`newer` holds just those worlds."""
        self.stakes.overwrite(worlds, newer.stakes)
        self.gains.overwrite(worlds, newer.gains)
        for name, values in newer.means.items():
            self.means[name][worlds] = values

    @classmethod
    def join(cls, parts: Sequence["Evaluation"]) -> "Evaluation":
        first = parts[0]
        return cls(
            {name: np.concatenate([part.means[name] for part in parts]) for name in first.means},
            Stakes.join([part.stakes for part in parts]),
            Gains.join([part.gains for part in parts]),
            first.tolerance,
            first.has_verdict,
        )
