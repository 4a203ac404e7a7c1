"""What the report of a paper's study says."""

from collections import Counter
from typing import Any

from ..results.study import StudyResult
from .parts import Column, as_text, frame_columns, text_column

_VERDICTS = ("holds", "partly", "fails")


def study_content(study: StudyResult) -> dict[str, Any]:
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
