"""The Lerner index of owners, by hand."""

import pytest

import gridagora as ga

from support import fixed

UNITS = {"hydro": {"capacity": 30, "linear_cost": 4}, "coal": {"capacity": 60, "linear_cost": 40}}
PEAKER = {"peaker": {"capacity": 50, "linear_cost": 70}}


def monopoly(units, markup=0, **market):
    """50 MW are bought from one owner, whose cheapest unit costs 4."""
    owner = {"kind": "generator", "units": units, "policy": fixed(price=4 + markup)}
    rules = {"energy": {"price_floor": 0, "price_cap": 200}} | market
    return {"periods": 1, "days": 1, "demand": 50, "market": rules, "agents": {"owner": owner}}


def lerner_of(scenario):
    """Of a market with one seller, whose row in `markups` must agree."""
    result = ga.run(scenario)
    index = result.summary["metrics"]["lerner_index"]
    assert result.tables["markups"]["lerner_index"].dropna().tolist() == pytest.approx([index])
    return index


@pytest.mark.parametrize("periods", [24, 48])
@pytest.mark.parametrize(("markup", "index"), [(0, 0), (10, 10 / 50), (120, 120 / 160)])
def test_an_owner_is_measured_against_its_dearest_running_unit(markup, index, periods):
    scenario = monopoly(UNITS | PEAKER, markup) | {"periods": periods, "period_hours": 24 / periods}
    assert lerner_of(scenario) == pytest.approx(index)


def test_each_owner_has_its_own_dearest_unit():
    """Coal sets the price at 40, and the rival's 10 MW cost 30."""
    scenario = monopoly(UNITS)
    rival = {"kind": "generator", "capacity": 10, "linear_cost": 30}
    scenario["agents"] = {"rival": rival, **scenario["agents"]}
    result = ga.run(scenario)
    assert result.tables["markups"]["lerner_index"].tolist() == pytest.approx([10 / 40, 0])
    assert result.summary["metrics"]["lerner_index"] == pytest.approx(100 / 2000)


@pytest.mark.parametrize(
    ("limit", "markup", "index"),
    [(99, 0, 0), (99, 10, 10 / 50), (20, 0, 0), (20, 10, 30 * 10 / (20 * 14 + 30 * 50))],
)
def test_an_owner_on_two_buses(limit, markup, index):
    """Behind a full line, hydro is paid less than coal costs, which is no negative markup."""
    units = {"hydro": UNITS["hydro"] | {"bus": 1}, "coal": UNITS["coal"] | {"bus": 2}}
    network = {"buses": [[1, 0], [2, 50]], "lines": [[1, 2, 0.1, limit, 0]]}
    assert lerner_of(monopoly(units, markup) | {"network": network}) == pytest.approx(index)


@pytest.mark.parametrize(("markup", "index"), [(0, 0), (46, (30 * 10 + 20 * 46) / 3220)])
def test_an_owner_that_is_paid_as_bid(markup, index):
    """With the markup, 30 MW of hydro earn 50 and 20 MW of coal 86."""
    assert lerner_of(monopoly(UNITS, markup, pricing="pay_as_bid")) == pytest.approx(index)


def test_a_rising_cost_that_is_paid_as_bid_has_no_markup():
    units = {"gas": {"capacity": 80, "linear_cost": 4, "quadratic_cost": 0.5}}
    assert lerner_of(monopoly(units, pricing="pay_as_bid")) == pytest.approx(0)


def test_a_bid_under_cost_is_a_negative_markup():
    assert lerner_of(monopoly({"coal": UNITS["coal"]}, markup=16)) == pytest.approx(-20 / 20)


@pytest.mark.parametrize("pricing", ["uniform", "pay_as_bid"])
def test_a_battery_sells_against_the_cost_of_its_owners_unit(pricing):
    """It buys 5 MW in the first hour and sells them in the second, all at 50."""
    site = {
        "kind": "microgrid",
        "units": {"engine": {"capacity": 90, "linear_cost": 40}},
        "batteries": {"store": {"power": 5, "max_energy": 5, "efficiency": 1}},
        "policy": fixed(price=50, storage=[-1, 1]),
    }
    scenario = monopoly(UNITS, pricing=pricing) | {"periods": 2, "agents": {"site": site}}
    assert lerner_of(scenario) == pytest.approx(10 / 50)
