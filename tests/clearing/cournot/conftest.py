"""Games to solve, and a player's problem as the paper states it, in cvxpy."""

import cvxpy as cp
import numpy as np
import pytest

from gridagora.clearing.cournot.game import make_game


def _unit_game(players, samples=1, **changes):
    """Price is 100 less the quantity in both markets. No costs and no risk."""
    data = {
        "forward_intercept": 100.0,
        "forward_slope": 1.0,
        "spot_intercept": 100.0,
        "spot_slope": 1.0,
        "rating": 100.0,
        "available": np.full((players, samples), 100.0),
        "linear_cost": 0.0,
        "quadratic_cost": 0.0,
        "risk_weight": 0.0,
        "confidence": 0.5,
    }
    return make_game(**data | changes)


def _utility_market(seed, followers=3, samples=30, risk_weight=0.1):
    """A utility, then solar, wind and demand response in turn."""
    rng, kind, scale = np.random.default_rng(seed), np.arange(followers) % 3, 3 / followers
    rating = scale * np.array([200.0, 200.0, 150.0])[kind]
    beta = np.array([[6, 3], [2, 2], [12, 3]])[kind]
    share = rng.beta(beta[:, :1], beta[:, 1:], (followers, samples))
    spot_intercept = 150 * rng.uniform(0.9, 1.1, samples)
    return {
        "forward_intercept": 180.0,
        "forward_slope": 180 / 1200,
        "spot_intercept": spot_intercept,
        "spot_slope": spot_intercept / (1200 * rng.uniform(0.9, 1.1, samples)),
        "rating": np.append(500.0, rating),
        "available": np.vstack([np.full(samples, 500.0), rating[:, None] * share]),
        "linear_cost": np.append(10.0, np.zeros(followers)),
        "quadratic_cost": np.append(0.01, np.where(kind == 2, 0.1 / scale, 0.0)),
        "risk_weight": np.append(0.0, np.full(followers, risk_weight)),
        "confidence": np.full(followers + 1, 0.95),
    }


def _rough_market(seed, most_samples=6):
    """Unlike players and samples, missing capacity, and slopes up to the limit of uniqueness."""
    rng = np.random.default_rng(seed)
    players, samples = rng.integers(1, 6), rng.integers(1, most_samples + 1)

    def sometimes_zero(most, *shape):
        return rng.uniform(0, most, shape) * (rng.random(shape) > 0.2)

    spot_slope, size = rng.uniform(0.3, 2.0, samples), rng.choice([20, 60, 200])
    return {
        "forward_intercept": rng.uniform(30, 160),
        "forward_slope": spot_slope.mean() * np.exp(rng.uniform(np.log(0.26), np.log(3))),
        "spot_intercept": rng.uniform(20, 150, samples),
        "spot_slope": spot_slope,
        "rating": sometimes_zero(size, players),
        "available": sometimes_zero(size, players, samples),
        "linear_cost": rng.uniform(-10, 40, (players, samples)),
        "quadratic_cost": sometimes_zero(0.5, players),
        "risk_weight": sometimes_zero(30, players),
        "confidence": sometimes_zero(0.95, players),
    }


def _cvxpy_response(data, player, play):
    """The best forward sale, output and utility, with Rockafellar and Uryasev's CVaR."""
    available, slope = data["available"][player], data["spot_slope"]
    rivals_forward = np.delete(play.forward, player).sum()
    rivals_output = np.delete(play.output, player, axis=0).sum(axis=0)
    forward_residual = data["forward_intercept"] - data["forward_slope"] * rivals_forward
    spot_residual = data["spot_intercept"] - slope * rivals_output
    samples = slope.size

    forward, output, threshold = cp.Variable(), cp.Variable(samples), cp.Variable()
    excess = cp.pos(cp.pos(forward - available) - threshold)
    cvar = threshold + cp.sum(excess) / (samples * (1 - data["confidence"][player]))
    # b0 f² + mean[b s (s - f)] with the square completed, so that cvxpy sees it is convex
    price_effect = (data["forward_slope"] - slope.mean() / 4) * forward**2
    price_effect += slope @ (output - forward / 2) ** 2 / samples
    revenue = forward_residual * forward + spot_residual @ (output - forward) / samples
    cost = cp.sum(cp.multiply(data["linear_cost"][player], output))
    cost += data["quadratic_cost"][player] * cp.sum_squares(output)
    problem = cp.Problem(
        cp.Maximize(revenue - price_effect - cost / samples - data["risk_weight"][player] * cvar),
        [forward >= 0, forward <= data["rating"][player], output >= 0, output <= available],
    )
    problem.solve(cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-11, tol_feas=1e-10)
    return forward.value, output.value, problem.value


@pytest.fixture
def unit_game():
    return _unit_game


@pytest.fixture
def utility_market():
    return _utility_market


@pytest.fixture
def rough_market():
    return _rough_market


@pytest.fixture
def cvxpy_response():
    return _cvxpy_response
