"""The tables of the microgrid study. Quantities are sums over the day, or MW in an hour."""

import numpy as np
import pandas as pd

from ....agents.kinds.microgrid.audit import undeliverable_reserve
from ....agents.kinds.microgrid.plan import Outlook, Plan
from .cases import Cases

_DECIMALS = 6  # a watt; what lies below is the solver's noise


def markets(cases: Cases) -> pd.DataFrame:
    plans = {
        "with_reserve": cases.plan,
        "energy_only": cases.energy_only,
        "resold_reserve": cases.resold,
    }
    return pd.DataFrame(
        {
            "case": name,
            "expected_cost": plan.expected_cost,
            "reserve_mwh": None,  # holds its place beside the next
            "undeliverable_mwh": undeliverable_reserve(cases.site, cases.outlook, plan),
            "from_batteries_mwh": round(plan.bids.battery_reserve.sum(), _DECIMALS) + 0.0,
        }
        | _totals(cases.outlook, plan)
        for name, plan in plans.items()
    )


def information_gaps(cases: Cases) -> pd.DataFrame:
    rows = []
    for name, gap in cases.gaps.items():
        sign = 1 if name.endswith("robustness") else -1
        target = cases.plan.expected_cost + sign * cases.allowance
        row = {"case": name, "radius": gap.radius, "target": target}
        rows.append(row | _totals(gap.outlook, gap.plan) | {"expected_cost": gap.cost})
    return pd.DataFrame(rows)


def uniform_scaling(cases: Cases) -> pd.DataFrame:
    rows, base = [], cases.outlook
    for factor, (outlook, plan) in cases.by_price_factor.items():
        revenue = base.prices.real_time @ plan.real_time_sales(base)
        worst = plan.expected_cost + (factor - 1) * revenue + abs(factor - 1) * plan.exposure(base)
        costs = {"expected_cost": plan.expected_cost, "worst_cost": worst}
        rows.append({"factor": factor} | costs | _totals(outlook, plan))
    return pd.DataFrame(rows)


def call_shares(cases: Cases) -> pd.DataFrame:
    return pd.DataFrame(
        {"factor": factor, "call_share": outlook.call_share, **_totals(outlook, plan)}
        for factor, (outlook, plan) in cases.by_call_factor.items()
    )


def bids(outlook: Outlook, plan: Plan) -> pd.DataFrame:
    called = outlook.call_share * plan.bids.reserve
    columns = {f"{market}_price": price for market, price in outlook.prices._asdict().items()}
    columns |= {
        "energy_mw": plan.bids.exchange,
        "reserve_mw": plan.bids.reserve,
        "real_time_mw": plan.real_time_sales(outlook) - called,
    }
    return _by_hour(columns)


def schedule(cases: Cases) -> pd.DataFrame:
    site, plan = cases.site, cases.plan
    net, columns = plan.ahead.discharge - plan.ahead.charge, {}
    for index, name in enumerate(site.unit_names):
        columns[f"{name}_mw"] = plan.ahead.output[:, index]
        columns[f"{name}_reserve_mw"] = plan.bids.unit_reserve[:, index]
    for index, name in enumerate(site.battery_names):
        name = f"battery_{name}" if name in site.unit_names else name
        columns[f"{name}_mw"] = net[:, index]
        columns[f"{name}_reserve_mw"] = plan.bids.battery_reserve[:, index]
        columns[f"{name}_stored_mwh"] = plan.ahead_energy[:, index]
    return _by_hour(columns | {"sun_and_wind_mw": plan.ahead.renewable.sum(axis=-1)})


def _by_hour(columns: dict[str, np.ndarray]) -> pd.DataFrame:
    table = pd.DataFrame(columns).round(_DECIMALS) + 0.0
    table.insert(0, "hour", np.arange(1, len(table) + 1))
    return table


def _totals(outlook: Outlook, plan: Plan) -> dict[str, float]:
    """Real-time sales include called reserve, and are net of purchases."""
    amounts = {
        "sold_ahead_mwh": plan.bids.exchange.clip(0.0).sum(),
        "bought_ahead_mwh": -plan.bids.exchange.clip(max=0.0).sum(),
        "real_time_mwh": plan.real_time_sales(outlook).sum(),
        "reserve_mwh": plan.bids.reserve.sum(),
        "doubt": plan.doubt,
    }
    rounded = {name: round(float(amount), _DECIMALS) + 0.0 for name, amount in amounts.items()}
    return {"expected_cost": plan.expected_cost, **rounded}
