"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import math
import re

DECIMAL_MARKS = (".", ",")

_MISSING = re.compile(
    r"-*|\?|nan?|n/[ae]|null|none|[-+]?inf(inity)?|#n/?[av]|#\S+[!?]", re.IGNORECASE
)
_SPELLINGS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2019": "'"})
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (DECIMAL_MARKS, DECIMAL_MARKS[::-1])
}


class StoredNumber(str):
    """A cell that a workbook or a Parquet file holds as a number, so no decimal mark applies."""

    __slots__ = ()


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """The cell's finite value, or None if it is not a number with this decimal mark."""
    if isinstance(cell, StoredNumber):
        return float(cell) if math.isfinite(float(cell)) else None
    match = _NUMBER[decimal_mark].fullmatch(cell if cell.isascii() else cell.translate(_SPELLINGS))
    if not match:
        return None
    digits = match[0].replace(match["gap"], "") if match["gap"] else match[0]
    try:
        value = float(digits.replace(decimal_mark, "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return any(parse_number(cell, mark) is not None for mark in DECIMAL_MARKS)


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or holds what programs write where they have no number."""
    return bool(_MISSING.fullmatch(cell))


def evident_mark(cell: str) -> str | None:
    """The decimal mark, if the cell is a number with just one of the two."""
    marks = [mark for mark in DECIMAL_MARKS if parse_number(cell, mark) is not None]
    return marks[0] if len(marks) == 1 else None
