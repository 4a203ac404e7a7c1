"""A scenario from an ASSUME input folder. Its series stay in that folder's files."""

from datetime import timedelta
from pathlib import Path

from .assume_case import DAY, AssumeCase
from .assume_gaps import list_case_gaps
from .assume_units import AssumeFleet
from .imported import ImportedScenario
from .omissions import Omissions


def import_assume(folder: Path, case_name: str | None = None) -> ImportedScenario:
    case, omissions = AssumeCase.read(folder, case_name), Omissions()
    (start, end), step = case.span(), case.step()
    floor, cap = case.price_limits()
    rules = case.markets()[case.energy_market()]
    list_case_gaps(case, omissions)
    fleet = AssumeFleet(case, omissions)
    settings = {
        "name": f"{case.folder.name}-{case.name}",
        "description": f"The case '{case.name}' of the ASSUME folder {case.folder.name}.",
        "currency": str(rules.get("price_unit") or "EUR").partition("/")[0],
        "data_dir": str(case.folder),
        "start": start.isoformat(" ", "seconds"),
        "end": end.isoformat(" ", "seconds"),
        "time_zone": "UTC",  # ASSUME's clock never changes
        "periods": DAY // step,
        "period_hours": step / timedelta(hours=1),
        "demand": fleet.demand,
        "market": {
            "pricing": "pay_as_bid" if rules.get("market_mechanism") == "pay_as_bid" else "uniform",
            "energy": {"price_floor": floor, "price_cap": cap},
            "fuels": fleet.fuels,
            "co2_price": fleet.co2_price,
        },
        "policy": "truthful",
        "equilibrium": {"check": False},
        "agents": fleet.agents,
    }
    remarks = [f"Imported the case '{case.name}' of {case.folder.name}."]
    if case.other_cases:
        remarks.append(f"Other cases, for --case: {', '.join(case.other_cases)}.")
    return ImportedScenario("ASSUME", remarks, settings, omissions)
