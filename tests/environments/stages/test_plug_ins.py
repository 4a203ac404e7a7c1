"""Users' own assets, strategies, stages and rules, from a file beside the scenario."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.experiments.reports.page import render_report

from support import GENERAL_POLICIES, model_of

EXAMPLES = Path(__file__).parents[3] / "examples"
MORE = '''
from __future__ import annotations

import numpy as np

import gridagora as ga


class Factor(ga.Strategy):
    couples_periods = False

    def __init__(self, most: float = 4.0):
        self.most = most

    def fields(self, agent):
        return [ga.ActionField("factor", np.linspace(1, self.most, 4))]

    def offer(self, action, steps, day):
        return ga.Terms(steps.cost * action["factor"])


class Losses(ga.ClearingRule):
    couples_periods = False

    def __init__(self, surcharge: ga.Series = 1):
        self.surcharge = surcharge

    def clear(self, book, demand, grid):
        cleared = grid.least_cost(book, demand)
        return cleared._replace(price=cleared.price + self.surcharge.mean())


class Dam(ga.Assets):
    water: float

    def first_state(self):
        return self.water

    def capability(self, day, state):
        return ga.Steps(cost=0.0, high=state[:, None] / 4)

    def deliver(self, day, state, award):
        return ga.Delivery({}, state=state[:, None] - award.cumsum(axis=1))


class SteadyBonus(ga.Stage):
    """Pays only for a day in which an asset sells in every period."""

    def play(self, bids, day):
        is_steady = (day.sold > 1e-6).all(axis=1, keepdims=True)
        day.ledger.pay("bonus", "consumers", "assets", 1000.0 * is_steady)
'''
SCENARIO = """
periods: 2
days: 3
demand: [40, 90]
market:
  energy: {price_cap: 100}
  price_levels: 5
  pricing: {name: "pricing_rule.py:BlendedPricing", weight: 1}
  clearing: more.py:Losses
  stages:
    capacity: capacity_payment:CapacityPayment
agents:
  wind: {kind: wind, capacity: 60, forecast: 60}
  gas: {kind: generator, capacity: 50, linear_cost: 20, strategy: more.py:Factor}
  hydrogen: {kind: "electrolyser.py:Electrolysers", power: 10, hydrogen_price: [70, 20]}
equilibrium: {rounds: 4}
"""


@pytest.fixture
def folder(tmp_path):
    for name in ("electrolyser.py", "capacity_payment.py", "pricing_rule.py"):
        shutil.copy(EXAMPLES / name, tmp_path)
    (tmp_path / "more.py").write_text(MORE)
    return tmp_path


@pytest.fixture
def scenario(folder):
    (folder / "all.yaml").write_text(SCENARIO)
    return folder / "all.yaml"


def duel(folder, mine, **market):
    rival = {"kind": "generator", "capacity": 50, "linear_cost": 61.3, "policy": "truthful"}
    agents = {"mine": mine, "rival": rival}
    rules = {"energy": {"price_cap": 100}, "shares": [1], **market}
    return {"periods": 2, "days": 1, "demand": 10, "market": rules, "agents": agents}


def test_all_five_together_give_the_day_worked_out_by_hand(scenario):
    # Period 1: wind serves 40 MW and the electrolyser's 10, at 0 + 1. Period 2: gas makes 30 MW at
    # 20 + 1, above hydrogen's worth of 14. Its 110 MW leave a margin of 2/9, which pays 20 * 5/9.
    result = ga.run(scenario)
    assert result.tables["markets"]["energy_price"].tolist() == pytest.approx([1, 21])
    assert result.tables["markets"]["capacity_price"].tolist() == pytest.approx([0, 100 / 9])
    profits = result.profits.set_index("agent")["profit"]
    assert profits["hydrogen"] == pytest.approx(10 * (49 - 1))
    assert profits["gas"] == pytest.approx(30 * 1 + 50 * 100 / 9)
    ledger = result.tables["ledger"].set_index("party")
    assert ledger.loc["consumers", "capacity"] == pytest.approx(-110 * 100 / 9)
    assert "hydrogen" not in ledger
    assert result.summary["metrics"]["mean_capacity_price"] == pytest.approx(50 / 9)


@pytest.mark.parametrize("policy", GENERAL_POLICIES)
def test_they_work_with_every_policy(scenario, policy):
    result = ga.run(scenario, overrides={"policy": policy})
    assert result.summary["nash_conv"] >= 0
    sold, bought = result.awards["energy_mw"].sum(), result.awards["purchase_mw"].sum()
    assert sold - bought + result.summary["metrics"]["shortage_mwh"] == pytest.approx(130)


def test_they_work_in_an_rl_environment(scenario):
    env = ga.parallel_env(scenario)
    env.reset(seed=0)
    assert env.observation_names("gas")[-1] == "last_capacity_price[2]"
    assert env.action_names("gas")[::2] == ["price[1]", "share[1]", "factor[1]", "markup[1]"]
    truthful = np.repeat([-1.0, 1.0, -1.0, -1.0], 2)
    seen, _, _, _, infos = env.step(dict.fromkeys(env.agents, truthful))
    assert infos["hydrogen"]["profit_by_item"]["hydrogen"] == pytest.approx(490)
    assert infos["gas"]["bid_price"] == pytest.approx([20, 20])
    assert seen["gas"][-2:] == pytest.approx([-1, 2 * 5 / 9 - 1])


def test_a_stored_run_has_a_report_and_runs_again(scenario, tmp_path):
    first = ga.run(scenario, out=tmp_path / "run")
    page = render_report(ga.load_result(tmp_path / "run"))
    assert all(word in page for word in ("Hydrogen", "Capacity", "Capacity price"))
    pd.testing.assert_frame_equal(ga.run(tmp_path / "run" / "scenario.yaml").profits, first.profits)


@pytest.mark.slow
@pytest.mark.parametrize("on_dask", [False, True])
def test_a_batch_sweeps_their_options_on_workers(scenario, on_dask):
    sweep = {"market.stages.capacity.price": [0, 18], "agents.hydrogen.power": [10, 5]}
    if on_dask:
        distributed = pytest.importorskip("distributed")
        with distributed.LocalCluster(1, 1, dashboard_address=None) as cluster:
            runs = ga.batch(scenario, runs=1, sweep=sweep, scheduler=cluster.scheduler_address).runs
    else:
        runs = ga.batch(scenario, runs=1, sweep=sweep, workers=2).runs
    assert runs["mean_capacity_price"].tolist() == pytest.approx([0, 0, 5, 5])
    assert runs["profit_hydrogen"].tolist() == pytest.approx([480, 240, 480, 240])


@pytest.mark.parametrize("strategy", ["markup", "more.py:Factor"])
def test_the_check_and_regret_matching_find_the_undercut_in_any_strategy(folder, strategy):
    named = strategy if strategy == "markup" else f"{folder}/{strategy}"
    scenario = duel(folder, {"kind": "generator", "capacity": 20, "linear_cost": 20})
    scenario["agents"]["mine"]["strategy"] = named
    gains = ga.run(scenario).gains.query("agent == 'mine'")["gain"]
    assert gains.tolist() == pytest.approx([10 * 41.3] * 2, abs=0.01)
    learned = ga.run(scenario, days=400, overrides={"agents.mine.policy": "regret_matching"})
    assert learned.summary["metrics"]["mean_energy_price"] == pytest.approx(61.3, rel=0.02)


def test_the_check_finds_a_gain_that_needs_a_whole_day(folder):
    # At a loss of 87 in each period it would earn the bonus twice. One period alone only loses.
    mine = {"kind": "generator", "capacity": 10, "linear_cost": 70}
    result = ga.run(duel(folder, mine, stages=[f"{folder}/more.py:SteadyBonus"]))
    gain = result.gains.query("agent == 'mine'")["gain"].item()
    assert 2 * (1000 - 87) - 1 <= gain <= 2000
    assert "plans for whole days" in result.summary["equilibrium"]["searched"]


def test_a_state_carries_over_and_leaves_the_verdict_open(folder):
    scenario = duel(folder, {"kind": f"{folder}/more.py:Dam", "water": 16})
    loop = model_of(scenario).loop
    assert [loop.step().award[0, 0, 0] for _ in range(3)] == pytest.approx([4, 2, 1])
    summary = ga.run(scenario, overrides={"equilibrium.tolerance": 1000}).summary
    assert summary["verdict"] == "undecided"
    assert "state of Dam" in summary["equilibrium"]["unsearched"][0]


def test_an_owner_holds_several_assets_of_the_users_types(folder):
    kind = f"{folder}/electrolyser.py:Electrolysers"
    assets = {
        "old": {"kind": kind, "power": 4, "hydrogen_price": 80},
        "new": {"kind": kind, "power": 6, "hydrogen_price": 80, "efficiency": 0.8},
    }
    result = ga.run(duel(folder, {"kind": "owner", "assets": assets}))
    assert result.profits["profit"][0] == pytest.approx(2 * 6 * (64 - 61.3))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"agents.hydrogen.powr": 3}, r"agents\.hydrogen\.powr: unknown key. Did you mean 'power'"),
        ({"agents.hydrogen.power": None}, r"agents\.hydrogen\.power: is missing"),
        ({"agents.hydrogen.strategy": "one_price"}, "needs costs that never change"),
        ({"agents.gas.strategy": "markap"}, "no strategy 'markap'. Did you mean 'markup'"),
        ({"agents.gas.strategy.most": "much"}, r"strategy\.most: should be a valid number"),
        ({"market.stages.capacity.prize": 1}, "Did you mean 'price'"),
        ({"market.pricing": "unifrom"}, "'uniform' or 'pay_as_bid'"),
        ({"market.reserve.joint": True}, "clears energy alone"),
    ],
)
def test_mistakes_are_named(scenario, override, message):
    with pytest.raises(ga.InputError, match=message):
        ga.run(scenario, overrides=override)


def test_a_class_that_lacks_a_method_or_is_of_another_kind_is_refused(folder):
    class Half(ga.Assets):
        def capability(self, day, state): ...

    with pytest.raises(ga.InputError, match="Half must define deliver"):
        model_of(duel(folder, {"kind": Half}))
    with pytest.raises(ga.InputError, match=r"must be a subclass of gridagora\.Assets"):
        model_of(duel(folder, {"kind": f"{folder}/more.py:Factor"}))


@pytest.mark.parametrize(
    ("delivery", "message"),
    [
        (ga.Delivery({"fuel": np.zeros((1, 1))}), r"has the shape \(1, 1\), but needs.*day\.today"),
        (ga.Delivery({"profit": 1.0}), "The tables use the name 'profit'"),
        (ga.Delivery({"fuel": np.nan}), "The item 'fuel' holds a NaN"),
        (None, r"Faulty\.deliver must return a gridagora\.Delivery"),
    ],
)
def test_a_faulty_delivery_is_refused_also_with_one_world(folder, delivery, message):
    class Faulty(ga.Assets):
        def capability(self, day, state):
            return ga.Steps(10.0, 5.0)

        def deliver(self, day, state, award):
            return delivery

    with pytest.raises(ga.InputError, match=message):
        model_of(duel(folder, {"kind": Faulty})).loop.step()


def test_dso_is_another_name_for_nodal():
    as_dso = ga.run({"extends": "dva-noon", "market": {"kind": "dso"}}, days=2)
    assert as_dso.scenario["market"]["kind"] == "dso"
    pd.testing.assert_frame_equal(as_dso.profits, ga.run("dva-noon", days=2).profits)
