"""Any scenario as an RL environment. The options are listed in docs/rl.md."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import FrameType
from typing import Any

import gymnasium
from gymnasium.vector import AutoresetMode
from pettingzoo import AECEnv
from pettingzoo.utils.wrappers import OrderEnforcingWrapper

from ...environments.rl.episodes import EnvOptions, Episodes
from ...environments.rl.multi_agent import MarketParallelEnv, MarketParallelVectorEnv
from ...environments.rl.single_agent import MarketEnv, MarketVectorEnv
from ...environments.rl.turns import MarketAECEnv
from ...errors import checked_count
from ...rl import ENV_ID
from ..building import Blueprint
from ..loading import ScenarioSource, checked

Overrides = Mapping[str, Any] | None


def parallel_env(
    scenario: ScenarioSource = "dva",
    *,
    agents: Sequence[str] | None = None,
    overrides: Overrides = None,
    **options: Any,
) -> MarketParallelEnv:
    """A PettingZoo `ParallelEnv`. You control `agents`, or all; the rest keep their policies."""
    return MarketParallelEnv(
        episodes_of(Blueprint.load(scenario, overrides, worlds=1), agents, options)
    )


def aec_env(
    scenario: ScenarioSource = "dva",
    *,
    agents: Sequence[str] | None = None,
    overrides: Overrides = None,
    **options: Any,
) -> AECEnv:
    """`parallel_env` in PettingZoo's turn-based form. The market clears after the last bid."""
    episodes = episodes_of(Blueprint.load(scenario, overrides, worlds=1), agents, options)
    return OrderEnforcingWrapper(MarketAECEnv(episodes))


def parallel_vector_env(
    scenario: ScenarioSource = "dva",
    *,
    num_envs: int,
    agents: Sequence[str] | None = None,
    overrides: Overrides = None,
    **options: Any,
) -> MarketParallelVectorEnv:
    """`parallel_env` in `num_envs` worlds, stepped in one call."""
    blueprint = Blueprint.load(scenario, overrides, worlds=checked_count("num_envs", num_envs))
    return MarketParallelVectorEnv(episodes_of(blueprint, agents, options))


def gym_env(
    scenario: ScenarioSource = "dva",
    agent: str | None = None,
    *,
    overrides: Overrides = None,
    **options: Any,
) -> MarketEnv:
    """A Gymnasium `Env` for one agent, by default the first. Its rivals keep their policies."""
    options = _within(_limit_given_to_make(inspect.currentframe()), options)
    env = MarketEnv(_single(Blueprint.load(scenario, overrides, worlds=1), agent, options))
    arguments = {"scenario": scenario, "agent": agent, "overrides": overrides, **options}
    env.spec = replace(gymnasium.spec(ENV_ID), kwargs=arguments)
    return env


def gym_vector_env(
    scenario: ScenarioSource = "dva",
    agent: str | None = None,
    *,
    num_envs: int,
    overrides: Overrides = None,
    max_episode_steps: int | None = None,
    autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    **options: Any,
) -> MarketVectorEnv:
    """`gym_env` in `num_envs` worlds, as a Gymnasium `VectorEnv` without subprocesses."""
    blueprint = Blueprint.load(scenario, overrides, worlds=checked_count("num_envs", num_envs))
    episodes = _single(blueprint, agent, _within(max_episode_steps, options))
    return MarketVectorEnv(episodes, autoreset_mode)


def episodes_of(
    blueprint: Blueprint, agents: Sequence[str] | None, options: Mapping[str, Any]
) -> Episodes:
    scenario = blueprint.scenario
    defaults = {"days": min(scenario.days, EnvOptions().days)}
    defaults |= {
        key: getattr(scenario, key) for key in ("days", "seed") if key in blueprint.overridden
    }
    given = {name: value for name, value in options.items() if value is not None}
    settings = checked(EnvOptions, defaults | given, "The environment's options")
    return Episodes(blueprint.build, agents, scenario.worlds, settings)


def _single(blueprint: Blueprint, agent: str | None, options: Mapping[str, Any]) -> Episodes:
    name = next(iter(blueprint.scenario.agents)) if agent is None else agent
    return episodes_of(blueprint, [name], options)


def _within(max_episode_steps: int | None, options: dict[str, Any]) -> dict[str, Any]:
    """Gymnasium's name for `days`. Of both, the shorter counts. Its -1 stands for none."""
    if max_episode_steps is None or max_episode_steps == -1:
        return options
    days = checked_count("max_episode_steps", max_episode_steps)
    if options.get("days") is not None:
        days = min(days, checked_count("days", options["days"]))
    return options | {"days": days}


def _limit_given_to_make(entry_point: FrameType | None) -> int | None:
    """`gymnasium.make` keeps `max_episode_steps` for a wrapper, which can only shorten episodes.

    It hands the number to no entry point or hook, so it is read from the call itself.
    """
    caller = entry_point.f_back if entry_point else None
    if caller is None or caller.f_code is not inspect.unwrap(gymnasium.make).__code__:
        return None
    return caller.f_locals.get("max_episode_steps")


# Gymnasium reads an entry point's render modes before it calls it.
gym_env.metadata = gym_vector_env.metadata = MarketEnv.metadata  # type: ignore[attr-defined]
