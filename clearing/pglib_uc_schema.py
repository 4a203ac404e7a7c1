"""The keys of a PGLib-UC case, and what their values must satisfy. Its periods are hours."""

from difflib import get_close_matches
from itertools import pairwise
from math import isclose
from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field, model_validator

from ..core.notes import note
from ..core.spec import Count, Integer, NonNegative, Number, Spec

MOST_PERIODS = 744  # a month
MOST_GENERATOR_PERIODS = 500_000  # ten times the library's largest
_ROUNDING = 1e-6  # MW, or a share of a price

# Beyond these, a solver's tolerances swallow the rest of the case.
Megawatts: TypeAlias = Annotated[NonNegative, Field(le=10**8)]
Money: TypeAlias = Annotated[Number, Field(ge=-(10**12), le=10**12)]
Hours: TypeAlias = Annotated[Integer, Field(ge=0, le=10**9)]


class Mistake(ValueError):
    """A key whose value does not fit those of the others."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


class _Part(Spec):
    @classmethod
    def _expand(cls, given: Any) -> Any:
        """Other programs add keys of their own. Those are dropped, but a misspelt one is not."""
        if not isinstance(given, dict):
            return given
        absent = [key for key in cls.model_fields if key not in given]
        kept = {}
        for key, value in given.items():
            if key in cls.model_fields or get_close_matches(key.lower(), absent):
                kept[key] = value
            else:
                note(f"The key {key!r} is not part of a PGLib-UC case, and is left out.")
        return kept


class CostPoint(_Part):
    mw: Megawatts
    cost: Money  # of an hour at that output


class StartCategory(_Part):
    lag: Hours  # off for at least so long
    cost: Money


class Thermal(_Part):
    name: str | None = None  # its key is what counts
    must_run: bool
    power_output_minimum: Megawatts
    power_output_maximum: Megawatts
    ramp_up_limit: NonNegative
    ramp_down_limit: NonNegative
    ramp_startup_limit: NonNegative
    ramp_shutdown_limit: NonNegative
    time_up_minimum: Hours
    time_down_minimum: Hours
    unit_on_t0: bool
    power_output_t0: Megawatts
    time_up_t0: Hours
    time_down_t0: Hours
    startup: list[StartCategory]
    piecewise_production: list[CostPoint]

    @property
    def curve(self) -> list[CostPoint]:
        """Without repeated points, such as the two ends of a unit with one output."""
        points = self.piecewise_production
        later = [point for before, point in pairwise(points) if point.mw > before.mw + _ROUNDING]
        return [points[0], *later]

    @model_validator(mode="after")
    def _check(self) -> Self:
        least, most = self.power_output_minimum, self.power_output_maximum
        if least > most:
            problem = f"{least:.10g} MW is above the power_output_maximum of {most:.10g} MW"
            raise Mistake("power_output_minimum", problem)
        if unfit := self._fault_of_points() or self._fault_of_slopes():
            raise Mistake("piecewise_production", unfit)
        if unfit := self._fault_of_starts():
            raise Mistake("startup", unfit)
        self._check_first_state()
        return self

    def _fault_of_points(self) -> str | None:
        points = self.piecewise_production
        if not points:
            return "is empty. Give the cost at the least output, and at the most"
        for before, point in pairwise(points):
            if point.mw < before.mw - _ROUNDING:
                return f"{point.mw:.10g} MW follows {before.mw:.10g} MW. List them in rising order"
            if point.mw <= before.mw + _ROUNDING and not isclose(point.cost, before.cost):
                return f"{point.mw:.10g} MW has two costs. Keep one"
        least, most = self.power_output_minimum, self.power_output_maximum
        first, last = points[0].mw, points[-1].mw
        if abs(first - least) > _ROUNDING or abs(last - most) > _ROUNDING:
            return (
                f"runs from {first:.10g} to {last:.10g} MW, but must run from power_output_minimum "
                f"to power_output_maximum, {least:.10g} to {most:.10g} MW"
            )
        return None

    def _fault_of_slopes(self) -> str | None:
        curve = self.curve
        slopes = [(end.cost - start.cost) / (end.mw - start.mw) for start, end in pairwise(curve)]
        for point, (below, above) in zip(curve[1:], pairwise(slopes), strict=False):
            if above < below - _ROUNDING * max(abs(below), 1.0):
                return (
                    f"is not convex: at {point.mw:.10g} MW the cost of a further MWh falls from "
                    f"{below:.8g} to {above:.8g}. Lower that point's cost, or remove the point"
                )
        return None

    def _fault_of_starts(self) -> str | None:
        if not self.startup:
            return 'is empty. For starts that cost nothing, write [{"lag": 1, "cost": 0}]'
        for warmer, colder in pairwise(self.startup):
            if colder.lag <= warmer.lag:
                return f"the lag {colder.lag} follows {warmer.lag}. List them in rising order"
            if colder.cost < warmer.cost:
                return (
                    f"the cost falls from {warmer.cost:.10g} to {colder.cost:.10g} at the lag "
                    f"{colder.lag}. A start after a longer rest must cost at least as much"
                )
        return None

    def _check_first_state(self) -> None:
        least, most = self.power_output_minimum, self.power_output_maximum
        output = self.power_output_t0
        if self.unit_on_t0 and not least - _ROUNDING <= output <= most + _ROUNDING:
            problem = f"the unit is on, so it gives {least:.10g} to {most:.10g} MW"
            raise Mistake("power_output_t0", f"{problem}, not {output:.10g}")
        if self.unit_on_t0 or not self.must_run:
            return
        if self.time_down_t0 < self.time_down_minimum:
            problem = f"it has been off for {self.time_down_t0} h (time_down_t0)"
            limit = f"its time_down_minimum is {self.time_down_minimum} h"
            raise Mistake("must_run", f"the unit cannot start in period 1: {problem}, and {limit}")
        if self.ramp_startup_limit < least - _ROUNDING:
            problem = "its ramp_startup_limit is below its power_output_minimum"
            raise Mistake("must_run", f"the unit is off and cannot start: {problem}")


class Renewable(_Part):
    name: str | None = None
    power_output_minimum: list[Megawatts]
    power_output_maximum: list[Megawatts]

    @model_validator(mode="after")
    def _check(self) -> Self:
        limits = zip(self.power_output_minimum, self.power_output_maximum, strict=False)
        for period, (least, most) in enumerate(limits, 1):
            if least > most:
                problem = f"{least:.10g} MW is above the power_output_maximum of {most:.10g} MW"
                raise Mistake("power_output_minimum", f"in period {period}, {problem}")
        return self


class CaseFile(_Part):
    time_periods: Annotated[Count, Field(le=MOST_PERIODS)]
    demand: list[Megawatts]
    reserves: list[Megawatts] | None = None
    thermal_generators: dict[str, Thermal]
    renewable_generators: dict[str, Renewable] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        series = {"demand": self.demand, "reserves": self.reserves}
        for name, renewable in self.renewable_generators.items():
            place = f"renewable_generators: {name!r}"
            if name in self.thermal_generators:
                raise Mistake(place, "is also the name of a thermal generator. Rename one")
            series[f"{place}: power_output_minimum"] = renewable.power_output_minimum
            series[f"{place}: power_output_maximum"] = renewable.power_output_maximum
        for key, values in series.items():
            if values is not None and len(values) != self.time_periods:
                problem = f"its length is {len(values)}, but time_periods is {self.time_periods}"
                raise Mistake(key, f"{problem}. Give one value for each period")

        generators = len(self.thermal_generators) + len(self.renewable_generators)
        if not generators:
            raise Mistake("thermal_generators", "is empty, and there is no renewable. Add one")
        if generators * self.time_periods > MOST_GENERATOR_PERIODS:
            size = f"{self.time_periods} periods of {generators:,} generators"
            limit = f"the limit for their product is {MOST_GENERATOR_PERIODS:,}"
            raise Mistake("time_periods", f"{size} are too many: {limit}")
        return self
