"""The study of Bahramara et al.: one day's bids, what reserve is worth, and information gaps."""

import datetime
import warnings
from typing import Annotated, Any

from pydantic import BeforeValidator

from ....agents.kinds.microgrid.spec import MicrogridSpec
from ....core.spec import Count, Positive, Spec
from ....environments.markets.given_prices.market import GivenPriceMarket
from ....environments.markets.given_prices.rules import GivenPriceRules, PriceData
from ....errors import InputError, InputWarning
from ....scenarios.building import Blueprint
from ....scenarios.loading import load_scenario
from ..findings import Exhibit, Findings, Lab, StudyDesign
from . import tables
from .cases import Cases, solve_cases
from .claims import judge
from .figures import draw_bids, draw_schedules, draw_sensitivities, draw_storage


class MicrogridData(Spec):
    prices: PriceData | None = None


class MicrogridSettings(Spec):
    scenario: Annotated[str, BeforeValidator(str)] = "microgrid"
    data: MicrogridData = MicrogridData()
    date: datetime.date | None = None
    allowance: Positive = 0.5  # of the size of the expected cost
    absolute_allowance: Positive | None = None  # currency, in its place
    kept_scenarios: Count | None = None


def conduct(settings: MicrogridSettings, lab: Lab) -> Findings:
    name, overrides = _overrides(settings, lab.seed)
    reading = f"agents.{name}.planning.sold_reserve"
    blueprint = Blueprint.load(settings.scenario, overrides | {reading: "held"})
    market = _market_of(blueprint)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were just given
        day, choice = _day_of(market)
        if choice:
            overrides["market.prices.start"] = market.prices.labels[-1]
            blueprint = Blueprint.load(settings.scenario, overrides | {reading: "held"})
            market = _market_of(blueprint)
        reseller = _market_of(Blueprint.load(settings.scenario, overrides | {reading: "resold"}))

    def allowance_for(cost: float) -> float:
        return settings.absolute_allowance or settings.allowance * abs(cost)

    with lab.progress("plans") as progress:
        cases = solve_cases(market.traders[0], reseller.traders[0], allowance_for, progress)
    findings = Findings(scenario=blueprint.scenario.resolved(), synthetic=blueprint.is_synthetic)
    findings.notes += [
        f"The bids are for {day}{choice}. These are taken as the expected prices, real-time ones "
        "included, so part of the result is a bet on their spread, which is seldom known so well.",
        "The paper gives its load, weather and prices only as figures, so its dollar amounts "
        "cannot be reproduced. Its claims are judged by their direction, on this one day.",
    ]
    is_mixed = blueprint.is_synthetic and not market.rules.prices.synthetic
    _report(findings, cases, f"{day}; synthetic load or weather" if is_mixed else day)
    return findings


def _overrides(settings: MicrogridSettings, seed: int) -> tuple[str, dict[str, Any]]:
    """The microgrid's name, and what makes the scenario one day with its prices as the forecast."""
    scenario = load_scenario(settings.scenario)
    name, spec = next(iter(scenario.agents.items()))
    is_one_microgrid = len(scenario.agents) == 1 and isinstance(spec, MicrogridSpec)
    if not (is_one_microgrid and isinstance(scenario.market, GivenPriceRules)):
        raise InputError("scenario: the study needs one microgrid in a given_prices market.")
    prices: dict[str, Any] = {"forecast_days": 0}
    if given := settings.data.prices:
        prices = {"start": None} | given.model_dump(mode="json", exclude_defaults=True) | prices
    if settings.date:
        prices["start"] = str(settings.date)
    uncertainty = {"seed": spec.uncertainty.seed + seed}  # type: ignore[attr-defined]
    if settings.kept_scenarios:
        uncertainty["kept"] = settings.kept_scenarios
    overrides = {"market.prices": prices, f"agents.{name}.uncertainty": uncertainty}
    return name, {"days": 1, "calendar_days": 1, **overrides}


def _market_of(blueprint: Blueprint) -> GivenPriceMarket:
    market = blueprint.build().market
    assert isinstance(market, GivenPriceMarket)
    return market


def _day_of(market: GivenPriceMarket) -> tuple[str, str]:
    """Its prices in words, and if the file's last day stands in for a date, a remark on that."""
    source, labels = market.rules.prices, market.prices.labels
    if source.file is None:
        return "synthetic prices" if source.synthetic else "the listed prices", ""
    if labels[0].isdigit():
        return "the prices of the file's first whole day", ""
    if source.start:
        return f"the prices of {source.start}", ""
    return f"the prices of {labels[-1]}", ", the file's last whole day (set `date` for another)"


def _report(findings: Findings, cases: Cases, footnote: str) -> None:
    markets, gaps = tables.markets(cases), tables.information_gaps(cases)
    scaling, calls = tables.uniform_scaling(cases), tables.call_shares(cases)
    findings.metrics |= {f"cost_{row.case}": row.expected_cost for row in markets.itertuples()}
    findings.metrics |= {f"{row.case}_radius": row.radius for row in gaps.itertuples()}
    by_case = markets.set_index("case")
    findings.metrics |= {
        "allowance": cases.allowance,
        "reserve_mwh": by_case.loc["with_reserve", "reserve_mwh"],
        "resold_reserve_mwh": by_case.loc["resold_reserve", "reserve_mwh"],
        "resold_undeliverable_mwh": by_case.loc["resold_reserve", "undeliverable_mwh"],
        "solver_gap": cases.plan.gap,
    }
    bids = tables.bids(cases.outlook, cases.plan)
    findings.claims += judge(markets, scaling, calls)
    findings.exhibits += [
        Exhibit(
            "prices_and_bids",
            "Prices and bids",
            "Sales are positive. The real-time trade is the expected one, without called reserve.",
            draw_bids(bids, footnote),
        ),
        Exhibit(
            "schedules",
            "Schedules (the paper's Figures 9 and 12)",
            "What supplies the load. Charging and exports are below zero. The day-ahead schedule "
            "only backs the bids; the real-time one, a mean over the scenarios, is what runs.",
            draw_schedules(cases, footnote),
        ),
        *_state_of_charge(cases, footnote),
        Exhibit(
            "sensitivities",
            "Sensitivities (the paper's Figure 14)",
            "Each point is planned anew. The tables below have the figures.",
            draw_sensitivities(scaling, calls, footnote),
        ),
        Exhibit(
            "markets",
            "With and without the reserve market",
            "A negative cost is a profit. With resold reserve, the paper's reading, only the "
            "called share is kept ready, and the undeliverable part would be missing at a full "
            "call. The doubt is the most by which the solver may have missed the best plan.",
            markets,
        ),
        Exhibit(
            "information_gaps",
            "The four information-gap cases",
            "A radius is a share of the real-time price, or of the called share, and at most 1. "
            "Robustness is the largest that keeps the cost within the target, with prices wrong "
            "in the worse direction in each hour. Opportunity is the smallest rise that reaches "
            "the target; where none does, the radius is missing and the row is for a radius of 1.",
            gaps,
        ),
        Exhibit(
            "uniform_scaling",
            "Uniform scaling of the real-time price",
            "The paper's reading of a radius: all hours' prices times one factor. It guarantees "
            "nothing. The worst cost is the same plan's, with errors of that size in either "
            "direction.",
            scaling,
        ),
        Exhibit(
            "call_shares",
            "The called share of reserve",
            "From no call at all to twice the scenario's share. Here and above, real-time energy "
            "is net sales, called reserve included.",
            calls,
        ),
        Exhibit(
            "bids",
            "The day's bids",
            "Also in bids.csv. Energy is positive when selling.",
            bids,
        ),
        Exhibit(
            "robust_bids",
            "The risk-averse bids",
            "Also in robust_bids.csv. These are the bids of the case of price robustness.",
            tables.bids(cases.outlook, cases.gaps["price_robustness"].plan),
        ),
        Exhibit(
            "schedule",
            "The day-ahead schedule behind the bids",
            "Also in schedule.csv. A battery's power is positive when discharging.",
            tables.schedule(cases),
        ),
    ]


def _state_of_charge(cases: Cases, footnote: str) -> list[Exhibit]:
    if not cases.site.battery_names:
        return []
    title = "State of charge (the paper's Figures 10 and 13)"
    caption = "Each battery's energy at the end of the hour. Dotted lines are its limits."
    return [Exhibit("state_of_charge", title, caption, draw_storage(cases, footnote))]


MICROGRID = StudyDesign(
    title="A microgrid's bids for energy and reserve",
    paper="Bahramara et al., \"Co-optimization of Microgrid's bids in Day-ahead Energy and Reserve "
    'Markets Considering Stochastic Decisions in a Real-time Market"',
    scenario="microgrid",
    Settings=MicrogridSettings,
    quick_settings={"kept_scenarios": 2},
    conduct=conduct,
)
