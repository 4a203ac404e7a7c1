"""The distributed virtual alliances (DVAs). Each kind adds to the one before."""

from dataclasses import replace
from typing import Any

from pydantic import Field

from ...core.spec import Fraction, NonNegative
from ...data.settings import Series
from ..calendar import Calendar
from .portfolio import Portfolio, PortfolioAgent, PortfolioSpec, UnitSpec


class CDGSpec(PortfolioSpec):
    units: dict[str, UnitSpec] = Field(default_factory=dict)


class VPPSpec(CDGSpec):
    renewables: dict[str, Series] = Field(default_factory=dict)


class VMGSpec(VPPSpec):
    load: Series = 0.0
    curtailable_share: Fraction = 0.0
    curtailment_cost: NonNegative = 0.0


class CDG(PortfolioAgent):
    """Controllable distributed generators, offered together at one price."""

    Settings = CDGSpec

    def assemble(self, spec: Any, calendar: Calendar) -> list[Portfolio]:
        nothing = calendar.power(0.0)
        return [Portfolio(tuple(spec.units.values()), nothing, nothing, spec.ramp)]


class VPP(CDG):
    """A virtual power plant: it also has renewables, and offers a share of their forecast."""

    Settings = VPPSpec

    def assemble(self, spec: VPPSpec, calendar: Calendar) -> list[Portfolio]:
        forecast = sum(map(calendar.power, spec.renewables.values()), calendar.power(0.0))
        return [replace(super().assemble(spec, calendar)[0], renewable_forecast=forecast)]


class VMG(VPP):
    """A virtual microgrid: it serves its own load first, curtails some, and buys when short."""

    Settings = VMGSpec

    def assemble(self, spec: VMGSpec, calendar: Calendar) -> list[Portfolio]:  # type: ignore[override]
        lot = replace(
            super().assemble(spec, calendar)[0],
            load=calendar.power(spec.load),
            curtailable_share=spec.curtailable_share,
            curtailment_cost=spec.curtailment_cost,
        )
        return [lot]
