"""A trial plays the scenario with other values of its parameters, on one folder of data."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats
from ...errors import InputError, InputWarning
from ...scenarios.loading import ScenarioSource, label_of
from ...scenarios.variants import ScenarioVariants
from .backtest import backtest_prices
from .held_out import HeldOut, is_held_out


class PriceHistory:
    """The scenario on one folder of data, with the prices observed there, [day, period]."""

    def __init__(
        self,
        source: ScenarioSource,
        overrides: Mapping[str, Any],
        held_out: Sequence[HeldOut],
        only_scored: bool = False,
    ) -> None:
        self.source, self.overrides, self.held_out = source, overrides, held_out
        self.variants = ScenarioVariants(source, overrides)
        blueprint = self.variants.original
        dates, observed = blueprint.calendar.dates, blueprint.calendar.observed
        if dates is None or observed is None:
            raise InputError(
                f"{label_of(source)} has no prices to fit to. It must be a dated scenario that "
                "names them under `observed`."
            )
        self.name = str(overrides.get("data_dir") or blueprint.scenario.name)
        self.dates, self.observed = dates, observed
        self.is_known: Bools = dates.is_real & ~np.isnan(observed)
        is_hidden = is_held_out(dates, held_out) | only_scored
        self.is_fitted: Bools = self.is_known & ~is_hidden
        self.is_held_out: Bools = self.is_known & is_hidden

    def prices(self, values: Mapping[str, float]) -> Floats:
        """The notes on the input were given when it was first read."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            try:
                model = self.variants.blueprint(values).build_for_learning()
                return backtest_prices(model.loop)
            except InputError as error:
                if not values:
                    raise
                tried = ", ".join(f"{key}={value:g}" for key, value in values.items())
                raise InputError(f"{error} This was with {tried}; narrow the bounds.") from None

    def errors(self, values: Mapping[str, float]) -> Floats:
        """Simulated less observed, in the fitted periods alone."""
        return (self.prices(values) - self.observed)[self.is_fitted]
