"""Several controlled agents: PettingZoo's parallel interface, in one world or in many."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Space
from numpy.typing import ArrayLike, NDArray
from pettingzoo import ParallelEnv

from .coding import Vectors
from .episodes import METADATA, Episodes, first_world
from .seeding import Seeds

ByAgent = dict[str, Any]


class _MultiAgent:
    """Spaces are those of one agent in one world."""

    metadata = METADATA

    def __init__(self, episodes: Episodes) -> None:
        self._episodes, observer = episodes, episodes.observer
        self.possible_agents, self.agents = list(episodes.controlled), list[str]()
        self.render_mode, self.reward_scale = episodes.options.render_mode, episodes.reward_scale
        self.observation_spaces = {agent: observer.new_space() for agent in episodes.controlled}
        self.action_spaces = {agent: coder.space for agent, coder in episodes.coders.items()}
        self.state_space = observer.new_space(len(episodes.names))

    def observation_space(self, agent: str) -> Space:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Space:
        return self.action_spaces[agent]

    def observation_names(self, agent: str) -> list[str]:
        """A name such as "last_price[19]" for each entry of the agent's observation."""
        return list(self._episodes.observer.names)

    def action_names(self, agent: str) -> list[str]:
        return list(self._episodes.coders[agent].names)

    def render(self) -> NDArray[np.uint8] | None:
        """The last day of the first world."""
        return self._episodes.render(0)

    def close(self) -> None:
        """There is nothing to release."""

    def _reset(self, seed: Seeds) -> tuple[ByAgent, ByAgent]:
        observations = self._episodes.reset(seed)
        self.agents = list(self.possible_agents)
        return observations, self._episodes.first_infos()


class MarketParallelEnv(_MultiAgent, ParallelEnv):  # type: ignore[misc]
    """One step is one day. The reward is the day's utility times `reward_scale`."""

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        observations, infos = self._reset(seed)
        return first_world(observations), first_world(infos)

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        observations, rewards, infos = self._episodes.step(actions, batch=())
        over = self._episodes.is_over
        infos = first_world(infos)
        if over:
            self.agents = []
        if over and not self._episodes.options.flat_infos:
            # SuperSuit hands on one `done` flag. Without this key, Stable-Baselines3 would take
            # the truncation for an end of all rewards, and that noise drowns the learning signal.
            for info in infos.values():
                info["TimeLimit.truncated"] = True
        return (
            first_world(observations),
            {agent: float(reward[0]) for agent, reward in rewards.items()},
            dict.fromkeys(rewards, False),
            dict.fromkeys(rewards, over),
            infos,
        )

    def state(self) -> Vectors:
        return self._episodes.state()[0]


class MarketParallelVectorEnv(_MultiAgent):
    """The parallel interface with a leading axis of `num_envs` worlds on every array.

    As in Gymnasium's vector environments, the step after a truncation resets, and its actions
    are ignored.
    """

    def __init__(self, episodes: Episodes) -> None:
        super().__init__(episodes)
        self.num_envs = episodes.worlds

    def reset(
        self, seed: Seeds = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        return self._reset(seed)

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        def for_all(value: bool | float) -> ByAgent:
            return {agent: np.full(self.num_envs, value) for agent in self.possible_agents}

        if self.agents and self._episodes.is_over:
            observations, infos = self.reset()
            return observations, for_all(0.0), for_all(False), for_all(False), infos
        observations, rewards, infos = self._episodes.step(actions, batch=(self.num_envs,))
        return observations, rewards, for_all(False), for_all(self._episodes.is_over), infos

    def state(self) -> Vectors:
        return self._episodes.state()
