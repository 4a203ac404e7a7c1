"""Policies that tune a few numbers by trying them for whole days, and the operator's rules."""

from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.spec import Count
from ...errors import InputError
from ...learners.bayesian import BayesianSearch
from ...learners.bisection import Bisection
from ..actions import Decision
from ..observation import Observation
from .base import Arrays, Policy


class _Search(Protocol):
    def suggest(self) -> Floats: ...
    def tell(self, point: ArrayLike, value: float, excess: float | None = None) -> None: ...
    def best(self) -> Floats: ...


class Tuner(Policy):
    """Each tuned field has one value for the whole day. After its trials it keeps the best."""

    def __init__(
        self, trials: Count = 20, trial_days: Count = 1, fields: list[str] | None = None
    ) -> None:
        self._trials, self._trial_days, self._fields = trials, trial_days, fields

    def new_search(self, low: Floats, high: Floats, start: Floats, seed: int) -> _Search:
        raise NotImplementedError

    @property
    def is_searching(self) -> bool:
        return self._days < self._trials * self._trial_days

    def start(self) -> None:
        space = self.action_space
        self._columns = [space.index(name) for name in self._fields or space.names]
        self._best = self.truthful_action()
        self._trial, self._days = self._best.copy(), 0
        self._searches: list[_Search] = []
        self._value, self._excess = np.zeros((2, self.worlds))
        self._seeds = np.zeros(self.worlds, np.int64)
        # Each trial's point, value and any excess, from which a search can be made again.
        self._told = np.full((self.worlds, self._trials, len(self._columns) + 2), np.nan)

    def act(self, obs: Observation) -> Floats:
        return self._trial if self.is_searching and not self.frozen else self._best

    def learn(
        self, obs: Observation, action: Floats, reward: Floats, next_obs: Observation
    ) -> None:
        if not self.is_searching:
            return
        columns, days = self._columns, self._trial_days
        points, constrained = self._trial[:, 0, columns], "last_excess" in next_obs
        if not self._searches:
            self._seeds = (obs.random()[:, 0, 0] * 2**32).astype(np.int64)
            self._open_searches()
        self._days += 1
        self._value += reward.sum(axis=1) / days
        if constrained:
            self._excess += next_obs["last_excess"][:, 0] / days
        if self._days % days:
            return
        self._trial, self._best = self._trial.copy(), self._best.copy()
        for world, search in enumerate(self._searches):
            excess = self._excess[world] if constrained else None
            search.tell(points[world], self._value[world], excess)
            told = [*points[world], self._value[world], np.nan if excess is None else excess]
            self._told[world, self._days // days - 1] = told
            self._best[world][:, columns] = search.best()
            if self.is_searching:
                self._trial[world][:, columns] = search.suggest()
        self._value, self._excess = np.zeros((2, self.worlds))

    def stored_arrays(self) -> Arrays:
        return {
            "best": self._best,
            "trial": self._trial,
            "told": self._told,
            "seeds": self._seeds,
            "value": self._value,
            "excess": self._excess,
            "days": np.full(self.worlds, self._days),
        }

    def load_arrays(self, arrays: Arrays) -> None:
        self._best, self._trial, self._told = arrays["best"], arrays["trial"], arrays["told"]
        self._value, self._excess = arrays["value"], arrays["excess"]
        self._seeds, self._days = arrays["seeds"], int(arrays["days"][0])
        if not self._days:
            return
        self._open_searches()
        for search, trials in zip(self._searches, self._told, strict=True):
            for *point, value, excess in trials[: self._days // self._trial_days]:
                search.tell(point, value, None if np.isnan(excess) else excess)

    def _open_searches(self) -> None:
        space, columns = self.action_space, self._columns
        low, high = (end[0, columns].astype(float) for end in (space.low, space.high))
        start = self.truthful_action()[0, 0, columns]
        self._searches = [self.new_search(low, high, start, seed) for seed in self._seeds.tolist()]


class Bayesian(Tuner):
    """Tunes a few numbers with a Gaussian process and expected improvement."""

    def __init__(self, noisy: bool | None = None, **shared: Count | list[str] | None) -> None:
        """Rewards are taken to be `noisy`, except the pool operator's, which are exact."""
        super().__init__(**shared)  # type: ignore[arg-type]
        self._noisy = noisy

    def new_search(self, low: Floats, high: Floats, start: Floats, seed: int) -> _Search:
        noisy = not getattr(self._agent, "rules", {}) if self._noisy is None else self._noisy
        return BayesianSearch(low, high, seed, start, noisy)


class Bisecting(Tuner):
    """For the pool's operator: the largest ε that meets the target, by halving."""

    def start(self) -> None:
        _rule_of(self, "untuned")
        super().start()

    def new_search(self, low: Floats, high: Floats, start: Floats, seed: int) -> _Search:
        return Bisection(low, high)


class _Rule(Policy):
    _name: ClassVar[str]

    def start(self) -> None:
        names = self.action_space.names
        self._decision = Decision(names[0], np.full(len(names), _rule_of(self, self._name)))

    def act(self, obs: Observation) -> Decision:  # type: ignore[override]
        return self._decision


class Bonferroni(_Rule):
    """For the pool's operator: each of N microgrids gets ε/N."""

    _name = "bonferroni"


class Untuned(_Rule):
    """For the pool's operator: each microgrid gets the whole ε."""

    _name = "untuned"


class Unregulated(_Rule):
    """For the pool's operator: no limit on shortfalls."""

    _name = "unregulated"


def _rule_of(policy: Policy, name: str) -> float:
    rules = getattr(policy._agent, "rules", {})
    if name not in rules:
        raise InputError(
            "there is no ε to choose here; this policy is for the pool's operator only, as "
            "operator.policy in a market of the kind pool."
        )
    return rules[name]
