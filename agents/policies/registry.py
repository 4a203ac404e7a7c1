"""The policies that a scenario can name, and how a user's own class is found."""

from ...core.user_code import find_named
from ...errors import InputError, suggest
from .base import Policy
from .best_response import BestResponse
from .forecasting import LeastSquares, Oracle, Regression
from .regret_matching import RegretMatching
from .simple import Fixed, Random, Truthful
from .tabular import Conservative, MixedWolfPHC, QLearning, WolfPHC
from .tuning import Bayesian, Bisecting, Bonferroni, Unregulated, Untuned

POLICIES: dict[str, type[Policy]] = {
    "truthful": Truthful,
    "fixed": Fixed,
    "random": Random,
    "best_response": BestResponse,
    "regret_matching": RegretMatching,
    "q_learning": QLearning,
    "wolf_phc": WolfPHC,
    "cpf": Conservative,
    "ml_wolf_phc": MixedWolfPHC,
    "bayesian": Bayesian,
    "bisection": Bisecting,
    "bonferroni": Bonferroni,
    "untuned": Untuned,
    "unregulated": Unregulated,
    "least_squares": LeastSquares,
    "oracle": Oracle,
    "regression": Regression,
}


def find_policy(name: str) -> type[Policy]:
    """A bundled name, `module:Class` or `file.py:Class`."""
    if name in POLICIES:
        return POLICIES[name]
    if ":" not in name:
        advice = suggest(name, POLICIES)
        raise InputError(f"there is no policy '{name}'. {advice} Name your own as module:Class.")
    found: type[Policy] = find_named(name, is_policy_class)
    if not is_policy_class(found):
        raise InputError(f"{name} must be a subclass of gridagora.Policy.")
    return found


def is_policy_class(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Policy) and value is not Policy
