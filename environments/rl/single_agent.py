"""One controlled agent: Gymnasium's interfaces, in one world or in many."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import gymnasium
import numpy as np
from gymnasium.envs.registration import EnvSpec
from gymnasium.error import ResetNeeded
from gymnasium.utils.seeding import np_random
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ...core.arrays import Bools, Floats
from ...errors import InputError
from .coding import Vectors
from .episodes import METADATA, Episodes, first_world
from .multi_agent import MarketParallelVectorEnv
from .seeding import Seeds, is_unseeded

Info = dict[str, Any]
Result = TypeVar("Result")

_SET_BY_HAND = -1  # Gymnasium's `np_random_seed` once `np_random` is assigned


class _SingleAgent:
    _np_random: np.random.Generator | None
    _np_random_seed: int | None

    def __init__(self, episodes: Episodes) -> None:
        self._episodes, (self.agent,) = episodes, episodes.controlled
        self.render_mode, self.reward_scale = episodes.options.render_mode, episodes.reward_scale
        self.observation_names = list(episodes.observer.names)
        self.action_names = list(episodes.coders[self.agent].names)
        self._spent_generator: np.random.Generator | None = None
        if episodes.options.seed is not None:
            self._np_random, self._np_random_seed = np_random(episodes.options.seed)

    def _reset(self, seed: Seeds, reset: Callable[[Seeds], Result]) -> Result:
        """Keeps `np_random` and the worlds in step: whichever was seeded last seeds the other."""
        episodes, generator = self._episodes, self._np_random
        is_given = not is_unseeded(seed, episodes.worlds)
        is_assigned = self._np_random_seed == _SET_BY_HAND
        if not is_given and generator and is_assigned and generator is not self._spent_generator:
            self._spent_generator = generator
            return reset(int(generator.integers(2**63)))
        starts_anew = is_given or episodes.seed is None
        result = reset(seed)
        if starts_anew and isinstance(episodes.seed, int | np.integer):
            self._np_random, self._np_random_seed = np_random(int(episodes.seed))
        elif starts_anew:  # a list of seeds outranks a generator that was assigned before it
            self._spent_generator = generator
        return result


class MarketEnv(_SingleAgent, gymnasium.Env):  # type: ignore[misc]
    """One step is one day. The reward is the day's utility times `reward_scale`."""

    metadata = METADATA

    def __init__(self, episodes: Episodes) -> None:
        super().__init__(episodes)
        self.observation_space = episodes.observer.new_space()
        self.action_space = episodes.coders[self.agent].space
        self._spec: EnvSpec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        """`gymnasium.make` sets one without the episode's length, which wrappers read there."""
        if spec is not None:
            days = self._episodes.options.days
            spec = replace(spec, max_episode_steps=days, kwargs={**spec.kwargs, "days": days})
        self._spec = spec

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Vectors, Info]:
        observations = self._reset(seed, self._episodes.reset)
        return observations[self.agent][0], first_world(self._episodes.first_infos()[self.agent])

    def step(self, action: ArrayLike) -> tuple[Vectors, float, bool, bool, Info]:
        results = self._episodes.step({self.agent: action}, batch=())
        observation, reward, info = (first_world(each)[self.agent] for each in results)
        return observation, float(reward), False, self._episodes.is_over, info

    def render(self) -> NDArray[np.uint8] | None:  # type: ignore[override]
        return self._episodes.render(0)


class MarketVectorEnv(_SingleAgent, VectorEnv):  # type: ignore[misc]
    """`num_envs` worlds in one process. Their episodes begin and end together."""

    metadata = {**METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(self, episodes: Episodes, autoreset_mode: AutoresetMode | str) -> None:
        super().__init__(episodes)
        self.autoreset_mode = _checked_mode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self._all, self.num_envs = MarketParallelVectorEnv(episodes), episodes.worlds
        self.single_observation_space = self._all.observation_space(self.agent)
        self.single_action_space = self._all.action_space(self.agent)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def reset(self, *, seed: Seeds = None, options: Info | None = None) -> tuple[Vectors, Info]:
        if not np.all((options or {}).get("reset_mask", True)):
            raise InputError("The worlds share one day loop, so they can only be reset together.")
        observations, infos = self._reset(seed, self._all.reset)
        return observations[self.agent], self._with_masks(infos[self.agent])

    def step(self, actions: ArrayLike) -> tuple[Vectors, Floats, Bools, Bools, Info]:
        if self.autoreset_mode is AutoresetMode.DISABLED and self._episodes.is_over:
            raise ResetNeeded("No episode is under way. Call reset().")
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


def _checked_mode(given: AutoresetMode | str) -> AutoresetMode:
    for mode in (AutoresetMode.NEXT_STEP, AutoresetMode.DISABLED):
        if given in (mode, mode.value):
            return mode
    raise InputError(f"autoreset_mode: must be 'NextStep' or 'Disabled', not {given!r}.")
