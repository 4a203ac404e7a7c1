"""Deep reinforcement learning as a policy: one set of networks, trained on all worlds at once."""

import importlib.util
import math
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ...core.arrays import Floats
from ...core.spec import Count, Fraction, NonNegative, Positive
from ...errors import InputError, suggest
from ...learners.deep.ppo_terms import Choice, Experience, Settings, Singles
from ..actions import ActionField
from ..observation import Observation
from .base import Arrays, Policy
from .ppo_groups import Group
from .tabular import Discount

_Layers = Annotated[list[Annotated[Count, Field(le=4096)]], Field(max_length=8)]
_MOST_WORLDS = 1024


class PPO(Policy):
    """Proximal policy optimisation with neural networks. It needs the extra `rl`."""

    _pools_worlds = True
    _group: Group
    _member: int  # of its group

    def __init__(
        self,
        networks: Literal["independent", "shared"] = "independent",
        critic: Literal["own", "central"] = "own",
        actions: Literal["continuous", "categorical"] = "continuous",
        observe: list[str] | None = None,
        hidden: _Layers = [64, 64],  # noqa: B006 - it is copied
        batch: Annotated[Count, Field(ge=16)] = 1024,
        epochs: Count = 1,
        minibatches: Annotated[Count, Field(le=16)] = 2,
        clip: Positive = 0.2,
        discount: Discount = 0.0,
        learning_rate: Positive = 0.004,
        exploration: NonNegative = 0.05,
        pull: NonNegative = 0.7,
        settling_updates: Positive = 100,
        average_memory: Fraction = 0.15,
    ) -> None:
        if importlib.util.find_spec("torch") is None:
            raise InputError(
                'ppo needs PyTorch. Install the extra `rl`: in the clone, pip install ".[rl]".'
            )
        self._is_shared, self._is_central = networks == "shared", critic == "central"
        self._is_continuous, self._observed = actions == "continuous", observe
        self._settings = Settings(
            tuple(hidden),
            batch,
            epochs,
            minibatches,
            clip,
            discount,
            learning_rate,
            exploration,
            pull,
            settling_updates,
            average_memory,
        )

    def start(self) -> None:
        known = self._agent.game.observed
        for name in self._observed or ():
            if name not in known:
                advice = suggest(name, known)
                raise InputError(f"observe: there is no observation '{name}'. {advice}")
        self._features = list(known if self._observed is None else self._observed)
        self._gather([self])

    def _worlds_wanted(self) -> int:
        for_a_batch = math.ceil(self._settings.batch / len(self.action_space.low))
        return min(for_a_batch, self._agent.game.affordable_worlds, _MOST_WORLDS)

    def _meet(self, alike: Sequence[Policy]) -> None:
        if self._is_shared:
            self._gather([each for each in alike if isinstance(each, PPO)])

    def act(self, obs: Observation) -> Floats:
        group, fields = self._group, self._agent.grid.fields
        if not group.learner.is_seeded:
            group.learner.seed(int(obs._streams.keys[0]) >> 2)
        self._seen, draws = self._features_of(obs), obs.random(2 * len(group.fields))
        used = slice(self._agent.game.checked_worlds if self.frozen else None)
        choice = group.learner.choose(self._member, self._seen[used], draws[used], self.frozen)
        self._choice = choice
        if not self.frozen:
            group.awaited.add(self._agent.name)
        columns = [group.fields.index(field.name) for field in fields]
        values = [
            self._value_of(field, choice, column, group.layout.levels[column])
            for field, column in zip(fields, columns, strict=True)
        ]
        # Worlds that are only for training count for nothing in a check, and repeat the others.
        return np.resize(np.stack(values, axis=-1), (self.worlds, *self.action_space.shape))

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        group = self._group
        own_sales = [field.earns for field in self._agent.grid.fields]
        sales = [next_obs[name] if name in own_sales else 0.0 * reward for name in group.sales]
        experience = Experience(
            self._seen,
            self._hindsight_of(obs, next_obs),
            *self._choice,
            reward=np.stack([reward, *sales], axis=-1, dtype=np.float32),
            next_features=self._features_of(next_obs) if self._settings.discount else self._seen,
        )
        group.learner.remember(self._member, experience)
        group.awaited.discard(self._agent.name)
        if not group.awaited:
            group.learner.learn_if_ready()

    def stored_arrays(self) -> Arrays:
        """The names of the empty arrays make sure that what is loaded has the same form."""
        arrays = {name: each[None] for name, each in self._group.learner.arrays().items()}
        form = {
            "observe": self._features,
            "networks for": self._group.names,
            "hidden": list(self._settings.hidden),
            "critic": "central" if self._is_central else "own",
            "actions": "continuous" if self._is_continuous else "categorical",
            "discount": "above 0" if self._settings.discount else 0,
        }
        return {f"{name}: {value}": np.zeros((1, 0)) for name, value in form.items()} | arrays

    def load_arrays(self, arrays: Arrays) -> None:
        self._group.learner.load({name: each[0] for name, each in arrays.items()})

    def _gather(self, peers: Sequence["PPO"]) -> None:
        agents, features = [peer._agent for peer in peers], self._features
        group = Group(agents, self._settings, features, self._is_continuous, self._is_central)
        for peer in peers:
            peer._group, peer._member = group, group.names.index(peer._agent.name)

    def _features_of(self, obs: Observation) -> Singles:
        features = np.empty((self.worlds, len(self.action_space.low), len(self._features)), "f4")
        for column, name in enumerate(self._features):
            features[..., column] = obs[name]
        return np.nan_to_num(features, copy=False)

    def _hindsight_of(self, obs: Observation, next_obs: Observation) -> Singles:
        """Nothing in it depends on the agent's action, or the critic would explain that away."""
        if not self._is_central:
            return self._seen[..., :0]
        game = self._agent.game
        parts = [obs._of_all_agents(name, game.agents) for name in self._features]
        assert next_obs._played is not None
        bids, weather = next_obs._played
        parts += [*np.delete(bids, game.place, axis=-1), weather]
        return np.nan_to_num(np.concatenate(parts, axis=-1, dtype=np.float32), copy=False)

    def _value_of(self, field: ActionField, choice: Choice, column: int, count: int) -> Floats:
        """Where a shared network has more levels than the field, neighbours stand for the same."""
        levels = np.sort(field.levels)
        value = levels[choice.level[..., column] * levels.size // count]
        if not (self._is_continuous and field.has_gaps):
            return value
        step = (field.high - field.low) / (levels.size - 1)
        return (value + step * choice.offset[..., column]).clip(field.low, field.high)
