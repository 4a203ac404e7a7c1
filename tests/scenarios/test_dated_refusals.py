"""What a dated scenario refuses before the run, and what it says."""

import pytest
from dated_support import AGENTS, calendar_of, counting, demand_of, write

from gridagora.errors import InputError, InputWarning
from gridagora.scenarios.building import Blueprint

DAY = counting("2019-01-01", 24)
SPAN = {"start": "2019-01-01", "end": "2019-01-01"}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (DAY[2:], "column 'load' starts late: at 2019-01-01 02:00, .* from 2019-01-01 00:00"),
        (DAY[:20], "column 'load' ends early: at 2019-01-01 20:00, .* to 2019-01-02 00:00"),
        (DAY[:20] + [(time, "") for time, _ in DAY[20:]], "ends early: at 2019-01-01 20:00"),
        (DAY[:5] + DAY[9:], "'load' has a gap of 4 hours, from 2019-01-01 05:00 to .* 09:00"),
        ([*DAY, (DAY[3][0], 9)], "line 26: column 'load' repeats .* 2019-01-01 03:00 .* line 5"),
        ([("2018-12-31", 1), ("2019-01-01", 1), ("2019-01-01", 2)], "'load' repeats .*2019-01-01"),
        ([("2018-12", 1), ("2019-02", 1)], "gap of 31 days, from 2019-01-01 00:00 to 2019-02-01"),
        ([("2019-01", 1), ("2019-13", 1)], "line 3: '2019-13' is not a time"),
        ([("2019-01-01 00:00", 1), ("2019-01-01 07:00", 1)], "set `holds: true`"),
        ([(f"{hour}:00", 1) for hour in range(24)], "has no dates"),
        ([(time, -value) for time, value in DAY], "cannot be negative"),
    ],
)
def test_a_faulty_series(tmp_path, rows, message):
    with pytest.raises(InputError, match=rf"demand: .*load\.csv.*{message}"):
        demand_of(write(tmp_path / "load.csv", rows), **SPAN)


def test_a_time_may_repeat_with_the_same_value(tmp_path):
    rows = [(time, value, line) for line, (time, value) in enumerate(DAY + DAY[3:5])]
    file = write(tmp_path / "load.csv", rows, "time,load,other")
    assert demand_of({"file": file, "column": "load"}) == list(range(24))


@pytest.mark.parametrize("holds", [False, True])
def test_files_that_overlap_with_different_values(tmp_path, holds):
    one = write(tmp_path / "one.csv", DAY[:14])
    two = write(tmp_path / "two.csv", counting("2019-01-01 12:00", 12, first=50))
    message = r"one\.csv and .*two\.csv overlap .* 'load', from 2019-01-01 12:00 .* 12 and 50"
    with pytest.raises(InputError, match=message):
        demand_of({"file": [one, two], "holds": holds}, **SPAN)


def test_a_gap_between_files_names_both(tmp_path):
    files = [write(tmp_path / "one.csv", DAY[:6]), write(tmp_path / "two.csv", DAY[12:])]
    with pytest.raises(InputError, match=r"one\.csv and .*two\.csv, column 'load' has a gap of 6"):
        demand_of({"file": files})


def test_a_value_in_an_hour_that_the_clocks_skip(tmp_path):
    file = write(tmp_path / "load.csv", counting("2019-03-31", 24, layout="%Y-%m-%d %H:%M"))
    with pytest.raises(InputError, match=r"line 4: column 'load' .* skip, on 2019-03-31.* UTC\+1"):
        demand_of(file, time_zone="Europe/Berlin")


def test_series_that_share_no_time(tmp_path):
    wind = write(tmp_path / "wind.csv", counting("2020-01-01", 24))
    agents = {"farm": {"kind": "vpp", "renewables": {"wind": wind}}}
    with pytest.raises(InputError, match=r"wind\.csv.* 2020-01-01 00:00.*load\.csv.* 2019-01-02"):
        demand_of(write(tmp_path / "load.csv", DAY), agents=agents)


def test_observed_prices_of_another_year(tmp_path):
    prices = write(tmp_path / "price.csv", counting("2017-01-01", 24), "time,price")
    with pytest.raises(InputError, match=r"observed: .*'price' has no value .* from 2017-01-01"):
        calendar_of(observed=prices, **SPAN)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "start: is missing"),
        ({"start": "2019-01-01"}, "end: is missing"),
        ({"start": "2019-01-02", "end": "2019-01-01"}, "covers no time"),
        ({"start": "1.1.2019"}, "start: '1.1.2019' is not a date like"),
        ({"start": "1019-01-01", "end": "2019-01-01"}, "the limit is 5,000,000"),
        (SPAN | {"time_zone": "Europe/Berln"}, "time_zone: 'Europe/Berln' .*Europe/Berlin"),
        (SPAN | {"first_hour": 6}, "first_hour: a dated scenario"),
        (SPAN | {"dated": False}, "dated: cannot be false"),
        (SPAN | {"demand": [1, 2, 3]}, "demand: the series ends early.* until 2019-01-01 03:00"),
        (SPAN | {"demand": {"file": "a.csv", "take": "lowest"}}, "`take` needs `per`"),
        (SPAN | {"demand": {"file": []}}, "demand.file: must be the path of a file"),
        (SPAN | {"demand": {"file": "a.csv", "time_zone": "UTC+1"}}, "set `file_time_zone`"),
        (
            {"start": "2020-01-01", "end": "2020-12-31", "demand": {"synthetic": "load"}},
            "Raise its `days` to 366",
        ),
    ],
)
def test_faulty_settings(settings, message):
    with pytest.raises(InputError, match=message):
        calendar_of(**settings)


@pytest.mark.parametrize("option", [{"holds": True}, {"per": "day"}, {"file": ["a.csv", "b.csv"]}])
def test_options_that_need_dates(option):
    with pytest.raises(InputError, match="needs a dated scenario"):
        Blueprint.load({"demand": {"file": "a.csv", **option}, "agents": AGENTS})


def test_a_zone_alone_does_not_date_a_scenario():
    with pytest.warns(InputWarning, match="time_zone is unused"):
        assert calendar_of(dated=None, time_zone="UTC+1").dates is None
