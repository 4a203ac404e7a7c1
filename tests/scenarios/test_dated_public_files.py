"""Public files in dated scenarios, against what pandas makes of them."""

import numpy as np
import pandas as pd
import pytest
from dated_support import calendar_of, demand_of

BERLIN = "Europe/Berlin"


def prices_of(series, **settings):
    calendar = calendar_of(observed=series, **settings)
    return calendar.observed[calendar.dates.is_real]


@pytest.mark.parametrize("year", [2016, 2017, 2019])
def test_every_german_series(real_data, year):
    folder = real_data / "germany" / str(year)
    span = {"start": f"{year}-01-01", "end": f"{year}-12-31", "time_zone": BERLIN}
    hours = pd.date_range(str(year), str(year + 1), freq="h", tz=BERLIN, inclusive="left")
    for name in ("load", "other", "price", "market_daily", "fuel_monthly", "availability"):
        if (name, year) == ("price", 2016):
            continue
        table = pd.read_csv(folder / f"{name}.csv", index_col=0)
        times = pd.to_datetime(table.index)
        table.index = times.tz_convert(BERLIN) if times.tz else times.tz_localize(BERLIN)
        for column, expected in table.reindex(hours, method="ffill").items():
            series = {"file": f"{name}.csv", "column": column, "holds": name == "availability"}
            read = prices_of if name == "price" else demand_of
            np.testing.assert_allclose(read(series, data_dir=folder, **span), expected)
            if name == "availability":
                monthly = series | {"per": "month", "take": "lowest"}
                lowest = expected.groupby(hours.month).transform("min")
                np.testing.assert_allclose(demand_of(monthly, data_dir=folder, **span), lowest)


@pytest.mark.parametrize(
    "name",
    [
        "example_01a/demand_df.csv",
        "example_03_january/availability_df.csv",
        "example_03_january/exchanges_df.csv",
        "example_03_january/fuel_prices_df.csv",
    ],
)
def test_quarter_hours_without_a_zone(real_data, name):
    file = real_data / "assume" / name
    table = pd.read_csv(file, index_col=0, parse_dates=True)
    for column, expected in table.resample("h").mean().items():
        values = demand_of({"file": file, "column": column}, time_zone="UTC+1")
        np.testing.assert_allclose(values, expected)


def test_an_entsoe_export_gives_the_prices_of_the_utc_file(real_data):
    span = {"start": "2019-01-01", "end": "2019-09-19", "time_zone": BERLIN}
    export = prices_of(real_data / "as_downloaded" / "entsoe_day_ahead_prices_2019.csv", **span)
    np.testing.assert_allclose(export, prices_of(real_data / "germany/2019/price.csv", **span))


@pytest.mark.filterwarnings("ignore:.*is read as MWh")
@pytest.mark.parametrize(
    ("name", "column", "rows_an_hour"),
    [
        ("202010010000_202109012359", "Kernenergie[MWh]", 4),
        ("2022_2024_Stunde", "Wind Onshore [MWh] Berechnete Auflösungen", 1),
    ],
)
def test_smard_exports_across_a_clock_change(real_data, name, column, rows_an_hour):
    file = real_data / "as_downloaded" / f"smard_Realisierte_Erzeugung_{name}.csv"
    energy = pd.read_csv(file, sep=";", decimal=",", thousands=".")[column].to_numpy()
    hours = energy.size // rows_an_hour
    expected = energy[: hours * rows_an_hour].reshape(hours, -1).sum(axis=1)
    values = demand_of({"file": file, "column": column}, time_zone=BERLIN)
    np.testing.assert_allclose(values[:hours], expected)


def test_aemo_stamps_end_their_half_hours(real_data):
    file = real_data / "as_downloaded" / "PRICE_AND_DEMAND_201701_VIC1.csv"
    expected = pd.read_csv(file)["TOTALDEMAND"].to_numpy().reshape(-1, 2).mean(axis=1)
    span = {"start": "2017-01-01", "end": "2017-01-31", "time_zone": "UTC+10"}
    np.testing.assert_allclose(demand_of({"file": file, "column": "TOTALDEMAND"}, **span), expected)


def test_caiso_rows_of_several_series_in_no_order(real_data):
    file = next((real_data / "as_downloaded").glob("*SLD_REN_FCST_DAM*"))
    rows = pd.read_csv(file).query("TRADING_HUB == 'NP15' and RENEWABLE_TYPE == 'Wind'")
    series = {"file": file, "column": "MW"}
    series["where"] = {"TRADING_HUB": "NP15", "RENEWABLE_TYPE": "Wind"}
    values = demand_of(series, time_zone="America/Los_Angeles")
    np.testing.assert_allclose(values, rows.sort_values("INTERVALSTARTTIME_GMT")["MW"])
