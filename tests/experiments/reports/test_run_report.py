import base64
from dataclasses import replace

import numpy as np
import pytest

import gridagora as ga
from gridagora.errors import InputError
from gridagora.experiments.reports.figures import house_style, shorten
from gridagora.experiments.reports.page import render_report, write_run_report
from gridagora.experiments.reports.run_figures import learning_figure
from gridagora.experiments.results.verdict_words import method_note, verdict

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def page(read_page, feeder_run):
    return read_page(feeder_run)


@pytest.fixture(scope="module")
def odd_page(read_page, odd_run):
    return read_page(odd_run)


@pytest.fixture(scope="module")
def noon_run():
    return ga.run("dva-noon", days=1, overrides={"equilibrium.rounds": 3})


def amount(text):
    return float(text.replace(",", "").removesuffix("%"))


def test_the_answer_comes_first(page, feeder_run):
    assert page.sections == [
        "answer", "prices", "network", "learning", "gains", "emissions", "market-power",
        "ledger", "scenario",
    ]  # fmt: skip
    assert verdict(feeder_run.summary).replace(": by", " By") in page.text
    assert method_note(feeder_run.summary) in page.text
    assert f"{feeder_run.summary['metrics']['mean_energy_price']:.2f} RMB per MWh" in page.text
    assert "synthetic data" in page.text


def test_tables_agree_with_the_summary(page, feeder_run):
    summary, metrics = feeder_run.summary, feeder_run.summary["metrics"]
    profits = page.table("Profit by agent and item").map(amount)
    for name in summary["policies"]:
        assert profits.loc[name, "Profit"] == round(metrics[f"profit_{name}"])
    assert np.allclose(profits.drop(columns="Profit").sum(axis=1), profits["Profit"], atol=4)
    gains = page.table("Gain from deviating, by agent")
    assert amount(gains.loc["NashConv", "Gain RMB a day"]) == round(summary["nash_conv"], 2)
    power = page.table("Markup, market share and emissions by agent")
    assert amount(power.loc["Total", "Emissions t a day"]) == round(metrics["emissions_t"], 2)
    assert set(page.table("Payments by party and item").loc["Total"]) == {"0"}


def test_congested_lines_are_listed(page, feeder_run):
    share = feeder_run.tables["flows"].groupby("line")["binding_share"].mean()
    shown = page.table("Lines that reach their limits")["At its limit of hours"].map(amount)
    assert shown.to_dict() == pytest.approx((100 * share[share > 0]).to_dict(), abs=0.051)


def test_images_are_embedded_and_described(page):
    assert len(page.images) == 7
    assert all(each["src"].startswith("data:image/png") and each["alt"] for each in page.images)
    assert "http:" not in page.html
    assert "https:" not in page.html


def test_names_stay_text(odd_page, odd_names):
    assert not odd_page.tags & {"script", "u", "q", "iframe"}
    assert list(odd_page.table("Profit by agent and item").index) == [*odd_names, "Total"]
    assert "$<q>$ per MWh" in odd_page.text
    assert "synthetic" not in odd_page.text


def test_a_legend_tells_all_agents_apart(odd_run, odd_names):
    with house_style():
        texts = learning_figure(odd_run).legends[0].get_texts()
    assert [text.get_text() for text in texts[1:]] == [shorten(name) for name in odd_names]
    assert len({text.get_text() for text in texts}) == len(texts)
    assert not any(text.get_parse_math() for text in texts)


def test_gains_are_by_day_with_ramps(odd_page, odd_run):
    assert "gains are for the whole day" in odd_page.text
    total = odd_page.table("Gain from deviating, by agent").iloc[-1, 0]
    assert amount(total) == round(odd_run.summary["nash_conv"], 2) > 0


def test_an_agent_that_sells_nothing_has_no_markup(odd_page, odd_names):
    power = odd_page.table("Markup, market share and emissions by agent")
    assert power.loc[odd_names[-1], "Markup of the price"] == "n/a"


def test_one_period_of_one_market_without_a_network(read_page, noon_run):
    page = read_page(noon_run)
    assert "network" not in page.sections
    assert "Reserve" not in page.text
    assert "Interrupted" not in page.text
    assert page.table("Demand and prices").loc["1", "Demand MW"] == "5.66"


def test_an_interrupted_run_with_missing_figures(read_page, noon_run):
    metrics = noon_run.summary["metrics"] | {"hhi": None, "mean_energy_price": np.nan}
    summary = noon_run.summary | {"interrupted": True, "metrics": metrics}
    tables = noon_run.tables | {"markets": noon_run.tables["markets"].assign(energy_price=np.nan)}
    page = read_page(replace(noon_run, summary=summary, tables=tables))
    assert "Interrupted" in page.text
    assert "Concentration (HHI) n/a" in page.text
    assert "Energy price n/a" in page.text
    assert page.table("Demand and prices").iloc[0, -1] == "n/a"


def test_many_agents_are_listed_largest_first(read_page):
    plant = {"kind": "generator", "capacity": 1, "emission_factor": 0.4}
    agents = {f"plant {n}": plant | {"linear_cost": 200 - n} for n in range(200)}
    scenario = {"name": "many", "periods": 2, "demand": [90.5, 120.5], "agents": agents}
    result = ga.run(scenario, days=1, overrides={"equilibrium.rounds": 1})
    profits = read_page(result).table("Profit by agent and item")
    assert len(profits) == 201
    assert profits.index[0] == "plant 199"


def test_a_stored_run_gives_the_same_page_and_figures(noon_run, tmp_path):
    noon_run.save(tmp_path / "stored")
    write_run_report(ga.load_result(tmp_path / "stored"), tmp_path)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert html == render_report(noon_run)
    assert (tmp_path / "prices.png").read_bytes().startswith(b"\x89PNG")
    for name in ("learning", "nash_conv"):
        assert base64.b64encode((tmp_path / f"{name}.png").read_bytes()).decode() in html


def test_an_unknown_kind_is_refused(noon_run):
    with pytest.raises(InputError, match="no report for a 'poem'"):
        render_report(replace(noon_run, summary={"kind": "poem"}))
