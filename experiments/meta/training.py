"""Reptile over a scenario's tabular policies, one task after another."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ...agents.policies.tabular import Tabular
from ...core.streams import Streams
from ...environments.market import Market
from ...environments.model import MarketModel
from ...environments.stored_policies import StoredPolicy, give_policies, take_policies
from ...errors import InputError, checked_count
from ...learners import reptile
from ...scenarios.loading import ScenarioSource
from ...scenarios.places import blame
from ...scenarios.variants import ScenarioVariants
from ..batches.sweeps import describe_cell
from .family import Family


class Training:
    """Making one checks every task, so that a mistake in the last stops it before any work."""

    def __init__(
        self,
        scenario: ScenarioSource,
        vary: Mapping[str, Any],
        overrides: Mapping[str, Any],
        *,
        tasks: int,
        days: int,
        worlds: int,
        step: float,
        seed: int | None,
    ) -> None:
        self._days, self._worlds = checked_count("days", days), checked_count("worlds", worlds)
        self._step = _checked_step(step)
        for key in ("days", "worlds"):
            if key in overrides:
                raise InputError(f"{key}: give it as --{key} ({key}=... in Python) instead.")
        family = Family(vary, overrides)
        seeded = overrides if seed is None else {**overrides, "seed": seed}
        self._variants = ScenarioVariants(scenario, seeded)
        self._seed = self._variants.original.scenario.seed
        self._tasks = family.draw(checked_count("tasks", tasks), self._seed)
        self._untrained = self._tables_that_fit_all_tasks()

    def run(self, show: Callable[[int, int], None] | None = None) -> list[StoredPolicy]:
        """The start. `show` is told how many tasks have ended, and of how many."""
        start, count = self._untrained, len(self._tasks)
        for index in range(count):
            if show is not None:
                show(index, count)
            learned, step = self._learn(index, start), reptile.step_size(self._step, index, count)
            start = [self._moved(each, learned[each.agent], step) for each in start]
        return start

    def leaves_out_learners(self) -> bool:
        """Whether the scenario has learners with no place in the start."""
        original = self._variants.original
        market = original.build(original.worlds()[:1], in_teams=True).market
        held = {each.agent for each in self._untrained}
        return any(each.agent not in held for each in take_policies(market))

    def _tables_that_fit_all_tasks(self) -> list[StoredPolicy]:
        """Of the agents whose policy is tabular in every task."""
        start: list[StoredPolicy] = []
        for index in range(len(self._tasks)):
            with blame(self._name_of(index)):
                model = self._model(index, worlds=1)
            names, candidates = _tabular_actors(model.market), start or take_policies(model.market)
            start = [each for each in candidates if each.agent in names]
            if not start:
                raise InputError(
                    "No agent has a tabular policy in every task. Name one, as in --set "
                    "policy=cpf; the others are ml_wolf_phc, wolf_phc and q_learning."
                )
            with blame(f"{self._name_of(index)} needs other tables than task 1"):
                _give(model, start)
        return [_first_world(each) for each in start]

    def _learn(self, index: int, start: list[StoredPolicy]) -> dict[str, StoredPolicy]:
        with blame(self._name_of(index)):
            model = self._model(index, self._worlds)
            tables = [each._replace(arrays=reptile.for_training(each.arrays)) for each in start]
            _give(model, tables)
            for _ in range(self._days):
                model.loop.step()
        return {each.agent: each for each in take_policies(model.market)}

    def _moved(self, start: StoredPolicy, learned: StoredPolicy, step: float) -> StoredPolicy:
        arrays = reptile.moved_towards(start.arrays, learned.arrays, step)
        # At day 0 a policy would explore its start away; after all tasks' days it would not adapt.
        arrays["days"] = np.full_like(arrays["days"], self._days)
        return start._replace(arrays=arrays)

    def _model(self, index: int, worlds: int) -> MarketModel:
        """Its chance events are not those of any other task, nor of a run with the same seed."""
        seed = int(Streams.of_worlds([(self._seed, index)]).keys[0])
        blueprint = self._variants.blueprint(self._tasks[index])
        return blueprint.build_for_learning([(seed, world) for world in range(worlds)])

    def _name_of(self, index: int) -> str:
        return f"Task {index + 1} ({describe_cell(self._tasks[index])})"


def _checked_step(step: object) -> float:
    if isinstance(step, bool) or not isinstance(step, Real) or not 0 < float(step) <= 1:
        raise InputError(f"step: must be above 0 and at most 1, not {step!r}.")
    return float(step)


def _tabular_actors(market: Market) -> set[str]:
    actors = [*market.agents, market.operator]
    return {each.name for each in actors if each and isinstance(each.policy, Tabular)}


def _give(model: MarketModel, start: list[StoredPolicy]) -> None:
    give_policies(model.market, start, model.world_indices, [each.agent for each in start])


def _first_world(stored: StoredPolicy) -> StoredPolicy:
    return stored._replace(arrays={name: each[:1] for name, each in stored.arrays.items()})
