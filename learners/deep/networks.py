"""Small networks that draw no global random numbers, and the scaling of what goes into them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import torch
from torch import Tensor, nn

BANDS = 24

_OUTERMOST_MARK, _MOST_DEVIATIONS = 2.2, 5.0  # from the mean
_NO_SPREAD = 1e-6  # of a mean; a feature that varies less is constant


def perceptron(sizes: Sequence[int]) -> nn.Sequential:
    """All its weights are zero, until they are drawn or loaded."""
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(sizes):
        linear = nn.utils.skip_init(nn.Linear, inputs, outputs)
        nn.init.zeros_(linear.weight)
        nn.init.zeros_(linear.bias)
        layers += [linear, nn.ReLU(inplace=True)]
    return nn.Sequential(*layers[:-1])


def draw_weights(network: nn.Sequential, generator: torch.Generator) -> None:
    """The last layer's stay at zero, so that all actions start equally likely."""
    for layer in list(network)[:-1]:
        if isinstance(layer, nn.Linear):
            nn.init.kaiming_normal_(layer.weight, generator=generator)


def in_bands(scaled: Tensor) -> Tensor:
    """From [..., feature] to [..., feature and band]: how near each value is to each of some marks.

    A small network takes long to learn a sharp step from the value alone.
    """
    marks = torch.linspace(-_OUTERMOST_MARK, _OUTERMOST_MARK, BANDS)
    distance = (scaled[..., None] - marks).abs() * BANDS / (2 * _OUTERMOST_MARK)
    return (3.0 - 2.0 * distance).clamp_(min=0.0).flatten(-2)


class Scaler(nn.Module):
    """To a mean of 0 and a deviation of 1, over all the rows that it has been shown."""

    count: Tensor
    mean: Tensor
    variance: Tensor

    def __init__(self, width: int) -> None:
        super().__init__()
        for name, shape in (("count", ()), ("mean", (width,)), ("variance", (width,))):
            self.register_buffer(name, torch.zeros(shape, dtype=torch.float64))

    def include(self, rows: Tensor) -> None:
        mean = rows.mean(dim=0)
        variance, step = (rows - mean).square().mean(dim=0), mean - self.mean
        self.count += len(rows)
        weight = len(rows) / self.count
        self.mean += weight * step
        self.variance += weight * (variance - self.variance + (1 - weight) * step**2)

    def forward(self, rows: Tensor) -> Tensor:
        deviation = self.variance.sqrt()
        factor = torch.where(deviation > _NO_SPREAD * self.mean.abs(), 1 / deviation, 0.0)
        scaled = (rows - self.mean.float()) * factor.float()
        return scaled.clamp_(-_MOST_DEVIATIONS, _MOST_DEVIATIONS)

    def unscaled(self, rows: Tensor) -> Tensor:
        return self.mean.float() + self.variance.sqrt().float() * rows


@contextmanager
def one_thread() -> Iterator[None]:
    """Such small networks gain nothing from more, and sums then have the same order everywhere."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
