"""The microgrid agent."""

from functools import cached_property
from typing import TYPE_CHECKING

import mesa

from ....core.memo import Memo
from ....errors import InputError
from ...assets.base import Asset
from ...assets.batteries import Batteries
from ...assets.sites import UnitSpec
from ...assets.sites import site as site_of
from ...assets.storage import Storage
from ...calendar import Calendar
from ..base import AssetOwner
from .site import build_site
from .spec import MicrogridSpec
from .uncertainty import Uncertainty

if TYPE_CHECKING:
    from .planner import Planner
    from .redispatch import Redispatcher


class Microgrid(AssetOwner):
    """Units, batteries, sun, wind and load behind one connection."""

    Settings = MicrogridSpec

    def __init__(
        self, model: mesa.Model, name: str, spec: MicrogridSpec, calendar: Calendar
    ) -> None:
        super().__init__(model, name, spec, calendar)
        self.site = build_site(spec, calendar)
        self.emission_factor = float(self.site.units.emission_factor[0])
        self.uncertainty = Uncertainty(self.site, spec.uncertainty, calendar)
        self.scenarios = Memo(self.uncertainty.scenarios)

    def assemble(self, spec: MicrogridSpec, calendar: Calendar) -> list[Asset]:
        """In a nodal market it serves its own load first, and trades each battery apart."""
        site, same = self.site, set(UnitSpec.model_fields)
        if any(unit.ramp for unit in spec.units.values()) or site.renewables.cost.any():
            raise InputError(
                "units: this market models neither a microgrid's ramps nor a cost of its sun and "
                "wind. Remove them."
            )
        by_cost = sorted(spec.units.values(), key=lambda unit: unit.linear_cost)
        main = site_of(
            [UnitSpec(**unit.model_dump(include=same)) for unit in by_cost],
            site.forecast.available.sum(axis=-1),
            site.forecast.load,
            reserve_cost=float(site.units.reserve_cost.max()),
            renewable_capacity=float(site.renewables.capacity.sum()),
        )
        assets = [main]
        for index in range(len(spec.batteries)):
            battery = Batteries._make(each[[index]] for each in site.batteries)
            assets.append(Asset(type=Storage, settings={"battery": battery}))
        return assets

    @cached_property
    def planner(self) -> "Planner":
        """For the day's scenarios."""
        return self._planner_of(self.spec.uncertainty.kept)

    @cached_property
    def clairvoyant(self) -> "Planner":
        """For a day that is known."""
        return self._planner_of(1)

    @cached_property
    def redispatcher(self) -> "Redispatcher":
        from .redispatch import Redispatcher

        return Redispatcher(self.site, self.uncertainty.peak_load)

    def _planner_of(self, scenarios: int) -> "Planner":
        from .planner import Planner  # cvxpy takes a second to load

        return Planner(self.site, self.spec.planning, scenarios, self.uncertainty.peak_load)
