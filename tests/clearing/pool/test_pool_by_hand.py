"""One bus and one half-hour, with a load of 3 MW and a microgrid that uses 2 MW itself."""

import numpy as np
import pytest

from gridagora.clearing.pool.offers import MicrogridOffers, RiskRules, ThermalOffers
from gridagora.clearing.pool.pool import ReservePool
from gridagora.clearing.pool.risk import breaches, robust_penalty, shortfall, worst_case_cvar
from gridagora.clearing.pool.self_schedule import SelfSchedule
from gridagora.errors import InputError

ERRORS = np.array([[-0.2], [0.0], [0.1], [0.2], [0.4]])
RISK = RiskRules(radius=0.04, cap=0.2, holds_headroom=False)
THERMAL = ThermalOffers(*np.reshape([100.0, 0, 0, 0.5, 15], (5, 1, 1)))
MICROGRID = MicrogridOffers(*np.reshape([3, 0, 0.5, 5, 0.5], (5, 1, 1)), np.array([4.0]))


def clear(
    pricing="competitive",
    thermal=THERMAL,
    microgrid=MICROGRID,
    own_load=2.0,
    need=2.0,
    epsilon=0.4,
    risk=RISK,
):
    buses = np.zeros(thermal.capacity.size, int), np.zeros(1, int)
    pool = ReservePool(None, *buses, ERRORS[None], 0.5, risk, pricing, 1000.0)
    loads = np.array([[3.0]]), np.array([[own_load]])
    return pool.clear(thermal, microgrid, *loads, np.array([need]), np.array([epsilon]))


def assert_result(result, **expected):
    found = {name: np.asarray(getattr(result, name)).item() for name in expected}
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("pricing", "output", "reserve_price", "objective"),
    [("competitive", 2.5, 15, 13.485), ("leader", 7 / 3, 5.72, 12.526667)],
)
def test_the_cvar_limit_holds_reserve_to_one_megawatt(pricing, output, reserve_price, objective):
    result = clear(pricing)
    # 0.5 * r * (0.3 + 0.04 / 0.4) <= 0.2
    assert_result(result, reserve=1, thermal_reserve=1, penalty=0.36, risk_price=23.2)
    assert_result(result, output=output, thermal_output=5 - output, objective=objective)
    assert_result(result, microgrid_price=output, microgrid_reserve_price=reserve_price)


def test_without_a_limit_reserve_is_half_of_the_capacity():
    assert_result(clear(epsilon=np.inf), output=3, reserve=1.5, risk_price=0, price=2)


def test_headroom_makes_output_and_reserve_share_the_capacity():
    assert_result(clear(risk=RISK._replace(holds_headroom=True)), output=2, reserve=1, price=3)


def test_reserve_that_nobody_needs_has_no_price():
    assert_result(clear(need=0.0), reserve=0, thermal_reserve=0, reserve_price=0)


def test_equal_offers_of_reserve_share_in_proportion_to_headroom():
    pair = ThermalOffers(*(each.repeat(2, axis=1) for each in THERMAL))
    result = clear(thermal=pair._replace(capacity=np.array([[11.0, 31.0]])), need=5.0)
    # To hold 1 MW the microgrid must produce 2 MW, which leaves 1.5 MW to each thermal unit.
    headroom = np.array([11, 31]) - 1.5
    assert result.thermal_reserve[0] == pytest.approx(4 * headroom / headroom.sum(), abs=1e-5)


def test_what_cannot_be_served_is_shed_at_the_cap():
    result = clear(thermal=THERMAL._replace(capacity=np.array([[1.0]])))
    assert_result(result, shed=1, reserve_shortage=1, price=1000, reserve_price=1000)


def test_a_minimum_output_above_the_load_is_refused():
    with pytest.raises(InputError, match="minimum output"):
        clear(thermal=THERMAL._replace(min_output=np.array([[6.0]])))


@pytest.mark.parametrize("epsilon", [0.0, 1.5, np.nan])
def test_epsilon_must_be_a_probability(epsilon):
    with pytest.raises(InputError, match="epsilon must be above 0"):
        clear(epsilon=epsilon)


@pytest.mark.parametrize("own_load", [3.5, -0.5])
def test_the_leader_refuses_a_microgrid_that_must_trade(own_load):
    with pytest.raises(InputError, match=r"Microgrid number 1 .* no bound"):
        clear("leader", own_load=own_load)
    assert_result(clear("competitive", own_load=own_load), shed=0)


def test_a_price_taker_sells_up_to_its_marginal_cost_and_its_cvar_limit():
    load, price, reserve_price = np.array([[2.0], [2.5], [15.0]])
    utility, output, reserve = SelfSchedule(ERRORS, 0.5, RISK).solve(
        MICROGRID, load, price, reserve_price, 0.4
    )
    assert (output.item(), reserve.item()) == pytest.approx((2.5, 1.0), abs=1e-5)
    assert utility == pytest.approx(0.5 * (2.5 * 0.5 - 0.5 * 2.5**2 + 15 - 5) - 0.36)


def test_risk_figures_of_a_fixed_reserve():
    errors = np.array([[0.1, 0.2], [-0.2, 0.1], [0.3, -0.1], [0, -0.3]])
    reserve = np.array([1.0, 2.0])
    assert shortfall(errors, reserve, 0.5) == pytest.approx([0.25, 0, 0.05, -0.3])
    assert worst_case_cvar(errors, reserve, 0.5, 0.1, 0.5) == pytest.approx(0.35)
    assert worst_case_cvar(errors, reserve, 0.5, 0.1, 0.5, "l2") == pytest.approx(0.373607)
    # A tail of one and a half samples.
    assert worst_case_cvar(errors, reserve, 0.5, 0.0, 0.375) == pytest.approx(0.275 / 1.5)
    assert robust_penalty(errors, reserve, 0.5, 0.1, 1.0) == pytest.approx(0.175)
    breached = breaches(errors[None], reserve[:, None], 0.5, cap=0.05)
    assert breached.tolist() == [[True], [False], [False], [False]]
