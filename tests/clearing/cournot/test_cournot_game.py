import numpy as np
import pytest

from gridagora.clearing.cournot.game import Play, make_game, prices, shortfall_cvar, utilities
from gridagora.clearing.cournot.momentum import step_and_momentum
from gridagora.errors import InputError


def test_prices_and_utilities_by_hand(unit_game):
    game = unit_game(
        2,
        2,
        spot_slope=[1, 2],
        available=[[10, 40], [50, 50]],
        linear_cost=[2, 0],
        quadratic_cost=[0.1, 0],
        fixed_cost=[7, 0],
        risk_weight=3,
    )
    play = Play(np.array([20.0, 30.0]), np.array([[10.0, 20.0], [30.0, 40.0]]))
    forward_price, spot_price = prices(game, play)

    assert forward_price == 50
    assert spot_price.tolist() == [60, -20]
    first = 50 * 20 + (60 * -10 - 30 + -20 * 0 - 80) / 2 - 7 - 3 * 10
    second = 50 * 30 + (60 * 0 + -20 * 10) / 2
    assert utilities(game, play) == pytest.approx([first, second])


@pytest.mark.parametrize(
    ("confidence", "expected"), [(0.95, 2 / 3 * 10 + 1 / 3 * 9), (0.999, 10), (0.0, 55 / 30)]
)
def test_cvar_is_the_mean_of_the_worst_shortfalls(unit_game, confidence, expected):
    game = unit_game(1, 30, available=[np.arange(30)[::-1]], confidence=confidence)
    assert shortfall_cvar(game, np.array([10.0])) == pytest.approx([expected])


@pytest.mark.parametrize("forward_slope", [0.5, 0.1, 0.0, -1.0])
def test_slopes_without_a_unique_equilibrium_are_refused(unit_game, forward_slope):
    condition = r"4 \* forward slope > mean spot slope"
    with pytest.raises(InputError, match=condition):
        unit_game(2, 2, forward_slope=forward_slope, spot_slope=[1, 3])
    with pytest.raises(InputError, match=condition):
        step_and_momentum("robust", 2, forward_slope, 2.0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("available", [1, 2]),
        ("available", [[1], [-1]]),
        ("available", [[1], [1, 2]]),
        ("confidence", 1.0),
        ("forward_intercept", np.nan),
        ("linear_cost", [1, 2, 3]),
        ("linear_cost", [[1], [1, 2]]),
        ("quadratic_cost", -0.1),
        ("rating", np.inf),
        ("risk_weight", -1),
        ("spot_slope", 0.0),
    ],
)
def test_bad_data_is_refused_by_name(unit_game, name, value):
    with pytest.raises(InputError, match=f"^{name}: "):
        unit_game(2, **{name: value})


def test_a_game_keeps_its_own_copy_of_the_data(utility_market):
    data = utility_market(0)
    game = make_game(**data)
    data["available"][:] = 0.0
    assert game.available.min() > 0.0
