"""The market of given prices: what is known when, what carries over, and who pays whom."""

from dataclasses import replace

import numpy as np
import pytest

import gridagora as ga
from gridagora.agents.kinds.microgrid.audit import asset_excesses
from gridagora.agents.kinds.microgrid.site import SiteDispatch, SitePrices, Weather
from gridagora.scenarios.building import Blueprint

from small_sites import planned, random_site, scenario, trader_of
from support import GENERAL_POLICIES

BATTERY = {"power": 0.5, "min_energy": 1, "max_energy": 2.5, "efficiency": 0.9, "cost": 3}


def days_of(source, count, overrides=None):
    model = Blueprint.load(source, {"days": 99} | (overrides or {})).build()
    for _ in range(count):
        model.step()
        yield model.loop.yesterday


def with_price_file(site, path, days):
    """`days` is [day, market, hour]; the hours are repeated to fill the day."""
    rows = [",".join(map(str, row)) for day in days for row in np.resize(day.T, (24, 3))]
    path.write_text("\n".join(["day_ahead_price,real_time_price,responsive_reserve_price", *rows]))
    return site | {"market": {"kind": "given_prices", "prices": {"file": str(path)}}}


def test_a_day_by_hand():
    """The battery earns 12.535, and on its timetable too. The load of 1 MW costs 60."""
    result = ga.run(scenario([10, 50], load=1, batteries={"es": BATTERY | {"max_energy": 1.5}}))
    metrics = result.summary["metrics"]
    for name in ("realised", "expected", "foresight", "timetable"):
        assert metrics[f"{name}_cost"] == pytest.approx(60 - 12.535, abs=1e-4)
    assert metrics["idle_cost"] == pytest.approx(60)


def test_forecasts_are_means_of_what_was_known_the_day_before(tmp_path):
    """Day 4 is forecast from days 2 and 3, and its spread from days 1 and 2."""
    days = np.array([[10, 11, 1], [20, 23, 2], [30, 99, 3], [77, 88, 9]])[..., None]
    site = with_price_file(scenario([0]), tmp_path / "prices.csv", days)
    site["periods"] = 24
    prices = trader_of(site, {"market.prices.forecast_days": 2}).outlook(0).prices
    np.testing.assert_allclose(prices, np.tile([[25], [27], [2.5]], 24))
    with pytest.raises(ga.InputError, match="needs 8 whole days before"):
        trader_of(site)


@pytest.mark.slow
def test_bids_do_not_depend_on_the_real_day(tmp_path):
    days, trades = np.random.default_rng(0).uniform(0, 50, (3, 3, 24)), []
    for seed in range(2):
        days[-1] = days[-1, :, ::-1] + 5
        site = with_price_file(random_site(0, hours=24), tmp_path / f"{seed}.csv", days)
        (day,) = days_of(site, 1, {"seed": seed, "market.prices.forecast_days": 1})
        trades += day.trades
    assert not np.allclose(trades[0].day.weather.load, trades[1].day.weather.load)
    assert not np.allclose(trades[0].export, trades[1].export)
    for first, second in zip(trades[0].bids, trades[1].bids, strict=True):
        np.testing.assert_array_equal(first, second)


def test_redispatch_never_sees_later_hours_and_keeps_its_reserve():
    trader, outlook, plan = planned(random_site(3))
    later, (load, available) = np.arange(6) >= 3, outlook.forecast
    other_weather = Weather(load + 0.2 * later, available * ~later[:, None])
    other_prices = outlook.prices._replace(real_time=outlook.prices.real_time + 500 * later)
    first, second = (
        trader.agent.redispatcher.run(outlook, plan.bids, *real)
        for real in ((outlook.prices, outlook.forecast), (other_prices, other_weather))
    )
    np.testing.assert_allclose(np.hstack(first)[:3], np.hstack(second)[:3], atol=1e-5)
    assert not np.allclose(np.hstack(first), np.hstack(second), atol=0.01)
    assert plan.bids.reserve.sum() > 0
    done = SiteDispatch(*(each[None] for each in second))
    excesses = asset_excesses(trader.site, outlook.start, done, other_weather, plan.bids, 0.9)
    assert [fault for fault, excess in excesses if excess.max() > 1e-5] == []


def test_redispatch_takes_a_price_as_it_comes():
    """Expecting 20 throughout, it has stored nothing for hour 3. It does charge at -50."""
    trader, outlook, plan = planned(scenario([20, 20, 20], batteries={"es": BATTERY}))
    for real_time, charge in (([20, 20, 900], [0, 0, 0]), ([20, -50, 20], [0, 0.5, 0])):
        prices = SitePrices(outlook.prices.day_ahead, np.array(real_time, float), np.zeros(3))
        done = trader.agent.redispatcher.run(outlook, plan.bids, prices, outlook.forecast)
        assert done.charge[:, 0] == pytest.approx(charge, abs=1e-5)


def test_storage_carries_over_and_counts_at_the_mean_price():
    """It charges 0.45 MWh an hour until it is full."""
    site = scenario([10, 50], batteries={"es": BATTERY})
    first, second = days_of(site, 2, {"policy": {"name": "fixed", "storage": -1}})
    assert first.trades[0].energy.ravel() == pytest.approx([1.45, 1.9])
    assert second.trades[0].energy.ravel() == pytest.approx([2.35, 2.5])
    assert first.profit.sum() == pytest.approx(-0.5 * (10 + 50 + 2 * 3))
    assert first.utility.sum() - first.profit.sum() == pytest.approx(0.9 * 30)


def test_a_day_that_ends_a_rounding_error_past_a_limit_leaves_a_feasible_start():
    site = scenario([10, 50], batteries={"es": BATTERY})
    (day,), trader = days_of(site, 1), trader_of(site)
    state = trader.state_after(replace(day.trades[0], energy=np.full((1, 2, 1), 1 - 1e-6)))
    plan = trader.plan(0, type(state)(*(each[0] for each in state)))
    assert plan.expected_cost == pytest.approx(-12.535)


@pytest.mark.parametrize("policy", GENERAL_POLICIES)
def test_every_policy_leaves_a_balanced_ledger(policy):
    site = random_site(1, hours=3, market={"benchmarks": False})
    result = ga.run(site, days=2, overrides={"policy": policy, "equilibrium.rounds": 1})
    ledger = result.tables["ledger"].set_index("party").drop(columns="world", errors="ignore")
    profits = result.profits.iloc[0]
    assert ledger.sum().to_numpy() == pytest.approx(0, abs=1e-9)
    assert ledger.loc["operator", ["energy", "balancing", "reserve"]].tolist() == pytest.approx(
        [0] * 3
    )
    own_costs = profits[["fuel", "wear", "standby"]].sum()
    assert ledger.loc["site"].sum() + own_costs == pytest.approx(profits["profit"])


@pytest.mark.slow
def test_a_day_is_settled_at_its_three_prices():
    site = random_site(2, feeder="feeder15")
    (day,), prices = days_of(site, 1), site["market"]["prices"]
    traded = day.trades[0]
    sold, real = traded.bids.exchange[0], traded.export[0]
    paid = sum(day.items[item].sum() for item in ("energy", "balancing", "reserve"))
    assert paid == pytest.approx(
        sold @ prices["day_ahead"]
        + (real - sold) @ prices["real_time"]
        + traded.bids.reserve[0] @ prices["reserve"]
    )
    assert day.profit.sum() == pytest.approx(sum(each.sum() for each in day.items.values()))
