"""The one error that users see for their own mistakes."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral

_MOST_NAMES_LISTED = 20
# The nearest spelling would be a key with another meaning.
_OTHER_WORDS = {"linear_cost": "variable_cost", "energy": "max_energy"}


class InputError(ValueError):
    """A mistake in a file, setting or argument. The message names the cause and the mend."""


class InputWarning(UserWarning):
    """Input was usable, but part of it was left out or read by a rule worth knowing."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the known ones."""
    names = list(known)
    by_lower_case = {each.lower(): each for each in names}
    if (meant := _OTHER_WORDS.get(name.lower())) in by_lower_case:
        return f"Did you mean '{meant}'?"
    nearest = get_close_matches(name.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    rest = ", ..." if len(names) > _MOST_NAMES_LISTED else "."
    return f"Choose from: {', '.join(names[:_MOST_NAMES_LISTED])}{rest}"


def checked_count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name}: must be a whole number of at least 1, not {value!r}.")
    return int(value)
