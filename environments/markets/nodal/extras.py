"""The observations that a scenario may ask for under `market.observations`."""

import numpy as np

from ....agents.calendar import Calendar
from ....core.arrays import Floats
from ....errors import InputError
from ...stages.base import Feature, Forecast
from .engine import Engine
from .recent_prices import RecentPrices
from .rules import NodalRules
from .times import times_of

_COMING_HOURS = 4
_FIXED_BOUNDS = {"hour": (0.0, 24.0), "weekday": (0.0, 6.0)} | dict.fromkeys(
    ("hour_sin", "hour_cos", "season_sin", "season_cos"), (-1.0, 1.0)
)


class Extras:
    """They are made of the scenario's series and of past prices, never of the day's weather."""

    def __init__(self, rules: NodalRules, engine: Engine, calendar: Calendar) -> None:
        self._rules, self._engine, self._calendar = rules, engine, calendar
        self.recent_prices: RecentPrices | None = None
        self.fields: list[Forecast | Feature] = []
        for name in dict.fromkeys(rules.observations or ()):
            self.fields += self._prices() if name == "recent_prices" else self._forecasts(name)

    @staticmethod
    def bounds_of(field: Forecast | Feature) -> tuple[Floats | float, Floats | float]:
        if isinstance(field, Feature):
            return field.low, field.high
        if field.name in _FIXED_BOUNDS:
            return _FIXED_BOUNDS[field.name]
        lowest, highest = field.values.min(axis=(0, 1)), field.values.max(axis=(0, 1))
        return np.minimum(lowest, 0.0), np.maximum(highest, 0.0)

    def _prices(self) -> list[Feature]:
        recent = self.recent_prices = RecentPrices(self._engine.energy.price_by_agent)
        floor, cap = self._engine.rulebook.price_floor, self._engine.rulebook.price_cap
        readers = {
            "price_two_days_ago": recent.two_days_ago,
            "price_week_ago": recent.week_ago,
            "mean_price_of_week": recent.mean_of_week,
        }
        return [Feature(name, floor, cap, read, first=floor) for name, read in readers.items()]

    def _forecasts(self, name: str) -> list[Forecast]:
        if name in ("hour", "weekday", "season"):
            series = self._times(name)
        elif name in ("fuel_prices", "co2_price"):
            series = self._costs(name)
        else:
            series = self._loads(name)
        return [Forecast(field, np.atleast_3d(values)) for field, values in series.items()]

    def _loads(self, name: str) -> dict[str, Floats]:
        demand, renewables = self._engine.demand, self._engine.assets.series_by_agent("forecast")
        residual_load = demand - renewables.sum(axis=-1)
        if name == "residual_load":
            return {name: residual_load}
        if name == "coming_hours":
            return {
                "coming_demand": self._mean_ahead(demand),
                "coming_residual_load": self._mean_ahead(residual_load),
            }
        return {
            "tomorrow_demand": self._days_later(demand, 1),
            "tomorrow_residual_load": self._days_later(residual_load, 1),
            "tomorrow_renewable_forecast": self._days_later(renewables, 1),
        }

    def _costs(self, name: str) -> dict[str, Floats]:
        rulebook = self._engine.rulebook
        if name == "fuel_prices":
            if not rulebook.fuels:
                raise InputError("market.observations: fuel_prices needs market.fuels.")
            return {f"fuel_price_{fuel}": price for fuel, price in rulebook.fuels.items()}
        if self._rules.co2_price is None:
            raise InputError("market.observations: co2_price needs market.co2_price.")
        return {name: rulebook.co2_price}

    def _times(self, name: str) -> dict[str, Floats]:
        times = times_of(self._calendar)
        if name == "hour":
            return {name: times.hour} | _on_a_circle(name, times.hour / 24)
        if self._calendar.dates is None and np.unique(times.weekday).size < 7:
            raise InputError(
                f"market.observations: {name} needs a dated scenario, or series that last a week "
                "or more."
            )
        if name == "weekday":
            return {name: times.weekday}
        return _on_a_circle(name, times.share_of_year)

    def _days_later(self, values: Floats, days: int) -> Floats:
        """A calendar comes round, but after the last date that day is repeated."""
        later = np.arange(len(values)) + days
        return values.take(later, axis=0, mode="wrap" if self._calendar.dates is None else "clip")

    def _mean_ahead(self, values: Floats) -> Floats:
        """Over the periods that follow each one, also on the next days."""
        periods, period_hours, _ = self._calendar.clock
        count = max(round(_COMING_HOURS / period_hours), 1)
        days = [self._days_later(values, ahead) for ahead in range(2 + count // periods)]
        in_a_row = np.concatenate(days, axis=1)
        return np.mean([in_a_row[:, step : step + periods] for step in range(1, count + 1)], axis=0)


def _on_a_circle(name: str, share: Floats) -> dict[str, Floats]:
    """So that the end of a day or a year lies next to its start."""
    angle = 2 * np.pi * share
    return {f"{name}_sin": np.sin(angle), f"{name}_cos": np.cos(angle)}
