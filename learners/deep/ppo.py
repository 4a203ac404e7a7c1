"""Proximal policy optimisation, with a pull towards the policy's own slowly moving average.

The clipped objective is that of Schulman et al., "Proximal Policy Optimization Algorithms". In a
game, plain gradients circle round a mixed equilibrium. The pull damps that, as in Sokota et al.,
"A Unified Approach to Reinforcement Learning, Quantal Response Equilibria, and Two-Player Zero-Sum
Games". One learner serves one or more *members*, which then share its networks.
"""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from .mixtures import Mixture
from .networks import BANDS, Scaler, draw_weights, in_bands, one_thread, perceptron
from .ppo_terms import Choice, Experience, Layout, Rates, Settings

_MOST_GRADIENT = 1.0
_FEWEST_PEERS = 8  # worlds, for their mean to be a baseline
_OWN_SCALE = 0.8  # the weight of a part's own spread, beside that of all parts
_SMALLEST = 1e-8


class _Batch(NamedTuple):
    """Samples are on the first axis."""

    inputs: Tensor
    critic_inputs: Tensor
    targets: Tensor  # [sample, reward], scaled
    level: Tensor  # [sample, field], as are the following
    offset: Tensor
    log_density: Tensor
    advantage: Tensor
    counts: Tensor  # whether the member has the field


class _Scalers(nn.Module):
    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.features, self.hindsight = Scaler(layout.features), Scaler(layout.hindsight)
        self.returns = Scaler(layout.rewards)


class _Networks(nn.Module):
    """All that is learned. `worth` is that of the next step, which only a discount needs."""

    seed: Tensor
    updates: Tensor

    def __init__(self, layout: Layout, entries: int, settings: Settings) -> None:
        super().__init__()
        hidden, members, rewards = settings.hidden, len(layout.members), layout.rewards
        inputs = layout.features + BANDS * len(layout.fine_features) + layout.parts + members
        self.actor = perceptron([inputs, *hidden, entries])
        self.average = copy.deepcopy(self.actor).requires_grad_(False)
        self.critic = perceptron([inputs + layout.hindsight, *hidden, rewards])
        self.worth = perceptron([inputs, *hidden, 1]) if settings.discount else None
        self.scalers = [_Scalers(layout) for _ in range(members)]
        self.members = nn.ModuleList(self.scalers)
        self.register_buffer("seed", torch.tensor(-1))
        self.register_buffer("updates", torch.tensor(0))


class PPOLearner:
    def __init__(self, layout: Layout, settings: Settings) -> None:
        self._layout, self._settings = layout, settings
        self._levels = torch.tensor(layout.levels)
        self._is_continuous = torch.tensor(layout.is_continuous)
        entries = Mixture.entries(self._levels, self._is_continuous)
        networks = self._networks = _Networks(layout, entries, settings)
        trained = [each for each in networks.parameters() if each.requires_grad]
        self._optimiser = torch.optim.Adam(trained, fused=True)
        for each in trained:  # Adam would make these at its first step, too late to load them
            moments = {name: torch.zeros_like(each) for name in ("exp_avg", "exp_avg_sq")}
            self._optimiser.state[each] = {"step": torch.zeros(()), **moments}
        self._waiting: list[list[Experience]] = [[] for _ in layout.members]

    @property
    def is_seeded(self) -> bool:
        return bool(self._networks.seed >= 0)

    @property
    def updates(self) -> int:
        return int(self._networks.updates)

    def seed(self, seed: int) -> None:
        networks, generator = self._networks, torch.Generator().manual_seed(seed)
        networks.seed.fill_(seed)
        for network in (networks.actor, networks.critic, networks.worth):
            if network is not None:
                draw_weights(network, generator)
        networks.average.load_state_dict(networks.actor.state_dict())

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Views of all that it has learned. Steps that wait for an update are not among them."""
        tensors = dict(self._networks.state_dict())
        for name, parameter in self._networks.named_parameters():
            for key, values in self._optimiser.state.get(parameter, {}).items():
                tensors[f"{name}.{key}"] = values
        return {name: each.numpy() for name, each in tensors.items()}

    def load(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        for name, own in self.arrays().items():
            own[...] = arrays[name]

    def choose(
        self, member: int, features: NDArray[np.float32], draws: NDArray[Any], on_average: bool
    ) -> Choice:
        """`features` are [world, part, feature], and `draws` uniform, [world, part, 2 * field]."""
        network = self._networks.average if on_average else self._networks.actor
        worlds, parts, _ = features.shape
        with one_thread(), torch.no_grad():
            mixture = self._mixture(network(self._inputs(member, torch.from_numpy(features))))
            uniform = torch.from_numpy(draws).float().view(worlds * parts, -1).T
            level, offset = mixture.sample(uniform.reshape(2, -1, worlds * parts))
            drawn = level, offset, mixture.log_density(level, offset)
        return Choice._make(each.T.reshape(worlds, parts, -1).numpy() for each in drawn)

    def remember(self, member: int, experience: Experience) -> None:
        self._waiting[member].append(experience)

    def learn_if_ready(self) -> None:
        """Call once all members have remembered their step."""
        samples = [sum(each.reward[..., 0].size for each in own) for own in self._waiting]
        if max(samples) < self._settings.batch:
            return
        with one_thread(), torch.enable_grad():
            self._update()
        self._waiting = [[] for _ in self._waiting]

    def _update(self) -> None:
        settings, rates = self._settings, self._settings.rates_after(self.updates)
        with torch.no_grad():
            by_member = [self._batch_of(*each) for each in enumerate(self._waiting) if each[1]]
            batch = _Batch._make(map(torch.cat, zip(*by_member, strict=True)))
            average = self._networks.average(batch.inputs)
        self._optimiser.param_groups[0]["lr"] = rates.learning_rate
        generator = torch.Generator().manual_seed(int(self._networks.seed) + self.updates)
        minibatches = settings.minibatches * max(
            len(average) // settings.batch // len(by_member), 1
        )
        for _ in range(settings.epochs):
            order = torch.randperm(len(average), generator=generator)
            for rows in order.tensor_split(minibatches):
                part = _Batch._make(each.index_select(0, rows) for each in batch)
                self._descend(part, average.index_select(0, rows), rates)
        self._networks.updates += 1
        weight = 1 / max(settings.memory * self.updates, 1.0)
        with torch.no_grad():
            networks = self._networks
            for mean, latest in zip(
                networks.average.parameters(), networks.actor.parameters(), strict=True
            ):
                mean.lerp_(latest, weight)

    def _descend(self, batch: _Batch, average: Tensor, rates: Rates) -> None:
        settings, networks = self._settings, self._networks
        mixture = self._mixture(networks.actor(batch.inputs))
        density = mixture.log_density(batch.level.T, batch.offset.T)
        ratio, advantage = (density - batch.log_density.T).clamp(max=10.0).exp(), batch.advantage.T
        clipped = ratio.clamp(1 - settings.clip, 1 + settings.clip)
        objective = torch.minimum(ratio * advantage, clipped * advantage)
        objective = objective + rates.exploration * (2 * mixture.entropy() + mixture.coverage())
        objective = objective - rates.pull * mixture.divergence_from(self._mixture(average))
        loss = -(objective * batch.counts.T).sum(0).mean()
        loss = loss + (networks.critic(batch.critic_inputs) - batch.targets).square().mean()
        if networks.worth is not None:
            loss = loss + (networks.worth(batch.inputs) - batch.targets[:, :1]).square().mean()
        self._optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(networks.actor.parameters(), _MOST_GRADIENT, foreach=True)
        self._optimiser.step()

    def _batch_of(self, member: int, steps: Sequence[Experience]) -> _Batch:
        networks, own = self._networks, self._layout.members[member]
        features, hindsight, level, offset, density, reward, later = (
            torch.from_numpy(np.concatenate(each)) for each in zip(*steps, strict=True)
        )
        networks.scalers[member].features.include(features.flatten(0, 1))
        networks.scalers[member].hindsight.include(hindsight.flatten(0, 1))
        inputs, scaler = self._inputs(member, features), networks.scalers[member].returns
        critic_inputs = torch.cat(
            [inputs, networks.scalers[member].hindsight(hindsight.flatten(0, 1))], 1
        )
        returns = reward.flatten(0, 1)
        if networks.worth is not None:
            worth = scaler.unscaled(networks.worth(self._inputs(member, later)))
            returns[:, 0] += self._settings.discount * worth[:, 0]
        scaler.include(returns)

        surprise = returns - scaler.unscaled(networks.critic(critic_inputs))
        surprise = surprise.view(len(steps), -1, *reward.shape[1:])  # [step, world, part, reward]
        if own.parts_are_tied:
            surprise[..., 0] = surprise[..., 0].sum(dim=2, keepdim=True)
        advantage = _standardised(surprise).flatten(0, 2)
        return _Batch(
            inputs,
            critic_inputs,
            scaler(returns),
            level.flatten(0, 1),
            offset.flatten(0, 1),
            density.flatten(0, 1),
            advantage=advantage[:, list(own.reward_of)],
            counts=torch.tensor(own.has_field).expand(len(inputs), -1),
        )

    def _inputs(self, member: int, features: Tensor) -> Tensor:
        """[sample, input]: the scaled features, and which part and member they are of."""
        worlds, parts, _ = features.shape
        which = torch.zeros(parts, parts + len(self._layout.members))
        which[:, :parts].fill_diagonal_(1.0)
        which[:, parts + member] = 1.0
        scaled = self._networks.scalers[member].features(features)
        bands = in_bands(scaled[..., list(self._layout.fine_features)])
        return torch.cat([scaled, bands, which.expand(worlds, -1, -1)], dim=2).flatten(0, 1)

    def _mixture(self, outputs: Tensor) -> Mixture:
        return Mixture(outputs, self._levels, self._is_continuous)


def _standardised(surprise: Tensor) -> Tensor:
    """[step, world, part, reward]. All worlds play the same step, so each is the others' baseline.

    A part with small stakes is scaled up, or those with large ones would drown it.
    """
    if surprise.shape[1] < _FEWEST_PEERS:
        return surprise / (surprise.square().mean(dim=(0, 1, 2)).sqrt() + _SMALLEST)
    centred = surprise - surprise.mean(dim=1, keepdim=True)
    variance = centred.square().mean(dim=1, keepdim=True)
    overall = variance.mean(dim=(0, 2), keepdim=True).sqrt()
    return centred / (overall.lerp(variance.sqrt(), _OWN_SCALE) + _SMALLEST)
