"""What the engine's generality costs: `dva-noon` against the same experiment as a bare loop."""

from functools import partial

import bare_loop
import numpy as np
from comparison import Timings, timed
from tables import figure
from timed_run import timed_run

WORLDS, DAYS = 1024, 2048
FIRST_COMPARED = DAYS // 2 + 1  # by then, the figures depend on what was learned
MOST_STANDARD_ERRORS = 4.0


def against_bare_loop():
    seeds = np.random.default_rng(0).integers(1, 2**64, WORLDS, np.uint64)
    bare = partial(bare_loop.play, seeds, DAYS, FIRST_COMPARED)
    theirs, runs, rounds = bare(), [], WORLDS * DAYS

    def engine():
        runs.append(timed_run("dva-noon", DAYS, WORLDS, {"policy": "wolf_phc"}))
        return runs[-1].stepping / rounds

    timings = Timings({"ours": engine, "bare numba loop": timed(bare, rounds)}, rounds=3)
    ours = _late_means(runs[-1].result)
    error = np.sqrt((ours.var(axis=0, ddof=1) + theirs.var(axis=0, ddof=1)) / WORLDS)
    gap = np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / error
    np.testing.assert_array_less(gap, MOST_STANDARD_ERRORS)
    remarks = (
        f"We take {figure(1 / timings.ratio('bare numba loop'))} times as long; mean price "
        f"{ours[:, 0].mean():.1f} against {theirs[:, 0].mean():.1f}; it and the five profits agree "
        f"within {gap.max():.1f} standard errors"
    )
    return timings.against("bare numba loop", "a round", remarks)


def _late_means(result):
    """As `bare_loop.play` returns them. The late points of a curve average equally many days."""
    curves = (result.tables[name] for name in ("history", "agent_history"))
    market, agents = (curve[curve["day"] >= FIRST_COMPARED] for curve in curves)
    price = market.groupby("world")["energy_price"].mean()
    profit = agents.groupby(["world", "agent"], sort=False, observed=True)["profit"].mean()
    return np.column_stack([price, profit.to_numpy().reshape(WORLDS, -1)])
