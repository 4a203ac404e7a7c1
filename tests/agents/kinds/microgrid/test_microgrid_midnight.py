"""Cycles that cross midnight, against given prices."""

import numpy as np
import pytest
from scipy.optimize import linprog

import gridagora as ga

from small_sites import scenario, trader_of
from support import fixed, model_of

PRICES = [70, 30, 30, 20]
BATTERY = {"power": 2, "max_energy": 2, "efficiency": 1}
CYCLE = 2 * (70 - 20)


def run(policy="best_response", prices=PRICES, **site):
    source = scenario(prices, **{"batteries": {"store": BATTERY}} | site)
    return ga.run(source | {"days": 3, "policy": policy, "equilibrium": {"rounds": 2}}).summary


def best_cycle(prices, power, max_energy, efficiency, cost):
    """A day's profit. The variables are each hour's charge, discharge and closing energy."""
    one = np.eye(len(prices))
    balance = np.hstack([-efficiency * one, one / efficiency, one - np.roll(one, 1, axis=0)])
    costs = np.concatenate([prices + cost, cost - prices, 0 * prices])
    bounds = [(0, most) for most in np.repeat([power, power, max_energy], len(prices))]
    return -linprog(costs, A_eq=balance, b_eq=0 * prices, bounds=bounds).fun


def test_the_first_day_fills_the_battery_and_later_days_cycle():
    loop = model_of(scenario(PRICES, batteries={"store": BATTERY})).loop
    profits = [loop.step().profit.sum() for _ in range(3)]
    assert profits == pytest.approx([-2 * 20, CYCLE, CYCLE], abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_optimiser_and_foresight_earn_the_best_cycle(seed):
    prices = np.random.default_rng(seed).uniform(5, 60, 8) + np.linspace(40, 0, 8)
    battery = {"power": 1, "max_energy": 2.5, "efficiency": 0.9, "cost": 1}
    metrics = run(prices=prices.tolist(), batteries={"store": battery})["metrics"]
    best = best_cycle(prices, **battery)
    assert metrics["profit_site"] == pytest.approx(best, abs=1e-2)
    assert metrics["foresight_cost"] == pytest.approx(-best, abs=1e-2)
    assert metrics["timetable_cost"] >= metrics["foresight_cost"]


@pytest.mark.parametrize(("storage", "profit"), [(0, 0), ([1, 0, 0, -1], CYCLE)])
def test_a_timetable_gains_what_it_misses_of_the_cycle(storage, profit):
    summary = run(fixed(storage=storage))
    assert summary["metrics"]["profit_site"] == pytest.approx(profit)
    assert summary["nash_conv"] == pytest.approx(CYCLE - profit, abs=1e-3)


def test_a_given_initial_energy_stays_the_closing_level():
    """Held at 0.5 MWh, the second battery moves only that much from the evening to the morning."""
    summary = run(batteries={"free": BATTERY, "held": BATTERY | {"initial_energy": 0.5}})
    assert summary["metrics"]["profit_site"] == pytest.approx(CYCLE + 0.5 * 50, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_no_given_level_beats_the_chosen_one_at_negative_prices(seed):
    rng = np.random.default_rng(seed)
    prices, reserve = rng.uniform(-60, 80, 6).round().tolist(), rng.uniform(0, 15, 6).tolist()
    battery = {"power": 1, "max_energy": 2, "efficiency": 0.8}

    def foresight_cost(**given):
        site = {"load": 0.3, "exchange_limit": 1, "batteries": {"store": battery | given}}
        source = scenario(prices, reserve=reserve, **site) | {"policy": "truthful"}
        return ga.run(source, overrides={"equilibrium.rounds": 1}).summary["metrics"][
            "foresight_cost"
        ]

    best_given = min(foresight_cost(initial_energy=level) for level in (0, 0.5, 1, 1.5, 2))
    assert foresight_cost() <= best_given + 0.002 * abs(best_given)


def test_a_level_out_of_reach_is_approached():
    """In two hours it can sell only 2 of its 4 MWh."""
    trader = trader_of(
        scenario([10, 50], batteries={"store": {**BATTERY, "power": 1, "max_energy": 4}})
    )
    plan = trader.plan(0, trader.site.first_state._replace(energy=np.array([4.0])))
    assert plan.ahead_energy[-1] == pytest.approx([2])


def test_an_idle_batterys_gain_is_what_the_optimiser_earns_over_unlike_days(tmp_path):
    """Prices fall through one day and rise through the next. Only one sale at 80 can be made."""
    falling = [80] + [40] * 22 + [10]
    rows = [f"{price},{price}" for price in falling + falling[::-1]]
    path = tmp_path / "prices.csv"
    path.write_text("\n".join(["day_ahead_price,real_time_price", *rows]))
    prices = {"file": str(path), "reserve": False, "forecast_days": 0}
    source = scenario(falling, batteries={"store": BATTERY}, market={"prices": prices})
    source |= {"days": 2, "equilibrium": {"rounds": 2}}
    earned = ga.run(source).summary["metrics"]["profit_site"]
    gain = ga.run(source | {"policy": fixed(storage=0)}).summary["nash_conv"]
    assert (earned, gain) == pytest.approx((2 * (80 - 10) / 2,) * 2, abs=1e-3)


@pytest.mark.parametrize(
    ("site", "figure"),
    [
        ({"batteries": {"store": BATTERY | {"initial_energy": 1}}}, "lower bound"),
        ({"units": {"engine": {"capacity": 2, "ramp": 1}}}, "lower bound"),
        ({"units": {"engine": {"capacity": 2}}}, "exact"),
    ],
)
def test_the_figure_is_exact_only_if_nothing_links_the_days(site, figure):
    assert model_of(scenario(PRICES, **site)).market.traits.figure == figure
