"""The audit finds each kind of planted fault, and none in the compact schedules."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridagora.agents.kinds.microgrid.audit import asset_excesses, audit
from gridagora.agents.kinds.microgrid.schedule import Wishes, follow
from gridagora.agents.kinds.microgrid.site import State, Weather

from small_sites import one_line, planned, random_site, scenario, trader_of

BATTERY = {"power": 1, "min_energy": 0.5, "max_energy": 1.5, "initial_energy": 1, "cost": 9}
FAULTS = [
    ("output", 0.1, "is out of balance"),
    ("output", -0.1, "has a negative power"),
    ("output", 1.1, "runs a unit above its capacity"),
    ("output", 0.5, "ramps a unit too fast"),
    ("renewable", 0.6, "uses more sun or wind than there is"),
    ("charge", 1.1, "runs a battery above its power"),
    ("charge", 0.6, "overfills a battery"),
    ("discharge", 0.6, "drains a battery too far"),
    ("charge discharge", 0.1, "charges and discharges a battery at once"),
]


@pytest.fixture(scope="module")
def at_rest():
    """The unit and the battery cost too much to be used."""
    site = scenario(
        [20, 20, 20], load=1, exchange_limit=2, batteries={"es": BATTERY},
        units={"dg": {"capacity": 1, "ramp": 0.4, "linear_cost": 99}},
        pv={"roof": {"capacity": 1, "forecast": 0.5}},
    )  # fmt: skip
    trader, outlook, plan = planned(site)
    assert audit(trader.site, outlook, plan) == []
    return trader.site, outlook, plan


@pytest.mark.parametrize("stage", ["ahead", "real_time"])
@pytest.mark.parametrize(("powers", "value", "fault"), FAULTS)
def test_a_planted_power_is_found(at_rest, stage, powers, value, fault):
    site, outlook, plan = *at_rest[:2], deepcopy(at_rest[2])
    for power in powers.split():
        getattr(getattr(plan, stage), power)[..., 1, 0] = value
    subject = "the day-ahead schedule" if stage == "ahead" else "a scenario"
    assert f"{subject} {fault} in hour 2" in audit(site, outlook, plan)


@pytest.mark.parametrize(
    ("bid", "fine", "too_much", "fault"),
    [
        ("unit_reserve", 0.44, 0.45, "a unit's"),  # 0.9 of it within the ramp of 0.4
        ("battery_reserve", 0.52, 0.53, "a battery's"),  # within 0.95 of the 0.5 MWh stored
    ],
)
def test_undeliverable_reserve_is_found(at_rest, bid, fine, too_much, fault):
    site, outlook, plan = *at_rest[:2], deepcopy(at_rest[2])
    for reserve in (fine, too_much):
        getattr(plan.bids, bid)[1] = reserve
        faults = audit(site, outlook, plan)
        found = f"a scenario could not deliver {fault} reserve in hour 2" in faults
        assert found == (reserve == too_much)


@pytest.mark.parametrize(("export", "way"), [(-2.1, "imports"), (2.1, "exports")])
def test_a_broken_exchange_limit_is_found(at_rest, export, way):
    site, outlook, plan = at_rest
    plan = replace(plan, export=np.array([[-0.5, export, -0.5]]))
    assert f"a scenario {way} above the limit in hour 2" in audit(site, outlook, plan)


def test_the_wrong_final_energy_is_found(at_rest):
    site, outlook, plan = at_rest
    faults = audit(site, replace(outlook, final_energy=np.array([1.2])), plan)
    assert "a scenario leaves a battery with the wrong energy in hour 3" in faults


def test_fictitious_losses_are_found(tmp_path):
    trader, outlook, plan = planned(scenario([20, 20], feeder=one_line(tmp_path)))
    waste = np.array([0, 0.05])
    plan = replace(plan, losses=plan.losses + waste, export=plan.export - waste)
    assert audit(trader.site, outlook, plan) == [
        "the feeder's losses are not those of an exact power flow, most of all in hour 2"
    ]


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.1, 1.0]))
def test_any_wishes_give_a_schedule_that_the_assets_can_keep(seed, call_share):
    site, rng, worlds = trader_of(random_site(seed)).site, np.random.default_rng(seed), 20
    shape, batteries = (worlds, site.periods), site.batteries
    storage, reserve = rng.uniform(-1.5, 1.5, (2, *shape))
    wishes = Wishes(rng.normal(size=shape), storage.clip(-1, 1), reserve.clip(0, 1))
    starts = zip(
        rng.uniform(0, site.units.capacity, (worlds, 1)),
        rng.uniform(batteries.min_energy, batteries.max_energy, (worlds, 2)),
        strict=True,
    )
    start = State(*map(np.array, zip(*starts, strict=True)))
    forecast = site.forecast_of(np.zeros(worlds, int))
    schedule = follow(site, wishes, forecast, start, call_share)
    dispatch = schedule.dispatch(site, forecast, call_share)
    assert (schedule.exchange + schedule.bids.reserve <= site.exchange_limit + 1e-9).all()
    for world in range(worlds):
        own, bids = (type(x)(*(a[[world]] for a in x)) for x in (dispatch, schedule.bids))
        first, weather = State(*(a[world] for a in start)), Weather(*(a[[world]] for a in forecast))
        for fault, excess in asset_excesses(site, first, own, weather, bids, 1 - call_share):
            assert excess.max() < 1e-9, fault
