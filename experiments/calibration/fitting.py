"""Carries out a calibration's plan, and scores the prices before and after."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...core.version import __version__
from ..results.scores import price_scores
from ..results.storage import FORMAT_VERSION
from .fitted_scenario import fitted_scenario
from .optimisers import DIFFERENCE_STEP, METHODS, robust_loss
from .parameters import as_overrides
from .plan import CalibrationPlan
from .result import CalibrationResult
from .sharing import TrialPool
from .trials import PriceHistory

ShowTrials = Callable[[int, float], None]
"""Is told the number of trials so far, and the mean absolute error of the best."""

_SCORES = ("mae", "rmse", "correlation")


class _TrialLog:
    """Plays the optimiser's trials, and remembers the best of them."""

    def __init__(self, plan: CalibrationPlan, pool: TrialPool, show: ShowTrials | None) -> None:
        self._parameters, self._pool, self._show = plan.parameters, pool, show
        self.trials, self._least_loss = 0, np.inf
        self.best_position, self._best_errors = np.empty(0), np.empty(0)

    def values_at(self, position: Floats) -> list[float]:
        return [each.value_at(at) for each, at in zip(self._parameters, position, strict=True)]

    def errors_at(self, positions: list[Floats]) -> list[Floats]:
        found = self._play(positions)
        for position, errors in zip(positions, found, strict=True):
            if (loss := robust_loss(errors)) < self._least_loss:
                self._least_loss, self._best_errors = loss, errors
                self.best_position = position.copy()
        if self._show is not None:
            self._show(self.trials, float(np.abs(self._best_errors).mean()))
        return found

    def moves_prices(self) -> list[bool]:
        """For each parameter, whether a small step from the best trial changes a fitted price."""
        best = self.best_position
        moves = np.where(best < 0.5, DIFFERENCE_STEP, -DIFFERENCE_STEP)
        found = self._play(list(best + np.diag(moves)))
        return [not np.allclose(errors, self._best_errors, rtol=0.0, atol=1e-9) for errors in found]

    def _play(self, positions: list[Floats]) -> list[Floats]:
        self.trials += len(positions)
        trials = [as_overrides(self._parameters, self.values_at(each)) for each in positions]
        return self._pool.errors(trials)


def fit(
    plan: CalibrationPlan, workers: int | None = None, show: ShowTrials | None = None
) -> CalibrationResult:
    started, parameters = time.perf_counter(), plan.parameters
    before = [history.prices({}) for history in plan.histories]
    start = np.array(
        [each.position_of(at) for each, at in zip(parameters, plan.starts, strict=True)]
    )
    with TrialPool([each for each in plan.histories if each.is_fitted.any()], workers) as pool:
        log = _TrialLog(plan, pool, show)
        log.errors_at([start])  # so that the fit is never worse than its start
        has_converged = METHODS[plan.method](log.errors_at, start, plan.steps, plan.seed)
        moves_prices = log.moves_prices()

    best = log.values_at(log.best_position)
    values = [each.rounded(value) for each, value in zip(parameters, best, strict=True)]
    overrides = as_overrides(parameters, values)
    after = [history.prices(overrides) for history in plan.histories]
    fitted = _parameter_table(plan, values, moves_prices)
    scores = _score_table(plan.histories, {"before": before, "after": after})
    scenario = plan.histories[0].variants.original.scenario
    summary = {
        "format_version": FORMAT_VERSION,
        "gridagora_version": __version__,
        "kind": "calibration",
        "scenario": scenario.name,
        "currency": scenario.currency,
        "method": plan.method,
        "converged": has_converged,
        "trials": log.trials,
        "hold_out": [str(stretch) for stretch in plan.histories[0].held_out],
        "values": overrides,
        "at_bound": dict(fitted.dropna(subset="at_bound")[["parameter", "at_bound"]].to_numpy()),
        "without_effect": fitted["parameter"][~fitted["moves_prices"]].tolist(),
        "scores": scores.astype(object).where(scores.notna(), None).to_dict("records"),
        "timing": {"seconds": time.perf_counter() - started},
    }
    tables = {"parameters": fitted, "scores": scores}
    return CalibrationResult(summary, fitted_scenario(plan.histories[0], overrides), tables)


def _parameter_table(
    plan: CalibrationPlan, values: Sequence[float], moves_prices: Sequence[bool]
) -> pd.DataFrame:
    rows = zip(plan.parameters, plan.starts, values, moves_prices, strict=True)
    return pd.DataFrame(
        {
            "parameter": parameter.name,
            "low": parameter.low,
            "high": parameter.high,
            "start": start,
            "fitted": value,
            "at_bound": parameter.bound_reached(value),
            "moves_prices": moves,
        }
        for parameter, start, value, moves in rows
    )


def _score_table(
    histories: Sequence[PriceHistory], prices: Mapping[str, Sequence[Floats]]
) -> pd.DataFrame:
    """A row for the fitted periods of each folder, and then one for its held-out periods."""
    rows = []
    for part in ("fitted", "held out"):
        for index, history in enumerate(histories):
            chosen = history.is_fitted if part == "fitted" else history.is_held_out
            if not chosen.any():
                continue
            row: dict[str, Any] = {"part": part, "data": history.name, "periods": int(chosen.sum())}
            for when, simulated in prices.items():
                scores = price_scores(simulated[index][chosen], history.observed[chosen])
                for name in _SCORES:
                    row[f"{name}_{when}"] = scores[name]
            rows.append(row)
    return pd.DataFrame(rows)
