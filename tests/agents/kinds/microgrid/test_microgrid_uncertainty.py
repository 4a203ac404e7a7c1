"""The distributions of load and weather, and the choice of a few scenarios."""

import numpy as np
import pytest

from gridagora.agents.kinds.microgrid.uncertainty import DRAWS, power_curve
from gridagora.learners.scenario_reduction import fast_forward

from small_sites import scenario, trader_of

FORECAST = [0, 0.2, 1, 1.8]
PLANTS = {
    "pv": {"roof": {"capacity": 2, "forecast": FORECAST}},
    "wind": {"mill": {"capacity": 2, "forecast": FORECAST}},
}


def drawn(**uncertainty):
    agent = trader_of(scenario([20] * 4, load=3, uncertainty=uncertainty, **PLANTS)).agent
    draws = np.random.default_rng(0).random((20_000, 4, DRAWS))
    return agent.uncertainty.weather(np.zeros(len(draws), int), draws)


def test_the_forecast_is_the_mean_and_the_spreads_are_as_set():
    load, available = drawn()
    assert load.mean(axis=0) == pytest.approx(3, rel=0.002)
    assert load.std(axis=0) == pytest.approx(0.05 * 3, rel=0.02)
    assert np.corrcoef(load[:, 1], load[:, 2])[0, 1] == pytest.approx(0.8, abs=0.01)
    for plant in range(2):
        assert available[..., plant].mean(axis=0) == pytest.approx(FORECAST, rel=0.01)
    assert available[:, 1:3, 0].std(axis=0) == pytest.approx([0.03, 0.15], rel=0.02)
    assert 0 <= available.min() <= available.max() <= 2


def test_the_power_curve():
    speeds = np.array([2, 3, 6, 12, 24, 26])
    assert power_curve(speeds) == pytest.approx([0, 0, (216 - 27) / (1728 - 27), 1, 1, 0])


def test_scenarios_from_history_are_whole_past_days(tmp_path):
    """Two past days were alike, one had a gap, and on one the sun would exceed the capacity."""
    days = ["10,8,4,2\n"] * 2 + ["10,,4,2\n", "10,11,4,6\n"]
    (tmp_path / "past.csv").write_text("lf,la,pf,pa\n" + "".join(day * 24 for day in days))
    history = {"file": str(tmp_path / "past.csv")}
    history |= {
        "load": {"forecast": "lf", "actual": "la"},
        "pv": {"forecast": "pf", "actual": "pa"},
    }
    uncertainty = {"history": history, "drawn": 300}
    site = scenario([20] * 4, load=3, pv=PLANTS["pv"], uncertainty=uncertainty)
    (load, available), probability = trader_of(site).agent.scenarios(0)
    assert probability == pytest.approx([2 / 3, 1 / 3])
    np.testing.assert_allclose(load, [[2.4] * 4, [3.3] * 4])
    np.testing.assert_allclose(available[..., 0], [[0, 0.1, 0.5, 0.9], [0, 0.3, 1.5, 2]])


@pytest.mark.parametrize(
    ("count", "kept", "probability"),
    [(1, [2], [1]), (2, [2, 4], [0.8, 0.2]), (3, [2, 4, 3], [0.6, 0.2, 0.2])],
)
def test_fast_forward_selection_by_hand(count, kept, probability):
    """The median leaves distances 2, 1, 0, 5 and 18. Adding 20 saves 18, and then 7 saves 5."""
    found = fast_forward(np.array([[0.0], [1], [2], [7], [20]]), count)
    assert (found[0].tolist(), found[1].tolist()) == (kept, probability)


def test_equal_scenarios_are_kept_once():
    kept, probability = fast_forward(np.array([[1.0, 1], [1, 1], [1, 1], [4, 5]]), 3)
    assert (kept.tolist(), probability.tolist()) == ([0, 3], [0.75, 0.25])
