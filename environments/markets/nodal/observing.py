"""What agents in the nodal market see, from what its stages declare."""

import numpy as np

from ....core.arrays import Floats
from ....errors import InputError
from ...stages.base import Feature
from ...stages.day import Day
from .engine import Engine


class Observer:
    """A last axis of one is public; otherwise it is by agent."""

    def __init__(self, engine: Engine) -> None:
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

    def observe(self, calendar_day: int, yesterday: Day | None) -> dict[str, Floats]:
        fields = {name: values[calendar_day] for name, values in self._forecasts}
        for name, _, _, read, first in self._features:
            if yesterday is None:
                fields[name] = np.atleast_1d(np.asarray(first, np.float64))
            else:
                values = read(yesterday)
                fields[name] = values if values.ndim == 3 else values[..., None]
        return fields

    def _add(self, feature: Feature, stage: str) -> None:
        if not isinstance(feature, Feature):
            raise InputError(f"{stage}.features must return a list of gridagora.Feature.")
        if feature.name in self.bounds:
            raise InputError(f"{stage}: there is an observation '{feature.name}' already.")
        self._features.append(feature)
        self.bounds[feature.name] = (feature.low, feature.high)
