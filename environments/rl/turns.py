"""PettingZoo's turn-based interface over the parallel one."""

import copy

from numpy.typing import ArrayLike
from pettingzoo.utils.conversions import parallel_to_aec_wrapper

from .episodes import Episodes
from .multi_agent import MarketParallelEnv


class MarketAECEnv(parallel_to_aec_wrapper):  # type: ignore[misc]
    """Agents bid in turns, and the market clears after the last."""

    def __init__(self, episodes: Episodes) -> None:
        self._parallel, self._coders = MarketParallelEnv(episodes), episodes.coders
        super().__init__(self._parallel)
        self.reward_scale = episodes.reward_scale

    def observation_names(self, agent: str) -> list[str]:
        return self._parallel.observation_names(agent)

    def action_names(self, agent: str) -> list[str]:
        return self._parallel.action_names(agent)

    def step(self, action: ArrayLike | None) -> None:
        """A bad action is refused in its own turn, as later its agent could not bid again."""
        agent = self.agent_selection
        if not self.truncations[agent]:
            self._coders[agent].decode(action, batch=())  # type: ignore[arg-type]
        super().step(copy.deepcopy(action))  # the caller may reuse its array for the next agent
