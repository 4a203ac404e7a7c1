"""The spot demand that is left to the leader once the followers have responded.

At a given spread the followers' forward sales are known, and each one's output is linear in the
price between the price at which it starts and that at which it is full. A sweep over these
breakpoints gives each sample's price as a piecewise linear function of the leader's output.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Indices, Ints
from ...core.jit import subkernel
from ..kernels.book import sort_offers
from .game import Game
from .steps import forward_sale

# On a piece, the price is INTERCEPT - SLOPE * output for outputs from LEAST to MOST.
LEAST, MOST, INTERCEPT, SLOPE = range(4)


class ResidualDemand(NamedTuple):
    pieces: Floats  # [sample, piece, property], from the leader's largest output down
    piece_count: Ints  # [sample]
    output_range: Floats  # [least or most, sample], the leader's
    price_range: Floats  # [least or most, sample]; breakpoints beyond it need no sorting
    forward: Floats  # [player], the followers' sales that the pieces belong to
    available: Floats  # [sample, player]
    linear_cost: Floats  # [sample, player]
    breakpoints: Floats  # [breakpoint, price or change in supply per price]
    order: Indices  # [breakpoint]
    sorted_price: Floats  # [breakpoint]


def empty_residual_demand(game: Game, output_range: Floats, price_range: Floats) -> ResidualDemand:
    players, samples = game.available.shape
    return ResidualDemand(
        pieces=np.empty((samples, 2 * players - 1, 4)),
        piece_count=np.zeros(samples, np.int64),
        output_range=output_range,
        price_range=price_range,
        forward=np.zeros(players),
        available=game.available.T.copy(),
        linear_cost=game.linear_cost.T.copy(),
        breakpoints=np.empty((2 * players, 2)),
        order=np.empty(2 * players, np.uint32),
        sorted_price=np.empty(2 * players),
    )


@subkernel
def _list_breakpoint(demand: ResidualDemand, count: int, price: float, change: float) -> int:
    demand.breakpoints[count, 0], demand.breakpoints[count, 1] = price, change
    demand.order[count] = count
    return count + 1


@subkernel
def _list_breakpoints(
    game: Game, leader: int, sample: int, demand: ResidualDemand
) -> tuple[int, float, float]:
    """Returns their number, and the demand below them all as `level - fall * price`."""
    slope = game.spot_slope[sample]
    lowest, highest = demand.price_range[LEAST, sample], demand.price_range[MOST, sample]
    count, level, fall = 0, game.spot_intercept[sample] / slope, 1.0 / slope
    for player in range(demand.forward.size):
        available = demand.available[sample, player]
        steepness = slope + 2.0 * game.quadratic_cost[player]
        starts = demand.linear_cost[sample, player] - slope * demand.forward[player]
        is_full = starts + steepness * available
        if player == leader or available == 0.0 or starts >= highest:
            continue
        if is_full <= lowest:
            level -= available
            continue
        give = 1.0 / steepness
        if starts <= lowest:
            level, fall = level + give * starts, fall + give
        else:
            count = _list_breakpoint(demand, count, starts, give)
        if is_full < highest:
            count = _list_breakpoint(demand, count, is_full, -give)
    return count, level, fall


@subkernel
def _sweep(demand: ResidualDemand, sample: int, count: int, level: float, fall: float) -> None:
    least, most = demand.output_range[LEAST, sample], demand.output_range[MOST, sample]
    pieces, piece = demand.pieces[sample], 0
    for place in range(count + 1):
        edge, price, change = -np.inf, 0.0, 0.0
        if place < count:
            point = demand.order[place]
            price, change = demand.breakpoints[point, 0], demand.breakpoints[point, 1]
            edge = level - fall * price
        if edge < most:
            pieces[piece, LEAST], pieces[piece, MOST] = max(edge, least), most
            pieces[piece, INTERCEPT], pieces[piece, SLOPE] = level / fall, 1.0 / fall
            piece, most = piece + 1, edge
            if edge <= least:
                break
        level, fall = level + change * price, fall + change
    demand.piece_count[sample] = piece


@subkernel
def update_residual_demand(game: Game, leader: int, spread: float, demand: ResidualDemand) -> float:
    """Bring the pieces to this spread. Returns the followers' total forward sale."""
    stale, sold = demand.piece_count[0] == 0, 0.0
    for player in range(demand.forward.size):
        if player != leader:
            sale = forward_sale(game, player, spread, game.forward_slope)[0]
            stale = stale or sale != demand.forward[player]
            demand.forward[player] = sale
            sold += sale
    if stale:
        for sample in range(demand.piece_count.size):
            count, level, fall = _list_breakpoints(game, leader, sample, demand)
            price, change = demand.breakpoints[:, 0], demand.breakpoints[:, 1]
            sort_offers(demand.order, count, price, (change,), demand.sorted_price)
            _sweep(demand, sample, count, level, fall)
    return sold
