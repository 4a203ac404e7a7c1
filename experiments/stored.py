"""Open whatever result a folder holds."""

import os
from pathlib import Path

from ..errors import InputError
from ..scenarios.policy_files import POLICY_FILE
from .calibration.result import CalibrationResult
from .equilibria.result import EquilibriaResult
from .results import storage
from .results.batch import BatchResult
from .results.study import StudyResult
from .runs.result import Result


def load_result(
    folder: str | os.PathLike[str],
) -> Result | BatchResult | StudyResult | EquilibriaResult | CalibrationResult:
    """Open a stored result of any kind. The data files that it was made from are not needed."""
    path = Path(folder)
    summary, scenario, tables = storage.read_result(path)
    match summary.get("kind"):
        case "run":
            file = path / POLICY_FILE
            policies = storage.read_bytes(file) if file.is_file() else None
            return Result(summary, scenario, tables, policies)
        case "batch":
            return BatchResult(summary, scenario, tables)
        case "equilibria":
            return EquilibriaResult(summary, scenario, tables)
        case "calibration":
            return CalibrationResult(summary, scenario, tables)
        case "study":
            names = (Path(figure["name"]).name for figure in summary["figures"])
            figures = {name: storage.read_bytes(path / f"{name}.png") for name in names}
            return StudyResult(summary, scenario, tables, figures)
    raise InputError(
        f"{path} holds a kind of result that this Gridagora does not know. Upgrade it."
    )
