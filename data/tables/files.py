"""The bytes of a user's file, and the limits on how much any reader takes in."""

from pathlib import Path

from ...errors import InputError, suggest

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 250 * MEGABYTE
MOST_UNPACKED_BYTES = 1000 * MEGABYTE
MOST_ROWS = 5_000_000
MOST_CELLS = 50_000_000
_MOST_COMPRESSION = 200  # workbooks reach about 20
_HARMLESS_BYTES = 50 * MEGABYTE
_ADVICE = "Keep only the part that you need."


def read_bytes(path: Path, most_bytes: int = MOST_FILE_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size <= most_bytes:
            with path.open("rb") as stream:
                raw = stream.read(most_bytes + 1)  # a pipe does not tell its size
            if len(raw) <= most_bytes:
                return raw
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. {_advice_on_missing(path)}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    raise InputError(f"{path} is larger than the limit of {most_bytes // MEGABYTE} MB. {_ADVICE}")


def check_unpacked_size(path: Path, packed: int, unpacked: int) -> None:
    limit = min(MOST_UNPACKED_BYTES, max(_HARMLESS_BYTES, _MOST_COMPRESSION * packed))
    if unpacked > limit:
        raise InputError(
            f"{path} unpacks to {unpacked // MEGABYTE:,} MB, and the limit for a file of its size "
            f"is {limit // MEGABYTE:,} MB. {_ADVICE}"
        )


def check_table_size(path: Path, rows: int, cells: int) -> None:
    for count, limit, things in ((rows, MOST_ROWS, "rows"), (cells, MOST_CELLS, "cells")):
        if count > limit:
            raise InputError(f"{path} has more than the limit of {limit:,} {things}. {_ADVICE}")


def _advice_on_missing(path: Path) -> str:
    similar = sorted(each.name for each in path.parent.glob("*") if each.suffix == path.suffix)
    if similar:
        return suggest(path.name, similar)
    return f"Check the name, and that the file is in {path.absolute().parent}."
