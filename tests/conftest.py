import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gridagora.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data files, which are not part of the project."""
    beside_the_clone = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("GRIDAGORA_DATA", beside_the_clone))
    if not folder.is_dir():
        pytest.skip("the public data files are absent; set GRIDAGORA_DATA to their folder")
    return folder


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs the command line; returns its exit code, output and messages."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["gridagora", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call
