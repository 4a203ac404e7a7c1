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
    from .experiments.result import Result as Result
    from .experiments.result import load_result as load_result
    from .experiments.running import run as run
    from .grid.matpower import read_network as read_network
    from .grid.network import Network as Network

_HOMES = {
    "InputError": ".errors",
    "Network": ".grid.network",
    "Observation": ".agents.observation",
    "Policy": ".agents.policies.base",
    "Result": ".experiments.result",
    "clear_market": ".clearing.market",
    "load_result": ".experiments.result",
    "read_network": ".grid.matpower",
    "run": ".experiments.running",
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
