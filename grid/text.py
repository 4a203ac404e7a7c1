"""Decoding of users' text files, whatever program saved them."""

import codecs
import re
from pathlib import Path

from ..errors import InputError, suggest

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY_FORMATS = {
    b"PK\x03\x04": "a ZIP archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it",
    b"PAR1\x15": "a Parquet file. Save the table as CSV",
    b"MATLAB 5.0 MAT": "a MAT-file. Write it as an .m file with MATPOWER's savecase",
    b"MATLAB 7.3 MAT": "a MAT-file. Write it as an .m file with MATPOWER's savecase",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path) -> str:
    """The file's text, without a byte-order mark and with every line ending as a line feed."""
    raw = _read_bytes(Path(path))
    for signature, description in _BINARY_FORMATS.items():
        if raw.startswith(signature):
            raise InputError(f"{path} is not a text file but {description}.")
    try:
        text = _decode(raw)
    except UnicodeError:
        raise InputError(f"{path} is cut short or is not text. Save it as UTF-8.") from None
    if _CONTROL_CHARACTER.search(text):
        raise InputError(f"{path} is not a text file. Save it as plain text in UTF-8.")
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE))


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. {_advice_on_missing(path)}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _advice_on_missing(path: Path) -> str:
    similar = sorted(each.name for each in path.parent.glob("*") if each.suffix == path.suffix)
    if similar:
        return suggest(path.name, similar)
    return f"Check the name, and that the file is in {path.absolute().parent}."


def _decode(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return raw.decode(encoding)
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    for high_bytes, encoding in ((raw[1::2], "utf-16-le"), (raw[::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return raw.decode(encoding)
    raw = raw.removeprefix(codecs.BOM_UTF8)
    text = raw.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if 2 * strays <= len(_NOT_ASCII.findall(text)):  # UTF-8, perhaps with a line pasted into it
        return _STRAY_BYTE.sub(lambda stray: _legacy(bytes([ord(stray[0]) & 0xFF])), text)
    return _legacy(raw)


def _legacy(raw: bytes) -> str:
    """Digits and separators are the same in all code pages, so a wrong one garbles only names."""
    try:
        return raw.decode("cp1252")
    except UnicodeDecodeError:
        return raw.decode("latin-1")
