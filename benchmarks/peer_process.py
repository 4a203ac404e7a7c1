"""Runs a script of peers/ in the peers' own environment. Arrays go both ways as npz files."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from comparison import Unavailable

HERE = Path(__file__).resolve().parent
PYTHON = HERE.parent / ".peers" / "bin" / "python"
ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in ("OMP", "OPENBLAS", "NUMEXPR")}
QUIET_AND_ALONE = {**ONE_THREAD, "POLARS_MAX_THREADS": "1", "TQDM_DISABLE": "1", "PYTHONPATH": ""}


def ask_peer(script, case, warm_up):
    """The peer's answers to `case`, with the CPU `seconds` that it measured itself."""
    if not PYTHON.exists():
        raise Unavailable("`make bench` installs the peers")
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{name}.npz") for name in ("warm_up", "case", "answer")]
        np.savez(files[0], **warm_up)
        np.savez(files[1], **case)
        command = [PYTHON, HERE / "peers" / script, *files]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | QUIET_AND_ALONE, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(f"{script} failed:\n{done.stderr}")
        with np.load(files[2]) as answer:
            return dict(answer)
