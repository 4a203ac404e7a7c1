"""What a study is, and what it finds."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import pandas as pd

from ...core.spec import Spec
from ..batches.execution import Progress
from ..results.batch import BatchResult


@dataclass(frozen=True)
class Claim:
    claim: str
    paper: str
    ours: str
    verdict: Literal["holds", "partly", "fails"]

    @classmethod
    def judged(cls, claim: str, paper: str, ours: str, holds: object, partly: object) -> "Claim":
        return cls(claim, paper, ours, "holds" if holds else "partly" if partly else "fails")


@dataclass(frozen=True)
class Exhibit:
    """A PNG image or a table, as the report shows it."""

    name: str
    title: str
    caption: str
    content: bytes | pd.DataFrame


@dataclass
class Findings:
    metrics: dict[str, float] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    scenario: dict[str, Any] | None = None  # resolved, where it differs from the bundled one
    synthetic: bool = True


class RunBatch(Protocol):
    def __call__(self, name: str, scenario: str, runs: int, **options: Any) -> BatchResult:
        """Like `gridagora.batch`, under the study's seed and in a folder called `name`."""


@dataclass(frozen=True)
class Lab:
    """What a study works with."""

    seed: int
    batch: RunBatch
    progress: Callable[[str], AbstractContextManager[Progress]]


@dataclass(frozen=True)
class StudyDesign:
    title: str
    paper: str
    scenario: str
    Settings: type[Spec]
    quick_settings: dict[str, Any]
    conduct: Callable[[Any, Lab], Findings]
