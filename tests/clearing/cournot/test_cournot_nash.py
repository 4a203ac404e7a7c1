import numpy as np
import pytest

from gridagora.clearing.cournot.game import make_game
from gridagora.clearing.cournot.nash import solve_nash
from gridagora.errors import InputError


@pytest.mark.parametrize("players", [1, 2, 3, 6, 200])
def test_identical_players_reach_the_closed_form(unit_game, players):
    result, price = solve_nash(unit_game(players)), 100 / (players**2 + players + 1)
    assert result.certified and result.converged
    assert result.spot_price == pytest.approx(price)
    assert result.play.forward == pytest.approx(players * price)
    assert result.play.output == pytest.approx((players + 1) * price)


def test_a_duopolist_earns_10000_sevenths(unit_game):
    assert solve_nash(unit_game(2)).utility == pytest.approx(10000 / 7)


@pytest.mark.parametrize(
    ("risk_weight", "forward", "utility"), [(0, 10, 1475), (4, 8, 1459), (30, 5, 1450)]
)
def test_risk_pushes_the_forward_sale_down_to_the_kink(unit_game, risk_weight, forward, utility):
    result = solve_nash(unit_game(1, 2, available=[[5, 35]], risk_weight=risk_weight))
    assert result.play.forward == pytest.approx(forward)
    assert result.play.output[0] == pytest.approx([5, 35])
    assert result.utility == pytest.approx(utility)


@pytest.mark.parametrize("seed", range(8))
def test_cvxpy_finds_no_better_response(rough_market, cvxpy_response, seed):
    data = rough_market(seed)
    result = solve_nash(make_game(**data))
    for player, utility in enumerate(result.utility):
        assert utility == pytest.approx(cvxpy_response(data, player, result.play)[2], abs=1e-5)


def test_rough_markets_are_certified(rough_market):
    for seed in range(300):
        assert solve_nash(make_game(**rough_market(seed, 30))).certified, seed


def test_a_held_player_stays_and_is_exempt_from_the_certificate(unit_game):
    result = solve_nash(unit_game(2), (0, 50.0, np.array([50.0])))
    assert result.play.forward == pytest.approx([50, 50 / 3])
    assert result.play.output[:, 0] == pytest.approx([50, 100 / 3])
    assert result.gain == pytest.approx([2500 / 9, 0], abs=1e-9)
    assert result.certified


@pytest.mark.parametrize(
    "held",
    [(2, 0.0, [0.0]), (-1, 0.0, [0.0]), (0.5, 0.0, [0.0]), (0, np.nan, [0.0]), (0, 0, [1, 2])],
)
def test_a_held_player_must_fit_the_game(unit_game, held):
    with pytest.raises(InputError, match=r"no player|held"):
        solve_nash(unit_game(2), held)


def test_a_player_without_rating_or_capacity_changes_nothing(unit_game):
    result = solve_nash(unit_game(3, rating=[100, 0, 100], available=[[100], [0], [100]]))
    assert result.play.forward == pytest.approx([200 / 7, 0, 200 / 7])
    assert result.utility == pytest.approx([10000 / 7, 0, 10000 / 7])


@pytest.mark.parametrize(
    ("risk_weight", "forward"), [(0, [20, 20]), (15, [26, 11]), (40, [100 / 3, 0])]
)
def test_solar_at_night_sells_forward_while_the_spread_exceeds_its_risk_weight(
    unit_game, risk_weight, forward
):
    # The firm player sells the spread d and solar max(d - weight, 0). The spot price is 50 - d/2.
    game = unit_game(2, available=[[100], [0]], risk_weight=[0, risk_weight])
    result = solve_nash(game)
    assert result.play.forward == pytest.approx(forward)
    assert result.play.output[1] == 0
    assert result.certified
