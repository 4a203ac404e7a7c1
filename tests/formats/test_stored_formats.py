"""Results stored by every released format version still open, whole."""

from pathlib import Path

import pytest

import gridagora as ga
from gridagora.experiments.reports.page import render_report

STORED = sorted(path.parent for path in Path(__file__).parent.glob("v*/*/summary.json"))


@pytest.mark.parametrize("folder", STORED, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_a_stored_result_opens_and_its_scenario_runs(folder):
    result = ga.load_result(folder)
    assert set(result.tables) >= {path.stem for path in folder.glob("*.parquet")}
    assert result.summary["scenario"] in render_report(result)
    assert ga.run(folder / "scenario.yaml").summary["days"] == 2
