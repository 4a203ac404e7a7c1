"""Series joined by time. Berlin's clocks changed on 31 March and 27 October 2019."""

import numpy as np
import pandas as pd
import pytest
from dated_support import AGENTS, calendar_of, counting, demand_of, write

from gridagora.data import dated_files
from gridagora.errors import InputWarning
from gridagora.scenarios.building import Blueprint

BERLIN = {"time_zone": "Europe/Berlin"}
LOCAL = "%Y-%m-%d %H:%M"
SPRING = ("2019-03-29 23:00", 71, {"start": "2019-03-30", "end": "2019-04-01"})
AUTUMN = ("2019-10-25 22:00", 73, {"start": "2019-10-26", "end": "2019-10-28"})


@pytest.mark.parametrize(("first", "hours", "span"), [SPRING, AUTUMN])
@pytest.mark.parametrize(
    ("zone", "layout", "options"),
    [
        ("UTC", "%Y-%m-%dT%H:%MZ", {}),
        ("Europe/Berlin", LOCAL, {}),
        ("Europe/Berlin", "%Y-%m-%d %H:%M%z", {}),
        ("Europe/Berlin", "%d.%m.%Y %H:%M", {"holds": True}),
        ("Etc/GMT-1", LOCAL, {"file_time_zone": "UTC+1"}),
        ("Europe/London", LOCAL, {"file_time_zone": "Europe/London"}),
    ],
)
def test_clock_changes_lose_and_repeat_nothing(tmp_path, first, hours, span, zone, layout, options):
    file = write(tmp_path / "load.csv", counting(first, hours, zone=zone, layout=layout))
    assert demand_of({"file": file, **options}, **span, **BERLIN) == list(range(hours))


@pytest.mark.parametrize(("first", "hours", "span"), [SPRING, AUTUMN])
def test_stamps_that_end_their_hours(tmp_path, first, hours, span):
    first_end = pd.Timestamp(first) + pd.Timedelta(hours=1)
    file = write(tmp_path / "load.csv", counting(first_end, hours, "h", "Europe/Berlin", LOCAL))
    assert demand_of({"file": file, "stamps": "end"}, **span, **BERLIN) == list(range(hours))


@pytest.mark.parametrize(("day", "count"), [("2019-03-31", 46), ("2019-10-27", 50)])
def test_numbered_periods_follow_the_markets_clocks(tmp_path, day, count):
    rows = [(day, number + 1, number) for number in range(count)]
    file = write(tmp_path / "load.csv", rows, "date,period,load")
    values = demand_of(file, time_zone="Europe/London", periods=48, period_hours=0.5)
    assert values == list(range(count))


def test_the_last_day_is_filled_up(tmp_path):
    file = write(tmp_path / "load.csv", counting("2019-10-25 22:00", 73))
    blueprint = Blueprint.load({"dated": True, "demand": file, "agents": AGENTS, **BERLIN})
    calendar = calendar_of(demand=file, observed=file, **BERLIN)
    assert calendar.days == blueprint.scenario.days == 4
    assert calendar.dates.is_real.sum(axis=1).tolist() == [24, 24, 24, 1]
    assert calendar.power(blueprint.scenario.demand)[3].tolist() == [72] * 24
    assert np.array_equal(np.isnan(calendar.observed), ~calendar.dates.is_real)
    hours = np.datetime64("2019-10-25T22:00:00") + np.arange(96) * np.timedelta64(1, "h")
    assert np.array_equal(calendar.dates.starts.ravel(), hours)
    assert calendar.dates.time_zone == "Europe/Berlin"


def test_finer_rows_are_averaged_and_coarser_ones_hold(tmp_path):
    quarters = write(tmp_path / "quarters.csv", counting("2019-01-01", 8, "15min"))
    hours = write(tmp_path / "hours.csv", counting("2019-01-01", 2))
    assert demand_of(quarters) == [1.5, 5.5]
    assert demand_of(hours, periods=48, period_hours=0.5) == [0, 0, 1, 1]


def test_energy_is_divided_by_the_length_of_its_own_day(tmp_path):
    file = write(tmp_path / "load.csv", [("2019-03-30", 48), ("2019-03-31", 46)])
    assert demand_of({"file": file, "unit": "MWh"}, **BERLIN) == [2] * 47


@pytest.mark.parametrize(
    ("stamps", "hours"),
    [
        (["2019-03-30", "2019-03-31", "2019-04-01"], [24, 23, 24]),
        (["26.10.2019", "27.10.2019", "28.10.2019"], [24, 25, 24]),
        (["2019-10-25T22:00Z", "2019-10-26T22:00Z", "2019-10-27T23:00Z"], [24, 25, 24]),
        (["2020-02-28", "2020-02-29", "2020-03-01"], [24, 24, 24]),
        (["2019-03-18", "2019-03-25", "2019-04-01"], [168, 167, 168]),
        (["2020-01", "2020-02", "2020-03"], [744, 696, 743]),
        (["Jan 2020", "Feb 2020", "Mär 2020"], [744, 696, 743]),
        (["01/2020", "02/2020", "03/2020"], [744, 696, 743]),
        (["Jan-20", "Feb-20", "Mar-20"], [744, 696, 743]),
        (["2020-01-01", "2020-02-01", "2020-03-01"], [744, 696, 743]),
        (["2020-01-31", "2020-02-29", "2020-03-31"], [744, 696, 743]),
        (["2019-01", "2019-04", "2019-07"], [2159, 2184, 2208]),
        (["2019-10"], [745]),
        (["2019-10-27"], [25]),
    ],
)
def test_days_weeks_and_months_are_local(tmp_path, stamps, hours):
    file = write(tmp_path / "fuel.csv", zip(stamps, range(len(stamps)), strict=True), "when,gas")
    assert demand_of(file, **BERLIN) == np.repeat(range(len(hours)), hours).tolist()


def test_columns_of_years_and_months(tmp_path):
    months = write(tmp_path / "months.csv", [(2020, 1, 5), (2020, 2, 6)], "year,month,gas")
    years = write(tmp_path / "years.csv", [(2019, 5), (2020, 6)], "year,gas")
    assert demand_of(months) == [5] * 744 + [6] * 696
    assert demand_of(years) == [5] * 8760 + [6] * 8784


def test_a_row_of_dashes_for_units_is_passed_over(tmp_path):
    file = write(tmp_path / "fuel.csv", [("", "-"), ("2019-02", 5)], "month,gas")
    assert demand_of(file) == [5] * 672


def test_rows_that_hold(tmp_path):
    rows = [("2018-12-20 07:00", 1), ("2019-01-01 01:30", 3), ("2019-01-01 03:00", "")]
    held = {"file": write(tmp_path / "out.csv", [*rows, ("2019-01-01 04:00", 8)]), "holds": True}
    assert demand_of(held, start="2019-01-01", end="2019-01-01 06:00") == [1, 2, 3, 3, 8, 8]
    load = write(tmp_path / "load.csv", counting("2019-01-01", 48))
    wind = {"kind": "vpp", "renewables": {"wind": held}}
    assert calendar_of(demand=load, agents={"wind": wind}).days == 2


def test_a_row_that_holds_from_a_months_last_day_starts_there(tmp_path):
    file = write(tmp_path / "out.csv", [("2019-01-31", 1), ("2019-02-28", 2)])
    values = demand_of({"file": file, "holds": True}, start="2019-02-27", end="2019-02-28")
    assert values == [1] * 24 + [2] * 24


@pytest.mark.parametrize(
    ("per", "take", "expected"),
    [
        ("day", "lowest", [24] * 23 + [47] * 24),
        ("day", "highest", [46] * 23 + [70] * 24),
        ("day", None, [35] * 23 + [58.5] * 24),
        ("week", "lowest", [0] * 23 + [47] * 24),  # 1 April is a Monday
        ("month", "highest", [46] * 23 + [94] * 24),
        ("month", "mean", [23] * 23 + [70.5] * 24),
    ],
)
def test_one_value_for_each_day_week_or_month(tmp_path, per, take, expected):
    file = write(tmp_path / "load.csv", counting("2019-03-29 23:00", 95))
    series = {"file": file, "per": per, "take": take}
    assert demand_of(series, start="2019-03-31", end="2019-04-01", **BERLIN) == expected


def test_the_mean_of_rows_that_hold_is_over_time(tmp_path):
    file = write(tmp_path / "out.csv", [("2019-01-01 00:00", 8), ("2019-01-01 06:00", 4)])
    assert demand_of({"file": file, "holds": True, "per": "day"}, end="2019-01-01 02:00") == [5, 5]


def test_files_are_joined_in_any_order_and_may_overlap(tmp_path):
    early = write(tmp_path / "early.csv", counting("2019-01-01 00:00", 4))
    late = write(tmp_path / "late.csv", counting("2019-01-01 02:00", 4, first=2))
    finer = write(tmp_path / "finer.csv", counting("2019-01-01 06:00", 4, "15min"))
    assert demand_of({"file": [late, finer, early]}) == [0, 1, 2, 3, 4, 5, 1.5]


def test_a_short_gap_is_filled_and_a_long_one_outside_the_span_is_ignored(tmp_path):
    rows = counting("2019-01-01", 30)
    file = write(tmp_path / "load.csv", rows[:3] + rows[5:12] + rows[20:])
    with pytest.warns(InputWarning, match="1 gap filled .* 2 hours in all.* 2019-01-01 03:00"):
        assert demand_of(file, end="2019-01-01 10:00") == list(range(10))


def test_the_span_is_what_the_series_share(tmp_path):
    load = write(tmp_path / "load.csv", counting("2019-01-01", 72))
    wind = write(tmp_path / "wind.csv", counting("2019-01-01 05:15", 400, "15min"))
    agents = {"wind": {"kind": "vpp", "renewables": {"wind": wind}}}
    assert demand_of(load, agents=agents) == list(range(6, 72))
    assert demand_of(load, agents=agents, start="2019-01-02") == list(range(24, 72))
    assert demand_of(load, agents=agents, calendar_days=1) == list(range(6, 30))


def test_times_in_a_file_of_settings(tmp_path):
    write(tmp_path / "load.csv", counting("2019-01-01", 24))
    text = "start: 2019-01-01T05:00:00+02:00\nend: 2019-01-01 07:00:00\ntime_zone: UTC+1\n"
    (tmp_path / "case.yaml").write_text(f"{text}demand: load.csv\nagents: {AGENTS}")
    starts, is_real, _ = Blueprint.load(tmp_path / "case.yaml")._calendar.dates
    assert [each.hour for each in starts[is_real].tolist()] == [3, 4, 5]


def test_numbers_lists_and_synthetic_series_begin_at_the_start():
    span = {"start": "2020-02-28", "end": "2020-03-01", "periods": 2, "period_hours": 12}
    assert demand_of(5, **span) == [5] * 6
    assert demand_of([1, 2], **span) == [1, 2] * 3
    assert demand_of(list(range(7)), **span) == list(range(6))
    assert demand_of([1, 2, 3], **span | {"end": None}) == [1, 2, 3]
    synthetic = {"demand": {"synthetic": "load", "days": 3}, "agents": AGENTS}
    undated = Blueprint.load(synthetic)._load.ravel().tolist()
    assert demand_of(**synthetic, start="2020-06-01") == undated


def test_days_that_are_given_stay():
    span = {"start": "2020-01-01", "end": "2020-12-31", "demand": 5, "agents": AGENTS}
    assert Blueprint.load(span).scenario.days == 366
    assert Blueprint.load(span, days=10_000).scenario.days == 10_000
    stored = Blueprint.load(span).scenario.resolved()
    assert Blueprint.load(stored, {"end": "2020-01-31"}).scenario.days == 31


def test_observed_prices_may_be_negative_and_missing(tmp_path):
    load = write(tmp_path / "load.csv", counting("2019-01-01", 24))
    rows = counting("2019-01-01 02:00", 10, first=-5)
    prices = write(tmp_path / "price.csv", rows[:2] + rows[3:4] + rows[8:], "time,price (kW)")
    observed = calendar_of(demand=load, observed=prices).observed
    assert observed.shape == (1, 24)
    known = {hour: price for hour, price in enumerate(observed[0]) if not np.isnan(price)}
    assert known == {2: -5, 3: -4, 5: -2, 10: 3, 11: 4}


def test_a_file_is_parsed_once_until_it_changes(tmp_path, monkeypatch):
    calls = []
    for name in ("table_in", "read_utc_spans"):
        original = getattr(dated_files, name)
        monkeypatch.setattr(dated_files, name, lambda *a, f=original: calls.append(f) or f(*a))
    file = write(tmp_path / "both.csv", [("2019-01-01", 1, 2)], "date,coal,gas")
    assert demand_of({"file": file, "column": "coal"})[0] == 1
    assert demand_of({"file": file, "column": "gas", "scale": 3})[0] == 6
    assert demand_of({"file": file, "column": "gas"})[0] == 2
    assert len(calls) == 2
    write(tmp_path / "both.csv", [("2019-01-01", 1, 7)], "date,coal,gas")
    assert demand_of({"file": file, "column": "gas"})[0] == 7
