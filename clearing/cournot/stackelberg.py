"""The equilibrium in which one player commits first and foresees the others' response.

The leader's problem is not concave. It is searched over the spread between the forward and the
mean spot price: a grid, then golden sections around its peaks, of a bound that is nearly always
attained. Where it is not, one sample's range of output is split and both halves are searched.
The result is global up to the grid and the reported `bound_gap`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from .equilibrium import Equilibrium, Held, checked_player, negligible_gain
from .game import Game, prices
from .leader_bound import ABOVE, BELOW, LeaderProblem, fill_bounds
from .nash import nash_play, solve_nash
from .residual_demand import LEAST, MOST, empty_residual_demand

_GRID_POINTS = 201
_MOST_PEAKS = 4
_GOLDEN_STEPS = 40
_GOLDEN_SHARE = (3.0 - 5.0**0.5) / 2.0
_MOST_SEARCHES = 201


class _Branch(NamedTuple):
    """The result of a search within one range of the leader's outputs."""

    bound: float
    commitment: Held
    halves: tuple[Floats, Floats]  # the ranges to search if the commitment misses the bound


def solve_stackelberg(game: Game, leader: int) -> Equilibrium:
    """The leader's best commitment and the followers' equilibrium; `iterations` counts searches.

    The leader may have a risk weight and limited availability like any other player.
    """
    leader = checked_player(game, leader)
    cournot = nash_play(game, None)[0]
    best = solve_nash(game, (leader, cournot.forward[leader], cournot.output[leader]))
    whole_range = np.stack([np.zeros(game.spot_slope.size), game.available[leader]])
    branches, searches = [_search(game, leader, whole_range)], 1
    while True:
        branches.sort(key=lambda branch: branch.bound)
        highest = branches.pop()
        realised = solve_nash(game, highest.commitment)
        best = max(best, realised, key=lambda outcome: outcome.utility[leader])
        gap = max(float(highest.bound - best.utility[leader]), 0.0)
        closed = bool(gap <= negligible_gain(best.utility[leader]))
        if closed or searches >= _MOST_SEARCHES:
            break
        branches += [_search(game, leader, half) for half in highest.halves]
        searches += 2
    certified = best.certified and closed
    return replace(best, certified=certified, iterations=searches, converged=closed, bound_gap=gap)


def _search(game: Game, leader: int, output_range: Floats) -> _Branch:
    lowest, highest, price_range = _reach(game, leader, output_range)
    demand = empty_residual_demand(game, output_range, price_range)
    problem = LeaderProblem(game, leader, demand, *np.empty((2, 3, game.spot_slope.size)))
    spreads, bounds = _spread_grid(game, lowest, highest), np.empty(_GRID_POINTS)
    fill_bounds(problem, spreads, bounds)
    bound, spread = max(_climb(problem, spreads, bounds, peak) for peak in _peaks(bounds))
    sale, share = fill_bounds(problem, np.array([spread]), np.empty(1))
    output, torn = _blend(problem, share)
    lower_half, upper_half = output_range.copy(), output_range.copy()
    middle = (problem.output[BELOW, torn] + problem.output[ABOVE, torn]) / 2.0
    # Alike samples can swap outputs: either none is above the middle, or we may say this one is.
    lower_half[MOST, _alike(game, output_range, torn)] = upper_half[LEAST, torn] = middle
    return _Branch(bound, (leader, sale, np.clip(output, *output_range)), (lower_half, upper_half))


def _alike(game: Game, output_range: Floats, sample: int) -> NDArray[np.intp]:
    """The samples that nothing tells apart from this one, itself included."""
    demand = [game.spot_intercept, game.spot_slope]
    data = np.vstack([*demand, game.available, game.linear_cost, output_range])
    return np.flatnonzero((data == data[:, [sample]]).all(axis=0))


def _reach(game: Game, leader: int, output_range: Floats) -> tuple[float, float, Floats]:
    """The lowest and highest spread worth a look, and the range of each spot price between them.

    The spread rises with the leader's outputs and falls with its forward sale.
    """

    def spread_and_spot(forward: float, output: Floats) -> tuple[float, Floats]:
        forward_price, spot_price = prices(game, nash_play(game, (leader, forward, output))[0])
        return float(forward_price - spot_price.mean()), spot_price

    highest, lowest_price = spread_and_spot(0.0, output_range[MOST])
    lowest, highest_price = spread_and_spot(game.rating[leader], output_range[LEAST])
    if lowest < 0.0:  # selling forward at a negative spread loses money and deters nobody
        lowest = min(0.0, spread_and_spot(0.0, output_range[LEAST])[0])
    return lowest, max(lowest, highest), np.stack([lowest_price, highest_price])


def _spread_grid(game: Game, lowest: float, highest: float) -> Floats:
    """Even at the scale of prices and geometric beyond, so vast capacities do not thin it out."""
    scale = max(abs(game.forward_intercept), np.abs(game.spot_intercept).max()) or 1.0
    reach = np.arcsinh((highest - lowest) / scale)
    return lowest + scale * np.sinh(np.linspace(0.0, reach, _GRID_POINTS))


def _peaks(bounds: Floats) -> list[int]:
    """The grid's local maxima that could, if concave nearby, hide a value above its best."""
    padded = np.concatenate([bounds[1:2], bounds, bounds[-2:-1]])
    left, right = padded[:-2], padded[2:]
    hope = 2.0 * bounds - np.minimum(left, right)
    peaks = np.flatnonzero((bounds >= np.maximum(left, right)) & (hope >= bounds.max()))
    return list(peaks[np.argsort(-bounds[peaks])[:_MOST_PEAKS]])


def _climb(
    problem: LeaderProblem, spreads: Floats, bounds: Floats, peak: int
) -> tuple[float, float]:
    """The highest bound between a peak's neighbours, and its spread, by golden sections."""
    near, far = spreads[max(peak - 1, 0)], spreads[min(peak + 1, spreads.size - 1)]
    spread, bound = spreads[peak], bounds[peak]
    trial, trial_bound = np.empty(1), np.empty(1)
    for _ in range(_GOLDEN_STEPS):
        if abs(far - spread) < abs(near - spread):
            near, far = far, near
        trial[0] = spread + _GOLDEN_SHARE * (far - spread)
        fill_bounds(problem, trial, trial_bound)
        if trial_bound[0] > bound:
            near, spread, bound = spread, trial[0], trial_bound[0]
        else:
            far = trial[0]
    return bound, spread


def _blend(problem: LeaderProblem, share: float) -> tuple[Floats, int]:
    """Outputs `share` of the way between the two plans, and the one sample torn between them.

    Samples change plan one after another, since an output within a jump earns less than its ends.
    """
    fall = np.maximum(problem.price[BELOW] - problem.price[ABOVE], 0.0)
    taken = np.clip(share * fall.sum() - (np.cumsum(fall) - fall), 0.0, fall)
    moved = np.divide(taken, fall, out=np.zeros(fall.size), where=fall > 0.0)
    output = (1.0 - moved) * problem.output[BELOW] + moved * problem.output[ABOVE]
    return output, int(np.argmax(taken * (1.0 - moved)))
