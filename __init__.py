"""Gridagora: electricity markets whose participants learn.

The public names load on first use, so that importing the package costs nothing.
"""

from .core.version import __version__ as __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .agents.actions import ActionField as ActionField
    from .agents.assets.base import Assets as Assets
    from .agents.assets.base import Delivery as Delivery
    from .agents.assets.base import Steps as Steps
    from .agents.assets.base import Terms as Terms
    from .agents.observation import Observation as Observation
    from .agents.policies.base import Policy as Policy
    from .agents.strategies.base import Strategy as Strategy
    from .clearing.market import clear_market as clear_market
    from .clearing.offers import Cleared as Cleared
    from .clearing.offers import OfferBook as OfferBook
    from .clearing.rules import ClearingRule as ClearingRule
    from .data.settings import Prices as Prices
    from .data.settings import Series as Series
    from .environments.stages.base import Feature as Feature
    from .environments.stages.base import Stage as Stage
    from .environments.stages.day import Day as Day
    from .environments.stages.settlements import Settlement as Settlement
    from .errors import InputError as InputError
    from .errors import InputWarning as InputWarning
    from .experiments.batches.api import batch as batch
    from .experiments.calibration.api import calibrate as calibrate
    from .experiments.equilibria.api import equilibria as equilibria
    from .experiments.meta.api import meta_learn as meta_learn
    from .experiments.runs.evaluation import evaluate as evaluate
    from .experiments.runs.result import Result as Result
    from .experiments.runs.running import run as run
    from .experiments.stored import load_result as load_result
    from .experiments.studies.conducting import study as study
    from .grid.formats.matpower import read_network as read_network
    from .grid.network import Network as Network
    from .scenarios.faces.mesa_model import Model as Model
    from .scenarios.faces.rl import aec_env as aec_env
    from .scenarios.faces.rl import gym_env as gym_env
    from .scenarios.faces.rl import gym_vector_env as gym_vector_env
    from .scenarios.faces.rl import parallel_env as parallel_env
    from .scenarios.faces.rl import parallel_vector_env as parallel_vector_env
    from .testing.policies import check_policy as check_policy

_HOMES = {
    "ActionField": ".agents.actions",
    "Assets": ".agents.assets.base",
    "Cleared": ".clearing.offers",
    "ClearingRule": ".clearing.rules",
    "Day": ".environments.stages.day",
    "Delivery": ".agents.assets.base",
    "Feature": ".environments.stages.base",
    "InputError": ".errors",
    "InputWarning": ".errors",
    "Model": ".scenarios.faces.mesa_model",
    "Network": ".grid.network",
    "Observation": ".agents.observation",
    "OfferBook": ".clearing.offers",
    "Policy": ".agents.policies.base",
    "Prices": ".data.settings",
    "Result": ".experiments.runs.result",
    "Series": ".data.settings",
    "Settlement": ".environments.stages.settlements",
    "Stage": ".environments.stages.base",
    "Steps": ".agents.assets.base",
    "Strategy": ".agents.strategies.base",
    "Terms": ".agents.assets.base",
    "aec_env": ".scenarios.faces.rl",
    "batch": ".experiments.batches.api",
    "calibrate": ".experiments.calibration.api",
    "check_policy": ".testing.policies",
    "clear_market": ".clearing.market",
    "equilibria": ".experiments.equilibria.api",
    "evaluate": ".experiments.runs.evaluation",
    "gym_env": ".scenarios.faces.rl",
    "gym_vector_env": ".scenarios.faces.rl",
    "load_result": ".experiments.stored",
    "meta_learn": ".experiments.meta.api",
    "parallel_env": ".scenarios.faces.rl",
    "parallel_vector_env": ".scenarios.faces.rl",
    "read_network": ".grid.formats.matpower",
    "run": ".experiments.runs.running",
    "study": ".experiments.studies.conducting",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridagora' has no attribute '{name}'")
    from importlib import import_module

    value = globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
