"""Swept settings: their values, as given and as text, and the grid of cells that they span."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from ...errors import InputError
from ...scenarios.yaml_files import plain
from ..results.batch import column_of


class Sweep:
    """Cells are numbered from 0, with the last key changing fastest."""

    def __init__(self, given: Mapping[str, Iterable[Any]], fixed_keys: Collection[str]) -> None:
        if not isinstance(given, Mapping):
            raise InputError("sweep: must map keys to lists, as in {'policy': ['cpf', 'random']}.")
        self._values = {str(key): _checked(key, each, fixed_keys) for key, each in given.items()}
        self.texts = {key: list(map(as_text, values)) for key, values in self._values.items()}

    def cells(self) -> list[dict[str, Any]]:
        keys, combinations = self._values.keys(), product(*self._values.values())
        return [dict(zip(keys, values, strict=True)) for values in combinations]

    def table(self) -> pd.DataFrame:
        """A row for each cell. A key's values are text unless all are numbers or all booleans."""
        columns = {
            column_of(key): values if _are_scalars_alike(values) else self.texts[key]
            for key, values in self._values.items()
        }
        rows = [(cell, *values) for cell, values in enumerate(product(*columns.values()))]
        return pd.DataFrame(rows, columns=["cell", *columns])


def as_text(value: Any) -> str:
    """Lists and mappings become JSON, which `--set` reads back."""
    if isinstance(value, str) or callable(value):
        return _name(value)
    return json.dumps(value, ensure_ascii=False, default=_name)


def describe_cell(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={as_text(value)}" for key, value in settings.items())


def _name(value: object) -> str:
    return str(getattr(value, "__name__", value))


def _checked(key: str, given: Iterable[Any], fixed_keys: Collection[str]) -> list[Any]:
    if key in ("seed", "worlds"):
        raise InputError(
            f"{key} cannot be swept: each replication is one world with a seed of its own. "
            "Ask for more runs."
        )
    if key in fixed_keys:
        raise InputError(f"{key} is both set and swept. Keep one of the two.")
    # A set has no lasting order, so its cells would change numbers from one start to the next.
    if isinstance(given, str | Mapping | set | frozenset) or not isinstance(given, Iterable):
        raise InputError(f"The sweep of {key} must be a list of values, not {given!r}.")
    values: list[Any] = plain(list(given), f"The sweep of {key}")
    if not values:
        raise InputError(f"The sweep of {key} has no values. Give at least one.")
    text, count = Counter(map(as_text, values)).most_common(1)[0]
    if count > 1:
        raise InputError(f"The sweep of {key} has {text} more than once. Keep one.")
    return values


def _are_scalars_alike(values: list[Any]) -> bool:
    kinds = set(map(type, values))
    return kinds == {bool} or (kinds <= {int, float} and max(map(abs, values)) < 2**63)
