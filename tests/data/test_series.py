import warnings
from contextlib import suppress
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridagora.data.series import read_series
from gridagora.data.settings import TableSpec
from gridagora.data.tables.text import read_text
from gridagora.errors import InputError, InputWarning


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("series") / "data.csv"

    def read(text, column=None, where=None, saved_as="utf-8", **settings):
        path.write_bytes(text.encode(saved_as))
        return read_series(path, column, TableSpec(where=where or {}, **settings)).values.tolist()

    return read


def stamped(day, hours, header="time"):
    return f"{header},mw\n" + "".join(f"{day} {h:02}:00,{i}\n" for i, h in enumerate(hours))


@pytest.mark.filterwarnings("ignore:.*midnight UTC")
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
        "time,load\nyyyy-mm-dd,MW\n2024-01-01 00:00,1.5\n2024-01-01 01:00,2000\n",
        "Zeit;Last\n31. März 2021 01:00;2000\n31. März 2021 00:00;1,5\n",
        "time,load\n1 déc. 2021 01:00,2000\n30 nov. 2021 23:00,1.5\n",
        "datetime,load\n202401010100,2000\n202401010000,1.5\n",
        "date,hour,load\n20240102,0,2000\n20240101,23,1.5\n",
        "date,hour,load\n2024-01-01 00:00,1,2000\n2024-01-01 00:00,0,1.5\n",
        "date,hour,load\n2024-01-01,0,1.5\n,1,2000\n",
        "year,month,day,hour,load\n2024,2,1,0,2000\n2024,1,31,23,1.5\n",
        "time,load\n45292.041667,2000\n45292,1.5\n",
        "time,load\n00:00-01:00,$1.5\ntime,load\n01:00-02:00,2000 €\n",
        "Year,2024\nhour,zone,load\n1,A,1.5\n2,A,2000\n",
        "date,time,load\n2024-01-01,23:00,1.5\n2024-01-01,00:00,2000\n",
        "date,hour,load\n2024-01-02,48,1.5\n2024-01-03,49,2000\n",
        "Date/Time,load\n 01/01  24:00:00,1.5\n 01/02  01:00:00,2000\n",
    ],
)
def test_ordinary_layouts(read, text):
    assert read(text) == [1.5, 2000]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1250", "cp1252"])
def test_names_match_in_any_encoding_and_letter_case(read, encoding):
    assert read("a;Süd Š\r\n1;2\r\n", " süd Š", saved_as=encoding) == [2]


def test_a_name_in_another_code_page_is_found(read):
    assert read("a;Мощность\n1;2\n", "Мощность", saved_as="cp1251") == [2]
    assert read("a;Ισχύς\n1;2\n", "Ισχύς", saved_as="cp1253", encoding="cp1253") == [2]


def test_a_title_above_a_single_column_is_skipped_aloud(read):
    assert read("My plant\nload\n1\n", "load") == [1]
    with pytest.warns(InputWarning, match="line 2, 'load'"):
        assert read("My plant\nload\n1\n") == [1]


def test_unrecognised_times_are_refused_unless_set_aside(read):
    text = "time,load\nMonday early,1\nMonday late,2\n"
    with pytest.raises(InputError, match=r"'Monday early' is not recognised.*`time_columns`"):
        read(text)
    assert read(text, time_columns=[]) == [1, 2]


@pytest.mark.parametrize("cell", ["(1.5)", "1.5-", "-$1.5", "$-1.5", "\u22121.5", "-\uff11.\uff15"])
def test_a_negative_number_in_any_spelling(read, cell):
    assert read(f"load\n{cell}\n2\n") == [-1.5, 2]


@pytest.mark.parametrize("footer", ["Total,3", "Average,1.5", "Source: a meter", "Sum,3\nMax,2"])
def test_totals_and_remarks_are_left_out_aloud(read, footer):
    with pytest.warns(InputWarning, match="line 4: .* is left out"):
        assert read(f"hour,mw\n1,1\n2,2\n{footer}\n") == [1, 2]


def test_rows_that_overlapping_downloads_repeat_count_once(read):
    with pytest.warns(InputWarning, match="1 rows are exact copies"):
        assert read(stamped("2024-01-01", [0, 1]) + "2024-01-01 01:00,1\n") == [0, 1]


def test_the_order_of_day_and_month_is_evident_or_asked_for(read):
    consecutive = "time,mw\n01/02/2024 23:00,1\n02/02/2024 00:00,2\n"
    assert read(consecutive) == read(consecutive.replace("01/02", "02/01")) == [1, 2]
    either = "time,mw\n01/02/2024 00:00,1\n02/01/2024 00:00,2\n02/01/2024 01:00,3\n"
    with pytest.raises(InputError, match=r"line 2: .*1 February .* 2 January .*`date_order`"):
        read(either)
    assert read(either, date_order="dmy") == [2, 3, 1]
    assert read(either, date_order="mdy") == [1, 2, 3]
    with pytest.raises(InputError, match="not a date with `date_order` mdy"):
        read(stamped("31/01/2024", [0, 1]), date_order="mdy")


def test_settings_decide_the_separator_and_the_decimal_mark(read):
    assert read("a;b\n1;987\n2;1.234\n", "b", decimal=",") == [987, 1234]
    assert read("a;b\n1;987\n2;1.234\n", "b", decimal=".") == [987, 1.234]
    assert read("a  b\n1  2\n3  4\n", "b", separator=" ") == [2, 4]


@pytest.mark.parametrize("text", ["NaN\n1\n2\n", "mw\n#DIV/0!\n1\n2\n", 'mw\n""\n1\n2\n'])
def test_a_missing_value_keeps_its_place(read, text):
    assert read(text) == pytest.approx([float("nan"), 1, 2], nan_ok=True)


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
        ("load\n12 MW\n1\n2\n", None, "line 2: .*not a number"),
        ("a,b\n1,off\n2,3\n", "b", "line 2: .*'off'"),
        ("a,b\n1,2\n2,3,5\n3,4\n", "b", "line 3: .*3 cells"),
        ("a;b\n1;987\n2;1.234\n", "b", "line 3: '1.234' could be 1.234 or 1234"),
        ("a;b\n1;1,5\n2;1.5\n", "b", "line 3: .*different decimal marks"),
        ("1,5\n2,5\n", None, "add a header"),
        ("load,price\n1,2\n", None, "'load', 'price'"),
        ("load,price\n1,2\n", "prise", "Did you mean 'price'"),
        ("a,a\n1,2\n", "a", "2 columns"),
        ("zone,mw\nA,1\nA,2\nB,3\nB,4\n", "mw", "several series.*'zone'"),
        ("hour,zone,mw\n1,A,1\n1,B,2\n2,A,3\n2,B,4\n", "mw", "several series.*'zone'"),
        (stamped("2024-02-30", [0, 1]), None, "line 2: .*not a date"),
        ("date,mw\n01/01/2024,1\n02/01/2024,2\n", None, "`date_order`"),
        ("t,mw\n2024-01-01 00:00,1\n2024-02-01 00:00,2\n", None, "does not divide a day"),
        ("time,mw\n0,1\n900,2\n1800,3\n", None, "not recognised.*`interval_minutes`"),
        ("Aika,mw\n1. tammi 2024 00:00,1\n1. tammi 2024 00:15,2\n", None, "not recognised"),
        ("date,mw\n" + "2024-01-01,1\n" * 96, None, "96 rows.*`interval_minutes`"),
        ("time,mw\n2024-01-01T00:00Z,1\n2024-01-01T01:00,2\n", None, "line 3: .*no offset"),
        ('mw,remark\n1,a\n2,"b\n3,c\n', "mw", "line 3: a quote is never closed"),
        ("mw\n1\n9.97e36\n", None, "line 3: .*too large"),
        ("<html><body>Please log in</body></html>", None, "web page"),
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
        ("03/14/2021", [0, 1, 3, 4]),
        ("2024-11-03", [0, 1, 1, 2]),
    ],
)
def test_a_clock_change_in_local_time_is_accepted(read, day, hours):
    assert read(stamped(day, hours)) == [0, 1, 2, 3]


@pytest.mark.filterwarnings("ignore::gridagora.errors.InputWarning")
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
    one_date = (start + timedelta(hours=len(values) - 1)).date() == start.date()
    order = "mdy" if one_date and layout.startswith("%m") else None
    assert read("\n".join([f"time{separator}load", *rows]), date_order=order) == values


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
