"""The policies that a scenario can name."""

from .base import Policy
from .best_response import BestResponse
from .forecasting import LeastSquares, Oracle, Regression
from .ppo import PPO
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
    "ppo": PPO,
    "bisection": Bisecting,
    "bonferroni": Bonferroni,
    "untuned": Untuned,
    "unregulated": Unregulated,
    "least_squares": LeastSquares,
    "oracle": Oracle,
    "regression": Regression,
}
