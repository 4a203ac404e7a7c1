from unittest import mock

import pytest

import gridagora as ga
from gridagora.cli.run import print_result
from gridagora.environments.equilibrium import check
from gridagora.errors import InputError

BACKTEST = {
    "periods": 2,
    "period_hours": 12,
    "demand": [80, 120],
    "days": 6,
    "policy": "truthful",
    "equilibrium": {"check": False, "rounds": 2, "first_check": 1},
    "agents": {
        "coal": {"kind": "generator", "capacity": 100, "linear_cost": 20},
        "gas": {"kind": "generator", "capacity": 80, "linear_cost": 45},
    },
}


def test_a_backtest_is_measured_but_not_searched(tmp_path, capsys):
    with mock.patch.object(check, "record_play", side_effect=AssertionError("searched")):
        result = ga.run(BACKTEST, out=tmp_path)
    summary = ga.load_result(tmp_path).summary
    assert (summary["verdict"], summary["converged"]) == ("not applicable", False)
    assert (summary["days"], summary["nash_conv"]) == (6, None)
    assert summary["metrics"]["mean_energy_price"] == pytest.approx((20 + 45) / 2)
    assert summary["metrics"]["profit_coal"] == pytest.approx(12 * 100 * (45 - 20))
    assert result.gains["gain"].isna().all()
    print_result(result)
    for text in (capsys.readouterr().out, (tmp_path / "report.html").read_text()):
        assert "Backtest of 6 days" in text
        assert "NashConv" not in text


def test_a_search_for_equilibria_needs_the_check():
    with pytest.raises(InputError, match=r"equilibrium\.check"):
        ga.equilibria({key: value for key, value in BACKTEST.items() if key != "policy"})
