"""Block orders, against every set of them that could be accepted."""

from dataclasses import replace
from itertools import combinations
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gridagora.clearing.whole_day.terms import Block, Unit

from . import oracle
from .days import (
    CAP,
    RESERVE_CAP,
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


def family(day, head):
    """The block and its descendants."""
    name = day.places[head].name
    children = [i for i, block in day.having("block").items() if block.parent == name]
    return [head] + [each for child in children for each in family(day, child)]


def allowed_sets(day):
    blocks = day.having("block")
    for size in range(len(blocks) + 1):
        for accepted in combinations(blocks, size):
            groups = [blocks[i].group for i in accepted if blocks[i].group]
            if len(groups) == len(set(groups)):
                yield accepted


def has_prices_without_losses(day, accepted, values):
    """On one node: whether some prices make the dispatch an equilibrium in which no family loses.

    No ordinary offer may want another award. Nor may accepted blocks want a larger share.
    """
    prices, blocks = oracle.Program(), day.having("block")
    offer, low, high = day.table("price"), day.table("low"), day.table("high")
    for t in range(day.length):
        price = prices.variable(t, -inf)
        steps = [(day.shedding + oracle.LAST, values["shed", t, 0], day.demand[t, 0])]
        for i in set(range(len(day.places))) - set(blocks):
            steps.append((offer[t, i], values["output", t, i], high[t, i]))
        for asked, award, most in steps:
            prices.row([(1, price)], low=asked if award > 1e-6 else -inf)
            prices.row([(1, price)], high=asked if award < most - 1e-6 else inf)

    # A block's gain at its full share is what it keeps and hands up, less what children hand it.
    names, share = [place.name for place in day.places], {i: values["share", i] for i in blocks}
    for i in accepted:
        parent = blocks[i].parent and names.index(blocks[i].parent)
        is_tied = parent is not None and share[i] > share[parent] - 1e-6
        prices.variable(("kept", i), high=inf if share[i] > 1 - 1e-6 else 0)
        prices.variable(("handed", i), high=inf if is_tied else 0)
    for i in accepted:
        profile = (low + high)[:, i]
        asked = profile @ offer[:, i]
        received = [
            (1, ("handed", child)) for child in accepted if blocks[child].parent == names[i]
        ]
        earned = [(mw, t) for t, mw in enumerate(profile)]
        terms = [*earned, *received, (-1, ("kept", i)), (-1, ("handed", i))]
        prices.row(terms, asked if share[i] > 1e-6 else -inf, asked)
    return prices.solve() < inf


def least_cost_without_losses(day):
    costs = []
    for accepted in allowed_sets(day):
        program = oracle.dispatch(day, accepted=accepted)
        cost = program.solve()
        if cost < inf and has_prices_without_losses(day, accepted, program.values):
            costs.append(cost)
    return min(costs)


def assert_no_family_loses(day, result):
    price = result.price[:, [place.node for place in day.places]]
    gain = ((price - day.table("price")[: day.periods]) * result.award).sum(axis=0)
    for head in day.having("block"):
        assert gain[family(day, head)].sum() >= -0.02, day.places[head].name


def assert_is_feasible_at_its_cost(day, result):
    on = oracle.patterns_of(day, result)
    starts = sum(oracle.start_costs(day, i, pattern) for i, pattern in on.items())
    awarded = {i for i in day.having("block") if np.abs(result.award[:, i]).max() > 1e-6}
    empty = {i for i in day.having("block") if not np.any(day.places[i].high - day.places[i].low)}
    sets = [each for each in allowed_sets(day) if set(each) - empty == awarded]
    programs = [oracle.hold_to(oracle.dispatch(day, on, each), day, result) for each in sets]
    assert result.cost == oracle.about(starts + min(program.solve() for program in programs))


@settings(max_examples=25)
@given(SEEDS, st.booleans())
def test_welfare_is_the_best_among_the_sets_that_have_prices_without_losses(seed, curtailable):
    rng = np.random.default_rng(seed)
    day = draw_blocks(rng, rng.integers(1, 4), rng.integers(2, 6), curtailable)
    result = clear(day)
    assert_no_family_loses(day, result)
    assert_is_feasible_at_its_cost(day, result)
    assert result.cost == oracle.about(least_cost_without_losses(day))
    assert (result.gap, result.timed_out) == (pytest.approx(0, abs=1e-6), False)


@settings(max_examples=30)
@given(SEEDS, st.sampled_from(["lines", "links", "stores", "units", "slopes", "look-ahead"]))
def test_no_block_loses_beside_other_couplings(seed, other):
    rng = np.random.default_rng(seed)
    day = draw_blocks(rng, 3, 4, curtailable=rng.random() < 0.5)
    if other in ("lines", "links"):
        day = with_network(rng, day, other)
    elif other == "stores":
        day = replace(day, places=day.places[3:] + draw_plants(rng, 3).places)
    elif other == "units":
        day = replace(day, places=day.places[2:] + draw_commitment(rng, 2, 3).places)
    elif other == "slopes":
        day = with_slopes(rng, day)
    else:
        day = replace(day, look_ahead=1)
    if other in ("stores", "units"):
        assume(oracle.mixed_integer(day).solve() < inf)
    result = clear(day)
    assert_no_family_loses(day, result)
    assert_is_feasible_at_its_cost(day, result)


@settings(max_examples=6)
@given(SEEDS)
def test_no_block_loses_when_time_runs_out(seed):
    day = draw_blocks(np.random.default_rng(seed), 3, 5)
    result = clear(day, time_limit=1e-9)
    assert_no_family_loses(day, result)
    assert_is_feasible_at_its_cost(day, result)
    assert result.bound <= least_cost_without_losses(day) + 0.02


def staircase():
    return [Place("cheap", 10.0, 60.0), Place("dear", 80.0, 100.0)]


def test_a_block_that_would_push_the_price_below_its_own_is_rejected_though_in_the_money():
    # With the block the day would cost 500 + 1500, not 3800, but the price would be 10.
    result = clear(Day([*staircase(), Place("block", 30.0, 50.0, block=Block())], [100]))
    assert result.award[0] == pytest.approx([60, 40, 0])
    assert (result.price.item(), result.cost) == pytest.approx((80, 3800))


@pytest.mark.parametrize(("min_share", "award", "price"), [(0.8, 40, 30), (0.9, 0, 80)])
def test_a_block_that_can_be_curtailed_far_enough_sets_the_price(min_share, award, price):
    result = clear(Day([*staircase(), Place("block", 30.0, 50.0, block=Block(min_share))], [100]))
    assert (result.award[0, 2], result.price.item()) == pytest.approx((award, price))


@pytest.mark.parametrize(
    ("parent_price", "child_price", "awards"),
    [(90, 20, [10, 10]), (150, 20, [0, 0]), (20, 90, [10, 0])],
)
def test_a_child_can_save_its_parent_but_a_parent_no_child(parent_price, child_price, awards):
    parent = Place("parent", parent_price, 10.0, block=Block())
    child = Place("child", child_price, 10.0, block=Block(parent="parent"))
    result = clear(Day([*staircase(), parent, child], [100]))
    assert result.award[0, 2:] == pytest.approx(awards)


def test_of_a_group_only_the_block_that_gains_most_is_accepted():
    small = Place("small", 20.0, 10.0, block=Block(group="plant"))  # it would gain 600
    large = Place("large", 50.0, 30.0, block=Block(group="plant"))  # 900
    assert clear(Day([*staircase(), small, large], [120])).award[0, 2:] == pytest.approx([0, 30])


@pytest.mark.parametrize(("bid", "award"), [(70.0, 0), (90.0, -20)])
def test_a_block_that_buys_must_bid_the_price_that_it_causes(bid, award):
    result = clear(Day([*staircase(), Place("mill", bid, low=-20.0, block=Block())], [50]))
    assert result.award[0, 2] == pytest.approx(award)


@pytest.mark.parametrize("min_share", [0.0, 1.0])
def test_no_block_loses_where_shedding_costs_more_than_the_price_cap(min_share):
    # It would earn 500 - 300 in the first hour, and lose 300 - 10 in the second.
    block = Place("block", 300.0, 10.0, block=Block(min_share))
    day = Day([Place("cheap", 10.0, 60.0), block], [100, 50], shedding=2 * CAP)
    assert_no_family_loses(day, clear(day))


def test_a_block_is_not_rejected_for_losing_under_another_commitment():
    # With the unit on, the price is 10 and the block loses. With the block and gas, it is 80
    # and the day costs 1500 + 800. Without the block, the best is 1000 + 1600.
    unit = Unit("unit", (0.0, 40.0), (600.0, 1000.0))
    block = Place("block", 30.0, 50.0, block=Block())
    result = clear(Day([committed(unit), Place("gas", 80.0, 100.0), block], [60]))
    assert result.cost == pytest.approx(2300)


@settings(max_examples=20)
@given(SEEDS, st.sampled_from([None, "lines", "links"]), st.booleans())
def test_no_block_loses_on_a_day_of_scarcity(seed, network, reserve):
    rng = np.random.default_rng(seed)
    day = draw_blocks(rng, 3, 3, curtailable=rng.random() < 0.5)
    for i in day.having("block"):
        day.places[i].price *= 4
    day = replace(day, demand=day.demand * [[1], [1], [3]], shedding=rng.choice([CAP, 2 * CAP]))
    if reserve:
        day = with_reserve(rng, day)
    if network:
        day = with_network(rng, day, network)
    result = clear(day)
    assert_no_family_loses(day, result)
    assert_is_feasible_at_its_cost(day, result)


def test_a_rejected_block_changes_no_price():
    # Reserve is given up before load is shed, so 5 MW of it are missing, at its cap.
    plant = Place("plant", 400.0, 100.0, reserve_mw=20.0)
    block = Place("block", CAP, 200.0, block=Block())
    for places in ([plant], [plant, block]):
        result = clear(Day(places, [95], need=[10], shedding=2 * CAP))
        assert result.reserve_shortage == pytest.approx([5])
        assert (result.price.item(), result.reserve_price.item()) == pytest.approx(
            (CAP, RESERVE_CAP)
        )
