"""How time and memory grow with cores, agents, worlds, days and buses; and start-up times."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import start_up
import tables
from nodal_clearing import highs_on_1024_buses
from tables import duration, figure, verdict
from timed_run import one_short_check, timed_run

import gridagora as ga

HEADER = ["Row", "Work", "Measured", "Goal", "Met"]
ABOUT_TEN = 12
REPEATS = 3


def cores():
    def run(workers, days=100):
        start = time.perf_counter()
        result = ga.run("dva", worlds=256, overrides=one_short_check(days), workers=workers)
        return time.perf_counter() - start, result.tables

    run(2, days=1)
    speeds = []
    for _ in range(REPEATS):
        (one, alone), (two, shared) = run(1), run(2)
        for name, table in alone.items():
            pd.testing.assert_frame_equal(table, shared[name], check_exact=True)
        speeds.append((one, two, one / two))
    one, two, gain = np.median(speeds, axis=0)
    measured = f"{duration(one)} on one, {duration(two)} on two: {figure(gain)} times; equal tables"
    return "Two cores: `dva`, 256 worlds, 100 days", measured, "1.7 times", verdict(gain >= 1.7)


def agents():
    sizes = [(_many_generators(count), 100, 1) for count in (100, 1000)]
    return "100 to 1,000 `wolf_phc` generators, 4 periods, 100 days", *_tenfold(*sizes, repeats=1)


def worlds():
    return "16 to 160 worlds of `dva`, 50 days", *_tenfold(("dva", 50, 16), ("dva", 50, 160))


def days():
    return "200 to 2,000 days of `dva`, one world", *_tenfold(("dva", 200, 1), ("dva", 2000, 1))


def memory():
    # A process that this one started itself would inherit its peak.
    fresh = multiprocessing.get_context("forkserver")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
        _, short, long = pool.map(_peak_megabytes, [1, 1000, 10_000])  # the first may compile
    measured = f"Peak memory {short:.0f} MB to {long:.0f} MB"
    return (
        "1,000 to 10,000 days of `dva-noon`, 64 worlds",
        measured,
        "within 5%",
        verdict(long <= 1.05 * short),
    )


def buses():
    found = highs_on_1024_buses()
    measured = (
        f"{duration(found.our_seconds)} an hour, warm-started HiGHS {duration(found.peer_seconds)}."
        f" {found.remarks}"
    )
    return "Nodal clearing, 1,024 buses, 1,984 lines, 256 offers", measured, "clears", verdict(True)


def help_text():
    taken = start_up.seconds("-m", "gridagora", "--help")
    return "`gridagora --help`", duration(taken), "under 0.5 s", verdict(taken < 0.5)


def short_run():
    script = f"import gridagora as ga; ga.run('dva', overrides={one_short_check(1)})"
    taken, imports = start_up.seconds_and_library_imports("-c", script)
    measured = f"{duration(taken)}, of which {duration(imports)} imports libraries"
    work = "A new process that runs one day of `dva`"
    return work, measured, "mostly imports", verdict(imports > taken / 2)


def _tenfold(small, large, repeats=REPEATS):
    timed_run(small[0], days=1)  # loads the kernels
    pairs = [[timed_run(*size) for size in (small, large)] for _ in range(repeats)]
    times = [[(run.stepping, run.check) for run in pair] for pair in pairs]
    stepping, check = np.median(times, axis=0).T
    measured = "; ".join(
        f"{part} {duration(before)} to {duration(after)}: {figure(after / before)} times"
        for part, (before, after) in {"Stepping": stepping, "check": check}.items()
    )
    is_met = stepping[1] <= ABOUT_TEN * stepping[0]
    return measured, f"stepping at most {ABOUT_TEN} times", verdict(is_met)


def _many_generators(count):
    costs = np.random.default_rng(0).uniform(0, 80, count).tolist()
    market = {"kind": "dso", "energy": {"price_cap": 100}, "price_tick": 10, "shares": [1.0]}
    return {
        "name": "many-generators",
        "periods": 4,
        "demand": [count * mw for mw in (42.5, 61.5, 73.5, 54.5)],
        "market": market,
        "policy": "wolf_phc",
        "agents": {
            f"plant{number}": {"kind": "generator", "capacity": 100, "linear_cost": cost}
            for number, cost in enumerate(costs)
        },
    }


def _peak_megabytes(days):
    ga.run("dva-noon", worlds=64, overrides=one_short_check(days), workers=1)
    units_in_mb = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_in_mb


ROWS = {
    "cores": cores,
    "agents": agents,
    "worlds": worlds,
    "days": days,
    "memory": memory,
    "buses": buses,
    "help": help_text,
    "start-up": short_run,
}


def measure(name):
    return [f"`{name}`", *ROWS[name]()]


if __name__ == "__main__":
    tables.main(__doc__, list(ROWS), HEADER, measure, marker="make bench: scaling")
