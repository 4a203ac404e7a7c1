"""The planner against the plain model with all binaries, its reuse and its refusals."""

from dataclasses import replace

import numpy as np
import pytest
from cvxpy.reductions.chain import Chain

import gridagora as ga
from gridagora.agents.kinds.microgrid.audit import audit
from gridagora.agents.kinds.microgrid.battery_program import BatteryProgram
from gridagora.agents.kinds.microgrid.site import SitePrices

from small_sites import one_line, planned, random_site, scenario, trader_of


def with_random_prices(outlook, seed):
    rng, hours = np.random.default_rng(seed), outlook.prices.reserve.size
    prices = SitePrices(*rng.uniform([[-40], [-60], [0]], [[60], [60], [15]], (3, hours)))
    return replace(outlook, prices=prices)


@pytest.mark.parametrize(
    ("seed", "gap"),
    [
        (0, 0.2),
        (1, 0),
        *(pytest.param(seed, 0.2 * (seed % 2), marks=pytest.mark.slow) for seed in range(2, 8)),
    ],
)
def test_the_optimum_lies_between_the_planners_bound_and_its_plan(seed, gap):
    """With a wide gap the bound is the Lagrangian one; with none, the plans must agree."""
    trader = trader_of(random_site(seed, planning={"gap": gap}))
    reference = trader_of(random_site(seed, planning={"gap": 0})).agent.planner
    binaries = 0
    for day in range(3):
        outlook = with_random_prices(trader.outlook(0), [seed, day])
        plan, best = trader.agent.planner.plan(outlook), reference.plan_with_all_binaries(outlook)
        assert plan.expected_cost - plan.doubt - 1e-5 <= best.expected_cost
        assert best.expected_cost <= plan.expected_cost + 1e-5
        assert plan.gap <= gap + 1e-5
        assert audit(trader.site, outlook, plan) == []
        assert plan.binaries < best.binaries
        binaries += plan.binaries
    assert binaries > 0


@pytest.mark.filterwarnings("error::gridagora.errors.InputWarning")
def test_a_gap_is_closed_with_binaries_or_else_reported(monkeypatch):
    """Without the batteries' own programs, the bound is that of burning 0.75 MW at -100."""
    monkeypatch.setattr(BatteryProgram, "respond", lambda *arguments: None)
    battery = {"power": 1, "max_energy": 2, "initial_energy": 1, "efficiency": 0.5}
    trader, outlook, closed = planned(scenario([-100], batteries={"es": battery}))
    left_open = trader.agent.planner.plan(outlook, closes_gap=False)
    assert (closed.expected_cost, closed.doubt) == pytest.approx((0, 0), abs=1e-6)
    assert (left_open.expected_cost, left_open.doubt) == pytest.approx((0, 75), abs=1e-6)


def test_new_prices_compile_nothing_and_earlier_ones_leave_no_trace(monkeypatch):
    compiled, apply = [], Chain.apply

    def counting(chain, problem, *rest, **options):
        compiled.append(problem)
        return apply(chain, problem, *rest, **options)

    monkeypatch.setattr(Chain, "apply", counting)
    trader, outlook, first = planned(random_site(0, hours=4, feeder="feeder15"))
    planner = trader.agent.planner
    for day in range(3):
        planner.plan(replace(with_random_prices(outlook, day), call_share=day / 10))
    again = planner.plan(outlook)
    assert sum(problem is planner.program.linear for problem in compiled) == 1
    assert len({id(problem) for problem in compiled}) == len(compiled) <= 4
    assert again.expected_cost == first.expected_cost
    np.testing.assert_array_equal(again.bids.exchange, first.bids.exchange)


@pytest.mark.parametrize(
    ("line", "site", "message"),
    [
        (None, {"exchange_limit": 2}, "hour 2, .* as forecast, the exchange limit of 2 MW on imp"),
        ((0.05, 0), {}, "hour 2, .* the lowest voltage of 0.9 p.u. at bus 2"),
        ((0.001, 2), {}, "hour 2, .* the current limit of 2 p.u. on line 1-2"),
    ],
)
def test_an_infeasible_day_names_the_hour_and_the_limit(tmp_path, line, site, message):
    feeder = line and one_line(tmp_path, *line)
    with pytest.raises(ga.InputError, match=f"agents.site: on day 1, .*{message}"):
        ga.run(scenario([20, 20, 20], load=[1, 2.5, 1], feeder=feeder, **site))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::gridagora.errors.InputWarning")
@pytest.mark.parametrize("date", ["2025-01-05", "2024-08-20"])
def test_negative_prices_and_a_spike_pass_the_audit(real_data, date):
    file = real_data / "series" / "ercot_houston_da_rt_reserve.csv"
    prices = {"file": str(file), "start": date, "forecast_days": 0}
    overrides = {"market.prices": prices, "agents.microgrid.uncertainty.kept": 3}
    trader, outlook, plan = planned("microgrid", overrides)
    assert np.min(outlook.prices) < 0 or np.max(outlook.prices) > 3000
    assert audit(trader.site, outlook, plan) == []
