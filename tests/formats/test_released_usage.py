"""The code in the README, docs and examples of version 1 still works, as users copied it.

v1/usage/ holds each block verbatim, named after its page and its place there. Never edit them.
Days, runs and rounds are capped from outside, and the data files that they name are made up.
"""

import ast
import inspect
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridagora as ga

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
USAGE = Path(__file__).parent / "v1" / "usage"

DAYS, RUNS = 2, 2
BRIEF_CHECK = {"equilibrium.rounds": 2, "equilibrium.max_rounds": 2}
FEW_ROUNDS = [f"--set={key}={value}" for key, value in BRIEF_CHECK.items()]
BRIEF = ["--days", DAYS, *FEW_ROUNDS]
BRIEF_BATCH = [*BRIEF, "--runs", RUNS, "--workers", 1]
ALLIANCES = ["cdg", "vpp1", "vpp2", "vmg1", "vmg2"]
DAY_AHEAD_PRICES = np.arange(10, 34)
ONE_PLANT = "agents: {plant: {kind: generator, capacity: 500, linear_cost: 20}}\n"


def block(name):
    return (USAGE / f"{name}.txt").read_text(encoding="utf-8")


def commands(name, program="gridagora"):
    """The arguments of each line of a shell block that calls this program."""
    lines = block(name).replace("\\\n", " ").splitlines()
    calls = [shlex.split(line, comments=True) for line in lines]
    return [words[1:] for words in calls if words[0] == program]


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def gridagora(monkeypatch, capsys):
    """Runs the command and returns what it printed. Of a repeated option, the last counts."""

    def call(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["gridagora", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            runpy.run_module("gridagora", run_name="__main__")
        printed = " ".join(" ".join(capsys.readouterr()).split())
        assert stop.value.code == code, printed
        return printed

    return call


@pytest.fixture
def python(monkeypatch):
    """Runs blocks as one script and returns its variables."""

    def cap(name, **limits):
        function = getattr(ga, name)

        def capped(*arguments, **options):
            call = inspect.signature(function).bind(*arguments, **options)
            call.arguments.update(limits, overrides=options.get("overrides", {}) | BRIEF_CHECK)
            return function(*call.args, **call.kwargs)

        monkeypatch.setattr(ga, name, capped)

    cap("run", days=DAYS)
    cap("evaluate", days=DAYS)
    cap("batch", days=DAYS, runs=RUNS, workers=1)

    def call(*names):
        Path("script.py").write_text("\n".join(map(block, names)), encoding="utf-8")
        return runpy.run_path("script.py", run_name="__main__")

    return call


def run_yaml(text, path="scenario.yaml"):
    Path(path).write_text(text, encoding="utf-8")
    return ga.run(path, days=DAYS, overrides=BRIEF_CHECK)


def hourly(start="2025-01-01", days=7, **columns):
    return pd.DataFrame({"time": pd.date_range(start, periods=24 * days, freq="h"), **columns})


def write_prices(path, **options):
    """They rise through each day. With flat ones, the planner has many equal plans to search."""
    table = hourly(**options)
    price = DAY_AHEAD_PRICES[table["time"].dt.hour]
    prices = {"day_ahead_price": price, "real_time_price": price + 1, "responsive_reserve_price": 0}
    table.assign(**prices).to_csv(path, index=False)


def write_case(path, buses):
    """A tree like the 33-bus feeder, with 1,000 MW at a cost of 10, and 100 MW at 30."""
    others, forks = range(2, buses + 1), {19: 2, 23: 3, 26: 6}
    loads = "; ".join(f"{bus} 1 500 0 0 0 1 1 0 1 1 1 1" for bus in others)
    lines = "; ".join(f"{forks.get(bus, bus - 1)} {bus} 0 0.1 0 0 0 0 0 0 1" for bus in others)
    Path(path).write_text(f"""function mpc = made_up
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1 1; {loads}];
mpc.gen = [1 0 0 0 0 1 100 1 1000 0; 2 0 0 0 0 1 100 1 100 0];
mpc.branch = [{lines}];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
""")


def policies(result):
    return set(result.summary["policies"].values())


def demand(result):
    return result.tables["markets"]["demand_mw"].to_numpy()


def offered(result, agent):
    return result.awards.loc[result.awards["agent"] == agent, "offered_mw"].to_numpy()


def test_every_stored_block_is_named_here():
    source = Path(__file__).read_text(encoding="utf-8")
    assert [path.stem for path in USAGE.iterdir() if f'"{path.stem}"' not in source] == []


def test_the_make_targets_and_benchmarks_exist():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.M)
    named = commands("readme-1.sh", "make") + commands("performance-1.sh", "make")
    assert [target in targets for (target,) in named] == [True] * 4
    for script, *rows in commands("performance-1.sh", ".venv/bin/python"):
        source = (ROOT / script).read_text(encoding="utf-8")
        assert all(f'"{row}":' in source for row in rows)


def test_the_readmes_commands(gridagora):
    run, listing = commands("readme-2.sh")
    assert "Stored in runs" in gridagora(*run, *BRIEF)
    assert policies(ga.load_result("runs/dva")) == {"best_response"}
    assert Path("runs/dva/report.html").is_file()
    scenarios = {"dva", "dva-noon", "microgrid", "mixed", "reserve-game", "stackelberg"}
    assert scenarios <= set(gridagora(*listing).split())


def test_the_readmes_python(python, capsys):
    script = python("readme-3.py")
    assert policies(script["result"]) == {"ml_wolf_phc"}
    assert capsys.readouterr().out.startswith(f"False {script['result'].summary['nash_conv']}")
    assert script["env"].possible_agents == ALLIANCES


def test_a_policy_of_ones_own(python):
    result = python("agents-1.py")["result"]
    assert result.summary["policies"]["vpp1"].endswith("Undercut")


def test_the_example_of_a_policy(python, gridagora, capsys):
    profits = python("example-custom_policy.py")["result"].profits.set_index("agent")["profit"]
    assert f"{profits['vpp1']:.2f}" in capsys.readouterr().out

    source = block("example-custom_policy.py")
    Path("examples").mkdir()
    Path("examples/custom_policy.py").write_text(source, encoding="utf-8")
    (command,) = re.findall(r"or: gridagora (.*)", source)
    gridagora(*shlex.split(command), *BRIEF)
    stored = ga.load_result("runs/dva").profits.set_index("agent")["profit"]
    assert stored.to_dict() == profits.to_dict()


def test_a_result_is_saved_and_loaded(python, capsys):
    result = python("results-1.py")["result"]
    assert capsys.readouterr().out.startswith(str(result.summary["nash_conv_share"]))
    assert (policies(result), result.summary["seed"]) == ({"wolf_phc"}, 1)


def test_a_batch_over_two_settings(gridagora):
    (command,) = commands("batches-1.sh")
    assert "8 of 8 runs finished" in gridagora(*command, *BRIEF_BATCH)
    runs = ga.load_result("runs/learners").runs
    assert runs.groupby(["policy", "market.uncertainty"]).size().tolist() == [RUNS] * 4


def test_a_batch_from_python(python):
    result = python("batches-2.py")["result"]
    assert result.runs["policy"].tolist() == ["cpf", "cpf", "wolf_phc", "wolf_phc"]
    assert set(result.statistics.query("metric == 'total_profit'")["count"]) == {RUNS}


def test_a_batch_over_market_designs(gridagora):
    (command,) = commands("markets-2.sh")
    gridagora(*command, *BRIEF_BATCH, "--runs", 1)
    paid = ga.load_result("runs/designs").runs.set_index("market.pricing")["mean_price_paid"]
    assert paid["pay_as_bid"] < paid["uniform"]


def test_a_batch_for_a_cluster_is_planned(gridagora):
    """A blank address stops it once its options and scenario are accepted, before it connects."""
    (command,) = commands("batches-3.sh")
    assert "scheduler: must be an address" in gridagora(*command, "--scheduler", "", code=2)


@pytest.mark.parametrize(
    "name",
    ["dva-1.sh", "microgrid-1.sh", "regression-1.sh", "reserve-game-1.sh", "stackelberg-1.sh"],
)
def test_a_long_study_is_planned(gridagora, name):
    """A file in its folder's place stops it once its settings are accepted, before any work."""
    (command,) = (words for words in commands(name) if words[0] == "study")
    Path("taken").touch()
    assert "Cannot write to taken" in gridagora(*command, "--out", "taken", code=2)
    assert "no_such" in gridagora(*command, "--out", "taken", "--set", "no_such=1", code=2)


@pytest.mark.parametrize(
    "name", ["batches-4.py", "example-ppo_shared_policy.py", "example-ppo_single_agent.py"]
)
def test_code_for_clusters_and_training_calls_what_exists(name):
    calls = [node for node in ast.walk(ast.parse(block(name))) if isinstance(node, ast.Call)]
    ours = [call for call in calls if ast.unparse(call.func).startswith("ga.")]
    assert ours
    for call in ours:
        options = {keyword.arg: None for keyword in call.keywords if keyword.arg}
        inspect.signature(getattr(ga, call.func.attr)).bind(*call.args, **options)


def test_the_options_and_columns_that_the_training_examples_use():
    rivals = {"warmup_days": DAYS, "rivals": "frozen"}
    assert ga.gym_env("dva-noon", "vpp1", **rivals).reward_scale > 0
    assert ga.parallel_env("dva-noon", seed=0).reward_scale > 0
    baselines = ["random", "truthful", "best_response"]
    trained = {"vpp1": lambda observation: (np.array([0.5]), None)}  # as `predict` answers
    table = ga.evaluate(
        "dva-noon", trained, baselines=baselines, days=DAYS, seed=0, overrides=BRIEF_CHECK, **rivals
    )
    assert table.index.tolist() == ["trained", *baselines]
    columns = ["profit_vpp1", "gain_vpp1", "total_profit", "nash_conv", "nash_conv_share"]
    assert table[columns].notna().all(axis=None)


def test_the_page_on_reinforcement_learning(python, capsys):
    assert python("rl-1.py")["truncations"] == dict.fromkeys(ALLIANCES, True)
    script = python("rl-1.py", "rl-2.py", "rl-3.py")
    observation, _ = script["env"].reset(seed=0)
    observations, _ = script["envs"].reset(seed=0)
    assert observations.shape == (64, *observation.shape)
    assert 110 <= script["table"].loc["trained", "mean_energy_price"] <= 200
    assert "gain_vpp1" in capsys.readouterr().out


def test_the_example_of_a_rollout(python, capsys):
    assert python("example-random_rollout.py")["profit"]["cdg"] > 0
    assert capsys.readouterr().out.startswith("seed 0: 100 days")


def test_the_example_for_mesa(python):
    rows = pd.DataFrame(python("example-mesa_batch_run.py")["rows"])
    settled = rows.query("policy == 'best_response' and demand == 5.66")
    assert len(rows) == 8
    assert settled["energy_price"].tolist() == pytest.approx([110, 110])
    assert settled["converged"].all()


def test_clearing_one_market(python):
    script = python("markets-1.py")  # it has assertions of its own
    assert script["out"].award.sum() == pytest.approx(script["net"].load.sum())


def test_reading_a_network(python):
    script = python("data-files-3.py")
    network = script["network"]
    assert network.limit[list(network.line_names).index("14-16")] == 200
    assert script["offers"].quantity.sum() > network.load.sum()


def test_inspecting_files(gridagora):
    kinds = [hourly(LMP_TYPE="LMP", PRC=40, MW=5), hourly(LMP_TYPE="MCC", PRC=2, MW=7)]
    pd.concat(kinds).to_csv("prices.csv", index=False)
    write_case("case30.m", buses=30)
    columns, series, case = (gridagora(*command) for command in commands("data-files-1.sh"))
    assert "PRC 336 numbers, mean 21" in columns
    assert "Count 168 Mean 40" in series
    assert "Buses 30" in case


def test_a_series_from_a_workbook():
    zones = [hourly(zone="north", Load=3000), hourly(zone="south", Load=9000)]
    pd.concat(zones).to_excel("load.xlsx", sheet_name="2024", index=False)
    assert demand(run_yaml(block("data-files-2.yaml") + ONE_PLANT)) == pytest.approx(3)


def test_a_complete_scenario():
    result = run_yaml(block("scenarios-1.yaml"))
    assert result.summary["policies"] == {"coal": "best_response", "gas": "truthful"}
    assert result.prices["price"].between(20, 200).all()


def test_changing_settings(gridagora):
    for command, folder in zip(commands("scenarios-2.sh"), ("learner", "market"), strict=True):
        gridagora(*command, *BRIEF, "--out", folder)
    policy = ga.load_result("learner").scenario["policy"]
    assert (policy["name"], policy["learning_rate"]) == ("wolf_phc", 0.05)
    result = ga.load_result("market")
    assert "carbon_price" not in result.tables["markets"]
    assert result.scenario["agents"]["cdg"]["ramp"] == 0.3


def test_each_form_of_a_series():
    hourly(Load=2500).to_csv("load.csv", index=False)
    lines = block("scenarios-3.yaml").replace("...", ", ".join(["3"] * 22)).splitlines()
    number, listed, read, synthetic = (run_yaml(f"{line}\n{ONE_PLANT}") for line in lines)
    assert demand(number) == pytest.approx(5.66)
    assert demand(listed)[:3] == pytest.approx([4.2, 4.0, 3])
    assert demand(read) == pytest.approx(2.5)
    assert synthetic.summary["synthetic_data"]


def test_agents_from_a_network():
    agents = run_yaml(block("scenarios-4.yaml")).summary["policies"]
    assert {"north", "south", "farm", "gen3"} <= set(agents)
    assert not {"gen1", "gen2", "gen8", "gen9", "gen12"} & set(agents)
    assert agents["gen5"] == "q_learning"


def test_agents_from_a_table():
    Path("plants.csv").write_text(block("scenarios-5.csv"), encoding="utf-8")
    hourly(wind=0.5).to_csv("wind.csv", index=False)
    result = run_yaml("network: rts24\ndemand: 90\nagents_from: plants.csv\n")
    assert result.summary["policies"] == {"north": "best_response", "farm": "truthful"}
    assert offered(result, "farm") == pytest.approx(20)


def test_agents_from_a_workbook():
    fleet = {"name": ["old", "new"], "status": ["retired", "operating"], "p_max_mw": [50, 80]}
    pd.DataFrame(fleet | {"cost_energy": [10, 30]}).to_excel("fleet.xlsx", index=False)
    result = run_yaml(block("scenarios-6.yaml") + "demand: 40\n")
    assert list(result.summary["policies"]) == ["new"]
    assert offered(result, "new") == pytest.approx(80)
    assert result.prices["price"].to_numpy() == pytest.approx(30)


@pytest.mark.parametrize(
    ("name", "file"),
    [("microgrid-1.sh", "prices.csv"), ("microgrid-4.sh", "ercot_houston_da_rt_reserve.csv")],
)
def test_a_backtest(gridagora, name, file):
    write_prices(file, start="2024-12-20", days=14)  # forecasts need the days before
    (command,) = (words for words in commands(name) if words[0] == "run")
    gridagora(*command, *BRIEF, "--days", 1, "--set", "agents.microgrid.uncertainty.kept=1")
    result = ga.load_result("runs/microgrid")
    assert len(result.tables["backtest"]) == 1
    assert result.summary["metrics"]["mean_energy_price"] == pytest.approx(DAY_AHEAD_PRICES.mean())


def test_tomorrows_bids_for_a_site_of_ones_own(gridagora):
    Path("site.yaml").write_text(block("microgrid-2.yaml"), encoding="utf-8")
    write_prices("tomorrow.csv", days=1, load=1, pv=0.3)
    (command,) = commands("microgrid-3.sh")
    gridagora(*command, "--quick")
    bids = pd.read_csv("bids/bids.csv")
    assert bids["day_ahead_price"].tolist() == DAY_AHEAD_PRICES.tolist()
    assert bids["energy_mw"].between(-2, 2).all()


def test_the_reserve_game_under_bonferronis_rule(gridagora):
    gridagora(*commands("reserve-game-1.sh")[0], *BRIEF)
    metrics = ga.load_result("runs/reserve-game").summary["metrics"]
    assert metrics["mean_epsilon"] == pytest.approx(0.2 / 6)


def test_the_forward_market_without_a_leader(gridagora):
    gridagora(*commands("stackelberg-1.sh")[0], *BRIEF)
    result = ga.load_result("runs/stackelberg")
    assert result.scenario["market"].get("leader") is None
    assert (result.profits["profit"] > 0).all()


@pytest.mark.parametrize(
    ("name", "case", "buses", "scale"),
    [
        ("example-feeder_from_files.yaml", "case33bw.m", 33, 14),
        ("example-year_on_118_buses.yaml", "pglib_opf_case118_ieee.m", 118, 10_000),
    ],
)
def test_the_examples_with_data_files(name, case, buses, scale):
    for folder in ("clone/examples", "shared/data/networks", "shared/data/series"):
        Path(folder).mkdir(parents=True)
    write_case(f"shared/data/networks/{case}", buses)
    profiles = hourly("2016-01-01", **dict.fromkeys(re.findall(r"column: (\w+)", block(name)), 0.0))
    profiles["load_mv_semiurb"] = 0.05
    profiles["time"] = profiles["time"].dt.tz_localize("Europe/Berlin")
    profiles.to_csv("shared/data/series/simbench_profiles_2016_hourly.csv", index=False)
    result = run_yaml(block(name), "clone/examples/example.yaml")
    assert result.prices["bus"].nunique() == buses
    assert demand(result) == pytest.approx(0.05 * scale)


def test_the_tutorial_on_made_up_files(gridagora):
    """The cheap generator is needed in every hour, so it can name its price."""
    write_case("pglib_opf_case5_pjm.m", buses=2)
    ends = pd.date_range("2017-01-01 00:30", periods=7 * 48, freq="30min")
    series = {"SETTLEMENTDATE": ends.strftime("%Y/%m/%d %H:%M:%S"), "TOTALDEMAND": 4000, "RRP": 50}
    pd.DataFrame(series).to_csv("PRICE_AND_DEMAND_201701_VIC1.csv", index=False)
    case, series = (gridagora(*command) for command in commands("tutorial-1.sh"))
    assert "Capacity 1100 MW" in case
    assert "Stamps end their interval" in series

    Path("market.yaml").write_text(block("tutorial-2.yaml"), encoding="utf-8")
    gridagora(*commands("tutorial-3.sh")[0])
    gridagora(*commands("tutorial-4.sh")[0], *FEW_ROUNDS)
    gridagora(*commands("tutorial-5.sh")[0], *FEW_ROUNDS, "--runs", 1, "--workers", 1)
    for folder, price in (("costs", 10), ("strategic", 200)):
        metrics = ga.load_result(folder).summary["metrics"]
        assert metrics["mean_energy_price"] == pytest.approx(price, rel=1e-3)
    prices = pd.read_csv("caps/runs.csv")["mean_energy_price"]
    assert prices.tolist() == pytest.approx([50, 100, 200], rel=1e-3)


def test_the_tutorials_least_cost_price_on_the_real_files(gridagora, real_data):
    shutil.copy(real_data / "networks" / "pglib_opf_case5_pjm.m", ".")
    shutil.copy(real_data / "as_downloaded" / "PRICE_AND_DEMAND_201701_VIC1.csv", ".")
    Path("market.yaml").write_text(block("tutorial-2.yaml"), encoding="utf-8")
    gridagora(*commands("tutorial-3.sh")[0])
    metrics = ga.load_result("costs").summary["metrics"]
    assert metrics["mean_energy_price"] == pytest.approx(16.99, abs=0.005)
    assert metrics["total_profit"] == pytest.approx(9771, abs=0.5)
