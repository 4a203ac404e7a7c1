"""Cold, warm and meta-learned starts on 20 tasks that none of them was trained on."""

import tempfile
from pathlib import Path

import numpy as np
import tables

import gridagora as ga
from gridagora.experiments.meta.family import Family
from gridagora.scenarios.building import Blueprint

SCENARIO = "dva-noon"
FAMILY = {
    "demand": (4.6, 6.6),
    "market.uncertainty.levels": [
        [0.8, 0.9, 1.0, 1.1, 1.2],
        [0.4, 0.7, 1.0, 1.3, 1.6],
        [0.1, 0.55, 1.0, 1.45, 1.9],
    ],
    "market.shortfall_penalty": (150, 350),
    "agents.cdg.units.chp.quadratic_cost": (35, 65),
    "agents.vmg2.units.mt.linear_cost": (10, 40),
    "agents.vpp2.units.chp.capacity": (0.6, 1.0),
    "agents.vmg1.units.mt.capacity": (0.3, 0.7),
}
TRAINING_SEED, TEST_SEED = 0, 2  # the method was chosen on the tasks of seed 1
TRAINING_TASKS, TRAINING_DAYS = 20, 2000
TEST_TASKS, FIRST_RUN_SEED = 20, 200
CHECKS = {"equilibrium.first_check": 25, "equilibrium.check_every": 100, "equilibrium.rounds": 64}
MOST_DAYS = 6000
EARLY_DAYS, WORST_DAYS = 1000, 50

POLICIES = ("cpf", "ml_wolf_phc")
HEADER = [
    "Policy",
    "Start",
    "Median days",
    "Reach equilibrium",
    f"In it on day {EARLY_DAYS:,}",
    "Worst days' profit",
    "Mean profit",
]


def cold(policy, folder):
    return None


def warm(policy, folder):
    ga.run(SCENARIO, seed=TRAINING_SEED, overrides={"policy": policy}, out=folder, workers=1)
    return folder


def long_warm(policy, folder):
    overrides = {"policy": policy, "equilibrium.check": False}
    days = TRAINING_TASKS * TRAINING_DAYS
    ga.run(SCENARIO, seed=TRAINING_SEED, days=days, overrides=overrides, out=folder, workers=1)
    return folder


def meta(policy, folder):
    return ga.meta_learn(
        SCENARIO,
        FAMILY,
        out=folder / "start.npz",
        tasks=TRAINING_TASKS,
        days=TRAINING_DAYS,
        seed=TRAINING_SEED,
        overrides={"policy": policy},
    )


STARTS = {"cold": cold, "warm": warm, "long-warm": long_warm, "meta": meta}


def days_to_equilibrium(overrides):
    """Infinite if no check passes."""
    summary = ga.run(SCENARIO, days=MOST_DAYS, overrides=overrides, workers=1).summary
    return summary["days"] if summary["converged"] else np.inf


def early_play(overrides):
    """Whether it ends at an equilibrium, and the agents' profits on their worst and on all days."""
    model = Blueprint.load(SCENARIO, overrides, days=EARLY_DAYS).build(in_teams=True)
    profits = np.array([model.loop.step().profit[0].sum(axis=0) for _ in range(EARLY_DAYS)])
    model.check()
    worst = np.sort(profits, axis=0)[:WORST_DAYS]
    is_equilibrium = model.checks[-1].verdict[0] == "equilibrium"
    return is_equilibrium, worst.mean(axis=0).sum(), profits.mean(axis=0).sum()


def measure(row):
    policy, start = row.split(":")
    tasks = Family(FAMILY).draw(TEST_TASKS, TEST_SEED)
    with tempfile.TemporaryDirectory() as folder:
        common = CHECKS | {"policy": policy, "start_from": STARTS[start](policy, Path(folder))}
        runs = [task | common | {"seed": seed} for seed, task in enumerate(tasks, FIRST_RUN_SEED)]
        days = np.array([days_to_equilibrium(each) for each in runs])
        passed, worst, mean = np.array([early_play(each) for each in runs]).T
    median = np.median(days)
    return [
        f"`{policy}`",
        start,
        f"{median:,.0f}" if np.isfinite(median) else f"over {MOST_DAYS:,}",
        f"{np.isfinite(days).mean():.0%}",
        f"{passed.mean():.0%}",
        f"{worst.mean():.0f}",
        f"{mean.mean():.0f}",
    ]


if __name__ == "__main__":
    tables.PAGE = tables.PAGE.with_name("meta-learning.md")
    rows = [f"{policy}:{start}" for policy in POLICIES for start in STARTS]
    tables.main(__doc__, rows, HEADER, measure, "starts")
