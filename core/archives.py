"""Arrays and plain values in one `.npz` file, with no pickle.

The file's entry `contents` is JSON, in which `{"$array": n}` stands for the entry named n.
"""

import json
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import InputError

_CONTENTS, _ARRAY = "contents", "$array"


def write_archive(file: Path | IO[bytes], contents: Any) -> None:
    entries: dict[str, np.ndarray] = {}

    def set_aside(array: np.ndarray | np.generic) -> dict[str, str]:
        entries[name := str(len(entries))] = np.asarray(array)
        return {_ARRAY: name}

    text = json.dumps(contents, default=set_aside)
    entries[_CONTENTS] = np.frombuffer(text.encode(), np.uint8)
    # numpy's own compression takes several times as long.
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in entries.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, array, allow_pickle=False)


def read_archive(path: Path) -> Any:
    try:
        with zipfile.ZipFile(path) as archive:

            def array_named(name: str) -> np.ndarray:
                with archive.open(f"{name}.npy") as entry:
                    return np.lib.format.read_array(entry, allow_pickle=False)

            def put_back(mapping: dict[str, Any]) -> Any:
                return array_named(mapping[_ARRAY]) if list(mapping) == [_ARRAY] else mapping

            return json.loads(array_named(_CONTENTS).tobytes(), object_hook=put_back)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, MemoryError) as error:
        raise InputError(f"{path} is damaged, or not from Gridagora: {error}") from None


def bytes_in(contents: Any) -> int:
    if isinstance(contents, dict):
        return sum(map(bytes_in, contents.values()))
    if isinstance(contents, list | tuple):
        return sum(map(bytes_in, contents))
    return contents.nbytes if isinstance(contents, np.ndarray) else 0
