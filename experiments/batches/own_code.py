"""Users' own code: carrying it to workers, and telling when it has changed."""

import ast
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

from ...errors import InputError
from ...scenarios.building import Blueprint
from ...scenarios.schema import Scenario

_PACKAGE = __name__.partition(".")[0]


def pickle_with_own_code(blueprint: Blueprint) -> bytes:
    """Code that is not installed goes by value, so that a worker needs none of the user's files."""
    with ExitStack() as registered:
        for module in _own_modules(_own_code(blueprint.scenario)):
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(blueprint))
        except Exception as error:
            raise InputError(
                f"A policy or plug-in cannot be sent to the workers: {error}. Make open files, "
                "locks and the like in its `start`, not in its options, its class or its module."
            ) from None


def policy_code(scenario: Scenario) -> Iterator[bytes]:
    """What changes when the code of the scenario's own policies or other plug-ins does."""
    code = _own_code(scenario)
    for module in _own_modules(code):
        if file := _source_file(module):
            yield file.read_bytes()
    for each in code:
        yield from (part.encode() for part in _contents(each, set()))


def _own_code(scenario: Scenario) -> list[Any]:
    """The user's classes, with their base classes, and state functions."""
    code: list[Any] = []
    for each in dict.fromkeys(
        each for plug_in in scenario.plug_ins() for each in plug_in.user_code
    ):
        if isinstance(each, type):
            code += [base for base in each.__mro__ if _is_users(base)]
        else:
            code += _unwrapped(each)
    return code


def _is_users(each: type) -> bool:
    return each.__module__.partition(".")[0] not in (_PACKAGE, "abc", "builtins")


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
