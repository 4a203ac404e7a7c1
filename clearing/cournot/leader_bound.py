"""An upper bound on the leader's utility at a given spread.

With the spread fixed, only the mean spot price links the samples: it sets what is left of forward
demand for the leader. A multiplier (nu) on that sale separates them, and each sample's best output
is found by trying every piece of its residual demand. The bound is attained unless the sale that
is wanted lies inside a jump between two such plans.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.jit import inlined, kernel, subkernel
from .game import Game
from .residual_demand import INTERCEPT, LEAST, MOST, SLOPE, ResidualDemand, update_residual_demand
from .steps import MOST_NEWTON_STEPS, risk_term

BELOW, ABOVE, _TRIAL = range(3)
_TOLERANCE = 1e-12


class LeaderProblem(NamedTuple):
    game: Game
    leader: int
    demand: ResidualDemand
    # [plan, sample]: the plans whose forward sales are next BELOW and ABOVE the best one
    output: Floats
    price: Floats


class _Plan(NamedTuple):
    multiplier: float
    forward: float
    profit: float  # before risk and fixed cost
    forward_per_multiplier: float


@subkernel
def _best_output(
    pieces: Floats, count: int, linear: float, quadratic: float, price_weight: float
) -> tuple[float, float, float]:
    """Maximise spot profit - weight * price. Returns output, price and its fall per weight."""
    best, best_output, best_price, best_fall = -np.inf, 0.0, 0.0, 0.0
    for piece in range(count):
        intercept, slope = pieces[piece, INTERCEPT], pieces[piece, SLOPE]
        give = 0.5 / (slope + quadratic)
        wanted = (intercept - linear + price_weight * slope) * give
        output = min(max(wanted, pieces[piece, LEAST]), pieces[piece, MOST])
        price = intercept - slope * output
        value = (price - linear - quadratic * output) * output - price_weight * price
        if value > best:
            best, best_output, best_price = value, output, price
            best_fall = slope * slope * give if output == wanted else 0.0
    return best_output, best_price, best_fall


@kernel
def _try_plan(problem: LeaderProblem, spread: float, room: float, multiplier: float) -> _Plan:
    """`room` is the leader's forward sale at a mean spot price of zero.

    An infinite multiplier asks for the largest or the least output in every sample.
    """
    game, demand, samples = problem.game, problem.demand, problem.price.shape[1]
    quadratic = game.quadratic_cost[problem.leader]
    price_weight = (spread + multiplier) / game.forward_slope
    total_price = total_profit = total_fall = 0.0
    for sample in range(samples):
        pieces, count = demand.pieces[sample], demand.piece_count[sample]
        linear = game.linear_cost[problem.leader, sample]
        if abs(multiplier) == np.inf:
            piece, end = (0, MOST) if multiplier > 0.0 else (count - 1, LEAST)
            output = pieces[piece, end]
            price, fall = pieces[piece, INTERCEPT] - pieces[piece, SLOPE] * output, 0.0
        else:
            output, price, fall = _best_output(pieces, count, linear, quadratic, price_weight)
        problem.output[_TRIAL, sample], problem.price[_TRIAL, sample] = output, price
        total_price += price
        total_profit += (price - linear - quadratic * output) * output
        total_fall += fall
    per_price = 1.0 / (samples * game.forward_slope)
    forward = room - total_price * per_price
    profit = spread * forward + total_profit / samples
    return _Plan(multiplier, forward, profit, total_fall * per_price / game.forward_slope)


@subkernel
def _keep_trial(output: Floats, price: Floats, side: int) -> None:
    for sample in range(price.shape[1]):
        output[side, sample], price[side, sample] = output[_TRIAL, sample], price[_TRIAL, sample]


@inlined
def _find_stretch(problem: LeaderProblem, spread: float, room: float) -> tuple[float, _Plan, float]:
    """Walk the stretches between the risk term's kinks, on each of which its slope is known.

    Returns the best forward sale, the last plan tried, and the multiplier of the one before. The
    sale is that plan's own, or else a kink or bound.
    """
    game, leader = problem.game, problem.leader
    rating, weight = game.rating[leader], game.risk_weight[leader]
    kinks = game.tail_capacity.shape[1] if weight > 0.0 else 0
    start, rank, multiplier, earlier = 0.0, 0, 0.0, np.inf
    while True:
        end = min(game.tail_capacity[leader, rank], rating) if rank < kinks else rating
        if end > start or end == rating:
            plan = _try_plan(problem, spread, room, multiplier)
            if plan.forward <= end or end == rating:
                return min(max(plan.forward, start), end), plan, earlier
            start, earlier = end, multiplier
        multiplier -= weight * game.tail_weight[leader, rank]
        rank += 1


@inlined
def _hold_sale(
    problem: LeaderProblem, spread: float, room: float, sale: float, plan: _Plan, earlier: float
) -> tuple[float, float]:
    """The bound for this forward sale, and its share of the way from BELOW to ABOVE."""
    _keep_trial(problem.output, problem.price, BELOW)
    _keep_trial(problem.output, problem.price, ABOVE)
    if plan.forward == sale:
        return plan.profit, 0.0
    below = above = plan
    multiplier = earlier if plan.forward < sale else -np.inf
    bound, share = plan.profit + plan.multiplier * (plan.forward - sale), 0.0
    for _ in range(MOST_NEWTON_STEPS):
        trial = _try_plan(problem, spread, room, multiplier)
        side = BELOW if trial.forward < sale else ABOVE
        _keep_trial(problem.output, problem.price, side)
        below, above = (trial, above) if side == BELOW else (below, trial)
        if below.forward >= sale or above.forward <= sale:
            # The sale is met, or at the end of the spread's range it is missed by rounding.
            _keep_trial(problem.output, problem.price, BELOW)
            return trial.profit, 0.0
        if abs(multiplier) < np.inf:
            plan = trial
            bound = min(bound, plan.profit + multiplier * (plan.forward - sale))
        width, rise = above.forward - below.forward, above.profit - below.profit
        share = (sale - below.forward) / width
        if bound - (below.profit + share * rise) <= _TOLERANCE * (1.0 + abs(bound)):
            break
        multiplier = plan.multiplier + (sale - plan.forward) / plan.forward_per_multiplier
        if not below.multiplier < multiplier < above.multiplier:
            multiplier = -rise / width
    return bound, share


@kernel
def fill_bounds(problem: LeaderProblem, spreads: Floats, bounds: Floats) -> tuple[float, float]:
    """Returns the last spread's forward sale, and its share of the way from BELOW to ABOVE."""
    game, leader = problem.game, problem.leader
    sale = share = 0.0
    for place in range(spreads.size):
        spread = spreads[place]
        sold = update_residual_demand(game, leader, spread, problem.demand)
        room = (game.forward_intercept - spread) / game.forward_slope - sold
        sale, plan, earlier = _find_stretch(problem, spread, room)
        profit, share = _hold_sale(problem, spread, room, sale, plan, earlier)
        bounds[place] = profit - risk_term(game, leader, sale) - game.fixed_cost[leader]
    return sale, share
