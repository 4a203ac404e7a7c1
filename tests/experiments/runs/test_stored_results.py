import json
import signal
from unittest import mock

import pandas as pd
import pytest

import gridagora as ga
from gridagora.experiments.results import storage

QUICK = {"equilibrium.rounds": 3}


@pytest.fixture(scope="module")
def result():
    formula = {"kind": "generator", "bus": 2, "capacity": 1}
    return ga.run("dva", days=5, worlds=2, overrides={"agents": {"=1+$x$": formula}, **QUICK})


@pytest.fixture(scope="module")
def stored(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    result.save(folder, csv=True)
    return folder


def test_a_stored_result_opens_whole(result, stored):
    loaded = ga.load_result(stored)
    assert (loaded.summary, loaded.scenario) == (result.summary, result.scenario)
    assert loaded.tables.keys() == result.tables.keys()
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table)
    summary = json.loads((stored / "summary.json").read_text())
    assert (summary["format_version"], summary["scenario"], summary["days"]) == (1, "dva", 5)
    assert (stored / "prices.png").read_bytes().startswith(b"\x89PNG")


def test_a_results_folder_runs_again_to_the_same(result, stored):
    assert ga.run(stored).summary["metrics"] == result.summary["metrics"]


def test_tables_add_up_to_the_summary(result):
    items = result.profits.drop(columns=["world", "agent", "profit"])
    assert items.sum(axis=1).tolist() == pytest.approx(result.profits["profit"].tolist())
    assert result.gains["gain"].sum() / 2 == pytest.approx(result.summary["nash_conv"])
    assert result.profits["profit"].sum() / 2 == pytest.approx(
        result.summary["metrics"]["total_profit"]
    )


def test_a_name_is_no_formula_in_csv(stored):
    table = pd.read_csv(stored / "profits.csv")
    assert "'=1+$x$" in table["agent"].tolist()
    assert table["fuel"].dtype == float


def test_nothing_is_overwritten_unasked(result, stored, tmp_path):
    with pytest.raises(ga.InputError, match="already holds a result"):
        ga.run("dva", out=stored)
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(ga.InputError, match="holds other files"):
        result.save(tmp_path, overwrite=True)
    assert [storage.unused_folder(tmp_path, "../a").name for _ in range(2)] == ["a", "a-2"]


def test_overwriting_replaces_the_result_only_and_a_failure_leaves_it(result, tmp_path):
    result.save(tmp_path, csv=True)
    (tmp_path / "notes.txt").write_text("mine")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    full_disk = mock.patch.object(pd.DataFrame, "to_parquet", side_effect=OSError(28, "No space"))
    with full_disk, pytest.raises(ga.InputError, match="No space"):
        result.save(tmp_path, overwrite=True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    result.save(tmp_path, overwrite=True)
    assert (tmp_path / "notes.txt").exists()
    assert not list(tmp_path.glob("*.csv"))


@pytest.mark.parametrize(
    ("summary", "message"),
    [
        (None, "no finished result"),
        ("{", "damaged"),
        ('{"format_version": 2}', "Upgrade"),
        ('{"format_version": 1, "kind": "run", "files": ["prices.parquet"]}', "prices.parquet is"),
    ],
)
def test_a_folder_that_cannot_be_opened_says_why(tmp_path, summary, message):
    if summary:
        (tmp_path / "summary.json").write_text(summary)
    with pytest.raises(ga.InputError, match=message):
        ga.load_result(tmp_path)


class Impatient(ga.Policy):
    def act(self, obs):
        if obs.day == 6 and not self.frozen:
            signal.raise_signal(signal.SIGINT)
        return self.truthful_action()


def test_ctrl_c_keeps_the_days_so_far(tmp_path):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            ga.run("dva-noon", overrides={"agents.cdg.policy": Impatient, **QUICK}, out=tmp_path)
    finally:
        signal.signal(signal.SIGINT, usual)
    for result in (caught.value.result, ga.load_result(tmp_path)):
        assert (result.summary["days"], result.summary["interrupted"]) == (7, True)
        assert result.tables["history"]["day"].tolist() == [1, 2, 3, 4, 5, 6, 7]


def test_history_hardly_grows_with_the_days():
    settings = {"policy": "truthful", "equilibrium.stop": False, **QUICK}
    history = ga.run("dva-noon", days=4096, overrides=settings).tables["history"]
    assert len(history) < 300
    assert history["energy_price"].tolist() == pytest.approx([110] * len(history))


def test_threads_change_no_result():
    settings = {"equilibrium": {"first_check": 10, "rounds": 3, "tolerance": 0.35}}
    one, three = (
        ga.run("dva-noon", days=40, worlds=7, workers=n, overrides=settings) for n in (1, 3)
    )
    assert one.tables["worlds"]["days"].nunique() > 1
    assert {**one.summary, "timing": 0} == {**three.summary, "timing": 0}
    for name, table in one.tables.items():
        assert table.equals(three.tables[name]), name
