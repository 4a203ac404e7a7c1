"""One controlled agent: Gymnasium's interfaces, in one world or in many."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ...core.arrays import Bools, Floats
from ...errors import InputError
from .coding import Vectors
from .episodes import METADATA, Episodes, Seeds, first_world
from .multi_agent import MarketParallelVectorEnv

Info = dict[str, Any]


class _SingleAgent:
    def __init__(self, episodes: Episodes) -> None:
        self._episodes, (self.agent,) = episodes, episodes.controlled
        self.render_mode, self.reward_scale = episodes.options.render_mode, episodes.reward_scale
        self.observation_names = list(episodes.observer.names)
        self.action_names = list(episodes.coders[self.agent].names)


class MarketEnv(_SingleAgent, gymnasium.Env):  # type: ignore[misc]
    """One step is one day. The reward is the day's utility times `reward_scale`."""

    metadata = METADATA

    def __init__(self, episodes: Episodes) -> None:
        super().__init__(episodes)
        self.observation_space = episodes.observer.new_space()
        self.action_space = episodes.coders[self.agent].space

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Vectors, Info]:
        super().reset(seed=seed)
        return self._episodes.reset(seed)[self.agent][0], {}

    def step(self, action: ArrayLike) -> tuple[Vectors, float, bool, bool, Info]:
        results = self._episodes.step({self.agent: action}, batch=())
        observation, reward, info = (first_world(each)[self.agent] for each in results)
        return observation, float(reward), False, self._episodes.is_over, info

    def render(self) -> NDArray[np.uint8] | None:  # type: ignore[override]
        return self._episodes.render(0)


class MarketVectorEnv(_SingleAgent, VectorEnv):  # type: ignore[misc]
    """`num_envs` worlds in one process. Their episodes begin and end together."""

    metadata = {**METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(self, episodes: Episodes) -> None:
        super().__init__(episodes)
        self._all, self.num_envs = MarketParallelVectorEnv(episodes), episodes.worlds
        self.single_observation_space = self._all.observation_space(self.agent)
        self.single_action_space = self._all.action_space(self.agent)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def reset(self, *, seed: Seeds = None, options: Info | None = None) -> tuple[Vectors, Info]:
        if not np.all((options or {}).get("reset_mask", True)):
            raise InputError("The worlds share one day loop, so they can only be reset together.")
        super().reset(seed=seed if isinstance(seed, int) else None)
        return self._all.reset(seed)[0][self.agent], {}

    def step(self, actions: ArrayLike) -> tuple[Vectors, Floats, Bools, Bools, Info]:
        results = self._all.step({self.agent: actions})
        observation, reward, terminated, truncated, info = (each[self.agent] for each in results)
        return observation, reward, terminated, truncated, self._with_masks(info)

    def render(self) -> tuple[NDArray[np.uint8] | None, ...] | None:  # type: ignore[override]
        if self.render_mode is None:
            return None
        return tuple(self._episodes.render(world) for world in range(self.num_envs))

    def _with_masks(self, info: Info) -> Info:
        """Gymnasium pairs each key with "_key", which says the worlds that have it."""
        masked = {}
        for name, values in info.items():
            masked[name] = self._with_masks(values) if isinstance(values, dict) else values
            masked[f"_{name}"] = np.ones(self.num_envs, np.bool_)
        return masked
