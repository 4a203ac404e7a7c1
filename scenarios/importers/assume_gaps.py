"""Finds all in an ASSUME case that has no counterpart in the imported scenario."""

from collections.abc import Collection, Sequence

from ...data.tables.cells import same_name
from .assume_case import AssumeCase, duration_of
from .assume_tables import AssumeUnit, read_units
from .omissions import Omissions

_COST_BASED = {
    "powerplant_energy_naive",
    "powerplant_energy_naive_balancing",
    "demand_energy_naive",
    "demand_energy_naive_balancing",
    "exchange_energy_naive",
    "naive_eom",
    "naive_exchange",
}
# By a part of the heading. The first that fits a column explains it.
_COLUMNS = {
    "ramp_": "Ramps are ignored.",
    "_start": "Start costs are ignored.",
    "min_power": "Minimum outputs are ignored.",
    "min_operating_time": "Minimum running and down times are ignored.",
    "min_down_time": "Minimum running and down times are ignored.",
    "heat_extraction": "Heat extraction is ignored.",
    "natural_inflow": "Natural inflow is ignored.",
    "partial_load_eff": "Efficiency does not fall at part load.",
    "elasticity": "Demand is not elastic: all of it is bid at one price.",
    "node": "Nodes are ignored: all units are at one bus.",
}
_TABLES_OF_UNITS = {
    "industrial_dsm_units": "Industrial demand-side units are left out.",
    "residential_dsm_units": "Residential demand-side units are left out.",
    "unit_operators": "Operators' portfolio strategies are replaced by bids at cost.",
}
_OTHER_TABLES = {
    "buses": "The network is left out: all units are at one bus.",
    "lines": "The network is left out: all units are at one bus.",
    "forecasts_df": "Forecasts are not used.",
}
_SETTINGS_UNDERSTOOD = {
    *("start_date", "end_date", "time_step", "markets_config", "learning_config"),
    *("seed", "simulation_id", "save_frequency_hours"),
    *("powerplant_units", "storage_units", "demand_units", "exchange_units"),
    *("demand_df", "exchanges_df", "availability_df", "fuel_prices_df"),
    *_TABLES_OF_UNITS,
    *_OTHER_TABLES,
}
_MARKET_SETTINGS_UNDERSTOOD = {
    *("operator", "product_type", "products", "market_mechanism", "param_dict"),
    *("opening_frequency", "opening_duration", "start_date", "end_date"),
    *("maximum_bid_price", "minimum_bid_price", "maximum_bid_volume", "price_unit", "volume_unit"),
}


def list_case_gaps(case: AssumeCase, omissions: Omissions) -> None:
    energy = case.energy_market()
    others = [name for name in case.markets() if name != energy]
    omissions.add(f"Markets other than {energy} are left out.", others)
    _list_market_gaps(case, energy, omissions)
    if case.settings.get("learning_config"):
        omissions.add("Nothing is learned, and no trained policy is loaded.", ["learning_config"])
    unknown = [
        key for key, value in case.settings.items() if value and key not in _SETTINGS_UNDERSTOOD
    ]
    omissions.add("These settings of the case are ignored.", unknown)
    for role, what in _TABLES_OF_UNITS.items():
        omissions.add(what, [unit.name for unit in read_units(case.file(role), may_repeat=True)])
    for role, what in _OTHER_TABLES.items():
        if path := case.file(role):
            omissions.add(what, [path.name])


def list_unit_gaps(
    case: AssumeCase, units: Sequence[AssumeUnit], carried: Collection[str], omissions: Omissions
) -> None:
    """For the units of one table that bid for energy. `carried` are the columns that were used."""
    if not units:
        return
    energy = case.energy_market()
    for unit in units:
        if (strategy := unit.text(f"bidding_{energy}")) not in _COST_BASED:
            is_storage = "max_power_charge" in carried
            ours = "bids on a forecast from past prices" if is_storage else "bids at cost"
            omissions.add(f"The strategy {strategy} is replaced by {ours}.", [unit.name])
    for market in case.markets():
        if market != energy:
            bidders = [unit.name for unit in units if unit.states(f"bidding_{market}")]
            omissions.add(f"Bids in {market} are left out.", bidders)
    table, known = units[0].table, [*carried, "name", "technology", "unit_operator"]
    for heading in table.names[1:]:
        plain = heading.lower().replace(" ", "_")
        if plain.startswith("bidding_") or any(same_name(each, heading) for each in known):
            continue
        unknown = f"The column '{heading}' of {table.path.name} is ignored."
        what = next((text for part, text in _COLUMNS.items() if part in plain), unknown)
        omissions.add(what, [unit.name for unit in units if unit.states(heading)])


def _list_market_gaps(case: AssumeCase, name: str, omissions: Omissions) -> None:
    market = case.markets()[name]
    mechanism = market.get("market_mechanism", "pay_as_clear")
    if mechanism not in ("pay_as_clear", "pay_as_bid"):
        what = f"The mechanism {mechanism} is replaced by one price a period, on simple bids."
        omissions.add(what, [name])
    products = market.get("products")
    for product in products if isinstance(products, list) else ():
        if isinstance(product, dict) and duration_of(product.get("duration")) != case.step():
            what = f"Products of {product.get('duration')} are replaced by those of one time step."
            omissions.add(what, [name])
    own_dates = [
        f"{name}.{key}"
        for key in ("start_date", "end_date")
        if market.get(key) not in (None, case.settings[key])
    ]
    omissions.add("The market is open from the case's start to its end.", own_dates)
    unknown = [key for key in market if market[key] and key not in _MARKET_SETTINGS_UNDERSTOOD]
    if isinstance(market.get("param_dict"), dict):
        unknown += [f"param_dict.{key}" for key in market["param_dict"]]
    omissions.add(f"These settings of {name} are ignored.", unknown)
