"""The run that the README starts with reaches an equilibrium."""

import pytest

import gridagora as ga


@pytest.mark.slow
def test_the_main_job_reaches_an_equilibrium_with_the_papers_learner():
    summary = ga.run().summary
    assert summary["verdict"] == "equilibrium"
    assert set(summary["policies"].values()) == {"ml_wolf_phc"}
