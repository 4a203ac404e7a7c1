"""The compiled clearing against HiGHS and Clarabel on random networks."""

from unittest import mock

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import gridagora as ga
from gridagora.clearing import dispatcher, fallback

from support import PRICE_CAP, AngleModel, random_market

markets = st.builds(random_market, st.integers(0, 10**6), st.booleans())
flat_markets = st.builds(random_market, st.integers(0, 10**6), st.just(False))


def clear_if_feasible(market):
    try:
        return market.clear()
    except ga.InputError:
        assert AngleModel(market).least_cost() == np.inf
        assume(False)


def assert_optimal(market, out, precision=1e-6):
    model, net = AngleModel(market), market.network
    assert out.cost == pytest.approx(model.least_cost(), rel=1e-6, abs=1e-5)
    assert (out.award >= market.min_quantity).all() and (out.award <= market.quantity).all()
    assert (np.abs(out.flow) <= net.limit + 1e-6).all()

    placed = net.bus_ids[:, None] == market.bus
    injection = placed @ out.award + out.shortage - market.demand
    assert model.incidence @ out.flow == pytest.approx(injection, abs=1e-6)
    drops = out.flow * net.reactance
    angle = np.linalg.lstsq(model.incidence.T, drops, rcond=None)[0]
    assert model.incidence.T @ angle == pytest.approx(drops, abs=1e-6)

    margin = market.price + market.slope * out.award - out.price @ placed
    assert (margin[out.award < market.quantity - precision] >= -precision).all()
    assert (margin[out.award > market.min_quantity + precision] <= precision).all()
    assert (out.price[out.shortage > precision] >= PRICE_CAP - precision).all()


@settings(max_examples=300)
@given(markets)
def test_kernel_is_optimal_without_help(market):
    assume(AngleModel(market).least_cost() < np.inf)
    with mock.patch.object(fallback, "clear_with_solver", side_effect=AssertionError):
        assert_optimal(market, market.clear())


@settings(max_examples=60)
@given(markets)
def test_fallback_follows_the_same_rules(market):
    def give_up(*arguments):
        arguments[-1][:] = False
        return 1

    compiled = clear_if_feasible(market)
    with mock.patch.multiple(dispatcher, clear_rows=give_up, clear_flat_rows=give_up):
        out = market.clear()
    # On a degenerate case an interior-point solver is only as close as the root of its gap.
    assert_optimal(market, out, precision=1e-3)
    assert out.award == pytest.approx(compiled.award, abs=1e-3)


@settings(max_examples=300)
@given(markets, st.randoms())
def test_order_of_offers_changes_nothing(market, random):
    out = clear_if_feasible(market)
    order = np.array(random.sample(range(market.price.size), market.price.size), int)
    shuffled = market.reordered(order).clear()
    assert shuffled.award == pytest.approx(out.award[order], abs=1e-9)
    assert np.array_equal(shuffled.price, out.price)


@settings(max_examples=100)
@given(flat_markets)
def test_ties_share_by_size_as_far_as_lines_allow(market):
    """Of the cheapest dispatches that shed least, ours is the most even one."""
    out, model = clear_if_feasible(market), AngleModel(market)
    cheapest = [*model.constraints, model.cost <= model.least_cost() + 1e-8]
    least_shed = cp.Problem(cp.Minimize(cp.sum(model.shed)), cheapest).solve(cp.HIGHS)
    assert out.shortage.sum() == pytest.approx(least_shed, abs=1e-5)

    low = np.concatenate([market.min_quantity, [0], np.zeros(market.demand.size)])
    room = np.concatenate([market.quantity, [0], market.demand]) - low
    taken = np.concatenate([out.award, [0], out.shortage])
    share = (taken - low) / np.where(room > 0, room, 1)
    # No move within those dispatches lowers the sum of size * share**2.
    slope = share @ (cp.hstack([model.award, model.shed]) - taken)
    allowed = [*cheapest, cp.sum(model.shed) <= least_shed + 1e-8]
    assert cp.Problem(cp.Minimize(slope), allowed).solve(cp.HIGHS) >= -1e-4


@settings(max_examples=100)
@given(markets, st.integers(0, 8))
def test_price_lies_between_backward_and_forward_cost_differences(market, bus):
    out, bus = clear_if_feasible(market), bus % market.demand.size
    assume(out.price[bus] <= PRICE_CAP)
    step = 0.1 * (np.arange(market.demand.size) == bus)
    forward = (AngleModel(market, market.demand + step).least_cost() - out.cost) / 0.1
    backward = (out.cost - AngleModel(market, market.demand - step).least_cost()) / 0.1
    assert out.price[bus] <= forward + 1e-3
    if market.demand[bus] >= 0.1:
        assert out.price[bus] >= backward - 1e-3


@given(markets)
def test_a_row_clears_alike_alone_and_in_a_batch(market):
    assume((market.min_quantity <= 0).all())
    rng = np.random.default_rng(0)
    price = market.price + 10 * rng.integers(0, 3, (6, market.price.size))
    demand = market.demand * rng.uniform(0, 2, (6, 1))
    rest = (market.network, market.bus, market.slope, market.min_quantity, PRICE_CAP)
    batch = ga.clear_market(price, market.quantity, demand, *rest)
    alone = ga.clear_market(price[4], market.quantity, demand[4], *rest)
    assert np.array_equal(batch.price[4], alone.price)
    assert batch.award[4] == pytest.approx(alone.award, abs=1e-12)
