"""A policy as a scenario names it."""

from typing import Any

from pydantic import PrivateAttr

from ..plug_ins import NamedSpec
from .base import Policy
from .registry import POLICIES
from .states import StateFunction, find_state_function
from .tabular import Tabular


class PolicySpec(NamedSpec):
    role, base, bundled = "policy", Policy, POLICIES

    _functions: dict[str, StateFunction] = PrivateAttr(default_factory=dict)  # by option

    def model_post_init(self, context: Any) -> None:
        state = (self.model_extra or {}).get("state")
        if isinstance(state, str) and ":" in state and issubclass(self.find(self.name), Tabular):
            self._functions = {"state": find_state_function(state)}

    @property
    def user_code(self) -> list[Any]:
        return [*super().user_code, *self._functions.values()]

    def create(self) -> Policy:
        return self.chosen(**(self.model_extra or {}) | self._functions)
