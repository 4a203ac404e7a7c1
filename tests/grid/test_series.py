import warnings
from contextlib import suppress
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridagora.errors import InputError, InputWarning
from gridagora.grid.series import read_series
from gridagora.grid.text import read_text


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("series") / "data.csv"

    def read(text, column=None, where=None, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_series(path, column, where).tolist()

    return read


def stamped(day, hours, header="time"):
    return f"{header},mw\n" + "".join(f"{day} {h:02}:00,{i}\n" for i, h in enumerate(hours))


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n2000\n\n",
        "load\n1,5\n2000\n",
        "load\n\n1.5\n\n2000\n",
        'load\n"1,5"\n"2.000,0"\n',
        "sep=;\nhour;load\n1;1,5\n2;2 000\n",
        ",load\n0,1.5\n1,2e3\n",
        'Load, by hour\nYear,2024\n\n"time" , "load"\n00:00, 1.5 \n,\n01:00,"2,000"\n',
        "2024-01-01 01:00\t2000\n2024-01-01 00:00\t1.5\n",
        "date,hour,load,\n2024-01-02,1,2000,\n2024-01-01,24,1.5,\n",
        "timestamp,load\n1704070800,2000\n1704067200,1.5\n",
        "time,load\n2024-01-01 24:00,1.5\n2024-01-02 01:00,2000\n",
        "time,load\n2024-10-27T02:00+01:00,2000\n2024-10-27T02:00+02:00,1.5\n",
        "Date/Time,load\n 01/01  24:00:00,1.5\n 01/02  01:00:00,2000\n",
    ],
)
def test_ordinary_layouts(read, text):
    assert read(text) == [1.5, 2000]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1250", "cp1252"])
def test_names_match_in_any_encoding_and_letter_case(read, encoding):
    assert read("a;Süd Š\r\n1;2\r\n", " süd Š", encoding=encoding) == [2]


def test_a_name_in_another_code_page_is_found(read):
    assert read("a;Мощность\n1;2\n", "Мощность", encoding="cp1251") == [2]


def test_a_title_above_a_single_column_is_skipped_aloud(read):
    assert read("My plant\nload\n1\n", "load") == [1]
    with pytest.warns(InputWarning, match="line 2, 'load'"):
        assert read("My plant\nload\n1\n") == [1]


def test_unrecognised_times_are_taken_as_hours_aloud(read):
    with pytest.warns(InputWarning, match="'1 janv. 0h' are not recognised"):
        assert read("time,load\n1 janv. 0h,1\n1 janv. 1h,2\n") == [1, 2]


def test_other_columns_settle_an_ambiguous_number(read):
    assert read("a;b\n1.234;0,5\n", "a") == [1234]
    assert read("a;b\n1.234;0.5\n", "a") == read("a,b\n1.234,5\n", "a") == [1.234]


def test_where_picks_one_series_by_text_or_number(read):
    text = "hour,zone,node,mw\n1,A,7,1\n1,B,8,2\n2,A,7,3\n2,B,8,4\n"
    assert read(text, "mw", {"Zone": "b"}) == read(text, None, {"node": 8.0}) == [2, 4]
    with pytest.raises(InputError, match=r"no row has 'C' .* A, B"):
        read(text, "mw", {"zone": "C"})


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("", None, "no rows"),
        ("load\n", None, "no rows"),
        ("load\n1\n\n2\n", None, "line 3: .*empty"),
        ('load\n1\n2\n""\n', None, "line 4: .*blank"),
        ("NaN\n1\n2\n", None, "line 1: .*'NaN'"),
        ("load\n#DIV/0!\n1\n2\n", None, "line 2: .*not a number"),
        ("load\n12 MW\n1\n2\n", None, "line 2: .*not a number"),
        ("a,b\n1,\n2,3\n", "b", "line 2: .*blank"),
        ("a,b\n1,off\n2,3\n", "b", "line 2: .*'off'"),
        ("a,b\n1,2\n2,3,5\n3,4\n", "b", "line 3: .*3 cells"),
        ("a,b\n1,2\n2,3\nTotal,5\n", "b", "line 4: .*Total"),
        ("a;b\n1;987\n2;1.234\n", "b", "line 3: '1.234' could be 1.234 or 1234"),
        ("a;b\n1;1,5\n2;1.5\n", "b", "line 3: .*different decimal marks"),
        ("1,5\n2,5\n", None, "add a header"),
        ("load,price\n1,2\n", None, "'load', 'price'"),
        ("load,price\n1,2\n", "prise", "Did you mean 'price'"),
        ("a,a\n1,2\n", "a", "2 columns"),
        ("zone,mw\nA,1\nA,2\nB,3\nB,4\n", "mw", "several series.*'zone'"),
        ("hour,zone,mw\n1,A,1\n1,B,2\n2,A,3\n2,B,4\n", "mw", "several series.*'zone'"),
        ("time,mw\n00:00,1\n00:05,2\n", None, "5 minutes apart"),
        ("hour,mw\n1,1\n2,2\n4,3\n5,3\n", None, "line 4: .*not consecutive"),
        ("date,mw\n2024-01-01,1\n2024-01-02,2\n", None, "one row for each hour"),
        (stamped("2024-02-30", [0, 1]), None, "line 2: .*not a time"),
        (stamped("2024-03-30", [0, 1, 3, 4]), None, "line 4: .*not consecutive"),
        (stamped("2024-03-31", [0, 1, 3, 4], "utc"), None, "line 4: .*not consecutive"),
        (stamped("2024-10-26", [1, 2, 2, 3]), None, "line 4: .*also on line 3"),
        (stamped("2024-10-27", [1, 2, 2, 2, 3]), None, "line 5: .*also on line 4"),
    ],
)
def test_nothing_doubtful_is_read(read, text, column, message):
    with pytest.raises(InputError, match=rf"data\.csv.*{message}"):
        read(text, column)


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        ("31.03.2024", [0, 1, 3, 4]),
        ("27.10.2024", [1, 2, 2, 3]),
        ("03/10/2024", [0, 1, 3, 4]),
        ("11/03/2024", [0, 1, 1, 2]),
    ],
)
def test_a_clock_change_in_local_time_is_accepted(read, day, hours):
    assert read(stamped(day, hours)) == [0, 1, 2, 3]


@given(
    values=st.lists(st.floats(-1e7, 1e7).map(lambda x: round(x, 2)), min_size=1, max_size=60),
    start=st.datetimes(datetime(2001, 1, 1), datetime(2060, 1, 1)),
    layout=st.sampled_from(
        ["%Y-%m-%dT%H:%MZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%Y %H:%M", "%Y%m%d:%H%M"]
    ),
    separator=st.sampled_from(",;\t"),
    marks=st.sampled_from([",.", ".,", " ,", "'."]),
    random=st.randoms(),
)
def test_any_series_survives_any_spelling_and_order(
    read, values, start, layout, separator, marks, random
):
    spelling = str.maketrans(",.", marks)
    rows = [
        f'{start + timedelta(hours=hour):{layout}}{separator}"{f"{x:,.2f}".translate(spelling)}"'
        for hour, x in enumerate(values)
    ]
    random.shuffle(rows)
    assert read("\n".join([f"time{separator}load", *rows])) == values


@given(st.lists(st.sampled_from([*',;\t"\n\n.-01', "hour", "a", "2024-01-01", " 03:00", "nan"])))
def test_any_text_is_read_or_refused_but_never_crashes(read, pieces):
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        assert read("".join(pieces))


def test_what_is_no_text_file_is_named(tmp_path):
    (tmp_path / "book.csv").write_bytes(b"PK\x03\x04abc")
    (tmp_path / "image").write_bytes(bytes(range(256)))
    expected = {"book.csv": "workbook", "image": "not a text", "bok.csv": "'book", "": "folder"}
    for name, message in expected.items():
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("pattern", "column", "where", "count", "mean"),
    [
        ("*/simbench*", "wind_wp4", None, 8784, 0.292),
        ("*/doe*", None, None, 8760, 297.007),
        ("*/entsoe*", None, None, 6304, 38.1752),
        ("*/smard*Stunde*", "Wind Onshore [MWh] Berechnete Auflösungen", None, 2101, 17540.3698),
        ("*/*SLD_REN*", "MW", {"TRADING_HUB": "SP15", "RENEWABLE_TYPE": "Solar"}, 48, 3863.9888),
    ],
)
def test_public_hourly_files(real_data, pattern, column, where, count, mean):
    values = read_series(next(real_data.glob(pattern)), column, where)
    assert (values.size, values.mean()) == (count, pytest.approx(mean, abs=5e-4))


@pytest.mark.parametrize(
    ("pattern", "column", "message"),
    [
        ("*/PRICE*201701*", "RRP", "30 minutes"),
        ("*/smard*202010010000*", "Photovoltaik[MWh]", "15 minutes"),
        ("*/scada*", "Wind Direction (°)", "10 minutes"),
        ("*/*PRC_RTPD*", "PRC", "'LMP_TYPE'"),
        ("*/ercot*", "day_ahead_price", "not consecutive"),
    ],
)
def test_public_files_that_are_not_one_hourly_series(real_data, pattern, column, message):
    with pytest.raises(InputError, match=message):
        read_series(next(real_data.glob(pattern)), column)
