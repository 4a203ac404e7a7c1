"""SciPy's optimisers, on positions that run from 0 to 1 between each parameter's bounds.

Each returns whether it converged before its last step. The caller keeps the best trial.
"""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from scipy import optimize

from ...core.arrays import Floats

ErrorsAt: TypeAlias = Callable[[list[Floats]], Iterable[Floats]]
"""For each of several positions, simulated less observed prices in the fitted periods."""

ROBUST_SCALE = 2.0  # a MWh; larger errors count by their size, not by its square
DIFFERENCE_STEP = 0.005  # prices move in jumps, so a tiny step would show no slope
_LEAST_PROGRESS = 1e-4  # of the loss, or of the position
_MEMBERS_A_PARAMETER = 6
# SciPy's first step is as long as the start is far from 0, so the box is moved away from there.
_SHIFT = 1.0


def robust_loss(errors: Floats) -> float:
    """The mean of s² (sqrt(1 + (error / s)²) - 1), which is SciPy's `soft_l1`."""
    return float(ROBUST_SCALE**2 * np.mean(np.sqrt(1.0 + (errors / ROBUST_SCALE) ** 2) - 1.0))


def by_least_squares(errors_at: ErrorsAt, start: Floats, steps: int, seed: int) -> bool:
    """Goes downhill from the start. A step costs one trial, and one more for each parameter."""
    latest: dict[bytes, Floats] = {}

    def errors(shifted: Floats) -> Floats:
        if shifted.tobytes() not in latest:
            latest.clear()
            (latest[shifted.tobytes()],) = errors_at([shifted - _SHIFT])
        return latest[shifted.tobytes()].copy()  # SciPy scales it in place

    def slopes(shifted: Floats) -> Floats:
        position, here = shifted - _SHIFT, errors(shifted)
        moves = np.where(position + DIFFERENCE_STEP <= 1.0, DIFFERENCE_STEP, -DIFFERENCE_STEP)
        moved = np.array(list(errors_at(list(position + np.diag(moves)))))
        return (moved - here).T / moves

    found = optimize.least_squares(
        errors,
        np.clip(start, DIFFERENCE_STEP, 1.0 - DIFFERENCE_STEP) + _SHIFT,
        slopes,
        bounds=(_SHIFT, _SHIFT + 1.0),
        loss="soft_l1",
        f_scale=ROBUST_SCALE,
        ftol=_LEAST_PROGRESS,
        xtol=_LEAST_PROGRESS,
        max_nfev=steps + 1,
    )
    return bool(found.success)


def by_differential_evolution(errors_at: ErrorsAt, start: Floats, steps: int, seed: int) -> bool:
    """Searches the whole box with a population that includes the start. A step is a generation."""

    def losses(population: Floats) -> Floats:
        return np.array([robust_loss(errors) for errors in errors_at(list(population.T))])

    found = optimize.differential_evolution(
        losses,
        [(0.0, 1.0)] * start.size,
        x0=start,
        maxiter=steps,
        popsize=_MEMBERS_A_PARAMETER,
        atol=_LEAST_PROGRESS,
        seed=np.random.default_rng(seed),
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return bool(found.success)


METHODS: dict[str, Callable[[ErrorsAt, Floats, int, int], bool]] = {
    "least_squares": by_least_squares,
    "differential_evolution": by_differential_evolution,
}
