"""Where a setting was written, for the messages that blame it."""

from collections.abc import Mapping
from typing import Any

from ..core.spec import Text


class CellText(Text):
    """A key or a value from a table of agents."""

    place: str


def place_of(key: object, otherwise: str) -> str:
    if isinstance(key, CellText):
        return key.place
    return f"{key.file}, line {key.line}" if isinstance(key, Text) else otherwise


def key_in(settings: Mapping[Any, Any], name: object) -> Any:
    """The mapping's own object for that key, which knows its place; None if there is none."""
    return next((key for key in settings if key == name), None)
