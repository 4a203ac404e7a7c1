"""Every kind of agent, with every policy, in every market. docs/agents.md shows this table."""

import re
from pathlib import Path

import numpy as np
import pytest

import gridagora as ga
from gridagora.agents.kinds.registry import AGENT_KINDS
from gridagora.agents.policies.registry import POLICIES
from gridagora.environments.markets.registry import MARKET_KINDS

from support import GENERAL_POLICIES, HAS_TORCH, model_of

FOR_WIND = {"least_squares", "oracle", "regression"}
FOR_THE_OPERATOR = {"bisection", "bonferroni", "untuned", "unregulated"}
ELECTROLYSERS = f"{Path(__file__).parents[3]}/examples/electrolyser.py:Electrolysers"
UNIT = {"capacity": 3, "linear_cost": 12}
RIVAL = {"rival": {"kind": "generator", "capacity": 20, "linear_cost": 20, "policy": "truthful"}}
MARKETS = {
    "nodal": {
        "market": {
            "reserve": {"joint": True, "requirement": 1},
            "real_time": True,
            "carbon": True,
            "uncertainty": True,
            "price_levels": 3,
        },
        "demand": [8, 10],
        "agents": RIVAL,
    },
    "iso": {
        "market": {"wind_data": {"synthetic": "wind"}, "train": 40, "price_levels": 3},
        "demand": [8, 10],
        "agents": RIVAL,
    },
    "given_prices": {
        "market": {"prices": {"day_ahead": [10, 30], "real_time": [12, 25], "reserve": [2, 3]}},
        "agents": {},
    },
    "pool": {
        "market": {"errors": {"synthetic": "errors", "samples": 10, "days": 40}},
        "demand": [8, 10],
        "agents": RIVAL,
    },
    "forward": {"market": {"samples": 4}, "agents": RIVAL},
}


def settings_of(kind, market):
    variable = {"capacity": 4} | ({} if market == "iso" else {"forecast": [1, 3]})
    microgrid = {"units": {"u": UNIT}, "load": 1, "uncertainty": {"drawn": 20, "kept": 2}}
    if market != "pool":
        microgrid["batteries"] = {"b": {"power": 1, "max_energy": 2}}
    return {
        "generator": UNIT,
        "wind": variable,
        "solar": variable,
        "microgrid": microgrid,
        "cdg": {"units": {"u": UNIT}, "quota": 1},
        "vpp": {"units": {"u": UNIT}, "renewables": {"r": [1, 2]}},
        "vmg": {"units": {"u": UNIT}, "renewables": {"r": [1, 2]}, "load": 4},
        "demand_response": variable | {"quadratic_cost": 1},
        "consumer": {"load": 2, "value": 40},
        "owner": {"assets": {"stack": {"kind": ELECTROLYSERS, "power": 1, "hydrogen_price": 60}}},
    }[kind]


def documented():
    """By kind and market, the cell of the table: "yes", "yes, and forecasts" or "no"."""
    page = (Path(__file__).parents[3] / "docs" / "agents.md").read_text(encoding="utf-8")
    lines = page.partition("## Who can enter which market")[2].partition("\n## ")[0].splitlines()
    head, _, *rows = (re.findall(r"[^|`\s][^|`]*[^|`\s]", x) for x in lines if x.startswith("|"))
    return {(row[0], name): cell for row in rows for name, cell in zip(head, row, strict=True)}


def assert_balanced(model):
    """Each figure is worked out here from prices and quantities, not from the other payments."""
    market, outcome = model.market, model.loop.yesterday
    measured, agents = market.measure(outcome), len(market.agents)
    ledger = {name[7:]: each for name, each in measured.items() if name.startswith("ledger/")}
    own_costs = sum(each for item, each in outcome.items.items() if item not in ledger)
    received = sum(ledger.values())
    assert received[..., :agents] + own_costs == pytest.approx(outcome.profit, abs=1e-6)
    assert received.sum(axis=-1) == pytest.approx(0, abs=1e-6)

    rent = 0.0
    if (network := market.network) is not None:
        price, flow = measured["prices/price"], measured["flows/flow_mw"]
        start, end = network.bus_index(network.line_from), network.bus_index(network.line_to)
        rent = (flow * (price[..., end] - price[..., start])).sum(axis=-1)
    assert ledger["energy"][..., -1] == pytest.approx(rent, abs=1e-3)
    if getattr(market.rules, "retail_price", None) is None:
        assert received[..., -2] == pytest.approx(0, abs=1e-3)  # the retailer passes all on
    assert np.isfinite(outcome.utility).all()


def test_the_lists_here_are_whole():
    assert {*GENERAL_POLICIES, *FOR_WIND, *FOR_THE_OPERATOR, "ppo"} == set(POLICIES)
    assert set(MARKETS) == set(MARKET_KINDS)


@pytest.mark.parametrize("market", MARKET_KINDS)
@pytest.mark.parametrize("kind", AGENT_KINDS)
def test_each_pairing_runs_with_a_balanced_ledger_or_is_refused_with_its_reason(kind, market):
    base, cell = MARKETS[market], documented()[kind, market]
    scenario = base | {"periods": 2, "days": 3, "market": base["market"] | {"kind": market}}
    scenario["equilibrium"] = {"rounds": 1}
    for policy in (name for name in POLICIES if name != "ppo" or HAS_TORCH):
        agent = {"kind": kind, "policy": policy, **settings_of(kind, market)}
        scenario["agents"] = base["agents"] | {"it": agent}
        reason = None
        if cell == "no":
            reason = f"the {market} market has no offer for a {kind} agent"
        elif policy in FOR_THE_OPERATOR:
            reason = "for the pool's operator only"
        elif policy in FOR_WIND and "forecasts" not in cell:
            reason = "for wind producers in the iso market only"
        if reason:
            with pytest.raises(ga.InputError, match=reason):
                model_of(scenario)
            continue
        model = model_of(scenario)
        while model.running:
            model.step()
        assert_balanced(model)
        assert np.isfinite(model.evaluation.nash_conv).all()


@pytest.mark.parametrize("policy", GENERAL_POLICIES)
def test_mixed_runs_under_every_general_policy(policy):
    model = model_of("mixed", policy=policy, calendar_days=1)
    for _ in range(2):
        model.step()
    assert_balanced(model)


@pytest.mark.parametrize("policy", GENERAL_POLICIES)
@pytest.mark.parametrize("scenario", ["commitment", "zonal"])
def test_the_operators_designs_run_under_every_general_policy(scenario, policy):
    model = model_of(scenario, policy=policy, calendar_days=1, market__price_levels=2)
    for _ in range(2):
        model.step()
    outcome = model.loop.yesterday
    ledger = [each for name, each in model.market.measure(outcome).items() if "ledger/" in name]
    assert np.abs(np.sum(ledger, axis=-1)).max() < 1e-6
    assert np.isfinite(outcome.utility).all()


def test_a_setting_that_a_market_cannot_honour_is_refused():
    with pytest.raises(ga.InputError, match=r"agents\.gas\.risk_weight: the nodal market does not"):
        model_of("mixed", agents__gas__risk_weight=1)
    with pytest.warns(ga.InputWarning, match="operator.policy is unused"):
        model_of("dva", operator__policy="bayesian")
    with pytest.raises(ga.InputError, match="demand: the forward market has no use for it"):
        model_of("stackelberg", demand=3)
