"""The one-dimensional steps that the compiled solvers share."""

from ...core.jit import subkernel
from .game import Game

NOBODY = -1
MOST_NEWTON_STEPS = 200


@subkernel
def risk_term(game: Game, player: int, forward: float) -> float:
    cvar = 0.0
    for rank in range(game.tail_capacity.shape[1]):
        shortfall = max(forward - game.tail_capacity[player, rank], 0.0)
        cvar += game.tail_weight[player, rank] * shortfall
    return game.risk_weight[player] * cvar


@subkernel
def forward_sale(game: Game, player: int, margin: float, curvature: float) -> tuple[float, bool]:
    """The f that maximises margin f - curvature f²/2 - risk(f), and if it moves with the margin."""
    sale, moves = margin / curvature, True
    for rank in range(game.tail_capacity.shape[1]):
        kink = game.tail_capacity[player, rank]
        if sale <= kink:
            break
        sale -= game.risk_weight[player] * game.tail_weight[player, rank] / curvature
        if sale <= kink:
            sale, moves = kink, False
    rating = game.rating[player]
    return min(max(sale, 0.0), rating), moves and 0.0 < sale < rating


@subkernel
def bracketed_step(
    point: float, step: float, lower: float, upper: float
) -> tuple[float, float, float]:
    """The next point and bracket after a Newton step towards the root of a monotone function.

    The bracket may start infinite. A step to its far end could cycle, so that one bisects.
    """
    if step > 0.0:
        lower = point
    else:
        upper = point
    if abs(step) < 0.999999 * (upper - lower):
        return point + step, lower, upper
    return 0.5 * (lower + upper), lower, upper
