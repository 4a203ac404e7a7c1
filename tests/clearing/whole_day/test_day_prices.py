"""Prices are the marginal costs that are left once the commitment is fixed."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gridagora.clearing.whole_day.terms import Unit

from . import oracle
from .days import (
    CAP,
    RESERVE_CAP,
    SEEDS,
    Day,
    Place,
    clear,
    committed,
    draw_commitment,
    draw_plants,
    with_network,
    with_reserve,
)

NETWORKS = st.sampled_from([None, "lines", "links", "both"])


@settings(max_examples=14)
@given(SEEDS, NETWORKS, st.booleans())
def test_prices_after_an_integer_solve_are_marginal_costs(seed, network, reserve):
    rng = np.random.default_rng(seed)
    day = draw_commitment(rng, 3, 3, outages=rng.random() < 0.3)
    if reserve:
        day = with_reserve(rng, day)
    if network:
        day = with_network(rng, day, network)
    assume(oracle.mixed_integer(day).solve() < inf)
    oracle.assert_prices_are_marginal_costs(day, clear(day))


@settings(max_examples=8)
@given(SEEDS, NETWORKS, st.booleans())
def test_prices_with_ramps_and_stores_are_marginal_costs(seed, network, reserve):
    rng = np.random.default_rng(seed)
    day = replace(draw_plants(rng, 4), look_ahead=int(rng.integers(2)))
    if reserve:
        day = with_reserve(rng, day)
    if network:
        day = with_network(rng, day, network)
    assume(oracle.dispatch(day).solve() < inf)
    oracle.assert_prices_are_marginal_costs(day, clear(day))


def two_units():
    base = Unit("base", (0.0, 50.0), (0.0, 500.0))
    peak = Unit("peak", (10.0, 100.0), (700.0, 2500.0), start_costs=(1000.0,))
    return [committed(base), committed(peak)]


def test_the_price_is_that_of_the_marginal_unit_and_not_zero():
    # In the second hour the peak unit is held at its least, so the base unit is marginal.
    result = clear(Day(two_units(), [80, 55]))
    assert result.award == pytest.approx(np.array([[50, 30], [45, 10]]))
    assert result.price[:, 0] == pytest.approx([20, 10])


@pytest.mark.parametrize(("hours", "price"), [(1.0, 35), (0.5, 45)])
def test_relaxed_prices_spread_the_fixed_costs_over_the_capacity(hours, price):
    # A full peak unit costs 2500 an hour and 1000 to start, for 100 MW.
    result = clear(Day(two_units(), [80], hours=hours), relaxed_prices=True)
    assert result.award[0] == pytest.approx([50, 30])
    assert result.price.item() == pytest.approx(price)


def test_at_a_step_the_price_is_that_of_the_last_accepted_offer():
    places = [Place("cheap", 10.0, 50.0), Place("dear", 30.0, 50.0)]
    assert clear(Day(places, [50, 100])).price[:, 0] == pytest.approx([10, 30])


def test_a_period_that_cannot_do_with_less_is_priced_by_more():
    places = [Place("fixed", 10.0, high=50.0, low=50.0), Place("dear", 30.0, 50.0)]
    assert clear(Day(places, [50, 100])).price[:, 0] == pytest.approx([30, 30])


def test_a_ramp_makes_the_price_before_a_peak_negative():
    # One more MW at first lets the slow plant replace a MW of gas later: 10 - (50 - 10).
    places = [Place("slow", 10.0, 100.0, ramp=10.0), Place("gas", 50.0, 100.0)]
    assert clear(Day(places, [20, 60])).price[:, 0] == pytest.approx([-30, 50])


def test_the_reserve_price_includes_the_energy_profit_given_up():
    unit = Unit("coal", (20.0, 100.0), (200.0, 1000.0))
    places = [committed(unit, reserve_price=2.0, reserve_mw=30.0), Place("gas", 50.0, 100.0)]
    result = clear(Day(places, [120, 50, 50], need=[10, 10, 40]))
    assert result.reserve_price == pytest.approx([42, 2, RESERVE_CAP])
    assert result.reserve_shortage == pytest.approx([0, 0, 10])


def test_load_is_shed_at_the_cap_and_only_after_an_offer_at_the_cap():
    day = Day([Place("cheap", 10.0, 50.0), Place("last", CAP, 20.0)], [60, 100], shedding=900.0)
    for each in (day, replace(day, shedding=CAP)):
        result = clear(each)
        assert result.shed[:, 0] == pytest.approx([0, 30])
        assert result.price[:, 0] == pytest.approx([CAP, CAP], abs=1e-9)
