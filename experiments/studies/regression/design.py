"""The study of Dvorkin: forecasts that minimise error against forecasts that earn the most."""

import warnings
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from ....core.spec import Count, Spec
from ....data.settings import WindData
from ....environments.markets.iso.market import ISOMarket, ISOOutcome
from ....errors import InputError, InputWarning
from ....scenarios.building import Blueprint
from ..findings import Exhibit, Findings, Lab, StudyDesign
from .claims import judge
from .figures import draw_forecasts, draw_weights
from .trials import Models, RegressionTrial, best_deviation, forecast_of, gains

_WORST_SHARE = 0.05


class RegressionData(Spec):
    wind: WindData | None = None


class RegressionSettings(Spec):
    scenario: Annotated[str, BeforeValidator(str)] = "regression"
    agents: dict[str, Any] = Field(default_factory=dict)
    data: RegressionData = RegressionData()
    train: Count = 5000
    test: Count = 10_000
    shuffle: bool = False
    days: Count = 200


def conduct(settings: RegressionSettings, lab: Lab) -> Findings:
    blueprint = _blueprint(settings, lab.seed, "train")
    trials = {"train": RegressionTrial(blueprint)}
    market = trials["train"].market
    if not isinstance(market, ISOMarket) or not market.farms or market.load.shape[:2] != (1, 1):
        raise InputError(
            "scenario: the study needs an iso market with wind, one period and one day."
        )
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were just given
        trials["test"] = RegressionTrial(_blueprint(settings, lab.seed, "test"))
    findings = Findings(scenario=blueprint.scenario.resolved(), synthetic=blueprint.is_synthetic)
    findings.metrics["dropped_rows"] = market.dropped_rows

    methods = _fit(trials["train"], settings.days, findings, lab)
    with lab.progress("deviations") as progress:
        deviations = {}
        for done, (method, models) in enumerate(methods.items()):
            progress(done, len(methods))
            others = list(methods.values())
            deviations[method] = {
                i: best_deviation(trials["train"], models, i, others) for i in models
            }

    revenues, costs = [], []
    for samples, trial in trials.items():
        oracle = trial.play(methods["oracle"])
        for method, models in methods.items():
            outcome, place = trial.play(models), {"method": method, "samples": samples}
            costs.append(place | _costs(market, outcome, oracle))
            gain = gains(trial, models, deviations[method])
            revenues += [place | row for row in _revenues(market, outcome, oracle, gain)]
    _report(findings, market, methods, pd.DataFrame(revenues), pd.DataFrame(costs))
    return findings


def _blueprint(settings: RegressionSettings, seed: int, samples: str) -> Blueprint:
    market = settings.model_dump(include={"train", "test", "shuffle"})
    if settings.data.wind is not None:
        market["wind_data"] = settings.data.wind.model_dump(exclude_defaults=True)
    market |= {"shuffle_seed": seed, "samples": samples}
    return Blueprint.load(settings.scenario, {"market": market, "agents": settings.agents})


def _fit(trial: RegressionTrial, days: int, findings: Findings, lab: Lab) -> dict[str, Models]:
    from .solvers.admm import solve_admm
    from .solvers.central import solve_central

    fitted = [farm.forecaster.least_squares_weights for farm in trial.market.farms.values()]
    methods = {"oracle": trial.with_weights(fitted, 1.0), "baseline": trial.with_weights(fitted)}
    with lab.progress("methods") as progress:
        progress(0, 3)
        methods["day_by_day"], findings.metrics["day_by_day_days"] = trial.learn(days)
        for done, (name, solve) in enumerate([("central", solve_central), ("admm", solve_admm)], 1):
            progress(done, 3)
            solution = solve(trial.market)  # type: ignore[operator]
            methods[name] = trial.with_weights(solution.weights)
            findings.metrics[f"{name}_objective"] = solution.objective
            findings.metrics[f"{name}_iterations"] = solution.iterations
            if not solution.converged:
                findings.notes.append(f"The solver {name} stopped before it reached its tolerance.")
    return methods


def _costs(market: ISOMarket, outcome: ISOOutcome, oracle: ISOOutcome) -> dict[str, float]:
    cost, ahead = outcome.cost_by_sample.mean(), outcome.measured["day_ahead_cost"].item()
    errors = np.sort((outcome.cost_by_sample - oracle.cost_by_sample).ravel())
    spread = (outcome.price - outcome.real_time_price)[0, 0, list(market.farms)]
    return {
        "rmse_mw": np.sqrt(outcome.measured["squared_error"].item()),
        "cost": cost,
        "day_ahead_cost": ahead,
        "real_time_cost": cost - ahead,
        "mean_cost_error": errors.mean(),
        "cvar_cost_error": errors[-int(np.ceil(_WORST_SHARE * errors.size)) :].mean(),
        "largest_spread": np.abs(spread).max(),
    }


def _revenues(
    market: ISOMarket, outcome: ISOOutcome, oracle: ISOOutcome, gain: dict[int, float]
) -> list[dict[str, Any]]:
    def amounts(day: ISOOutcome) -> list[float]:
        paid = (day.items["energy"] + day.items["balancing"])[0, 0]
        charges = (day.measured["energy_bill"] + day.measured["balancing_bill"]).item()
        return [*paid[list(market.farms)], paid[list(market.generators)].sum(), charges]

    parties = [(farm.name, gain[agent]) for agent, farm in market.farms.items()]
    others = [("all generators", None), ("demand charges", None)]
    columns = zip([*parties, *others], amounts(outcome), amounts(oracle), strict=True)
    rows = []
    for (party, gained), amount, best in columns:
        ratio = amount / best if best else None
        rows.append({"party": party, "revenue": amount, "competitive_ratio": ratio, "gain": gained})
    return rows


def _report(
    findings: Findings,
    market: ISOMarket,
    methods: dict[str, Models],
    revenues: pd.DataFrame,
    costs: pd.DataFrame,
) -> None:
    for row in costs.to_dict("records"):
        prefix = f"{row.pop('method')}_{row.pop('samples')}"
        findings.metrics |= {f"{prefix}_{name}": value for name, value in row.items()}
    for row in revenues.dropna(subset="gain").itertuples():
        for name in ("revenue", "gain"):
            findings.metrics[f"{row.method}_{row.samples}_{name}_{row.party}"] = getattr(row, name)
    shift_by_bus = {
        farm.bus: float(
            np.mean(forecast_of(farm, methods["central"][i]) - farm.forecaster.samples.output)
        )
        for i, farm in market.farms.items()
    }
    findings.claims += judge(revenues, costs, shift_by_bus, findings.metrics)
    footnote = "training samples, synthetic data" if findings.synthetic else "training samples"
    shown = {name: methods[name] for name in ("baseline", "day_by_day", "central")}
    findings.exhibits += [
        Exhibit(
            "forecasts",
            "Forecasts by wind speed (the paper's Figure 1)",
            "Means in bins of the first input, which is scaled to [0, 1]. Grey dots are readings.",
            draw_forecasts(market, shown, footnote),
        ),
        Exhibit(
            "weights",
            "Regression weights (the paper's Figure 2)",
            "One weight for each kernel, input by input: wind speed first, then direction.",
            draw_weights(market, shown, footnote),
        ),
        Exhibit(
            "costs",
            "Forecast errors and dispatch costs (the paper's Table II)",
            "Every method is cleared in sequence. Costs are means for an hour. The cost error is "
            "against the oracle, and its CVaR the mean of the worst 5%. The RMSE is the root mean "
            "of the farms' summed squared errors. The spread is the mean day-ahead less real-time "
            "price, at the farm where it is largest.",
            costs,
        ),
        Exhibit(
            "revenues",
            "Revenues and incentives to deviate (the paper's Table I)",
            "Means for an hour. The competitive ratio is against the oracle. A gain is in revenue "
            "less the weighted forecast loss, from the best model that a search on the training "
            "samples found for that farm alone, with the market cleared again: a lower bound.",
            revenues,
        ),
    ]
    findings.notes.append(
        "The paper gives neither its quadratic costs nor its line limits, so its dollar figures "
        "cannot be reproduced, and the central program may fare better on its own network."
    )


REGRESSION = StudyDesign(
    title="Wind producers' regression equilibrium",
    paper='Dvorkin, "Regression Equilibrium in Electricity Markets"',
    scenario="regression",
    Settings=RegressionSettings,
    quick_settings={"train": 200, "test": 400},
    conduct=conduct,
)
