"""A scenario from the RTS-GMLC test system. Its series stay in that folder's files."""

from pathlib import Path

from ...errors import InputError
from .imported import ImportedScenario
from .omissions import Omissions
from .rts_gmlc_network import SourceNetwork
from .rts_gmlc_reserves import SourceReserves
from .rts_gmlc_source import SourceFolder
from .rts_gmlc_span import choose_span
from .rts_gmlc_units import SourceFleet

# The data has no price limits. These lie far outside all costs, and above the reserve's cap.
_PRICE_LIMITS = {"price_floor": -1000.0, "price_cap": 10000.0}
_SOLVING = {"gap": 0.005, "time_limit": 60.0}
_USUAL_STEP = {"Periods_per_Step": 24, "Period_Resolution": 3600}


def import_rts_gmlc(
    folder: Path, start: str | None = None, end: str | None = None
) -> ImportedScenario:
    """`start` and `end` are written as a scenario's."""
    source, omissions = SourceFolder(folder), Omissions()
    network = SourceNetwork(source, omissions)
    area, load_file = next(iter(network.load_files().items()))
    span = choose_span(load_file, area, start, end)
    agents = SourceFleet(source, network.buses, omissions).agents
    if not agents:
        raise InputError(f"{source.tables / 'gen.csv'} has no generator that can be imported.")
    reserves = SourceReserves(source, span.days, omissions)
    settings = {
        "name": "rts-gmlc",
        "description": "The RTS-GMLC test system's day-ahead market. Data by DOE/NREL/ALLIANCE.",
        "currency": "$",
        "data_dir": str(source.root),
        "start": span.start,
        "end": span.end,
        "time_zone": "UTC",  # the data's clock never changes
        "market": {
            "clearing": "nodal",
            "energy": dict(_PRICE_LIMITS),
            "whole_day": {"look_ahead_hours": _look_ahead_hours(source), **_SOLVING},
            "reserve": reserves.settings(agents.values()),
            "zones": network.zones(),
        },
        "policy": "truthful",
        "equilibrium": {"check": False, "rounds": 1},
        "agents": agents,
        "network": network.tables(),
    }
    _list_other_gaps(source, omissions)
    remarks = [f"Imported {len(agents)} generators and {len(network.buses)} buses.", span.remark]
    return ImportedScenario("RTS-GMLC", remarks, settings, omissions, reserves.made_files())


def _look_ahead_hours(source: SourceFolder) -> float:
    periods = source.setting("Look_Ahead_Periods_per_Step")
    return periods * source.setting("Look_Ahead_Resolution") / 3600


def _list_other_gaps(source: SourceFolder, omissions: Omissions) -> None:
    omissions.add("Series that nothing here can follow are ignored.", source.unused_pointers())
    omissions.add("Only the day-ahead simulation is imported.", source.other_simulations)
    unusual = [name for name, usual in _USUAL_STEP.items() if source.setting(name) != usual]
    omissions.add("A day is cleared as 24 hours, whatever these settings say.", unusual)
