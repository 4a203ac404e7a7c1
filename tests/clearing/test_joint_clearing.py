"""Energy and reserve together, against a cvxpy model in bus angles."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gridagora.clearing.auction import Auction
from gridagora.clearing.joint import JointDispatcher, ReserveOffers
from gridagora.clearing.offers import OfferBook

from support import PRICE_CAP, AngleModel, random_market

RESERVE = Auction(0.0, 30.0)


def clear(network, bus, offers, reserve, load, need):
    joint = JointDispatcher(network, bus, np.abs(reserve[2]) + 20.0, PRICE_CAP, RESERVE)
    rows = [[np.array([each], float) for each in terms] for terms in (offers, reserve)]
    out = joint.clear(
        OfferBook(*rows[0]), ReserveOffers(*rows[1]), np.array([load]), np.array([need])
    )
    return joint, *out


def test_the_reserve_price_includes_the_energy_profit_given_up():
    # Only the cheap unit can hold reserve. Each MW of it costs 2, and 30 - 10 in dearer energy.
    offers = [[10, 30], [0, 0], [0, 0], [10, 10]]
    _, energy, reserve = clear(
        None, np.zeros(2, int), offers, [[2, 0], [5, 0], [10, 10]], [12.0], 3.0
    )
    assert energy.award[0] == pytest.approx([7, 5])
    assert reserve.award[0] == pytest.approx([3, 0])
    assert (energy.price.item(), reserve.price.item()) == pytest.approx((30, 22))


def test_reserve_is_given_up_before_load_is_shed():
    offers = [[PRICE_CAP], [0], [0], [10]]
    _, energy, reserve = clear(None, np.zeros(1, int), offers, [[0], [5], [10]], [9.0], 3.0)
    assert (energy.shed.item(), reserve.shortage.item()) == pytest.approx((0, 2))
    assert (energy.price.item(), reserve.price.item()) == pytest.approx((PRICE_CAP, 30))


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.booleans())
def test_the_cost_is_the_least_and_no_megawatt_is_sold_twice(seed, sloped):
    market, rng = random_market(seed, sloped), np.random.default_rng(seed + 1)
    assume(market.price.size)
    top = market.price + market.slope * market.quantity
    market.price[top > PRICE_CAP] -= top[top > PRICE_CAP] - PRICE_CAP
    bid, most = rng.integers(0, 31, top.size), rng.integers(0, 5, top.size)
    capacity, need = market.quantity + rng.integers(0, 2, top.size), float(rng.integers(0, 9))

    model, held = AngleModel(market), cp.Variable(top.size, bounds=[0, most])
    last_resort = PRICE_CAP + RESERVE.price_cap + 1
    model.constraints += [model.award[:-1] + held <= capacity, cp.sum(held) <= need]
    model.cost += bid @ held + RESERVE.price_cap * (need - cp.sum(held))
    model.cost += (last_resort - PRICE_CAP) * cp.sum(model.shed)
    least = model.least_cost()
    assume(np.isfinite(least))

    offers = market.price, market.slope, market.min_quantity, market.quantity
    bus = market.network.bus_index(market.bus)
    _, energy, reserve = clear(
        market.network, bus, offers, (bid, most, capacity), market.demand, need
    )
    cost = energy.cost + (last_resort - PRICE_CAP) * energy.shed.sum()
    cost += bid @ reserve.award[0] + RESERVE.price_cap * reserve.shortage
    assert cost.item() == pytest.approx(least, abs=1e-4)
    assert (energy.award + reserve.award <= capacity + 1e-7).all()
    assert reserve.award.sum() + reserve.shortage.item() == pytest.approx(need, abs=1e-7)
    assert (reserve.price >= bid[reserve.award[0] > 1e-6] - 1e-5).all()
