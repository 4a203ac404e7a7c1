"""How a batch scales: two workers against one, and ten times the runs. Needs two idle cores.

Each batch is stored in a temporary folder by a process of its own, and timed from that process's
start to its end. Memory is the peak resident size, which Linux and macOS report.
"""

import argparse
import math
import resource
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

SCENARIO, DAYS, TRIAL_RUNS = "dva-noon", 1000, 80


class Measurement(NamedTuple):
    runs: int
    workers: int
    seconds: float
    main_mb: float
    worker_mb: float


def run_here(runs: int, workers: int) -> None:
    from gridagora.experiments.batches.api import batch

    with tempfile.TemporaryDirectory() as folder:
        result = batch(SCENARIO, runs, days=DAYS, workers=workers, out=folder)
    assert result.summary["finished_runs"] == runs
    units_in_mb = 2**20 if sys.platform == "darwin" else 2**10
    for processes in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN):
        print(resource.getrusage(processes).ru_maxrss / units_in_mb)


def measure(runs: int, workers: int) -> Measurement:
    command = [sys.executable, __file__, "--runs", str(runs), "--only-workers", str(workers)]
    start = time.perf_counter()
    memory = subprocess.check_output(command, text=True).split()
    return Measurement(runs, workers, time.perf_counter() - start, *map(float, memory))


def runs_lasting_a_minute(start_up: float) -> int:
    """With a margin, since a short trial is a rough guide."""
    seconds_a_run = max(measure(TRIAL_RUNS, 1).seconds - start_up, 1.0) / TRIAL_RUNS
    return TRIAL_RUNS * math.ceil(75 / seconds_a_run / TRIAL_RUNS)


def compare(runs: int | None) -> None:
    measure(1, 1)  # compiles the kernels if they are not cached
    runs = runs or runs_lasting_a_minute(start_up=measure(1, 1).seconds)
    print(f"{SCENARIO}, at most {DAYS:,} days a run")
    print("   runs  workers  seconds  main process, MB  largest worker, MB")
    found = []
    for size, workers in [(runs, 1), (runs, 2), (10 * runs, 2)]:
        found.append(measure(size, workers))
        print("{:7,}{:9}{:9.1f}{:18.0f}{:20.0f}".format(*found[-1]), flush=True)
    one, two, tenfold = found
    print(f"Two workers are {one.seconds / two.seconds:.2f} times as fast as one.")
    print(
        f"Ten times the runs take {tenfold.seconds / two.seconds:.1f} times as long, with "
        f"{tenfold.main_mb / two.main_mb:.2f} times the memory in the main process and "
        f"{tenfold.worker_mb / two.worker_mb:.2f} times in a worker."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, help="by default, over a minute's work for one worker")
    parser.add_argument("--only-workers", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.only_workers:
        run_here(options.runs, options.only_workers)
    else:
        compare(options.runs)
