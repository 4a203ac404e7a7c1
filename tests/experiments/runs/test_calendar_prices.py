import pandas as pd
import pytest

import gridagora as ga
from gridagora.cli.run import print_result
from gridagora.experiments.runs import details

SPIKE = {
    "periods": 2,
    "period_hours": 12,
    "demand": [80, 120, 80, 300, 120, 80],
    "days": 4,  # so the frozen passes start on the second day of the calendar
    "policy": "truthful",
    "market": {"energy": {"price_cap": 1000}},
    "equilibrium": {"check": False, "rounds": 6},
    "agents": {
        "coal": {"kind": "generator", "capacity": 100, "linear_cost": 20},
        "gas": {"kind": "generator", "capacity": 80, "linear_cost": 45},
    },
}


def test_the_highest_price_is_that_of_a_real_period(capsys):
    result = ga.run(SPIKE)
    table, metrics = result.tables["calendar_prices"], result.summary["metrics"]
    assert list(table) == ["world", "day", "period", "energy_price", "truthful_price"]
    assert table["day"].tolist() == [1, 1, 2, 2, 3, 3]
    assert table["energy_price"].tolist() == pytest.approx([20, 45, 20, 1000, 45, 20])
    assert (metrics["min_energy_price"], metrics["max_energy_price"]) == pytest.approx((20, 1000))
    assert result.tables["markets"]["energy_price"].tolist() == pytest.approx([85 / 3, 355])
    print_result(result)
    assert "1,000.00" in capsys.readouterr().out


def test_threads_change_no_table():
    one, two = (
        ga.run(SPIKE, worlds=3, workers=workers, overrides={"policy": "random"})
        for workers in (1, 2)
    )
    for name in ("calendar_prices", "market_power"):
        pd.testing.assert_frame_equal(one.tables[name], two.tables[name])


def test_a_table_that_is_too_large_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr(details, "MOST_ROWS", 11)
    result = ga.run(SPIKE, worlds=2)
    assert "calendar_prices" not in result.tables
    assert "calendar_prices is left out: it would have 12 rows" in result.summary["notes"][0]
    assert result.summary["metrics"]["max_energy_price"] == pytest.approx(1000)
