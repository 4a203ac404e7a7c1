"""A run as `ga.run` makes it, with the CPU time of its parts kept apart."""

import time
from typing import NamedTuple

import gridagora as ga
from gridagora.experiments.runs.history import History
from gridagora.experiments.runs.running import simulate
from gridagora.experiments.runs.world_groups import PreparedRun
from gridagora.scenarios.building import Blueprint


class TimedRun(NamedTuple):
    result: ga.Result
    stepping: float  # every day's bids, clearing, settlement, learning and learning curves
    check: float
    whole: float  # also reading the scenario, building the model and making the tables


def one_short_check(days):
    """Overrides that play all the days. A run always ends with a check; this is the shortest."""
    check = {"first_check": days, "check_every": days, "rounds": 1, "max_rounds": 1, "stop": False}
    return {"days": days, **{f"equilibrium.{key}": value for key, value in check.items()}}


def timed_run(scenario, days, worlds=1, overrides=None):
    start = time.process_time()
    blueprint = Blueprint.load(scenario, one_short_check(days) | (overrides or {}), worlds=worlds)
    model = blueprint.build(in_teams=True)
    check, marks = model.check, []

    def timed_check():
        marks.append(time.process_time())
        check()
        marks.append(time.process_time())

    model.check = timed_check
    first_day = time.process_time()
    result = simulate(PreparedRun(blueprint, [model], [History(model)]))
    check_start, check_end = marks
    whole = time.process_time() - start
    return TimedRun(result, check_start - first_day, check_end - check_start, whole)
