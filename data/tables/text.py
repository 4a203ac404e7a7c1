"""Decoding of users' text files, whatever program saved them."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

from ...core.notes import note
from ...errors import InputError
from .files import read_bytes

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY_FORMATS = {
    b"PK\x03\x04": "a ZIP archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password. Save it as .xlsx "
    "without a password, or as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it",
    b"PAR1\x15": "a Parquet file",
    b"MATLAB 5.0 MAT": "a MAT-file. Write it as an .m file with MATPOWER's savecase",
    b"MATLAB 7.3 MAT": "a MAT-file. Write it as an .m file with MATPOWER's savecase",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path) -> str:
    """The file's text, without a byte-order mark and with every line ending as a line feed."""
    return decode(path, read_bytes(Path(path)))[0]


def decode(path: Path, raw: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text as `read_text` gives it, and its encoding."""
    for signature, description in _BINARY_FORMATS.items():
        if raw.startswith(signature):
            raise InputError(f"{path} is not a text file but {description}.")
    try:
        text, encoding = (raw.decode(encoding), encoding) if encoding else _detect(raw)
    except LookupError:
        raise InputError(f"`encoding`: '{encoding}' is unknown. Name one like cp1250.") from None
    except UnicodeError:
        problem = f"is not in the `encoding` {encoding}" if encoding else "is cut short or not text"
        raise InputError(f"{path} {problem}. Save it as UTF-8.") from None
    if _CONTROL_CHARACTER.search(text):
        raise InputError(f"{path} is not a text file. Save it as plain text in UTF-8.")
    # Files that were joined have a byte-order mark where each began.
    text = text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding


def note_guessed_encoding(path: Path, encoding: str | None, texts: Iterable[str]) -> None:
    """For names that reach the results: nothing in a file tells one code page from another."""
    is_guess = encoding in ("cp1252", "latin-1")
    if is_guess and (example := next((text for text in texts if not text.isascii()), None)):
        note(
            f"{path} is not in UTF-8, and is read as Western European text: '{example}'. If that "
            "is garbled, save the file as UTF-8."
        )


def _detect(raw: bytes) -> tuple[str, str]:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return raw.decode(encoding), encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    for high_bytes, encoding in ((raw[1::2], "utf-16-le"), (raw[::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return raw.decode(encoding), encoding
    raw = raw.removeprefix(codecs.BOM_UTF8)
    text = raw.decode("utf-8", "surrogateescape")
    strays = len(text) - len(raw.decode("utf-8", "ignore"))
    not_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if 2 * strays > not_ascii:
        return _legacy(raw)
    # UTF-8, perhaps with a line pasted into it.
    return _STRAY_BYTE.sub(lambda stray: _legacy(bytes([ord(stray[0]) & 0xFF]))[0], text), "utf-8"


def _legacy(raw: bytes) -> tuple[str, str]:
    """Digits and separators are the same in all code pages, so a wrong one garbles only names."""
    try:
        return raw.decode("cp1252"), "cp1252"
    except UnicodeDecodeError:
        return raw.decode("latin-1"), "latin-1"
