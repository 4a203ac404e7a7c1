"""Building blocks of the scenario schema, for the agents and markets that define its parts."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from ..errors import suggest


class Text(str):
    """A string from a scenario file, which remembers where it stood."""

    file: Path
    line: int


def path_as_named(text: str, named_by: str | None = None) -> Path:
    """A path is relative to the file that names it, or else to the working directory."""
    source = text if named_by is None else named_by
    folder = source.file.parent if isinstance(source, Text) else Path.cwd()
    return (folder / Path(text).expanduser()).resolve()


_MOST_FILES_LISTED = 12
_data_folder: ContextVar[Path | None] = ContextVar("data_folder", default=None)


@contextmanager
def data_files_in(folder: Path | None) -> Iterator[None]:
    """While a scenario is checked, `data_path` looks in its `data_dir`."""
    token = _data_folder.set(folder)
    try:
        yield
    finally:
        _data_folder.reset(token)


def data_path(text: str) -> Path:
    """A data file's path is relative to the scenario's `data_dir`, if it has one."""
    folder, written = _data_folder.get(), Path(text).expanduser()
    if folder is None or written.is_absolute():
        return path_as_named(text)
    path = Path(os.path.normpath(folder / written))  # a link in the folder keeps its name
    if not path.exists():
        similar = sorted(each.name for each in path.parent.glob("*") if each.suffix == path.suffix)
        listed = ", ".join(similar[:_MOST_FILES_LISTED]) + (
            ", ..." if similar[_MOST_FILES_LISTED:] else ""
        )
        advice = f"It has {listed}." if similar else "Add it, or name another folder."
        raise ValueError(f"there is no file '{text}' in `data_dir`, which is {folder}. {advice}")
    return path


def name_or_path(
    bundled: Sequence[str],
    kind: str,
    installed: Callable[[str], Path | None] = lambda name: None,
    advise: Callable[[str, Sequence[str]], str] = suggest,
) -> Callable[[Any], Any]:
    """A validator that leaves a bundled name as it is, and makes a path absolute.

    A name that is `installed` with another package is left too, unless a file has that name.
    """

    def locate(name: Any) -> Any:
        if not isinstance(name, str | None):
            raise ValueError(f"must be the name of a bundled {kind}, or a MATPOWER file")
        if name is None or name in bundled:
            return name
        folder = _data_folder.get()
        path = path_as_named(name) if folder is None else folder / Path(name).expanduser()
        if not path.is_file() and installed(name):
            return name
        if not path.suffix and not path.exists():
            advice = advise(name, bundled)
            raise ValueError(f"'{name}' is neither a file nor a bundled {kind}. {advice}")
        return str(data_path(name))

    return locate


class UnknownKey(ValueError):
    def __init__(self, key: str, advice: str) -> None:
        super().__init__(f"unknown key. {advice}")
        self.key = key


class Spec(BaseModel):
    """A checked, unchangeable part of a scenario."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def _expand(cls, given: Any) -> Any:
        """Turn a short form into the mapping that it stands for."""
        return given

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        given = cls._expand(given)
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise UnknownKey(key, suggest(key, cls.model_fields))
        return given


def parts_of(part: object, key: str = "") -> Iterator[tuple[str, object]]:
    """A part of a scenario and every model, mapping and value in it, with their dotted keys."""
    yield key, part
    if isinstance(part, BaseModel | dict):
        for name, value in dict(part).items():
            yield from parts_of(value, f"{key}.{name}" if key else name)


class Switch(Spec):
    """A part that is on unless it says `enabled: false`. `true` and `false` alone work too."""

    enabled: bool = True

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"enabled": given} if isinstance(given, bool | str | int) else given


def _refuse_booleans(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


Number: TypeAlias = Annotated[float, BeforeValidator(_refuse_booleans)]
NonNegative: TypeAlias = Annotated[Number, Field(ge=0)]
Positive: TypeAlias = Annotated[Number, Field(gt=0)]
Fraction: TypeAlias = Annotated[Number, Field(ge=0, le=1)]
Integer: TypeAlias = Annotated[int, BeforeValidator(_refuse_booleans)]
Count: TypeAlias = Annotated[Integer, Field(ge=1)]
Seed: TypeAlias = Annotated[Integer, Field(ge=0, lt=2**63)]
