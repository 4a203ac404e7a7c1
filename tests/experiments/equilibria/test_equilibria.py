"""The search, on the duopoly of Fabra, von der Fehr and Harbord (2006).

Two costless firms of 60 MW meet a demand of 90 under a cap of 100. One bids the cap and sells 30 MW
for 3,000. The other bids at most 50, and sells 60 MW for 6,000. Either firm can take either part.
"""

import json
from typing import Literal

import numpy as np
import pandas as pd
import pytest
import yaml

import gridagora as ga
from gridagora.experiments.batches.execution import execute, open_pool
from gridagora.experiments.equilibria.gathering import gather
from gridagora.experiments.equilibria.search import plan_search
from gridagora.experiments.reports.page import render_report

SCRIPT = "=<script>$a$</script>"
FIRM = {"kind": "generator", "capacity": 60, "linear_cost": 0}
DUOPOLY = {
    "name": "duopoly",
    "periods": 1,
    "days": 500,
    "demand": 90,
    "market": {"shares": [1], "energy": {"price_floor": 0, "price_cap": 100}},
    "agents": {"north": FIRM, "south": FIRM},
}
BRIEF = {"days": 2, "equilibrium.rounds": 2}


@pytest.fixture(scope="module")
def search():
    """Like `equilibria`, on one worker that all tests share."""
    with open_pool(1) as pool:

        def run(scenario, starts, rules=None, overrides=None):
            planned = plan_search(scenario, starts, rules, overrides)
            return gather(planned, execute(planned.plan, pool))

        yield run


@pytest.fixture
def gridagora(command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "duopoly.yaml").write_text(yaml.safe_dump(DUOPOLY))

    def call(*arguments):
        code, out, err = command(*arguments)
        return code, " ".join(out.split()), err

    return call


def by_agent(result):
    return result.profits.pivot(index="equilibrium", columns="agent", values="profit")


def test_either_firm_may_be_the_one_that_bids_the_cap(search):
    result = search(DUOPOLY, 8)
    assert result.summary["rules"] == ["regret_matching", "best_response"]
    profits = by_agent(result).sort_values("north").to_numpy()
    assert profits == pytest.approx(np.array([[3000, 6000], [6000, 3000]]), rel=0.02)
    for name, value in {"price": 100, "total_profit": 9000, "consumers_cost": 9000}.items():
        assert result.summary["ranges"][name] == pytest.approx([value, value], rel=0.02)
    assert result.equilibria["runs"].sum() == result.summary["verdicts"]["equilibrium"]


def test_a_firm_that_can_serve_all_leaves_one_equilibrium(search):
    """The large firm sells 80 MW at the cap. The small one would sell nothing there."""
    sizes = {"agents.north.capacity": 100, "agents.south.capacity": 10}
    result = search(DUOPOLY, 4, ["best_response"], sizes)
    assert by_agent(result).to_numpy() == pytest.approx(np.array([[8000, 1000]]), rel=0.02)


def test_equilibria_are_numbered_by_their_cost_to_consumers(search):
    """At a demand of 50 and with bids of 0, 50 or 100, both bidding 0 or both 50 is stable."""
    coarse = BRIEF | {"demand": 50, "market.price_tick": 50}
    rules = [{"name": "fixed", "price": 50}, "truthful"]
    result = search(DUOPOLY, 2, rules, coarse)
    assert result.equilibria["rules"].tolist() == ["truthful", "fixed (price=50)"]
    assert result.equilibria["consumers_cost"].tolist() == pytest.approx([0, 2500])
    assert result.runs["equilibrium"].tolist() == [2, 2, 1, 1]
    assert result.summary["ranges"]["price"] == pytest.approx([0, 50])


def test_a_fixed_retail_price_does_not_hide_the_markets_cost(search):
    tariff = BRIEF | {"demand": 130, "market.retail_price": 7}
    result = search(DUOPOLY, 1, ["truthful"], tariff)
    assert result.equilibria["consumers_cost"].tolist() == pytest.approx([120 * 100])


def test_runs_that_fail_the_check_or_raise_are_listed_and_not_grouped(search):
    class Broken(ga.Policy):
        def act(self, obs):
            raise ValueError(SCRIPT)

    result = search(DUOPOLY, 2, ["truthful", "random", Broken], BRIEF | {"demand": 50})
    verdicts = result.runs.set_index("rule")["verdict"]
    assert set(verdicts["truthful"]) == {"equilibrium"}
    assert set(verdicts["random"]) <= {"no equilibrium", "undecided"}
    assert set(verdicts["Broken"]) == {"error"}
    assert result.runs["equilibrium"].notna().tolist() == [True] * 2 + [False] * 4
    assert result.summary["ranges"]["price"] == [0, 0]
    page = render_report(result)
    assert "2 of 6 runs passed the check" in page
    assert "&lt;script&gt;" in page and "<script" not in page

    only_errors = search(DUOPOLY, 1, [Broken], BRIEF)
    assert only_errors.summary["verdicts"] == {"error": 1}
    assert "No equilibrium found" in render_report(only_errors)


def test_a_rule_replaces_each_agents_own_policy(search):
    scenario = DUOPOLY | {
        "worlds": 3,
        "agents": {"north": FIRM | {"policy": "random"}, "south": FIRM},
    }
    result = search(scenario, 1, ["truthful"], BRIEF | {"demand": 50})
    assert result.runs["verdict"].tolist() == ["equilibrium"]
    assert "policy" not in result.scenario["agents"]["north"]


def test_only_a_rule_that_takes_a_start_is_given_one(search):
    class Takes(ga.Policy):
        def __init__(self, start: Literal["truthful", "random"] = "truthful"):
            self.bid = {"truthful": 10.0, "random": 20.0}[start]

        def act(self, obs):
            return np.full((1, 1), self.bid)

    class MeansAnother(Takes):
        def __init__(self, start: float = 30.0):
            self.bid = start

    result = search(DUOPOLY, 3, [Takes, MeansAnother], BRIEF)
    assert result.runs["price"].tolist() == [10, 20, 20, 30, 30, 30]
    assert result.runs["first_bids"].tolist()[:4] == ["truthful", "random", "random", "its own"]
    assert result.runs["seed"].tolist() == [0, 1, 2] * 2
    chosen = search(DUOPOLY, 2, [{"name": Takes, "start": "random"}], BRIEF)
    assert chosen.runs["price"].tolist() == [20, 20]


def test_a_run_can_be_repeated_from_its_row(search):
    row = search(DUOPOLY, 3, ["best_response"]).runs.iloc[-1]
    policy = {"name": row["rule"], "start": row["first_bids"]}
    again = ga.run(DUOPOLY, seed=int(row["seed"]), overrides={"policy": policy})
    assert again.summary["metrics"]["profit_north"] == row["profit_north"]


def test_a_stored_result_keeps_names_as_text(search, tmp_path):
    scenario = DUOPOLY | {"name": SCRIPT, "agents": {SCRIPT: FIRM, "south": FIRM}}
    result = search(scenario, 1, ["truthful"], BRIEF | {"demand": 50})
    result.save(tmp_path)
    assert pd.read_csv(tmp_path / "profits.csv")["agent"].tolist() == [f"'{SCRIPT}", "south"]
    assert "<script" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "equilibria.png").read_bytes().startswith(b"\x89PNG")
    stored = ga.load_result(tmp_path)
    assert stored.summary == result.summary
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(stored.tables[name], table)
    with pytest.raises(ga.InputError, match="already holds a result"):
        ga.equilibria(DUOPOLY, rules=["truthful"], out=tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": "microgrid"}, "is a backtest: prices are given"),
        ({"starts": 0}, "starts"),
        ({"starts": 1001}, "at most 1,000"),
        ({"workers": 0}, "workers"),
        ({"rules": "truthful"}, "must be a list"),
        ({"rules": []}, "must be a list"),
        ({"rules": [3]}, "3 is no policy"),
        ({"rules": ["best_respons"]}, "Did you mean 'best_response'"),
        ({"rules": ["cpf", {"name": "cpf"}]}, "cpf would be tried twice"),
        ({"rules": [{"name": "cpf", "discount": 0}]}, "discount"),
        ({"overrides": {"policy": "cpf"}}, "--rule"),
        ({"overrides": {"agents.north.policy": "cpf"}}, "--rule"),
        ({"overrides": {"worlds": 4}}, "--starts"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, message, tmp_path):
    usual = {"scenario": DUOPOLY, "rules": ["truthful"], "out": tmp_path / "out"}
    with pytest.raises(ga.InputError, match=message):
        ga.equilibria(**(usual | arguments))
    assert not (tmp_path / "out").exists()


def test_the_command_says_so_if_no_run_passes(gridagora, tmp_path):
    options = ["--rule", "truthful", "--starts", 2, "--days", 2, "--workers", 1]
    code, out, _ = gridagora("equilibria", "duopoly.yaml", *options)
    assert code == 0
    assert "No equilibrium found. 0 of 2 runs passed the check." in out
    assert "truthful its own 1 no equilibrium 2" in out
    folder = tmp_path / "runs" / "equilibria-duopoly"
    assert json.loads((folder / "summary.json").read_text())["ranges"]["price"] is None
    assert gridagora("report", folder)[0] == 0


@pytest.mark.slow
def test_the_command_prints_each_equilibrium(gridagora):
    rule = "{name: best_response, inertia: 0.6}"
    code, out, _ = gridagora("equilibria", "duopoly.yaml", "--rule", rule, "--workers", 1)
    assert code == 0
    assert "2 different equilibria found" in out
    assert "best_response (inertia=0.6)" in out
    assert "Energy price: " in out
