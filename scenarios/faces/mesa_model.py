"""A scenario as a model for Mesa's own tools, such as `mesa.batch_run`."""

import math
import secrets
from functools import partial
from typing import Any

import mesa
import numpy as np

from ...environments.model import MarketModel
from ..building import Blueprint
from ..loading import ScenarioSource

_UNCHECKED = {"converged": False, "nash_conv": math.nan, "nash_conv_share": math.nan}


class Model(MarketModel):
    """One step is one day. It stops running at equilibrium or on its last day.

    Keyword arguments are settings, dotted as for `--set`. Without `seed` or `rng` a new seed is
    drawn, as in any Mesa model, so that replications differ. `datacollector` gets a row each day.
    """

    def __init__(
        self,
        scenario: ScenarioSource = "dva",
        seed: int | None = None,
        rng: int | np.random.Generator | None = None,
        **settings: Any,
    ) -> None:
        if seed is None and isinstance(rng, np.random.Generator):
            seed = int(rng.integers(2**48))
        elif seed is None:
            seed = secrets.randbits(48) if rng is None else int(rng)  # type: ignore[arg-type]
        blueprint = Blueprint.load(scenario, settings, seed=seed)
        spec = blueprint.scenario
        super().__init__(blueprint.make_market, blueprint.worlds(), spec.days, spec.equilibrium)
        blueprint.load_policies(self)
        self._today = {"seed": spec.seed, **self._report()}
        # Profits are columns of the model: batch_run of Mesa 3.3 gives agents' rows a day late.
        self.datacollector = mesa.DataCollector(
            {name: partial(_column, name=name) for name in self._today}
        )

    def step(self) -> None:
        super().step()
        self._today |= self._report()
        self.datacollector.collect(self)

    def _report(self) -> dict[str, float]:
        """The last day, and the last check. Means over the worlds; NaN before the first."""
        day, check = self.loop.yesterday, self.evaluation
        verdict = check.overall() if check else _UNCHECKED
        return {
            "day": self.loop.day,
            "energy_price": self.market.mean_price(day).mean() if day else math.nan,
            **{f"profit_{agent.name}": agent.profit for agent in self.market.agents},
            **verdict,
        }


def _column(model: Model, name: str) -> float:
    return model._today[name]
