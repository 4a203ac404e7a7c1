"""Every built-in learner on the tasks in tasks/: NashConv, profit and CPU time over five seeds.

All agents have the same policy. It learns for a fixed number of days, and is then checked.
"""

import argparse
import statistics
import time
from pathlib import Path

import tables
from threadpoolctl import threadpool_limits

import gridagora as ga

TASKS = ("duopoly", "storage", "pay-as-bid", "congested", "alliances")
SEEDS = range(5)
HEADER = ["Policy", "Days", "NashConv", "Its range", "Total profit", "CPU"]

# The tabular settings are those of the scenario `dva`. None was tuned to another task.
EXPLORING = {"state": "none", "exploration": 1, "exploration_days": 700, "average_memory": 0.2}
VALUES = EXPLORING | {"discount": 0, "learning_rate": 0.25}
CLIMBING = VALUES | {"win_step": 0.03, "lose_step": 0.06, "step_days": 10_000}
LEARNERS = {  # the days, and the options
    "truthful": (1, {}),
    "bayesian": (200, {"trial_days": 10}),
    "cpf": (10_000, EXPLORING),
    "q_learning": (10_000, VALUES),
    "wolf_phc": (10_000, CLIMBING),
    "ml_wolf_phc": (10_000, CLIMBING | {"conservative_days": 3}),
    "ppo": (600, {}),
    "best_response": (600, {}),
    "regret_matching": (600, {}),
}


def measure(task, name, days, seed):
    """NashConv as a share, the total profit, and the CPU seconds without the check."""
    policy = {"name": name, **LEARNERS[name][1]}
    one_check = {"equilibrium.first_check": days, "equilibrium.check_every": days}
    file = Path(__file__).with_name("tasks") / f"{task}.yaml"
    start = time.process_time()
    overrides = {"policy": policy, "store_policies": False, **one_check}
    summary = ga.run(file, seed=seed, days=days, overrides=overrides, workers=1).summary
    timing = summary["timing"]
    seconds = (time.process_time() - start) * (1 - timing["check_seconds"] / timing["seconds"])
    return summary["nash_conv_share"], summary["metrics"]["total_profit"], seconds


def row(task, name):
    days = LEARNERS[name][0]
    shares, profits, seconds = zip(
        *(measure(task, name, days, seed) for seed in SEEDS), strict=True
    )
    return [
        f"`{name}`",
        f"{days:,}",
        f"{statistics.median(shares):.1%}",
        f"{min(shares):.1%} to {max(shares):.1%}",
        f"{round(statistics.median(profits)):,}",
        f"{statistics.median(seconds):.1f} s",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", help=f"any of {', '.join(TASKS)}; by default all")
    parser.add_argument("--write", action="store_true", help="put the tables into learners.md")
    options = parser.parse_args()
    if unknown := set(options.tasks) - set(TASKS):
        parser.error(f"there is no task {min(unknown)}; choose from {', '.join(TASKS)}")
    tables.PAGE = tables.PAGE.with_name("learners.md")
    for task in options.tasks or TASKS:
        lines = [tables._line(HEADER), tables._line(["---"] * len(HEADER))]
        print(f"\n{task}", *lines, sep="\n")
        with threadpool_limits(1):
            for name in LEARNERS:
                lines.append(tables._line(row(task, name)))
                print(lines[-1], flush=True)
        if options.write:
            tables._replace_between(task, "\n".join(lines))
            tables._replace_between("machine", tables._machine())


if __name__ == "__main__":
    main()
