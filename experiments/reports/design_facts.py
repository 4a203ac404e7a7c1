"""A run's market design in a few words each, for the heads of its report and its summary."""

from ..results.run import RunFigures
from .parts import counted

_CLEARINGS = {"nodal": "nodal prices", "zonal": "zonal prices", "single_price": "a single price"}


def clearing_of(result: RunFigures) -> str:
    """The name of the day-ahead clearing rule. Markets without that setting are nodal."""
    if clearing := result.scenario.get("market", {}).get("clearing"):
        return str(clearing["name"])
    return "zonal" if "zones" in result.tables else "nodal"


def design_facts(result: RunFigures) -> list[str]:
    """Empty for a market with no whole-day clearing, no zones and no redispatch."""
    metrics, market = result.summary["metrics"], result.scenario.get("market", {})
    if "production_cost" not in metrics:
        return []
    facts = [
        counted(result.tables[f"{kind}s"][kind].nunique(), kind)
        for kind in ("unit", "block", "zone")
        if f"{kind}s" in result.tables
    ]
    has_places = "zones" in result.tables or "lines" in result.tables
    if has_places and (clearing := clearing_of(result)) in _CLEARINGS:
        facts.append(_CLEARINGS[clearing])
    if "timed_out_share" in metrics:
        facts.append("whole-day clearing")
        whole_day = market.get("whole_day") or {}
        if hours := whole_day.get("look_ahead_hours"):
            facts.append(f"{hours:g} h of look-ahead")
        if whole_day.get("prices") == "relaxed":
            facts.append("relaxed prices")
    if "redispatch_cost" in metrics:
        is_at_cost = market["redispatch"]["paid"] == "cost"
        facts.append("redispatch at cost" if is_at_cost else "redispatch by bids")
    return facts
