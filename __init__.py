"""Gridagora: electricity markets whose participants learn.

The public names load on first use, so that importing the package costs nothing.
"""

from .core.version import __version__ as __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .agents.observation import Observation as Observation
    from .agents.policies.base import Policy as Policy
    from .clearing.market import clear_market as clear_market
    from .errors import InputError as InputError
    from .errors import InputWarning as InputWarning
    from .experiments.batches.api import batch as batch
    from .experiments.equilibria.api import equilibria as equilibria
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
    "InputError": ".errors",
    "InputWarning": ".errors",
    "Model": ".scenarios.faces.mesa_model",
    "Network": ".grid.network",
    "Observation": ".agents.observation",
    "Policy": ".agents.policies.base",
    "Result": ".experiments.runs.result",
    "aec_env": ".scenarios.faces.rl",
    "batch": ".experiments.batches.api",
    "check_policy": ".testing.policies",
    "clear_market": ".clearing.market",
    "equilibria": ".experiments.equilibria.api",
    "evaluate": ".experiments.runs.evaluation",
    "gym_env": ".scenarios.faces.rl",
    "gym_vector_env": ".scenarios.faces.rl",
    "load_result": ".experiments.stored",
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
