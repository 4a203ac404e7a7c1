"""The distributed virtual alliances (DVAs). Each kind adds to the one before."""

from pydantic import Field

from ...core.arrays import Floats
from ...core.spec import Fraction, NonNegative
from ...data.settings import Series
from ..assets.base import Asset
from ..assets.sites import UnitSpec, site
from ..calendar import Calendar
from .base import AssetOwner, EmitterSpec


class CDGSpec(EmitterSpec):
    units: dict[str, UnitSpec] = Field(default_factory=dict)


class VPPSpec(CDGSpec):
    renewables: dict[str, Series] = Field(default_factory=dict)


class VMGSpec(VPPSpec):
    load: Series = 0.0
    curtailable_share: Fraction = 0.0
    curtailment_cost: NonNegative = 0.0


class CDG(AssetOwner):
    """Controllable distributed generators, offered together at one price."""

    Settings = CDGSpec

    def assemble(self, spec: CDGSpec, calendar: Calendar) -> list[Asset]:
        return [site(list(spec.units.values()), calendar.power(0.0), ramp=spec.ramp)]


class VPP(AssetOwner):
    """A virtual power plant: it also has renewables, and offers a share of their forecast."""

    Settings = VPPSpec

    def assemble(self, spec: VPPSpec, calendar: Calendar) -> list[Asset]:
        return [site(list(spec.units.values()), _forecast(spec, calendar), ramp=spec.ramp)]


class VMG(AssetOwner):
    """A virtual microgrid: it serves its own load first, curtails some, and buys when short."""

    Settings = VMGSpec

    def assemble(self, spec: VMGSpec, calendar: Calendar) -> list[Asset]:
        whole = site(
            list(spec.units.values()),
            _forecast(spec, calendar),
            calendar.power(spec.load),
            spec.curtailable_share,
            spec.curtailment_cost,
            ramp=spec.ramp,
        )
        return [whole]


def _forecast(spec: VPPSpec, calendar: Calendar) -> Floats:
    return sum(map(calendar.power, spec.renewables.values()), calendar.power(0.0))
