"""The microgrids' errors: the share of sold reserve that is not delivered, day by day."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ....core.arrays import Floats
from ....core.spec import Count, Fraction, NonNegative, Seed
from ....core.statistics import make_persistent
from ....data.dated_days import HOURS, DatedDays, actual_over_forecast
from ....data.day_files import DayFile, ForecastColumns
from ....data.settings import Clock
from ....errors import InputError
from ..hours import hours_of

_FEWEST_DAYS = 10
_CAISO_ZONES = {
    zone: ForecastColumns(forecast=f"{zone}_forecast_mw", actual=f"{zone}_actual_mw")
    for zone in ("np15", "sp15", "zp26")
}


class ErrorDays(NamedTuple):
    """Separate days for each purpose, each [microgrid, day, period]."""

    known: Floats  # the samples of the ambiguity set
    tuning: Floats
    unseen: Floats


class ErrorData(DayFile):
    synthetic: Literal["errors"] | None = None
    zones: Annotated[dict[str, ForecastColumns], Field(min_length=1)] | None = None
    samples: Count = 200
    seed: Seed = 0
    days: Annotated[Count, Field(le=200_000)] = 750  # this and the rest are for synthetic errors
    deviation: NonNegative = 0.3
    correlation: Fraction = 0.5  # between microgrids
    persistence: Annotated[NonNegative, Field(lt=1)] = 0.8  # from one period to the next

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.file is None) == (self.synthetic is None):
            raise ValueError("needs either a `file` or `synthetic: errors`")
        return self

    @property
    def columns(self) -> list[str]:
        pairs = (self.zones or _CAISO_ZONES).values()
        return [name for pair in pairs for name in (pair.forecast, pair.actual)]

    def made_up(self) -> DatedDays:
        return DatedDays(np.zeros((0, HOURS, 0)))

    def split(self, table: DatedDays, clock: Clock, microgrids: int) -> ErrorDays:
        """The days are shuffled; `samples` of them are known, and the rest is halved.

        Microgrid i has the errors of zone i, counting round. Each further round has the same days
        in another order, so its errors are as large, but independent of the earlier rounds'.
        """
        rng = np.random.default_rng(self.seed)
        zones = self._drawn(clock.periods, microgrids) if self.synthetic else _read(table, clock)
        days = zones.shape[1]
        if days < self.samples + 2 * _FEWEST_DAYS:
            raise InputError(
                f"market.errors: there are {days} whole days, but {self.samples} samples and "
                f"{_FEWEST_DAYS} days each for tuning and testing are needed. Lower `samples`."
            )
        parts = np.split(rng.permutation(days), [self.samples, (days + self.samples) // 2])
        rounds = []
        for _ in range(0, max(microgrids, 1), len(zones)):
            rounds.append([zones[:, part] for part in parts])
            parts = list(map(rng.permutation, parts))
        return ErrorDays(*(np.concatenate(each)[:microgrids] for each in zip(*rounds, strict=True)))

    def _drawn(self, periods: int, microgrids: int) -> Floats:
        """Normal. A microgrid's errors do not depend on how many come after it."""
        shape = (1 + max(microgrids, 1), self.days, periods)
        shocks = np.random.default_rng([self.seed, 1]).standard_normal(shape)
        make_persistent(shocks, self.persistence, axis=-1)
        mixed = self.correlation**0.5 * shocks[0] + (1 - self.correlation) ** 0.5 * shocks[1:]
        return self.deviation * mixed


def _read(table: DatedDays, clock: Clock) -> Floats:
    """[zone, day, period], for the days without a gap in those periods."""
    hours = hours_of(clock)
    pairs = table.values.reshape(*table.values.shape[:2], -1, 2)
    errors = np.array([1 - actual_over_forecast(each) for each in np.moveaxis(pairs, 2, 0)])
    whole = ~np.isnan(pairs[:, hours]).any(axis=(1, 2, 3))
    return errors[:, whole][..., hours]
