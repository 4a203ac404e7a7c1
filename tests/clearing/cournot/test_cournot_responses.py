import numpy as np
import pytest

from gridagora.clearing.cournot.game import Play, make_game, prices, utilities
from gridagora.clearing.cournot.response import best_response, best_responses, gains


def random_play(game, seed, batch=()):
    rng = np.random.default_rng(seed)
    shares = rng.random((*batch, *game.rating.shape)), rng.random((*batch, *game.available.shape))
    return Play(0.5 * shares[0] * game.rating, 0.5 * shares[1] * game.available)


@pytest.mark.parametrize("seed", range(20))
def test_best_responses_and_gains_agree_with_cvxpy(
    rough_market, utility_market, cvxpy_response, seed
):
    data = rough_market(seed, 30) if seed % 4 else utility_market(seed, risk_weight=2.0 * seed)
    game = make_game(**data)
    play = random_play(game, seed)
    best, reachable = best_responses(game, play), utilities(game, play) + gains(game, play)

    for player in range(game.rating.size):
        forward, output, utility = cvxpy_response(data, player, play)
        assert best.forward[player] == pytest.approx(forward, abs=1e-3)
        assert best.output[player] == pytest.approx(output, abs=1e-3)
        assert reachable[player] == pytest.approx(utility, rel=1e-8, abs=1e-6)


def test_a_response_to_residual_prices_agrees_with_cvxpy(utility_market, cvxpy_response):
    data = utility_market(0, risk_weight=30)
    game = make_game(**data, fixed_cost=11.0)
    plays = random_play(game, 0, (3,))
    plays.forward[:, 2] = plays.output[:, 2] = 0.0
    ours = best_response(game, 2, *prices(game, plays))

    for row in range(3):
        forward, output, utility = cvxpy_response(data, 2, Play(*(part[row] for part in plays)))
        assert ours[0][row] == pytest.approx(forward, abs=1e-3)
        assert ours[1][row] == pytest.approx(output, abs=1e-3)
        assert ours[2][row] == pytest.approx(utility - 11.0)


def test_a_batch_of_plays_is_answered_one_by_one(utility_market):
    game = make_game(**utility_market(0))
    plays = random_play(game, 0, (2, 3))
    last = Play(plays.forward[1, 2], plays.output[1, 2])
    assert best_responses(game, plays).output[1, 2] == pytest.approx(best_responses(game, last)[1])
    assert gains(game, plays)[1, 2] == pytest.approx(gains(game, last))


def test_arrays_of_the_wrong_shape_are_refused(unit_game):
    game = unit_game(2, 3)
    with pytest.raises(ValueError, match="shape"):
        best_response(game, 0, np.zeros(4), np.zeros((4, 2)))
    with pytest.raises(ValueError, match="shape"):
        gains(game, Play(np.zeros(3), np.zeros((2, 3))))
