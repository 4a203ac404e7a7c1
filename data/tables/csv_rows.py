"""Splits a CSV file into rows, with whichever separator it has."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...errors import InputError
from .cells import Row, Source, trimmed, usual_width
from .csv_numbers import is_number
from .files import check_table_size
from .text import decode

_ROWS_SAMPLED = 200
_CHARACTERS_SAMPLED = 1_000_000
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[ \t,;]*(?=\n)', re.IGNORECASE)
_WEB_PAGE = re.compile(r"\s*<(!doctype|html|\?xml|table)", re.IGNORECASE)


def csv_rows(
    path: Path, raw: bytes, encoding: str | None, separator: str | None
) -> tuple[Source, list[Row]]:
    """The rows that are not empty."""
    text, encoding = decode(path, raw, encoding)
    if _WEB_PAGE.match(text):
        raise InputError(f"{path} is a web page or XML, not a table. Save it as CSV or .xlsx.")
    if hint := _SEPARATOR_HINT.match(text):
        text, separator = text[hint.end() :], separator or hint[1]
    try:
        separator = separator or _detect_separator(text)
        lines = text.count("\n")
        check_table_size(path, lines, lines + text.count(separator))
        rows = list(_split(text, separator))
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file ({error}). Check its quotes.") from None
    source = Source(path, "CSV", encoding, separator)
    if rows and "\n" in rows[-1].cells[-1] and text.count('"') % 2:
        raise InputError(f"{source.place(rows[-1].line)}: a quote is never closed. Close it.")
    return source, rows


def _split(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    has_quoted_blank = '\n""\n' in text  # how a single column's missing value is written
    line = 1
    for given in reader:
        cells = list(map(trimmed, given))
        if any(cells) or (given == [""] and has_quoted_blank):
            yield Row(line, cells)
        line = reader.line_num + 1


def _detect_separator(text: str) -> str:
    def sample(separator: str) -> list[Row]:
        return list(islice(_split(text[:_CHARACTERS_SAMPLED], separator), _ROWS_SAMPLED))

    for separator in "\t;|":
        rows = sample(separator)
        # In a short table, the titles may outnumber the rows.
        last_widths = [len(row.cells) for row in rows[-2:]]
        if usual_width(rows) > 1 or min(last_widths, default=0) > 1:
            return separator
    # Commas are decimal marks if they stand only in numbers, under a header of one name.
    lines = [cells[0] for _, cells in sample("\t")]
    first = next((index for index, line in enumerate(lines) if is_number(line)), 0)
    if (
        first
        and "," not in lines[first - 1]
        and 2 * sum(map(is_number, lines)) > len(lines) - first
    ):
        return "\t"
    return ","
