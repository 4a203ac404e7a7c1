"""A run's worlds in groups, each stepped by a thread. The compiled loops let go of the GIL."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from loky import cpu_count

from ...core.arrays import Ints
from ...environments.equilibrium.evaluation import Evaluation
from ...environments.equilibrium.settings import EquilibriumSpec
from ...environments.market import Market
from ...environments.markets.registry import market_kind
from ...environments.model import Check, MarketModel
from ...errors import checked_count
from ...scenarios.building import Blueprint
from .history import History

_MOST_REPLAY_THREADS = 4  # more would mostly wait for Python
_LEAST_BIDS_A_GROUP = 4000  # a day; with fewer, threads mostly wait for Python


class PreparedRun(NamedTuple):
    blueprint: Blueprint
    models: list[MarketModel]  # one for each group
    histories: list[History]

    @classmethod
    def of(cls, blueprint: Blueprint, workers: int | None) -> "PreparedRun":
        models = build_groups(blueprint, workers)
        return cls(blueprint, models, list(map(History, models)))


def build_groups(blueprint: Blueprint, workers: int | None) -> list[MarketModel]:
    """By default there is a group for each core, where that pays and no code is the user's."""
    scenario, worlds = blueprint.scenario, blueprint.worlds()
    if workers is None:
        bids = len(worlds) * scenario.periods * len(scenario.agents)
        has_user_code = any(each.user_code for each in scenario.plug_ins())
        workers = 1 if has_user_code else min(cpu_count(), max(bids // _LEAST_BIDS_A_GROUP, 1))
    count = min(checked_count("workers", workers), len(worlds))
    if count == 1 or scenario.pools_worlds or not market_kind(scenario.market.kind).is_compiled:
        return [blueprint.build_for_learning()]
    parts = np.array_split(np.arange(len(worlds)), count)
    with ThreadPoolExecutor(count) as threads:  # filling the learners' tables takes a while
        return list(
            threads.map(
                partial(blueprint.build, in_teams=True), (worlds[p[0] : p[-1] + 1] for p in parts)
            )
        )


def threads_for_replays(models: Sequence[MarketModel], workers: int | None) -> int:
    """The cores that a run in one group leaves idle."""
    if len(models) > 1 or not models[0].market.is_compiled:
        return 1
    return workers or min(cpu_count(), _MOST_REPLAY_THREADS)


@dataclass(frozen=True)
class Ending:
    """What finished models leave, with their worlds end to end."""

    market: Market
    equilibrium: EquilibriumSpec
    evaluation: Evaluation
    days_run: Ints
    checks: list[Check]

    @classmethod
    def of(cls, *models: MarketModel) -> "Ending":
        parts = [model.evaluation for model in models if model.evaluation]
        assert len(parts) == len(models)
        evaluation = Evaluation.join(parts)
        checks = [
            replace(check, worlds=check.worlds + first)
            for model, first in zip(models, first_worlds(*models), strict=True)
            for check in model.checks
        ]
        days_run = np.concatenate([model.days_run for model in models])
        return cls(models[0].market, models[0].equilibrium, evaluation, days_run, checks)


def first_worlds(*models: MarketModel) -> list[int]:
    return np.cumsum([0, *(model.days_run.size for model in models[:-1])]).tolist()
