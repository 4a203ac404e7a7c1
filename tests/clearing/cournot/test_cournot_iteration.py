import numpy as np
import pytest

from gridagora.clearing.cournot.game import make_game
from gridagora.clearing.cournot.iteration import iterate, solve_cournot_by_alternation
from gridagora.clearing.cournot.momentum import step_and_momentum
from gridagora.clearing.cournot.nash import solve_nash
from gridagora.errors import InputError

KINDS = ["damped", "polyak", "robust"]


def spectral_radius(players, step, momentum):
    """Of heavy ball in the unit game, where 2 f - s = S - F and 2 s - f = 100 - S."""
    response = np.linalg.solve([[2, -1], [-1, 2]], [[-1, 1], [0, -1]])
    jacobian, one = np.kron(1 - np.eye(players), response), np.eye(2 * players)
    update = (1 + momentum - step) * one + step * jacobian
    return np.abs(np.linalg.eigvals(np.block([[update, -momentum * one], [one, 0 * one]]))).max()


def test_algorithm_2_returns_the_cournot_point(unit_game):
    result = solve_cournot_by_alternation(unit_game(2), 0)
    assert result.converged and result.certified
    assert result.play.forward == pytest.approx(200 / 7)
    assert result.play.output == pytest.approx(300 / 7)
    assert result.utility == pytest.approx(10000 / 7)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("players", [1, 7])
def test_algorithm_2_copes_with_no_followers_and_with_a_failing_iteration(unit_game, kind, players):
    result = solve_cournot_by_alternation(unit_game(players), 0, kind=kind)
    assert result.converged
    assert result.spot_price == pytest.approx(100 / (players**2 + players + 1), abs=1e-5)


def test_algorithm_2_says_when_it_is_cut_short(unit_game):
    result = solve_cournot_by_alternation(unit_game(2), 0, most_iterations=2)
    assert not result.converged and not result.certified


def test_polyaks_parameters_fail_for_six_players_with_slack_capacity(unit_game):
    parameters = step_and_momentum("polyak", 6, 1.0, 1.0)
    result = iterate(unit_game(6), *parameters, 1e-3)
    assert spectral_radius(6, *parameters) == pytest.approx(1.277, abs=5e-4)
    assert not result.converged and not result.certified


@pytest.mark.parametrize("kind", ["damped", "robust"])
@pytest.mark.parametrize("players", [1, 2, 6, 24])
def test_the_other_parameters_reach_the_closed_form(unit_game, kind, players):
    parameters = step_and_momentum(kind, players, 1.0, 1.0)
    result = iterate(unit_game(players), *parameters, 1e-8)
    assert spectral_radius(players, *parameters) < 1
    assert result.converged and result.certified
    assert result.play.forward == pytest.approx(100 * players / (players**2 + players + 1))


@pytest.mark.parametrize("followers", [3, 6, 12, 24])
def test_heavy_ball_reaches_the_same_point_in_fewer_iterations(utility_market, followers):
    held, iterations = (0, 300.0, np.full(30, 300.0)), dict.fromkeys(KINDS, 0)
    for seed in range(5):
        game = make_game(**utility_market(seed, followers))
        exact = solve_nash(game, held).play
        for kind in KINDS:
            slopes = game.forward_slope, game.spot_slope.mean()
            result = iterate(game, *step_and_momentum(kind, followers, *slopes), 1e-3, held)
            assert result.play.forward == pytest.approx(exact.forward, abs=0.01)
            assert result.play.output == pytest.approx(exact.output, abs=0.01)
            iterations[kind] += result.iterations
    assert max(iterations["polyak"], iterations["robust"]) <= 0.6 * iterations["damped"]


def test_an_unknown_iteration_is_refused_with_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean 'polyak'"):
        step_and_momentum("poliak", 3, 1.0, 1.0)
