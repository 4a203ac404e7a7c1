"""One day in the nodal market, against figures worked out by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridagora as ga
from gridagora.environments.markets.nodal.results import ledger_of

from support import fixed, model_of, one_hour

MT = {"capacity": 0.5, "linear_cost": 20, "quadratic_cost": 10, "cubic_cost": 20}
MT["emission_factor"] = 0.407
CHP = {"capacity": 0.8, "linear_cost": 1, "quadratic_cost": 49.5, "cubic_cost": 0.5}
CHP["emission_factor"] = 0.667
FC = {"capacity": 0.6, "linear_cost": 197.6, "emission_factor": 0.543}
BACKSTOP = {"kind": "generator", "capacity": 99, "linear_cost": 190}


def items_of(scenario, agent=0):
    outcome = model_of(scenario).loop.step()
    return {item: each[0, 0, agent] for item, each in outcome.items.items()}, outcome


def test_carbon_deficit_is_bought_at_the_last_accepted_price():
    def seller(price, quota):
        return {"kind": "cdg", "quota": quota, "policy": fixed(carbon_price=price)}

    buyer = {"kind": "cdg", "units": {"mt": MT, "chp": CHP}, "quota": 0.55032}
    agents = {"buyer": buyer, "a": seller(250, 0.1), "b": seller(280, 0.2)}
    items, outcome = items_of(one_hour(agents, 1.3, carbon={"price_floor": 250, "price_cap": 340}))
    assert outcome.day.carbon.demand.item() == pytest.approx(0.18678)
    assert items["carbon_purchases"] == pytest.approx(-52.2984)
    assert outcome.items["carbon_sales"][0, 0] == pytest.approx([0, 28, 0.08678 * 280])
    assert items["fuel"] == pytest.approx(-(2.5 + 2.5 + 10) - (0.256 + 31.68 + 0.8))


@pytest.mark.parametrize(("bid", "offered"), [(190, 1.3), (200, 1.9)])
def test_the_fuel_cell_is_offered_only_at_a_price_that_covers_it(bid, offered):
    cdg = {"kind": "cdg", "units": {"mt": MT, "chp": CHP, "fc": FC}, "policy": fixed(price=bid)}
    _, outcome = items_of(one_hour({"cdg": cdg}, 5))
    assert outcome.award.item() == pytest.approx(offered)
    assert outcome.price.item() == 200


def test_a_shortfall_is_penalised_and_a_surplus_spilled():
    def day(level):
        vpp = {"kind": "vpp", "units": {"chp": CHP}, "renewables": {"pv": 0.4, "wind": 0.3}}
        weather = {"levels": [level], "probabilities": [1]}
        return items_of(one_hour({"vpp": vpp}, 1.5, uncertainty=weather))[0]

    assert day(0.4)["penalty"] == pytest.approx(-250 * 0.42)
    assert day(3.0) == {"energy": 165, "retail": 0, "penalty": 0, "fuel": 0, "curtailment": 0}


@pytest.mark.parametrize(("cost", "curtailed"), [(180, 0.2), (400, 0.0)])
def test_a_short_microgrid_curtails_if_that_is_cheaper_and_buys_the_rest(cost, curtailed):
    vmg = {"kind": "vmg", "units": {"chp": CHP}, "renewables": {"pv": 0.3}, "load": 2.0}
    vmg |= {"curtailable_share": 0.1, "curtailment_cost": cost}
    items, outcome = items_of(one_hour({"vmg": vmg, "grid": BACKSTOP}, 1, retail_price=220))
    bought = 2.0 - 0.8 - 0.3 - curtailed
    assert outcome.award[0, 0] == pytest.approx([-bought, 1 + bought])
    assert items["retail"] == pytest.approx(-220 * bought)
    assert items["curtailment"] == pytest.approx(-cost * curtailed)
    assert items["penalty"] == 0


def test_without_a_retail_price_a_short_microgrid_runs_what_its_bid_covers():
    vmg = {"kind": "vmg", "units": {"chp": CHP, "fc": FC}, "load": 1.0}
    items, _ = items_of(one_hour({"vmg": vmg, "grid": BACKSTOP}, 1))
    assert items["retail"] == pytest.approx(-190 * 0.2)


def test_a_backup_unit_does_not_price_truthful_wind_out():
    vpp = {"kind": "vpp", "units": {"fc": FC}, "renewables": {"wind": 2}}
    assert items_of(one_hour({"vpp": vpp, "grid": BACKSTOP}, 1))[1].award[0, 0].tolist() == [1, 0]


def test_a_cost_above_the_cap_is_pointed_out():
    with pytest.warns(ga.InputWarning, match="agents.dear: its cost of 250"):
        model_of(one_hour({"dear": BACKSTOP | {"linear_cost": 250}}, 1))


def test_reserve_is_the_headroom_left_after_energy():
    def plant(cost):
        return {"kind": "generator", "capacity": 2, "linear_cost": cost}

    reserve = {"price_floor": 160, "price_cap": 250, "requirement": 1.0}
    agents = {"full": plant(110), "nearly": plant(120), "idle": plant(130)}
    _, outcome = items_of(one_hour(agents, 3.9, reserve=reserve))
    assert outcome.day.reserve.result.award[0, 0] == pytest.approx([0, 0.1, 0.3])
    assert outcome.day.reserve.result.price.item() == 250


def test_reserve_need_follows_the_change_in_demand_round_the_clock():
    assert model_of("dva").market.engine.reserve.need[0, :2] == pytest.approx(
        [1.1 * 0.25, 1.1 * 0.2]
    )


def test_ramps_limit_an_offer_on_both_sides_of_a_dip():
    plant = {"kind": "generator", "capacity": 10, "ramp": 3}
    plant["policy"] = fixed(share=[1, 1, 1, 0.2, 1])
    scenario = one_hour({"plant": plant}, 1, shares=[1, 0.2]) | {"periods": 5}
    _, outcome = items_of(scenario)
    assert outcome.day.book.high.ravel() == pytest.approx([10, 8, 5, 2, 5])


def test_truthful_generators_give_the_least_cost_dispatch():
    a = {"kind": "generator", "capacity": 100, "linear_cost": 10, "quadratic_cost": 0.5}
    b = {"kind": "generator", "capacity": 100, "linear_cost": 20, "quadratic_cost": 1}
    items, outcome = items_of({"periods": 1, "demand": 40, "agents": {"a": a, "b": b}})
    assert outcome.award.ravel() == pytest.approx([30, 10])
    assert items["energy"] + items["fuel"] == pytest.approx(40 * 30 - 300 - 450)


def test_with_no_demand_nothing_trades_and_the_floor_is_reported():
    _, outcome = items_of(one_hour({"plant": BACKSTOP}, 0))
    assert (outcome.award.item(), outcome.price.item()) == (0, 110)


@settings(max_examples=25)
@given(st.integers(0, 999), st.sampled_from([0.3, 0.68, 1.2]), st.sampled_from([220, None]))
def test_the_ledger_balances_and_the_operator_keeps_the_congestion_rent(seed, scale, retail):
    model = model_of(
        "dva",
        policy="random",
        seed=seed,
        worlds=4,
        demand__scale=scale,
        market__retail_price=retail,
    )
    market, outcome = model.market, model.loop.step()
    payments, net = ledger_of(market.engine, outcome.day).accounts(), market.network
    for amounts in payments.values():
        assert amounts.sum(axis=-1) == pytest.approx(0, abs=1e-9)
    costs = outcome.items["fuel"] + outcome.items["curtailment"]
    assert sum(payments.values())[..., :5] + costs == pytest.approx(outcome.profit)

    flow, price = market.measure(outcome)["flows/flow_mw"], outcome.day.cleared.price
    rise = price[..., net.bus_index(net.line_to)] - price[..., net.bus_index(net.line_from)]
    assert payments["energy"][..., -1] == pytest.approx((flow * rise).sum(axis=-1), abs=1e-6)
    assert (np.abs(flow) <= net.limit + 1e-6).all()
    carbon = payments["carbon_sales"][..., -1] + payments["carbon_purchases"][..., -1]
    assert carbon == pytest.approx(340 * outcome.day.carbon.result.shortage, abs=1e-6)

    (sites,) = market.assets.types
    firm_load = (1 - sites.curtailable_share) * sites.load[0]
    could_give = market.assets.each("capacity") + sites.forecast[0] - firm_load
    assert (outcome.award + outcome.day.reserve.result.award <= could_give + 1e-9).all()


def test_the_bundled_case_has_nodal_prices_and_a_microgrid_that_buys():
    result = ga.run("dva", days=1, overrides={"policy": "truthful", "equilibrium.rounds": 2})
    assert 0 < result.summary["metrics"]["congested_share"] < 1
    bought = result.awards.query("agent == 'vmg2'").set_index("period")["purchase_mw"]
    assert bought[19] == pytest.approx(0.24 * 7.44 * 0.9 - 1.3 - 0.16)
    assert bought[12] == 0


@pytest.mark.parametrize(
    ("switch", "gone"), [("reserve", {"reserve"}), ("carbon", {"carbon_sales", "carbon_purchases"})]
)
def test_a_market_can_be_switched_off(switch, gone):
    with_it, without = model_of("dva"), model_of("dva", **{f"market__{switch}": False})
    assert set(with_it.loop.step().items) - set(without.loop.step().items) == gone
    assert f"{switch}_price" not in without.market.agents[0].action_space.names


def test_weather_has_the_stated_distribution_and_can_be_switched_off():
    weather = model_of("dva", policy="truthful", worlds=200).loop.step().conditions.weather
    levels, counts = np.unique(weather, return_counts=True)
    assert levels.tolist() == [0.4, 0.7, 1.0, 1.3, 1.6]
    assert counts / weather.size == pytest.approx([0.1, 0.2, 0.4, 0.2, 0.1], abs=0.01)
    certain = model_of("dva", market__uncertainty=False).loop.step()
    assert not certain.items["penalty"].any()
