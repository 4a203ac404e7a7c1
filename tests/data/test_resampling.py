from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import hypothesis
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridagora.data.settings import Clock, FileSeries, ListSeries, SyntheticSeries
from gridagora.data.units import unit_in_heading
from gridagora.errors import InputError, InputWarning
from gridagora.scenarios.series_values import power_by_day

pytestmark = pytest.mark.filterwarnings("error::gridagora.errors.InputWarning")

HOURS = list(range(24))
HOURLY = Clock()
BERLIN = ZoneInfo("Europe/Berlin")


@pytest.fixture(scope="module")
def power(tmp_path_factory):
    path = tmp_path_factory.mktemp("resampling") / "data.csv"

    def power(text, clock=HOURLY, **settings):
        path.write_text(text)
        return power_by_day("demand", FileSeries(file=str(path), **settings), clock).values

    return power


def table(values, minutes=60, start="2024-01-01", header="time,mw", zone=""):
    """A value of None leaves its row out."""
    first = datetime.fromisoformat(start)
    rows = [
        f"{first + timedelta(minutes=minutes * i):%Y-%m-%d %H:%M}{zone},{value}\n"
        for i, value in enumerate(values)
        if value is not None
    ]
    return f"{header}\n{''.join(rows)}"


def test_finer_rows_are_averaged_and_coarser_ones_held(power):
    assert power(table(range(96), 15)).tolist() == [[4 * hour + 1.5 for hour in HOURS]]
    assert power(table([3, 5], 720)).tolist() == [[3] * 12 + [5] * 12]
    assert power("date,mw\n2024-01-01,3\n2024-01-02,5\n").tolist() == [[3] * 24, [5] * 24]
    # A quarter of an hour is ten minutes of one row and five of the next.
    assert power(table([0, 3, 9] * 48, 10), Clock(96, 0.25))[0, :2] == pytest.approx([1, 7])


@hypothesis.settings(max_examples=30)
@given(
    minutes=st.sampled_from([5, 10, 15, 30, 60, 180]),
    periods=st.sampled_from([1, 6, 24, 48, 96]),
    seed=st.integers(0, 99),
)
def test_resampling_keeps_each_days_energy(power, minutes, periods, seed):
    values = np.random.default_rng(seed).integers(0, 1000, (2, 1440 // minutes))
    found = power(table(values.ravel(), minutes), Clock(periods, 24 / periods), unit="kWh")
    assert found.sum(axis=1) * 24 / periods == pytest.approx(values.sum(axis=1) / 1000)


def test_first_hour_takes_the_same_window_of_each_day(power):
    window = Clock(4, 0.5, 6)
    assert power(table(range(48)), window).tolist() == [[6, 6, 7, 7], [30, 30, 31, 31]]
    only_mornings = table([x if x % 24 in (6, 7) else None for x in range(48)])
    assert power(only_mornings, window).tolist() == [[6, 6, 7, 7], [30, 30, 31, 31]]
    assert power(table(range(26)), Clock(4, 1, 22)).tolist() == [[22, 23, 24, 25]]


def test_without_first_hour_short_days_follow_one_another(power):
    assert power(table(range(4), start="2024-01-01 05:00"), Clock(2)).tolist() == [[0, 1], [2, 3]]


def test_rows_without_times_are_periods_unless_their_interval_is_given(power):
    text = "mw\n" + "".join(f"{hour}\n" for hour in HOURS)
    with pytest.warns(InputWarning, match="`interval_minutes`"):
        assert power(text, Clock(12, 0.5, 6)).tolist() == [HOURS[:12], HOURS[12:]]
    assert power(text, Clock(4, 0.5, 6), interval_minutes=60).tolist() == [[6, 6, 7, 7]]


def test_synthetic_series_follow_the_clock_and_lists_do_not():
    hourly = power_by_day("load", SyntheticSeries(synthetic="load", days=3), HOURLY).values
    two_days = SyntheticSeries(synthetic="load", days=2)
    halves = power_by_day("load", two_days, Clock(12, 0.5, 6)).values
    assert np.array_equal(halves, hourly[:2, 6:12].repeat(2, axis=1))
    nights = power_by_day("load", two_days, Clock(2, 1, 23)).values
    assert np.array_equal(nights, np.column_stack([hourly[:2, 23], hourly[1:, 0]]))
    listed = power_by_day("load", ListSeries(values=[1, 2]), Clock(2, 0.5, 6))
    assert listed.values.tolist() == [[1, 2]]


def test_a_series_that_starts_mid_day_waits_for_midnight(power):
    with pytest.warns(InputWarning, match="the first 4 and the last 2 values"):
        found = power(table(range(30), start="2024-01-01 20:00"))
    assert found.tolist() == [list(range(4, 28))]
    with pytest.raises(InputError, match="no whole day"):
        power(table(HOURS, start="2024-01-01 12:00"))


def test_stamps_that_end_their_interval(power):
    def from_one(**layout):
        return table(HOURS, start="2024-01-01 01:00", **layout)

    assert power(from_one(), stamps="end").tolist() == [HOURS]
    assert power(from_one(header="Interval End,mw")).tolist() == [HOURS]
    assert power(table(HOURS, start="2024-01-01 00:59")).tolist() == [HOURS]
    with pytest.warns(InputWarning, match="taken as the end"):
        assert power(from_one()).tolist() == [HOURS]
    with pytest.raises(InputError, match="`stamps`"):
        power(from_one(), stamps="start")


def test_numbered_periods_and_quarters(power):
    halves = "".join(f"2024-01-01,{n + 1},{n}\n" for n in range(48))
    assert power(f"date,Settlement Period,mw\n{halves}")[0, :2].tolist() == [0.5, 2.5]
    quarters = "".join(f"2024-01-01,{n // 4 + 1},{n % 4 + 1},{n}\n" for n in range(96))
    assert power(f"date,hour,interval,mw\n{quarters}")[0, :2].tolist() == [1.5, 5.5]


def test_energy_is_divided_by_the_length_of_its_row(power):
    quarters = table([2] * 96, 15, header="time,Solar [MWh]")
    with pytest.warns(InputWarning, match="MWh in 15 minutes"):
        assert (power(quarters) == 8).all()
    assert (power(quarters, unit="MW") == 2).all()
    with pytest.warns(InputWarning, match="`scale` alone"):
        assert (power(quarters, scale=3) == 6).all()
    shortened = table([8] * 48) + table([2] * 96, 15, "2024-01-03", header="")
    with pytest.warns(InputWarning, match="1 hour and 15 minutes"):
        assert power(shortened, unit="MWh").tolist() == [[8] * 24] * 3


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("electricity_kw", "kW"),
        ("LoadKW", "kW"),
        ("Photovoltaik[MWh]", "MWh"),
        ("Power (W)", "W"),
        ("Load [MWh/h]", "MW"),
        ("Price [EUR/MWh]", None),
        ("price_aud_per_mwh", None),
        ("Irradiance (W/m2)", None),
        ("Kwinana", None),
    ],
)
def test_the_unit_in_a_heading(heading, unit):
    assert unit_in_heading(heading) == unit


@pytest.mark.parametrize("missing", [None, "", "NaN", "#N/A"])
def test_short_gaps_are_filled_aloud_and_long_ones_refused(power, missing):
    with pytest.warns(InputWarning, match="1 gap .* 3 hours .* 2024-01-01 05:00"):
        assert power(table([missing if 5 <= h < 8 else h for h in HOURS]))[0] == pytest.approx(
            HOURS
        )
    long = table([missing if 5 <= h < 9 else h for h in HOURS])
    with pytest.raises(InputError, match=r"line 7: .* 4 hours .*`max_gap_hours`"):
        power(long)
    with pytest.warns(InputWarning, match="filled"):
        assert power(long, max_gap_hours=4)[0] == pytest.approx(HOURS)


def test_blank_rows_for_days_to_come_are_not_a_gap(power):
    with pytest.warns(InputWarning, match="the last 24 values"):
        assert power(table(HOURS + ["-"] * 24)).tolist() == [HOURS]


def test_a_negative_value_is_named_by_its_line(power):
    with pytest.raises(InputError, match="line 3 is -5 MW"):
        power(table([1, -5] + [1] * 22))


def elapsed(day, minutes):
    """The UTC starts of two local days' rows. Each row's value is the hours since the first."""
    first = datetime.fromisoformat(day).replace(tzinfo=BERLIN)
    start, end = first.astimezone(UTC), (first + timedelta(days=2)).astimezone(UTC)
    step = timedelta(minutes=minutes)
    return [(start + i * step, i * minutes // 60) for i in range((end - start) // step)]


def local(moment, layout="%Y-%m-%d %H:%M"):
    return moment.astimezone(BERLIN).strftime(layout)


def period_of_day(moment, step):
    midnight = moment.astimezone(BERLIN).replace(hour=0, minute=0, fold=0).astimezone(UTC)
    return f"{local(moment, '%F')},{(moment - midnight) // step + 1}"


SPELLINGS = {
    "local": ("time", lambda t, _: local(t), {}),
    "local ends": ("end", lambda t, step: local(t + step), {}),
    "offsets": ("time", lambda t, _: local(t, "%FT%T%z"), {}),
    "offset ends": ("end", lambda t, step: local(t + step, "%FT%T%z"), {}),
    "utc": ("time", lambda t, _: t.isoformat(), {"time_zone": "europe/berlin"}),
    "utc ends": ("end", lambda t, step: (t + step).isoformat(), {"time_zone": "Europe/Berlin"}),
    "epoch": ("time", lambda t, _: int(t.timestamp()), {"time_zone": "Europe/Berlin"}),
    "utc and local": ("utc,local", lambda t, _: f"{t.isoformat()},{local(t)}", {}),
    "utc and hour": ("utc,date,hour", lambda t, _: f"{t.isoformat()},{local(t, '%F,%H')}", {}),
    "periods": ("date,period", period_of_day, {}),
    "another zone": (
        "time",
        lambda t, _: f"{t.astimezone(ZoneInfo('Europe/London')):%F %T}",
        {"time_zone": "Europe/Berlin", "file_time_zone": "Europe/London"},
    ),
    "standard time": (
        "time",
        lambda t, _: f"{t + timedelta(hours=1):%F %T}",
        {"time_zone": "Europe/Berlin", "file_time_zone": "UTC+1"},
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2024-03-31", [0, 1, 1.5, *range(2, 47)]),  # 02:00 is skipped: between its neighbours
        ("2024-10-27", [0, 1, 2.5, *range(4, 49)]),  # 02:00 comes twice: the mean of both
    ],
)
def test_days_keep_to_the_local_clock(power, spelling, minutes, day, expected):
    header, stamp, settings = SPELLINGS[spelling]
    step = timedelta(minutes=minutes)
    rows = "".join(f"{stamp(start, step)},{value}\n" for start, value in elapsed(day, minutes))
    found = power(f"{header},mw\n{rows}", column="mw", **settings)
    assert found.ravel() == pytest.approx(expected)


def test_a_time_zone_is_never_guessed(power):
    with pytest.warns(InputWarning, match="midnight UTC.*`time_zone`"):
        assert power(table(HOURS, zone="Z")).tolist() == [HOURS]
    with pytest.raises(InputError, match="`file_time_zone`"):
        power(table(HOURS), time_zone="Europe/Berlin")
    with pytest.raises(InputError, match="Did you mean 'Europe/Berlin'"):
        power(table(HOURS, zone="Z"), time_zone="Europe/Berln")
    with pytest.raises(InputError, match="line 4: the clocks of Europe/Berlin skip"):
        power(table(HOURS, start="2024-03-31"), time_zone="UTC", file_time_zone="Europe/Berlin")
