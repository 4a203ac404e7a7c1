"""One period's forward and spot market as a game: its data, prices and payoffs.

Each player commits a forward sale f and an output s for every equally likely sample, and gets

    forward price * f + mean[spot price * (s - f) - cost(s)] - risk weight * CVaR(shortfall)

Prices fall linearly with the total quantity and are never clipped. Quantities are in MWh.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...errors import InputError


class Game(NamedTuple):
    """Built by `make_game`. The cost of an output s is linear * s + quadratic * s² + fixed."""

    forward_intercept: float  # P0
    forward_slope: float  # b0
    spot_intercept: Floats  # [sample]
    spot_slope: Floats  # [sample]
    rating: Floats  # [player], the largest forward sale
    available: Floats  # [player, sample], the largest output
    linear_cost: Floats  # [player, sample]
    quadratic_cost: Floats  # [player]
    fixed_cost: Floats  # [player]
    risk_weight: Floats  # [player]
    tail_capacity: Floats  # [player, rank]: the smallest of `available`, rising
    tail_weight: Floats  # [player, rank]: their weights in the CVaR (kappa), which sum to 1


class Play(NamedTuple):
    forward: Floats  # [..., player]
    output: Floats  # [..., player, sample]


def make_game(
    forward_intercept: float,
    forward_slope: float,
    spot_intercept: ArrayLike,
    spot_slope: ArrayLike,
    rating: ArrayLike,
    available: ArrayLike,
    linear_cost: ArrayLike,
    quadratic_cost: ArrayLike,
    risk_weight: ArrayLike,
    confidence: ArrayLike,
    fixed_cost: ArrayLike | None = None,
) -> Game:
    """Check and copy the data. A number stands for all, and `linear_cost` may be [player]."""
    shape = _shape("available", available)
    if len(shape) != 2 or 0 in shape:
        raise InputError(f"available: must be [player, sample] and not empty, but is {shape}.")
    by_player, by_sample = shape[:1], shape[1:]
    if len(_shape("linear_cost", linear_cost)) == 1:
        linear_cost = np.asarray(linear_cost)[:, None]
    capacity = _not_negative("available", available, shape)
    game = Game(
        float(finite_array("forward_intercept", forward_intercept, ())),
        float(finite_array("forward_slope", forward_slope, ())),
        finite_array("spot_intercept", spot_intercept, by_sample),
        finite_array("spot_slope", spot_slope, by_sample),
        _not_negative("rating", rating, by_player),
        capacity,
        finite_array("linear_cost", linear_cost, shape),
        _not_negative("quadratic_cost", quadratic_cost, by_player),
        finite_array("fixed_cost", 0.0 if fixed_cost is None else fixed_cost, by_player),
        _not_negative("risk_weight", risk_weight, by_player),
        *_worst_samples(capacity, _not_negative("confidence", confidence, by_player)),
    )
    if game.spot_slope.min() <= 0.0:
        raise InputError(f"spot_slope: must be above 0, not {game.spot_slope.min():g}.")
    check_uniqueness(game.forward_slope, float(game.spot_slope.mean()))
    return game


def check_uniqueness(forward_slope: float, mean_spot_slope: float) -> None:
    """Refuse slopes for which the game is not strongly monotone."""
    if not 4.0 * forward_slope > mean_spot_slope:
        raise InputError(
            "A unique equilibrium needs 4 * forward slope > mean spot slope (4 b0 > mean b_i), "
            f"but 4 b0 = {4.0 * forward_slope:g} and mean b_i = {mean_spot_slope:g}. "
            "Make forward demand steeper or spot demand flatter."
        )


def prices(game: Game, play: Play) -> tuple[Floats, Floats]:
    """The forward price [...] and the spot price [..., sample]."""
    return (
        game.forward_intercept - game.forward_slope * play.forward.sum(axis=-1),
        game.spot_intercept - game.spot_slope * play.output.sum(axis=-2),
    )


def shortfall_cvar(game: Game, forward: Floats) -> Floats:
    """The mean excess of the forward sale over capacity in the worst samples, [..., player]."""
    shortfall = np.maximum(forward[..., None] - game.tail_capacity, 0.0)
    return (game.tail_weight * shortfall).sum(axis=-1)


def utilities(game: Game, play: Play) -> Floats:
    """Expected profit less the risk term, [..., player]."""
    forward_price, spot_price = prices(game, play)
    spread = forward_price - spot_price.mean(axis=-1)
    average_cost = game.linear_cost + game.quadratic_cost[:, None] * play.output
    spot_profit = ((spot_price[..., None, :] - average_cost) * play.output).mean(axis=-1)
    risk = game.risk_weight * shortfall_cvar(game, play.forward)
    return spread[..., None] * play.forward + spot_profit - game.fixed_cost - risk


def _worst_samples(available: Floats, confidence: Floats) -> tuple[Floats, Floats]:
    if confidence.max() >= 1.0:
        raise InputError(f"confidence: must be below 1, not {confidence.max():g}.")
    tail = (1.0 - confidence[:, None]) * available.shape[1]
    ranks = int(np.ceil(tail.max()))
    weight = np.clip(tail - np.arange(ranks), 0.0, 1.0) / tail
    return np.sort(available, axis=1)[:, :ranks].copy(), weight


def _shape(name: str, value: ArrayLike) -> tuple[int, ...]:
    try:
        return np.shape(value)
    except ValueError:
        raise InputError(f"{name}: its rows must be equally long.") from None


def finite_array(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = np.empty(shape)
    try:
        array[...] = value
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be a number, or numbers of shape {shape}.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name}: must be finite.")
    return array


def _not_negative(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = finite_array(name, value, shape)
    if array.min() < 0.0:
        raise InputError(f"{name}: must be at least 0, not {array.min():g}.")
    return array
