"""What agents in the nodal market see, from what its stages declare."""

from collections.abc import Iterator, Mapping

import numpy as np

from ....core.arrays import Floats
from ....errors import InputError
from ...stages.base import Feature, Forecast
from ...stages.day import Day
from .engine import Engine
from .extras import Extras


class _Observed(Mapping[str, Floats]):
    """A field is worked out when it is first asked for, as most policies read few."""

    def __init__(
        self, declared: Mapping[str, Forecast | Feature], calendar_day: int, yesterday: Day | None
    ) -> None:
        self._declared, self._calendar_day, self._yesterday = declared, calendar_day, yesterday
        self._known: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        values = self._known.get(name)
        if values is None:
            values = self._known[name] = self._read(self._declared[name])
        return values

    def __contains__(self, name: object) -> bool:
        return name in self._declared

    def __iter__(self) -> Iterator[str]:
        return iter(self._declared)

    def __len__(self) -> int:
        return len(self._declared)

    def _read(self, field: Forecast | Feature) -> Floats:
        if isinstance(field, Forecast):
            return field.values[self._calendar_day]
        if self._yesterday is None:
            return np.atleast_1d(np.asarray(field.first, np.float64))
        values = field.read(self._yesterday)
        return values if values.ndim == 3 else values[..., None]


class Observer:
    """A last axis of one is public; otherwise it is by agent."""

    def __init__(self, engine: Engine, extras: Extras) -> None:
        self._forecasts = [each for stage in engine.listed_stages for each in stage.forecasts()]
        bundled = [each for stage in engine.listed_stages for each in stage.features()]
        self._features = sorted(bundled, key=lambda feature: feature.name.startswith("last_"))
        self.bounds: dict[str, tuple[Floats | float, Floats | float]] = {
            name: (0.0, values.max(axis=(0, 1))) for name, values in self._forecasts
        }
        self.bounds |= {each.name: (each.low, each.high) for each in self._features}
        for stage in engine.own_stages:
            for feature in stage.features():
                self._add(feature, type(stage).__name__)
        for extra in extras.fields:  # last, so that the other fields keep their places in vectors
            if extra.name in self.bounds:
                raise InputError(
                    f"market.observations: a stage has an observation '{extra.name}' already."
                )
            self.bounds[extra.name] = extras.bounds_of(extra)
        declared: list[Forecast | Feature] = [*self._forecasts, *self._features, *extras.fields]
        self._by_name = {each.name: each for each in declared}

    def observe(self, calendar_day: int, yesterday: Day | None) -> Mapping[str, Floats]:
        return _Observed(self._by_name, calendar_day, yesterday)

    def _add(self, feature: Feature, stage: str) -> None:
        if not isinstance(feature, Feature):
            raise InputError(f"{stage}.features must return a list of gridagora.Feature.")
        if feature.name in self.bounds:
            raise InputError(f"{stage}: there is an observation '{feature.name}' already.")
        self._features.append(feature)
        self.bounds[feature.name] = (feature.low, feature.high)
