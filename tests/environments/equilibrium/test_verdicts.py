"""Verdicts and gains in markets that are small enough to work out by hand."""

import numpy as np
import pytest

import gridagora as ga
from gridagora.experiments.results.verdict_words import verdict

from cycles import best_cyclic_profit
from support import fixed


def plant(capacity, cost, policy="truthful", **more):
    return {"kind": "generator", "capacity": capacity, "linear_cost": cost, "policy": policy} | more


def run(agents, demand, market=None, periods=1, **more):
    rules = {"energy": {"price_cap": 100}, "shares": [1]} | (market or {})
    scenario = {"periods": periods, "demand": demand, "market": rules, "agents": agents}
    return ga.run({"days": 1, "equilibrium": {"rounds": 2}} | scenario | more)


def gains_of(result):
    return result.gains.groupby("agent")["gain"].sum().to_dict()


class Wavering(ga.Policy):
    """Bids at random between 1 and 2."""

    def act(self, obs):
        return 1 + obs.random()


def test_a_better_bid_on_one_day_only_is_found():
    """At the cap it sells 30 MW for 2,400 on the second day, but nothing on the first.

    Now the price is 30 on both days, and it earns 400 on each: no one bid for both gains as much.
    """
    agents = {"small": plant(40, 20), "large": plant(70, 30)}
    result = run(agents, [60, 100])
    assert gains_of(result)["small"] == pytest.approx((2400 - 400) / 2)


@pytest.mark.parametrize("tight_day", [0, 57, 119])
@pytest.mark.parametrize("policy", ["truthful", Wavering])
def test_one_tight_day_in_a_long_calendar_is_found(tight_day, policy):
    """Each plant is needed for 24 MW on that day alone, and could ask 100 where it gets its 20."""
    demand = np.full(120, 30.0)
    demand[tight_day] = 79
    agents = {
        "a": plant(50, 20),
        "b": plant(50, 20),
        "hydro": plant(5, 0, policy),
    }
    summary = run(agents, demand.tolist(), equilibrium={"rounds": 32}).summary
    gain = 2 * 24 * (100 - 20) / 120
    assert summary["verdict"] == "no equilibrium"
    assert summary["nash_conv_low"] == pytest.approx(gain)
    assert summary["nash_conv"] == pytest.approx(gain)


def sloped_duopoly(bid, cap):
    """Marginal costs are 10 + 0.2 q, and 200 MW are wanted."""
    firm = plant(1000, 10, fixed(price=bid), quadratic_cost=0.1)
    return run({"a": firm, "b": firm}, 200, {"energy": {"price_cap": cap}})


@pytest.mark.parametrize("cap", [100, 3000, 100_000])
def test_an_interior_markup_is_found_under_any_cap(cap):
    """With a markup m it sells 100 - 2.5 m at 30 + m / 2, which adds 50 m - 1.875 m²."""
    gain = 50**2 / (4 * 1.875)
    assert gains_of(sloped_duopoly(10, cap)) == pytest.approx({"a": gain, "b": gain}, rel=1e-3)


@pytest.mark.parametrize("cap", [100, 100_000])
def test_the_nash_markup_passes(cap):
    """The profit's slope is zero where each markup is 0.2 times the 100 MW sold."""
    summary = sloped_duopoly(30, cap).summary
    assert summary["verdict"] == "equilibrium"
    assert summary["nash_conv"] == pytest.approx(0, abs=1e-6)


def test_a_gain_between_the_grid_points_of_reserve_is_found():
    """The grid is 0, 50, ..., but the 4 MW can be sold for anything under the rival's 37."""
    agents = {
        "a": plant(100, 10, fixed(reserve_price=3)),
        "b": plant(100, 10, fixed(reserve_price=37)),
    }
    result = run(agents, 20, {"reserve": {"requirement": 4}})
    assert gains_of(result) == pytest.approx({"a": 4 * (37 - 3), "b": 4 * 3}, abs=0.01)


def test_a_gain_between_the_grid_points_of_carbon_is_found():
    """The coal plant must buy 6 t, and each idle plant has 10 t to sell."""
    agents = {
        "coal": plant(6, 0, emission_factor=1),
        "a": plant(100, 90, fixed(carbon_price=7), quota=10),
        "b": plant(100, 90, fixed(carbon_price=41), quota=10),
    }
    gains = gains_of(run(agents, 20, {"carbon": True}))
    assert [gains["a"], gains["b"]] == pytest.approx([6 * (41 - 7), 6 * 7], abs=0.01)


def test_a_tie_that_beats_both_winning_and_losing_is_found():
    """Only 10 of the farm's 20 MW come. Level with the rival, it gets 20/80 of the 40 MW."""
    farm = {"kind": "wind", "capacity": 20, "forecast": 20, "actual": 10}
    result = run({"farm": farm | {"policy": fixed(price=80)}, "gas": plant(60, 33)}, 40)
    assert gains_of(result)["farm"] == pytest.approx(10 * 33)


def bystanders(size):
    """A buyer with a vast surplus, and a site with a vast fuel bill that has no cause to trade."""
    town = {"kind": "consumer", "load": 10, "value": 100 * size, "policy": fixed(price=100)}
    boiler = {"capacity": size, "linear_cost": 20}
    works = {"kind": "vmg", "load": size, "units": {"boiler": boiler}, "policy": fixed(price=100)}
    return [{"town": town}, {"town": town | {"value": 100}, "works": works}]


@pytest.mark.parametrize("others", [*bystanders(1), *bystanders(100_000)])
def test_a_bystander_of_any_size_hides_nobody(others):
    """The monopolist is paid 25 for each of 40 MW, and could ask 100."""
    result = run({"monopolist": plant(80, 25)} | others, 30)
    check = result.summary["equilibrium"]
    assert gains_of(result)["monopolist"] == pytest.approx(40 * 75, rel=1e-5)
    assert result.summary["verdict"] == "no equilibrium"
    assert check["worst_agent"] == "monopolist"
    assert check["worst_agent_share"] == pytest.approx(75 / 25, rel=1e-5)


@pytest.mark.parametrize(("bid", "expected"), [(30.01, "equilibrium"), (33, "no equilibrium")])
def test_bertrand_bids_pass_a_cent_above_cost_and_fail_well_above(bid, expected):
    """By undercutting, each would add its rival's half of the 80 MW."""
    firm = plant(100, 30, fixed(price=bid))
    summary = run({"a": firm, "b": firm}, 80).summary
    assert summary["nash_conv"] == pytest.approx(80 * (bid - 30), abs=0.02)
    assert summary["verdict"] == expected


def run_battery(prices, periods, battery, policy="truthful"):
    """The price is a millionth of the demand, which the battery is too small to move."""
    store = {"kind": "microgrid", "load": 0, "batteries": {"cell": battery}, "policy": policy}
    agents = {"system": plant(1e8, 0, quadratic_cost=0.5e-6), "store": store}
    return run(agents, [1e6 * price for price in prices], periods=periods, days=12)


@pytest.mark.parametrize(
    ("prices", "periods"),
    [
        pytest.param([12, 20, 35, 80, 60, 25], 6, id="within a day"),
        pytest.param([85, 70, 40, 40, 15, 8], 6, id="across midnight"),
        pytest.param([10, 14, 12, 70, 90, 75], 3, id="over two days"),
    ],
)
@pytest.mark.parametrize(("efficiency", "cost"), [(1, 0), (0.85, 2)])
def test_an_idle_battery_gains_the_best_cycle(prices, periods, efficiency, cost):
    battery = {"power": 2, "max_energy": 4.5, "efficiency": efficiency, "cost": cost}
    best = best_cyclic_profit(prices, **battery) * periods / len(prices)
    gain = gains_of(run_battery(prices, periods, battery))["store"]
    assert 0.995 * best <= gain <= best


@pytest.mark.parametrize(("timetable", "gain"), [([1, 0, -1], 0), ([0, 1, -1], 2 * (80 - 50))])
def test_a_timetable_gains_only_what_it_misses(timetable, gain):
    battery = {"power": 2, "max_energy": 2, "efficiency": 1}
    result = run_battery([80, 50, 10], 3, battery, fixed(storage=timetable))
    assert gains_of(result)["store"] == pytest.approx(gain, abs=0.01)


def test_charging_that_a_shortage_cuts_is_no_free_energy():
    """Two hours are short, so it can charge only in the third: 5 MWh at 20, sold at 100."""
    battery = {"power": 5, "max_energy": 20, "efficiency": 1}
    store = {"kind": "microgrid", "load": 0, "batteries": {"cell": battery}}
    result = run({"gas": plant(50, 20), "store": store}, [70, 70, 10], periods=3)
    assert gains_of(result)["store"] == pytest.approx(5 * (100 - 20), rel=1e-3)


def test_a_ramped_plant_offers_more_around_the_peak_in_order_to_sell_in_it():
    """Prices are 10, 90 and 10. To sell 30 MW, not 10, it offers 20 off-peak at a high price."""
    slow = plant(30, 40, fixed(price=0, share=[0, 0.5, 0]), ramp=10)
    agents = {"base": plant(200, 10), "peak": plant(200, 90), "slow": slow}
    result = run(agents, [100, 300, 100], {"shares": [1, 0]}, periods=3)
    assert gains_of(result)["slow"] == pytest.approx((30 - 10) * (90 - 40))


def test_a_ramp_ties_what_is_withheld_in_one_hour_to_the_next():
    """Sun that costs nothing sells at 50, but the offer can rise by only 4 MW from the first 2."""
    park = {"kind": "vpp", "renewables": {"sun": [2, 20, 20]}, "ramp": 4}
    agents = {"gas": plant(500, 50), "park": park | {"policy": fixed(price=0, share=0.2)}}
    result = run(agents, 100, {"shares": [1, 0]}, periods=3)
    assert gains_of(result)["park"] == pytest.approx(50 * ((2 + 6 + 10) - (0.4 + 4 + 4)))


class CapacityMixture(ga.Policy):
    """Two costless firms of 40 MW are paid as bid for 50 MW. The dearer one sells 10 MW.

    Against F(b) = 4/3 (1 - 25/b), a bid b from 25 to 100 earns b (40 - 30 F(b)) = 1,000.
    """

    def act(self, obs):
        return 25 / (1 - 0.75 * obs.random())


class EvenMixture(ga.Policy):
    """Against bids spread evenly from 0 to 100, a bid b earns b (40 - 0.3 b).

    That is 1,000 on average, and 4,000 / 3 at its best.
    """

    def act(self, obs):
        return 100 * obs.random()


EVEN_MIXTURE_GAIN = 2 * (4000 / 3 - 1000)


def run_mixture(policy, seed=0, worlds=1, **equilibrium):
    agents = {"a": plant(40, 0, policy), "b": plant(40, 0, policy)}
    settings = {"seed": seed, "worlds": worlds, "equilibrium": equilibrium}
    return run(agents, 50, {"pricing": "pay_as_bid"}, **settings)


def test_an_exact_mixed_equilibrium_passes():
    summary = run_mixture(CapacityMixture).summary
    assert summary["verdict"] == "equilibrium"
    assert summary["converged"]


def test_too_few_rounds_leave_a_mixed_equilibrium_undecided():
    summary = run_mixture(CapacityMixture, rounds=16, max_rounds=16).summary
    assert summary["verdict"] == "undecided"
    assert not summary["converged"]


def test_a_mixture_that_is_clearly_off_fails_on_its_low_estimate():
    summary = run_mixture(EvenMixture).summary
    assert summary["verdict"] == "no equilibrium"
    assert summary["nash_conv_low"] > 0.01 * summary["metrics"]["total_profit"]


def test_the_true_gain_lies_between_the_estimates():
    """Each estimate may be wrong one time in twenty. Four of 20 worlds then have a chance of 2%."""
    tables = run_mixture(EvenMixture, worlds=20, rounds=200).tables
    low, high = tables["verdicts"]["nash_conv_low"], tables["checks"]["nash_conv"]
    assert (low > EVEN_MIXTURE_GAIN).sum() < 4
    assert (high < EVEN_MIXTURE_GAIN).sum() < 4
    assert low.mean() < EVEN_MIXTURE_GAIN < high.mean()
    assert (high - low).max() < 0.6 * EVEN_MIXTURE_GAIN


def test_a_world_is_judged_alike_in_any_company():
    alone, among = (
        run_mixture(CapacityMixture, worlds=worlds, rounds=20, max_rounds=200).tables["worlds"]
        for worlds in (1, 3)
    )
    assert among["nash_conv"].nunique() == 3
    assert among.iloc[:1].equals(alone)


def test_a_battery_is_judged_alike_in_any_company():
    battery = {"power": 9, "max_energy": 14, "efficiency": 0.9}
    agents = {
        "gas": plant(100, 10, quadratic_cost=0.4),
        "store": {"kind": "microgrid", "load": 0, "batteries": {"cell": battery}},
    }
    alone, among = (run(agents, [20, 90, 50, 30], periods=2, worlds=n) for n in (1, 3))
    assert alone.gains["gain"].min() > 0
    assert among.gains["gain"].tolist() == 3 * alone.gains["gain"].tolist()


def test_the_pool_shows_what_a_monopolist_could_gain_beside_its_competitive_verdict():
    """Paid its cost, it earns nothing. At the highest bid it would earn the rest on 30 MW."""
    market = {"kind": "pool", "reserve": {"share_of_load": 0}, "energy": {"price_cap": 70}}
    agents = {"monopolist": plant(90, 15, "best_response")}
    result = ga.run({"periods": 1, "days": 1, "demand": 30, "market": market, "agents": agents})
    assert verdict(result.summary).startswith("Competitive equilibrium reached")
    assert result.summary["nash_conv"] == pytest.approx(0, abs=1e-3)
    assert result.summary["equilibrium"]["strategic_gain"] == pytest.approx(30 * 55, rel=1e-3)


def test_a_backtest_has_no_equilibrium_to_reach():
    prices = {"day_ahead": [30, 70], "real_time": [30, 70], "reserve": False, "forecast_days": 0}
    site = {"kind": "microgrid", "load": 0, "units": {"engine": {"capacity": 2, "linear_cost": 45}}}
    market = {"kind": "given_prices", "reserve": False, "prices": prices}
    scenario = {"periods": 2, "days": 1, "market": market, "agents": {"site": site}}
    summary = ga.run(scenario | {"equilibrium": {"rounds": 2}}).summary
    assert summary["metrics"]["profit_site"] == pytest.approx(2 * (70 - 45))
    assert summary["verdict"] == "not applicable"
    assert not summary["converged"]
    assert "quilibrium" not in verdict(summary)


@pytest.mark.parametrize(("bid", "markup"), [(5, 0), (45, (80 - 40) / 80)])
def test_the_markup_over_truthful_bids_leaves_out_the_rent_of_a_full_plant(bid, markup):
    """Coal sets the price, 35 above the owner's bid for hydro."""
    units = {
        "hydro": {"capacity": 30, "linear_cost": 5},
        "coal": {"capacity": 50, "linear_cost": 40},
    }
    owner = {"kind": "generator", "units": units, "policy": fixed(price=bid)}
    metrics = run({"owner": owner}, 60).summary["metrics"]
    assert metrics["truthful_energy_price"] == pytest.approx(40)
    assert metrics["markup_over_truthful"] == pytest.approx(markup)
