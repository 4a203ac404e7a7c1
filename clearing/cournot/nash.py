"""The simultaneous (Cournot-Nash) equilibrium, as the root of one monotone function.

The spread between the forward and the mean spot price fixes every forward sale. These fix each
sample's supply curve and so its price, and the prices imply a spread. Both levels are piecewise
linear, and are solved by bracketed Newton steps that each pass once over the players' samples.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.jit import kernel, subkernel
from .equilibrium import Equilibrium, Held, certify, opening_play
from .game import Game, Play, prices
from .steps import MOST_NEWTON_STEPS, bracketed_step, forward_sale

_PRICE_TOLERANCE = 1e-12
_SPREAD_TOLERANCE = 1e-11  # wider, as the prices' errors are its noise


class _Spot(NamedTuple):
    """The search for the spot prices, [sample]."""

    intercept: Floats  # less the held player's effect
    price: Floats
    lower: Floats
    upper: Floats
    supply: Floats
    supply_per_price: Floats
    supply_per_spread: Floats


def solve_nash(game: Game, held: Held | None = None) -> Equilibrium:
    """The unique equilibrium of all players, or of all but one whose quantities are `held`."""
    play, player, steps = nash_play(game, held)
    return certify(game, play, player, steps, converged=steps < MOST_NEWTON_STEPS)


def nash_play(game: Game, held: Held | None) -> tuple[Play, int, int]:
    """The equilibrium without its certificate, the held player, and the Newton steps taken."""
    play, player = opening_play(game, held)
    forward_intercept, spot_intercept = prices(game, play)
    spot = _Spot(spot_intercept, spot_intercept.copy(), *np.empty((5, spot_intercept.size)))
    sale_per_spread = np.zeros(game.rating.size)
    steps = _find_spread(game, player, float(forward_intercept), spot, sale_per_spread, play)
    return play, player, steps


@subkernel
def _sell_forward(
    game: Game, held: int, spread: float, forward: Floats, sale_per_spread: Floats
) -> tuple[float, float]:
    """Set the sales at this spread. Returns their total and its derivative."""
    total = total_per_spread = 0.0
    for player in range(forward.size):
        if player != held:
            forward[player], moves = forward_sale(game, player, spread, game.forward_slope)
            sale_per_spread[player] = 1.0 / game.forward_slope if moves else 0.0
            total += forward[player]
            total_per_spread += sale_per_spread[player]
    return total, total_per_spread


@subkernel
def _produce(game: Game, held: int, spot: _Spot, sale_per_spread: Floats, play: Play) -> None:
    """Set the outputs at the current prices, their totals and the totals' derivatives."""
    for sample in range(spot.price.size):
        spot.supply[sample] = spot.supply_per_price[sample] = spot.supply_per_spread[sample] = 0.0
    for player in range(play.forward.size):
        if player == held:
            continue
        forward, forward_per_spread = play.forward[player], sale_per_spread[player]
        cost_slope = 2.0 * game.quadratic_cost[player]
        for sample in range(spot.price.size):
            slope = game.spot_slope[sample]
            give = 1.0 / (slope + cost_slope)
            margin = spot.price[sample] + slope * forward - game.linear_cost[player, sample]
            wanted = margin * give
            produced = min(max(wanted, 0.0), game.available[player, sample])
            give = give if produced == wanted else 0.0
            play.output[player, sample] = produced
            spot.supply[sample] += produced
            spot.supply_per_price[sample] += give
            spot.supply_per_spread[sample] += give * slope * forward_per_spread


@subkernel
def _move_prices(game: Game, spot: _Spot) -> bool:
    """One Newton step in every sample that does not yet clear. Says whether there was any."""
    moved = False
    for sample in range(spot.price.size):
        slope, price = game.spot_slope[sample], spot.price[sample]
        excess = spot.intercept[sample] - slope * spot.supply[sample] - price
        step = excess / (1.0 + slope * spot.supply_per_price[sample])
        if abs(step) > _PRICE_TOLERANCE * (abs(price) + abs(spot.intercept[sample])):
            spot.price[sample], spot.lower[sample], spot.upper[sample] = bracketed_step(
                price, step, spot.lower[sample], spot.upper[sample]
            )
            moved = True
    return moved


@subkernel
def _clear_spot(
    game: Game, held: int, spot: _Spot, sale_per_spread: Floats, play: Play
) -> tuple[float, float]:
    """Clear all samples. Returns the mean price and its fall per unit of spread."""
    samples = spot.price.size
    for sample in range(samples):
        spot.lower[sample], spot.upper[sample] = -np.inf, np.inf
    for _ in range(MOST_NEWTON_STEPS):
        _produce(game, held, spot, sale_per_spread, play)
        if not _move_prices(game, spot):
            break
    price = fall = 0.0
    for sample in range(samples):
        slope = game.spot_slope[sample]
        price += spot.price[sample]
        damping = 1.0 + slope * spot.supply_per_price[sample]
        fall += slope * spot.supply_per_spread[sample] / damping
    return price / samples, fall / samples


@kernel
def _find_spread(
    game: Game,
    held: int,
    forward_intercept: float,
    spot: _Spot,
    sale_per_spread: Floats,
    play: Play,
) -> int:
    spread, lower, upper = 0.0, -np.inf, np.inf
    for steps in range(1, MOST_NEWTON_STEPS):
        sold, sold_per_spread = _sell_forward(game, held, spread, play.forward, sale_per_spread)
        spot_price, fall = _clear_spot(game, held, spot, sale_per_spread, play)
        excess = forward_intercept - game.forward_slope * sold - spot_price - spread
        step = excess / (1.0 + game.forward_slope * sold_per_spread - fall)
        if abs(step) <= _SPREAD_TOLERANCE * (abs(forward_intercept) + abs(spot_price)):
            return steps
        spread, lower, upper = bracketed_step(spread, step, lower, upper)
    return MOST_NEWTON_STEPS
