"""What the report of a paper's study says."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, Protocol

import pandas as pd

from .parts import Column, as_text, frame_columns, text_column

_VERDICTS = ("holds", "partly", "fails")


class Study(Protocol):
    """Its summary lists the `claims`, and the `figures` and `shown_tables` with their captions."""

    @property
    def summary(self) -> Mapping[str, Any]: ...

    @property
    def scenario(self) -> Mapping[str, Any]: ...

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]: ...

    @property
    def figures(self) -> Mapping[str, bytes]:
        """PNG images by name."""


def study_content(study: Study) -> dict[str, Any]:
    summary = study.summary
    counts, metrics = Counter(claim["verdict"] for claim in summary["claims"]), summary["metrics"]
    return {
        "title": summary["title"],
        "facts": [f"study {summary['study']}", f"seed {summary['seed']}"],
        "verdicts": {verdict: counts[verdict] for verdict in _VERDICTS},
        "claims": [
            {key: as_text(value) for key, value in claim.items()} for claim in summary["claims"]
        ],
        "images": study.figures,
        "tables": {
            shown["name"]: frame_columns(study.tables[shown["name"]])
            for shown in summary["shown_tables"]
        },
        "metrics": [
            text_column("Metric", metrics),
            Column("Value", [as_text(value) for value in metrics.values()]),
        ],
    }
