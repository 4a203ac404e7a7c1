"""Reserve games, each played in the day loop until its operator has settled on ε."""

from collections.abc import Mapping
from copy import copy
from typing import Any, NamedTuple, cast

import numpy as np

from ....agents.policies.tuning import Tuner
from ....clearing.pool.risk import shortfalls
from ....environments.equilibrium.check import evaluate_play
from ....environments.equilibrium.evaluation import Evaluation
from ....environments.equilibrium.settings import EquilibriumSpec
from ....environments.markets.pool.market import PoolMarket
from ....environments.markets.pool.results import PoolOutcome
from ....scenarios.building import Blueprint
from ....scenarios.loading import load_scenario

SCENARIO = "reserve-game"
_SITES = (21, 23, 24, 26, 29, 30, 3, 4, 10, 14, 16, 18, 19, 20)  # the paper gives the first six
_PAIR = 2  # the first microgrids, whose value of lost load the paper raises

_TRIED = {
    "epsilon": "mean_epsilon",
    "tuning_rate": "tuning_joint_rate",
    "tuning_rate_low": "tuning_joint_rate_low",
    "tuning_rate_high": "tuning_joint_rate_high",
    "cost": "pool_cost",
}
_SETTLED = _TRIED | {
    "joint_rate": "unseen_joint_rate",
    "joint_rate_low": "unseen_joint_rate_low",
    "joint_rate_high": "unseen_joint_rate_high",
    "operator_cost": "operator_cost",
    "reserve_mw": "microgrid_reserve_mw",
}


class PoolTrial(NamedTuple):
    market: PoolMarket
    figures: dict[str, float]
    evaluations: list[dict[str, float]]  # what the operator tried, day by day


class Games:
    """The bundled scenario with any number of copies of its first microgrid."""

    def __init__(self, market: Mapping[str, Any], seed: int) -> None:
        self._base = Blueprint.load(SCENARIO, {"market": dict(market)}, seed=seed)
        self._settings = self._base.scenario.resolved()

    def blueprint(
        self, microgrids: int, policy: str, pair_value: float | None = None, **market: Any
    ) -> Blueprint:
        """`pair_value` is the first two microgrids' value of lost load."""
        bundled = self._settings["agents"]
        agents: dict[str, Any] = {n: None for n in bundled if bundled[n]["kind"] == "microgrid"}
        for place in range(microgrids):
            own = bundled["mg1"] | {"bus": _SITES[place % len(_SITES)]}
            if pair_value is not None and place < _PAIR:
                own["lost_load_value"] = pair_value
            agents[f"mg{place + 1}"] = own
        changes = {"agents": agents, "market": market, "operator.policy": policy}
        # No change touches the network or a series, so the files need not be read again.
        variant = copy(self._base)
        variant.scenario = load_scenario(self._settings, changes)
        return variant

    def play(
        self, microgrids: int, policy: str, pair_value: float | None = None, **market: Any
    ) -> PoolTrial:
        loop = self.blueprint(microgrids, policy, pair_value, **market).build().loop
        pool, evaluations = cast(PoolMarket, loop.market), []
        operator = pool.operator and pool.operator.policy
        while isinstance(operator, Tuner) and operator.is_searching:
            outcome = cast(PoolOutcome, loop.step())
            tried = pool.metrics(pool.measure(outcome) | {"profit": outcome.profit})
            evaluations.append({"evaluation": loop.day} | _picked(tried, _TRIED))
        # One frozen day is enough: no figure depends on which day is drawn.
        settled = evaluate_play(loop, EquilibriumSpec(rounds=1), np.arange(1))
        figures = _picked(pool.metrics(settled.means), _SETTLED) | _of_microgrids(pool, settled)

        day = loop.frozen_copy().step()
        led = self.blueprint(microgrids, policy, pair_value, **market, pricing="leader").build()
        as_leader = cast(PoolOutcome, led.market.play(day.bids, day.conditions))
        figures["leader_cost"] = as_leader.measured["operator_cost"].item()
        return PoolTrial(pool, figures, evaluations)


def _picked(metrics: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, float]:
    return {name: metrics[metric].item() for name, metric in names.items()}


def _of_microgrids(market: PoolMarket, settled: Evaluation) -> dict[str, float]:
    """Shortfalls and their penalties are means over all the unseen days."""
    seats, means = market.sellers.microgrids, settled.means
    reserve = means["awards/reserve_mw"][0][:, seats]
    short = np.maximum(shortfalls(market.sellers.errors.unseen, reserve, market.period_hours), 0.0)
    before_penalty = (means["profit"] - means["profits/penalty"])[0].sum(axis=0)[seats]
    cost = market.sellers.microgrid_costs.lost_load_value * short.mean(axis=1) - before_penalty
    return {
        "shortfall_mwh": short.sum(axis=0).mean(),
        "microgrid_cost": cost.mean(),
        "largest_gain": settled.gains.high[0, 0, seats].max(),
        "pair_reserve_mw": reserve[:, :_PAIR].mean(),
        "pair_cost": cost[:_PAIR].mean(),
    }
