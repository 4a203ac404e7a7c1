"""A user's classes and functions, named as `module:name` or `file.py:name`."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from hashlib import sha256
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError, suggest
from .spec import path_as_named

# What was passed from Python, which may be defined where no import reaches.
_passed: dict[str, Any] = {}


def name_of(user_class: type) -> str:
    name = f"{user_class.__module__}:{user_class.__qualname__}"
    _passed[name] = user_class
    return name


def name_of_function(function: Callable[..., Any]) -> str:
    """Lambdas, closures and the like share their names with others, so they are numbered."""
    named = function if hasattr(function, "__qualname__") else type(function)
    name = f"{named.__module__}:{named.__qualname__}"
    if getattr(sys.modules.get(named.__module__), named.__qualname__, None) is not function:
        numbered = (f"{name}#{number}" for number in count(1))
        name = next(each for each in numbered if _passed.get(each, function) is function)
    _passed[name] = function
    return name


def lasting_name(name: str) -> str:
    """A name that means the same from any working directory."""
    module, colon, member = name.rpartition(":")
    if not colon or name in _passed:
        return str(name)
    relative = module if module.endswith(".py") else module.replace(".", "/") + ".py"
    file = path_as_named(relative, named_by=name)
    return f"{file}:{member}" if file.is_file() or module.endswith(".py") else str(name)


def find_named(name: str, is_candidate: Callable[[object], bool]) -> Any:
    """If the module lacks it, the error suggests those of its members that are candidates."""
    if name in _passed:
        return _passed[name]
    module_name, _, member = name.rpartition(":")
    try:
        is_file = module_name.endswith(".py")
        module = (
            _import_file(Path(module_name)) if is_file else importlib.import_module(module_name)
        )
    except Exception as error:
        raise InputError(f"cannot import {module_name}: {type(error).__name__}: {error}") from error
    found = getattr(module, member, None)
    if found is None:
        candidates = [key for key, value in vars(module).items() if is_candidate(value)]
        raise InputError(f"{module_name} has no '{member}'. {suggest(member, candidates)}")
    return found


def _import_file(path: Path) -> ModuleType:
    # Named by place and content, so that two files of one name, or an edited one, do not mix.
    name = f"_gridagora_policy_{sha256(bytes(path) + path.read_bytes()).hexdigest()[:16]}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        sys.path.append(str(path.parent))  # for the modules beside it
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            sys.path.remove(str(path.parent))
    return sys.modules[name]
