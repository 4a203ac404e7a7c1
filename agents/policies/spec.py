"""A policy as a scenario names it: a name, and options checked against the class's `__init__`."""

import inspect
from typing import Any, get_type_hints

from pydantic import BaseModel, ConfigDict, create_model, model_validator

from ...core.spec import Spec
from ...core.user_code import lasting_name, name_of
from .base import Policy
from .registry import find_policy, is_policy_class
from .tabular import Tabular


class PolicySpec(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow")

    name: str

    @model_validator(mode="before")
    @classmethod
    def _check_options(cls, given: Any) -> Any:
        given = as_mapping(given)
        if isinstance(given, Policy):
            raise ValueError("give the class, not an instance: {'name': Class, 'option': value}")
        if not isinstance(given, dict) or not isinstance(given.get("name"), str):
            raise ValueError("must be a policy's name, or a mapping with its name and options")
        name = lasting_name(given["name"])
        options = {key: value for key, value in given.items() if key != "name"}
        checked = options_model(find_policy(name)).model_validate(options)
        return {"name": name, **{str(key): getattr(checked, key) for key in options}}

    def create(self) -> Policy:
        return find_policy(self.name)(**(self.model_extra or {}))

    @property
    def state_function(self) -> str | None:
        """The name of the user's function, if this is a tabular policy that has one."""
        state = (self.model_extra or {}).get("state")
        is_named = isinstance(state, str) and ":" in state
        return state if is_named and issubclass(find_policy(self.name), Tabular) else None

    @property
    def runs_user_code(self) -> bool:
        return ":" in self.name or self.state_function is not None


def as_mapping(policy: Any) -> Any:
    """A name or a class stands for `{name: ...}`."""
    if is_policy_class(policy):
        return {"name": name_of(policy)}
    if isinstance(policy, dict) and is_policy_class(policy.get("name")):
        return policy | {"name": name_of(policy["name"])}
    return {"name": policy} if isinstance(policy, str) else policy


def options_model(policy_class: type[Policy]) -> type[BaseModel]:
    """The keyword arguments of `__init__`. A `**rest` stands for those of the base classes."""
    fields: dict[str, Any] = {}
    rest_type: Any = Any
    for owner in policy_class.__mro__[:-1]:
        if "__init__" not in vars(owner):
            continue
        init, rest_type = vars(owner)["__init__"], None
        try:
            hints = get_type_hints(init, include_extras=True)
        except NameError:
            hints = {}
        for name, parameter in list(inspect.signature(init).parameters.items())[1:]:
            if parameter.kind is parameter.VAR_KEYWORD:
                rest_type = hints.get(name, Any)
            elif parameter.kind is not parameter.VAR_POSITIONAL:
                default = ... if parameter.default is parameter.empty else parameter.default
                fields.setdefault(name, (hints.get(name, Any), default))
        if rest_type is None:
            break
    if rest_type is None or policy_class.__init__ is object.__init__:
        return create_model("Options", __base__=_Options, **fields)

    class AnyOptions(BaseModel):
        model_config = ConfigDict(extra="allow", allow_inf_nan=False, arbitrary_types_allowed=True)
        __pydantic_extra__: dict[str, rest_type]  # type: ignore[valid-type]

    return create_model("Options", __base__=AnyOptions, **fields)


class _Options(Spec):
    model_config = ConfigDict(arbitrary_types_allowed=True, protected_namespaces=())
