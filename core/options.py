"""A class's options, as a model that checks them."""

import inspect
from typing import Any, get_type_hints

from pydantic import BaseModel, ConfigDict, create_model

from .spec import Spec


def options_model(chosen: type) -> type[BaseModel]:
    """The keyword arguments of `__init__`. A `**rest` stands for those of the base classes."""
    fields: dict[str, Any] = {}
    rest_type: Any = Any
    for owner in chosen.__mro__[:-1]:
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
    if rest_type is None or inspect.getattr_static(chosen, "__init__") is object.__init__:
        return create_model("Options", __base__=Options, **fields)

    class AnyOptions(BaseModel):
        model_config = ConfigDict(extra="allow", allow_inf_nan=False, arbitrary_types_allowed=True)
        __pydantic_extra__: dict[str, rest_type]  # type: ignore[valid-type]

    return create_model("Options", __base__=AnyOptions, **fields)


class Options(Spec):
    model_config = ConfigDict(arbitrary_types_allowed=True, protected_namespaces=())
