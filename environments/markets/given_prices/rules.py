"""The settings of a market whose prices are given, and the days of prices that they describe."""

import datetime
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ....core.arrays import Floats
from ....core.spec import Fraction, Integer, NonNegative, Number, Seed
from ....data.dated_days import HOURS, DatedDays
from ....data.day_files import DayFile
from ....data.settings import Clock
from ....errors import InputError
from ...market import MarketRules
from ..energy_rules import PriceRange

_SYNTHETIC_DAYS = 373


class PriceDays(NamedTuple):
    """Prices are [day, market, period], for the day-ahead, real-time and reserve markets."""

    actual: Floats
    forecast: Floats
    labels: list[str]


class PriceData(DayFile):
    """Each price is a column of `file`, or a list for one day."""

    synthetic: Literal["prices"] | None = None
    day_ahead: str | list[Number] = "day_ahead_price"
    real_time: str | list[Number] = "real_time_price"
    reserve: str | list[Number] | Literal[False] = "responsive_reserve_price"
    start: datetime.date | None = None
    forecast_days: Annotated[Integer, Field(ge=0)] = 7
    seed: Seed = 0

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        listed = {isinstance(each, list) for each in self._given}
        sources = [self.file is not None, self.synthetic is not None, True in listed]
        if sum(sources) != 1 or len(listed) > 1:
            raise ValueError(
                "needs one of: a `file`, `synthetic: prices`, or lists for day_ahead, real_time "
                "and reserve"
            )
        if True in listed and len({len(each) for each in self._given}) > 1:
            raise ValueError("the lists of prices must be equally long")
        return self

    @property
    def _given(self) -> list[str | list[float]]:
        return [self.day_ahead, self.real_time] + ([] if self.reserve is False else [self.reserve])

    @property
    def columns(self) -> list[str]:
        return list(map(str, self._given))

    def made_up(self) -> DatedDays:
        if self.synthetic:
            return DatedDays(_synthetic_prices(self.seed)[..., : len(self._given)])
        return DatedDays(np.array(self._given).T[None])

    def calendar_days(self, table: DatedDays, clock: Clock) -> int:
        return len(self.days_in(table, clock.periods).labels)

    def days_in(self, table: DatedDays, periods: int) -> PriceDays:
        """The whole days from `start` on. A forecast is the mean of the days before.

        Bids are made on the day before, whose real-time prices are not yet known. So the forecast
        spread between the two prices is that of the days before that one.
        """
        if periods != table.values.shape[1]:
            hours = table.values.shape[1]
            raise InputError(f"a day of prices has {hours} hours. Set `periods: {hours}`.")
        whole = table.complete(np.arange(periods))
        prices = np.zeros((len(whole.values), 3, periods))
        prices[:, : len(self._given)] = whole.values.transpose(0, 2, 1)
        back = 0 if isinstance(self.day_ahead, list) else self.forecast_days
        first = self._first_day(whole, back and back + 1)
        forecast = prices[first:].copy()
        for day in range(first, len(prices)) if back else ():
            forecast[day - first] = prices[day - back : day].mean(axis=0)
            earlier = prices[day - back - 1 : day - 1].mean(axis=0)
            forecast[day - first, 1] = forecast[day - first, 0] + earlier[1] - earlier[0]
        labels = whole.dates[first:] if whole.dates else range(1, len(forecast) + 1)
        return PriceDays(prices[first:], forecast, list(map(str, labels)))

    def _first_day(self, whole: DatedDays, needed: int) -> int:
        first, dates = needed, whole.dates
        if self.start is not None:
            if not dates:
                raise InputError(f"{self.start} is asked for, but these prices have no dates.")
            if self.start not in dates:
                raise InputError(
                    f"{self.file} has no whole day of prices for {self.start}. Its whole days lie "
                    f"between {dates[0]} and {dates[-1]}."
                )
            first = dates.index(self.start)
        if not needed <= first < len(whole.values):
            raise InputError(
                f"{self.file} needs {needed} whole days before the first that is played, to make "
                "forecasts from. Start later, or lower forecast_days; with 0, prices are known."
            )
        return first


class GivenPriceRules(MarketRules):
    kind: Literal["given_prices"] = "given_prices"
    prices: PriceData = PriceData(synthetic="prices")
    energy: PriceRange = PriceRange(price_cap=50)
    reserve: bool = True
    call_share: Fraction = 0.1
    breach_penalty: NonNegative = 1000.0
    benchmarks: bool = True


def _synthetic_prices(seed: int) -> Floats:
    """[day, hour, market]: two peaks a day, at a level that drifts."""
    rng, hour = np.random.default_rng(seed), np.arange(HOURS)

    def peak(at: int) -> Floats:
        return np.exp(-(((hour - at) / 3) ** 2))

    level = np.exp(0.1 * rng.standard_normal((_SYNTHETIC_DAYS, 1)))
    ahead = level * (16 + 8 * peak(9) + 18 * peak(17))
    real_time = ahead * (1.05 + 0.2 * rng.standard_normal(ahead.shape))
    return np.stack([ahead, real_time, level * (2 + 2 * peak(18))], axis=-1)
