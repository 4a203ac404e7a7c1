"""The policies that a scenario can name, and how a user's own class is found."""

import importlib
import importlib.util
import sys
from hashlib import sha256
from pathlib import Path
from types import ModuleType

from ..._spec import path_as_named
from ...errors import InputError, suggest
from .base import Policy
from .best_response import BestResponse
from .forecasting import LeastSquares, Oracle, Regression
from .simple import Fixed, Random, Truthful
from .tabular import Conservative, MixedWolfPHC, QLearning, WolfPHC
from .tuning import Bayesian, Bisecting, Bonferroni, Unregulated, Untuned

POLICIES: dict[str, type[Policy]] = {
    "truthful": Truthful,
    "fixed": Fixed,
    "random": Random,
    "best_response": BestResponse,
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

# Classes passed from Python, which may be defined where no import reaches.
_passed_classes: dict[str, type[Policy]] = {}


def name_of(policy_class: type[Policy]) -> str:
    name = f"{policy_class.__module__}:{policy_class.__qualname__}"
    _passed_classes[name] = policy_class
    return name


def lasting_name(name: str) -> str:
    """A name that means the same from any working directory."""
    module, colon, class_name = name.rpartition(":")
    if not colon or name in _passed_classes:
        return str(name)
    relative = module if module.endswith(".py") else module.replace(".", "/") + ".py"
    file = path_as_named(relative, named_by=name)
    return f"{file}:{class_name}" if file.is_file() or module.endswith(".py") else str(name)


def find_policy(name: str) -> type[Policy]:
    """A bundled name, `module:Class` or `file.py:Class`."""
    if known := POLICIES.get(name) or _passed_classes.get(name):
        return known
    module_name, colon, class_name = name.rpartition(":")
    if not colon:
        advice = suggest(name, POLICIES)
        raise InputError(f"there is no policy '{name}'. {advice} Name your own as module:Class.")
    try:
        is_file = module_name.endswith(".py")
        module = (
            _import_file(Path(module_name)) if is_file else importlib.import_module(module_name)
        )
    except Exception as error:
        raise InputError(f"cannot import {module_name}: {type(error).__name__}: {error}") from error
    found = getattr(module, class_name, None)
    if found is None:
        classes = [key for key, value in vars(module).items() if is_policy_class(value)]
        raise InputError(f"{module_name} has no '{class_name}'. {suggest(class_name, classes)}")
    if not is_policy_class(found):
        raise InputError(f"{name} must be a subclass of gridagora.Policy.")
    return found


def is_policy_class(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Policy) and value is not Policy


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
