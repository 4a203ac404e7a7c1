"""Step and momentum of the heavy-ball iteration on best responses.

They follow from the eigenvalues of the identity less the best responses' Jacobian. For N players
without costs these lie in [1/2, (N+1)/2] where capacities bind. Where none does, they reach
1/2 ± i sigma and (N+1)/2 ± i (N-1) sigma, with sigma² = b / (4 (4 b0 - b)), b the mean spot slope.
"""

from functools import lru_cache
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...errors import InputError, suggest
from .game import check_uniqueness

MomentumKind: TypeAlias = Literal["damped", "polyak", "robust"]


@lru_cache(maxsize=4096)
def step_and_momentum(
    kind: MomentumKind, players: int, forward_slope: float, mean_spot_slope: float
) -> tuple[float, float]:
    """The parameters for `players` who respond at once; a held player does not count.

    `damped` has no momentum. `polyak` is the fastest where capacities bind, and can diverge where
    they do not. `robust` has the best rate that holds in both cases.
    """
    if kind not in get_args(MomentumKind):
        raise InputError(f"Unknown iteration '{kind}'. {suggest(kind, get_args(MomentumKind))}")
    check_uniqueness(forward_slope, mean_spot_slope)
    if players <= 1:
        return 1.0, 0.0
    least, most = 0.5, (players + 1) / 2
    if kind == "damped":
        return 1.0 / most, 0.0
    if kind == "polyak":
        total, difference = most**0.5 + least**0.5, most**0.5 - least**0.5
        return 4.0 / total**2, (difference / total) ** 2
    turn = 0.5j * (mean_spot_slope / (4.0 * forward_slope - mean_spot_slope)) ** 0.5
    return _fastest_for(np.array([least, most, least + turn, most + (players - 1) * turn]))


def _rate(step: Floats, momentum: Floats, eigenvalues: NDArray[np.complex128]) -> Floats:
    """The largest root modulus of x² - (1 + momentum - step * eigenvalue) x + momentum."""
    half_trace = (1.0 + momentum - step * eigenvalues[:, None, None]) / 2.0
    root = np.sqrt(half_trace**2 - momentum)
    return np.maximum(np.abs(half_trace + root), np.abs(half_trace - root)).max(axis=0)


def _fastest_for(eigenvalues: NDArray[np.complex128]) -> tuple[float, float]:
    """For each momentum the rate has one valley in the step, so a shrinking grid finds it."""
    momentum = np.arange(100)[:, None] / 100.0
    rows, offsets = np.arange(momentum.size), np.linspace(-1.0, 1.0, 7)
    step, log_width = np.full(momentum.size, 0.01 / np.abs(eigenvalues).max()), 6.0
    for _ in range(10):
        steps = step[:, None] * np.exp(log_width * offsets)
        rate = _rate(steps, momentum, eigenvalues)
        step, log_width = steps[rows, rate.argmin(axis=1)], log_width / 3.0
    best = rate.min(axis=1).argmin()
    return float(step[best]), float(momentum[best, 0])
