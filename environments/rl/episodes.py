"""The day loop cut into episodes, with some agents controlled from outside.

Every RL face is a thin layer over this.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from ...core.arrays import Floats
from ...core.spec import Count, Integer, Positive, Seed, Spec
from ...errors import InputError, suggest
from ..day_loop import DayLoop
from ..model import MarketModel
from .coding import ActionCoder, ObservationCoder, Vectors, common_fields
from .seeding import SeedOption, Seeds, is_unseeded, new_seed, worlds_of

ModelBuilder: TypeAlias = Callable[[Sequence[tuple[int, int]]], MarketModel]

METADATA = {"name": "gridagora_v0", "render_modes": ["rgb_array"], "render_fps": 4}


class EnvOptions(Spec):
    """What every face accepts besides the scenario. See docs/rl.md."""

    days: Count = 100
    seed: Seed | None = None
    rivals: Literal["learning", "frozen"] = "learning"
    warmup_days: Annotated[Integer, Field(ge=0)] = 0
    discrete: bool = False
    same_shape: bool = True
    flat_infos: bool = False
    reward_scale: Positive | None = None
    render_mode: Literal["rgb_array"] | None = None


class Episodes:
    def __init__(
        self, build: ModelBuilder, agents: Sequence[str] | None, worlds: int, options: EnvOptions
    ) -> None:
        self._build, self.worlds, self.options = build, worlds, options
        model = build([(0, 0)])
        market = model.market
        self.names = [agent.name for agent in market.agents]
        self.controlled = _checked_agents(agents, self.names)
        self._indices = [self.names.index(name) for name in self.controlled]
        self.observer = ObservationCoder(market)
        common = common_fields(market) if options.same_shape else None
        self.coders = {
            agent.name: ActionCoder(agent, common or agent.grid.fields, options.discrete)
            for agent in (market.agents[index] for index in self._indices)
        }
        self.reward_scale = options.reward_scale or 1 / market.profit_scale
        self._loop: DayLoop | None = None
        self._days_left = 0
        self.seed: Seeds = None  # that the worlds were last started from
        self._seed_option = None
        if options.seed is not None:
            self._seed_option = SeedOption(options.seed, self.names, self.controlled)
        self._flat_keys: list[str] = []
        if options.flat_infos:  # only a played day says what a market tells
            truthful = {agent.name: agent.truthful_action for agent in market.agents}
            self._flat_keys = list(model.loop.step(truthful).details())

    @property
    def loop(self) -> DayLoop:
        if self._loop is None:
            raise ResetNeeded("Call reset() first.")
        return self._loop

    @property
    def is_over(self) -> bool:
        return self._days_left == 0

    def reset(self, seed: Seeds = None) -> dict[str, Vectors]:
        """A seed starts all anew. Without one, rivals and the calendar go on, but not yesterday."""
        if not is_unseeded(seed, self.worlds):
            self._start(seed)
        elif self._loop is not None:
            self._loop.forget_yesterday()
        elif self._seed_option is None:
            self._start(new_seed())
        else:
            self._start(self._seed_option.seed)
            self._seed_option.note_start(self.loop)
        self._days_left = self.options.days
        return self.observe(self.loop)

    def first_infos(self) -> dict[str, dict[str, Any]]:
        """Those of a reset. They are empty by default, as SuperSuit lays them over a last day's."""
        if not self.options.flat_infos:
            return {agent: {} for agent in self.controlled}
        shape = (self.worlds, self.loop.market.periods)
        return {
            agent: {"profit": np.zeros(self.worlds)}
            | {key: np.zeros(shape) for key in self._flat_keys}
            for agent in self.controlled
        }

    def step(
        self, actions: Mapping[str, ArrayLike], batch: tuple[int, ...]
    ) -> tuple[dict[str, Vectors], dict[str, Floats], dict[str, dict[str, Any]]]:
        """Observations, rewards and infos by agent, each with a leading world axis."""
        loop = self.loop
        if self.is_over:
            raise ResetNeeded("The episode is over. Call reset().")
        outcome = loop.step(self.decode(actions, batch))
        self._days_left -= 1

        # One row for each agent, so that each gets arrays of its own and none of a rival's.
        def by_agent(values: Floats) -> list[Floats]:
            public = values.shape[-1] == 1
            return [values[..., 0 if public else index].copy() for index in self._indices]

        def daily(values: Floats) -> Floats:
            return np.einsum("wpa->wa", values)  # several times faster than sum() on this axis

        profit = by_agent(daily(outcome.profit))
        details = {name: by_agent(values) for name, values in outcome.details().items()}
        items = {item: by_agent(daily(values)) for item, values in outcome.items.items()}
        infos: dict[str, dict[str, Any]] = {
            agent: {
                "profit": profit[row],
                "profit_by_item": {item: values[row] for item, values in items.items()},
                **{name: values[row] for name, values in details.items()},
            }
            for row, agent in enumerate(self.controlled)
        }
        if self.options.flat_infos:
            for info in infos.values():
                del info["profit_by_item"]
        rewards = dict(
            zip(infos, by_agent(daily(outcome.utility) * self.reward_scale), strict=True)
        )
        return self.observe(loop), rewards, infos

    def observe(self, loop: DayLoop) -> dict[str, Vectors]:
        vectors = self.observer.encode(loop.fields, self.worlds, self._indices)
        return dict(zip(self.controlled, vectors, strict=True))

    def decode(self, actions: Mapping[str, ArrayLike], batch: tuple[int, ...]) -> dict[str, Floats]:
        if not isinstance(actions, Mapping):
            raise InputError(
                f"Give a dict with an action for each of {', '.join(self.controlled)}."
            )
        for agent in actions:
            if agent not in self.coders:
                advice = suggest(str(agent), self.coders)
                raise InputError(f"You do not control an agent '{agent}'. {advice}")
        for agent in self.coders:
            if agent not in actions:
                raise InputError(f"The action of '{agent}' is missing.")
        return {agent: coder.decode(actions[agent], batch) for agent, coder in self.coders.items()}

    def state(self) -> Vectors:
        """All agents' observations end to end, the rivals' too: [world, entry]."""
        vectors = self.observer.encode(self.loop.fields, self.worlds, list(range(len(self.names))))
        return vectors.transpose(1, 0, 2).reshape(self.worlds, -1)

    def render(self, world: int) -> NDArray[np.uint8] | None:
        if self.options.render_mode is None:
            return None
        from .drawing import draw_day

        return draw_day(self.loop, world)

    def _start(self, seed: Seeds) -> None:
        self._loop = self._build(worlds_of(seed, self.worlds)).loop
        self.seed = seed
        for _ in range(self.options.warmup_days):
            self._loop.step()
        if self.options.rivals == "frozen":
            self._loop.freeze()


def first_world(info: Mapping[str, Any]) -> dict[str, Any]:
    """An info without its world axis."""
    return {
        name: first_world(values) if isinstance(values, dict) else values[0]
        for name, values in info.items()
    }


def _checked_agents(agents: Sequence[str] | None, names: list[str]) -> list[str]:
    chosen = names if agents is None else [agents] if isinstance(agents, str) else agents
    if not chosen:
        raise InputError(f"Name at least one agent to control. {suggest('', names)}")
    for agent in chosen:
        if agent not in names:
            raise InputError(f"There is no agent '{agent}'. {suggest(str(agent), names)}")
    return list(dict.fromkeys(chosen))
