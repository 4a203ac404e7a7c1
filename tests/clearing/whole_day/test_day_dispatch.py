"""Ramps, stores, slopes, networks, redispatch and ties."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gridagora.clearing.dispatcher import Transfers
from gridagora.clearing.whole_day.areas import Link
from gridagora.clearing.whole_day.infeasibility import InfeasibleDay
from gridagora.clearing.whole_day.terms import Store, Unit
from gridagora.grid.bundled import bundled_network

from . import oracle
from .days import (
    SEEDS,
    Day,
    Place,
    clear,
    committed,
    draw_blocks,
    draw_commitment,
    draw_plants,
    with_network,
    with_reserve,
    with_slopes,
)

NETWORKS = st.sampled_from([None, "lines", "links", "both"])


def assert_matches_the_oracle(day):
    least_cost = oracle.dispatch(day).solve()
    if least_cost == inf:
        with pytest.raises(InfeasibleDay):
            clear(day)
        return
    result = clear(day)
    assert (result.cost, result.bound) == oracle.about((least_cost, least_cost))
    oracle.assert_is_feasible_at_its_cost(day, result)


@settings(max_examples=50)
@given(SEEDS, NETWORKS, st.booleans())
def test_ramps_and_stores_cost_what_a_linear_program_finds(seed, network, reserve):
    rng = np.random.default_rng(seed)
    day = replace(draw_plants(rng, rng.integers(2, 7)), look_ahead=int(rng.integers(2)))
    if reserve:
        day = with_reserve(rng, day)
    if network:
        day = with_network(rng, day, network)
    assert_matches_the_oracle(day)


@settings(max_examples=20)
@given(SEEDS, NETWORKS, st.booleans())
def test_sloped_offers_cost_what_cvxpy_finds(seed, network, reserve):
    rng = np.random.default_rng(seed)
    day = with_slopes(rng, draw_plants(rng, 4))
    if reserve:
        day = with_reserve(rng, day)
    if network:
        day = with_network(rng, day, network)
    assert_matches_the_oracle(day)


@settings(max_examples=10)
@given(SEEDS, st.booleans())
def test_no_line_of_a_real_network_is_overloaded(seed, sloped):
    # Its factors hold zeros, and rounding errors in place of zeros.
    rng = np.random.default_rng(seed)
    lines = Transfers.of(bundled_network("ieee30"))
    lines = lines._replace(limit=rng.choice([5.0, 15.0, 60.0], lines.limit.size))
    places = [
        Place(f"plant {node}", 10 * rng.integers(1, 4), 60.0, node=node, ramp=20.0)
        for node in rng.choice(30, 8, replace=False)
    ]
    day = Day(places, rng.choice([0, 0, 4, 12], (2, 30)), lines=lines)
    if sloped:
        day = with_slopes(rng, day)
    result = clear(day)
    given = result.shed - day.demand
    given[:, [place.node for place in places]] += result.award
    assert (np.abs(given @ lines.ptdf.T + lines.shift_flow) <= lines.limit + 1e-5).all()
    assert_matches_the_oracle(day)


@settings(max_examples=5)
@given(SEEDS, NETWORKS, st.booleans())
def test_sloped_offers_are_priced_at_their_marginal_costs(seed, network, units):
    rng = np.random.default_rng(seed)
    day = draw_commitment(rng, 2, 2) if units else draw_plants(rng, 2)
    if network:
        day = with_network(rng, day, network)
    assume(oracle.mixed_integer(day).solve() < inf)
    day = with_slopes(rng, day)
    oracle.assert_prices_are_marginal_costs(day, clear(day), step=0.05)


@settings(max_examples=5)
@given(SEEDS)
def test_units_beside_slopes_are_chosen_as_well_as_eight_pieces_allow(seed):
    rng = np.random.default_rng(seed)
    day = with_slopes(rng, draw_commitment(rng, 2, 3))
    least_cost = oracle.least_cost_by_enumeration(day)
    assume(least_cost < inf)
    result = clear(day)
    width = (day.table("high") - day.table("low")) / 8
    chord_error = day.hours * (day.table("slope") * width**2 / 8).sum()
    assert result.bound - 0.02 <= least_cost <= result.cost + 0.02
    assert result.cost <= least_cost + chord_error + 0.02
    oracle.assert_is_feasible_at_its_cost(day, result)


def test_the_bound_holds_where_pieces_overrate_a_slope():
    # The slope gives 5 MW for 12.5, which its first piece of 10 MW takes for 25. The unit asks 20.
    unit = Unit("unit", (5.0,), (20.0,))
    result = clear(Day([committed(unit), Place("sloped", high=80.0, slope=1.0)], [5]))
    assert result.bound <= 12.5 + 1e-6


@settings(max_examples=30)
@given(SEEDS, st.sampled_from(["lines", "links"]), st.booleans())
def test_a_redispatch_moves_the_schedule_at_the_least_cost(seed, network, units):
    rng = np.random.default_rng(seed)
    day = draw_commitment(rng, 2, 3) if units else draw_plants(rng, 3)
    assume(oracle.mixed_integer(day).solve() < inf)
    for place, schedule in zip(day.places, clear(day).award.T, strict=True):
        place.schedule, place.markup = schedule, rng.choice([0, 2, 5, 30, 30, 400], 3)
    day = replace(day, places=[day.places[i] for i in rng.permutation(len(day.places))])
    day = replace(with_network(rng, day, network), is_redispatch=True)
    least_cost = oracle.mixed_integer(day).solve()
    if least_cost == inf:
        with pytest.raises(InfeasibleDay):
            clear(day)
        return
    result = clear(day)
    assert result.cost == oracle.about(least_cost)
    oracle.assert_is_feasible_at_its_cost(day, result)


def test_a_store_carries_energy_at_both_its_efficiencies():
    # Half an hour at 20 MW stores 8 MWh, which give 4 MWh or 8 MW. Each costs 10 / 0.4 + 1.
    store = Place("store", 1.0, 20.0, -20.0, store=Store(0.0, 50.0, 0.0, 0.5, 0.8))
    result = clear(Day([store, Place("grid", [10, 90], 100.0)], [10, 8], hours=0.5))
    assert result.award[:, 0] == pytest.approx([-20, 8])
    assert result.energy[:, 0] == pytest.approx([8, 0])
    assert result.price[:, 0] == pytest.approx([10, 26])


def test_a_store_gives_up_its_last_energy_only_to_keep_load_from_being_shed():
    store = Place("store", high=20.0, store=Store(0.0, 50.0, 30.0, 0.9, 0.9), energy_before=30.0)
    result = clear(Day([store, Place("dear", 400.0, 50.0)], [40, 59]))
    assert result.award[:, 0] == pytest.approx([0, 9])
    assert not result.shed.any()


def test_a_link_has_a_limit_for_each_way():
    places = [Place("west", [10, 90], 100.0), Place("east", 50.0, 100.0, node=1)]
    result = clear(Day(places, [[40, 40], [40, 40]], links=[Link(0, 1, 25.0, 5.0)]))
    assert result.award == pytest.approx(np.array([[65, 15], [35, 45]]))
    assert result.price == pytest.approx(np.array([[10, 50], [90, 50]]))


@settings(max_examples=20)
@given(SEEDS)
def test_equal_offers_share_in_proportion(seed):
    rng = np.random.default_rng(seed)
    sizes, share = rng.integers(1, 500, (3, 4)), rng.uniform(0.01, 0.99, (3, 1))
    equal = [Place(f"equal {number}", 30.0, size) for number, size in enumerate(sizes.T)]
    base = committed(Unit("base", (10.0, 20.0), (50.0, 100.0)))
    result = clear(Day([*equal, base], 20 + (share * sizes).sum(axis=1)))
    assert result.award[:, :4] == pytest.approx(share * sizes, abs=1e-4)


def test_equal_units_share_what_is_above_their_least_outputs():
    small = Unit("small", (10.0, 30.0), (100.0, 300.0), must_run=True)
    large = Unit("large", (20.0, 80.0), (200.0, 800.0), must_run=True)
    assert clear(Day([committed(small), committed(large)], [70])).award[0] == pytest.approx(
        [20, 50]
    )


def test_equal_reserve_offers_share_in_proportion():
    places = [Place(f"{mw} MW", 10.0, 100.0, reserve_price=3.0, reserve_mw=mw) for mw in (10, 30)]
    assert clear(Day(places, [50], need=[20])).reserve[0] == pytest.approx([5, 15])


def test_zones_shed_in_proportion_to_their_loads():
    day = Day([Place("plant", 10.0, 60.0)], [[30, 90]], links=[Link(0, 1, 100.0, 100.0)])
    assert clear(day).shed[0] == pytest.approx([15, 45])


@settings(max_examples=10)
@given(SEEDS, NETWORKS)
def test_the_order_of_places_changes_nothing_even_among_twins(seed, network):
    rng = np.random.default_rng(seed)
    units = draw_commitment(rng, 2, 3)
    places = units.places + draw_plants(rng, 3).places + draw_blocks(rng, 3, 2).places[4:]
    places += [replace(place, name=f"twin of {place.name}") for place in places[::2]]
    day = with_reserve(rng, Day(places, 4 * units.demand))
    if network:
        day = with_network(rng, day, network)
    assume(oracle.mixed_integer(day).solve() < inf)
    if rng.random() < 0.3:
        day = with_slopes(rng, day)
    order = rng.permutation(len(places))
    result, other = clear(day), clear(replace(day, places=[day.places[i] for i in order]))
    for name in ("award", "on", "energy", "reserve"):
        assert getattr(other, name) == pytest.approx(getattr(result, name)[:, order], abs=1e-5)
    for name in ("price", "shed", "reserve_price", "cost"):
        assert getattr(other, name) == pytest.approx(getattr(result, name), abs=1e-5)
