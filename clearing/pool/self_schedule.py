"""What one microgrid would sell if it took the pool's prices as given."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from .microgrids import MicrogridModel
from .offers import MicrogridOffers, RiskRules
from .program import Program


@dataclass(frozen=True, eq=False)
class SelfSchedule:
    errors: Floats  # [sample, period]
    period_hours: float
    risk: RiskRules

    def solve(
        self,
        offers: MicrogridOffers,
        load: Floats,
        price: Floats,
        reserve_price: Floats,
        epsilon: float,
    ) -> tuple[float, Floats, Floats]:
        """The best utility under the microgrid's own CVaR limit, with its output and reserve.

        `offers` has arrays [period, 1], and the other arrays are [period]. Utility is the revenue
        for net export and reserve, less costs and the robust penalty.
        """
        net_costs = offers._replace(
            linear_cost=offers.linear_cost - price[:, None],
            reserve_cost=offers.reserve_cost - reserve_price[:, None],
        )
        model = MicrogridModel(
            net_costs, self.errors[None], self.period_hours, self.risk, np.reshape(epsilon, 1)
        )
        while True:
            program = Program()
            indices = model.add_to(program)
            solution = program.solve()
            assert solution is not None, "selling nothing is always feasible"
            if not model.refine(solution.value[indices.reserve]):
                break
        output, reserve = model.schedule(solution, indices)
        utility = -model.cost(output, reserve) - self.period_hours * float(price @ load)
        return utility, output[:, 0], reserve[:, 0]
