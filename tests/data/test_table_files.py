import warnings
import zipfile
from contextlib import suppress
from datetime import datetime, time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from gridagora.data.dated_days import read_days
from gridagora.data.series import read_series
from gridagora.data.settings import TableSpec
from gridagora.data.tables import files
from gridagora.data.tables.reading import read_records
from gridagora.errors import InputError, InputWarning
from gridagora.grid.formats.matpower import read_network

AGENTS = [
    {"name": "Mühle", "capacity": 1250.5, "policy": None},
    {"name": "Total", "capacity": None, "policy": "none"},
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """The content decides the format, so one name serves them all."""
    return tmp_path_factory.mktemp("tables") / "table.xlsx"


def save_workbook(path, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_records_are_the_same_in_every_format(path):
    text = "My agents\n\nname;capacity;policy;\nMühle;1.250,5;;\n;;;\nTotal;;none;\n"
    path.write_text(text, encoding="utf-16")
    assert read_records(path) == list(zip([4, 6], AGENTS, strict=True))
    rows = [["My agents"], [], [None, *AGENTS[0]], *([None, *each.values()] for each in AGENTS)]
    assert read_records(save_workbook(path, a=rows)) == list(zip([4, 5], AGENTS, strict=True))
    pd.DataFrame(AGENTS, index=[7, 3]).to_parquet(path)
    assert read_records(path) == list(zip([1, 2], AGENTS, strict=True))


def test_records_keep_what_is_neither_number_nor_blank(path):
    path.write_text("name,limit,output\na,inf,5\nb,n/a,wind.csv\nc,2,\n")
    cells = [(each["limit"], each["output"]) for _, each in read_records(path)]
    assert cells == [("inf", "5"), (None, "wind.csv"), (2, None)]


def test_records_leave_out_a_true_total_and_tell_of_a_guessed_code_page(path):
    path.write_text("name,mw\na,1\nb,2\nTotal,3\n")
    with pytest.warns(InputWarning, match="'Total'"):
        assert len(read_records(path)) == 2
    path.write_text("name,mw\nMühle,1\n", encoding="cp1252")
    with pytest.warns(InputWarning, match="Western European text: 'Mühle'"):
        read_records(path)


def test_a_sheet_is_evident_or_asked_for(path):
    save_workbook(path, notes=[["About"]], north=[["mw"], [1]], south=[["mw", "kw"], [2, 3]])
    with pytest.raises(InputError, match="`sheet` to one of 'north', 'south'"):
        read_series(path, "mw")
    assert read_series(path, "kw").values == [3]
    assert read_series(path, "mw", TableSpec(sheet="South")).values == [2]
    assert read_records(path, sheet="north") == [(2, {"mw": 1})]
    with pytest.raises(InputError, match="Did you mean 'north'"):
        read_records(path, sheet="nort")


def test_a_workbooks_dates_times_and_numbers_as_text(path):
    day = datetime(2024, 2, 1)
    save_workbook(path, a=[["Datum", "Zeit", "mw"], [day, time(1), "2,5"], [day, time(0), 1.234]])
    days = read_days(path, ["mw"])
    assert (days.dates, days.values[0, :2, 0].tolist()) == ([day.date()], [1.234, 2.5])


def test_a_formula_without_a_result_is_no_blank(path):
    save_workbook(path, a=[["hour", "mw"], [1, 1], [2, "=B2*2"], [3, 3]])
    with pytest.raises(InputError, match="sheet 'a', row 3: the formula"):
        read_series(path)


def test_parquet_keeps_its_index_and_its_time_zone(path):
    index = pd.date_range("2024-10-27", periods=25, freq="h", tz="Europe/Berlin")
    pd.DataFrame({"mw": np.arange(25, dtype=np.float32) / 10}, index).to_parquet(path)
    assert read_days(path, ["mw"]).values[0, :4, 0] == pytest.approx([0, 0.1, 0.25, 0.4], rel=1e-12)


def test_other_formats_are_named(path):
    path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(InputError, match=r"\(\.xls\).*Save it as \.xlsx"):
        read_records(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("prices.csv", "mw\n1\n")
    with pytest.raises(InputError, match="Unpack it"):
        read_records(path)


@settings(max_examples=40)
@given(parquet=st.booleans(), place=st.floats(0, 0.999), byte=st.integers(0, 255) | st.none())
def test_a_damaged_file_never_crashes(path, parquet, place, byte):
    frame = pd.DataFrame(AGENTS)
    (frame.to_parquet if parquet else frame.to_excel)(path)
    raw = path.read_bytes()
    at = int(place * len(raw))
    path.write_bytes(raw[:at] if byte is None else raw[:at] + bytes([byte]) + raw[at + 1 :])
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        read_records(path)


@pytest.mark.parametrize("read", [read_series, read_network])
def test_an_oversized_file_is_refused_unread(path, read):
    with path.open("wb") as stream:
        stream.truncate(250_000_001)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read(path)


def test_small_files_that_unpack_to_too_much_are_refused(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(51_000_000))
    with pytest.raises(InputError, match="unpacks to 51 MB"):
        read_records(path)
    pd.DataFrame({"text": ["a" * 51_000_000]}).to_parquet(path, compression="zstd")
    with pytest.raises(InputError, match="unpacks to 51 MB"):
        read_records(path)


def test_too_many_rows_are_refused_in_every_format(path, monkeypatch):
    monkeypatch.setattr(files, "MOST_ROWS", 10)
    frame = pd.DataFrame({"mw": range(11)})
    for save in (frame.to_csv, frame.to_excel, frame.to_parquet):
        save(path)
        with pytest.raises(InputError, match="limit of 10 rows"):
            read_records(path)
