"""Which units run, against enumeration and against a plain mixed-integer program."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridagora.clearing.whole_day.case import CommitmentCase
from gridagora.clearing.whole_day.infeasibility import InfeasibleDay
from gridagora.clearing.whole_day.terms import Solving, Unit

from . import oracle
from .days import (
    CAP,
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

COAL = Unit("coal", outputs=(20.0, 100.0), hourly_costs=(200.0, 1000.0))  # 10 for each MWh
GAS = Place("gas", price=50.0, high=200.0)


def assert_clears_at(day, least_cost):
    if least_cost == inf:
        with pytest.raises(InfeasibleDay):
            clear(day)
        return
    result = clear(day)
    assert result.cost == oracle.about(least_cost)
    assert result.bound == oracle.about(least_cost)
    assert not result.timed_out
    oracle.assert_is_feasible_at_its_cost(day, result)


@settings(max_examples=10)
@given(SEEDS, st.sampled_from([(2, 3), (2, 4), (3, 3), (2, 5)]), st.booleans(), st.booleans())
def test_the_cost_is_the_least_of_all_patterns(seed, size, reserve, outages):
    rng = np.random.default_rng(seed)
    day = replace(draw_commitment(rng, *size, outages), look_ahead=int(rng.integers(2)))
    if reserve:
        day = with_reserve(rng, day)
    least_cost = oracle.least_cost_by_enumeration(day)
    assert oracle.mixed_integer(day).solve() == oracle.about(least_cost)  # other tests trust it
    assert_clears_at(day, least_cost)


@settings(max_examples=45)
@given(SEEDS, st.booleans(), st.booleans())
def test_longer_days_cost_what_a_plain_formulation_finds(seed, reserve, outages):
    rng = np.random.default_rng(seed)
    day = draw_commitment(rng, rng.integers(1, 3), rng.integers(1, 10), outages, longest=6)
    if reserve:
        day = with_reserve(rng, day)
    assert_clears_at(day, oracle.mixed_integer(day).solve())


@settings(max_examples=15)
@given(SEEDS, st.sampled_from(["lines", "links", "both"]))
def test_units_clear_beside_ramps_stores_reserve_and_a_network(seed, kind):
    rng = np.random.default_rng(seed)
    units, plants = draw_commitment(rng, 3, 4), draw_plants(rng, 4)
    day = Day(units.places + plants.places, units.demand + plants.demand, hours=units.hours)
    day = with_network(rng, with_reserve(rng, day), kind)
    assert_clears_at(day, oracle.mixed_integer(day).solve())


def draw_large(seed, kind, periods=24):
    """13 units in 24 periods are 312 choices, which is too many to search to the end."""
    rng = np.random.default_rng(seed)
    day = draw_commitment(rng, 13, periods, longest=3)
    capacity = sum(unit.capacity for unit in day.having("unit").values())
    demand = np.round(capacity * (0.7 + 0.2 * np.sin(np.arange(periods) / 3)))
    others = [Place("peaker", 70.0, capacity), Place("export", 15.0, low=-capacity)]
    day = replace(day, places=day.places[:13] + others, demand=demand)
    if kind == "reserve":
        return with_reserve(rng, day)
    return with_network(rng, day, kind) if kind == "lines" else day


@pytest.mark.parametrize(("seed", "kind"), [(3, "plain"), (1, "reserve"), (3, "lines")])
def test_a_large_day_comes_within_the_gap(seed, kind):
    day = draw_large(seed, kind)
    least_cost = oracle.mixed_integer(day).solve()
    for gap, solving in [(0.001, {}), (1e-5, {"gap": 1e-5})]:  # the second takes every step
        result = clear(day, **solving)
        assert result.bound - 0.02 <= least_cost <= result.cost + 0.02
        assert result.gap <= gap
        assert not result.timed_out
        oracle.assert_is_feasible_at_its_cost(day, result)


@pytest.mark.parametrize("periods", [10, 24])
@pytest.mark.parametrize("kind", ["plain", "lines"])
def test_without_time_there_is_still_a_feasible_result_and_its_gap(periods, kind):
    day = draw_large(2, kind, periods)
    result = clear(day, time_limit=1e-9)
    assert result.timed_out
    assert 0 < result.gap < inf
    assert result.bound <= clear(day, gap=0.01).cost
    oracle.assert_is_feasible_at_its_cost(day, result)


@settings(max_examples=20)
@given(SEEDS, st.booleans())
def test_a_case_meets_demand_and_reserve_whenever_it_can(seed, has_reserve):
    rng = np.random.default_rng(seed)
    drawn = draw_commitment(rng, 3, 4)
    units = [replace(each, price=0, start_factor=1, reserve_mw=999) for each in drawn.places[:3]]
    least, most = np.sort(rng.integers(0, 40, (2, 4, 1)), axis=0) * [[[0.1]], [[1.0]]]
    need = np.round(drawn.demand[:, 0] * 0.1 * has_reserve)
    day = Day([*units, Place("wind", low=least[:, 0], high=most[:, 0])], drawn.demand, need)
    case = CommitmentCase(
        demand=day.demand[:, 0],
        reserve_need=need,
        units=[each.unit for each in units],
        first_output=np.array([each.output_before for each in units]),
        first_hours_on=np.array([each.periods_on for each in units], float),
        renewables=["wind"],
        least_renewable=least,
        most_renewable=most,
    )
    strict, lenient = oracle.mixed_integer(day), oracle.mixed_integer(day)
    for t in range(4):
        strict.row([(1, ("shed", t, 0)), (1, ("shortage", t))], high=0)
        lenient.cost["shortage", t] = CAP / 2 + oracle.LAST
    least_cost = strict.solve() if strict.solve() < inf else lenient.solve()
    if least_cost == inf:
        with pytest.raises(InfeasibleDay):
            case.clear(CAP, Solving())
    else:
        assert case.clear(CAP, Solving()).cost == oracle.about(least_cost)


@pytest.mark.parametrize(("periods_off", "cost"), [(1, 100), (2, 100), (3, 400), (4, 900)])
def test_a_start_costs_by_the_time_off_before_the_day(periods_off, cost):
    # The start is in the second period. Each half hour at 50 MW costs 250, and a start is whole.
    unit = replace(COAL, start_lags=(1, 4, 5), start_costs=(100.0, 400.0, 900.0))
    day = Day([committed(unit, periods_on=-periods_off)], [0, 50], hours=0.5)
    assert clear(day).cost == pytest.approx(250 + cost)


def test_ramps_limit_the_output_above_the_least_at_a_start_and_a_stop():
    unit = replace(COAL, ramp_up=15.0, ramp_down=10.0)
    result = clear(Day([committed(unit), GAS], [100, 100, 100, 100, 0]))
    assert result.award[:, 0] == pytest.approx([35, 50, 40, 30, 0])


def test_a_look_ahead_keeps_a_unit_off_that_could_not_stop_in_time():
    places = [committed(replace(COAL, min_up=3)), GAS]
    assert clear(Day(places, [50, 50])).on[:, 0].tolist() == [True, True]
    assert clear(Day(places, [50, 50, 5], look_ahead=1)).on[:, 0].tolist() == [False, False]


def test_an_outage_overrides_the_up_time_and_the_ramps_from_yesterday():
    unit = replace(COAL, min_up=8, ramp_down=5.0, stop_ramp=20.0)
    coal = committed(unit, high=[100, 100, 19], periods_on=1, output_before=100.0)
    assert clear(Day([coal, GAS], [100, 100, 100])).award[:, 0] == pytest.approx([25, 20, 0])


@pytest.mark.parametrize(
    ("times", "periods_on", "on"),
    [
        ({}, 5, [1, 0, 1, 1]),
        ({"min_down": 2}, 5, [1, 0, 0, 1]),
        ({"min_up": 2}, -5, [0, 0, 1, 1]),
    ],
)
def test_a_unit_that_must_run_does_so_as_far_as_an_outage_allows(times, periods_on, on):
    unit = replace(COAL, must_run=True, **times)
    coal = committed(unit, price=90.0, high=[100, 0, 100, 100], periods_on=periods_on)
    coal.output_before = 20.0 * (periods_on > 0)
    assert clear(Day([coal, GAS], [50] * 4)).on[:, 0].tolist() == on


@pytest.mark.parametrize(("price", "award"), [(0.0, [100, 100]), (90.0, [0, 0])])
def test_an_unknown_output_before_the_day_limits_nothing(price, award):
    unit = replace(COAL, ramp_up=10.0, ramp_down=10.0)
    coal = committed(unit, price=price, periods_on=5, output_before=np.nan)
    assert clear(Day([coal, GAS], [100, 100])).award[:, 0] == pytest.approx(award)


def test_a_unit_keeps_to_the_least_output_of_its_offer():
    result = clear(Day([committed(COAL, price=90.0, low=60.0), GAS], [100]))
    assert result.award[0] == pytest.approx([60, 40])
