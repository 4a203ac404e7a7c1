"""Plans and information gaps whose answers follow by hand."""

from dataclasses import replace

import numpy as np
import pytest

from gridagora.agents.kinds.microgrid import information_gap
from gridagora.agents.kinds.microgrid.audit import undeliverable_reserve

from small_sites import one_line, one_unit, planned, scenario


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    trader, outlook, plan = planned(one_unit(tmp_path_factory.mktemp("unit")))
    return trader.agent.planner.plan, outlook, plan


def test_one_unit_sells_all_as_reserve(unit):
    plan_for, outlook, plan = unit
    assert plan.expected_cost == pytest.approx(-10)
    assert (*plan.bids.exchange, *plan.bids.reserve) == pytest.approx((-1, 1))
    assert plan.real_time.output == pytest.approx(0.1)
    assert plan.real_time_sales(outlook) == pytest.approx([0.3])
    assert plan_for(replace(outlook, sells_reserve=False)).expected_cost == pytest.approx(-6)


def test_the_papers_reading_sells_reserve_twice(tmp_path):
    trader, outlook, plan = planned(
        one_unit(tmp_path), {"agents.site.planning.sold_reserve": "resold"}
    )
    assert plan.expected_cost == pytest.approx(-28)
    assert undeliverable_reserve(trader.site, outlook, plan) == pytest.approx(0.9)


def test_price_robustness(unit):
    """0.3 MWh are sold in real time at 30, so an allowance of 5 covers a fall of 5/9."""
    gap = information_gap.price_robustness(*unit, 5)
    assert (gap.radius, gap.cost) == pytest.approx((5 / 9, -5))
    assert information_gap.price_robustness(*unit, 50).radius == 1


def test_price_robustness_changes_the_plan_to_widen_the_radius():
    """Buying its 1 MW day-ahead at 21 costs 1 more than in real time at 20, and risks nothing."""
    site = scenario([21], [20], load=1, units={"dg": {"capacity": 1, "linear_cost": 99}})
    trader, outlook, plan = planned(site)
    assert (plan.expected_cost, *plan.bids.exchange) == pytest.approx((20, 0))
    narrow, wide = (
        information_gap.price_robustness(trader.agent.planner.plan, outlook, plan, allowance)
        for allowance in (0.5, 2)
    )
    assert (narrow.radius, narrow.cost) == pytest.approx((0.5 / 20, 20.5))
    assert (wide.radius, wide.cost, *wide.plan.bids.exchange) == pytest.approx((1, 21, -1))


def test_price_opportunity_switches_from_reserve_to_energy(unit):
    """Without reserve 1.2 MWh are sold in real time: -6 - 36 a reaches -15 at a = 0.25."""
    gap = information_gap.price_opportunity(*unit, 5)
    assert (gap.radius, gap.cost) == pytest.approx((0.25, -15))
    assert gap.plan.bids.reserve == pytest.approx([0])
    assert np.isnan(information_gap.price_opportunity(*unit, 33).radius)


def test_gaps_in_the_called_share(unit):
    """The cost is -10 -/+ 2 a. The search ends within 1/128, on the side that meets the target."""
    assert 0.35 - 1 / 128 <= information_gap.call_robustness(*unit, 0.7).radius <= 0.35
    assert 0.35 <= information_gap.call_opportunity(*unit, 0.7).radius <= 0.35 + 1 / 128
    assert information_gap.call_robustness(*unit, 3).radius == 1
    assert np.isnan(information_gap.call_opportunity(*unit, 3).radius)


@pytest.mark.parametrize(("charging", "cost"), [("earns", -15.535), ("wears", -12.535)])
def test_one_battery_buys_low_and_sells_high(charging, cost):
    battery = {"power": 0.5, "min_energy": 1, "max_energy": 2.5, "efficiency": 0.9, "cost": 3}
    *_, plan = planned(
        scenario([10, 50], batteries={"es": battery}, planning={"charging": charging})
    )
    assert plan.expected_cost == pytest.approx(cost)
    assert plan.export[0] == pytest.approx([-0.5, 0.405])


def test_held_reserve_stays_within_the_ramp():
    """Energy earns 20 and reserve 25, but from rest only 0.3 MW can be had in all."""
    unit = {"capacity": 1, "ramp": 0.3, "linear_cost": 10}
    *_, plan = planned(scenario([30], [30], [25], {"call_share": 0}, units={"dg": unit}))
    assert plan.expected_cost == pytest.approx(-0.3 * 25)


def test_a_battery_cannot_burn_power_at_a_negative_price():
    """Going both ways at 1 MW and 0.25 MW would earn 75. One way, it must stay where it is."""
    battery = {"power": 1, "max_energy": 2, "initial_energy": 1, "efficiency": 0.5}
    trader, outlook, plan = planned(scenario([-100], batteries={"es": battery}))
    assert plan.expected_cost == pytest.approx(0)
    weather = outlook.forecast
    done = trader.agent.redispatcher.run(outlook, plan.bids, outlook.prices, weather)
    assert done.charge + done.discharge == pytest.approx(0, abs=1e-6)


def test_fictitious_losses_earn_nothing_at_a_negative_price(tmp_path):
    """The plan's losses on one line are the same at -100 as at +100, and near the true 0.0557."""
    plans = [planned(scenario([p], feeder=one_line(tmp_path)))[2] for p in (100, -100)]
    assert plans[1].losses == pytest.approx(plans[0].losses)
    assert plans[1].losses == pytest.approx(0.055728, rel=0.02)
    assert plans[1].expected_cost == pytest.approx(-105.5728, rel=0.002)
