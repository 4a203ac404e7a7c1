"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import math
import re

DECIMAL_MARKS = (".", ",")

_MISSING = re.compile(
    r"[-\u2013\u2014]*|\?|nan?|n/[ae]|null|none|[-+]?inf(inity)?|#n/?[av]|#\S+[!?]", re.IGNORECASE
)
_SPELLINGS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | {0xFEE0 + code: chr(code) for code in range(ord("!"), ord("~") + 1)}  # full-width forms
)
_CURRENCY_SIGN = re.compile(r" ?[$€£¥] ?")
_ACCOUNTING_MINUS = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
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
    match = _NUMBER[decimal_mark].fullmatch(cell) or _NUMBER[decimal_mark].fullmatch(_plain(cell))
    if not match:
        return None
    digits = match[0].replace(match["gap"], "") if match["gap"] else match[0]
    try:
        value = float(digits.replace(decimal_mark, "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _plain(cell: str) -> str:
    """Without a currency sign, and with a minus in front for (12.5) and 12.5-."""
    cell = _CURRENCY_SIGN.sub("", cell if cell.isascii() else cell.translate(_SPELLINGS), count=1)
    negative = _ACCOUNTING_MINUS.fullmatch(cell)
    return f"-{negative[1] or negative[2]}" if negative else cell


def is_number(cell: str) -> bool:
    return any(parse_number(cell, mark) is not None for mark in DECIMAL_MARKS)


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or holds what programs write where they have no number."""
    return bool(_MISSING.fullmatch(cell))


def evident_mark(cell: str) -> str | None:
    """The decimal mark, if the cell is a number with just one of the two."""
    marks = [mark for mark in DECIMAL_MARKS if parse_number(cell, mark) is not None]
    return marks[0] if len(marks) == 1 else None
