"""The distributed virtual alliances (DVAs). Each kind adds to the one before."""

from dataclasses import replace

from pydantic import Field

from .._series_spec import Calendar, Series
from .._spec import Fraction, NonNegative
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

    def assemble(self, spec: CDGSpec, calendar: Calendar) -> Portfolio:
        nothing = calendar.power(0.0)
        return Portfolio(tuple(spec.units.values()), nothing, nothing, spec.quota, spec.ramp)

    def cost_price(self, price_floor: float) -> float:
        """The marginal cost of the last MWh of its cheap units.

        Those are the units that start to run before the cheaper ones, or the renewables, are used
        up. A peaking unit above that gap would otherwise price the whole offer out of the market.
        """
        units = sorted(self.portfolio.units, key=lambda unit: unit.linear_cost)
        has_free_power = self.portfolio.renewable_forecast.any() or not units
        price = max(price_floor, 0.0 if has_free_power else units[0].linear_cost)
        for unit in units:
            if unit.linear_cost <= price:
                price = max(price, unit.marginal_cost(unit.capacity))
        return price


class VPP(CDG):
    """A virtual power plant: it also has renewables, and offers a share of their forecast."""

    Settings = VPPSpec

    def assemble(self, spec: VPPSpec, calendar: Calendar) -> Portfolio:  # type: ignore[override]
        forecast = sum(map(calendar.power, spec.renewables.values()), calendar.power(0.0))
        return replace(super().assemble(spec, calendar), renewable_forecast=forecast)


class VMG(VPP):
    """A virtual microgrid: it serves its own load first, curtails some, and buys when short."""

    Settings = VMGSpec

    def assemble(self, spec: VMGSpec, calendar: Calendar) -> Portfolio:  # type: ignore[override]
        return replace(
            super().assemble(spec, calendar),
            load=calendar.power(spec.load),
            curtailable_share=spec.curtailable_share,
            curtailment_cost=spec.curtailment_cost,
        )
