"""How long a new process takes with a warm cache, by the wall clock."""

import re
import subprocess
import sys
import tempfile
import time

import numpy as np

REPEATS = 3


def seconds(*arguments):
    return float(np.median([taken for taken, _ in _launches(arguments)]))


def seconds_and_library_imports(*arguments):
    """The second figure is Python's own count for every module but Gridagora's."""
    figures = []
    for taken, log in _launches(["-X", "importtime", *arguments]):
        imports = re.findall(r"^import time: +(\d+) \| +\d+ \| +(\w+)", log, re.MULTILINE)
        figures.append((taken, sum(int(us) for us, name in imports if name != "gridagora") / 1e6))
    return np.median(figures, axis=0)


def _launches(arguments):
    _launch(arguments)  # fills the caches
    return [_launch(arguments) for _ in range(REPEATS)]


def _launch(arguments):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, check=True
        )
        return time.perf_counter() - start, done.stderr
