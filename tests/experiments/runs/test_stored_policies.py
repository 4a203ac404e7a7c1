"""Going on from a stored run, starting from its policies, and playing against them."""

import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import gridagora as ga

QUICK = {"equilibrium.rounds": 4, "equilibrium.max_rounds": 4, "equilibrium.first_check": 30}
GREEDY = {"name": "q_learning", "state": "none"}  # frozen, it makes the same bid every day
TABULAR = ["q_learning", "wolf_phc", "cpf", "ml_wolf_phc"]


def assert_same(result, other):
    assert result.summary | {"timing": None} == other.summary | {"timing": None}
    assert result.scenario == other.scenario
    assert result.tables.keys() == other.tables.keys()
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True, obj=name)


def assert_goes_on(folder, scenario, stop, days, overrides, **settings):
    settings["overrides"] = QUICK | overrides
    ga.run(scenario, days=stop, out=folder, **settings)
    whole = ga.run(scenario, days=days, **settings)
    assert_same(ga.run(folder, days=days, resume=True), whole)
    return whole


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored") / "run"
    ga.run("dva-noon", days=400, overrides=QUICK | {"policy": GREEDY}, out=folder)
    return folder


@pytest.mark.parametrize("policy", [*TABULAR, "regret_matching", "best_response", "bayesian"])
@pytest.mark.parametrize("stop", [1, 60, 67])  # the second is the day of a check
def test_a_run_that_goes_on_equals_one_that_never_stopped(policy, stop, tmp_path):
    options = {"trials": 4, "trial_days": 20} if policy == "bayesian" else {}
    overrides = {"policy": {"name": policy, **options}, "equilibrium.tolerance": 0}
    overrides |= {"market.uncertainty": True}
    assert_goes_on(tmp_path, "dva-noon", stop, 100, overrides, worlds=2)


@pytest.mark.parametrize(
    ("scenario", "overrides"),
    [
        ("dva", {}),
        ("mixed", {"policy": "regret_matching", "calendar_days": 2}),
        ("mixed", {"policy": "best_response", "calendar_days": 4}),
        ("national", {"policy": "q_learning"}),
        ("regression", {"market.train": 40}),
        ("stackelberg", {}),
        ("reserve-game", {}),
    ],
)
def test_so_does_every_kind_of_market(scenario, overrides, tmp_path):
    assert_goes_on(tmp_path, scenario, 3, 6, overrides | {"equilibrium.check": False})


def test_worlds_that_had_stopped_keep_their_results(tmp_path):
    overrides = {"policy": GREEDY, "equilibrium.tolerance": 0.25, "equilibrium.check_every": 30}
    whole = assert_goes_on(tmp_path, "dva-noon", 200, 500, overrides, worlds=12, workers=3)
    days = whole.tables["worlds"]["days"]
    assert days.min() < 200 < days.max()


def test_the_command_goes_on_in_the_same_folder(stored, command, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "run")
    code, _, _ = command("run", folder, "--resume", "--days", 410, "--out", folder, "--force")
    assert (code, ga.load_result(folder).summary["days"]) == (0, 410)


def test_a_loaded_result_is_saved_with_its_policies(stored, tmp_path):
    ga.load_result(stored).save(tmp_path)
    assert (tmp_path / "policies.npz").read_bytes() == (stored / "policies.npz").read_bytes()


def test_a_run_starts_from_the_bids_of_another(stored):
    """The learners stand still, so that a day changes nothing."""
    overrides = QUICK | {"policy": GREEDY | {"learning_rate": 0}}
    bids = ga.load_result(stored).awards["bid_price"].tolist()
    warm = ga.run("dva-noon", days=1, worlds=2, overrides=overrides | {"start_from": stored})
    assert warm.awards["bid_price"].tolist() == bids * 2
    assert ga.run("dva-noon", days=1, overrides=overrides).awards["bid_price"].tolist() != bids


def test_stored_policies_are_frozen_rivals(stored):
    overrides = {"policy": GREEDY, "start_from": str(stored)}
    env = ga.gym_env("dva-noon", agent="cdg", overrides=overrides, rivals="frozen")
    result = ga.load_result(stored)
    env.reset(seed=3)
    own_bid = result.awards.set_index("agent")["bid_price"]["cdg"]
    action = np.full(env.action_space.shape, (own_bid - 110) / 45 - 1)
    prices = [env.step(action)[4]["price"].item() for _ in range(10)]
    assert prices[-1] == pytest.approx(result.summary["metrics"]["mean_energy_price"])


def test_only_the_agents_that_are_listed_are_loaded(stored):
    overrides = QUICK | {"policy": GREEDY, "agents.cdg.policy": "cpf"}
    start = {"file": str(stored), "agents": ["vpp1"]}
    assert ga.run("dva-noon", days=1, overrides=overrides | {"start_from": start}).summary["days"]


@pytest.mark.parametrize(
    ("scenario", "overrides", "reason"),
    [
        ("dva-noon", {"policy": "cpf"}, "is q_learning there, and cpf here"),
        ("dva-noon", {"policy": "truthful"}, "no policy of the scenario learns"),
        (
            "dva-noon",
            {"policy": "q_learning"},
            r"has the shape \(1, 1, 10\) there, and \(1, 8, 10\)",
        ),
        ("dva-noon", {"policy.average_memory": 0.1}, '"average_strategy" is only here'),
        ("dva-noon", {"market.energy.price_cap": 300}, "10 levels from 110 to 200. there"),
        ("zonal", {}, "holds no policy for wind; it has those of: cdg"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_the_reason(stored, scenario, overrides, reason):
    with pytest.raises(ga.InputError, match=f"start_from: .*does not fit.*{reason}"):
        ga.run(scenario, overrides={"policy": GREEDY, "start_from": stored} | overrides)


def test_damaged_files_and_pickles_are_refused(stored, tmp_path):
    whole, file = (stored / "policies.npz").read_bytes(), tmp_path / "policies.npz"
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        archive.writestr("contents.npy", "text")
    np.savez(tmp_path / "pickle.npz", contents=np.array([print], object))
    others = [(tmp_path / name).read_bytes() for name in ("other.zip", "pickle.npz")]
    for data in (b"", whole[: len(whole) // 2], whole[:60] + b"\0" * 9 + whole[69:], *others):
        file.write_bytes(data)
        with pytest.raises(ga.InputError, match="is damaged, or not from Gridagora"):
            ga.run("dva-noon", overrides={"policy": "q_learning", "start_from": file})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "has played 400 days. Give more `days`"),
        ({"days": 500, "seed": 1}, "seed: a run that goes on keeps all settings"),
    ],
)
def test_what_cannot_go_on_is_refused(stored, settings, message):
    with pytest.raises(ga.InputError, match=message):
        ga.run(stored, resume=True, **settings)


def test_nothing_is_stored_if_that_is_not_wanted(tmp_path):
    ga.run("dva-noon", days=1, overrides=QUICK | {"store_policies": False}, out=tmp_path)
    with pytest.raises(ga.InputError, match="see `store_policies`"):
        ga.run(tmp_path, days=2, resume=True)


class Counting(ga.Policy):
    """Bids 10 more each day."""

    def start(self):
        self.days = np.zeros(self.worlds)

    def act(self, obs):
        action = self.truthful_action()
        action[..., 0] = 110 + 10 * self.days[:, None]
        return action

    def learn(self, obs, action, reward, next_obs):
        self.days += 1


class StoredCounting(Counting):
    def stored_arrays(self):
        return {"days": self.days}

    def load_arrays(self, arrays):
        self.days = arrays["days"]


def test_a_policy_of_your_own_goes_on_if_it_stores_its_arrays(tmp_path):
    whole = assert_goes_on(tmp_path / "a", "dva-noon", 2, 5, {"policy": StoredCounting})
    assert set(whole.awards["bid_price"]) == {160}
    with pytest.raises(ga.InputError, match="cdg learns, but defines no stored_arrays"):
        assert_goes_on(
            tmp_path / "b", "dva-noon", 2, 5, {"policy": "cpf", "agents.cdg.policy": Counting}
        )
