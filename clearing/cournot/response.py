"""A player's exact best response.

Given the forward sale, each sample's best output has a closed form. What remains is concave and
piecewise quadratic in the forward sale, so Newton's method ends on the exact optimum.
"""

import numpy as np

from ...core.arrays import Floats
from ...core.jit import kernel, subkernel
from .game import Game, Play, utilities
from .steps import MOST_NEWTON_STEPS, NOBODY, bracketed_step, forward_sale, risk_term

_TOLERANCE = 1e-12


def best_response(
    game: Game, player: int, forward_residual: Floats, spot_residual: Floats
) -> tuple[Floats, Floats, Floats]:
    """The forward sale [batch], output [batch, sample] and utility [batch].

    The residuals, [batch] and [batch, sample], are the prices without the player's own
    quantities (A0, Ai). Nothing is read of the rivals' data or of the demand intercepts.
    """
    batch, samples = np.shape(forward_residual), game.spot_slope.size
    if np.shape(spot_residual) != (*batch, samples):
        raise ValueError(f"spot_residual must have shape {(*batch, samples)}")
    forward, output, utility = np.empty(batch), np.empty((*batch, samples)), np.empty(batch)
    _respond_to_residuals(
        game,
        range(game.rating.size)[player],
        _plain(forward_residual).reshape(-1),
        _plain(spot_residual).reshape(-1, samples),
        forward.reshape(-1),
        output.reshape(-1, samples),
        utility.reshape(-1),
    )
    return forward, output, utility


def best_responses(game: Game, play: Play) -> Play:
    """Every player's best response to the others' part of `play`."""
    return _responses_and_utilities(game, play)[0]


def gains(game: Game, play: Play) -> Floats:
    """What each player would gain by its best response if its rivals stood still, [..., player]."""
    return np.maximum(_responses_and_utilities(game, play)[1] - utilities(game, play), 0.0)


def _responses_and_utilities(game: Game, play: Play) -> tuple[Play, Floats]:
    forward, output = _plain(play.forward), _plain(play.output)
    batch = forward.shape[:-1]
    if output.shape != (*batch, *game.available.shape) or forward.shape != output.shape[:-1]:
        raise ValueError(f"the play does not fit a game of shape {game.available.shape}")
    best, utility = Play(np.empty(forward.shape), np.empty(output.shape)), np.empty(forward.shape)
    work = np.empty((2, game.spot_slope.size))
    for row in np.ndindex(batch):
        answer = Play(best.forward[row], best.output[row])
        respond_to_play(game, NOBODY, Play(forward[row], output[row]), work, answer, utility[row])
    return best, utility


def _plain(array: Floats) -> Floats:
    """Any other layout would compile the kernels again."""
    return np.require(array, float, ("C", "W"))


@subkernel
def _fill_output(
    game: Game, player: int, forward: float, spot_residual: Floats, output: Floats
) -> tuple[float, float]:
    """Set the best outputs. Returns the mean spot price and its fall per MWh sold forward."""
    price = fall = 0.0
    for sample in range(output.size):
        slope, available = game.spot_slope[sample], game.available[player, sample]
        give = 0.5 / (slope + game.quadratic_cost[player])
        wanted = (spot_residual[sample] + slope * forward - game.linear_cost[player, sample]) * give
        produced = min(max(wanted, 0.0), available)
        output[sample] = produced
        price += spot_residual[sample] - slope * produced
        fall += slope * slope * give if produced == wanted else 0.0
    return price / output.size, fall / output.size


@subkernel
def _spot_profit(game: Game, player: int, spot_residual: Floats, output: Floats) -> float:
    profit = 0.0
    for sample in range(output.size):
        margin = spot_residual[sample] - game.linear_cost[player, sample]
        erosion = (game.spot_slope[sample] + game.quadratic_cost[player]) * output[sample]
        profit += (margin - erosion) * output[sample]
    return profit / output.size - game.fixed_cost[player]


@subkernel
def _respond(
    game: Game,
    player: int,
    forward: float,
    forward_residual: float,
    spot_residual: Floats,
    output: Floats,
) -> tuple[float, float]:
    """Search from the sale `forward`, and set `output`. Returns the best sale and its utility."""
    lower, upper, spread = -np.inf, np.inf, 0.0
    for _ in range(MOST_NEWTON_STEPS):
        spot_price, fall = _fill_output(game, player, forward, spot_residual, output)
        spread = forward_residual - game.forward_slope * forward - spot_price
        curvature = 2.0 * game.forward_slope - fall
        margin = spread + (curvature - game.forward_slope) * forward
        sale = forward_sale(game, player, margin, curvature)[0]
        scale = forward + (abs(forward_residual) + abs(spot_price)) / curvature
        if abs(sale - forward) <= _TOLERANCE * scale:
            forward, spread = sale, spread - game.forward_slope * (sale - forward)
            break
        forward, lower, upper = bracketed_step(forward, sale - forward, lower, upper)
    profit = spread * forward + _spot_profit(game, player, spot_residual, output)
    return forward, profit - risk_term(game, player, forward)


@kernel
def _respond_to_residuals(
    game: Game,
    player: int,
    forward_residual: Floats,
    spot_residual: Floats,
    forward: Floats,
    output: Floats,
    utility: Floats,
) -> None:
    for row in range(forward.size):
        forward[row], utility[row] = _respond(
            game, player, 0.0, forward_residual[row], spot_residual[row], output[row]
        )


@kernel
def respond_to_play(
    game: Game, skipped: int, play: Play, work: Floats, best: Play, utility: Floats
) -> None:
    """Fill `best` and `utility` for all players but `skipped`. `work` is [2, sample]."""
    players, samples = play.output.shape
    forward_price, spot_price, spot_residual = game.forward_intercept, work[0], work[1]
    for sample in range(samples):
        spot_price[sample] = game.spot_intercept[sample]
    for player in range(players):
        forward_price -= game.forward_slope * play.forward[player]
        for sample in range(samples):
            spot_price[sample] -= game.spot_slope[sample] * play.output[player, sample]
    for player in range(players):
        if player == skipped:
            continue
        for sample in range(samples):
            own_effect = game.spot_slope[sample] * play.output[player, sample]
            spot_residual[sample] = spot_price[sample] + own_effect
        forward = play.forward[player]
        forward_residual = forward_price + game.forward_slope * forward
        best.forward[player], utility[player] = _respond(
            game, player, forward, forward_residual, spot_residual, best.output[player]
        )
