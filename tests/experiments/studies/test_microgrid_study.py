import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridagora as ga
from gridagora.agents.kinds.microgrid.planner import Planner

from small_sites import one_unit, scenario


def study_of(site, folder, out=None, **settings):
    (folder / "site.yaml").write_text(json.dumps(site))
    return ga.study("microgrid", settings={"scenario": folder / "site.yaml", **settings}, out=out)


@pytest.fixture
def price_file(tmp_path):
    """Three days with flat prices of 10, 20 and 30, the last of them an hour short."""
    hours = pd.date_range("2025-03-01", periods=71, freq="h")
    price = 10 * hours.day
    columns = {"day_ahead_price": price, "real_time_price": price, "responsive_reserve_price": 0}
    pd.DataFrame({"time": hours, **columns}).to_csv(tmp_path / "prices.csv", index=False)
    return tmp_path / "prices.csv"


def test_the_study_by_hand(tmp_path):
    result = study_of(one_unit(tmp_path), tmp_path, tmp_path / "out")
    metrics = result.summary["metrics"]
    expected = {
        "cost_with_reserve": -10,
        "cost_energy_only": -6,
        "cost_resold_reserve": -28,
        "resold_undeliverable_mwh": 0.9,
        "allowance": 5,
        "price_robustness_radius": 5 / 9,
        "price_opportunity_radius": 0.25,
        "call_robustness_radius": 1,
        "call_opportunity_radius": None,
    }
    assert {name: metrics[name] for name in expected} == pytest.approx(expected)
    (bid,) = pd.read_csv(tmp_path / "out" / "bids.csv").itertuples()
    assert (bid.hour, bid.energy_mw, bid.reserve_mw, bid.real_time_mw) == (1, -1, 1, 0.2)

    # At 21 it still sells 0.3 MWh in real time. At 39 it sells 1.2, which would fetch 21 at worst.
    scaling = result.tables["uniform_scaling"].set_index("factor").loc[[0.7, 1.3]]
    assert scaling["expected_cost"].tolist() == pytest.approx([-7.3, -16.8])
    assert scaling["worst_cost"].tolist() == pytest.approx([-7.3, 4.8])
    assert result.tables["call_shares"]["expected_cost"].tolist() == pytest.approx(
        [-8, -9, -10, -11, -12]
    )
    # At 21, reserve still pays and the unit stays behind it. At 39, its energy pays more.
    moved = ["sold_ahead_mwh", "real_time_mwh", "reserve_mwh"]
    assert scaling[moved].to_numpy() == pytest.approx(np.array([[0, 0.3, 1], [0, 1.2, 0]]))
    # Each MW of reserve saves 2 + 20 f, so the whole unit is sold whatever share f is called.
    assert result.tables["call_shares"]["reserve_mwh"].tolist() == pytest.approx([1] * 5)

    # What each claim asserts, and whether the figures above bear it out.
    parts_by_claim = {
        "The reserve market lowers": {"cost falls, from -6 to -10": True},
        "Batteries supply": {"there is a battery": False},
        "The microgrid buys": {"it buys 1 day-ahead": True, "it sells 0.3 in real time": True},
        "With real-time prices 30% lower": {"cost rises to -7.3": True, "sales move": False},
        "With them 30% higher": {"cost falls to -16.8": True, "reserve becomes energy": True},
        "If reserve is never called": {"cost rises to -8": True, "less than 1 is sold": False},
        "If half as much again": {"cost falls to -11": True, "more than 1 is sold": False},
        "Planning for lower": {"the worst cost is the planned -7.3": True},
        "Reserve that the paper's model sells": {"the last 0.9 can be delivered": False},
    }
    for row, start in zip(result.claims.itertuples(), parts_by_claim, strict=True):
        parts = parts_by_claim[start].values()
        assert row.claim.startswith(start)
        assert row.verdict == ("holds" if all(parts) else "partly" if any(parts) else "fails")
    assert not result.summary["synthetic_data"]


@pytest.mark.slow
def test_the_risk_averse_bids_pay_to_avoid_the_real_time_price(tmp_path):
    site = scenario([21], [20], load=1, units={"dg": {"capacity": 1, "linear_cost": 99}})
    tables = study_of(site, tmp_path, absolute_allowance=2).tables
    assert (tables["bids"]["energy_mw"][0], tables["robust_bids"]["energy_mw"][0]) == (0, -1)


def test_the_solvers_gap_never_makes_the_reserve_market_look_costly(tmp_path, monkeypatch):
    exact = Planner.plan

    def loose(planner, outlook, **options):
        plan, miss = exact(planner, outlook, **options), 0.4 * outlook.sells_reserve
        return replace(plan, expected_cost=plan.expected_cost + miss, doubt=miss)

    monkeypatch.setattr(Planner, "plan", loose)
    result = study_of(scenario([20], [20], [0], load=1), tmp_path, absolute_allowance=2)
    metrics = result.summary["metrics"]
    assert metrics["cost_with_reserve"] == metrics["cost_energy_only"] == pytest.approx(20)
    assert metrics["allowance"] == 2
    assert result.claims["verdict"][0] == "fails"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("date", "cost", "note"),
    [("2025-03-01", 240, "of 2025-03-01."), (None, 480, "of 2025-03-02, the file's last whole")],
)
def test_the_days_own_prices_are_the_expected_ones(tmp_path, price_file, date, cost, note):
    settings = {"data.prices": price_file} | ({"date": date} if date else {})
    result = study_of(scenario([99] * 24, load=1), tmp_path, **settings)
    assert result.summary["metrics"]["cost_energy_only"] == pytest.approx(cost)
    assert note in result.summary["notes"][0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"date": "2025-03-03", "data.prices": True}, "no whole day of prices for 2025-03-03"),
        ({"date": "2025-03-01"}, "these prices have no dates"),
        ({"scenario": "dva"}, "needs one microgrid in a given_prices market"),
        ({"allowance": 0}, "allowance: should be greater than 0"),
    ],
)
def test_mistakes_are_named(price_file, settings, message):
    settings = {key: price_file if value is True else value for key, value in settings.items()}
    with pytest.raises(ga.InputError, match=message):
        ga.study("microgrid", settings=settings)


@pytest.mark.slow
def test_the_quick_study_is_stored_whole(tmp_path):
    ga.study("microgrid", quick=True, out=tmp_path)
    result = ga.load_result(tmp_path)
    metrics, bids = result.summary["metrics"], result.tables["bids"]
    assert (
        metrics["cost_resold_reserve"] < metrics["cost_with_reserve"] < metrics["cost_energy_only"]
    )
    assert result.summary["synthetic_data"]
    assert "synthetic prices" in result.summary["notes"][0]
    assert {"schedules", "state_of_charge"} <= set(result.figures)
    assert bids["hour"].tolist() == list(range(1, 25))
    by_asset = result.tables["schedule"].filter(like="_reserve_mw").sum(axis=1)
    np.testing.assert_allclose(by_asset, bids["reserve_mw"], atol=1e-5)
    assert result.tables["markets"]["undeliverable_mwh"][0] == 0


@pytest.mark.slow
def test_the_manuals_site_gets_its_bids(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "microgrid.md").read_text(encoding="utf-8")
    (tmp_path / "site.yaml").write_text(manual.split("```yaml")[1].split("```")[0])
    columns = "load,pv,day_ahead_price,real_time_price,responsive_reserve_price\n"
    (tmp_path / "tomorrow.csv").write_text(columns + "1,0.3,20,21,4\n" * 24)
    settings = {"scenario": tmp_path / "site.yaml", "data.prices": tmp_path / "tomorrow.csv"}
    result = ga.study("microgrid", settings=settings, quick=True)
    assert len(result.tables["bids"]) == 24
    assert not result.summary["synthetic_data"]
