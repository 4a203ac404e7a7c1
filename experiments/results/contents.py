"""What every kind of result holds."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class ResultContents:
    summary: dict[str, Any]
    scenario: dict[str, Any]
    """The resolved scenario, which `run` accepts, without what a batch or a search varies."""
    tables: dict[str, pd.DataFrame]
