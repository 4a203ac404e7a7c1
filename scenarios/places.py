"""Where a setting was written, for the messages that blame it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..core.spec import Text
from ..errors import InputError


class CellText(Text):
    """A key or a value from a table of agents."""

    place: str


def place_of(key: object, otherwise: str) -> str:
    if isinstance(key, CellText):
        return key.place
    return f"{key.file}, line {key.line}" if isinstance(key, Text) else otherwise


@contextmanager
def blame(place: str) -> Iterator[None]:
    """Puts the place in front of any mistake that is found inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def key_in(settings: Mapping[Any, Any], name: object) -> Any:
    """The mapping's own object for that key, which knows its place; None if there is none."""
    return next((key for key in settings if key == name), None)
