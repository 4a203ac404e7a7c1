"""The runs that the README promises reach an equilibrium."""

from pathlib import Path

import pytest

import gridagora as ga

pytestmark = pytest.mark.slow


def test_the_main_job_reaches_an_equilibrium_with_the_papers_learner():
    summary = ga.run().summary
    assert summary["verdict"] == "equilibrium"
    assert set(summary["policies"].values()) == {"ml_wolf_phc"}


def test_the_feeder_reaches_one_on_a_real_year(real_data):
    example = Path(__file__).parents[2] / "examples" / "feeder_from_files.yaml"
    assert ga.run(example).summary["verdict"] == "equilibrium"
