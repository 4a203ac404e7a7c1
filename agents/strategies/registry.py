"""The strategies that a scenario can name."""

from ..plug_ins import NamedSpec
from .base import Strategy
from .markup import Markup
from .one_price import OnePrice
from .portfolios import AtCost, SupplyCurve, TechnologyMarkups, Withholding

STRATEGIES: dict[str, type[Strategy]] = {
    "one_price": OnePrice,
    "markup": Markup,
    "technology_markups": TechnologyMarkups,
    "supply_curve": SupplyCurve,
    "withholding": Withholding,
    "at_cost": AtCost,
}


class StrategySpec(NamedSpec):
    role, base, bundled = "strategy", Strategy, STRATEGIES
