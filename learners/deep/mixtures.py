"""The distribution of an action: for each field one of some levels, and perhaps an offset from it.

A mixed equilibrium can have any shape, which one normal distribution cannot take. A normal offset
from each level can, and it can also narrow down to a point between two levels.
"""

import torch
from torch import Tensor

_IMPOSSIBLE = -60.0  # the logit of a level that a field lacks; below it, exp is slow
_WIDEST, _NARROWEST = 0.5, 0.002  # of an offset's deviation
_EDGE = 1e-7


class Mixture:
    """Offsets are in steps between levels. Results are [field, sample]."""

    def __init__(self, outputs: Tensor, levels: Tensor, is_continuous: Tensor) -> None:
        """`outputs` are a network's, [sample, entry]. The others are [field].

        Samples go on the last axis, where sums over a few levels are many times quicker.
        """
        fields, most = len(levels), int(levels.max())
        by_level = outputs.T.contiguous().view(-1, most, len(outputs))
        is_missing = torch.arange(most) >= levels[:, None]
        self.log_chance = (by_level[:fields] + _IMPOSSIBLE * is_missing[..., None]).log_softmax(1)
        self._even = (~is_missing / levels[:, None])[..., None]
        self._continuous = is_continuous.nonzero()[:, 0]
        centre, width = by_level[fields:].view(2, -1, most, len(outputs))
        self.mean = centre.tanh()
        self.deviation = _NARROWEST + _WIDEST * (width + 1.0).sigmoid()

    @staticmethod
    def entries(levels: Tensor, is_continuous: Tensor) -> int:
        return (len(levels) + 2 * int(is_continuous.sum())) * int(levels.max())

    def sample(self, draws: Tensor) -> tuple[Tensor, Tensor]:
        """Levels and offsets, from uniform draws, [2, field, sample]."""
        below = self.log_chance.exp().cumsum(1)
        level = (below < draws[0, :, None] * below[:, -1:]).sum(1)
        mean, deviation = self._at(level)
        noise = torch.special.ndtri(draws[1, self._continuous].clamp(_EDGE, 1 - _EDGE))
        return level, self._in_all_fields(mean + deviation * noise)

    def log_density(self, level: Tensor, offset: Tensor) -> Tensor:
        """Up to a constant."""
        mean, deviation = self._at(level)
        of_offset = -0.5 * ((offset[self._continuous] - mean) / deviation) ** 2 - deviation.log()
        return self.log_chance.gather(1, level[:, None])[:, 0] + self._in_all_fields(of_offset)

    def entropy(self) -> Tensor:
        """Up to a constant."""
        return self._expected(-self.log_chance, (self.deviation / _WIDEST).log())

    def coverage(self) -> Tensor:
        """The mean log chance of the levels. Unlike entropy, it never lets one die out."""
        return (self._even * self.log_chance).sum(1)

    def divergence_from(self, other: "Mixture") -> Tensor:
        """Kullback and Leibler's."""
        ratio = self.deviation / other.deviation
        distance = (self.mean - other.mean) / other.deviation
        of_offset = 0.5 * (ratio**2 + distance**2 - 1) - ratio.log()
        return self._expected(self.log_chance - other.log_chance, of_offset)

    def _expected(self, of_level: Tensor, of_offset: Tensor) -> Tensor:
        return (self.log_chance.exp() * of_level.index_add(0, self._continuous, of_offset)).sum(1)

    def _at(self, level: Tensor) -> tuple[Tensor, Tensor]:
        chosen = level[self._continuous, None]
        return self.mean.gather(1, chosen)[:, 0], self.deviation.gather(1, chosen)[:, 0]

    def _in_all_fields(self, values: Tensor) -> Tensor:
        zeros = values.new_zeros(len(self.log_chance), values.shape[1])
        return zeros.index_add(0, self._continuous, values)
