"""Gridagora: electricity markets whose participants learn.

The public names load on first use, so that importing the package costs nothing.
"""

__version__ = "0.1.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .errors import InputError as InputError

_HOMES = {
    "InputError": ".errors",
    "Network": ".grid.network",
    "clear_market": ".clearing.market",
    "read_network": ".grid.matpower",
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
