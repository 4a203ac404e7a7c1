"""Users' own policies: carrying them to workers, and telling when their code has changed."""

import ast
import copy
import inspect
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import numpy as np
from pydantic import PrivateAttr

from ...agents.policies.base import Policy
from ...agents.policies.registry import find_policy
from ...agents.policies.spec import PolicySpec
from ...agents.policies.states import StateFunction, find_state_function
from ...errors import InputError
from ...scenarios.building import Blueprint
from ...scenarios.schema import Scenario

_PACKAGE = __name__.partition(".")[0]


class _CarriedPolicy(PolicySpec):
    """Holds its class and any state function, since their names may mean nothing on a worker."""

    _class: type[Policy] = PrivateAttr()
    _functions: dict[str, StateFunction] = PrivateAttr()  # by option

    @classmethod
    def of(cls, policy: PolicySpec) -> "_CarriedPolicy":
        carried = cls.model_construct(**dict(policy))
        carried._class = find_policy(policy.name)
        name = policy.state_function
        carried._functions = {"state": find_state_function(name)} if name else {}
        return carried

    def create(self) -> Policy:
        return self._class(**(self.model_extra or {}) | self._functions)


def pickle_with_policies(blueprint: Blueprint) -> bytes:
    """Code that is not installed goes by value, so that a worker needs none of the user's files."""
    scenario, agents = blueprint.scenario, {}
    for name, agent in scenario.agents.items():
        policy = _CarriedPolicy.of(scenario.policy_of(name))
        agents[name] = agent.model_copy(update={"policy": policy})
    operator = scenario.operator
    if operator:
        operator = operator.model_copy(update={"policy": _CarriedPolicy.of(operator.policy)})
    carried = copy.copy(blueprint)
    carried.scenario = scenario.model_copy(update={"agents": agents, "operator": operator})

    with ExitStack() as registered:
        for module in _own_modules(_own_code(scenario)):
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(carried))
        except Exception as error:
            raise InputError(
                f"A policy cannot be sent to the workers: {error}. Make open files, locks and the "
                "like in the policy's `start`, not in its options, its class or its module."
            ) from None


def policy_code(scenario: Scenario) -> Iterator[bytes]:
    """What changes when the code of the scenario's own policies does."""
    code = _own_code(scenario)
    for module in _own_modules(code):
        if file := _source_file(module):
            yield file.read_bytes()
    for each in code:
        yield from (part.encode() for part in _contents(each, set()))


def _own_code(scenario: Scenario) -> list[Any]:
    """The user's policy classes and state functions."""
    policies = scenario.policies()
    named = [find_policy(policy.name) for policy in policies]
    classes = dict.fromkeys(base for each in named for base in each.__mro__[:-1])
    own_classes = [each for each in classes if each.__module__.partition(".")[0] != _PACKAGE]
    names = dict.fromkeys(policy.state_function for policy in policies)
    functions = [find_state_function(name) for name in names if name]
    return [*own_classes, *(part for each in functions for part in _unwrapped(each))]


def _unwrapped(function: Any) -> list[Any]:
    """What a callable is made of: its code, and the values that are bound to it."""
    if isinstance(function, partial):
        return [*_unwrapped(function.func), function.args, function.keywords]
    if isinstance(function, FunctionType):
        return [function]
    owner = function.__self__ if isinstance(function, MethodType) else function
    return [owner] if isinstance(owner, type) else [type(owner), getattr(owner, "__dict__", {})]


def _own_modules(code: Iterable[Any]) -> list[ModuleType]:
    """The modules of those classes and functions and all that they import, unless installed."""
    found: dict[str, ModuleType] = {}
    names = [each.__module__ for each in code if isinstance(each, type | FunctionType)]
    for name in names:
        module = sys.modules.get(name)
        if module is None or name in found or name.partition(".")[0] == _PACKAGE:
            continue
        file = _source_file(module)
        if name == "__main__" or (file and not _is_installed(file)):
            found[name] = module
            names += _imported_names(module, file) if file else []
    # A script also holds the call that starts the batch, which may change between starts.
    return [module for name, module in found.items() if name != "__main__"]


def _source_file(module: ModuleType) -> Path | None:
    file = Path(getattr(module, "__file__", None) or "")
    return file if file.suffix == ".py" and file.is_file() else None


def _is_installed(file: Path) -> bool:
    places = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    return any(file.resolve().is_relative_to(Path(place).resolve()) for place in places)


def _imported_names(module: ModuleType, file: Path) -> Iterator[str]:
    with suppress(SyntaxError, ImportError):  # the file may have been edited since it was loaded
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    yield from (alias.name.partition(".")[0], alias.name)
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), module.__package__)
                yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def _contents(value: Any, seen: set[int]) -> Iterator[str]:
    """Code and the constants that it uses, for classes that have no file, as in a notebook.

    A pickle will not do: it differs from one process to the next.
    """
    if isinstance(value, str | bytes | int | float | None):
        yield repr(value)
    elif isinstance(value, np.ndarray | np.generic) and value.dtype != object:
        yield value.tobytes().hex()
    elif isinstance(value, set | frozenset):
        yield from sorted("".join(_contents(each, seen)) for each in value)
    elif id(value) not in seen:
        for part in _parts(value):
            yield from _contents(part, seen | {id(value)})


def _parts(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, staticmethod | classmethod | property):
        return [value.fget if isinstance(value, property) else value.__func__]
    if not isinstance(value, type | FunctionType) or not _has_no_file_of_its_own(value):
        return []
    if isinstance(value, type):
        members = vars(value).items()
        return [each for name, each in members if callable(each) or not name.startswith("__")]
    with suppress(ValueError):  # a variable of the enclosing function that has no value yet
        used = inspect.getclosurevars(value)
        outer = sorted({**used.globals, **used.nonlocals}.items())
        return [value.__code__, value.__defaults__, value.__kwdefaults__, outer]
    return [value.__code__]


def _has_no_file_of_its_own(value: type | FunctionType) -> bool:
    return value.__module__ == "__main__" or "<locals>" in value.__qualname__
