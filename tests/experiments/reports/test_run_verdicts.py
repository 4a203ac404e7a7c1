"""What a run's report says of each verdict."""

from dataclasses import replace

import pytest

import gridagora as ga
from gridagora.experiments.reports.figures import house_style
from gridagora.experiments.reports.run_figures import nash_conv_figure

from support import fixed

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

NAME = "<b>a</b>"


class Mixture(ga.Policy):
    """The equilibrium of two costless firms of 40 MW that are paid as bid for 50 MW."""

    def act(self, obs):
        return 25 / (1 - 0.75 * obs.random())


def duopoly(first, second, pricing="uniform", **equilibrium):
    plant = {"kind": "generator", "capacity": 40}
    agents = {NAME: plant | {"policy": first}, "b": plant | {"policy": second}}
    market = {"energy": {"price_cap": 100}, "shares": [1], "pricing": pricing}
    scenario = {"periods": 1, "days": 1, "demand": 50, "market": market, "agents": agents}
    return ga.run(scenario | {"equilibrium": equilibrium})


@pytest.fixture(scope="module")
def undecided():
    return duopoly(Mixture, Mixture, "pay_as_bid", rounds=16, max_rounds=16)


def lines_of(result):
    with house_style():
        (axes,) = nash_conv_figure(result).axes
    return {line.get_label(): line.get_ydata() for line in axes.lines}


def test_an_equilibrium_may_not_be_the_only_one(read_page):
    page = read_page(duopoly(fixed(price=100), fixed(price=0)))
    assert '<div class="verdict holds">' in page.html
    assert "Equilibrium reached after 1 day" in page.text
    assert "Other equilibria may exist" in page.text
    assert "<code>gridagora equilibria</code>" in page.html
    assert "Searched price on the grid price between its points each period" in page.text
    assert "Not searched bids outside an agent's action space" in page.text
    assert "Markup over truthful bids 100.0%" in page.text
    assert "Energy price under truthful bids 0" in page.text


def test_no_equilibrium_names_the_worst_agent(read_page):
    """It sells the last 10 MW at 40, and could ask 100."""
    page = read_page(duopoly(fixed(price=40), fixed(price=0)))
    assert "No equilibrium after 1 day" in page.text
    assert f"Furthest from its best bids is {NAME}, by 150.00% of its turnover" in page.text
    assert NAME not in page.html
    assert "Other equilibria" not in page.text
    assert "gridagora equilibria" in page.text


def test_undecided_shows_both_estimates(read_page, undecided):
    page, lines, summary = read_page(undecided), lines_of(undecided), undecided.summary
    assert "Undecided after 1 day" in page.text
    assert "equilibrium.max_rounds" in page.text
    assert lines["high estimate"] == pytest.approx([summary["nash_conv_share"]])
    profit = summary["metrics"]["total_profit"]
    assert lines["low estimate"] == pytest.approx([summary["nash_conv_low"] / profit])


def test_what_the_search_missed_is_listed(read_page, undecided):
    check = undecided.summary["equilibrium"] | {"unsearched": [f"commitments of {NAME}"]}
    page = read_page(replace(undecided, summary=undecided.summary | {"equilibrium": check}))
    assert f"Not searched commitments of {NAME}" in page.text
    assert NAME not in page.html


def test_a_result_without_low_estimates_shows_one_line(undecided):
    tables = {name: table for name, table in undecided.tables.items() if name != "verdicts"}
    assert set(lines_of(replace(undecided, tables=tables))) == {"NashConv", "tolerance"}


def test_a_competitive_equilibrium_has_the_strategic_gain_beside_it(read_page):
    """At the cap, the monopolist would earn 70 - 15 on each of 30 MW."""
    market = {"kind": "pool", "reserve": {"share_of_load": 0}, "energy": {"price_cap": 70}}
    agents = {"a": {"kind": "generator", "capacity": 90, "linear_cost": 15}}
    scenario = {"periods": 1, "days": 1, "demand": 30, "market": market, "agents": agents}
    page = read_page(ga.run(scenario))
    assert "Competitive equilibrium reached" in page.text
    assert "Gain from moving prices 1,650" in page.text
    assert "Not searched gains from moving prices" in page.text


def test_a_backtest_shows_no_gains(read_page, tmp_path):
    prices = {"day_ahead": [30, 70], "real_time": [30, 70], "reserve": False, "forecast_days": 0}
    site = {"kind": "microgrid", "load": 0, "batteries": {"cell": {"power": 1, "max_energy": 1}}}
    market = {"kind": "given_prices", "reserve": False, "prices": prices}
    scenario = {"periods": 2, "days": 1, "market": market, "agents": {"site": site}}
    result = ga.run(scenario | {"equilibrium": {"rounds": 2}}, out=tmp_path)
    page, check = read_page(result), result.summary["equilibrium"]
    assert "Backtest against given prices" in page.text
    assert "gains" not in page.sections
    for words in ("NashConv", "exact", "gridagora equilibria", "equilibrium check"):
        assert words not in page.text
    assert not (tmp_path / "nash_conv.png").exists()
    assert check["figure"] == "lower bound"
    assert "one day at a time" in check["searched"][0]
