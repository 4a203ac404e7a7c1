import numpy as np
import pytest
from scipy.optimize import minimize

from gridagora.clearing.cournot.game import make_game, utilities
from gridagora.clearing.cournot.nash import nash_play, solve_nash
from gridagora.clearing.cournot.stackelberg import solve_stackelberg


def best_of_local_searches(game, leader, starts):
    """L-BFGS over the leader's own quantities, as shares of their limits."""
    most = np.append(game.rating[leader], game.available[leader])

    def loss(share):
        play = nash_play(game, (leader, share[0] * most[0], share[1:] * most[1:]))[0]
        return -utilities(game, play)[leader]

    bounds, options = [(0, 1)] * most.size, {"maxfun": 50 * most.size}
    return max(-minimize(loss, start, bounds=bounds, options=options).fun for start in starts)


def assert_unbeaten(game, leader, seed, random_starts):
    result = solve_stackelberg(game, leader)
    most = np.append(game.rating[leader], game.available[leader])
    chosen = np.append(result.play.forward[leader], result.play.output[leader])
    starts = [chosen / np.maximum(most, 1e-9)]
    starts += list(np.random.default_rng(seed).random((random_starts, most.size)))
    found = best_of_local_searches(game, leader, starts)
    assert result.certified
    assert (chosen >= 0).all() and (chosen <= most).all()
    assert found <= result.utility[leader] + 1e-6 * max(1, abs(found))


@pytest.mark.parametrize("leader", [0, 1])
@pytest.mark.parametrize("samples", [1, 4])
def test_one_leader_and_one_follower_by_hand(unit_game, leader, samples):
    result, order = solve_stackelberg(unit_game(2, samples), leader), [leader, 1 - leader]
    assert result.certified
    assert result.play.forward[order] == pytest.approx([50, 50 / 3])
    assert result.play.output[leader] == pytest.approx(50)
    assert result.play.output[1 - leader] == pytest.approx(100 / 3)
    assert result.utility[order] == pytest.approx([5000 / 3, 2500 / 3])
    assert result.forward_price == pytest.approx(100 / 3)
    assert result.spot_price == pytest.approx(50 / 3)
    assert result.gain[leader] == pytest.approx(2500 / 9)


@pytest.mark.parametrize("followers", [3, 6, 12, 24])
@pytest.mark.parametrize("risk_weight", [0, 0.1, 0.5, 30])
def test_followers_are_content_and_leading_never_loses(utility_market, followers, risk_weight):
    for seed in range(10):
        game = make_game(**utility_market(seed, followers, risk_weight=risk_weight))
        result, cournot = solve_stackelberg(game, 0), solve_nash(game)
        assert (result.gain[1:] <= np.minimum(1e-6 * result.utility[1:], 0.01)).all()
        assert (cournot.gain <= np.minimum(1e-6 * cournot.utility, 0.01)).all()
        assert result.utility[0] >= cournot.utility[0] - 1e-6
        assert result.bound_gap < 0.01


def test_leading_gains_nothing_where_the_followers_sell_all_they_can(utility_market):
    game = make_game(**utility_market(0, followers=24))
    result = solve_stackelberg(game, 0)
    assert result.play.forward[1:] == pytest.approx(game.rating[1:])
    assert result.play.output[1:] == pytest.approx(game.available[1:])
    assert result.utility[0] == pytest.approx(solve_nash(game).utility[0])
    assert_unbeaten(game, 0, 0, 2)


def test_cvxpy_finds_no_better_response_for_a_follower(utility_market, cvxpy_response):
    data = utility_market(0, risk_weight=30)
    result = solve_stackelberg(make_game(**data), 0)
    best = [cvxpy_response(data, player, result.play)[2] for player in (1, 2, 3)]
    assert result.utility[1:] == pytest.approx(best, abs=1e-4)


def test_rough_markets_are_certified_and_leading_never_loses(rough_market):
    for seed in range(300):
        game = make_game(**rough_market(seed, 30))
        result = solve_stackelberg(game, 0)
        assert result.certified, seed
        assert result.utility[0] >= solve_nash(game).utility[0] - 1e-6, seed


@pytest.mark.parametrize("seed", range(2))
def test_no_local_search_beats_the_utility(utility_market, seed):
    assert_unbeaten(make_game(**utility_market(seed, risk_weight=30 * seed)), 0, seed, 3)


@pytest.mark.parametrize("seed", range(12))
def test_no_local_search_beats_the_leader_of_a_rough_market(rough_market, seed):
    assert_unbeaten(make_game(**rough_market(seed)), 0, seed, 4)


@pytest.mark.parametrize("seed", [1955, 2315])
def test_a_bound_that_cannot_be_attained_is_split_until_it_is(rough_market, seed):
    game = make_game(**rough_market(seed))
    assert solve_stackelberg(game, 0).iterations > 1
    assert_unbeaten(game, 0, seed, 8)


@pytest.mark.parametrize("seed", [375, 487])
def test_repeated_samples_do_not_stall_the_splitting(rough_market, seed):
    data = rough_market(seed, 2)
    for name in ("spot_intercept", "spot_slope", "available", "linear_cost"):
        data[name] = np.repeat(data[name], 10, axis=-1)
    assert_unbeaten(make_game(**data), 0, seed, 3)


@pytest.mark.slow
def test_no_local_search_beats_the_leader_of_many_rough_markets(rough_market):
    for seed in range(12, 300):
        assert_unbeaten(make_game(**rough_market(seed)), 0, seed, 6)


def test_a_leader_without_followers_is_a_monopolist(unit_game):
    result = solve_stackelberg(unit_game(1), 0)
    assert result.certified
    assert result.play.forward == pytest.approx(100 / 3)
    assert result.utility == pytest.approx(10000 / 3)


def test_a_follower_without_rating_or_capacity_changes_nothing(unit_game):
    game = unit_game(3, rating=[100, 0, 100], available=[[100], [0], [100]])
    assert solve_stackelberg(game, 0).utility == pytest.approx([5000 / 3, 0, 2500 / 3])


def test_a_leader_without_capacity_leaves_the_followers_their_duopoly(unit_game):
    result = solve_stackelberg(unit_game(3, rating=[0, 100, 100], available=[[0], [100], [100]]), 0)
    assert result.certified
    assert result.utility == pytest.approx([0, 10000 / 7, 10000 / 7])


def test_solar_at_night_produces_nothing(utility_market):
    data = utility_market(0, samples=5)
    data["available"][1] = 0.0
    game = make_game(**data)
    assert not solve_stackelberg(game, 0).play.output[1].any()
    assert_unbeaten(game, 0, 0, 3)


def test_capacity_far_beyond_demand_changes_nothing(unit_game):
    result = solve_stackelberg(unit_game(2, rating=1e9, available=[[1e9], [1e9]]), 0)
    assert result.certified
    assert result.utility[0] == pytest.approx(5000 / 3)
