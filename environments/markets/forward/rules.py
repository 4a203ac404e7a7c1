"""The settings of the forward and spot market, and the demand curves that they describe."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ....agents.calendar import Calendar
from ....clearing.cournot.momentum import MomentumKind
from ....core.arrays import Floats, Ints
from ....core.spec import Count, NonNegative, Positive, Seed
from ....data.dated_days import HOURS, DatedDays
from ....data.day_files import DayFile
from ....data.settings import Series
from ....errors import InputError
from ...market import MarketRules
from ..hours import hours_of


class Curves(NamedTuple):
    """Price = intercept - slope * quantity."""

    forward_intercept: Floats  # [period]
    forward_slope: Floats
    spot_intercept: Floats  # [period, sample]
    spot_slope: Floats
    day: Ints  # [period, sample], the day of the data that each stands for


class CurveData(DayFile):
    synthetic: Literal["curves"] | None = None
    # From a file:
    price: str = "price_aud_per_mwh"
    demand: str = "demand_mw"
    elasticity: Positive = 0.5  # at the observed point
    mean_demand: Positive | None = None  # MW; the file's demand is scaled to it
    # Synthetic: the prices at which nothing is bought, and the MW that are bought for nothing.
    forward_intercept: Positive = 180.0
    spot_intercept: Positive = 150.0
    forward_size: Series = 1200.0
    spot_size: Series | None = None
    variation: Annotated[NonNegative, Field(lt=1)] = 0.1

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.file is None) == (self.synthetic is None):
            raise ValueError("needs either a `file` or `synthetic: curves`")
        return self

    @property
    def columns(self) -> list[str]:
        return [self.price, self.demand]

    def made_up(self) -> DatedDays:
        return DatedDays(np.zeros((0, HOURS, 0)))

    def curves(self, calendar: Calendar, samples: int, seed: int) -> Curves:
        rng = np.random.default_rng(seed)
        return (self._drawn if self.synthetic else self._anchored)(calendar, samples, rng)

    def _drawn(self, calendar: Calendar, samples: int, rng: np.random.Generator) -> Curves:
        size = calendar.power(self.forward_size)
        spot_size = size if self.spot_size is None else calendar.power(self.spot_size)
        if min(size.min(), spot_size.min()) <= 0:
            raise InputError("market.curves: a size must be above 0 in every period.")
        day = np.resize(rng.permutation(calendar.days), samples)
        of_price, of_size = rng.uniform(1 - self.variation, 1 + self.variation, (2, samples))
        spot = np.tile(self.spot_intercept * of_price, (calendar.periods, 1))
        forward = np.full(calendar.periods, self.forward_intercept)
        slopes = forward / size.mean(axis=0), spot / (spot_size[day].T * of_size)
        return Curves(forward, slopes[0], spot, slopes[1], np.tile(day, (calendar.periods, 1)))

    def _anchored(self, calendar: Calendar, samples: int, rng: np.random.Generator) -> Curves:
        """Each spot curve passes through one day's price and demand in that hour, and the forward
        curve through their means. No falling line has the elasticity at a price of 0 or less, so
        for that hour such days are passed over."""
        hours = hours_of(calendar.clock)
        price, demand = calendar.table(self).values[:, hours].T  # [period, day]
        order, usable = rng.permutation(price.shape[1]), (price > 0) & (demand > 0)
        for hour in hours[~usable.any(axis=1)]:
            raise InputError(f"{self.file} has no day with a price above 0 in hour {hour + 1}.")
        day = np.array([np.resize(order[each[order]], samples) for each in usable])
        demand = demand * (
            1.0 if self.mean_demand is None else self.mean_demand / demand[usable].mean()
        )
        price, demand = (np.take_along_axis(each, day, axis=1) for each in (price, demand))

        def through(price: Floats, demand: Floats) -> tuple[Floats, Floats]:
            return price * (1 + 1 / self.elasticity), price / (self.elasticity * demand)

        return Curves(
            *through(price.mean(axis=1), demand.mean(axis=1)), *through(price, demand), day
        )


class ForwardRules(MarketRules):
    kind: Literal["forward"] = "forward"
    leader: str | None = None
    samples: Annotated[Count, Field(le=10_000)] = 30
    seed: Seed = 0
    iteration: MomentumKind = "robust"
    curves: CurveData = CurveData(synthetic="curves")
