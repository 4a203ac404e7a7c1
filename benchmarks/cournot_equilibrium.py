"""The forward and spot market's equilibrium against damped best response through cvxpy. One core.

The market is synthetic: a utility, and followers who are solar, wind and demand response in turn.
The utility is held at 300 MWh while the followers settle. In cvxpy each follower has one
parametrised problem, which is compiled before the clock starts and solved by Clarabel.
"""

import time

import cvxpy as cp
import numpy as np

from gridagora.clearing.cournot.game import Play, make_game, prices
from gridagora.clearing.cournot.iteration import iterate
from gridagora.clearing.cournot.momentum import step_and_momentum
from gridagora.clearing.cournot.nash import solve_nash
from gridagora.clearing.cournot.stackelberg import solve_stackelberg

CONFIDENCE, LEADER_MWH, TOLERANCE_MWH, SEEDS = 0.95, 300.0, 0.01, 10
KINDS = ("damped", "polyak", "robust")
SIZES = [(100, 100), (100, 1000), (1000, 100), (1000, 1000)]


def draw_game(followers, samples, seed=0):
    rng, kind, scale = np.random.default_rng(seed), np.arange(followers) % 3, 3 / followers
    rating = scale * np.array([200.0, 200.0, 150.0])[kind]
    beta = np.array([[6, 3], [2, 2], [12, 3]])[kind]
    share = rng.beta(beta[:, :1], beta[:, 1:], (followers, samples))
    spot_intercept = 150 * rng.uniform(0.9, 1.1, samples)
    return make_game(
        forward_intercept=180.0,
        forward_slope=180 / 1200,
        spot_intercept=spot_intercept,
        spot_slope=spot_intercept / (1200 * rng.uniform(0.9, 1.1, samples)),
        rating=np.append(500.0, rating),
        available=np.vstack([np.full(samples, 500.0), rating[:, None] * share]),
        linear_cost=np.append(10.0, np.zeros(followers)),
        quadratic_cost=np.append(0.01, np.where(kind == 2, 0.1 / scale, 0.0)),
        risk_weight=np.append(0.0, np.full(followers, 0.1)),
        confidence=CONFIDENCE,
    )


def held_leader(game):
    return 0, LEADER_MWH, np.full(game.spot_slope.size, LEADER_MWH)


def parameters(game, kind):
    return step_and_momentum(kind, game.rating.size - 1, game.forward_slope, game.spot_slope.mean())


def cvxpy_responder(game, player):
    """From the prices without the player to its best quantities, both with the forward first."""
    slope, available, samples = game.spot_slope, game.available[player], game.spot_slope.size
    residual, quantity = cp.Parameter(1 + samples), cp.Variable(1 + samples, nonneg=True)
    forward, output, threshold = quantity[0], quantity[1:], cp.Variable(nonneg=True)
    excess = cp.pos(forward - available - threshold)
    risk = game.risk_weight[player] * (threshold + cp.sum(excess) / (samples * (1 - CONFIDENCE)))
    # b0 f² + mean[b s (s - f)] with the square completed, so that cvxpy sees it is convex
    price_effect = (game.forward_slope - slope.mean() / 4) * forward**2
    price_effect += slope @ (output - forward / 2) ** 2 / samples
    revenue = residual[0] * forward + residual[1:] @ (output - forward) / samples
    cost = game.linear_cost[player] @ output + game.quadratic_cost[player] * cp.sum_squares(output)
    problem = cp.Problem(
        cp.Maximize(revenue - price_effect - cost / samples - risk),
        [forward <= game.rating[player], output <= available],
    )

    def respond(residual_prices):
        residual.value = residual_prices
        problem.solve(cp.CLARABEL, enforce_dpp=True)
        return quantity.value

    respond(np.append(game.forward_intercept, game.spot_intercept))
    return respond


def damped_through_cvxpy(game, responders):
    """The followers' quantities [follower, 1 + sample], and the iterations taken."""
    step, slope = parameters(game, "damped")[0], np.append(game.forward_slope, game.spot_slope)
    quantity = np.zeros((game.rating.size, slope.size))
    quantity[0], followers = LEADER_MWH, quantity[1:]
    for iteration in range(1, 1000):
        price = np.append(*prices(game, Play(quantity[:, 0], quantity[:, 1:])))
        pairs = zip(responders, price + slope * followers, strict=True)
        best = np.array([respond(residual) for respond, residual in pairs])
        if np.linalg.norm(best - followers) <= TOLERANCE_MWH:
            return best, iteration
        followers += step * (best - followers)
    raise RuntimeError("damped best response did not converge")


def seconds(calls, solver, *problem):
    """The mean processor time of a call, so that a busy machine matters less."""
    assert solver(*problem).certified
    start = time.process_time()
    for _ in range(calls):
        solver(*problem)
    return (time.process_time() - start) / calls


def compare_with_cvxpy():
    game = draw_game(24, 30)
    responders = [cvxpy_responder(game, player) for player in range(1, 25)]
    start = time.process_time()
    quantity, iterations = damped_through_cvxpy(game, responders)
    theirs = time.process_time() - start
    held = held_leader(game)
    exact = np.column_stack(solve_nash(game, held).play)[1:]
    np.testing.assert_allclose(quantity, exact, atol=TOLERANCE_MWH)

    print(
        f"24 followers, 30 samples; quantities agree within {abs(quantity - exact).max():.0e} MWh"
    )
    print(f"{f'damped, cvxpy ({iterations} iterations)':34}{theirs * 1e3:10.2f} ms")
    ours = {"scalar root": seconds(2000, solve_nash, game, held)}
    for kind in KINDS:
        problem = game, *parameters(game, kind), TOLERANCE_MWH, held
        ours[f"{kind}, compiled"] = seconds(100, iterate, *problem)
    for name, taken in ours.items():
        print(f"{name:34}{taken * 1e3:10.2f} ms {theirs / taken:8,.0f} times as fast")


def count_iterations():
    print(f"\nMedian iterations of {SEEDS} draws, and their share of the damped")
    print(f"followers{''.join(f'{kind:>12}' for kind in KINDS)}   Stackelberg")
    for followers in (3, 6, 12, 24):
        games, counts = [draw_game(followers, 30, seed) for seed in range(SEEDS)], []
        for kind in KINDS:
            runs = [iterate(g, *parameters(g, kind), TOLERANCE_MWH, held_leader(g)) for g in games]
            assert all(run.converged for run in runs)
            counts.append(np.median([run.iterations for run in runs]))
        cells = "".join(f"{count:7.0f}{count / counts[0]:5.0%}" for count in counts)
        leading = np.median([seconds(10, solve_stackelberg, game, 0) for game in games])
        print(f"{followers:9}{cells}{leading * 1e3:11.2f} ms")


def measure_growth():
    print("\nfollowers  samples   scalar root with its certificate")
    for followers, samples in SIZES:
        game, cells = draw_game(followers, samples), followers * samples
        taken = seconds(10**7 // cells, solve_nash, game, held_leader(game))
        each = taken / cells * 1e9
        print(f"{followers:9}{samples:9}{taken * 1e3:9.2f} ms {each:5.0f} ns a follower and sample")


if __name__ == "__main__":
    compare_with_cvxpy()
    count_iterations()
    measure_growth()
