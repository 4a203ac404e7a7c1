"""The exact best response, played day by day with heavy-ball steps (Li et al.)."""

from collections.abc import Sequence

import numpy as np

from ....agents.actions import Decision
from ....agents.observation import Observation
from ....agents.policies.base import Arrays, Policy
from ....clearing.cournot.game import Game
from ....clearing.cournot.response import best_response
from ....core.arrays import Floats


def decision_of(quantities: Floats) -> Decision:
    """From [..., period, quantity]: the forward sale, then the output in each sample."""
    return Decision("forward_mwh", quantities)


def respond(game: Game, player: int, prices: Floats, own: Floats) -> tuple[Floats, Floats]:
    """The best quantities and their utility. Arguments are [world, quantity], as in `decision_of`.

    Rivals show only in the prices, from which the player's own effect is taken out.
    """
    residual = prices + np.append(game.forward_slope, game.spot_slope) * own
    forward, output, utility = best_response(game, player, residual[:, 0], residual[:, 1:])
    return np.column_stack([forward, output]), utility


class HeavyBall(Policy):
    def __init__(self, games: Sequence[Game], player: int, steps: Floats) -> None:
        """`steps` has a step and a momentum for each period."""
        self._games, self._player = games, player
        self._step, self._momentum = steps.T[..., None]
        self._most = np.array([np.append(g.rating[player], g.available[player]) for g in games])

    def start(self) -> None:
        self._now = self._before = np.zeros((self.worlds, *self._most.shape))

    def act(self, obs: Observation) -> Decision:  # type: ignore[override]
        return decision_of(self._now)

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        forward_price, spot_price = next_obs["last_price"], next_obs["last_spot_price_by_sample"]
        prices, now = np.concatenate([forward_price[..., None], spot_price], axis=-1), self._now
        best = [
            respond(game, self._player, prices[:, period], now[:, period])[0]
            for period, game in enumerate(self._games)
        ]
        pull = np.stack(best, axis=1) - now
        moved = now + self._step * pull + self._momentum * (now - self._before)
        self._before, self._now = now, moved.clip(0.0, self._most)

    def stored_arrays(self) -> Arrays:
        return {"now": self._now, "before": self._before}

    def load_arrays(self, arrays: Arrays) -> None:
        self._now, self._before = arrays["now"], arrays["before"]
