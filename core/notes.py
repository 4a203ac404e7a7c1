"""Tells the user of a rule that a reader applied to their file."""

import warnings

from ..errors import InputWarning


def note(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
