"""The Mesa model: the day loop, with checks on fixed days and stopping on them."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mesa
import numpy as np
from numpy.typing import NDArray

from ..agents.participant import Participant
from ..core.arrays import Floats, Ints
from ..core.streams import Streams
from .day_loop import DayLoop
from .equilibrium.check import Progress, evaluate_play
from .equilibrium.evaluation import Evaluation
from .equilibrium.schedule import Allowance
from .equilibrium.settings import EquilibriumSpec
from .equilibrium.verdict import Gains, Stakes, share_of
from .market import Market
from .measures import Measure
from .outcome import Conditions

MarketMaker = Callable[[mesa.Model, int], Market]
"""Makes a market, its agents and their policies, for a model with that many worlds."""


@dataclass(frozen=True)
class Check:
    day: int
    worlds: Ints  # those that were still running
    nash_conv: Floats
    nash_conv_share: Floats
    nash_conv_low: Floats
    nash_conv_low_share: Floats
    verdict: NDArray[np.str_]

    @classmethod
    def of(cls, day: int, worlds: Ints, found: Evaluation) -> "Check":
        low = found.gains.total_low.copy()
        low_share = share_of(low, found.stakes.of_market)
        return cls(
            day, worlds, found.nash_conv, found.nash_conv_share, low, low_share, found.verdicts
        )


class MarketModel(mesa.Model):
    """One step is one day in every world.

    A world's results are those of its first passed check. Its arrays go on being stepped beside
    the others', so that policies always see the same shapes.
    """

    def __init__(
        self,
        make_market: MarketMaker,
        worlds: Sequence[tuple[int, int]],
        days: int,
        equilibrium: EquilibriumSpec,
        training_worlds: Sequence[tuple[int, int]] = (),
    ) -> None:
        """Each of `worlds` is a seed and an index, which together decide all its chance events.

        `training_worlds` are stepped after those, but are neither checked nor in any result.
        """
        super().__init__(rng=worlds[0][0])
        self.market = make_market(self, len(worlds) + len(training_worlds))
        # Mesa 3.3 numbers agents in a global table that would keep every model alive.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self.loop = DayLoop(self.market, Streams.of_worlds([*worlds, *training_worlds]))
        self.world_indices = [index for _, index in (*worlds, *training_worlds)]
        self.last_day, self.equilibrium = days, equilibrium
        self.active = np.arange(len(worlds), dtype=np.int64)
        self.days_run = np.zeros(len(worlds), np.int64)
        self.checks: list[Check] = []
        self.evaluation: Evaluation | None = None
        self.check_seconds = 0.0
        self.show_check: Progress | None = None
        self.measures: Sequence[Measure] = ()  # for checks to take, beside the market's own
        self._allowance = Allowance(len(worlds), equilibrium)
        self._spent_before_check = self._allowance.spent.copy()
        self._next_check = equilibrium.next_check(0, days)

    def step(self) -> None:
        self.loop.step()
        self.check_if_due()

    def check_if_due(self) -> None:
        if self.running and self.loop.day == self._next_check:
            self.check()
            self._next_check = self.equilibrium.next_check(self.loop.day, self.last_day)

    def check(self) -> None:
        """Evaluate the running worlds now, and stop those that are at equilibrium."""
        day, active, spec, start = self.loop.day, self.active, self.equilibrium, time.perf_counter()
        allowance = self._allowance if day < self.last_day and spec.stop else None
        self._spent_before_check = self._allowance.spent.copy()
        newest = evaluate_play(
            self.loop,
            spec,
            active,
            allowance=allowance,
            progress=self.show_check,
            measures=self.measures,
        )
        self.check_seconds += time.perf_counter() - start
        self.checks.append(Check.of(day, active, newest))
        self.days_run[active] = day
        if spec.stop and not self.market.is_tuning:
            self.active = active[~newest.has_settled]
        if self.evaluation is None:
            self.evaluation = newest
        else:
            self.evaluation.overwrite(active, newest)
        self.running = self.active.size > 0 and day < self.last_day

    def progress(self) -> dict[str, Any]:
        """Of a model that has ended with a check: how it stood before that, as plain values.

        A longer run would not have made that check, or would have made a briefer one.
        """
        yesterday, evaluation = self.loop.yesterday, self.evaluation
        assert yesterday is not None
        assert evaluation is not None
        calendar_day, weather, given = yesterday.conditions
        return {
            "day": self.loop.day,
            "bids": yesterday.bids,
            "conditions": [calendar_day, weather, dict(given)],
            "active": self.checks[-1].worlds,
            "days_run": self.days_run,
            "spent": self._spent_before_check,
            "checks": [vars(check) for check in self.checks[:-1]],
            "means": evaluation.means,
            "stakes": vars(evaluation.stakes),
            "gains": vars(evaluation.gains),
            "has_verdict": evaluation.has_verdict,
        }

    def go_on_from(self, progress: Mapping[str, Any]) -> None:
        """For a new model. A check may then be due."""
        day, spec = progress["day"], self.equilibrium
        self.loop.go_on_from(day, progress["bids"], Conditions(*progress["conditions"]))
        self.active, self.days_run = progress["active"], progress["days_run"]
        self._allowance.spent = progress["spent"]
        self.checks = [Check(**each) for each in progress["checks"]]
        if self.active.size < self.days_run.size:  # for the worlds that had stopped
            found = progress["means"], Stakes(**progress["stakes"]), Gains(**progress["gains"])
            self.evaluation = Evaluation(*found, spec.tolerance, progress["has_verdict"])
        while self._next_check < day:
            self._next_check = spec.next_check(self._next_check, self.last_day)

    def last_profit(self, agent: Participant) -> float:
        if self.loop.yesterday is None:
            return float("nan")
        profit = self.loop.yesterday.profit[..., self.market.agents.index(agent)]
        return float(profit.sum(axis=1).mean())
