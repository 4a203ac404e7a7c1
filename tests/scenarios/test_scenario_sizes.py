import warnings

import pandas as pd
import pytest

import gridagora as ga
from gridagora.scenarios.building import Blueprint

SMALL = {"network": "rts24", "agents_from": "network"}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"worlds": 10**12}, "worlds: is 1,000,000,000,000, and the limit is 1,000,000"),
        ({"periods": 10**9}, "periods: is"),
        ({"market.price_levels": 10**9}, "market.price_levels: is"),
        ({"demand": {"synthetic": "load", "days": 10**9}}, "demand.days: is"),
        (
            {"worlds": 10**5},
            r"28,800,000 .* worlds \(100,000\) times agents \(12\) times periods \(24\)",
        ),
        ({"worlds": 1000, "equilibrium.rounds": 10**4}, "equilibrium.rounds"),
        ({"policy": {"name": "q_learning", "states": 10**8}}, "policy.states"),
    ],
)
def test_what_would_exhaust_memory_is_refused(overrides, message):
    with pytest.raises(ga.InputError, match=message):
        ga.run(SMALL, overrides=overrides)


def test_large_real_use_is_within_the_limits():
    agents = {f"g{i}": {"kind": "generator", "capacity": 1} for i in range(1000)}
    Blueprint.load({"agents": agents, "demand": 500, "worlds": 16, "policy": "wolf_phc"})
    Blueprint.load("dva", worlds=4096)


def with_series(tmp_path, demand_starts, wind_starts, blanks=0):
    for name, start in (("demand", demand_starts), ("wind", wind_starts)):
        times = pd.date_range(start, periods=120, freq="h")
        table = pd.DataFrame({"time": times, "mw": 5.0})
        table.loc[: (blanks if name == "wind" else 0) - 1, "mw"] = None
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    farm = {"kind": "wind", "capacity": 9, "forecast": tmp_path / "wind.csv"}
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        Blueprint.load(
            {"demand": tmp_path / "demand.csv", "agents": {"farm": farm}, "calendar_days": 3}
        )
    return " ".join(str(each.message) for each in notes)


def test_series_that_start_on_different_days_get_a_note(tmp_path):
    said = with_series(tmp_path, "2020-01-01", "2020-01-01 05:00")
    assert "demand on 2020-01-01, agents.farm.forecast on 2020-01-02" in said
    assert "forecast on 2020-01-02" in with_series(tmp_path, "2020-01-01", "2020-01-01", blanks=9)


def test_the_first_whole_day_is_what_counts(tmp_path):
    assert "different days" not in with_series(tmp_path, "2019-12-31 20:00", "2020-01-01")
