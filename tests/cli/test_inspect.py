import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from gridagora.cli.main import app
from gridagora.errors import InputError

SOLAR = ["--where", "TRADING_HUB=SP15", "--where", "RENEWABLE_TYPE=Solar"]


def inspect(*arguments):
    return CliRunner().invoke(app, ["inspect", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.fixture
def meter(tmp_path):
    rows = [f"27.10.2024 0{hour}:00;A;{n},5;1" for n, hour in enumerate([0, 1, 2, 2, 3, 5])]
    (tmp_path / "meter.csv").write_text("Zeit;Zone;Last [kWh];Preis\n" + "\n".join(rows), "utf-16")
    return tmp_path / "meter.csv"


@pytest.mark.parametrize(
    ("pattern", "options", "count", "mean", "minutes"),
    [
        ("PRICE*201701*", ["RRP"], 1488, 62.0395, 30),
        ("PRICE*202301*", ["RRP"], 6477, 41.6701, 5),
        ("entsoe*", ["Day-ahead Price [EUR/MWh]"], 6304, 38.1752, 60),
        ("smard*Stunde*", ["Wind Onshore [MWh] Berechnete Auflösungen"], 2101, 17540.3698, 60),
        ("smard*202010010000*", ["Photovoltaik[MWh]"], 5834, 91.3365, 15),
        ("*SLD_REN*", ["MW", *SOLAR], 48, 3863.9888, 60),
        ("*PRC_RTPD*", ["PRC", "--where", "LMP_TYPE=LMP"], 192, 30.0934, 15),
        ("scada*", ["Wind Speed (m/s)"], 3000, 8.6932, 10),
    ],
)
def test_files_as_downloaded(real_data, pattern, options, count, mean, minutes):
    path = next((real_data / "as_downloaded").glob(pattern))
    facts = json.loads(inspect(path, "--json", "--column", *options))
    assert (facts["count"], facts["interval_minutes"]) == (count, minutes)
    assert facts["mean"] == pytest.approx(mean, abs=1e-4)


def test_stacked_series_name_the_column_and_the_option(real_data):
    with pytest.raises(InputError, match=r"--where.*'LMP_TYPE'"):
        inspect(next(real_data.glob("*/*PRC_RTPD*")), "--column", "PRC")


def test_what_was_understood_is_printed(meter):
    printed = " ".join(inspect(meter, "--column", "last [kwh]").split())
    for fact in (
        "Encoding utf-16 Separator semicolon Rows 6 Decimal mark comma",
        "Unit kWh in each interval",
        "Interval 1 hour First 2024-10-27 00:00 Last 2024-10-27 05:00",
        "Gaps 1 hour from 2024-10-27 04:00 Clock changes back to 2024-10-27 02:00",
        "Count 6 Mean 3 (0.003 MW) Min 0.5 Max 5.5",
    ):
        assert fact in printed


def test_without_a_column_all_are_listed(meter):
    printed = " ".join(inspect(meter).split())
    assert "Zone A Last [kWh] 6 numbers, mean 3, from 0.5 to 5.5" in printed
    assert "--column" in printed
    names = [each["name"] for each in json.loads(inspect(meter, "--json"))["columns"]]
    assert names == ["Zeit", "Zone", "Last [kWh]", "Preis"]


def test_options_are_a_series_settings(meter):
    zones = ["--file-time-zone", "Europe/Berlin", "--time-zone", "UTC"]
    facts = json.loads(inspect(meter, "--json", "--column", "Preis", *zones))
    assert (facts["first"], facts["clock_changes"]) == ("2024-10-26 22:00", [])
    for options in (["--where", "Zone"], ["--date-order", "day"], ["--separator", ";;"]):
        with pytest.raises(InputError, match=" ".join(options)):
            inspect(meter, *options)


def test_a_matpower_case(real_data):
    printed = " ".join(inspect(real_data / "networks" / "case33bw.m").split())
    assert "Buses 33; the slack is bus 1 Lines 32" in printed
    assert "Load 3.715 MW" in printed


def test_the_command_loads_no_heavy_library_for_its_help():
    heavy = "{'numpy', 'openpyxl', 'pyarrow', 'pydantic'}"
    code = f"import sys, gridagora.cli.main; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
