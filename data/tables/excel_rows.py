"""The rows of one sheet of an .xlsx workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ...errors import InputError, suggest
from .cells import Row, Source, as_cell, same_name
from .csv_numbers import is_number
from .files import check_table_size, check_unpacked_size

_ROWS_SAMPLED = 200
_FORMULA_WITHOUT_RESULT = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def excel_rows(
    path: Path, raw: bytes, sheet: str | None, expected_name: str | None
) -> tuple[Source, list[Row]]:
    """The rows that are not empty, without the columns that are."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other parts left unread
            title, rows = _read(path, raw, sheet, expected_name)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # a damaged workbook raises whatever its ZIP or XML parser does
        raise InputError(
            f"{path} is a damaged workbook or archive ({error}). Save it again, or as CSV."
        ) from None
    used = sorted({column for _, cells in rows for column, cell in enumerate(cells) if cell})
    check_table_size(path, len(rows), len(rows) * len(used))
    return Source(path, "Excel", sheet=title), [
        Row(line, [cells[column] if column < len(cells) else "" for column in used])
        for line, cells in rows
    ]


def _read(
    path: Path, raw: bytes, sheet: str | None, expected_name: str | None
) -> tuple[str, list[Row]]:
    with ZipFile(io.BytesIO(raw)) as archive:
        check_unpacked_size(path, len(raw), sum(each.file_size for each in archive.infolist()))
        sheets = [name for name in archive.namelist() if re.search(r"worksheets/.*\.xml$", name)]
        if not sheets:
            raise InputError(
                f"{path} is a ZIP archive, or a workbook in a format other than .xlsx. "
                "Unpack it, or save it as .xlsx or CSV."
            )
        lacks_results = any(_FORMULA_WITHOUT_RESULT.search(archive.read(name)) for name in sheets)

    chosen = _chosen_sheet(path, _workbook(raw, results=True), sheet, expected_name)
    rows: dict[int, list[str]] = dict(_rows(path, chosen))
    if lacks_results:  # shown as formulas, so that they are not taken for blanks
        for line, formulas in _rows(path, _workbook(raw, results=False)[chosen.title]):
            results = dict(enumerate(rows.get(line, [])))
            rows[line] = [results.get(column) or cell for column, cell in enumerate(formulas)]
    return chosen.title, [Row(*each) for each in sorted(rows.items())]


def _workbook(raw: bytes, *, results: bool) -> Any:
    from openpyxl import load_workbook  # type: ignore[import-untyped]

    return load_workbook(io.BytesIO(raw), read_only=True, data_only=results, keep_links=False)


def _rows(path: Path, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state too few rows
    cell_count = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cell_count += len(values)
        check_table_size(path, line, cell_count)
        if any(cells := [as_cell(value) for value in values]):
            yield Row(line, cells)


def _chosen_sheet(path: Path, book: Any, wanted: str | None, expected_name: str | None) -> Any:
    titles = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        numbers = [str(number) for number in range(1, len(titles) + 1)]
        for name, sheet in zip(titles + numbers, book.worksheets * 2, strict=True):
            if same_name(wanted, name):
                return sheet
        raise InputError(f"{path} has no sheet '{wanted}'. {suggest(wanted, titles)}")

    tops = {
        sheet.title: [
            cell for row in islice(_rows(path, sheet), _ROWS_SAMPLED) for cell in row.cells
        ]
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }
    titles = [title for title, cells in tops.items() if cells] or titles[:1]
    if len(titles) > 1:
        titles = [title for title in titles if any(map(is_number, tops[title]))] or titles
    if len(titles) > 1 and expected_name:
        titles = [t for t in titles if any(same_name(expected_name, c) for c in tops[t])] or titles
    if len(titles) > 1:
        names = ", ".join(f"'{title}'" for title in titles)
        raise InputError(f"{path} has several sheets of data. Set `sheet` to one of {names}.")
    return book[titles[0]]
