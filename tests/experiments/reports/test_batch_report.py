import pytest

from gridagora.experiments.batches.api import batch

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning")]


@pytest.fixture(scope="module")
def page(read_page, swept_batch):
    return read_page(swept_batch)


def test_the_answer_and_the_failures_come_first(page):
    assert page.sections[:3] == ["answer", "failures", "spread"]
    assert "0 of 6 finished runs reached equilibrium" in page.text
    assert "6 of 12 runs finished, 6 failed" in page.text
    assert len(page.images) == 4


def test_means_come_with_their_intervals(page, swept_batch):
    figures = swept_batch.statistics.set_index(["cell", "metric"])
    outcome, profits = page.table("Outcome by cell"), page.table("Profit by cell and agent")
    cell = "wolf_phc, _a $x$ (#0)"
    for shown, metric, digits in [
        (outcome.loc[cell, "Energy price RMB per MWh"], "mean_energy_price", ".2f"),
        (profits.loc[cell, "vpp2"], "profit_vpp2", ",.0f"),
    ]:
        mean, low, high = figures.loc[(0, metric), ["mean", "ci_low", "ci_high"]]
        assert shown == f"{mean:{digits}} {low:{digits}} to {high:{digits}}"


def test_a_failed_cell_has_no_figures(page):
    assert list(page.table("Outcome by cell").iloc[-1]) == ["3", "n/a", "n/a", "n/a", "n/a"]


def test_an_error_is_shown_once_and_as_text(page):
    assert page.text.count("ValueError: <script>alert(1)</script>") == 1
    assert "script" not in page.tags


def test_a_batch_in_which_no_run_finished(read_page, failed_batch):
    page = read_page(failed_batch)
    assert "No run finished" in page.text
    assert page.sections == ["answer", "failures", "scenario"]


def test_one_run_has_no_interval(read_page):
    result = batch("dva-noon", 1, days=2, workers=1, overrides={"equilibrium.rounds": 2})
    page = read_page(result)
    price = page.table("Outcome by cell").loc["All runs", "Energy price RMB per MWh"]
    assert price == f"{result.runs['mean_energy_price'][0]:.2f}"
    assert len(page.table("Statistics of All runs")) == len(result.statistics)
