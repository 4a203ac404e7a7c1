"""Gridagora: electricity markets whose participants learn.

The public names load on first use, so that importing the package costs nothing.
"""

__version__ = "0.1.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .agents.observation import Observation as Observation
    from .agents.policies.base import Policy as Policy
    from .clearing.market import clear_market as clear_market
    from .errors import InputError as InputError
    from .errors import InputWarning as InputWarning
    from .experiments.batches.api import batch as batch
    from .experiments.equilibria.api import equilibria as equilibria
    from .experiments.evaluation import evaluate as evaluate
    from .experiments.policy_check import check_policy as check_policy
    from .experiments.result import Result as Result
    from .experiments.running import run as run
    from .experiments.stored import load_result as load_result
    from .experiments.studies.conducting import study as study
    from .grid.matpower import read_network as read_network
    from .grid.network import Network as Network
    from .scenarios.mesa_model import Model as Model
    from .scenarios.rl_faces import aec_env as aec_env
    from .scenarios.rl_faces import gym_env as gym_env
    from .scenarios.rl_faces import gym_vector_env as gym_vector_env
    from .scenarios.rl_faces import parallel_env as parallel_env
    from .scenarios.rl_faces import parallel_vector_env as parallel_vector_env

_HOMES = {
    "InputError": ".errors",
    "InputWarning": ".errors",
    "Model": ".scenarios.mesa_model",
    "Network": ".grid.network",
    "Observation": ".agents.observation",
    "Policy": ".agents.policies.base",
    "Result": ".experiments.result",
    "aec_env": ".scenarios.rl_faces",
    "batch": ".experiments.batches.api",
    "check_policy": ".experiments.policy_check",
    "clear_market": ".clearing.market",
    "equilibria": ".experiments.equilibria.api",
    "evaluate": ".experiments.evaluation",
    "gym_env": ".scenarios.rl_faces",
    "gym_vector_env": ".scenarios.rl_faces",
    "load_result": ".experiments.stored",
    "parallel_env": ".scenarios.rl_faces",
    "parallel_vector_env": ".scenarios.rl_faces",
    "read_network": ".grid.matpower",
    "run": ".experiments.running",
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
