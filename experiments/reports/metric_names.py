"""What each metric is called on a page, and its unit."""

from dataclasses import dataclass
from typing import Any

from .parts import Tile, number, percent

PRICE_UNITS = {
    "energy": "{} per MWh",
    "forward": "{} per MWh",
    "real_time": "{} per MWh",
    "reserve": "{} per MW an hour",
    "carbon": "{} per t",
}
"""By market. The braces stand for the currency."""

_DAILY_MONEY = "{} a day"
_FINE_SHARES = ("nash_conv_share", "largest_gap")  # they are read against small tolerances
_KNOWN = {
    "days": ("Days simulated", ""),
    "converged": ("Converged", "% of runs"),
    "nash_conv": ("NashConv", _DAILY_MONEY),
    "nash_conv_share": ("NashConv", "% of profit"),
    "strategic_gain": ("Gain from moving prices", _DAILY_MONEY),
    "mean_energy_price": ("Energy price", PRICE_UNITS["energy"]),
    "min_energy_price": ("Energy price, cheapest hour", PRICE_UNITS["energy"]),
    "max_energy_price": ("Energy price, dearest hour", PRICE_UNITS["energy"]),
    "mae": ("Mean absolute error", PRICE_UNITS["energy"]),
    "rmse": ("Root mean square error", PRICE_UNITS["energy"]),
    "correlation": ("Correlation", ""),
    "negative_hours": ("Negative prices, simulated", "hours"),
    "observed_negative_hours": ("Negative prices, observed", "hours"),
    "mean_observed_price": ("Observed price", PRICE_UNITS["energy"]),
    "scored_hours": ("With an observed price", "hours"),
    "mean_forward_price": ("Forward price", PRICE_UNITS["forward"]),
    "mean_real_time_price": ("Real-time price", PRICE_UNITS["real_time"]),
    "total_cost": ("Dispatch cost", _DAILY_MONEY),
    "day_ahead_cost": ("Day-ahead cost", _DAILY_MONEY),
    "real_time_cost": ("Real-time cost", _DAILY_MONEY),
    "real_time_congestion_rent": ("Real-time congestion rent", _DAILY_MONEY),
    "spilled_mwh": ("Wind spilled", "MWh a day"),
    "forecast_rmse_mw": ("Forecast error (RMSE)", "MW"),
    "dropped_rows": ("Rows of data dropped", ""),
    "mean_reserve_price": ("Reserve price", PRICE_UNITS["reserve"]),
    "mean_carbon_price": ("Carbon price", PRICE_UNITS["carbon"]),
    "shortage_mwh": ("Demand unmet", "MWh a day"),
    "shortfall_mwh": ("Sold but not delivered", "MWh a day"),
    "curtailed_mwh": ("Load curtailed", "MWh a day"),
    "emissions_t": ("Emissions", "t a day"),
    "fuel_cost": ("Fuel cost", _DAILY_MONEY),
    "wholesale_cost": ("Wholesale cost", _DAILY_MONEY),
    "retail_revenue": ("Retail revenue", _DAILY_MONEY),
    "congestion_rent": ("Congestion rent", _DAILY_MONEY),
    "congested_share": ("Congested", "% of hours"),
    "lerner_index": ("Markup (Lerner index)", "% of the price"),
    "markup_over_truthful": ("Markup over truthful bids", "% of the price"),
    "truthful_energy_price": ("Energy price under truthful bids", PRICE_UNITS["energy"]),
    "hhi": ("Concentration (HHI)", "of 10,000"),
    "realised_cost": ("Realised cost", _DAILY_MONEY),
    "expected_cost": ("Expected cost", _DAILY_MONEY),
    "idle_cost": ("Cost with idle batteries", _DAILY_MONEY),
    "timetable_cost": ("Cost on a timetable", _DAILY_MONEY),
    "foresight_cost": ("Cost with perfect foresight", _DAILY_MONEY),
    "losses_mwh": ("Losses", "MWh a day"),
    "breach_hours": ("Limits broken", "hours a day"),
    "pool_cost": ("The pool's objective", _DAILY_MONEY),
    "operator_cost": ("The operator's cost", _DAILY_MONEY),
    "mean_epsilon": ("ε of a microgrid", "% of days"),
    "tuning_joint_rate": ("Joint breaches, tuning days", "% of days"),
    "unseen_joint_rate": ("Joint breaches, unseen days", "% of days"),
    "reserve_margin": ("Reserve margin", "times the rule's need"),
    "mean_price_paid": ("Price paid by consumers", PRICE_UNITS["energy"]),
    "production_cost": ("Production cost", _DAILY_MONEY),
    "consumer_cost": ("Cost to consumers", _DAILY_MONEY),
    "uplift": ("Uplift", _DAILY_MONEY),
    "starts": ("Starts of units", "a day"),
    "largest_gap": ("Solver's gap", "% of the cost, on the worst day"),
    "timed_out_share": ("Stopped at the time limit", "% of days"),
    "blocks_rejected_in_the_money": ("Rejected in the money", "blocks a day"),
    "redispatch_cost": ("Redispatch cost", _DAILY_MONEY),
    "redispatch_mwh": ("Redispatch volume", "MWh a day moved down"),
    "total_profit": ("Total profit", _DAILY_MONEY),
}


@dataclass(frozen=True)
class Metric:
    label: str
    unit: str
    is_share: bool = False
    percent_decimals: int = 1

    @property
    def bare_unit(self) -> str:
        """The unit to put after `text`, which has its own per cent sign."""
        return self.unit.removeprefix("% ") if self.is_share else self.unit

    def text(self, value: Any, decimals: int | None = None) -> str:
        return percent(value, self.percent_decimals) if self.is_share else number(value, decimals)

    def tile(self, value: Any, note: str = "") -> Tile:
        is_count = self.unit == "hours" and value % 1 == 0
        return Tile(self.label, self.text(value, 0 if is_count else None), self.bare_unit, note)


def describe(name: str, currency: str) -> Metric:
    """A metric that is not known here keeps its own name, in words."""
    if name in _KNOWN:
        label, unit = _KNOWN[name]
        decimals = 2 if name in _FINE_SHARES else 1
        return Metric(label, unit.format(currency), unit.startswith("%"), decimals)
    if name.startswith("profit_"):
        return Metric(f"Profit of {name.removeprefix('profit_')}", _DAILY_MONEY.format(currency))
    if name.startswith("price_"):
        unit = PRICE_UNITS["energy"].format(currency)
        return Metric(f"Price in {name.removeprefix('price_')}", unit)
    return Metric(name.removeprefix("mean_").replace("_", " ").capitalize(), "")
