from datetime import date

import numpy as np
import pytest

from gridagora.data.dated_days import read_days
from gridagora.data.day_files import DayFile
from gridagora.data.settings import WindData
from gridagora.errors import InputError
from gridagora.scenarios.series_values import days_of, readings_of


class Prices(DayFile):
    @property
    def columns(self):
        return ["price"]


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "days.csv").write_text(text)
        return tmp_path / "days.csv"

    return write


def test_hours_are_signed_means_and_gaps_stay_open(write):
    text = "time,a,b\n2024-01-01 00:00,-4,1\n2024-01-01 00:30,2,\n2024-01-01 01:00,,5\n"
    days = read_days(write(text + "2024-01-03 23:30,7,8\n"), ["b", "a"])
    expected = np.full((2, 24, 2), np.nan)
    expected[0, 0], expected[0, 1, 0], expected[1, 23] = (1, -1), 5, (8, 7)
    np.testing.assert_array_equal(days.values, expected)
    assert days.dates == [date(2024, 1, 1), date(2024, 1, 3)]
    assert days.complete(np.array([23])).dates == [date(2024, 1, 3)]


def test_rows_without_times_are_hours_from_a_midnight(write):
    days = read_days(write("a\n" + "1\n" * 25), ["a"])
    assert (days.values.shape, days.dates, np.nansum(days.values[1])) == ((2, 24, 1), None, 1)


def test_day_files_and_readings_take_a_tables_settings(write):
    rows = [f"02/01/2024 0{h}:00;{zone};{h}.{n}00" for h in (1, 2) for n, zone in enumerate("AB")]
    file = str(write("time;zone;price\n" + "\n".join(rows)))
    settings = {"file": file, "decimal": ",", "date_order": "mdy", "stamps": "end"}
    with pytest.raises(InputError, match=r"several series.*'zone'"):
        days_of(Prices(**settings))
    days = days_of(Prices(**settings, where={"zone": "B"}))
    assert (days.dates, days.values[0, :2, 0].tolist()) == ([date(2024, 2, 1)], [1100, 2100])
    wind = WindData(**settings, where={"zone": "A"}, power="price", features=[])
    assert readings_of(wind).tolist() == [[1000], [2000]]


def test_ercot_prices(real_data):
    columns = ["day_ahead_price", "real_time_price"]
    days = read_days(next(real_data.glob("series/ercot*")), columns).complete(np.arange(24))
    by_date = dict(zip(days.dates, days.values, strict=True))
    assert len(by_date) == 715
    assert (by_date[date(2025, 1, 5)] < 0).any(axis=1).sum() == 17
    assert by_date[date(2024, 8, 20)].max() == pytest.approx(3066, abs=1)


def test_caiso_days_are_local(real_data):
    path = real_data / "series" / "caiso_solar_forecast_actual.csv"
    days = read_days(path, ["sp15_forecast_mw", "sp15_actual_mw"])
    assert (days.dates[0], days.dates[-1]) == (date(2021, 12, 1), date(2023, 12, 31))
    assert np.nanmean(days.values[..., 0], axis=0).argmax() in (11, 12, 13)
    assert np.isnan(days.values[days.dates.index(date(2022, 3, 13)), 2]).all()


def test_aemos_download_gives_the_tidied_hours(real_data):
    download = read_days(next(real_data.glob("*/PRICE*201701*")), ["TOTALDEMAND", "RRP"])
    tidied = read_days(next(real_data.glob("series/aemo*")), ["demand_mw", "price_aud_per_mwh"])
    assert download.dates == tidied.dates[:31]
    assert download.values == pytest.approx(tidied.values[:31], abs=1e-3)
