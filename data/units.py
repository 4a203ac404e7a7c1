"""Units of power and energy, as settings and headings name them."""

import re

from ..core.arrays import Floats, Ints
from .tables.stamps import HOUR

_MW_PER_UNIT = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
_PER_SOMETHING = re.compile(
    r"(/|(?<![a-z])(per|eur|usd|gbp|aud))[\s_]*[kmg]?wh?|wh?\s*/\s*[^h\s\d]", re.IGNORECASE
)
_WITH_PREFIX = re.compile(r"(?<![a-z])([kmg])w(h?)(\s*/\s*h)?(?![a-z])", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"(?:[\[(]|_)()w(h?)()(?:[\])]|$)", re.IGNORECASE)


def unit_in_heading(heading: str) -> str | None:
    """None also for a unit such as EUR/MWh or W/m2, which is neither power nor energy."""
    spaced = re.sub(r"(?<=[a-z])(?=[MG]Wh?\b)|(?<=[a-z]{2})(?=[kK]Wh?\b)", " ", heading)
    match = _WITH_PREFIX.search(spaced) or _IN_BRACKETS.search(spaced)
    if not match or _PER_SOMETHING.search(spaced):
        return None
    prefix = match[1].upper().replace("K", "k")
    return f"{prefix}W{'h' if match[2] and not match[3] else ''}"


def is_energy(unit: str | None) -> bool:
    return unit is not None and unit.endswith("h")


def in_megawatts(values: Floats, unit: str, seconds: Ints) -> Floats:
    """Energy becomes the mean power over the seconds that its row lasts."""
    power = values * _MW_PER_UNIT[unit.removesuffix("h")]
    return power * (HOUR / seconds) if is_energy(unit) else power
