"""The result of a study, in memory and on disk. See docs/results.md."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .contents import ResultContents


@dataclass(frozen=True, repr=False, eq=False)
class StudyResult(ResultContents):
    figures: dict[str, bytes]
    """PNG images by name."""

    @property
    def claims(self) -> pd.DataFrame:
        """Each claim of the paper with its figure, ours, and a verdict computed from the runs."""
        return self.tables["claims"]

    def __repr__(self) -> str:
        return f"<StudyResult of {self.summary['study']}: {verdicts_in_words(self.summary)}>"


def verdicts_in_words(summary: dict[str, Any]) -> str:
    counts = Counter(claim["verdict"] for claim in summary["claims"])
    return (
        f"Of {counts.total()} claims, {counts['holds']} hold, {counts['partly']} hold in part "
        f"and {counts['fails']} fail"
    )
